//! Generators, paths, text formats, `hw3-cat` and `hw3-graph`.

#[path = "../support/mod.rs"]
mod support;

mod generate;
mod paths;
