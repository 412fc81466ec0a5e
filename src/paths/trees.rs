//! From rows of distances to shortest-path trees, for up to 32 sources at once.
//!
//! An edge u → v of weight w is *tight* for a source if d[u] + w = d[v]. A row is right exactly when
//!
//! 1. the source is at 0,
//! 2. no edge is a short cut, with d[u] + w < d[v], so no distance is too long, and
//! 3. tight edges form a tree from the source to all it reaches, so no distance is too short.
//!
//! The tree is the row of parents, so one pass both finds parents and proves distances.
//!
//! Following a tight edge backwards either lowers the distance or moves along edges of weight 0.
//! It can only come round again inside a group of [`ZeroCycles`]. So edges inside a group are set
//! aside, and a vertex that no other tight edge enters gets its parent from the group's tour,
//! always from a vertex that already has one.

use std::sync::Mutex;

use bytemuck::{Pod, Zeroable, cast_slice_mut};

use super::lanes::{CacheLine, Lane, distances_to_lanes, parents_to_rows};
use super::zero_cycles::ZeroCycles;
use crate::graph::csr::Csr;
use crate::resources::require_memory;
use crate::{Edge, Graph, NO_PATH, Result};

/// The most rows that [`TreeFinder::find`] takes: a cache line of 16-bit lanes.
pub(super) const BATCH_ROWS: usize = 32;

/// The row of this source does not hold its shortest distances.
pub(super) struct WrongRow(pub usize);

/// A graph, arranged for finding trees. Threads may share it.
pub(super) struct TreeFinder {
    /// The edges into each vertex from outside its group.
    entering: Csr,
    tour: Vec<(u32, u32)>,
    max_weight: u32,
    /// Working memory, kept between batches because fresh pages are slow.
    spare: Mutex<Vec<Vec<CacheLine>>>,
}

impl TreeFinder {
    pub(super) fn new(graph: &Graph) -> Result<Self> {
        let lines = 2 * graph.vertices() * size_of::<CacheLine>() * rayon::current_num_threads();
        let lists = 2 * size_of_val(graph.edges());
        require_memory("tracing the paths", (lines + lists) as u64)?;
        let ZeroCycles { group, tour } = ZeroCycles::find(graph)?;
        let entering = if tour.is_empty() {
            Csr::reverse(graph)?
        } else {
            let crosses = |edge: &&Edge| group[edge.src as usize] != group[edge.dst as usize];
            let crossing = graph.edges().iter().filter(crosses).copied().collect();
            Csr::reverse(&Graph::new(graph.vertices(), crossing)?)?
        };
        Ok(Self {
            entering,
            tour,
            max_weight: graph.max_weight(),
            spare: Mutex::default(),
        })
    }

    pub(super) fn vertices(&self) -> usize {
        self.entering.vertices()
    }

    /// Checks up to [`BATCH_ROWS`] rows from `first_row` on. `parents` is either as long as `rows`,
    /// and is filled, or empty.
    pub(super) fn find(
        &self,
        first_row: usize,
        rows: &[u32],
        parents: &mut [u32],
    ) -> Result<(), WrongRow> {
        let spare = || self.spare.lock().expect("no holder panics");
        let mut lines = spare().pop().unwrap_or_default();
        lines.resize(2 * self.vertices(), CacheLine::zeroed());
        let outcome = Batch {
            finder: self,
            first_row,
            rows,
            parents,
            lines: &mut lines,
        }
        .dispatch();
        spare().push(lines);
        outcome
    }
}

struct Batch<'a> {
    finder: &'a TreeFinder,
    first_row: usize,
    rows: &'a [u32],
    parents: &'a mut [u32],
    lines: &'a mut [CacheLine],
}

impl Batch<'_> {
    /// Runs one body, compiled for the widest vectors that this CPU has.
    fn dispatch(self) -> Result<(), WrongRow> {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx512bw")]
            fn avx512(batch: Batch) -> Result<(), WrongRow> {
                batch.run()
            }
            #[target_feature(enable = "avx2")]
            fn avx2(batch: Batch) -> Result<(), WrongRow> {
                batch.run()
            }
            if is_x86_feature_detected!("avx512bw") {
                // SAFETY: the CPU has just reported this feature.
                return unsafe { avx512(self) };
            }
            if is_x86_feature_detected!("avx2") {
                // SAFETY: the CPU has just reported this feature.
                return unsafe { avx2(self) };
            }
        }
        self.run()
    }

    #[inline(always)]
    fn run(self) -> Result<(), WrongRow> {
        let mut longest = 0;
        for &cell in self.rows {
            longest = longest.max(if cell == NO_PATH { 0 } else { cell });
        }
        let vertices = self.finder.vertices();
        let reach = longest.saturating_add(self.finder.max_weight);
        if longest > NO_PATH {
            let cell = self
                .rows
                .iter()
                .take_while(|&&cell| cell <= NO_PATH)
                .count();
            Err(WrongRow(self.first_row + cell / vertices))
        } else if reach < u16::FAR.into() && vertices <= u16::NOBODY.into() {
            self.run_in_lanes::<u16, 32>()
        } else {
            self.run_in_lanes::<u32, 16>()
        }
    }

    #[inline(always)]
    fn run_in_lanes<L: Lane, const N: usize>(self) -> Result<(), WrongRow>
    where
        [L; N]: Pod,
    {
        let vertices = self.finder.vertices();
        let (distance, parent) = cast_slice_mut::<_, [L; N]>(self.lines).split_at_mut(vertices);
        let mut outputs = self.parents.chunks_mut(N * vertices);
        for (index, rows) in self.rows.chunks(N * vertices).enumerate() {
            let first_row = self.first_row + index * N;
            let sources = (first_row..first_row + rows.len() / vertices).enumerate();
            let mut wrong = Flags::new();
            distances_to_lanes(rows, distance);
            take_tight_edges(&self.finder.entering, distance, parent, &mut wrong);
            // For the tour, a source counts as having a parent.
            for (lane, source) in sources.clone() {
                parent[source][lane] = L::narrow(source as u32);
            }
            take_tour(&self.finder.tour, distance, parent, &mut wrong);
            for (distance, parent) in distance.iter().zip(&*parent) {
                wrong.raise(|lane| (parent[lane] == L::NOBODY) & (distance[lane] != L::FAR));
            }
            for (lane, source) in sources {
                if wrong.is_raised(lane) || distance[source][lane] != L::narrow(0) {
                    return Err(WrongRow(source));
                }
                parent[source][lane] = L::NOBODY;
            }
            if let Some(output) = outputs.next() {
                parents_to_rows(parent, output);
            }
        }
        Ok(())
    }
}

/// A flag for each lane, as wide as the lane so that it stays in a vector register.
struct Flags<L, const N: usize>([L; N]);

impl<L: Lane, const N: usize> Flags<L, N> {
    fn new() -> Self {
        Self([L::zeroed(); N])
    }

    #[inline(always)]
    fn raise(&mut self, condition: impl Fn(usize) -> bool) {
        for lane in 0..N {
            self.0[lane] = self.0[lane].max(L::narrow(condition(lane).into()));
        }
    }

    fn is_raised(&self, lane: usize) -> bool {
        self.0[lane] != L::zeroed()
    }
}

/// Gives each vertex its first tight edge, if it has one, and flags short cuts.
#[inline(always)]
fn take_tight_edges<L: Lane, const N: usize>(
    entering: &Csr,
    distance: &[[L; N]],
    parent: &mut [[L; N]],
    wrong: &mut Flags<L, N>,
) {
    for (vertex, (own, parent)) in distance.iter().zip(parent).enumerate() {
        let (mut best, mut via) = ([L::FAR; N], [L::NOBODY; N]);
        for link in entering.of(vertex) {
            let before = &distance[link.vertex as usize];
            let (neighbour, weight) = (L::narrow(link.vertex), L::narrow(link.weight));
            for lane in 0..N {
                let through = before[lane].plus(weight);
                via[lane] = if through < best[lane] {
                    neighbour
                } else {
                    via[lane]
                };
                best[lane] = best[lane].min(through);
            }
        }
        wrong.raise(|lane| best[lane] < own[lane]);
        for lane in 0..N {
            parent[lane] = if best[lane] == own[lane] {
                via[lane]
            } else {
                L::NOBODY
            };
        }
    }
}

/// Hands parents on inside each group, and flags a group whose members differ in distance.
#[inline(always)]
fn take_tour<L: Lane, const N: usize>(
    tour: &[(u32, u32)],
    distance: &[[L; N]],
    parent: &mut [[L; N]],
    wrong: &mut Flags<L, N>,
) {
    for &(src, dst) in tour {
        let (neighbour, src, dst) = (L::narrow(src), src as usize, dst as usize);
        let (here, there) = (&distance[src], &distance[dst]);
        wrong.raise(|lane| here[lane] != there[lane]);
        let (giver, taker) = (parent[src], &mut parent[dst]);
        for lane in 0..N {
            let takes = (taker[lane] == L::NOBODY) & (giver[lane] != L::NOBODY);
            taker[lane] = if takes { neighbour } else { taker[lane] };
        }
    }
}
