"""Compilation of inner loops with Numba, cached on disk."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parent.parent
_CONSTANTS = {"geometry.py", "records.py", "work.py"}  # compiled code freezes values from these


def _cache_dir() -> str:
    """A folder named after all the compiled sources.

    Numba checks only the file that defines a function, so it would keep code inlined from an edited one.
    """
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        source = path.read_bytes()
        if b"radio.jit import" in source or path.parent.name == "antennas" or path.name in _CONSTANTS:
            digest.update(source)
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    user_cache = os.environ.get(variable) or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    for root in (numba.config.CACHE_DIR, _PACKAGE / "__pycache__", Path(user_cache) / "examiner"):
        folder = Path(root) / f"compiled-{digest.hexdigest()[:16]}"
        try:
            if root:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return str(folder)
        except OSError:
            continue
    return ""


_CACHE_DIR = _cache_dir()


def _compile(function: Function, **options: Any) -> Function:
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_DIR
    try:
        decorate = numba.njit(cache=bool(_CACHE_DIR), nogil=True, error_model="numpy", **options)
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


@inner
def lesser(a: float, b: float) -> float:
    """`min` in one instruction: Numba's own also looks for NaN."""
    return a if a < b else b


@inner
def greater(a: float, b: float) -> float:
    return a if a > b else b
