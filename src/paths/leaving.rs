//! The edges that leave each vertex, without a copy where the graph lists them in that order.

use rayon::prelude::*;

use crate::graph::EDGES_PER_TASK;
use crate::graph::csr::Csr;
use crate::{Graph, Result};

pub(super) enum Leaving {
    /// Sorted by source, as pruned graphs and most files are.
    InPlace(Graph),
    Copied(Csr),
}

impl Leaving {
    pub(super) fn new(graph: &Graph) -> Result<Self> {
        let pairs = graph.edges().par_windows(2).with_min_len(EDGES_PER_TASK);
        Ok(match pairs.all(|pair| pair[0].src <= pair[1].src) {
            true => Self::InPlace(graph.clone()),
            false => Self::Copied(Csr::forward(graph)?),
        })
    }

    /// Calls `visit` with the target and the weight of each edge from `source`, perhaps loops too.
    #[inline(always)]
    pub(super) fn for_each(&self, source: usize, mut visit: impl FnMut(usize, u32)) {
        match self {
            Self::InPlace(graph) => {
                let edges = graph.edges();
                let start = |vertex| edges.partition_point(|edge| (edge.src as usize) < vertex);
                for edge in &edges[start(source)..start(source + 1)] {
                    visit(edge.dst as usize, edge.weight);
                }
            }
            Self::Copied(csr) => {
                for link in csr.of(source) {
                    visit(link.vertex as usize, link.weight);
                }
            }
        }
    }
}
