//! The whole matrix, in memory.

use std::sync::Mutex;

use super::RowSink;
use crate::Result;
use crate::resources::require_memory;

/// Collects rows into one row-major vector.
pub struct MemorySink {
    vertices: usize,
    cells: Mutex<Vec<u32>>,
}

impl MemorySink {
    pub fn new(vertices: usize) -> Result<Self> {
        require_memory("the matrix", super::matrix_bytes(vertices))?;
        let cells = Mutex::new(vec![0; vertices * vertices]);
        Ok(Self { vertices, cells })
    }

    pub fn finish(self) -> Vec<u32> {
        self.cells.into_inner().expect("no writer panics")
    }
}

impl RowSink for MemorySink {
    fn put(&self, first_row: usize, cells: &[u32]) -> Result<()> {
        let mut matrix = self.cells.lock().expect("no writer panics");
        matrix[first_row * self.vertices..][..cells.len()].copy_from_slice(cells);
        Ok(())
    }
}
