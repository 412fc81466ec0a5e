"""Compile every kernels/**/NAME.cu to the NAME.ptx beside it, with the pinned NVRTC.

example: "$(scripts/venv.sh cuda)/bin/python" scripts/build_ptx.py --check
"""

import argparse
import ctypes
import re
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# A kernel file may ask for more than the GTX 1080 has, with a line like `// needs sm_90, PTX 8.0`.
NEEDS = re.compile(r"^// needs sm_(\d+), PTX (\d+\.\d+)$", re.MULTILINE)
BASELINE = ("61", "7.8")


def load_nvrtc() -> ctypes.CDLL:
    folder = Path(sysconfig.get_path("purelib")) / "nvidia/cuda_nvrtc/lib"
    try:
        # NVRTC opens its built-ins by bare name, and finds them only if they are loaded already.
        ctypes.CDLL(str(folder / "libnvrtc-builtins.so.11.8"))
        return ctypes.CDLL(str(folder / "libnvrtc.so.11.2"))
    except OSError as error:
        sys.exit(f"cannot load the pinned NVRTC; run `make ptx`: {error}")


def fetch(nvrtc: ctypes.CDLL, program: ctypes.c_void_p, what: str) -> str:
    size = ctypes.c_size_t()
    nvrtc[f"nvrtcGet{what}Size"](program, ctypes.byref(size))
    text = ctypes.create_string_buffer(size.value)
    nvrtc[f"nvrtcGet{what}"](program, text)
    return text.value.decode()


def compile_to_ptx(nvrtc: ctypes.CDLL, source: Path) -> str:
    text = source.read_text(encoding="utf-8")
    needs = NEEDS.search(text)
    capability, version = needs.groups() if needs else BASELINE
    options = [f"-arch=compute_{capability}", "-std=c++17", f"-I{source.parent}"]
    program = ctypes.c_void_p()
    name = source.name.encode()
    if nvrtc.nvrtcCreateProgram(ctypes.byref(program), text.encode(), name, 0, None, None):
        sys.exit(f"NVRTC cannot take {source}")
    array = (ctypes.c_char_p * len(options))(*(option.encode() for option in options))
    failed = nvrtc.nvrtcCompileProgram(program, len(options), array)
    log = fetch(nvrtc, program, "ProgramLog")
    if failed or log.strip():
        sys.exit(f"{source.relative_to(ROOT)} does not compile cleanly:\n{log}")
    ptx = fetch(nvrtc, program, "PTX")
    nvrtc.nvrtcDestroyProgram(ctypes.byref(program))
    # Inline assembly may use instructions that are newer than this NVRTC.
    return re.sub(r"^\.version .*$", f".version {version}", ptx, count=1, flags=re.MULTILINE)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--check", action="store_true", help="write nothing; fail on stale PTX")
    check = parser.parse_args().check
    nvrtc = load_nvrtc()
    kernels = ROOT / "kernels"
    faults = [
        f"{ptx.relative_to(ROOT)} has no source"
        for ptx in kernels.rglob("*.ptx")
        if not ptx.with_suffix(".cu").exists()
    ]
    for source in sorted(kernels.rglob("*.cu")):
        target, ptx = source.with_suffix(".ptx"), compile_to_ptx(nvrtc, source)
        if target.exists() and target.read_text(encoding="utf-8") == ptx:
            continue
        if check:
            faults.append(f"{target.relative_to(ROOT)} is stale; run `make ptx`")
        else:
            target.write_text(ptx, encoding="utf-8")
            print(f"wrote {target.relative_to(ROOT)}")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
