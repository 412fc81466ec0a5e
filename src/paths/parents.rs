//! Parents, recorded in a pass over finished distances, so that no engine need know of them.

use std::sync::Mutex;

use rayon::prelude::*;

use super::trees::{BATCH_ROWS, TreeFinder, WrongRow};
use crate::sink::RowSink;
use crate::{Error, Graph, Result, cpu};

/// A sink that takes rows of distances, and passes on rows of parents.
///
/// Where paths tie, the choice depends on the graph alone, not on the engine or its threads.
pub struct ParentsSink<'a> {
    finder: TreeFinder,
    inner: &'a dyn RowSink,
    /// Room for output, kept between batches because fresh pages are slow.
    spare: Mutex<Vec<Vec<u32>>>,
}

impl<'a> ParentsSink<'a> {
    pub fn new(graph: &Graph, inner: &'a dyn RowSink) -> Result<Self> {
        let finder = TreeFinder::new(&cpu::prune(graph)?)?;
        Ok(Self {
            finder,
            inner,
            spare: Mutex::default(),
        })
    }

    fn put_batch(&self, first_row: usize, rows: &[u32]) -> Result<()> {
        let spare = || self.spare.lock().expect("no holder panics");
        let mut parents = spare().pop().unwrap_or_default();
        parents.resize(rows.len(), 0);
        self.finder
            .find(first_row, rows, &mut parents)
            .map_err(|WrongRow(source)| {
                Error::Invalid(format!(
                    "the distances found from vertex {source} fail their check"
                ))
            })?;
        self.inner.put(first_row, &parents)?;
        spare().push(parents);
        Ok(())
    }
}

impl RowSink for ParentsSink<'_> {
    fn put(&self, first_row: usize, cells: &[u32]) -> Result<()> {
        let mut batches = cells
            .chunks(BATCH_ROWS * self.finder.vertices())
            .enumerate();
        let put = |(index, rows)| self.put_batch(first_row + index * BATCH_ROWS, rows);
        // A CPU engine calls from all its threads already; a GPU engine calls from one.
        if batches.len() > 1 && rayon::current_thread_index().is_none() {
            batches.par_bridge().try_for_each(put)
        } else {
            batches.try_for_each(put)
        }
    }

    fn needs_order(&self) -> bool {
        self.inner.needs_order()
    }

    fn fewest_rows(&self) -> usize {
        BATCH_ROWS
    }
}
