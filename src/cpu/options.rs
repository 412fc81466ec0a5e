//! What a caller may choose.

use std::ops::Range;

use super::simd::{Level, Simd, Width};
use crate::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Algorithm {
    /// Choose from cheap measurements of the graph
    #[default]
    Auto,
    /// Blocked Floyd-Warshall with SIMD and threads: for dense graphs
    Blocked,
    /// Plain blocked Floyd-Warshall on one thread: the assignment's T_seq
    Seq,
    /// Pruning, then many sources at once, one to a SIMD lane: for sparse graphs
    Batched,
    /// Vertex elimination, then batches: for roads, grids, rings and trees
    #[value(alias = "eliminate")]
    Elimination,
    /// Dijkstra from each source, on the graph as it is
    Dijkstra,
}

/// The engines use the threads of the current rayon pool.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub algorithm: Algorithm,
    /// The instruction set; the best that the CPU has by default.
    pub simd: Option<Level>,
    /// The narrowest lanes to try.
    pub lanes: Width,
    /// The sources to solve; all of them by default.
    pub rows: Option<Range<usize>>,
    pub tuning: Tuning,
}

/// Thresholds that change speed and never results. Tests lower them, so that small graphs reach
/// every path.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// A graph that Floyd-Warshall solves in this many nanoseconds is not worth measuring.
    pub trifle: f64,
    /// Landmarks are used above this many edges a vertex; below it they find little to drop.
    pub landmark_degree: usize,
    /// About how many edges out of and into each vertex form the landmarks' light graph.
    pub light_edges: usize,
    /// Elimination stops once solving costs this share of writing.
    pub enough: f64,
    /// What a round of elimination is taken to cost for each edge, in nanoseconds.
    pub round_edge: f64,
    /// The largest distance matrix that a sparse engine keeps for a core.
    pub table_bytes: u64,
    /// A batch goes to Dijkstra once its sweeps have cost this many times what Dijkstra would.
    pub patience: f64,
    /// Floyd-Warshall is taken to cost this many times its estimate.
    pub blocked_penalty: f64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            trifle: 2e6,
            landmark_degree: 16,
            light_edges: 6,
            enough: 0.35,
            round_edge: 300.0,
            table_bytes: 128 << 20,
            patience: 2.0,
            blocked_penalty: 1.0,
        }
    }
}

/// Options that have been checked against this CPU.
pub struct Setting {
    pub level: Level,
    pub simd: Simd,
    pub narrowest: Width,
    pub tuning: Tuning,
}

impl Options {
    /// The defaults, with one engine forced.
    pub fn with(algorithm: Algorithm) -> Self {
        Self {
            algorithm,
            ..Self::default()
        }
    }

    pub(super) fn setting(&self) -> Result<Setting> {
        let level = self.simd.unwrap_or_else(Level::best);
        Ok(Setting {
            level,
            simd: level.require()?,
            narrowest: self.lanes,
            tuning: self.tuning,
        })
    }
}
