"""Files that are whole or absent: each is written aside, and then takes its name."""

import contextlib
import shutil
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

_WAITS_S = (0.05, 0.2, 1.0)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Where to write. The old file is never written into, since it may be a link to a published one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    aside = path.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        yield aside
        rename(aside, path)
    except BaseException:
        with contextlib.suppress(OSError):
            aside.unlink()
        raise


@contextlib.contextmanager
def folder_aside(parent: Path) -> Iterator[Path]:
    """A temporary folder. On Windows, `tempfile` tries again without end where it may not write."""
    folder = parent / f".examiner-{uuid.uuid4().hex[:8]}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def write_whole(path: Path, content: bytes) -> None:
    with replacing(path) as aside:
        aside.write_bytes(content)


def rename(source: Path, target: Path) -> None:
    """Replace the target. On Windows a virus scanner may hold a new file for a moment."""
    for wait_s in _WAITS_S:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(wait_s)
    source.replace(target)
