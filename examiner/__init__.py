"""Examiner: interference examinations of satellite network filings."""

from examiner.version import __version__

__all__ = ["__version__"]
