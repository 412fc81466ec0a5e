#!/usr/bin/env python3
"""Times the course's commands for a class of the usual size, and for ten times that.

Every student hands in a different program that compiles at once and meets three tiny cases, so
little but the judge's own work is timed. Times are CPU time, which other load hardly changes.
Fails if the cost of a student has more than doubled.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOLVER = ROOT / "tests/course/fixtures/solver.c"
SUITE = """version = 1
case = [
  { name = "h1", family = "uniform", vertices = 17, hidden = true, t_seq = 0 },
  { name = "h2", family = "ring", vertices = 43, hidden = true, t_seq = 0 },
  { name = "h3", family = "grid", vertices = 64, hidden = true, t_seq = 0 },
]
"""
GROWTH = 10


@dataclass
class Cost:
    seconds: float
    mebibytes: float


def measure(judge: Path, folder: Path, *arguments: str) -> Cost:
    """Runs the judge in `folder`. The memory is that of its largest process."""
    settings = {"JUDGE_COURSE": str(folder / "course"), "JUDGE_CACHE": str(folder / "cache")}
    with tempfile.TemporaryFile("w+") as log:
        child = subprocess.Popen(
            [judge, *arguments], cwd=folder, env=os.environ | settings, stdout=log, stderr=log
        )
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            log.seek(0)
            sys.exit(f"judge {' '.join(arguments)} failed:\n{log.read()}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def run_term(judge: Path, folder: Path, students: int) -> dict[str, Cost]:
    (folder / "suite.toml").write_text(SUITE)
    logins = [f"s{number:05}" for number in range(students)]
    (folder / "class.csv").write_text("student,points\n" + "".join(f"{s},9\n" for s in logins))
    for course in ("course", "dropped"):
        measure(judge, folder, "init", course, "--suite", "suite.toml")
    for login in logins:
        work = folder / "class" / login
        work.mkdir(parents=True)
        (work / "Makefile").write_text("hw3a: hw3a.c\n")
        (work / "hw3a.c").write_text(f"// {login}\n{SOLVER.read_text()}")
        measure(judge, folder, "submit", "--course", "dropped", "-C", str(work))

    steps = {
        "collect the drop folder": ["show", "--course", "dropped"],
        "roster": ["roster", "class.csv"],
        "grade": ["grade", "class"],
        "grade, with nothing new": ["grade", "class"],
        "demo points": ["demo", "--csv", "class.csv", "--reason", "demo"],
        "scoreboard": ["scoreboard"],
        "export": ["export", "-o", "grades.csv"],
    }
    costs = {name: measure(judge, folder, *arguments) for name, arguments in steps.items()}
    with (folder / "grades.csv").open(newline="") as grades:
        if [row["total"] for row in csv.DictReader(grades)] != ["39"] * students:
            sys.exit("the grades are wrong")
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Example: scripts/class_scaling.py --students 100"
    )
    parser.add_argument("--students", type=int, default=50, help="the usual size (default: 50)")
    parser.add_argument("--judge", type=Path, default=ROOT / "target/release/judge")
    options = parser.parse_args()

    sizes = [options.students, GROWTH * options.students]
    terms = []
    for students in sizes:
        with tempfile.TemporaryDirectory() as folder:
            terms.append(run_term(options.judge.resolve(), Path(folder), students))

    print(f"| step | {sizes[0]} students | {sizes[1]} students | growth in CPU time |")
    print("|---|--:|--:|--:|")
    growths = {step: terms[1][step].seconds / terms[0][step].seconds for step in terms[0]}
    for step, growth in growths.items():
        cells = [f"{term[step].seconds:.3f} s, {term[step].mebibytes:.0f} MiB" for term in terms]
        print(f"| {step} | {' | '.join(cells)} | {growth:.1f}x |")
    if too_steep := [step for step, growth in growths.items() if growth > 2 * GROWTH]:
        sys.exit(f"more than linear: {', '.join(too_steep)}")


if __name__ == "__main__":
    main()
