"""Compilation of inner loops with Numba, cached on disk."""

import contextlib
import hashlib
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.runtime import rtsys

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
    return str(root / f"jit-{digest[:12]}") if root else ""


def _compile(function: Function, **options: Any) -> Function:
    folder = _cache_dir(function.__module__)
    with _CONFIGURING:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            decorate = numba.njit(cache=bool(folder), nogil=True, error_model="numpy", **options)
            return cast(Function, decorate(function))
        finally:
            numba.config.CACHE_DIR = previous


def _load_compiled(stored: Any, signature: Any, context: Any) -> Any:
    """Numba's own loader first sets up its whole compiler, for half a second; cached code needs none of it.

    This leans on Numba's internals, which is why pyproject.toml holds it to one minor version.
    """
    rtsys.initialize(context)
    try:
        return stored._load_overload(signature, context)
    except Exception:  # a damaged cache is emptied, and the function compiled again
        stored.flush()
        return None


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and may allocate arrays."""
    compiled: Any = _compile(function)
    if _cache_root():
        compiled._cache.load_overload = partial(_load_compiled, compiled._cache)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls and that allocates nothing.

    It counts no references, so passing arrays to it is free, and it has no wrappers, so it compiles sooner.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


def routine(function: Function) -> Function:
    """As `inner`, but not copied into each caller: for a large function, whose copies compile slowly."""
    compiled: Any = _compile(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    # Numba would compile it once more for each constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, named: template(tuple(map(numba.types.unliteral, args)), named)
    return cast(Function, compiled)


@inner
def lesser(a: float, b: float) -> float:
    """`min` in one instruction: Numba's own also looks for NaN."""
    return a if a < b else b


@inner
def greater(a: float, b: float) -> float:
    return a if a > b else b
