//! Deciding whether narrow lanes are enough: a quick probe before solving, and a proof after.

use std::collections::HashMap;

use bytemuck::cast_slice;
use rayon::prelude::*;

use super::kernel::{relax_row, row_lines};
use super::matrix::Matrix;
use crate::Graph;
use crate::cpu::simd::{Lane, Line, Simd, dispatch};
use crate::graph::EDGES_PER_TASK;

/// Whether a few sources already show a real distance at or past the cap. "No" proves nothing.
pub fn probe_finds_overflow<L: Lane>(simd: Simd, graph: &Graph, matrix: &Matrix<L>) -> bool {
    // The sources of edges spread over the list: these vertices at least reach something.
    const PROBES: usize = 2;
    let edges = graph.edges();
    let probes = edges
        .par_iter()
        .step_by(edges.len().div_ceil(PROBES).max(1));
    probes.any(|probe| {
        let row = single_source(simd, matrix, probe.src as usize);
        let row = &cast_slice::<_, L>(&row)[..matrix.vertices];
        let is_finite = |vertex: u32| row[vertex as usize] < L::HALF_CAP;
        row.contains(&L::HALF_CAP) && edges.iter().any(|e| is_finite(e.src) && !is_finite(e.dst))
    })
}

/// Dijkstra on the unsolved matrix, settling all vertices at the same distance together.
fn single_source<L: Lane>(simd: Simd, matrix: &Matrix<L>, source: usize) -> Vec<Line> {
    let mut row: Vec<Line> = matrix.row(source).flatten().copied().collect();
    let mut settled = vec![false; matrix.vertices];
    let mut level = L::truncate(0);
    dispatch!(simd, isa => while level < L::HALF_CAP {
        for (vertex, settled) in settled.iter_mut().enumerate() {
            if cast_slice::<_, L>(&row)[vertex] == level && !*settled {
                *settled = true;
                for (piece, edges) in row.chunks_mut(row_lines::<L>()).zip(matrix.row(vertex)) {
                    relax_row(isa, piece, level, edges);
                }
            }
        }
        let open = cast_slice::<_, L>(&row).iter().zip(&settled);
        let open = open.map(|(&cell, &settled)| if settled { L::HALF_CAP } else { cell });
        level = open.fold(L::HALF_CAP, L::min);
    });
    row
}

/// Whether every cell at the cap in the solved `matrix` truly means "no path".
pub fn caps_mean_no_path<L: Lane>(simd: Simd, graph: &Graph, matrix: &Matrix<L>) -> bool {
    // A path that passes the cap has a last vertex below it, at most one edge's weight away.
    let suspect = |vertex| {
        let (mut capped, mut farthest) = (0, L::truncate(0));
        dispatch!(simd, _ => for piece in matrix.row(vertex) {
            for &cell in cast_slice::<_, L>(piece) {
                capped += u32::from(cell == L::HALF_CAP);
                farthest = farthest.max(if cell == L::HALF_CAP { L::truncate(0) } else { cell });
            }
        });
        let padding = matrix.tiles * super::TILE - matrix.vertices;
        capped as usize > padding && farthest.into() + graph.max_weight() >= L::HALF_CAP.into()
    };
    !(0..matrix.vertices).into_par_iter().any(suspect) || reach_is_closed(graph, matrix)
}

/// Let R(u) be the vertices below the cap in u's row. If R(v) ⊆ R(u) for every edge u → v, then by
/// induction along any path, R(u) holds everything that u can reach.
fn reach_is_closed<L: Lane>(graph: &Graph, matrix: &Matrix<L>) -> bool {
    let below_cap = |lanes: &[L]| {
        let bits = lanes
            .iter()
            .rev()
            .map(|&cell| u64::from(cell < L::HALF_CAP));
        bits.fold(0, |word, bit| word << 1 | bit)
    };
    let reach_of = |vertex| {
        let words = matrix
            .row(vertex)
            .flat_map(|piece| cast_slice(piece).chunks(64));
        words.map(below_cap).collect::<Vec<u64>>()
    };
    let reach: Vec<_> = (0..matrix.vertices).into_par_iter().map(reach_of).collect();

    // Most edges lie within a strong component, whose rows are all alike: compare those by number.
    let mut first_alike = HashMap::new();
    let number = |(vertex, set)| *first_alike.entry(set).or_insert(vertex);
    let class: Vec<usize> = reach.iter().enumerate().map(number).collect();
    graph
        .edges()
        .par_iter()
        .with_min_len(EDGES_PER_TASK)
        .all(|edge| {
            let (from, to) = (class[edge.src as usize], class[edge.dst as usize]);
            let words = reach[from].iter().zip(&reach[to]);
            from == to || words.fold(0, |missing, (from, to)| missing | to & !from) == 0
        })
}
