// A search in rounds, shared by Bellman-Ford, Harish and Narayanan, and Okuyama.
//
//   distance --scatter along edges, with atomicMin--> next --settle--> distance, changed
//
// The end of a launch is the only barrier between blocks, so each round is two kernels.
// `lanes` sources are searched at once, interleaved: vertex v of search s is at v * lanes + s.
#pragma once

#include "common.cuh"

struct Search {
    u32* distance;
    u32* next;
    // Whether the last round lowered the distance. If not, scattering it again is useless.
    u32* changed;
    u32* progress;
    u32 lanes;
};

KERNEL start(Graph graph, Search search, u32 first_source) {
    u64 i = thread_index();
    if (i >= (u64)graph.vertices * search.lanes) return;
    bool is_source = i / search.lanes == first_source + i % search.lanes;
    search.distance[i] = search.next[i] = is_source ? 0 : NO_PATH;
    search.changed[i] = is_source;
}

KERNEL settle(Graph graph, Search search) {
    u64 i = thread_index();
    bool lowered = false;
    if (i < (u64)graph.vertices * search.lanes) {
        lowered = search.next[i] < search.distance[i];
        if (lowered) search.distance[i] = search.next[i];
        search.changed[i] = lowered;
    }
    report(lowered, search.progress);
}

// Offers each neighbour of `vertex` the path through it, in a search from one source.
__device__ __forceinline__ void scatter(Graph graph, Search search, u32 vertex) {
    u32 distance = search.distance[vertex];
    if (distance == NO_PATH) return;
    for (u32 edge = graph.offsets[vertex], end = graph.offsets[vertex + 1]; edge < end; edge++)
        atomicMin(&search.next[graph.targets[edge]], distance + graph.weights[edge]);
}
