"""Work that needs no input, done on other cores while the input is read."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from examiner.store.cache import Cache, Records
from examiner.store.settings import Settings

# A smaller input is read too soon to hide anything, and may need no compiled code at all.
_LEAST_INPUT_BYTES = 4_000_000


@contextmanager
def head_start(cache: Cache, sources: Sequence[Path], settings: Settings) -> Iterator[Callable[[], Records]]:
    """Gives a function that returns the intact records."""
    with ThreadPoolExecutor(2) as pool:
        records = pool.submit(dict if settings.full else cache.records)
        if settings.jobs > 1 and settings.scheduler is None and _size(sources) >= _LEAST_INPUT_BYTES:
            pool.submit(_start_numba)  # if it fails, it fails again where it is needed
        yield records.result


def _size(sources: Sequence[Path]) -> int:
    paths = (path for source in sources for path in (source.iterdir() if source.is_dir() else [source]))
    return sum(path.stat().st_size for path in paths if path.is_file())


def _start_numba() -> None:
    """Numba loads its registries, for half a second, before it will run even a cached kernel."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
