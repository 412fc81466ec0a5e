// Into the matrix and out of it. Vertex v has row and column `position[v]`.
#pragma once

#include "tile.cuh"

// Block (x, y) sets tile (x, y) to "no path", with zeros on the diagonal.
KERNEL clear_matrix(Quad* matrix, u32 tiles) {
    const Place place(matrix, tiles, blockIdx.x, blockIdx.y);
    ROLLED for (u32 row = warp(); row < TILE; row += WARPS) {
        Quad cells = {};
        UNROLLED for (u32 c = 0; c < 4; c++) {
            const bool diagonal = blockIdx.x == blockIdx.y && 4 * lane() + c == row;
            cells.join(c, diagonal ? 0 : CAP);
        }
        place.at(row, lane()) = cells;
    }
}

struct Edge {
    u32 src, dst, weight;
};

// A thread an edge. The minimum keeps the lightest of repeated edges, and ignores a loop.
KERNEL add_edges(u32* matrix, u32 tiles, const u32* position, const Edge* edges, u32 count) {
    const u32 index = blockIdx.x * THREADS + threadIdx.x;
    if (index >= count) return;
    const Edge edge = edges[index];
    const u64 cell = (u64)position[edge.src] * tiles * TILE + position[edge.dst];
    u32* word = matrix + cell / CELLS_PER_WORD;
#ifndef PACKED
    atomicMin(word, edge.weight);
#else
    // There is no 16-bit atomic minimum. The first guess is that the word is untouched.
    const u32 shift = cell % CELLS_PER_WORD * CELL_BITS;
    for (u32 seen = splat(CAP); edge.weight < (seen >> shift & CELL_MASK);) {
        const u32 guess = seen;
        seen = atomicCAS(word, guess, (guess & ~(CELL_MASK << shift)) | edge.weight << shift);
        if (seen == guess) break;
    }
#endif
}

// Makes row y of `out` the distances from vertex `sources[y]`, as the output file has them.
KERNEL gather_rows(const Cell* matrix, u32 tiles, const u32* position, const u32* sources,
                   u32 vertices, u32* out) {
    const u32 target = blockIdx.x * THREADS + threadIdx.x;
    if (target >= vertices) return;
    const u32 cell = matrix[(u64)position[sources[blockIdx.y]] * tiles * TILE + position[target]];
    out[(u64)blockIdx.y * vertices + target] = cell == CAP ? NO_PATH : cell;
}
