//! Generators, paths, text formats, `hw3-cat` and `hw3-graph`.

#[path = "../support/mod.rs"]
mod support;

mod generate;
mod paths;
mod api;
mod cat;
mod commands;
mod limits;
mod scratch;
mod text;
