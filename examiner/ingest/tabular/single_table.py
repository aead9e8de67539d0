"""One table of any columns, from a file of any format: the input of commands that take no database."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa

from examiner.errors import ExaminerError
from examiner.ingest.cells.cleaning import clean_table
from examiner.ingest.cells.columns import Column
from examiner.ingest.names import known_columns
from examiner.ingest.raw import RawSource, RawTable
from examiner.ingest.schema import Field, Spec
from examiner.ingest.tabular import native, sqlite
from examiner.ingest.tabular.delimited import read_delimited
from examiner.ingest.tabular.parquet import read_parquet
from examiner.ingest.validation.frames import value_columns
from examiner.ingest.validation.problems import list_problems, marks
from examiner.register.database import Problem


@dataclass(frozen=True)
class SingleTable:
    """`cells` and `values` have the same rows, in the file's order and without the blank ones."""

    file: str
    cells: pa.Table  # as given, with the user's own headers and columns; text may be dictionary-encoded
    values: pd.DataFrame  # a column for each field, as in a Database, and row, fault and fault_columns
    problems: list[Problem]


def read_single_table(path: Path, name: str, fields: Sequence[Field]) -> SingleTable:
    """Of several sheets or tables, the one called `name` is read, or else the first."""
    spec = Spec("", tuple(fields), order=())
    source = RawSource(str(path))
    raw = _read(path, name, spec, source)
    table = clean_table(raw, source, own=spec)
    rows = table.kept()
    values = value_columns(table, rows) | {"row": table.row[rows]} | marks(table, rows)
    return SingleTable(
        raw.file,
        raw.cells if len(rows) == len(table) else raw.cells.take(rows),
        pd.DataFrame(values, copy=False),
        source.problems + list_problems(table, Column.constant("", len(table))),
    )


def _read(path: Path, name: str, spec: Spec, source: RawSource) -> RawTable:
    if not path.is_file():
        raise ExaminerError(f"{path}: there is no such file; check the path.")
    if path.suffix.lower() == ".parquet":
        return read_parquet(path, name)
    if native.is_sqlite(path):
        return sqlite.read_table(path, _chosen(sqlite.table_names(path), name, path), name)
    if native.is_workbook(path):
        from examiner.ingest.tabular.workbook import opened_workbook

        with opened_workbook(path) as book:
            return book.read_sheet(_chosen(book.sheet_names(), name, path), name, known_columns(spec))
    return read_delimited(path, name, known_columns(spec), source)


def _chosen(parts: Sequence[str], name: str, path: Path) -> str:
    if not parts:
        raise ExaminerError(f"{path} holds no table; add one called {name}.")
    return next((part for part in parts if part.strip().lower() == name), parts[0])
