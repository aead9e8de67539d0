"""A table on its way from the readers to the Database: all sources' rows, and what is wrong with them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Literal, NamedTuple

import numpy as np

from examiner.ingest.cells.columns import Codes, Column, Hashes, mix, salted
from examiner.ingest.schema import TABLES, Spec
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.register.database import Severity


class Origin(NamedTuple):
    source_number: int
    source: str
    file: str
    table: str = ""  # the user's name of the table, where it differs
    headers: Mapping[str, str] = MappingProxyType({})  # the user's names of columns, where they differ
    row_key: Callable[[int], str] | None = None


@dataclass(frozen=True)
class Remark:
    """One kind of problem in some rows. `codes` gives each row's entry of `values` and `messages`.

    A message never names a place, because it is part of the row's hash.
    """

    severity: Severity | Literal["doubt"]  # a doubt is a warning on a value that no pass may rest on
    column: str
    rows: Codes
    codes: Codes
    values: Sequence[str]
    messages: Sequence[str]
    listed: Literal["each", "once", "never"] = "each"  # how often it stands in `problems`
    cause: Literal["cell", "reader", "check"] = "check"  # only a check's remark follows from the clean values


@dataclass
class Table:
    """Rows keep their positions until the Database is built; they are marked, never removed."""

    name: str
    spec: Spec
    columns: dict[str, Column]
    origins: list[Origin]
    origin: Codes
    row: Codes
    remarks: list[Remark] = field(default_factory=list)
    links: dict[str, Ints] = field(default_factory=dict)  # positions in other tables, or -1
    skipped: Bools = field(init=False)  # blank, or replaced by a later source: neither examined nor reported
    left_out: Bools = field(init=False)  # reported, but not in the Database
    refused: Bools = field(init=False)  # by the column of that name
    given: int = field(init=False)  # the rows from here on stand in for ones that the input lacks
    _hashes: dict[str, tuple[object, Hashes]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        self.given = len(self)
        self.skipped = np.zeros(len(self), bool)
        self.left_out = np.zeros(len(self), bool)
        self.refused = np.zeros(len(self), bool)

    def __len__(self) -> int:
        return len(self.row)

    @property
    def source_number(self) -> Ints:
        return np.array([origin.source_number for origin in self.origins], np.int64).take(self.origin)

    def kept(self) -> Ints:
        return np.flatnonzero(~(self.skipped | self.left_out))

    def numbers(self, column: str) -> Floats:
        return self.columns[column].numbers()

    def texts(self, column: str, rows: Codes) -> list[str]:
        return list(self.columns[column].take(rows).cells().to_pylist())

    def key(self, *columns: str, within_source: bool = False) -> Hashes:
        """A hash of these cells, by which rows of any two tables can be matched."""
        total = np.zeros(len(self), np.uint64)
        for position, name in enumerate(columns):
            total += self.columns[name].spread(salted(self._value_hashes(name), str(position)))
        if within_source and any(origin.source_number for origin in self.origins):
            total += salted(self.source_number.view(np.uint64), "source")
        return total

    def content_hashes(self) -> Hashes:
        """A hash of each row's values, errors and doubts."""
        total = np.ones(len(self), np.uint64)
        for name, column in self.columns.items():
            if not column.is_blank:
                total += column.spread(salted(self._value_hashes(name), name))
        for remark in self.errors() + self.doubts():
            messages = Column.of_texts(remark.messages).value_hashes()
            total[remark.rows] += salted(messages, f"fault in {remark.column}").take(remark.codes)
        return mix(total)

    def errors(self) -> list[Remark]:
        return [remark for remark in self.remarks if remark.severity == "error"]

    def doubts(self) -> list[Remark]:
        return [remark for remark in self.remarks if remark.severity == "doubt"]

    def faulty(self, *columns: str) -> Bools:
        """Rows with an error in one of these columns, or with none named, in any."""
        found = np.zeros(len(self), bool)
        for remark in self.errors():
            if not columns or remark.column in (*columns, "*"):
                found[remark.rows] = True
        return found

    def remarked(self, column: str) -> Bools:
        """Rows of which something has been said in this column, or that are at fault as a whole."""
        found = self.faulty(column)
        for remark in self.remarks:
            found[remark.rows] |= remark.column == column
        return found

    def flag(
        self,
        severity: Severity | Literal["doubt"],
        where: Bools | Ints,
        column: str,
        message: Callable[[str], str],
        shown: Column | None = None,
        listed: Literal["each", "once", "never"] = "each",
    ) -> None:
        """Remark on some rows. `message` is given the cell, or that of `shown`, once for each value."""
        rows = np.flatnonzero(where) if where.dtype == bool else where.astype(np.int64)
        if len(rows):
            codes, values = (shown or self.columns[column]).take(rows).distinct()
            self.remarks.append(
                Remark(severity, column, rows, codes, values, [*map(message, values)], listed)
            )

    def add_stand_ins(self, referrer: "Table", rows: Ints, columns: Sequence[str]) -> Ints:
        """Append a row for each of the referrer's, with its place and these cells. Gives their positions."""
        added = np.arange(len(self), len(self) + len(rows))
        for name, column in self.columns.items():
            blank = Column.constant("" if column.is_text else np.nan, len(rows))
            self.columns[name] = Column.joined(
                [column, referrer.columns[name].take(rows) if name in columns else blank]
            )
        self.origin = np.append(self.origin, referrer.origin[rows] + len(self.origins))
        self.origins = self.origins + referrer.origins
        self.row = np.append(self.row, referrer.row[rows])
        self.skipped, self.left_out, self.refused = (
            np.append(marked, np.zeros(len(rows), bool))
            for marked in (self.skipped, self.left_out, self.refused)
        )
        return added

    def _value_hashes(self, name: str) -> Hashes:
        column = self.columns[name]
        if name not in self._hashes or self._hashes[name][0] is not column.values:
            self._hashes[name] = column.values, column.value_hashes()
        return self._hashes[name][1]


def joined(name: str, parts: Sequence[Table]) -> Table:
    """The rows of several files, each of which has one origin, as one table."""
    if len(parts) == 1:
        return parts[0]
    if not parts:
        columns = {
            each.name: Column.constant(np.nan if each.is_numeric else "", 0) for each in TABLES[name].fields
        }
        return Table(name, TABLES[name], columns, [], np.zeros(0, np.int32), np.zeros(0, np.int64))
    sizes = [len(part) for part in parts]
    table = Table(
        name,
        TABLES[name],
        {column: Column.joined([part.columns[column] for part in parts]) for column in parts[0].columns},
        [part.origins[0] for part in parts],
        np.repeat(np.arange(len(parts), dtype=np.int32), sizes),
        np.concatenate([part.row for part in parts]),
        [
            replace(remark, rows=remark.rows + start)
            for part, start in zip(parts, np.cumsum([0, *sizes]), strict=False)
            for remark in part.remarks
        ],
    )
    table.skipped = np.concatenate([part.skipped for part in parts])
    table.refused = np.concatenate([part.refused for part in parts])
    return table
