"""Report what ptxas makes of the shipped PTX: registers, spills, occupancy and inner loops.

These are counts, not timings.

example: "$(scripts/venv.sh sass --no-deps)/bin/python" scripts/sass_report.py --check
"""

import argparse
import re
import subprocess
import sys
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = Path(sysconfig.get_path("purelib"))
PTXAS = PACKAGES / "nvidia/cuda_nvcc/bin/ptxas"
NVDISASM = PACKAGES / "triton/backends/nvidia/bin/nvdisasm"
DOCS = ROOT / "docs/gpu.md"

THREADS = 256
# Bytes of shared memory on a multiprocessor, and what the system takes of them for each block.
# All three have 65536 registers, given to a thread in eights, and hold 2048 threads.
SHARED = {61: (96 << 10, 0), 80: (164 << 10, 1024), 90: (228 << 10, 1024)}
# The most instructions that phase 3 may spend on a relaxation.
BOUNDS = {("blocked", 61): 1.65, ("blocked", 80): 2.15, ("blocked", 90): 1.15, ("packed", 90): 0.6}
PHASES = ("phase1_pivot", "phase2_cross", "phase3_rest")
HEADER = (
    "| PTX | target | kernel | registers | spilled bytes | shared bytes | blocks an SM "
    "| occupancy | inner loop | with staging |\n|---|---|---|--:|--:|--:|--:|--:|--:|--:|"
)


@dataclass
class Kernel:
    module: str
    target: int
    name: str
    registers: int
    spilled: int
    shared: int
    # Instructions per relaxation: in the innermost loop, and with the loop that stages its pivots.
    inner: float
    staged: float | None

    def blocks(self) -> int:
        capacity, reserved = SHARED[self.target]
        by_registers = 65536 // (THREADS * -(-self.registers // 8) * 8)
        return min(by_registers, capacity // (self.shared + reserved), 2048 // THREADS)

    def row(self) -> str:
        occupancy = f"{self.blocks() * THREADS / 2048:.0%}"
        cells = [self.module, f"sm_{self.target}", f"`{self.name}`", self.registers, self.spilled]
        cells += [self.shared, self.blocks(), occupancy, f"{self.inner:.3f}"]
        cells += [f"{self.staged:.3f}" if self.staged else ""]
        return "| " + " | ".join(map(str, cells)) + " |"

    def faults(self) -> list[str]:
        bound = BOUNDS[self.module, self.target]
        checks = {
            "spills": self.spilled > 0,
            "fits fewer than two blocks on a multiprocessor": self.blocks() < 2,
            f"takes {self.inner:.3f} instructions a relaxation, over {bound}": self.inner > bound,
        }
        where = f"{self.name} of {self.module}.ptx on sm_{self.target}"
        return [f"{where} {fault}" for fault, found in checks.items() if found]


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return done.stdout + done.stderr


def loops(sass: str) -> list[list[str]]:
    """The instructions of each loop, from a label to a branch back to it; shortest first."""
    instructions: list[str] = []
    labels: dict[str, int] = {}
    found = []
    for line in sass.splitlines():
        if label := re.match(r"(\.L\w+):", line):
            labels[label[1]] = len(instructions)
        elif instruction := re.match(r"\s+/\*[0-9a-f]{4,}\*/\s+\{?\s*(?:@\S+ )?(\S.*)", line):
            instructions.append(instruction[1])
            branch = re.match(r"BRA.*`\((\.L\w+)\)", instruction[1])
            if branch and branch[1] in labels:
                found.append(instructions[labels[branch[1]] :])
    return sorted(found, key=len)


def relaxations(loop: list[str]) -> int:
    """Each minimum taken is one. Some instructions take two: of three operands, or two halves."""
    minima = [text.split()[0] for text in loop if "MNMX" in text.split()[0]]
    return sum(2 if re.match(r"VMNMX|VIMNMX3|.*16x2", opcode) else 1 for opcode in minima)


def measure(module: str, target: int, name: str, log: str, sass: str) -> Kernel:
    usage = log.split(f"Compiling entry function '{name}'")[1].split("Compiling entry")[0]

    def number(unit: str) -> int:
        return sum(map(int, re.findall(rf"(\d+) {unit}", usage)))

    code = sass.split(f"\n.text.{name}:")[1].split(".section")[0]
    inner, *outer = [loop for loop in loops(code) if relaxations(loop) >= 64]
    staged = None
    if name != "phase1_pivot":
        # 16 staged pivots, for each of a thread's 64 cells.
        passes = 16 * 64 / relaxations(inner)
        staged = (len(outer[0]) + (passes - 1) * len(inner)) / (16 * 64)
    # An array that leaves the registers shows as a stack frame, and is as bad as a spill.
    spilled = max(number("bytes spill"), number("bytes stack frame"))
    registers, shared = number("registers"), number("bytes smem")
    per_relaxation = len(inner) / relaxations(inner)
    return Kernel(module, target, name, registers, spilled, shared, per_relaxation, staged)


def assemble(ptx: Path, target: int, cubin: Path) -> str:
    return run(PTXAS, "--verbose", "--warning-as-error", f"-arch=sm_{target}", ptx, "-o", cubin)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="fail if phase 3 is past its bounds, ptxas rejects any PTX, or docs/gpu.md is stale",
    )
    check = parser.parse_args().check
    kernels = []
    with tempfile.TemporaryDirectory() as folder:
        cubin = Path(folder) / "kernels.cubin"
        for module, target in BOUNDS:
            log = assemble(ROOT / f"kernels/{module}.ptx", target, cubin)
            sass = run(NVDISASM, "--print-code", cubin)
            kernels += [measure(module, target, name, log, sass) for name in PHASES]
        if check:
            for ptx in sorted(ROOT.glob("kernels/*/*.ptx")):
                for target in SHARED:
                    assemble(ptx, target, cubin)
    table = "\n".join([HEADER, *(kernel.row() for kernel in kernels)])
    print(table)
    if check:
        faults = [fault for k in kernels if k.name == "phase3_rest" for fault in k.faults()]
        if table not in DOCS.read_text(encoding="utf-8"):
            faults.append("the table in docs/gpu.md is not the one above")
        sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
