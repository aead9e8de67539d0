"""The cores of this machine, and work shared among them."""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def local_cores() -> int:
    """The cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def in_parallel(function: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """As `map`, on threads, with few results held at a time."""
    waiting = iter(items)
    with ThreadPoolExecutor(threads) as pool:
        while batch := list(itertools.islice(waiting, 8 * threads)):
            yield from pool.map(function, batch)
