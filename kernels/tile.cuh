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
enum : u32 { ALL = ~0u };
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

    // The bytes from a thread's first Stack to its first Quad.
    static INLINE u32 stack_to_quad() {
        return (QUADS - thread_y()) * sizeof(Stack) + thread_x() * sizeof(Quad);
    }
};

// Addresses in shared memory take 32 bits.
INLINE u32 address_of(const void* shared) { return __cvta_generic_to_shared(shared); }

template <typename T>
INLINE const T* at_address(u32 address) {
    return (const T*)__cvta_shared_to_generic(address);
}

// The pivots of one pass of the inner loop: where a thread finds its first Stack of each.
struct alignas(4 * TOGETHER) Turn {
    u32 stacks[TOGETHER];
};

// A warp owns only 16 of the tile's rows, and a pivot that none of them reaches cannot change them.
// This puts the other pivots first in the agenda, and returns how many turns they fill. The 16
// threads with one y share an agenda, and each of them places one pivot.
INLINE u32 plan_turns(const Pivot* staged, const u32* reached, Turn* agenda) {
    static_assert(STAGED == 16, "a thread for each staged pivot");
    // A warp has two values of y, and so two Stacks in each half of the tile.
    const u32 own_stacks = 0x30003 << 2 * warp(), slot = thread_x();
    const bool wanted = reached[slot] & own_stacks;
    const u32 slots = __ballot_sync(ALL, wanted) & 0xffff;
    const u32 before = __popc(slots & ((1 << slot) - 1));
    const u32 place = wanted ? before : __popc(slots) + slot - before;
    Turn& turn = agenda[place / TOGETHER];
    turn.stacks[place % TOGETHER] = address_of(&staged[slot].column[thread_y()]);
    __syncwarp();
    return (__popc(slots) + TOGETHER - 1) / TOGETHER;
}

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
    // instructions for two relaxations, because it has a minimum of three operands. Each `Pivot` is
    // given by the address of this thread's first Stack, which leaves one addition to find the rest.
    template <u32 N>
    INLINE void relax(const u32 (&stacks)[N]) {
        Stack to_pivot[N][2];
        Quad from_pivot[N][2];
        UNROLLED for (u32 k = 0; k < N; k++) {
            const Stack* column = at_address<Stack>(stacks[k]);
            const Quad* row = at_address<Quad>(stacks[k] + Pivot::stack_to_quad());
            UNROLLED for (u32 half = 0; half < 2; half++) {
                to_pivot[k][half] = column[half * (QUADS / 2)];
                from_pivot[k][half] = row[half * (QUADS / 2)];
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

    // Relaxes through the pivots `pick(0)` to `pick(count - 1)`, and returns how many of them this
    // warp had to apply. Pivot k's column is the k-th run of 32 Stacks in `columns`, and its row is
    // row k of `rows`. It ends with a barrier.
    template <typename Pick>
    INLINE u32 product(const Stack* columns, Place rows, u32 count, Pick pick) {
        __shared__ Pivot staged[STAGED];
        // For each staged pivot, a bit for each Stack that has a path to it.
        __shared__ u32 reached[STAGED];
        __shared__ Turn agendas[THREADS / 16][STAGED / TOGETHER];
        Turn* agenda = agendas[thread_y()];
        u32 applied = 0;
        ROLLED for (u32 first = 0; first < count; first += STAGED) {
            UNROLLED for (u32 pass = 0; pass < STAGED / WARPS; pass++) {
                // The last pivot fills any spare slots; using it twice changes nothing.
                const u32 slot = pass * WARPS + warp(), k = pick(min(first + slot, count - 1));
                const Stack column = columns[k * QUADS + lane()];
                const Quad row = rows.at(k, lane());
                staged[slot].column[lane()] = column;
                staged[slot].row[lane()] = row;
                const u32 stacks = __ballot_sync(ALL, first + slot < count && column.has_path());
                if (lane() == 0) reached[slot] = stacks;
            }
            __syncthreads();
            const u32 turns = plan_turns(staged, reached, agenda);
            const u32 end = address_of(agenda + turns);
            ROLLED for (u32 turn = address_of(agenda); turn != end; turn += sizeof(Turn)) {
                const Turn next = *at_address<Turn>(turn);
                relax(next.stacks);
            }
            applied += turns * TOGETHER;
            __syncthreads();
        }
        return applied;
    }

    INLINE u32 product(const Stack* columns, Place rows, u32 count) {
        return product(columns, rows, count, [](u32 k) { return k; });
    }
};
