// Finding the pivots that cannot matter to a tile.
//
// Floyd-Warshall needs the step d(i, k) + d(k, j) only when both cells are true distances already:
// it is then joining two halves of a shortest path. A cell is dead if it is "no path", or longer
// than a known path through one of a few hubs:
//
//     i ------- d(i, k) -------> k        to_hub(i) + from_hub(k) < d(i, k): dead
//      `---> ...  hub  ... ---->'
//
// Pivot k matters to a tile only if its column is alive in one of the tile's 128 rows, and its row
// in one of the tile's 128 columns; each warp then asks again for its own 16 rows (`plan_turns`).
// Poor hubs cost time, never exactness.
#pragma once

#include "update.cuh"

// Loads tile (row, column) of the matrix from `place`, with its dead cells at the cap.
INLINE Patch live_cells(const Update& update, Place place, u32 row, u32 column) {
    Patch patch;
    patch.fill(CAP - 1);
    const Place from_hubs(update.from_hubs, update.tiles, 0, column);
    update.count(patch.product(update.to_hubs + row * HUBS * QUADS, from_hubs, HUBS));
    patch.each([&](Quad& bounds, u32 r, u32 q) {
        const Quad cells = place.at(Patch::row(r), Patch::quad(q));
        Quad live = {};
        UNROLLED for (u32 c = 0; c < 4; c++) {
            live.join(c, cells.cell(c) <= bounds.cell(c) ? cells.cell(c) : CAP);
        }
        bounds = live;
    });
    return patch;
}

// Writes 128 bits. A thread gives the four from `4 * group` on in each half.
INLINE void write_mask(u32* mask, u32 group, const u32 (&bits)[2]) {
    __shared__ u32 words[MASK_WORDS];
    if (threadIdx.x < MASK_WORDS) words[threadIdx.x] = 0;
    __syncthreads();
    UNROLLED for (u32 half = 0; half < 2; half++) {
        if (bits[half]) atomicOr(&words[2 * half + group / 8], bits[half] << (group % 8 * 4));
    }
    __syncthreads();
    if (threadIdx.x < MASK_WORDS) mask[threadIdx.x] = words[threadIdx.x];
}

// Block (x, y) copies the tile of A in row x and pivot tile y to the panel, and marks its columns.
KERNEL pack_columns(Update update) {
    const u32 row = blockIdx.x, column = update.first_pivot + blockIdx.y;
    Patch patch = live_cells(update, update.row_tile(row, column), update.first_row + row, column);
    Stack* panel = update.panel_of(row) + blockIdx.y * TILE * QUADS;
    u32 bits[2] = {};
    UNROLLED for (u32 q = 0; q < 2; q++) {
        UNROLLED for (u32 c = 0; c < 4; c++) {
            UNROLLED for (u32 half = 0; half < 2; half++) {
                const Stack stack = patch.stack(half, q, c);
                panel[(4 * Patch::quad(q) + c) * QUADS + half * (QUADS / 2) + thread_y()] = stack;
                bits[q] |= stack.has_path() << c;
            }
        }
    }
    write_mask(update.row_masks + update.mask_of(row) + blockIdx.y * MASK_WORDS, thread_x(), bits);
}

// Block (x, y) marks the live rows of the tile of B in pivot tile x and column y.
KERNEL mark_rows(Update update) {
    const u32 row = blockIdx.x, column = blockIdx.y;
    const Place place = update.pivot_tile(row, column);
    Patch patch = live_cells(update, place, update.first_pivot + row, column);
    u32 bits[2] = {};
    patch.each([&](Quad& cells, u32 r, u32) {
        UNROLLED for (u32 w = 0; w < QUAD_WORDS; w++) {
            bits[r / 4] |= (cells.word[w] != splat(CAP)) << (r % 4);
        }
    });
    write_mask(update.column_masks + update.mask_of(column) + row * MASK_WORDS, thread_y(), bits);
}

// Pivots listed at a time: a word of the masks for each lane.
enum : u32 { LISTED = 32 * WARP };

// Lists those of the pivots from `first` on that are in both masks, and returns how many there are.
INLINE u32 list_pivots(const u32* mask_a, const u32* mask_b, u32 first, u32 end, u32* list) {
    const u32 index = first / 32 + lane();
    const u32 word = index < end / 32 ? mask_a[index] & mask_b[index] : 0;
    // Every warp works out the same running total, which saves a barrier.
    u32 total = __popc(word);
    UNROLLED for (u32 step = 1; step < WARP; step *= 2) {
        const u32 below = __shfl_up_sync(ALL, total, step);
        if (lane() >= step) total += below;
    }
    UNROLLED for (u32 pass = 0; pass < WARP / WARPS; pass++) {
        const u32 owner = pass * WARPS + warp();
        const u32 rest = __shfl_sync(ALL, word, owner) >> lane();
        const u32 slot = __shfl_sync(ALL, total, owner) - __popc(rest);
        if (rest & 1) list[slot] = first + 32 * owner + lane();
    }
    __syncthreads();
    return __shfl_sync(ALL, total, WARP - 1);
}
