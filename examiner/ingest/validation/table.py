"""A table on its way from the readers to the Database: all sources' rows, and what is wrong with them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Literal, NamedTuple

import numpy as np

from examiner.ingest.cells.columns import Codes, Column, Hashes, mix, salted
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.schema import TABLES, Field, Spec
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.register.database import Severity

UNNAMED = "(unnamed)"  # the network of rows that name none
_OWNER_COLUMNS = ("network", "wanted_network", "interfering_network", "wanted_system", "system")


class Origin(NamedTuple):
    source_number: int
    source: str
    file: str
    table: str = ""  # the user's name of the table, where it differs
    headers: Mapping[str, str] = MappingProxyType({})  # the user's names of columns, where they differ
    row_key: Callable[[int], str] = lambda _: ""

    def placed(self, row: int, column: str, message: str) -> str:
        parts = self.file, f"row {row}" if row else "", self.headers.get(column, column)
        return f"{', '.join(part for part in parts if part not in ('', '*'))}: {message}"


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

    def __post_init__(self) -> None:
        self.given = len(self)
        self.skipped, self.left_out, self.refused = np.zeros((3, len(self)), bool)

    def __len__(self) -> int:
        return len(self.row)

    @property
    def source_number(self) -> Ints:
        return np.array([origin.source_number for origin in self.origins], np.int64).take(self.origin)

    @property
    def owner_columns(self) -> list[str]:
        """Those that name a network or a system."""
        return [name for name in _OWNER_COLUMNS if name in self.columns]

    def owners(self, source: int | None = None) -> set[str]:
        """The names in the first of them, in all sources or in one."""
        rows = ~self.skipped if source is None else ~self.skipped & (self.source_number == source)
        return set(self.columns[self.owner_columns[0]].take(np.flatnonzero(rows)).distinct()[1]) - {""}

    def kept(self) -> Ints:
        return np.flatnonzero(~(self.skipped | self.left_out))

    def numbers(self, column: str) -> Floats:
        return self.columns[column].numbers()

    def texts(self, column: str, rows: Codes) -> list[str]:
        return list(self.columns[column].take(rows).cells().to_pylist())

    def pairs(self, first: str, second: str, rows: Codes) -> list[tuple[str, str]]:
        return list(zip(self.texts(first, rows), self.texts(second, rows), strict=True))

    def key(self, *columns: str, within_source: bool = False) -> Hashes:
        """A hash of these cells, by which rows of any two tables can be matched."""
        total = np.zeros(len(self), np.uint64)
        for position, name in enumerate(columns):
            total += self.columns[name].spread(salted(self.columns[name].value_hashes, str(position)))
        if within_source and any(origin.source_number for origin in self.origins):
            total += salted(self.source_number.view(np.uint64), "source")
        return total

    def content_hashes(self) -> Hashes:
        """A hash of each row's values, errors and doubts."""
        total = np.ones(len(self), np.uint64)
        for name, column in self.columns.items():
            if not column.is_blank:
                total += column.spread(salted(column.value_hashes, name))
        for remark in self.errors() + self.doubts():
            messages = Column.of_texts(remark.messages).value_hashes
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

    def flag(
        self,
        severity: Severity | Literal["doubt"],
        where: Bools | Ints,
        column: str,
        message: str | Callable[[str], str],
        shown: Column | None = None,
        listed: Literal["each", "once", "never"] = "each",
    ) -> None:
        """Remark on some rows. The cell, or that of `shown`, is quoted for `{}`, or given to the function."""
        rows = np.flatnonzero(where) if where.dtype == bool else where.astype(np.int64)
        if len(rows):
            codes, values = (shown or self.columns[column]).take(rows).distinct()
            say = message if callable(message) else lambda value: message.replace("{}", quoted(value))
            self.remarks.append(Remark(severity, column, rows, codes, values, [*map(say, values)], listed))

    def add_stand_ins(self, referrer: "Table", rows: Ints, columns: Sequence[str]) -> Ints:
        """Append a row for each of the referrer's, with its place and these cells. Gives their positions."""
        added = np.arange(len(self), len(self) + len(rows))
        for name, column in self.columns.items():
            none = Column.constant("" if column.is_text else np.nan, len(rows))
            more = referrer.columns[name].take(rows) if name in columns else none
            self.columns[name] = Column.joined([column, more])
        self.origin = np.append(self.origin, referrer.origin[rows] + len(self.origins))
        self.origins = self.origins + referrer.origins
        self.row = np.append(self.row, referrer.row[rows])
        marked = self.skipped, self.left_out, self.refused
        self.skipped, self.left_out, self.refused = np.pad(marked, ((0, 0), (0, len(rows))))
        return added


Tables = Mapping[str, Table]


def joined(name: str, parts: Sequence[Table]) -> Table:
    """The rows of several files, each of which has one origin, as one table."""
    if len(parts) == 1:
        return parts[0]
    spec, sizes, nothing = TABLES[name], [len(part) for part in parts], np.zeros(0, np.int32)
    if not parts:
        return Table(name, spec, {each.name: blank(each, 0) for each in spec.fields}, [], nothing, nothing)
    columns = {column: Column.joined([part.columns[column] for part in parts]) for column in parts[0].columns}
    origin = np.repeat(np.arange(len(parts), dtype=np.int32), sizes)
    rows = np.concatenate([part.row for part in parts])
    table = Table(name, spec, columns, [part.origins[0] for part in parts], origin, rows)
    table.skipped, table.refused = np.hstack([(part.skipped, part.refused) for part in parts])
    for part, start in zip(parts, np.cumsum([0, *sizes]), strict=False):
        table.remarks += [replace(remark, rows=remark.rows + start) for remark in part.remarks]
    return table


def blank(field: Field, size: int) -> Column:
    return Column.constant(np.nan if field.is_numeric else "", size)
