//! The graph, the CPU engines, and the API that the package `apsp` exports.
//!
//! Depend on `apsp`. The modules here serve the other crates of the workspace, and may change.

#[cfg(target_endian = "big")]
compile_error!("the file formats are little-endian and are mapped without conversion");

mod api;
pub mod binary;
mod cancel;
pub mod cpu;
mod error;
pub mod graph;
pub mod hubs;
pub mod pages;
pub mod paths;
mod real;
pub mod resources;
pub mod sink;
mod spares;
mod threads;
pub mod weight;

pub use api::{Accelerator, Nearest, Progress, Report, Solution, Solver, read_graph, solve};
pub use cancel::Cancel;
pub use cpu::Algorithm;
pub use cpu::simd::{LaneWidth, SimdLevel};
pub use error::{Error, Result};
pub use graph::{Edge, Graph};
pub use paths::NO_PARENT;
pub use sink::RowSink;
pub use weight::{Length, MAX_WEIGHT, NO_PATH, Weight};
