//! A directed graph whose edges have all been checked.

pub mod components;
pub mod csr;
pub mod generate;
pub mod limits;

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::{Error, Result};

/// The distance that stands for "no path": 2³⁰ − 1, so that the sum of two still fits an `i32`.
pub const NO_PATH: u32 = (1 << 30) - 1;

/// The heaviest weight that an edge may have.
pub const MAX_WEIGHT: u32 = NO_PATH - 1;

/// V and E are signed 32-bit integers in the file format.
pub const MAX_COUNT: usize = i32::MAX as usize;

/// A directed edge, laid out as in the binary file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct Edge {
    /// The vertex it leaves, from 0.
    pub src: u32,
    /// The vertex it enters, from 0.
    pub dst: u32,
    /// Its length, from 0 to [`MAX_WEIGHT`].
    pub weight: u32,
}

impl Edge {
    /// The edge from `src` to `dst`.
    pub const fn new(src: u32, dst: u32, weight: u32) -> Self {
        Self { src, dst, weight }
    }
}

/// Where a graph's edges lie: in memory, or in a mapped file.
pub(crate) trait EdgeStore: Send + Sync + RefUnwindSafe {
    fn edges(&self) -> &[Edge];

    fn release_pages(&self) {}
}

impl EdgeStore for Vec<Edge> {
    fn edges(&self) -> &[Edge] {
        self
    }
}

/// A directed graph with non-negative weights.
///
/// Loops and repeated edges are allowed: a loop is ignored, and the lightest edge counts.
/// A clone shares the edges.
#[derive(Clone)]
pub struct Graph {
    vertices: usize,
    edges: Arc<dyn EdgeStore>,
    min_weight: u32,
    max_weight: u32,
}

impl Graph {
    /// A graph on the vertices `0..vertices`.
    ///
    /// # Errors
    /// If there is no vertex, or an edge has an id or a weight out of range.
    pub fn new(vertices: usize, edges: Vec<Edge>) -> Result<Self> {
        Self::checked(vertices, Arc::new(edges))
    }

    /// Checks edges where they lie, which may be a mapped file.
    pub(crate) fn checked(vertices: usize, edges: Arc<dyn EdgeStore>) -> Result<Self> {
        let list = edges.edges();
        if !(1..=MAX_COUNT).contains(&vertices) || list.len() > MAX_COUNT {
            return Err(Error::Invalid(format!(
                "V = {vertices} and E = {}, but V must be at least 1, and both at most {MAX_COUNT}",
                list.len()
            )));
        }
        // One pass finds each field's largest value; only a bad graph pays for a second.
        let (largest, lightest) = extremes(list);
        if fault(&largest, vertices).is_some() {
            let describe = |(index, edge)| Some(format!("edge {index} {}", fault(edge, vertices)?));
            if let Some(message) = list.par_iter().enumerate().find_map_first(describe) {
                return Err(Error::Invalid(message));
            }
        }
        Ok(Self {
            vertices,
            edges,
            min_weight: lightest.min(largest.weight),
            max_weight: largest.weight,
        })
    }

    /// The number of vertices, V.
    pub fn vertices(&self) -> usize {
        self.vertices
    }

    /// The edges, as they were given.
    pub fn edges(&self) -> &[Edge] {
        self.edges.edges()
    }

    /// Lets a mapped file's pages leave this process until they are next read.
    pub(crate) fn release_pages(&self) {
        self.edges.release_pages();
    }

    /// The lightest weight, or 0 if there is no edge.
    pub(crate) fn min_weight(&self) -> u32 {
        self.min_weight
    }

    /// The heaviest weight, or 0 if there is no edge.
    pub fn max_weight(&self) -> u32 {
        self.max_weight
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Graph(V = {}, E = {})",
            self.vertices,
            self.edges().len()
        )
    }
}

/// Edges that one thread takes at a time: enough to hide the cost of handing them out.
pub(crate) const EDGES_PER_TASK: usize = 1 << 16;

/// The largest value of each field, and the lightest weight.
fn extremes(edges: &[Edge]) -> (Edge, u32) {
    const NONE: (Edge, u32) = (Edge::new(0, 0, 0), u32::MAX);
    let merge = |(a, x): (Edge, u32), (b, y): (Edge, u32)| {
        let largest = Edge::new(a.src.max(b.src), a.dst.max(b.dst), a.weight.max(b.weight));
        (largest, x.min(y))
    };
    let of_task = |task: &[Edge]| {
        task.iter()
            .map(|&edge| (edge, edge.weight))
            .fold(NONE, merge)
    };
    edges
        .par_chunks(EDGES_PER_TASK)
        .map(of_task)
        .reduce(|| NONE, merge)
}

/// What is wrong with `edge`, with values shown signed, as the file format has them.
fn fault(edge: &Edge, vertices: usize) -> Option<String> {
    for (field, id) in [("source", edge.src), ("destination", edge.dst)] {
        if id as usize >= vertices {
            let (id, last) = (id as i32, vertices - 1);
            return Some(format!("has {field} {id}, but ids run from 0 to {last}"));
        }
    }
    (edge.weight > MAX_WEIGHT).then(|| {
        let weight = edge.weight as i32;
        format!("has weight {weight}, but weights run from 0 to {MAX_WEIGHT}")
    })
}
