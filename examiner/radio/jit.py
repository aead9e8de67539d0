"""Compilation of inner loops with Numba, cached on disk."""

import contextlib
import hashlib
import os
import pickletools
import re
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(rb"^from (examiner[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_CONFIGURING = threading.Lock()


@cache
def _source(module: str) -> bytes:
    path = _PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.is_file() else b""


@cache
def _imports(module: str) -> list[str]:
    """What a module imports from this package at its top; the names that are no modules do no harm."""
    found = []
    for origin, names in _IMPORT.findall(_source(module)):
        found += [origin, *(origin + b"." + name for name in re.findall(rb"\w+", names))]
    return [name for name in map(bytes.decode, found) if _source(name)]


@cache
def _cache_root() -> Path | None:
    """The first folder that can be written to."""
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    user_cache = os.environ.get(variable) or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    for root in filter(
        None, (numba.config.CACHE_DIR, _PACKAGE / "__pycache__", Path(user_cache) / "examiner")
    ):
        with contextlib.suppress(OSError):
            Path(root).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
            return Path(root)
    return None


@cache
def _cache_dir(module: str) -> str:
    """A folder named after a module's source and all that it imports.

    Numba checks only the file that defines a function, so it would keep code inlined from an edited one.
    """
    modules = [module]
    for name in modules:
        modules += [each for each in dict.fromkeys(_imports(name)) if each not in modules]
    digest = hashlib.sha256(b"".join(map(_source, modules))).hexdigest()
    root = _cache_root()
    if not root:
        return ""
    folder = root / f"jit-{digest[:12]}"
    with contextlib.suppress(OSError):
        _discard_damaged(folder)
    return str(folder)


def _discard_damaged(folder: Path) -> None:
    """Numba compiles again where a cached file is missing, but fails where one is cut short."""
    record = folder / "found-whole"
    found_whole = set(record.read_bytes().splitlines()) if record.is_file() else set()
    whole = set()
    for path in folder.glob("*/*.nb[ic]"):
        status = path.stat()
        stamp = os.fsencode(f"{path.name} {status.st_size} {status.st_mtime_ns}")
        if stamp in found_whole or _is_whole(path):
            whole.add(stamp)
        else:
            path.unlink(missing_ok=True)
    if whole != found_whole:
        record.write_bytes(b"\n".join(whole))


def _is_whole(path: Path) -> bool:
    """An index is two pickles, and a file of code is one. They are read to their ends, but not loaded."""
    with path.open("rb") as file:
        try:
            for _ in range(2 if path.suffix == ".nbi" else 1):
                list(pickletools.genops(file))
        except (ValueError, MemoryError):
            return False
    return True


def _compile(function: Function, **options: Any) -> Function:
    folder = _cache_dir(function.__module__)
    with _CONFIGURING:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            decorate = numba.njit(cache=bool(folder), nogil=True, error_model="numpy", **options)
            return cast(Function, decorate(function))
        finally:
            numba.config.CACHE_DIR = previous


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and may allocate arrays."""
    return _compile(function)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls and that allocates nothing.

    It counts no references, so passing arrays to it is free, and it has no wrappers, so it compiles sooner.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


def routine(function: Function) -> Function:
    """As `inner`, but not copied into each caller: for a large function, whose copies compile slowly.

    Numba compiles it once more for each whole number or truth value that a caller gives as a constant.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


@inner
def lesser(a: float, b: float) -> float:
    """`min` in one instruction: Numba's own also looks for NaN."""
    return a if a < b else b


@inner
def greater(a: float, b: float) -> float:
    return a if a > b else b
