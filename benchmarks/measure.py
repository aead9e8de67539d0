"""Timing a whole command, with the peak memory of all its processes."""

import contextlib
import subprocess
import sys
import time
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_gb: float

    def __str__(self) -> str:
        return f"{self.wall_s:.2f} s ({self.cpu_s:.2f} s of CPU), {self.peak_gb:.2f} GB"


def measure(*arguments: object, allowed: tuple[int, ...] = (0,)) -> Cost:
    """Run `python ARGUMENTS`, sampling the resident memory of it and its children."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    watched = psutil.Process(process.pid)
    peak_bytes, cpu_s = 0, 0.0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [watched, *watched.children(recursive=True)]
            peak_bytes = max(peak_bytes, sum(member.memory_info().rss for member in family))
            cpu_s = max(cpu_s, sum(sum(member.cpu_times()[:4]) for member in family))
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(0.05)
    if process.returncode not in allowed:
        raise RuntimeError(f"{arguments} exited with {process.returncode}")
    return Cost(time.perf_counter() - start, cpu_s, peak_bytes / 1e9)


def examiner(*arguments: object, allowed: tuple[int, ...] = (0,)) -> Cost:
    return measure("-m", "examiner", *arguments, allowed=allowed)


def verdict(claim: str, holds: bool) -> bool:
    print(f"{'met' if holds else 'MISSED'}: {claim}")
    return holds
