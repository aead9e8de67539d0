"""`examiner init`."""

import openpyxl
import pandas as pd
import pytest

from examiner.ingest.load import load_database
from tests.builders import content
from tests.support import cli


@pytest.mark.parametrize("name", ["new/db", "db.xlsx", "db.sqlite"])
def test_the_example_is_clean_and_is_never_overwritten(tmp_path, name):
    path = tmp_path / name
    assert cli("init", path).status == 0
    assert cli("check", path).out.endswith("No faults.\n")
    cli("init", tmp_path / "other")
    assert content(load_database([path])) == content(load_database([tmp_path / "other"]))
    status, _, err = cli("init", path)
    assert status == 2
    assert "already there" in err


def test_the_example_runs_with_nothing_left_open(tmp_path):
    cli("init", tmp_path / "db")
    assert cli("run", tmp_path / "db", "--out", tmp_path / "out", "--format", "csv").status == 0
    assert pd.read_csv(tmp_path / "out" / "ci.csv")["finding"].tolist() == ["favourable"] * 4
    assert pd.read_csv(tmp_path / "out" / "problems.csv").empty


def test_a_folder_with_any_table_in_it_is_left_alone(tmp_path):
    (tmp_path / "Networks.TSV").write_text("mine", encoding="utf-8")
    assert cli("init", tmp_path).status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["Networks.TSV"]


def test_a_workbook_has_units_and_help_in_its_headers(tmp_path):
    cli("init", tmp_path / "db.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "db.xlsx")["assignments"]
    assert sheet["B1"].value == "frequency_mhz"
    assert "Unit: MHz. Required." in sheet["B1"].comment.text
    assert sheet.column_dimensions["A"].number_format == "@"
