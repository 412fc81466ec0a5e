"""Print, as Markdown, what the stand-in driver counts for each GPU algorithm.

Every answer is compared with the CPU's. These are counts, not times.

example: make hw3b hw3-graph sim-driver && python3 scripts/published_counts.py
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FAMILIES = {"random": "uniform", "power-law": "power-law", "ring": "ring", "complete": "complete"}
ALL_PAIRS = [
    "blocked",
    "fw-cell",
    "fw-cell-shared",
    "fw-row",
    "fw-tiled-global",
    "fw-tiled-shared",
    "dijkstra",
    "harish-narayanan",
    "okuyama",
]
ONE_SOURCE = ["bf-vertex", "bf-stride", "bf-stride-flag", "bf-edge", "bf-edge-flags"]
PARENT_PASS = {"clear_parents", "find_parents"}
FIELDS = ["launches", "instructions", "global_transactions"]

Kernels = dict[str, dict[str, int]]


def on_both_devices(command: list[str], algorithm: str, folder: Path) -> Kernels:
    """Run a command that writes `out`, and return the GPU's counts for each kernel."""
    subprocess.run([*command, "--device", "cpu"], cwd=folder, check=True)
    expected = (folder / "out").read_bytes()
    (folder / "out").unlink()
    stand_in = {"LD_LIBRARY_PATH": str(ROOT / "target/sim"), "CUDA_SIM_REPORT": "report"}
    on_gpu = [*command, "--device", "cuda", "--algorithm", algorithm]
    subprocess.run(on_gpu, cwd=folder, env=os.environ | stand_in, check=True)
    if (folder / "out").read_bytes() != expected:
        sys.exit(f"{algorithm} disagrees with the CPU")
    kernels: Kernels = json.loads((folder / "report").read_text(encoding="utf-8"))["kernels"]
    return kernels


def rounded(count: int) -> str:
    for unit, size in (("M", 10**6), ("k", 10**3)):
        if count >= size:
            return f"{count / size:.{int(count < 10 * size)}f}{unit}"
    return str(count)


def cell(kernels: Kernels, names: Iterable[str]) -> str:
    chosen = [kernels[name] for name in names]
    return " / ".join(rounded(sum(counts[field] for counts in chosen)) for field in FIELDS)


def column(family: str, vertices: int, folder: Path) -> dict[str, str]:
    hw3b, hw3_graph = str(ROOT / "hw3b"), str(ROOT / "hw3-graph")
    recipe = [family, "in", "--vertices", str(vertices), "--weights", "1..999"]
    subprocess.run([hw3_graph, "generate", *recipe], cwd=folder, check=True)
    # In a power-law graph a vertex may have no edge, so the search starts where the first one does.
    source = int.from_bytes((folder / "in").read_bytes()[8:12], "little")
    cells = {}
    for name in ALL_PAIRS:
        kernels = on_both_devices([hw3b, "in", "out"], name, folder)
        cells[f"`{name}`"] = cell(kernels, kernels)
    for name in ONE_SOURCE:
        search = [hw3_graph, "sssp", "in", str(source), "--distances", "out"]
        kernels = on_both_devices(search, name, folder)
        cells[f"`{name}`"] = cell(kernels, kernels.keys() - PARENT_PASS)
    return cells | {"parent pass": cell(kernels, PARENT_PASS)}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--vertices", type=int, default=256, help="V of each graph (default: 256)")
    vertices = parser.parse_args().vertices
    for needed in ("hw3b", "hw3-graph", "target/sim/libcuda.so"):
        if not (ROOT / needed).exists():
            sys.exit(f"there is no {needed}; run `make hw3b hw3-graph sim-driver`")
    with tempfile.TemporaryDirectory() as folder:
        columns = [column(family, vertices, Path(folder)) for family in FAMILIES.values()]
    print("| launches / instructions / transactions |", " | ".join(FAMILIES), "|")
    print("|---" * (1 + len(columns)) + "|")
    for name in columns[0]:
        print("|", name, "|", " | ".join(cells[name] for cells in columns), "|")


if __name__ == "__main__":
    main()
