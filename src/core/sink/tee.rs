//! Gives every row to two sinks.

use super::{Batch, RowSink};
use crate::Result;

pub struct Tee<'a, W>(pub &'a dyn RowSink<W>, pub &'a dyn RowSink<W>);

impl<W> RowSink<W> for Tee<'_, W> {
    fn put(&self, first_row: usize, cells: &[W]) -> Result<()> {
        self.0.put(first_row, cells)?;
        self.1.put(first_row, cells)
    }

    fn put_batch(&self, batch: &mut Batch<W>) -> Result<()> {
        self.0.put_batch(batch)?;
        self.1.put_batch(batch)
    }

    fn needs_order(&self) -> bool {
        self.0.needs_order() || self.1.needs_order()
    }

    fn fewest_rows(&self) -> usize {
        self.0.fewest_rows().max(self.1.fewest_rows())
    }

    fn progress(&self, done: usize, total: usize) -> Result<()> {
        self.0.progress(done, total)?;
        self.1.progress(done, total)
    }
}
