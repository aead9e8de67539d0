"""A filing as a folder of CSV files, a workbook or an SQLite file."""

import csv
import sqlite3
import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from examiner.errors import ExaminerError
from examiner.export.sheet import Filing, Sheet, Value
from examiner.ingest.cells.columns import number_text
from examiner.ingest.names import table_named
from examiner.ingest.schema import FORMAT_VERSION, TABLES
from examiner.ingest.tabular import native, sqlite

_NOT_WRITTEN = (
    *native.WORKBOOK_SUFFIXES,
    *native.TEXT_SUFFIXES,
    ".parquet",
    ".mdb",
    ".accdb",
    ".zip",
    ".gxt",
)


def is_one_file(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".xlsx" or suffix in native.SQLITE_SUFFIXES:
        return True
    if suffix in _NOT_WRITTEN:
        raise ExaminerError(
            f"{path}: {suffix} is not written; name a folder, an .xlsx file or an .sqlite file."
        )
    return False


def drawings_folder(path: Path) -> str:
    """Where the GXT files go, relative to the source. There they attach only where named."""
    return f"{path.stem.strip()}-gxt" if is_one_file(path) else "gxt"


def in_the_way(path: Path) -> list[Path]:
    """The files that writing to `path` would replace."""
    if is_one_file(path):
        return [path] if path.exists() else []
    if path.exists() and not path.is_dir():
        raise ExaminerError(f"{path} is a file; name a folder, an .xlsx file or an .sqlite file.")
    return sorted(each for each in path.glob("*") if native.is_table_file(each) and table_named(each.stem))


def write_filing(filing: Filing, path: Path) -> None:
    """All is written aside first, so a failure leaves what was there."""
    folder = path.parent if is_one_file(path) else path
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".examiner-", dir=folder) as temporary:
        aside = Path(temporary)
        if path.suffix.lower() == ".xlsx":
            from examiner.export.filing_workbook import write_workbook

            write_workbook(filing.sheets, aside / path.name)
        elif is_one_file(path):
            _write_sqlite(filing.sheets, aside / path.name)
        else:
            for sheet in filing.sheets:
                _write_csv(sheet, aside / f"{sheet.name}.csv")
        for name, text in filing.drawings.items():
            drawing = folder / drawings_folder(path) / name
            drawing.parent.mkdir(exist_ok=True)
            drawing.write_text(text, encoding="utf-8")
        written = list(aside.iterdir())
        for stale in set(in_the_way(path)) - {folder / file.name for file in written}:
            stale.unlink()
        for file in written:
            file.replace(folder / file.name)


def _write_csv(sheet: Sheet, path: Path) -> None:
    def spelled(value: Value) -> str:
        return number_text(value) if isinstance(value, float) else value or ""

    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(sheet.columns)
        writer.writerows(sheet.rows(spelled))


def _write_sqlite(sheets: Sequence[Sheet], path: Path) -> None:
    try:
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(f"PRAGMA application_id = {sqlite.APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            for sheet in sheets:
                numeric = {field.name for field in TABLES[sheet.name].fields if field.is_numeric}
                columns = (
                    f"{sqlite.identifier(name)} {'REAL' if name in numeric else 'TEXT'}"
                    for name in sheet.columns
                )
                table, marks = sqlite.identifier(sheet.name), ", ".join("?" * len(sheet.columns))
                connection.execute(f"CREATE TABLE {table} ({', '.join(columns)})")
                connection.executemany(f"INSERT INTO {table} VALUES ({marks})", sheet.rows())
    except sqlite3.Error as error:
        raise ExaminerError(
            f"{path.name} could not be written ({error}); check the disk's free space."
        ) from None
