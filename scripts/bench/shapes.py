"""Graphs that are awkward for the choice of engine.

usage: shapes.py NAME OUT
"""

import sys

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Edges = tuple[Ints, Ints, Ints]
random = np.random.default_rng(7)


def one_way(src: Ints, dst: Ints, lightest: int = 1) -> Edges:
    return src, dst, random.integers(lightest, 1000, len(src))


def two_way(a: Ints, b: Ints) -> Edges:
    return one_way(np.r_[a, b], np.r_[b, a])


def all_pairs(count: int) -> tuple[Ints, Ints]:
    src, dst = np.nonzero(~np.eye(count, dtype=bool))
    return src, dst


def star() -> Edges:
    leaves = np.arange(1, 10_000)
    return two_way(np.zeros_like(leaves), leaves)


def dag() -> Edges:
    ends = np.sort(random.integers(0, 10_000, (2, 400_000)), axis=0)
    return one_way(ends[0], ends[1])


def geometric() -> Edges:
    """Complete, on points in a square. Rounding up keeps the triangle inequality."""
    points = random.random(2500) * 700 + random.random(2500) * 700j
    src, dst = all_pairs(len(points))
    return src, dst, np.ceil(abs(points[src] - points[dst])).astype(np.int64)


def cluster_tail() -> Edges:
    """A complete graph in which every edge is needed, and a long path that hangs from it."""
    tail = np.arange(1499, 7999)
    parts = one_way(*all_pairs(1500), lightest=500), two_way(tail, tail + 1)
    src, dst, weight = np.concatenate(parts, axis=1)
    return src, dst, weight


def cube() -> Edges:
    """A grid in three dimensions: many hops, yet costly to eliminate."""
    ids = np.arange(20**3).reshape(20, 20, 20)
    lower = np.concatenate([ids.swapaxes(0, axis)[:-1] for axis in range(3)], axis=None)
    upper = np.concatenate([ids.swapaxes(0, axis)[1:] for axis in range(3)], axis=None)
    return two_way(lower, upper)


def band() -> Edges:
    """A ring in which each vertex knows its next 20: many hops, and no vertex of low degree."""
    src = np.repeat(np.arange(8000), 20)
    return two_way(src, (src + np.tile(np.arange(1, 21), 8000)) % 8000)


def main(name: str, path: str) -> None:
    shapes = {f.__name__: f for f in (star, dag, geometric, cluster_tail, cube, band)}
    src, dst, weight = shapes[name.replace("-", "_")]()
    # Neither the ids nor the order of the edges may give the structure away.
    ids = random.permutation(int(max(src.max(), dst.max())) + 1)
    edges = random.permutation(np.column_stack([ids[src], ids[dst], weight]))
    np.r_[len(ids), len(edges), edges.ravel()].astype("<i4").tofile(path)


if __name__ == "__main__":
    main(*sys.argv[1:])
