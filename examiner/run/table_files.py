"""Which files a run's tables become."""

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TypeAlias

import pyarrow as pa

from examiner.cores import in_parallel
from examiner.export.tables import write_table
from examiner.findings.columns import plain
from examiner.run.publish import part_name
from examiner.store import sealed_files
from examiner.store.cache import StoredTable

# Up to this, a table is one Parquet file and by default also a CSV file. Above it, it is a folder of parts.
MOST_ROWS_IN_ONE_FILE = 250_000
WORKBOOK = "findings.xlsx"

Table: TypeAlias = StoredTable | pa.Table


def file_names(rows: Mapping[str, int], formats: Collection[str] | None) -> list[str]:
    """The files for tables with these numbers of rows. `formats` is None for the default."""
    names = []
    for name, count in rows.items():
        if formats is None or "parquet" in formats:
            names.append(f"{name}.parquet")
        if count <= MOST_ROWS_IN_ONE_FILE if formats is None else "csv" in formats:
            names.append(f"{name}.csv")
    if formats is not None and "xlsx" in formats:
        names.append(WORKBOOK)
    return names or ["problems.csv", "changes.csv"]


def write_tables(
    tables: Mapping[str, Table], names: Iterable[str], folder: Path, threads: int, *, bom: bool = False
) -> list[str]:
    """Write the files of `file_names`. Returns warnings."""

    def write(name: str) -> list[str]:
        if name == WORKBOOK:
            from examiner.export import workbook

            sheets = {sheet: map(plain, _pieces(table)) for sheet, table in tables.items()}
            return workbook.write_tables(folder / name, sheets)
        stem, _, kind = name.rpartition(".")
        table = tables[stem]
        if kind == "parquet" and isinstance(table, StoredTable) and table.num_rows > MOST_ROWS_IN_ONE_FILE:
            _write_folder(folder / name, table)
            return []
        return write_table(folder / name, _pieces(table), bom=bom)

    folder.mkdir(parents=True, exist_ok=True)
    return [warning for warnings in in_parallel(write, names, threads) for warning in warnings]


def _write_folder(folder: Path, table: StoredTable) -> None:
    """Stored Parquet parts are linked as they are. A stretch of small parts becomes one file."""
    folder.mkdir()
    paths = (folder / part_name(number) for number in itertools.count())
    for is_parquet, stretch in itertools.groupby(table.parts, key=lambda part: part.is_parquet):
        if is_parquet:
            for part in stretch:
                sealed_files.link_or_copy(table.cache.path(part), next(paths))
        else:
            write_table(next(paths), table._replace(parts=list(stretch)).pieces())


def _pieces(table: Table) -> Iterator[pa.Table]:
    return table.pieces() if isinstance(table, StoredTable) else iter([table])
