//! The CUDA engines' host code. Their kernels are in `kernels/`.

pub mod blocked;
mod device;
mod memory;
mod options;
pub mod published;

pub use device::{Card, Device, OpenError};
pub use options::{Algorithm, parse_size};
