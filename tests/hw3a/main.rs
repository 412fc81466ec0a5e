//! hw3a as its users run it.

#[path = "../support/mod.rs"]
mod support;

mod desk;
mod input;
mod options;
mod output;
