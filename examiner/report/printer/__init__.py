"""Turns a finished page into a PDF. A printer fetches nothing, and sees neither database nor results."""

import contextlib
import gc
import importlib
import io
import warnings
from collections.abc import Iterator

from examiner.errors import ExaminerError
from examiner.report.printer.fonts import in_shipped_fonts
from examiner.report.printer.job import Job, Printed

__all__ = ["NO_PANGO", "Job", "Printed", "chosen_engine", "print_pdf"]

_GET_PLUTOPRINT = "`pip install plutoprint pypdf`"
_GET_PANGO = (
    "`sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0` (Debian, Ubuntu), "
    "`brew install pango` (macOS), or `pacman -S mingw-w64-x86_64-pango` in MSYS2, with "
    "WEASYPRINT_DLL_DIRECTORIES set to its mingw64\\bin folder (Windows)"
)
NO_PANGO = (
    "No PDF was written, because WeasyPrint could not load the Pango library. Install the other printer with "
    f"{_GET_PLUTOPRINT}, or Pango with {_GET_PANGO}. `--format` without pdf skips them."
)
_LIBRARIES = {"weasyprint": ("weasyprint",), "plutoprint": ("plutoprint", "pypdf")}
_REMEDIES = {
    "weasyprint": f"leave the option out, or install the Pango library with {_GET_PANGO}",
    "plutoprint": f"install it with {_GET_PLUTOPRINT}",
}


def chosen_engine(named: str | None) -> str:
    """The printer that was named, if it loads. By default WeasyPrint, unless only PlutoPrint loads."""
    if named is None:
        is_needed = not _why_not("plutoprint") and _why_not("weasyprint")
        return "plutoprint" if is_needed else "weasyprint"
    if reason := _why_not(named):
        raise ExaminerError(f"--pdf-engine {named}: it does not load ({reason}); {_REMEDIES[named]}.")
    return named


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """A layout makes many objects and frees few, so looking for garbage meanwhile is wasted."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def print_pdf(job: Job) -> Printed:
    job = job._replace(html=in_shipped_fonts(job.html))
    if job.engine == "plutoprint":
        from examiner.report.printer import with_plutoprint

        return with_plutoprint.print_pdf(job)
    if _why_not("weasyprint"):
        raise ExaminerError(NO_PANGO)
    from examiner.report.printer import with_weasyprint

    return with_weasyprint.print_pdf(job)


def _why_not(engine: str) -> str:
    """Empty if the printer loads. WeasyPrint's own advice on libraries and system fonts is withheld."""
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            for library in _LIBRARIES[engine]:
                importlib.import_module(library)
    except Exception as error:  # a library that is too old lacks a symbol, which is no OSError
        return str(error).partition(": ")[0] or type(error).__name__
    return ""
