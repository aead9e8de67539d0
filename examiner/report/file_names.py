"""The names of the reports within a folder of results, and how they are written."""

from pathlib import Path

SUMMARY = "summary.pdf"
INDEX = "index.html"
NETWORKS = "networks"


def write_atomically(path: Path, content: bytes) -> None:
    """It replaces the old file and never writes into it, since that may be a link to a published one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f".{path.name}.part")
    try:
        part.write_bytes(content)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)
