//! What a caller may choose, and what it is told afterwards.

use std::fmt;
use std::ops::Range;
use std::time::Duration;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Algorithm {
    #[default]
    Auto,
    Blocked,
    Seq,
    Dijkstra,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub algorithm: Algorithm,
    /// The sources to solve; all of them by default.
    pub rows: Option<Range<usize>>,
}

impl Options {
    /// The defaults, with one engine forced.
    pub fn with(algorithm: Algorithm) -> Self {
        Self {
            algorithm,
            ..Self::default()
        }
    }
}

#[derive(Debug)]
pub struct Report {
    pub engine: Algorithm,
    pub solve: Duration,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "engine: {:?}\nsolve: {:.3} s",
            self.engine,
            self.solve.as_secs_f64()
        )
    }
}
