"""SQLite files, opened read-only."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from operator import length_hint
from pathlib import Path
from typing import Any
from urllib.parse import quote

from examiner.errors import ExaminerError
from examiner.ingest import limits
from examiner.ingest.in_memory import table_of_rows
from examiner.ingest.names import Known
from examiner.ingest.raw import RawTable
from examiner.ingest.schema import check_format_version

SIGNATURE = b"SQLite format 3\0"
APPLICATION_ID = int.from_bytes(b"EXMR")  # marks the files that `convert` writes
_BYTES_PER_CELL = 32  # besides its text
_STEPS_BETWEEN_CHECKS = 1_000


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
        query, where = f"SELECT {columns} FROM {identifier(table)}", f"{path}, table {table}"
        rows = (
            _bounded(connection, query, where)
            if _is_computed(connection, table)
            else connection.execute(query)
        )
        cells = table_of_rows(header, rows, where)
    return RawTable(name, f"{path.name}, table {table}", cells, 1)


def _is_computed(connection: sqlite3.Connection, table: str) -> bool:
    """Whether it is a view or a virtual table, or has a generated column. Then the file does not bound it."""
    stored = connection.execute(
        "SELECT 1 FROM sqlite_master WHERE name = ? AND type = 'table' AND rootpage", [table]
    )
    columns = connection.execute(f"PRAGMA table_xinfo({identifier(table)})")
    return not stored.fetchall() or any(is_hidden for *_, is_hidden in columns)


def _bounded(connection: sqlite3.Connection, query: str, where: str) -> Iterator[tuple[Any, ...]]:
    """The rows, as long as their time and size are in proportion to the file."""

    def refusal(excess: str) -> ExaminerError:
        return ExaminerError(
            f"{where} is a view, or is computed like one, and {excess}; correct it if it is endless, "
            "or store its rows with CREATE TABLE ... AS SELECT."
        )

    pages, page_bytes = (
        connection.execute(f"PRAGMA page_{what}").fetchone()[0] for what in ("count", "size")
    )
    most_s = limits.VIEW_SECONDS + limits.VIEW_SECONDS_PER_BYTE * pages * page_bytes
    most_bytes = limits.VIEW_BYTES + limits.VIEW_BYTES_PER_BYTE * pages * page_bytes
    deadline_s, room_bytes = time.thread_time() + most_s, min(most_bytes, limits.MAX_UNPACKED_BYTES)
    connection.set_progress_handler(lambda: time.thread_time() > deadline_s, _STEPS_BETWEEN_CHECKS)
    connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.MAX_VIEW_CELL_BYTES)
    try:
        for count, row in enumerate(connection.execute(query), start=1):
            room_bytes -= _BYTES_PER_CELL * len(row) + sum(map(length_hint, row))
            if room_bytes < 0:
                raise refusal(f"is far larger than its file after {count:,} rows")
            yield row
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", None)
        if code == sqlite3.SQLITE_TOOBIG:
            raise refusal(f"makes a value of more than {limits.MAX_VIEW_CELL_BYTES:,} bytes") from None
        if code != sqlite3.SQLITE_INTERRUPT:
            raise
        if time.thread_time() <= deadline_s:  # SQLite takes Ctrl-C in the handler for an order to stop
            raise KeyboardInterrupt from None
        raise refusal(f"has not ended after {most_s:,.0f} s") from None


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
