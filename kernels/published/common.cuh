// What the published algorithms share. Their host code is in src/gpu/published/.
//
// Distances never exceed NO_PATH and weights are below it, so no sum of two overflows, and a
// plain minimum keeps "no path" as it is.
#pragma once

#define KERNEL extern "C" __global__ void

typedef unsigned int u32;
typedef unsigned long long u64;

// Enumerators, because NVRTC gives a `constexpr` variable a place in device memory.
enum : u32 { NO_PATH = (1u << 30) - 1 };
enum : u32 { WARP = 32 };
// Threads in every one-dimensional block.
enum : u32 { BLOCK = 256 };

// Compressed sparse rows: the edges that leave v are offsets[v] to offsets[v + 1] - 1.
// Every kernel takes this first.
struct Graph {
    const u32* offsets;
    const u32* origins;
    const u32* targets;
    const u32* weights;
    u32 vertices;
    u32 edges;
};

__device__ __forceinline__ u64 thread_index() { return (u64)blockIdx.x * blockDim.x + threadIdx.x; }

__device__ __forceinline__ u64 thread_count() { return (u64)gridDim.x * blockDim.x; }

// Tells the host to run another round. All threads of the block must call it: they pool their
// news, so that the flag takes one store a block.
__device__ __forceinline__ void report(bool progress, volatile u32* flag) {
    if (__syncthreads_or(progress) && threadIdx.x == 0) *flag = 1;
}
