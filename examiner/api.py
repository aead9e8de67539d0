"""The public Python API. Its names are kept for good; every other module may change."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from examiner.errors import ExaminerError

if TYPE_CHECKING:
    from pandas import DataFrame


def examine(
    *sources: "str | PathLike[str] | Mapping[str, DataFrame]",
    only: str | Iterable[str] = (),
    within_deg: float | None = None,
    rules: str | PathLike[str] | None = None,
    mask: Literal["annex1", "annex3"] = "annex1",
    propagation: Literal["free-space", "p619"] = "free-space",
) -> "dict[str, DataFrame]":
    """Run every examination that the data allows, in memory, and write nothing.

    A source is a path, as `examiner run` takes, or a mapping of input table names to DataFrames. The other
    arguments are the command's options of the same names.

    Returns the tables of findings by name, and `conclusions`, `obligations`, `tally` and `problems`. A fault
    in a filing is a row of `problems`; an ExaminerError means that nothing could be examined.
    """
    from examiner.cores import local_cores
    from examiner.examinations import in_memory
    from examiner.examinations.context import Context, Options
    from examiner.ingest.load import load_database
    from examiner.rules.book import load_rulebook

    if not sources or not all(isinstance(source, str | PathLike | Mapping) for source in sources):
        raise ExaminerError('give each source as a path, or as a mapping such as {"networks": frame, ...}.')
    if within_deg is not None and not within_deg >= 0:
        raise ExaminerError(f"within_deg={within_deg}: give 0 or more degrees, or None for all pairs.")
    if mask not in ("annex1", "annex3"):
        raise ExaminerError(f'mask={mask!r}: give "annex1" or "annex3".')
    if propagation not in ("free-space", "p619"):
        raise ExaminerError(f'propagation={propagation!r}: give "free-space" or "p619".')
    options = Options((only,) if isinstance(only, str) else tuple(only), within_deg, mask, propagation)
    rulebook = load_rulebook(None if rules is None else Path(rules))
    db = load_database(sources, rulebook)
    return in_memory.examine(Context(db, rulebook, options), local_cores())
