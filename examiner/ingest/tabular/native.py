"""The native tables of one source: files in a folder, sheets of a workbook or tables of an SQLite file."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from examiner.errors import ExaminerError
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.names import known_columns, nearest, table_named, table_remedy
from examiner.ingest.raw import RawSource
from examiner.ingest.schema import TABLES
from examiner.ingest.tabular import sqlite
from examiner.ingest.tabular.delimited import read_delimited
from examiner.ingest.tabular.parquet import read_parquet

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SQLITE_SUFFIXES = (".sqlite", ".sqlite3", ".db")
HELP_SHEET = "help"  # `init` and `convert` write it, and it is not read

_DATABASE_SUFFIXES = (*WORKBOOK_SUFFIXES, *SQLITE_SUFFIXES, ".mdb", ".accdb", ".zip")


def is_table_file(path: Path) -> bool:
    return path.suffix.lower() in (*TEXT_SUFFIXES, ".parquet") and path.is_file()


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def is_sqlite(path: Path) -> bool:
    if path.suffix.lower() in SQLITE_SUFFIXES:
        return True
    with path.open("rb") as stream:
        return stream.read(len(sqlite.SIGNATURE)) == sqlite.SIGNATURE


def read_files(label: str, folder: Path, files: Sequence[Path]) -> RawSource:
    source = RawSource(label, folder=folder)
    tables = {path.name: path for path in files if is_table_file(path) and table_named(path.stem)}
    for path in files:
        if path.name not in tables:
            _warn_unread(source, path, {table_named(each.stem) for each in tables.values()})
    texts = [path for path in tables.values() if path.suffix.lower() in TEXT_SUFFIXES]
    for name, file in _by_table(source, ((path.stem, path.name) for path in tables.values())).items():
        path = tables[file]
        if path in texts:
            source.tables.append(read_delimited(path, name, known_columns(TABLES[name]), source, texts))
        else:
            source.tables.append(read_parquet(path, name))
            source.add_hash(path)
    return source


def _warn_unread(source: RawSource, path: Path, present: Collection[str | None]) -> None:
    suffix = path.suffix.lower()
    if table_named(path.stem) and (suffix or not path.is_dir()) and suffix not in (".gxt", ".md"):
        message = f"{path.name} is not read; a table in a folder is one .csv, .tsv or .parquet file."
        _not_read(source, path.stem, path.name, message, present)
    elif suffix in (".csv", ".tsv", ".parquet") or (suffix in TEXT_SUFFIXES and nearest(path.stem, TABLES)):
        message = f"{path.name} is not a table, and is not read; {table_remedy(path.stem)}"
        _not_read(source, path.stem, path.name, message, present)
    elif suffix in _DATABASE_SUFFIXES:
        source.warn(
            f"{path.name} is not read as part of its folder; give it as a source of its own.", value=path.name
        )


def _not_read(source: RawSource, bare: str, full: str, message: str, present: Collection[str | None]) -> None:
    """It is a gap if its name is nearly that of a table which is absent."""
    if (meant := nearest(bare, TABLES)) and meant not in present:
        source.lose(meant, message, certain=False, value=full)
    else:
        source.warn(message, value=full)


def read_workbook(path: Path) -> RawSource:
    from examiner.ingest.tabular.workbook import opened_workbook

    source = RawSource(str(path), folder=path.parent)
    with opened_workbook(path) as book:
        sheets = [sheet for sheet in book.sheet_names() if sheet != HELP_SHEET]
        for name, sheet in _by_table(source, zip(sheets, sheets, strict=True), "sheet").items():
            source.tables.append(book.read_sheet(sheet, name, known_columns(TABLES[name])))
    source.add_hash(path)
    return source


def read_sqlite(path: Path) -> RawSource:
    source = RawSource(str(path), folder=path.parent)
    for name, table in _by_table(
        source, ((each, each) for each in sqlite.table_names(path)), "table"
    ).items():
        source.tables.append(sqlite.read_table(path, table, name))
    source.add_hash(path)
    return source


def _by_table(source: RawSource, parts: Iterable[tuple[str, str]], kind: str = "file") -> dict[str, str]:
    """Which part holds each native table. A part is given by its bare name and its full one."""
    found: dict[str, str] = {}
    parts = list(parts)
    for bare, full in parts:
        name = table_named(bare)
        if name is None:
            message = f"the {kind} {quoted(full)} is not known, and is not read; {table_remedy(bare)}"
            _not_read(source, bare, full, message, {table_named(each) for each, _ in parts})
        elif name in found:
            raise ExaminerError(
                f"{source.label}: {quoted(found[name])} and {quoted(full)} both hold {name}; keep one."
            )
        else:
            found[name] = full
    return found


def nothing_found(source: RawSource) -> str:
    hints = "".join(f"\n  {problem.message}" for problem in source.problems[:5])
    return f"{source.label} holds no table such as networks; `examiner init` writes an example.{hints}"


def unknown_file(path: Path) -> str:
    if is_table_file(path):
        return f"{path}: a file of one table takes that table's name; {table_remedy(path.stem)}"
    return (
        f"{path} is in no known format; give a folder of .csv, .tsv or .parquet tables, a workbook, "
        "an SQLite file, an ITU database, .gxt files or orbit files."
    )
