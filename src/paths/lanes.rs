//! Rows turned on their side, so that one vector holds one vertex's cell for many sources.
//!
//! ```text
//!     source 0:  a0 b0 c0 ...          vertex a: [a0 a1 a2 ...]   one cache line
//!     source 1:  a1 b1 c1 ...   <──>   vertex b: [b0 b1 b2 ...]
//!     source 2:  a2 b2 c2 ...          vertex c: [c0 c1 c2 ...]
//! ```

use bytemuck::{Pod, Zeroable};

use super::NO_PARENT;
use crate::NO_PATH;

/// Storage for one vertex's lanes, of either width.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct CacheLine([u8; 64]);

/// An integer that holds a distance or a vertex.
///
/// The caller picks a width in which every finite distance plus any weight stays below `FAR`,
/// and every vertex below `NOBODY`.
pub(super) trait Lane: Pod + Ord + Into<u32> {
    /// No path. Adding a weight never makes it smaller.
    const FAR: Self;
    /// No parent.
    const NOBODY: Self;
    fn narrow(value: u32) -> Self;
    fn plus(self, weight: Self) -> Self;
}

impl Lane for u16 {
    const FAR: Self = Self::MAX;
    const NOBODY: Self = Self::MAX;

    #[inline(always)]
    fn narrow(value: u32) -> Self {
        value as Self
    }

    #[inline(always)]
    fn plus(self, weight: Self) -> Self {
        self.saturating_add(weight)
    }
}

impl Lane for u32 {
    const FAR: Self = 1 << 31;
    const NOBODY: Self = Self::MAX;

    #[inline(always)]
    fn narrow(value: u32) -> Self {
        value
    }

    #[inline(always)]
    fn plus(self, weight: Self) -> Self {
        self + weight
    }
}

/// Vertices turned at a time: few enough that their lines stay in the first-level cache.
const STRIP: usize = 128;

/// Spreads up to `N` rows of distances over lanes. Spare lanes reach nothing.
#[inline(always)]
pub(super) fn distances_to_lanes<L: Lane, const N: usize>(rows: &[u32], lines: &mut [[L; N]]) {
    let vertices = lines.len();
    for (index, strip) in lines.chunks_mut(STRIP).enumerate() {
        strip.fill([L::FAR; N]);
        for (lane, row) in (0..N).zip(rows.chunks(vertices)) {
            for (line, &cell) in strip.iter_mut().zip(&row[index * STRIP..]) {
                line[lane] = if cell == NO_PATH {
                    L::FAR
                } else {
                    L::narrow(cell)
                };
            }
        }
    }
}

/// Collects lanes of parents into as many rows as `rows` has room for.
#[inline(always)]
pub(super) fn parents_to_rows<L: Lane, const N: usize>(lines: &[[L; N]], rows: &mut [u32]) {
    for (index, strip) in lines.chunks(STRIP).enumerate() {
        for (lane, row) in (0..N).zip(rows.chunks_mut(lines.len())) {
            for (line, cell) in strip.iter().zip(&mut row[index * STRIP..]) {
                *cell = if line[lane] == L::NOBODY {
                    NO_PARENT
                } else {
                    line[lane].into()
                };
            }
        }
    }
}
