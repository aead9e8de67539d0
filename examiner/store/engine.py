"""The identity of the code that computes findings, and of the code that studies and reports them."""

import hashlib
import os
from collections.abc import Collection
from functools import cache
from pathlib import Path

from examiner.version import __version__

_PACKAGE = Path(__file__).resolve().parent.parent
_LEFT_OUT = {"__pycache__", "_shipped"}  # the rules and the templates have digests of their own
_REPORTING = ("report", "study")


@cache
def engine_identity() -> str:
    """The version, and a digest of all the package's files that a stored finding may rest on."""
    return f"{__version__}+{_digest_of_files(_PACKAGE, but=(*_REPORTING, 'commands'))}"


@cache
def report_identity() -> str:
    """With the engine's, since a report also runs the engine's code."""
    return "+".join([engine_identity(), *(_digest_of_files(_PACKAGE / name) for name in _REPORTING)])


def _digest_of_files(top: Path, but: Collection[str] = ()) -> str:
    """The same on every platform. `but` are folders of the top one."""
    digest = hashlib.sha256()
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = sorted(set(subfolders) - _LEFT_OUT - set(but if Path(folder) == top else ()))
        for name in sorted(name for name in names if not name.startswith(".")):
            digest.update(name.encode() + b"\0" + Path(folder, name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
