"""Tables that are already in memory: DataFrames, lists of dicts, and the cells of sheets."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.errors import ExaminerError
from examiner.ingest import limits
from examiner.ingest.cells.columns import TEXT, number_text, text_column
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.names import table_named, table_remedy
from examiner.ingest.raw import RawSource, RawTable

Frames = Mapping[str, pd.DataFrame | Sequence[Mapping[str, Any]]]

_BATCH_ROWS = 50_000


def read_frames(frames: Frames, label: str) -> RawSource:
    """Rows are numbered as in a file with a header: the first is row 2. Paths start at the working folder."""
    source = RawSource(label, folder=Path())
    for key, rows in frames.items():
        name = table_named(key)
        if name is None:
            raise ExaminerError(f"{label}: {quoted(key)} is not a table; {table_remedy(key)}")
        cells = _of_frame(rows) if isinstance(rows, pd.DataFrame) else _of_dicts(rows)
        if len(rows):
            source.tables.append(RawTable(name, name, cells))
    return source


def table_of_rows(header: Sequence[str], rows: Iterable[Sequence[Any]], where: str) -> pa.Table:
    """Rows of Python values as columns of text. They are taken in batches, so they need not fit in memory."""
    chunks: list[list[pa.Array]] = [[] for _ in header]
    count, rest = 0, iter(rows)
    limits.check_shape(where, 0, len(header))
    while batch := list(islice(rest, _BATCH_ROWS)):
        count += len(batch)
        limits.check_shape(where, count)
        for position, parts in enumerate(chunks):
            column = text_column(pa.chunked_array([cells_of([row[position] for row in batch])]))
            parts.append(pa.DictionaryArray.from_arrays(np.ascontiguousarray(column.codes), column.values))
    kind = pa.dictionary(pa.int32(), TEXT)
    return pa.table([pa.chunked_array(parts, kind) for parts in chunks], names=list(header))


def _of_frame(frame: pd.DataFrame) -> pa.Table:
    if any(frame.index.names) and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index()
    columns = [
        cells_of(series.tolist()) if series.dtype == object else pa.array(series, from_pandas=True)
        for _, series in frame.items()
    ]
    return pa.table(columns, names=[str(name) for name in frame.columns])


def _of_dicts(rows: Sequence[Mapping[str, Any]]) -> pa.Table:
    names = dict.fromkeys(name for row in rows for name in row)
    return pa.table({str(name): cells_of([row.get(name) for row in rows]) for name in names})


def cells_of(values: Sequence[Any]) -> pa.Array:
    """A column of Python values, whose types may be mixed."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {float}:
        return pa.array(values, pa.float64())
    return pa.array(values if kinds == {str} else [cell_text(value) for value in values], TEXT)


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 2**63 else number_text(float(value))
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    return value.isoformat() if isinstance(value, date) else str(value)
