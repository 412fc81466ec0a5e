//! Where finished rows go. Engines know nothing of files: they hand rows to a [`RowSink`].

mod digest;
mod in_order;
mod memory;
mod overflow;
mod tee;

pub use digest::{DigestSink, hex};
pub use in_order::InOrder;
pub use memory::MemorySink;
pub use overflow::OverflowGuard;
pub use tee::Tee;

use crate::Result;

/// Takes the rows of a V × V matrix as they are finished.
pub trait RowSink: Sync {
    /// Takes one or more whole rows, from `first_row` on.
    ///
    /// Each row comes once, from any thread and in any order. An engine stops at the first error.
    fn put(&self, first_row: usize, cells: &[u32]) -> Result<()>;

    /// Whether rows that come early have to be held in memory, as for a pipe or a hash. If so,
    /// an engine should keep close to ascending order.
    fn needs_order(&self) -> bool {
        false
    }

    /// The sink works best on a multiple of this many rows at a time.
    fn fewest_rows(&self) -> usize {
        1
    }

    /// Hears how many of its rounds an engine has done, where rows only come after the last.
    fn progress(&self, _done: usize, _total: usize) {}
}

/// The size of a V × V matrix of 32-bit cells. It passes 2³² at V = 32768.
pub fn matrix_bytes(vertices: usize) -> u64 {
    (vertices as u64).pow(2) * 4
}
