//! Working memory that threads share between calls, because fresh pages are slow.

use std::sync::{Mutex, PoisonError};

use crate::Result;

pub struct Spares<T>(Mutex<Vec<T>>);

impl<T> Default for Spares<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Spares<T> {
    /// Lends `work` one that is not in use, or else a new one from `make`.
    pub fn lend<R>(
        &self,
        make: impl FnOnce() -> Result<T>,
        work: impl FnOnce(&mut T) -> Result<R>,
    ) -> Result<R> {
        let spares = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = spares().pop();
        let mut spare = spare.map_or_else(make, Ok)?;
        let outcome = work(&mut spare);
        spares().push(spare);
        outcome
    }
}
