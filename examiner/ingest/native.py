"""The native tables of one source: files in a folder, sheets of a workbook or tables of an SQLite file."""

from collections.abc import Collection, Sequence
from pathlib import Path

from examiner.errors import ExaminerError
from examiner.ingest import sqlite
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.delimited.csv_file import read_delimited
from examiner.ingest.names import Known, known_columns, nearest, table_named, table_remedy
from examiner.ingest.parquet import read_parquet
from examiner.ingest.raw import RawSource, RawTable
from examiner.ingest.schema import TABLES
from examiner.ingest.workbooks.sheets import opened_workbook

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SQLITE_SUFFIXES = (".sqlite", ".sqlite3", ".db")
HELP_SHEET = "help"  # `init` and `convert` write it, and it is not read

_DATABASE_SUFFIXES = (*WORKBOOK_SUFFIXES, *SQLITE_SUFFIXES, ".mdb", ".accdb", ".zip")


def is_table_file(path: Path) -> bool:
    return path.suffix.lower() in (*TEXT_SUFFIXES, ".parquet") and path.is_file()


def is_sqlite(path: Path) -> bool:
    return path.suffix.lower() in SQLITE_SUFFIXES or sqlite.has_signature(path)


def read_files(label: str, folder: Path, files: Sequence[Path]) -> RawSource:
    source = RawSource(label, folder=folder)
    tables = {path.name: path for path in files if is_table_file(path) and table_named(path.stem)}
    found = _by_table(source, {file: path.stem for file, path in tables.items()}, "file")
    for path in (path for path in files if path.name not in tables):
        suffix, name = path.suffix.lower(), path.name
        if table_named(path.stem) and (suffix or not path.is_dir()) and suffix not in (".gxt", ".md"):
            message = f"{name} is not read; a table in a folder is one .csv, .tsv or .parquet file."
            _not_read(source, path.stem, name, message, found)
        elif suffix in (".csv", ".tsv", ".parquet") or (
            suffix in TEXT_SUFFIXES and nearest(path.stem, TABLES)
        ):
            message = f"{name} is not a table, and is not read; {table_remedy(path.stem)}"
            _not_read(source, path.stem, name, message, found)
        elif suffix in _DATABASE_SUFFIXES:
            source.warn(
                f"{name} is not read as part of its folder; give it as a source of its own.", value=name
            )
    texts = [path for path in tables.values() if path.suffix.lower() in TEXT_SUFFIXES]
    for name, file in found.items():
        if (path := tables[file]) in texts:
            source.tables.append(read_delimited(path, name, known_columns(TABLES[name]), source, texts))
        else:
            source.tables.append(read_parquet(path, name))
            source.add_hash(path)
    return source


def read_container(path: Path) -> RawSource:
    """An SQLite file or a workbook."""
    source = RawSource(str(path), folder=path.parent)
    if is_sqlite(path):
        tables = _by_table(source, {each: each for each in sqlite.table_names(path)}, "table")
        source.tables += [sqlite.read_table(path, table, name) for name, table in tables.items()]
    elif path.suffix.lower() in WORKBOOK_SUFFIXES:
        with opened_workbook(path) as book:
            sheets = {sheet: sheet for sheet in book.content.sheet_names if sheet != HELP_SHEET}
            for name, sheet in _by_table(source, sheets, "sheet").items():
                source.tables.append(book.read_sheet(sheet, name, known_columns(TABLES[name])))
    elif is_table_file(path):
        raise ExaminerError(f"{path}: a file of one table takes that table's name; {table_remedy(path.stem)}")
    else:
        raise ExaminerError(
            f"{path} is in no known format; give a folder of .csv, .tsv or .parquet tables, a workbook, "
            "an SQLite file, an ITU database, .gxt files or orbit files."
        )
    source.add_hash(path)
    return source


def read_one_table(path: Path, name: str, known: Known, source: RawSource) -> RawTable:
    """From a file of any format. Of several sheets or tables, the one called `name`, or else the first."""

    def chosen(parts: Sequence[str]) -> str:
        if not parts:
            raise ExaminerError(f"{path} holds no table; add one called {name}.")
        return next((part for part in parts if part.strip().lower() == name), parts[0])

    if not path.is_file():
        raise ExaminerError(f"{path}: there is no such file; check the path.")
    if path.suffix.lower() == ".parquet":
        return read_parquet(path, name)
    if is_sqlite(path):
        return sqlite.read_table(path, chosen(sqlite.table_names(path)), name)
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        with opened_workbook(path) as book:
            return book.read_sheet(chosen(book.content.sheet_names), name, known)
    return read_delimited(path, name, known, source, [path])


def _by_table(source: RawSource, parts: dict[str, str], kind: str) -> dict[str, str]:
    """Which part holds each native table. `parts` gives the bare name of each by its full one."""
    found: dict[str, str] = {}
    for full, bare in parts.items():
        if (name := table_named(bare)) and found.setdefault(name, full) != full:
            both = f"{quoted(found[name])} and {quoted(full)}"
            raise ExaminerError(f"{source.label}: {both} both hold {name}; keep one.")
    for full, bare in parts.items():
        if not table_named(bare):
            message = f"the {kind} {quoted(full)} is not known, and is not read; {table_remedy(bare)}"
            _not_read(source, bare, full, message, found)
    return found


def _not_read(source: RawSource, bare: str, full: str, message: str, present: Collection[str]) -> None:
    """It is a gap if its name is nearly that of a table which is absent."""
    if (meant := nearest(bare, TABLES)) and meant not in present:
        source.lose(meant, message, certain=False, value=full)
    else:
        source.warn(message, value=full)


def nothing_found(source: RawSource) -> str:
    hints = "".join(f"\n  {problem.message}" for problem in source.problems[:5])
    return f"{source.label} holds no table such as networks; `examiner init` writes an example.{hints}"
