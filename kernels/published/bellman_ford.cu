// Five ways to run one round of Bellman-Ford from one source, and a pass that finds parents.
// They differ in what a thread is given, and in whether it skips vertices that did not change:
//
//                      every vertex     changed vertices only
//     a vertex         bf_vertex        (Harish and Narayanan, in many_sources.cu)
//     many vertices    bf_stride        bf_stride_flag
//     an edge          bf_edge          bf_edge_flags
//
// The host repeats rounds until one lowers no distance, which takes at most V of them.
#include "rounds.cuh"

KERNEL bf_vertex(Graph graph, Search search) {
    if (thread_index() < graph.vertices) scatter(graph, search, thread_index());
}

// The grid is sized to the device, not to the graph.
KERNEL bf_stride(Graph graph, Search search) {
    for (u64 vertex = thread_index(); vertex < graph.vertices; vertex += thread_count())
        scatter(graph, search, vertex);
}

KERNEL bf_stride_flag(Graph graph, Search search) {
    for (u64 vertex = thread_index(); vertex < graph.vertices; vertex += thread_count())
        if (search.changed[vertex]) scatter(graph, search, vertex);
}

// Every thread has the same work, however uneven the degrees are.
KERNEL bf_edge(Graph graph, Search search) {
    u64 edge = thread_index();
    if (edge >= graph.edges) return;
    u32 distance = search.distance[graph.origins[edge]];
    if (distance != NO_PATH)
        atomicMin(&search.next[graph.targets[edge]], distance + graph.weights[edge]);
}

// Two flags a vertex: lowered in the last round, and lowered in this one. The host swaps them, so
// no `settle` is needed. Distances change in place; a thread that reads one too early does no
// harm, because that vertex is flagged for the next round.
KERNEL bf_edge_flags(Graph graph, Search search, const u32* before, volatile u32* now) {
    u64 edge = thread_index();
    bool lowered = false;
    if (edge < graph.edges && before[graph.origins[edge]]) {
        const volatile u32* distance = search.distance;
        u32 target = graph.targets[edge];
        u32 offer = distance[graph.origins[edge]] + graph.weights[edge];
        lowered = offer < atomicMin(&search.distance[target], offer);
        if (lowered) now[target] = 1;
    }
    report(lowered, search.progress);
}

enum : u32 { NO_PARENT = ~0u };

KERNEL clear_parents(Graph graph, Search, u32* parents) {
    if (thread_index() < graph.vertices) parents[thread_index()] = NO_PARENT;
}

// An edge whose weight is the difference of its ends' distances lies on a shortest path. Every
// edge of a zero-weight cycle is like that, so a zero-weight edge may only extend a chain that
// has already begun. The host repeats this until no vertex finds a parent.
KERNEL find_parents(Graph graph, Search search, u32* parents, u32 source) {
    u64 edge = thread_index();
    bool found = false;
    if (edge < graph.edges) {
        u32 from = graph.origins[edge], to = graph.targets[edge], weight = graph.weights[edge];
        const volatile u32* so_far = parents;
        bool tight = search.distance[to] < NO_PATH &&
                     search.distance[from] + weight == search.distance[to];
        if (tight && to != source && (weight > 0 || from == source || so_far[from] != NO_PARENT))
            found = atomicCAS(&parents[to], NO_PARENT, from) == NO_PARENT;
    }
    report(found, search.progress);
}
