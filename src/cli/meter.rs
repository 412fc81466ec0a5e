//! A sink that shows progress and keeps the time spent writing.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::Result;
use crate::sink::RowSink;

/// Passes rows on. The bar shows only when stderr is a terminal, and is gone afterwards.
pub struct Meter<'a> {
    inner: &'a dyn RowSink,
    vertices: usize,
    rows: usize,
    rows_done: AtomicUsize,
    bar: ProgressBar,
    clock: Mutex<BusyClock>,
}

/// Runs while at least one thread is writing.
struct BusyClock {
    writers: usize,
    since: Instant,
    total: Duration,
}

impl<'a> Meter<'a> {
    pub fn new(inner: &'a dyn RowSink, vertices: usize, rows: usize) -> Self {
        let style = ProgressStyle::with_template("{elapsed} {msg} {wide_bar} {pos}/{len}");
        let bar = ProgressBar::new(rows as u64)
            .with_style(style.expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear);
        let clock = Mutex::new(BusyClock {
            writers: 0,
            since: Instant::now(),
            total: Duration::ZERO,
        });
        Self {
            inner,
            vertices,
            rows,
            rows_done: AtomicUsize::new(0),
            bar,
            clock,
        }
    }

    /// Clears the bar, and returns the time during which any thread was writing.
    pub fn finish(self) -> Duration {
        // A row that was never put would be published as zeros.
        assert_eq!(self.rows_done.into_inner(), self.rows, "rows were lost");
        self.clock.lock().expect("no writer panics").total
    }

    fn show(&self, unit: &'static str, done: usize, total: usize) {
        self.bar.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
        self.bar.set_message(unit);
    }

    fn change_writers(&self, by: isize) {
        let mut clock = self.clock.lock().expect("no writer panics");
        let now = Instant::now();
        if clock.writers > 0 {
            let busy = now - clock.since;
            clock.total += busy;
        }
        clock.since = now;
        clock.writers = clock.writers.saturating_add_signed(by);
    }
}

impl RowSink for Meter<'_> {
    fn put(&self, first_row: usize, cells: &[u32]) -> Result<()> {
        self.change_writers(1);
        let result = self.inner.put(first_row, cells);
        self.change_writers(-1);
        let rows = cells.len() / self.vertices;
        let done = self.rows_done.fetch_add(rows, Ordering::Relaxed) + rows;
        self.show("rows", done, self.rows);
        result
    }

    fn needs_order(&self) -> bool {
        self.inner.needs_order()
    }

    fn fewest_rows(&self) -> usize {
        self.inner.fewest_rows()
    }

    fn progress(&self, done: usize, total: usize) {
        self.show("rounds", done, total);
    }
}
