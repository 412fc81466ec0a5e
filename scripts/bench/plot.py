"""Draw time against V.

usage: plot.py OUT.svg JSON        where JSON is {label: [[V, seconds], ...]}
"""

import json
import sys

import matplotlib
from matplotlib.figure import Figure


def main(path: str, text: str) -> None:
    curves: dict[str, list[list[float]]] = json.loads(text)
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "apsp"})
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for label, points in curves.items():
        axes.loglog(*zip(*points, strict=True), marker="o", label=label)
    axes.axhline(30, color="grey", linestyle=":", label="the assignment's 30 s")
    sizes = sorted({point[0] for points in curves.values() for point in points})
    axes.set_xticks(sizes, [f"{size / 1000:g}k" for size in sizes])
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.set(xlabel="V", ylabel="seconds")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main(*sys.argv[1:])
