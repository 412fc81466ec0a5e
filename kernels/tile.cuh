// A 128 x 128 tile in the registers of 256 threads, and the min-plus product that updates it.
//
//                  pivot row (32 Quads)
//                  x         16 + x
//                +--#------+--#------+     Thread (x, y) owns the 8 x 8 cells marked #. For one
//    pivot     y #  #      |  #      |     pivot it loads two Stacks and two Quads, and does 64
//    column      |         |         |     relaxations.
//    (32 Stacks) +---------+---------+
//         16 + y #  #      |  #      |     Its cells lie in four corners, not in one 8 x 8 square,
//                |         |         |     so that neighbouring threads read neighbouring Quads:
//                +---------+---------+     no bank conflict, and no sector fetched in part.
#pragma once

#include "cells.cuh"

#define KERNEL extern "C" __global__ void __launch_bounds__(THREADS, 2)
#define UNROLLED _Pragma("unroll")
#define ROLLED _Pragma("unroll 1")

enum : u32 { TILE = 128 };
enum : u32 { QUADS = TILE / 4 };
enum : u32 { THREADS = 256 };
enum : u32 { WARP = 32 };
enum : u32 { WARPS = THREADS / WARP };
// Pivots in shared memory at a time: 16 KB, so that two blocks fit on any multiprocessor, and one
// computes while the other loads.
enum : u32 { STAGED = 16 };
// Pivots in registers at a time: as many as fit beside the tile, which is smaller when packed.
enum : u32 { TOGETHER = 2 * CELLS_PER_WORD };

INLINE u32 thread_x() { return threadIdx.x % 16; }
INLINE u32 thread_y() { return threadIdx.x / 16; }
INLINE u32 lane() { return threadIdx.x % WARP; }
INLINE u32 warp() { return threadIdx.x / WARP; }

// What one pivot k offers a tile: d(i, k) for its rows, and d(k, j) for its columns.
struct Pivot {
    Stack column[QUADS];
    Quad row[QUADS];
};

// Where a tile lies in global memory. Offsets are 64-bit: a matrix passes 4 GiB at V = 32768.
struct Place {
    Quad* corner;
    u32 pitch;

    // Tile (row, column) of a band whose rows have `tiles` tiles.
    INLINE Place(Quad* band, u32 tiles, u32 row, u32 column)
        : corner(band + ((u64)row * TILE * tiles + column) * QUADS), pitch(tiles * QUADS) {}

    INLINE Quad& at(u32 row, u32 quad) const { return corner[(u64)row * pitch + quad]; }
};

// One thread's share of a tile. Every index into it is a constant once the loops are unrolled.
struct Patch {
    Quad quads[8][2];

    static INLINE u32 row(u32 r) { return r / 4 * (TILE / 2) + thread_y() * 4 + r % 4; }
    static INLINE u32 quad(u32 q) { return q * (QUADS / 2) + thread_x(); }

    template <typename Visit>
    INLINE void each(Visit visit) {
        UNROLLED for (u32 r = 0; r < 8; r++) {
            UNROLLED for (u32 q = 0; q < 2; q++) visit(quads[r][q], r, q);
        }
    }

    INLINE void fill(u32 cell) {
        each([&](Quad& mine, u32, u32) {
            UNROLLED for (u32 w = 0; w < QUAD_WORDS; w++) mine.word[w] = splat(cell);
        });
    }

    INLINE void load(Place place) {
        each([&](Quad& mine, u32 r, u32 q) { mine = place.at(row(r), quad(q)); });
    }

    INLINE void store(Place place) {
        each([&](Quad& mine, u32 r, u32 q) { place.at(row(r), quad(q)) = mine; });
    }

    // Leaves the lesser of this patch and the tile in the tile.
    INLINE void merge_into(Place place) {
        each([&](Quad& mine, u32 r, u32 q) {
            const Quad old = place.at(row(r), quad(q));
            UNROLLED for (u32 w = 0; w < QUAD_WORDS; w++) {
                mine.word[w] = add_min(mine.word[w], old.word[w], 0);
            }
        });
        store(place);
    }

    // The cells of column `c` of quad `q`, in the upper or the lower half of the tile.
    INLINE Stack stack(u32 half, u32 q, u32 c) const {
        Stack cells;
        UNROLLED for (u32 r = 0; r < 4; r++) cells.word[r] = splat(quads[4 * half + r][q].cell(c));
        return cells;
    }

    // d(i, j) = min(d(i, j), d(i, k) + d(k, j)) for N pivots k. With two, sm_61 needs only three
    // instructions for two relaxations, because it has a minimum of three operands.
    template <u32 N>
    INLINE void relax(const Pivot* pivots) {
        Stack to_pivot[N][2];
        Quad from_pivot[N][2];
        UNROLLED for (u32 k = 0; k < N; k++) {
            UNROLLED for (u32 half = 0; half < 2; half++) {
                to_pivot[k][half] = pivots[k].column[half * (QUADS / 2) + thread_y()];
                from_pivot[k][half] = pivots[k].row[quad(half)];
            }
        }
        each([&](Quad& mine, u32 r, u32 q) {
            UNROLLED for (u32 w = 0; w < QUAD_WORDS; w++) {
                UNROLLED for (u32 k = 0; k < N; k++) {
                    const u32 a = to_pivot[k][r / 4].word[r % 4], b = from_pivot[k][q].word[w];
                    mine.word[w] = add_min(mine.word[w], a, b);
                }
            }
        });
    }

    // Relaxes through the pivots `pick(0)` to `pick(count - 1)`. Pivot k's column is the k-th run
    // of 32 Stacks in `columns`, and its row is row k of `rows`. It ends with a barrier.
    template <typename Pick>
    INLINE void product(const Stack* columns, Place rows, u32 count, Pick pick) {
        __shared__ Pivot staged[STAGED];
        ROLLED for (u32 first = 0; first < count; first += STAGED) {
            UNROLLED for (u32 pass = 0; pass < STAGED / WARPS; pass++) {
                // The last pivot fills any spare slots; using it twice changes nothing.
                const u32 slot = pass * WARPS + warp(), k = pick(min(first + slot, count - 1));
                const Stack column = columns[k * QUADS + lane()];
                const Quad row = rows.at(k, lane());
                staged[slot].column[lane()] = column;
                staged[slot].row[lane()] = row;
            }
            __syncthreads();
            const u32 slots = min(STAGED, count - first);
            ROLLED for (u32 slot = 0; slot < slots; slot += TOGETHER) {
                relax<TOGETHER>(&staged[slot]);
            }
            __syncthreads();
        }
    }

    INLINE void product(const Stack* columns, Place rows, u32 count) {
        product(columns, rows, count, [](u32 k) { return k; });
    }
};
