"""The floor under every solver: the time to write the file with nothing to solve."""

import math
import mmap
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HUGE_PAGE = 2 << 20


def write_seconds(path: Path, size: int, direct: bool) -> float:
    """Through the page cache from one thread, or past it from two; infinite if that is refused."""
    chunk, threads = (HUGE_PAGE, 2) if direct else (256 << 10, 1)
    # A mapping of this size is aligned, so it can be one huge page.
    room = mmap.mmap(-1, HUGE_PAGE, flags=mmap.MAP_PRIVATE)
    room.madvise(mmap.MADV_HUGEPAGE)
    room.write(os.urandom(4096) * (HUGE_PAGE // 4096))
    block = memoryview(room)[:chunk]
    start = time.perf_counter()
    try:
        file = os.open(path, os.O_WRONLY | os.O_CREAT | (os.O_DIRECT if direct else 0), 0o666)
    except OSError:
        return math.inf
    os.posix_fallocate(file, 0, size + chunk)

    def write_share(thread: int) -> None:
        for offset in range(thread * chunk, size, threads * chunk):
            os.pwrite(file, block, offset)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(write_share, range(threads)))
    os.close(file)
    return time.perf_counter() - start
