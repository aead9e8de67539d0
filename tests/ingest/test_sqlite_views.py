import sqlite3
from contextlib import closing

import pytest

from tests.support import cli

ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)"


def _check(tmp_path, script):
    with closing(sqlite3.connect(tmp_path / "a.sqlite")) as connection:
        connection.executescript(script)
    return cli("check", tmp_path / "a.sqlite")


@pytest.mark.parametrize(("table", "column"), [("networks", "network"), ("notice", "ntc_id")])
@pytest.mark.parametrize(
    ("value", "limit", "words"),
    [
        ("i", "BYTES", "far larger than its file"),
        ("max(i)", "SECONDS", "has not ended"),
        ("zeroblob(900000000)", "BYTES", "makes a value of more than"),
    ],
)
def test_an_endless_or_huge_view_is_refused(tmp_path, monkeypatch, table, column, value, limit, words):
    monkeypatch.setattr(f"examiner.ingest.limits.VIEW_{limit}", 0)
    outcome = _check(tmp_path, f"CREATE VIEW {table} AS {ENDLESS} SELECT {value} AS {column} FROM n")
    assert outcome.status == 2
    assert all(part in outcome.err for part in (f"a.sqlite, table {table}", words, "CREATE TABLE"))


def test_a_huge_generated_column_is_refused(tmp_path):
    script = "CREATE TABLE networks (n); INSERT INTO networks VALUES (900000000);"
    outcome = _check(tmp_path, script + "ALTER TABLE networks ADD COLUMN network AS (zeroblob(n))")
    assert (outcome.status, "makes a value of more than" in outcome.err) == (2, True)


def test_a_view_that_ends_is_read(tmp_path):
    view = f"CREATE VIEW networks AS {ENDLESS} SELECT 'N' || i AS network, i AS longitude_deg FROM n LIMIT 30"
    assert "Read 30 networks" in _check(tmp_path, view).out
