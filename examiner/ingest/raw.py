"""What a reader hands to validation: tables under their native names, not yet checked."""

import hashlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
import pyarrow as pa

from examiner.radio.arrays import Ints
from examiner.register.database import Diagram, Gap, Problem, Severity

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry


class RowFault(NamedTuple):
    """Something wrong with some rows that only their reader can see. An error becomes their `fault`."""

    positions: Sequence[int] | Ints  # in `RawTable.cells`, from 0
    column: str  # a native column, or "*" for the whole row
    value: str
    message: str  # the value and the remedy; validation adds the place
    severity: Severity | Literal["doubt"] = "error"


@dataclass
class RawTable:
    """Rows of one native table, from one file or sheet.

    Columns may be of any Arrow type, or text as a user typed it. Null, NaN and "" are all empty.
    """

    name: str  # a key of `schema.TABLES`
    file: str  # as a message names it: "emissions.csv", "ific3074.mdb, table emiss"
    cells: pa.Table
    numbering: int | Ints = 2  # the number that the first row has in the file, or that of each
    faults: list[RowFault] = field(default_factory=list)
    separator: str = ""  # of a text file; it hints at the decimal mark
    table: str = ""  # the user's name of the table, where it is not the native one
    headers: dict[str, str] = field(default_factory=dict)  # the user's names of columns, for messages
    row_key: Callable[[int], str] = lambda _: ""  # by a row's number, a sentence that helps to find it

    @property
    def rows(self) -> Ints:
        return (
            self.numbering + np.arange(len(self.cells)) if isinstance(self.numbering, int) else self.numbering
        )


class FiledArea(NamedTuple):
    """What an ITU database says of a group's service area."""

    number: str  # area_no, which picks a GXT area
    symbols: dict[str, str]  # countries and Regions, each with its place


@dataclass
class RawSource:
    """One SOURCE. Group ids and area names are its own. It may hold several parts of one table."""

    label: str
    tables: list[RawTable] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)  # validation finds the owners of those that have none
    diagrams: dict[str, Diagram] = field(default_factory=dict)  # by the text in `beams.contours`
    outlines: dict[str, "BaseGeometry"] = field(default_factory=dict)  # by the text in `groups.area`
    filed_areas: dict[str, FiledArea] = field(default_factory=dict)  # by group_id
    out_of_scope: Counter[str] = field(default_factory=Counter)  # notices, by reason
    removed: dict[str, str] = field(default_factory=dict)  # by network: "suppressed by…", or the like
    removed_groups: set[tuple[str, str]] = field(default_factory=set)  # network and group_id
    hashes: dict[str, str] = field(default_factory=dict)  # SHA-256 by input file
    folder: Path | None = None  # where the paths in its cells start

    def add_hash(self, path: Path) -> None:
        self.hashes[str(path)] = sha256_of(path)

    def warn(self, message: str, table: str = "", value: str = "", column: str = "") -> None:
        self.problems.append(Problem("warning", self.label, table, None, column, value, "", message))

    def lose(self, table: str, message: str, certain: bool = True, column: str = "", value: str = "") -> None:
        """Rows of this table may be lost: an error if that is certain, and otherwise a warning."""
        severity: Severity = "error" if certain else "warning"
        self.problems.append(Problem(severity, self.label, table, None, column, value, "", message))
        self.gaps.append(Gap(table, frozenset(), message, certain))

    def note(self, message: str, table: str = "", network: str = "") -> None:
        self.problems.append(Problem("note", self.label, table, None, "", "", network, message))


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
