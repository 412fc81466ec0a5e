//! The published GPU algorithms, run by the real programs on the stand-in driver.

#[path = "../support/mod.rs"]
mod support;

mod all_pairs;
mod rig;
mod single_source;
