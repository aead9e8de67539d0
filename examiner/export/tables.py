"""Writes a table of results, a piece at a time, in the format that its file's name ends in."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa

from examiner.errors import ExaminerError
from examiner.export.csv_file import write_csv
from examiner.export.parquet_file import write_parquet
from examiner.export.whole_files import replacing

_ROWS_IN_A_GROUP = 100_000


def write_table(
    path: Path,
    table: pa.Table | Iterable[pa.Table],
    sheet: str = "table",
    *,
    keep_types: bool = False,
    bom: bool = False,
) -> list[str]:
    """An older file stays until the new one is whole. Returns warnings."""
    pieces = _slices(table) if isinstance(table, pa.Table) else in_groups(table)
    try:
        with replacing(path) as aside:
            if path.suffix.lower() == ".xlsx":
                from examiner.export.workbook import write_tables

                return write_tables(aside, {sheet: pieces})
            if path.suffix.lower() == ".csv":
                write_csv(aside, pieces, bom=bom)
            else:
                with aside.open("wb") as file:
                    write_parquet(file, pieces, keep_types=keep_types)
    except pa.ArrowException as error:
        raise ExaminerError(f"{path}: a column cannot be written ({error}); try a .parquet file.") from error
    return []


def _slices(table: pa.Table) -> Iterator[pa.Table]:
    return (table.slice(start, _ROWS_IN_A_GROUP) for start in range(0, len(table) or 1, _ROWS_IN_A_GROUP))


def in_groups(pieces: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Small pieces joined, since writing one has a fixed cost."""
    held: list[pa.Table] = []
    rows = 0
    for piece in pieces:
        held.append(piece)
        rows += piece.num_rows
        if rows >= _ROWS_IN_A_GROUP:
            yield pa.concat_tables(held).combine_chunks()
            held, rows = [], 0
    if held:
        yield pa.concat_tables(held).combine_chunks()
