//! The CUDA engines' host code. Their kernels are in `kernels/`.

pub mod blocked;
mod device;
mod memory;
mod options;
pub mod published;

pub use device::{Card, Device, OpenError};
pub use options::{Algorithm, parse_size};

/// The GPU's name and compute capability, or why none can be used. It makes no context.
pub fn describe() -> Result<String, String> {
    let card = Card::find().map_err(|error| error.to_string())?;
    Ok(card.to_string())
}
