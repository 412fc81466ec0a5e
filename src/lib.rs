//! Exact all-pairs shortest paths on the CPU, for directed graphs with non-negative integer weights.
//!
//! Build a [`Graph`] from [`Edge`]s, or read one with [`read_graph`]. [`solve`] picks the engine
//! that suits it and gives a [`Solution`], which has every distance and a path for each.

#[cfg(target_endian = "big")]
compile_error!("the file formats are little-endian and are mapped without conversion");

mod api;
mod error;
mod pages;

// These modules serve the binaries of this package. They are no part of the library's promise.
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod cpu;
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod gpu;
#[doc(hidden)]
pub mod graph;
#[doc(hidden)]
pub mod paths;
#[doc(hidden)]
pub mod resources;
#[doc(hidden)]
pub mod sink;

pub use api::{Solution, read_graph, solve};
pub use error::{Error, Result};
pub use graph::{Edge, Graph, MAX_WEIGHT, NO_PATH};
