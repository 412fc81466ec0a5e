// The two widths of a distance. Everything else is written once, in terms of these few functions.
//
// A cell holds min(distance, CAP). Two caps add up without overflow, so a plain minimum keeps the
// cap, and no kernel needs a special case for "no path".
#pragma once

#define INLINE __device__ __forceinline__

typedef unsigned int u32;
typedef unsigned long long u64;

// Constants are enumerators, because NVRTC gives a `constexpr` variable a place in device memory.
enum : u32 { NO_PATH = (1u << 30) - 1 };

#ifndef PACKED

typedef u32 Cell;
enum : u32 { CAP = NO_PATH };

INLINE u32 splat(u32 cell) { return cell; }
INLINE u32 add_min(u32 best, u32 a, u32 b) { return min(best, a + b); }

#else

typedef unsigned short Cell;
enum : u32 { CAP = 0x7fff };

// A word with `cell` in each of its halves.
INLINE u32 splat(u32 cell) { return cell * 0x10001; }

// Two relaxations. ptxas fuses the pair into one VIADDMNMX.U16x2.
INLINE u32 add_min(u32 best, u32 a, u32 b) {
    asm("{ .reg .b32 sum; add.u16x2 sum, %1, %2; min.u16x2 %0, sum, %0; }"
        : "+r"(best)
        : "r"(a), "r"(b));
    return best;
}

#endif

enum : u32 { CELL_BITS = 8 * sizeof(Cell) };
enum : u32 { CELL_MASK = ~0u >> (32 - CELL_BITS) };
enum : u32 { CELLS_PER_WORD = 32 / CELL_BITS };
enum : u32 { QUAD_WORDS = 4 / CELLS_PER_WORD };

// Four cells side by side in a row: one vector load.
struct alignas(4 * sizeof(Cell)) Quad {
    u32 word[QUAD_WORDS];

    INLINE u32 cell(u32 i) const {
        return word[i / CELLS_PER_WORD] >> (i % CELLS_PER_WORD * CELL_BITS) & CELL_MASK;
    }

    // Sets a cell that is still zero.
    INLINE void join(u32 i, u32 cell) {
        word[i / CELLS_PER_WORD] |= cell << (i % CELLS_PER_WORD * CELL_BITS);
    }
};

// Four cells one above another in a column, each splatted, ready to be added to a Quad's words.
struct alignas(16) Stack {
    u32 word[4];

    // The cap is all ones, and no cell is above it.
    INLINE bool has_path() const { return (word[0] & word[1] & word[2] & word[3]) != splat(CAP); }
};
