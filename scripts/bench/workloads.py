"""The benchmark graphs. A name with no recipe for `hw3-graph generate` is made by shapes.py."""

# The ladder of the plot has the course's density: about V / 340 edges a vertex.
LADDER = {f"ladder-{v}": v for v in (2000, 4000, 8000, 16000, 32000, 45000)}

RECIPES = {
    "metric-4k": "complete -v 4000 -w 500..999",
    "dense-5k": "uniform -v 5000 -e 10723117",
    "sparse-11k": "uniform -v 11000 -e 505586",
    "sparse-20k": "uniform -v 20000 -e 264275",
    "sparse-30k": "uniform -v 30000 -e 3907489",
    "sparse-45k": "uniform -v 45000 -e 6000000",
    "grid-10k": "grid -v 10000 -e 39600 -w 1..999",
    "ring-10k": "ring -v 10000 -w 1..999",
    "power-law": "power-law -v 10000 -e 160000",
    "components": "components -v 10000 -e 200000",
    "all-zero": "uniform -v 8000 -e 400000 -w 0..0",
    "all-equal": "uniform -v 8000 -e 400000 -w 7..7",
    "dense-equal": "uniform -v 3000 -e 2000000 -w 1..1",
    "heavy": "uniform -v 8000 -e 400000 -w 0..10000000",
    "degree-3": "uniform -v 10000 -e 30000",
    "roads": "grid -v 10000 -e 25000 -w 1..999",
} | {name: f"uniform -v {v} -e {max(8 * v, v * v // 340)}" for name, v in LADDER.items()}

SHAPES = ["star", "dag", "geometric", "cluster-tail", "cube", "band"]

# These have the V and E of rungs of the course's ladder.
CONTEST = ["sparse-11k", "sparse-20k", "sparse-30k"]
SPARSE = ["sparse-45k", "sparse-11k", "grid-10k", "ring-10k", "dense-5k"]
PARENTS = [*CONTEST, "grid-10k", "ring-10k", "dense-5k", "metric-4k"]
ALL = [name for name in RECIPES if name not in LADDER] + SHAPES
