"""The identity of the code that computes findings."""

import hashlib
import os
from functools import cache
from pathlib import Path

from examiner.version import __version__

_PACKAGE = Path(__file__).resolve().parent.parent
_LEFT_OUT = {"__pycache__", "_shipped"}  # the rules have digests of their own


@cache
def engine_identity() -> str:
    """The version, and a digest of the package's files that is the same on every platform."""
    digest = hashlib.sha256()
    for folder, subfolders, names in os.walk(_PACKAGE):
        subfolders[:] = sorted(set(subfolders) - _LEFT_OUT)
        for name in sorted(name for name in names if not name.startswith(".")):
            digest.update(name.encode() + b"\0" + Path(folder, name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:16]}"
