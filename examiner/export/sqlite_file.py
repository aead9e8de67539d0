"""Writes a filing's tables as an SQLite file."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from examiner.errors import ExaminerError
from examiner.export.sheet import Sheet
from examiner.ingest import sqlite
from examiner.ingest.schema import FORMAT_VERSION, TABLES


def write_sqlite(sheets: Sequence[Sheet], path: Path) -> None:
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
