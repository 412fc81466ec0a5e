// One update: a band of rows is relaxed through a band of pivots. Sizes count tiles.
//
//                       first_pivot
//                       |<-depth->|
//             +---------+---------+-------+
//      pivots |  B   B  |  B   B  |   B   |      C = min(C, A (x) B)
//             +---------+---------+-------+
//             :                           :      A is copied to `panel` first, column by column,
//             +---------+---------+-------+      so a pivot's column is as easy to fetch as its
//        rows |  C   C  |  A   A  |   C   |      row, and A's own tiles can be updated too.
//             +---------+---------+-------+
#pragma once

#include "tile.cuh"

// As in src/gpu/blocked/order.rs.
enum : u32 { HUBS = 32 };
// A mask has a bit for each pivot.
enum : u32 { MASK_WORDS = TILE / 32 };

// Mirrored in src/gpu/blocked/launcher.rs.
struct Update {
    Quad* rows;
    Quad* pivots;
    Stack* panel;
    // For each tile of `rows`, and for each column of tiles: the pivots that can matter to it.
    u32* row_masks;
    u32* column_masks;
    // The lengths of some paths to and from the hubs, laid out like a panel and like pivot rows.
    const Stack* to_hubs;
    Quad* from_hubs;
    // A running total.
    u64* relaxations;
    u32 tiles;
    u32 first_row;
    u32 first_pivot;
    u32 depth;

    INLINE Place row_tile(u32 row, u32 column) const { return Place(rows, tiles, row, column); }
    INLINE Place pivot_tile(u32 row, u32 column) const { return Place(pivots, tiles, row, column); }
    INLINE Stack* panel_of(u32 row) const { return panel + (u64)row * depth * TILE * QUADS; }

    // Counts, for `--stats`, the work of a warp that has applied this many pivots.
    INLINE void count(u32 applied) const {
        if (lane() == 0) atomicAdd(relaxations, (u64)applied * (TILE * TILE / WARPS));
    }

    // Each mask starts on a 32-byte sector.
    INLINE u64 mask_of(u32 tile) const { return (u64)tile * ((depth + 1) / 2 * 2 * MASK_WORDS); }
};
