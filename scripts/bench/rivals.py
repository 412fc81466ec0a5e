"""Time one library on a sample of sources, and compare its rows with hw3a's.

usage: rivals.py LIBRARY GRAPH DISTANCES REPEATS

Prints the time that all V sources would take. Building the library's graph is not timed, and
neither is turning its answer into rows.
"""

import os
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

NO_PATH = 2**30 - 1
SECONDS = 1.0
Edges = NDArray[np.int32]
Rows = NDArray[np.float64]
# The call that is timed, and what turns its result into rows.
Solver = tuple[Callable[[list[int]], Any], Callable[[Any], Rows]]


def scipy_solver(count: int, edges: Edges) -> Solver:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import shortest_path

    matrix = csr_array((edges[:, 2].astype(float), (edges[:, 0], edges[:, 1])), (count, count))
    return lambda sources: shortest_path(matrix, indices=sources), np.asarray


def networkit_solver(count: int, edges: Edges) -> Solver:
    import networkit

    networkit.setNumberOfThreads(len(os.sched_getaffinity(0)))
    graph = networkit.Graph(count, weighted=True, directed=True)
    for src, dst, weight in edges:
        graph.addEdge(src, dst, weight)

    def solve(sources: list[int]) -> object:
        return networkit.distance.SPSP(graph, sources).run()

    return solve, lambda result: np.asarray(result.getDistances())


def rustworkx_solver(count: int, edges: Edges) -> Solver:
    import rustworkx

    graph = rustworkx.PyDiGraph()
    graph.add_nodes_from(range(count))
    for part in np.array_split(edges, 100):
        graph.add_edges_from([(src, dst, float(weight)) for src, dst, weight in part.tolist()])

    def solve(sources: list[int]) -> object:
        return {s: rustworkx.dijkstra_shortest_path_lengths(graph, s, float) for s in sources}

    def rows(found: dict[int, dict[int, float]]) -> Rows:
        result = np.full((len(found), count), np.inf)
        for row, (source, lengths) in zip(result, found.items(), strict=True):
            row[[source, *lengths.keys()]] = [0, *lengths.values()]
        return result

    return solve, rows


SOLVERS = {"SciPy": scipy_solver, "NetworKit": networkit_solver, "rustworkx": rustworkx_solver}


def main(library: str, graph: str, distances: str, repeats: str) -> None:
    words = np.fromfile(graph, "<i4")
    count = int(words[0])
    solve, rows = SOLVERS[library](count, words[2:].reshape(-1, 3))
    random = np.random.default_rng(1)

    def timed(size: int) -> float:
        sources = random.choice(count, size, replace=False).tolist()
        start = time.perf_counter()
        result = solve(sources)
        seconds = time.perf_counter() - start
        for source, row in zip(sources, rows(result), strict=True):
            ours = np.fromfile(distances, "<i4", count, offset=4 * count * source)
            if not np.array_equal(ours, np.minimum(row, NO_PATH)):
                sys.exit(f"{library} and hw3a disagree on row {source} of {graph}")
        return seconds

    # A call has a fixed cost, which must not be scaled: only the slope between two sizes is.
    few = size = len(os.sched_getaffinity(0))
    base = min(timed(few) for _ in range(2))
    size *= 4
    while timed(size) - base < SECONDS / 2 and 4 * size <= count:
        size *= 4
    slopes = [(timed(size) - base) / (size - few) for _ in range(int(repeats))]
    print("sources:", size)
    print("seconds:", *(base + slope * (count - few) for slope in slopes))


if __name__ == "__main__":
    main(*sys.argv[1:])
