// Blocked Floyd-Warshall. A round takes the 128 vertices of one diagonal tile as pivots:
//
//     +---+---+---+---+
//     | 3 | 2 | 3 | 3 |      1  the pivot tile, by plain Floyd-Warshall
//     +---+---+---+---+      2  the pivot row and column, each tile from itself and tile 1
//     | 2 | 1 | 2 | 2 |      3  the rest, each tile from the 2 in its row and the 2 in its column
//     +---+---+---+---+
//     | 3 | 2 | 3 | 3 |      Phase 3 is nearly all of the work. For rows far from the pivots it
//     +---+---+---+---+      waits, and then does many rounds in one visit to each tile; see
//                            src/gpu/blocked/schedule.rs.
//
// A block is always one tile. Read tile.cuh first, then update.cuh and skip.cuh.

#include "matrix.cuh"
#include "skip.cuh"

// The tile stays in registers. For each pivot, the threads that own its row and its column share
// them. Two buffers take turns, so one barrier a pivot is enough. The block runs alone, so
// it may take all the registers that it likes.
extern "C" __global__ void __launch_bounds__(THREADS, 1) phase1_pivot(Update update) {
    __shared__ Pivot buffers[2];
    const Place place = update.pivot_tile(0, update.first_pivot);
    Patch patch;
    patch.load(place);
    UNROLLED for (u32 half = 0; half < 2; half++) {
        ROLLED for (u32 owner = 0; owner < QUADS / 2; owner++) {
            UNROLLED for (u32 k = 0; k < 4; k++) {
                Pivot& pivot = buffers[k % 2];
                UNROLLED for (u32 side = 0; side < 2; side++) {
                    const u32 stack = side * (QUADS / 2) + thread_y(), quad = Patch::quad(side);
                    if (thread_x() == owner) pivot.column[stack] = patch.stack(side, half, k);
                    if (thread_y() == owner) pivot.row[quad] = patch.quads[4 * half + k][side];
                }
                __syncthreads();
                patch.relax({address_of(&pivot.column[thread_y()])});
            }
        }
    }
    patch.store(place);
    update.count(TILE);
}

// The first `tiles` blocks take the pivot row, and the others the pivot column of `rows`.
// The pivot tile is closed, so one product finishes a tile: no pivot waits for another.
KERNEL phase2_cross(Update update) {
    const u32 pivot_row = update.first_pivot - update.first_row;
    const bool in_row = blockIdx.x < update.tiles;
    const u32 row = in_row ? pivot_row : blockIdx.x - update.tiles;
    const u32 column = in_row ? blockIdx.x : update.first_pivot;
    if (row == pivot_row && column == update.first_pivot) return;

    Patch patch;
    patch.fill(CAP);
    update.count(patch.product(update.panel_of(row), update.pivot_tile(0, column), TILE));
    patch.merge_into(update.row_tile(row, column));
}

// Block (x, y) takes row x and column y, so blocks that run together share pivot rows in the cache.
KERNEL phase3_rest(Update update) {
    __shared__ u32 list[LISTED];
    const u32 row = blockIdx.x, column = blockIdx.y;
    // If the pivots are among the rows, phases 1 and 2 have done their row and column.
    const u32 pivot_row = update.first_pivot - update.first_row;
    if (pivot_row < gridDim.x && (row == pivot_row || column == update.first_pivot)) return;

    const u32* row_mask = update.row_masks + update.mask_of(row);
    const u32* column_mask = update.column_masks + update.mask_of(column);
    const u32 pivots = update.depth * TILE;
    u32 applied = 0;
    Patch patch;
    patch.fill(CAP);
    ROLLED for (u32 first = 0; first < pivots; first += LISTED) {
        const u32 count = list_pivots(row_mask, column_mask, first, pivots, list);
        applied += patch.product(update.panel_of(row), update.pivot_tile(0, column), count,
                                 [&](u32 slot) { return list[slot]; });
    }
    // Rows that no pivot can change are not even read.
    if (applied == 0) return;
    patch.merge_into(update.row_tile(row, column));
    update.count(applied);
}
