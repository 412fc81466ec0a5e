// Five ways to run Floyd-Warshall, d[i][j] = min(d[i][j], d[i][k] + d[k][j]) for each pivot k,
// from a launch for every pivot to tiles in shared memory. `d` is `side` x `side`, row by row.
//
//            k       j
//        +---+-------+--+     Because d[k][k] = 0, pivot k cannot improve its own row or column.
//      k |   +------kj  |     Those are all that other threads read, so a kernel that stores
//        |   |       :  |     only improvements can update the matrix in place.
//      i |  ik......ij  |
//        +--------------+
#include "common.cuh"

KERNEL clear_matrix(Graph, u32* d, u64 side) {
    for (u64 cell = thread_index(); cell < side * side; cell += thread_count())
        d[cell] = cell % (side + 1) == 0 ? 0 : NO_PATH;
}

KERNEL place_edges(Graph graph, u32* d, u64 side) {
    u64 edge = thread_index();
    if (edge < graph.edges)
        atomicMin(&d[graph.origins[edge] * side + graph.targets[edge]], graph.weights[edge]);
}

// A thread a cell, grid-stride and branch-free. It stores every cell, even those that others are
// reading. The value is the same, but only `volatile` makes such a meeting defined.
KERNEL fw_cell(Graph, volatile u32* d, u64 side, u32 k) {
    for (u64 cell = thread_index(); cell < side * side; cell += thread_count()) {
        u64 i = cell / side, j = cell % side;
        d[cell] = min(d[cell], d[i * side + k] + d[k * side + j]);
    }
}

__device__ __forceinline__ void improve(u32& cell, u32 offer) {
    if (offer < cell) cell = offer;
}

// A thread a cell, and a block a piece of row i, so that one load of d[i][k] serves them all.
KERNEL fw_cell_shared(Graph, u32* d, u64 side, u32 k) {
    __shared__ u32 to_pivot;
    u64 i = blockIdx.x, j = blockIdx.y * BLOCK + threadIdx.x;
    if (threadIdx.x == 0) to_pivot = d[i * side + k];
    __syncthreads();
    if (j < side) improve(d[i * side + j], to_pivot + d[k * side + j]);
}

// A thread a row. A warp walks down 32 rows side by side, so none of its accesses coalesce.
KERNEL fw_row(Graph, u32* d, u64 side, u32 k) {
    u64 i = thread_index();
    if (i >= side) return;
    u32 to_pivot = d[i * side + k];
    for (u64 j = 0; j < side; j++) improve(d[i * side + j], to_pivot + d[k * side + j]);
}

// The tiled kernels take TILE pivots a round, in three launches. A block is a tile and a thread
// is a cell. Tile (I, J) needs tiles (I, round) and (round, J), so the order must be:
//
//     3 2 3 3
//     2 1 2 2     1: the pivot tile, on a grid of 1
//     3 2 3 3     2: its row and column, on a grid of tiles x 2
//     3 2 3 3     3: the rest, on a grid of tiles x tiles
enum : u32 { TILE = 32 };
// Keeps the compiler from using more registers than a block of this size may have.
#define TILE_KERNEL KERNEL __launch_bounds__(TILE * TILE)

struct Tile {
    u32 row, column;
    // False for a block whose tile belongs to an earlier phase.
    bool due;
};

__device__ __forceinline__ Tile own_tile(u32 round, u32 phase) {
    if (phase == 1) return {round, round, true};
    if (phase == 2 && blockIdx.y == 0) return {round, blockIdx.x, blockIdx.x != round};
    if (phase == 2) return {blockIdx.x, round, blockIdx.x != round};
    return {blockIdx.y, blockIdx.x, blockIdx.y != round && blockIdx.x != round};
}

TILE_KERNEL fw_tiled_global(Graph, u32* d, u64 side, u32 round, u32 phase) {
    Tile tile = own_tile(round, phase);
    if (!tile.due) return;
    u64 i = tile.row * TILE + threadIdx.y, j = tile.column * TILE + threadIdx.x;
    for (u32 k = round * TILE; k < (round + 1) * TILE; k++) {
        improve(d[i * side + j], d[i * side + k] + d[k * side + j]);
        // In phases 1 and 2 the tile is one of its own inputs.
        if (phase != 3) __syncthreads();
    }
}

TILE_KERNEL fw_tiled_shared(Graph, u32* d, u64 side, u32 round, u32 phase) {
    __shared__ u32 to_pivots[TILE][TILE], from_pivots[TILE][TILE];
    Tile tile = own_tile(round, phase);
    if (!tile.due) return;
    u32 y = threadIdx.y, x = threadIdx.x;
    u64 i = tile.row * TILE + y, j = tile.column * TILE + x;
    u32 best = d[i * side + j];
    to_pivots[y][x] = d[i * side + round * TILE + x];
    from_pivots[y][x] = d[(round * TILE + y) * side + j];
    __syncthreads();

    if (phase == 1) {
        for (u32 k = 0; k < TILE; k++) {
            u32 offer = to_pivots[y][k] + from_pivots[k][x];
            if (offer < best) best = to_pivots[y][x] = from_pivots[y][x] = offer;
            __syncthreads();
        }
    } else {
        // The pivot tile now holds whole paths among the pivots, so one pass over the old values
        // is enough, even in phase 2.
        for (u32 k = 0; k < TILE; k++) best = min(best, to_pivots[y][k] + from_pivots[k][x]);
    }
    d[i * side + j] = best;
}
