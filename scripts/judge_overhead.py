#!/usr/bin/env python3
"""Measures what the judge adds to a case, on graphs so small that comparing takes no time.

Example:
    make && scripts/judge_overhead.py
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RELEASE = Path(__file__).resolve().parent.parent / "target" / "release"
CASES = 100
ROUNDS = 5
TARGET_MS = 20


def timed(command: list[str], folder: Path) -> float:
    """The wall time of `command`, in milliseconds."""
    environment = {**os.environ, "JUDGE_CACHE": str(folder / "cache")}
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)
    return 1000 * (time.perf_counter() - start)


def measure(programs: Path, flags: list[str], folder: Path) -> tuple[float, float, float]:
    """Milliseconds a case: the solver alone, as the judge reports it, and with all judging."""
    solver = str(programs / "hw3a")
    judge = [str(programs / "judge"), "run", "--bin", solver, "--suite", "suite.toml"]
    judge += ["--time-limit", "10", "--json", "report.json", *flags]
    one_case = timed([*judge, "-i", "c0"], folder)
    all_cases = timed(judge, folder)
    cases = json.loads((folder / "report.json").read_text())["cases"]
    graph = str(next(folder.glob("cache/*/*.graph")))
    alone = statistics.mean(timed([solver, graph, f"{n}.out"], folder) for n in range(CASES))
    for output in folder.glob("*.out"):
        output.unlink()
    reported = 1000 * statistics.mean(case["seconds"] for case in cases)
    return alone, reported, (all_cases - one_case) / (CASES - 1)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "--programs", type=Path, default=RELEASE, help="the folder that holds judge and hw3a"
    )
    args, judge_flags = parser.parse_known_args()
    programs = args.programs.resolve()
    if not all((programs / name).is_file() for name in ("judge", "hw3a")):
        parser.error(f"{programs} lacks judge or hw3a; run `make` first")

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases = (f"[[case]]\nname = 'c{n}'\nfamily = 'ring'\nvertices = 4\n" for n in range(CASES))
        (folder / "suite.toml").write_text("version = 1\n" + "".join(cases))
        measure(programs, judge_flags, folder)  # fills the cache
        rounds = [measure(programs, judge_flags, folder) for _ in range(ROUNDS)]
    alone, reported, judged = (statistics.median(column) for column in zip(*rounds, strict=True))
    print(f"median of {ROUNDS} rounds of {CASES} cases; load average {os.getloadavg()[0]:.1f}")
    print(f"the solver alone         {alone:6.2f} ms")
    print(f"as the judge reports it  {reported:6.2f} ms")
    print(f"a whole judged case      {judged:6.2f} ms")
    print(f"added by the judge       {judged - alone:6.2f} ms (target: under {TARGET_MS})")
    return int(judged - alone >= TARGET_MS)


if __name__ == "__main__":
    sys.exit(main())
