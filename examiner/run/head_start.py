"""Work that needs no input, done on other cores while the input is read."""

import importlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from examiner.run.settings import Settings
from examiner.store.cache import Cache, Records

# A smaller input is read too soon to hide anything, and may need no compiled code at all.
_LEAST_INPUT_BYTES = 4_000_000


@contextmanager
def head_start(cache: Cache, sources: Sequence[Path], settings: Settings) -> Iterator[Callable[[], Records]]:
    """Gives a function that returns the intact records."""
    with ThreadPoolExecutor(2) as pool:
        records = pool.submit(dict if settings.full else cache.records)
        if settings.jobs > 1 and settings.scheduler is None and _size(sources) >= _LEAST_INPUT_BYTES:
            # If this fails, it fails again where it is needed.
            pool.submit(importlib.import_module, "examiner.radio.jit")
        yield records.result


def _size(sources: Sequence[Path]) -> int:
    paths = (path for source in sources for path in (source.iterdir() if source.is_dir() else [source]))
    return sum(path.stat().st_size for path in paths if path.is_file())
