//! The min-plus product of tiles: C[i][j] = min(C[i][j], A[i][k] + B[k][j]) over all k.
//!
//! It is matrix multiplication with (min, +) in place of (+, ×), and is blocked the same way. A
//! patch of C stays in registers while k runs, so a step loads a few values and relaxes many:
//!
//! ```text
//!                    B[k][j..]  ->  [ line ][ line ][ line ]
//!     A[i  ][k] in every lane   ->  [ best ][ best ][ best ]     one add and one min
//!     A[i+1][k] in every lane   ->  [ best ][ best ][ best ]     for each line of the patch
//!     ...
//! ```

use bytemuck::{cast_slice, cast_slice_mut};

use crate::cpu::simd::{Isa, Lane, Line, Simd, dispatch, prefetch};

/// The side of a tile. A row of it is whole lines at every lane width, every patch shape divides
/// it, and the three tiles of a product fit a second-level cache together.
pub const TILE: usize = 192;

/// Lines in one row of a tile.
pub const fn row_lines<L: Lane>() -> usize {
    TILE / L::WIDTH.lanes()
}

/// The left factor A, with each cell repeated to 32 bits: a load can broadcast 32 bits for free,
/// but 8 or 16 cost a shuffle on a port that the adds want.
pub struct Left {
    words: Vec<[u32; TILE]>,
    /// How many rows, and how many values of k, are real vertices and not padding.
    rows: usize,
    depth: usize,
}

impl Left {
    pub fn pack<L: Lane>(simd: Simd, tile: &[Line], rows: usize, depth: usize) -> Self {
        let mut words = Vec::with_capacity(TILE);
        dispatch!(simd, _ => for row in cast_slice::<_, L>(tile).as_chunks::<TILE>().0 {
            words.push(row.map(L::repeated));
        });
        Self { words, rows, depth }
    }
}

/// `c = min(c, a ⊗ b)`. Every cell is at most [`Lane::HALF_CAP`], before and after.
pub fn multiply<L: Lane>(simd: Simd, c: &mut [Line], a: &Left, b: &[Line]) {
    dispatch!(simd, isa => multiply_with::<_, L>(isa, c, a, b));
}

/// The largest patch that leaves registers for a row of B, a broadcast and a sum.
#[inline(always)]
fn multiply_with<I: Isa, L: Lane>(isa: I, c: &mut [Line], a: &Left, b: &[Line]) {
    if const { I::REGISTER_LINES >= 32 } {
        by_patches::<I, L, 8, 3>(isa, c, a, b);
    } else if const { I::REGISTER_LINES >= 8 } {
        by_patches::<I, L, 6, 1>(isa, c, a, b);
    } else {
        by_patches::<I, L, 2, 1>(isa, c, a, b);
    }
}

#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the indices are the formula's")]
fn by_patches<I: Isa, L: Lane, const ROWS: usize, const LINES: usize>(
    isa: I,
    c: &mut [Line],
    a: &Left,
    b: &[Line],
) {
    let stride = row_lines::<L>();
    let b = &b[..TILE * stride];
    let depth = a.depth.min(TILE);
    let bands = c
        .chunks_exact_mut(ROWS * stride)
        .zip(a.words.as_chunks::<ROWS>().0);
    for (c, a) in bands.take(a.rows.div_ceil(ROWS)) {
        for strip in 0..stride / LINES {
            let first = strip * LINES;
            // C is not needed until k has run, and by then it has arrived from memory.
            for i in 0..ROWS {
                for j in 0..LINES {
                    prefetch(&c[i * stride + first + j]);
                }
            }
            let mut best = [[isa.splat(L::HALF_CAP); LINES]; ROWS];
            for k in 0..depth {
                let from_k = &b[k * stride..][..stride][first..first + LINES];
                for i in 0..ROWS {
                    let to_k = isa.splat(a[i][k]);
                    for j in 0..LINES {
                        let through_k = isa.add::<L>(to_k, isa.load(&from_k[j]));
                        best[i][j] = isa.min::<L>(best[i][j], through_k);
                    }
                }
            }
            for i in 0..ROWS {
                for j in 0..LINES {
                    let cell = &mut c[i * stride + first + j];
                    isa.store(cell, isa.min::<L>(isa.load(cell), best[i][j]));
                }
            }
        }
    }
}

/// Floyd-Warshall within one tile, of which `side` rows and columns are real. Each k builds on
/// the one before, so this is no product.
pub fn close<L: Lane>(simd: Simd, tile: &mut [Line], side: usize) {
    let stride = row_lines::<L>();
    let mut from_k = vec![Line::filled(L::HALF_CAP); stride];
    dispatch!(simd, isa => for k in 0..side {
        from_k.copy_from_slice(&tile[k * stride..][..stride]);
        for row in tile.chunks_exact_mut(row_lines::<L>()).take(side) {
            let to_k = cast_slice_mut::<_, L>(row)[k];
            relax_row(isa, row, to_k, &from_k);
        }
    });
}

/// `row[j] = min(row[j], to_k + from_k[j])`.
#[inline(always)]
pub fn relax_row<I: Isa, L: Lane>(isa: I, row: &mut [Line], to_k: L, from_k: &[Line]) {
    let to_k = isa.splat(to_k);
    for (cell, from_k) in row.iter_mut().zip(from_k) {
        let through_k = isa.add::<L>(to_k, isa.load(from_k));
        isa.store(cell, isa.min::<L>(isa.load(cell), through_k));
    }
}
