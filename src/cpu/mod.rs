//! The CPU engines.

pub mod dijkstra;
mod options;
pub mod seq;

pub use options::{Algorithm, Options, Report};

use std::time::Instant;

use crate::graph::csr::Csr;
use crate::sink::{OverflowGuard, RowSink};
use crate::{Graph, Result};

/// Hands every row of `graph`'s distance matrix to `sink`.
pub fn solve(graph: &Graph, options: &Options, sink: &dyn RowSink) -> Result<Report> {
    use rayon::prelude::*;
    let start = Instant::now();
    let sink = OverflowGuard::new(graph, sink);
    let rows = options.rows.clone().unwrap_or(0..graph.vertices());
    if options.algorithm == Algorithm::Seq {
        seq::solve(graph, rows, &sink)?;
    } else {
        let csr = Csr::forward(graph)?;
        rows.par_bridge()
            .try_for_each(|s| sink.put(s, &dijkstra::distances_from(&csr, s)))?;
    }
    Ok(Report {
        engine: options.algorithm,
        solve: start.elapsed(),
    })
}

/// The graph without edges that no shortest path needs; every distance is the same.
pub fn prune(graph: &Graph) -> Result<Graph> {
    Graph::new(
        graph.vertices(),
        graph
            .edges()
            .iter()
            .filter(|e| e.src != e.dst)
            .copied()
            .collect(),
    )
}
