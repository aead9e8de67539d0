"""Files that show when they are damaged."""

import contextlib
import hashlib
import json
import shutil
from pathlib import Path
from typing import Any

from examiner.export.whole_files import write_whole

_DIGITS = 32


def content_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGITS]


def file_digest(path: Path) -> str | None:
    """None for a file that cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:_DIGITS]
    except OSError:
        return None


def seal(content: bytes) -> bytes:
    """The content behind a line that holds its digest."""
    return content_digest(content).encode() + b"\n" + content


def read_sealed(path: Path) -> bytes | None:
    """None for a file that is absent or damaged."""
    try:
        digest, _, content = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    return content if content_digest(content).encode() == digest else None


def write_document(path: Path, document: Any) -> None:
    write_whole(path, seal(json.dumps(document).encode()))


def read_document(path: Path) -> Any:
    content = read_sealed(path)
    return None if content is None else json.loads(content)


def read_json(path: Path) -> dict[str, Any]:
    """Empty for a file that is absent or holds no JSON object."""
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return document if isinstance(document, dict) else {}


def link_or_copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(source)
    except OSError:  # FAT and some network shares have no links
        shutil.copyfile(source, target)


def remove(path: Path) -> None:
    """Remove a file or a folder of the store. What is in use stays until a later run."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        with contextlib.suppress(OSError):
            path.unlink()
