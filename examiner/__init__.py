"""Examiner: interference examinations of satellite network filings."""

from examiner.api import examine
from examiner.errors import ExaminerError
from examiner.version import __version__

__all__ = ["ExaminerError", "__version__", "examine"]
