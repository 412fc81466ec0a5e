//! What the library promises: solve a graph, then ask for distances and paths.

use std::collections::{HashMap, VecDeque};
use std::fmt;
use std::path::Path;

use rayon::prelude::*;

use crate::format::binary;
use crate::graph::csr::Csr;
use crate::sink::MemorySink;
use crate::{Edge, Graph, NO_PATH, Result, cpu};

/// Reads a graph in the binary format: V, E, then E triples of source, target and weight, all as
/// 32-bit little-endian integers. The file is mapped, so it must not change while the graph lives.
///
/// # Errors
/// If the file cannot be read, or is not such a graph.
pub fn read_graph(path: impl AsRef<Path>) -> Result<Graph> {
    binary::read(path.as_ref())
}

/// Finds the shortest distance between every two vertices, on all the CPUs the process may use.
///
/// ```
/// use apsp::{Edge, Graph};
///
/// let edges = vec![Edge::new(0, 1, 4), Edge::new(1, 2, 3), Edge::new(0, 2, 9)];
/// let solution = apsp::solve(&Graph::new(3, edges)?)?;
///
/// assert_eq!(solution.distance(0, 2), Some(7));
/// assert_eq!(solution.path(0, 2), Some(vec![0, 1, 2]));
/// assert_eq!(solution.distance(2, 0), None);
/// # Ok::<(), apsp::Error>(())
/// ```
///
/// # Errors
/// [`TooLarge`](crate::Error::TooLarge) if 4·V² bytes and the working space do not fit in memory,
/// and [`Overflow`](crate::Error::Overflow) if a distance is [`NO_PATH`] or more.
pub fn solve(graph: &Graph) -> Result<Solution> {
    let vertices = graph.vertices();
    let memory = MemorySink::new(vertices)?;
    cpu::solve(graph, &cpu::Options::default(), &memory)?;
    let cells = memory.finish();

    let is_shortest = |e: &&Edge| e.weight == cells[e.src as usize * vertices + e.dst as usize];
    let shortest = graph
        .edges()
        .par_iter()
        .filter(is_shortest)
        .copied()
        .collect();
    let entering = Csr::reverse(&Graph::new(vertices, shortest)?)?;
    Ok(Solution { cells, entering })
}

/// Every shortest distance of a graph. Its methods panic if given a vertex that is not below V.
#[derive(Clone)]
pub struct Solution {
    cells: Vec<u32>,
    /// The edges that are themselves shortest paths: no path needs any other.
    entering: Csr,
}

impl Solution {
    /// The number of vertices, V.
    pub fn vertices(&self) -> usize {
        self.entering.vertices()
    }

    /// The length of a shortest path, or `None` if there is no path.
    pub fn distance(&self, from: usize, to: usize) -> Option<u32> {
        Some(self.row(from)[to]).filter(|&distance| distance != NO_PATH)
    }

    /// The distances from one vertex to all, with [`NO_PATH`] where there is no path.
    pub fn row(&self, from: usize) -> &[u32] {
        let mut rows = self.cells.chunks_exact(self.vertices());
        rows.nth(from).expect("the vertex is below V")
    }

    /// The vertices of a shortest path, both ends included, or `None` if there is no path.
    ///
    /// Among paths of equal length, it is one with the fewest edges.
    pub fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        self.distance(from, to)?;
        // Search back from the target, only along edges that account for the whole difference in
        // distance. Each vertex is met once, so cycles of weight 0 do no harm.
        let row = self.row(from);
        let mut next = HashMap::from([(to, to)]);
        let mut queue = VecDeque::from([to]);
        while !next.contains_key(&from) {
            let vertex = queue.pop_front()?;
            for link in self.entering.of(vertex) {
                let before = link.vertex as usize;
                if row[before] + link.weight == row[vertex] {
                    next.entry(before).or_insert_with(|| {
                        queue.push_back(before);
                        vertex
                    });
                }
            }
        }
        let step = |vertex: &usize| (*vertex != to).then(|| next[vertex]);
        Some(std::iter::successors(Some(from), step).collect())
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Solution(V = {})", self.vertices())
    }
}
