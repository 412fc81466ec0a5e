//! The CUDA engines' host code. Their kernels are in `kernels/`.

mod device;
pub mod published;

pub use device::{Card, Device, OpenError};

/// The GPU's name and compute capability, or why none can be used. It makes no context.
pub fn describe() -> Result<String, String> {
    let card = Card::find().map_err(|error| error.to_string())?;
    Ok(card.to_string())
}
