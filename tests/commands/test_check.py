"""`examiner check`."""

import pytest

from examiner.examinations import registry
from examiner.register.database import Problem
from tests.builders import filing, network, write_folder
from tests.support import cli


def test_a_clean_source(tmp_path):
    status, out, _ = cli("check", write_folder(tmp_path, filing()))
    assert status == 0
    assert "2 networks" in out
    assert out.endswith("No faults.\n")


def test_a_warning_is_shown_and_is_no_fault(tmp_path):
    status, out, _ = cli("check", write_folder(tmp_path, network(stations={"diameter_m": 60})))
    assert status == 0
    assert 'warning: stations.csv, row 2, diameter_m: "60"' in out


def test_every_error_is_listed(tmp_path):
    tables = filing(*(network(f"N{n}", n, emissions={"power_dbw": f"x{n}"}) for n in range(30)))
    status, out, _ = cli("check", write_folder(tmp_path, tables))
    assert status == 3
    assert all(f'emissions.csv, row {n + 2}, power_dbw: "x{n}"' in out for n in range(30))


def test_the_examinations_add_their_own_faults(tmp_path, monkeypatch):
    class Strict:
        def check(self, context):
            return [Problem("error", "", "", None, "", "", "", f"{len(context.db.networks)} \x1b[2J")]

    monkeypatch.setattr(registry, "examinations", lambda: (Strict(),))
    status, out, _ = cli("check", write_folder(tmp_path, filing()))
    assert status == 3
    assert r"error: 2 \x1b[2J" in out


@pytest.mark.parametrize("name", ["absent", "."])
def test_nothing_to_read(tmp_path, name):
    status, _, err = cli("check", tmp_path / name)
    assert status == 2
    assert str(tmp_path) in err


def test_tables_with_no_rows_hold_nothing_to_examine(tmp_path):
    (tmp_path / "networks.csv").write_text("network,longitude_deg\n", encoding="utf-8")
    assert cli("check", tmp_path).status == 2


def test_the_rules_are_checked_too(tmp_path):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules" / "mine.toml").write_text("no_such_key = 1", encoding="utf-8")
    status, _, err = cli("check", write_folder(tmp_path / "db", filing()), "--rules", tmp_path / "rules")
    assert status == 2
    assert "no_such_key" in err


def test_those_that_may_have_lost_rows_are_named(tmp_path):
    tables = filing()
    tables["networks"].append({"network": "C", "longitude_deg": 20})
    status, out, _ = cli("check", write_folder(tmp_path, tables))
    assert status == 3
    assert "Rows may be lost of C." in out
