"""The reports: summary.pdf, a PDF for each network or system, and index.html.

Importing this package loads nothing heavy, since every run and every worker process does so.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from examiner.report.batch import Rendered, check_style, render

__all__ = ["Rendered", "check_style", "render"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(importlib.import_module("examiner.report.batch"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
