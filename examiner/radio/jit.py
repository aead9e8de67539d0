"""Compilation of inner loops with Numba, cached on disk."""

import contextlib
import hashlib
import multiprocessing
import os
import pickletools
import re
import sys
import threading
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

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


def _cache_roots() -> list[Path]:
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    user_cache = os.environ.get(variable) or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    roots = (numba.config.CACHE_DIR, _PACKAGE / "__pycache__", Path(user_cache) / "examiner")
    return [Path(root) for root in roots if root]


def _require_writable(folder: Path) -> None:
    """Before Numba tries: it uses `tempfile`, which on Windows retries without end where it may not write."""
    folder.mkdir(parents=True, exist_ok=True)
    for each in (folder, *filter(Path.is_dir, folder.iterdir())):
        probe = each / f"{uuid.uuid4().hex[:12]}.tmp"
        probe.touch()
        probe.unlink()


@cache
def _cache_dir(module: str) -> str:
    """A folder named after a module's source and all that it imports, or none if none can be written.

    Numba checks only the file that defines a function, so it would keep code inlined from an edited one.
    """
    modules = [module]
    for name in modules:
        modules += [each for each in dict.fromkeys(_imports(name)) if each not in modules]
    digest = hashlib.sha256(b"".join(map(_source, modules))).hexdigest()
    for root in _cache_roots():
        folder = root / f"jit-{digest[:12]}"
        with contextlib.suppress(OSError):
            _require_writable(folder)
            with contextlib.suppress(FileNotFoundError):  # another process has discarded it
                _discard_damaged(folder)
            return str(folder)
    return ""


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


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once why the run stands still. Numba sends the event only for code that is not in the cache."""

    is_due = True

    def on_start(self, compiling: Any) -> None:
        module = compiling.data["dispatcher"].py_func.__module__ or ""
        if self.is_due and module.startswith("examiner.") and not multiprocessing.parent_process():
            self.is_due = False
            later = (
                "later runs start at once" if _cache_dir(module) else "set NUMBA_CACHE_DIR to keep the result"
            )
            if sys.stderr:
                print(f"Compiling, which can take a minute; {later}.", file=sys.stderr, flush=True)

    def on_end(self, compiling: Any) -> None:
        """Numba requires it."""


event.register("numba:compile", _Notice())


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
