"""Access databases, read by mdbtools where it is installed and by pyOpenVBA otherwise."""

import mmap
import re
import shutil
import subprocess
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from examiner.errors import ExaminerError
from examiner.ingest import limits
from examiner.ingest.raw import RawTable
from examiner.ingest.sns.access_pages import long_columns
from examiner.ingest.sns.layout import LAYOUTS, column_of

SIGNATURES = (b"\0\1\0\0Standard Jet DB", b"\0\1\0\0Standard ACE DB")
PROGRAMS = ("mdb-schema", "mdb-count", "mdb-export")
PROGRAM_TIMEOUT_S = 1800
DATE_FORMAT = "%Y-%m-%d"
FROM_PAGES = ("grp_aff_rec",)
ROWS_PER_BATCH = 20_000
_PLAIN_TYPES = ("Text", "Long", "Integer", "Byte")
REMEDY = "download it again, or run Compact and Repair on it in Access."


class Access:
    """One file. `names` are its tables, by their lower case."""

    def __init__(self, path: Path, label: str) -> None:
        self._path, self._label = path.resolve(), label
        limits.check_file_size(path)
        with path.open("rb") as file:
            if not file.read(20).startswith(SIGNATURES):
                raise ExaminerError(
                    f"{label} is not an Access database, whatever its name; download it again."
                )
        try:
            self._mdbtools = _Mdbtools(self._path) if all(map(shutil.which, PROGRAMS)) else None
        except _Failed:
            self._mdbtools = None
        with self._explained():
            self.names = {name.lower(): name for name in (self._mdbtools or self._python).names}
        self.reads_in_parallel = self._mdbtools is not None

    def read(self, name: str) -> RawTable:
        file = f"{self._label}, table {name}"
        with self._explained():
            cells, stated = self._read(self.names[name], LAYOUTS[name].columns, file)
        if cells.num_rows < stated:
            raise ExaminerError(
                f"{file}: only {cells.num_rows:,} of its {stated:,} rows can be read; {REMEDY}"
            )
        return RawTable(name, file, cells, 1)

    def _read(self, name: str, wanted: Collection[str], file: str) -> tuple[pa.Table, int]:
        """The cells, and the number of rows that the table says it has."""
        if name.lower() in FROM_PAGES:
            with suppress(Exception):  # whatever the damage is, the usual routes will report it
                if (cells := self._python.long_columns(name, wanted)) is not None:
                    return cells, len(cells)
        if self._mdbtools is not None:
            with suppress(_Failed):
                limits.check_shape(file, stated := self._mdbtools.count(name))
                if (cells := self._mdbtools.read(name, wanted)).num_rows == stated:
                    return cells, stated
        limits.check_shape(file, stated := self._python.count(name))
        return self._python.read(name, wanted), stated

    @cached_property
    def _python(self) -> "_Python":
        return _Python(self._path)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (ExaminerError, MemoryError):
            raise
        except Exception as error:  # damage can show as any error of the code that meets it
            raise ExaminerError(f"{self._label} cannot be read ({error}); {REMEDY}") from error


class _Failed(Exception):
    """mdbtools could not do it."""


class _Mdbtools:
    def __init__(self, path: Path) -> None:
        self._path = str(path)
        schema = _run("mdb-schema", "--no-indexes", "--no-relations", self._path).decode(errors="replace")
        self._types = {
            table: dict(re.findall(r"^\s*\[([^\]]+)\]\s+(\w+)", columns, re.MULTILINE))
            for table, columns in re.findall(r"^CREATE TABLE \[([^\]]+)\](.*?)^\);", schema, re.M | re.S)
        }
        self.names = list(self._types)
        if not self.names:
            raise _Failed

    def count(self, name: str) -> int:
        if not (digits := _run("mdb-count", self._path, name).strip()).isdigit():
            raise _Failed
        return int(digits)

    def read(self, name: str, wanted: Collection[str]) -> pa.Table:
        types = _chosen(self._types[name], wanted)
        text = _run("mdb-export", "-b", "strip", "-D", DATE_FORMAT, "-T", DATE_FORMAT, self._path, name)
        floats = {"Single": pa.float32(), "Double": pa.float64()}
        try:
            cells = pyarrow.csv.read_csv(
                pa.BufferReader(text),
                parse_options=pyarrow.csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
                convert_options=pyarrow.csv.ConvertOptions(
                    include_columns=list(types),
                    column_types={column: floats.get(kind, pa.string()) for column, kind in types.items()},
                ),
            )
        except pa.ArrowException as error:
            raise _Failed from error
        return pa.table({column: _as_text(cells[column]) for column in cells.column_names})


def _run(program: str, *arguments: str) -> bytes:
    command = [shutil.which(program) or program, *arguments]
    try:
        done = subprocess.run(command, capture_output=True, check=True, timeout=PROGRAM_TIMEOUT_S)
    except (OSError, subprocess.SubprocessError) as error:
        raise _Failed from error
    if done.stderr.strip():  # it reports a page that it cannot read, and goes on
        raise _Failed
    return done.stdout


class _Python:
    def __init__(self, path: Path) -> None:
        from pyopenvba.access import AccessDatabase

        # The library copies what it is given, so a map spares a second copy.
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            self._database = AccessDatabase(content)
        self.names: list[str] = self._database.table_names()

    def count(self, name: str) -> int:
        return int(self._database.table(name).row_count)

    def long_columns(self, name: str, wanted: Collection[str]) -> pa.Table | None:
        table = self._database.table(name)
        cells = long_columns(table, [each.name for each in table.columns if column_of(each.name) in wanted])
        return cells if cells is not None and len(cells) == table.row_count <= limits.MAX_ROWS else None

    def read(self, name: str, wanted: Collection[str]) -> pa.Table:
        """The library's own `rows` decodes every cell of every column, and reads a page anew for each row."""
        from pyopenvba.access import database as jet

        whole = self._database.table(name)
        types = _chosen({each.name: each.type_name for each in whole.columns}, wanted)
        columns = [each for each in whole.columns if each.name in types]
        table = jet.Table(self._database, replace(whole.definition, columns=columns), name)
        rows = (jet.split_row(table.definition, row) for row in self._stored_rows(whole))
        pieces: dict[str, list[pa.Array]] = {column: [] for column in types}
        while batch := list(islice(rows, ROWS_PER_BATCH)):
            for column in columns:
                if column.type_name in (*_PLAIN_TYPES, "Single", "Double", "DateTime"):
                    stored = [row.values[column.number] for row in batch]
                    decoded = {each: jet.decode_scalar(column, each) for each in set(stored) - {None}}
                    values = list(map(decoded.get, stored))
                else:
                    values = [table.decode(row)[column.name] for row in batch]
                pieces[column.name].append(_as_text(_array(values, column.type_name)))
        return pa.table({column: pa.chunked_array(pieces[column], pa.string()) for column in types})

    def _stored_rows(self, table: Any) -> Iterator[bytes]:
        from pyopenvba.access import _pages as pages

        for number in table.data_pages():
            slots = pages.row_slots(page := self._database.store.read(number))
            for slot, entry in enumerate(slots):
                if not entry & pages.ROW_DELETED:
                    has_moved = entry & pages.ROW_OVERFLOW
                    yield (
                        table.fetch_row(number, slot)
                        if has_moved
                        else page[slice(*pages.row_span(slots, slot))]
                    )


def _chosen(types: dict[str, str], wanted: Collection[str]) -> dict[str, str]:
    """The wanted columns, or else the first, so that the rows can still be counted."""
    chosen = {column: kind for column, kind in types.items() if column_of(column) in wanted}
    return chosen or dict(islice(types.items(), 1))


def _array(values: list[Any], kind: str) -> pa.Array:
    if kind in ("Single", "Double"):
        return pa.array(values, pa.float32() if kind == "Single" else pa.float64())
    if kind in _PLAIN_TYPES:
        return pa.array(values)
    return pa.array([_spelled(value) for value in values], pa.string())


def _spelled(value: object) -> str:
    """As mdbtools prints it."""
    if isinstance(value, datetime):
        return value.date().isoformat()
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def _as_text(values: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """A float in the fewest digits that its own precision needs."""
    return pc.fill_null(values.cast(pa.string()), "")
