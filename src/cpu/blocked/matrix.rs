//! The distance matrix, stored a tile after another so that each tile is contiguous.

use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;

use super::kernel::{TILE, row_lines};
use crate::cpu::pages::Lines;
use crate::cpu::simd::{Lane, Line, Simd, Width, dispatch, prefetch};
use crate::graph::EDGES_PER_TASK;
use crate::{Edge, Graph, Result};

/// Cells clamped to [`Lane::HALF_CAP`]. The padding up to whole tiles is vertices with no edges.
pub struct Matrix<L> {
    pub lines: Lines,
    pub vertices: usize,
    /// Tiles along one side.
    pub tiles: usize,
    lane: PhantomData<L>,
}

/// The memory that a matrix takes.
pub fn bytes(vertices: usize, width: Width) -> u64 {
    (vertices.next_multiple_of(TILE) as u64)
        .pow(2)
        .saturating_mul(width.bytes() as u64)
}

impl<L: Lane> Matrix<L> {
    pub const TILE_LINES: usize = TILE * row_lines::<L>();

    pub fn from_edges(simd: Simd, graph: &Graph) -> Result<Self> {
        let vertices = graph.vertices();
        let what = format!("the {}-bit distance matrix", L::WIDTH);
        let count = bytes(vertices, L::WIDTH) as usize / size_of::<Line>();
        let mut matrix = Self {
            lines: Lines::new(&what, count)?,
            vertices,
            tiles: vertices.div_ceil(TILE),
            lane: PhantomData,
        };
        let tiles = matrix.lines.par_chunks_mut(Self::TILE_LINES);
        tiles.for_each(|tile| tile.fill(Line::filled(L::HALF_CAP)));

        // Plain stores are several times faster than atomic minimums, and are right unless two
        // edges share a cell. Then fewer cells are set than were stored, and we go again.
        let stored = matrix.scatter(graph.edges(), L::store);
        if stored != matrix.count_below_cap(simd) {
            matrix.scatter(graph.edges(), L::lower);
        }
        let tiles = matrix.tiles;
        let cells: &mut [L] = cast_slice_mut(&mut matrix.lines);
        for vertex in 0..vertices {
            cells[cell_index(tiles, vertex, vertex)] = L::truncate(0);
        }
        Ok(matrix)
    }

    /// Calls `write` on the cell of each edge that is lighter than the cap, and counts them.
    fn scatter(&mut self, edges: &[Edge], write: impl Fn(&L::Atomic, L) + Sync) -> usize {
        /// Edges whose cells are requested together, so that their cache misses overlap.
        const GROUP: usize = 64;
        let tiles = self.tiles;
        let cells = L::share(cast_slice_mut(&mut self.lines));
        let scatter_group = |group: &[Edge]| {
            let (mut kept, mut count) = ([(0, 0); GROUP], 0);
            for edge in group {
                kept[count] = (
                    cell_index(tiles, edge.src as usize, edge.dst as usize),
                    edge.weight,
                );
                count += usize::from(edge.weight < L::HALF_CAP.into());
            }
            for &(index, _) in &kept[..count] {
                prefetch(cells.as_ptr().wrapping_add(index));
            }
            for &(index, weight) in &kept[..count] {
                write(&cells[index], L::truncate(weight));
            }
            count
        };
        let tasks = edges.par_chunks(EDGES_PER_TASK);
        tasks
            .map(|task| task.chunks(GROUP).map(scatter_group).sum::<usize>())
            .sum()
    }

    fn count_below_cap(&self, simd: Simd) -> usize {
        let count = |tile: &[Line]| {
            let below = |count: u32, &cell: &L| count + u32::from(cell < L::HALF_CAP);
            dispatch!(simd, _ => cast_slice(tile).iter().fold(0, below) as usize)
        };
        self.lines.par_chunks(Self::TILE_LINES).map(count).sum()
    }

    /// A row of the matrix, padding included, as its piece in each tile.
    #[inline(always)]
    pub fn row(&self, vertex: usize) -> impl Iterator<Item = &[Line]> {
        let band = self.tiles * Self::TILE_LINES;
        let tiles = self.lines[vertex / TILE * band..][..band].chunks_exact(Self::TILE_LINES);
        tiles.map(move |tile| &tile[vertex % TILE * row_lines::<L>()..][..row_lines::<L>()])
    }

    /// Fills `cells` with a row of the distance file.
    pub fn widen_row(&self, simd: Simd, vertex: usize, cells: &mut [u32]) {
        dispatch!(simd, _ => for (cells, piece) in cells.chunks_mut(TILE).zip(self.row(vertex)) {
            for (cell, lane) in cells.iter_mut().zip(cast_slice::<_, L>(piece)) {
                *cell = lane.widen(L::HALF_CAP);
            }
        });
    }
}

#[inline(always)]
fn cell_index(tiles: usize, row: usize, column: usize) -> usize {
    (row / TILE * tiles + column / TILE) * TILE * TILE + row % TILE * TILE + column % TILE
}
