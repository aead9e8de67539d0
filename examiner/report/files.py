"""Writes reports atomically, each with a mark by which a later run knows it and its content."""

import contextlib
import hashlib
import os
import re
from pathlib import Path

SUMMARY = "summary.pdf"
INDEX = "index.html"
NETWORKS = "networks"
_PART = ".examiner-part"
_TAIL_BYTES = 65_536  # a PDF has its identifier just before its last, short table


def mark(name: str, digest: str) -> str:
    """It includes the file's name, so that a copy under another name is the user's own."""
    return f"examiner-{hashlib.sha256(name.casefold().encode()).hexdigest()[:16]}-{digest}"


def marked_digest(out: Path, name: str) -> str | None:
    """The digest in a whole report that was written under this name, or None for anything else."""
    try:
        with (out / name).open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
            tail = file.read()
    except OSError:
        return None
    found = re.search(mark(name, "([0-9a-f]+)").encode(), tail)
    return found[1].decode() if found and tail.rstrip().endswith((b"%%EOF", b"-->")) else None


def reports_in(out: Path) -> list[str]:
    """The files in a folder of results that carry the mark of a report."""
    names = [SUMMARY, INDEX, *(f"{NETWORKS}/{path.name}" for path in sorted(out.glob(f"{NETWORKS}/*.pdf")))]
    return [name for name in names if marked_digest(out, name)]


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f".{path.name}{_PART}")
    try:
        with part.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)


def remove_parts(out: Path) -> None:
    """Clears what a killed run left half written."""
    for pattern in (f".{SUMMARY}", f".{INDEX}", f"{NETWORKS}/.*.pdf"):
        for path in out.glob(pattern + _PART):
            with contextlib.suppress(OSError):
                path.unlink()
