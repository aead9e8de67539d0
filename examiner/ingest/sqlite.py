"""SQLite files, opened read-only."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from examiner.errors import ExaminerError
from examiner.ingest import limits
from examiner.ingest.in_memory import table_of_rows
from examiner.ingest.names import Known
from examiner.ingest.raw import RawTable
from examiner.ingest.schema import check_format_version

SIGNATURE = b"SQLite format 3\0"
APPLICATION_ID = int.from_bytes(b"EXMR")  # marks the files that `convert` writes


def has_signature(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(len(SIGNATURE)) == SIGNATURE


def table_names(path: Path) -> list[str]:
    with _opened(path) as connection:
        if connection.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID:
            check_format_version(str(path), connection.execute("PRAGMA user_version").fetchone()[0])
        found = connection.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
        return sorted(name for (name,) in found if not name.startswith("sqlite_"))


def read_table(path: Path, table: str, name: str, wanted: Known | None = None) -> RawTable:
    """All columns of a table, or the `wanted` ones. Its first row is row 1."""
    with _opened(path) as connection:
        described = connection.execute(f"SELECT * FROM {identifier(table)} LIMIT 0").description
        header = [column[0] for column in described if wanted is None or wanted(column[0])]
        columns = ", ".join(map(identifier, header)) or "NULL"
        rows = connection.execute(f"SELECT {columns} FROM {identifier(table)}")
        cells = table_of_rows(header, rows, f"{path}, table {table}")
    return RawTable(name, f"{path.name}, table {table}", cells, 1)


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    limits.check_file_size(path)
    # With no host in the address, which SQLite would refuse for a Windows share.
    location = quote(os.fsencode(path.absolute().as_posix()))
    address = f"file://{'' if location.startswith('/') else '/'}{location}?mode=ro"
    try:
        with closing(sqlite3.connect(address, uri=True)) as connection:
            connection.execute("PRAGMA trusted_schema = OFF")
            connection.text_factory = lambda text: text.decode("utf-8", "backslashreplace")
            yield connection
    except sqlite3.Error as error:
        raise ExaminerError(f"{path} cannot be read as SQLite ({error}); export it again.") from None
