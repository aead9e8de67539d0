"""Which files a run writes, withdraws and leaves alone."""

import json
import pickle
from pathlib import Path

import pandas as pd
import pytest

from examiner import pipeline
from examiner.examinations.context import Options
from examiner.run.settings import Settings
from tests.support import cli


def test_a_format_that_was_not_written_does_not_linger(site, small_limits):
    site.run(formats="csv,parquet,xlsx")
    assert pd.read_excel(site.out / "findings.xlsx", "toy", engine="calamine")["margin_db"].min() == -3
    site.run(formats="csv")
    assert {path.suffix for path in site.out.iterdir()} == {".csv", ".json", ""}


def test_a_table_becomes_a_folder_and_a_file_again(site, small_limits):
    for options, is_folder, rows in (
        (["--within", 3], False, 4),
        ([], True, 10),
        (["--within", 1], False, 0),
    ):
        site.run(*options)
        table = site.table("toy")
        assert ((site.out / "toy.parquet").is_dir(), len(table)) == (is_folder, rows)
        assert table["finding"].dtype == "str"
        assert pd.read_csv(site.out / "toy.csv")["margin_db"].tolist() == table["margin_db"].tolist()


def test_parts_are_copied_where_there_are_no_links(site, small_limits, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(Path, "hardlink_to", refuse)
    site.run()
    assert len(site.table("toy")) == 10


def test_the_default_has_csv_only_for_a_modest_table(small_limits):
    from examiner.run.table_files import file_names

    assert file_names({"a": 8, "b": 9}, None) == ["a.parquet", "a.csv", "b.parquet"]


def test_other_files_are_never_touched(site, small_limits):
    site.run()
    own = [site.out / "notes.txt", site.out / "ci.csv", site.out / "toy.parquet" / ".notes"]
    for path in own:
        path.write_text("mine", encoding="utf-8")
    site.run("--full")
    assert "move it away" in site.run("--within", 1, status=2).err
    site.run(formats="csv")
    assert [path.read_text(encoding="utf-8") for path in own] == ["mine"] * 3
    assert not list(site.out.glob("toy.parquet/*.parquet"))


@pytest.mark.parametrize("name", ["toy.csv", "run.json", "changes.parquet"])
def test_a_users_file_with_one_of_our_names_is_refused_before_computing(site, name):
    site.out.mkdir()
    (site.out / name).write_text("{}", encoding="utf-8")
    assert f"{name}: Examiner did not write this file" in site.run(status=2).err
    assert (site.published(), site.toy.computed) == ({name: b"{}"}, [])


def test_a_stale_file_that_was_edited_is_left_with_a_warning(site):
    site.run()
    (site.out / "toy.csv").write_text("my notes", encoding="utf-8")
    assert "toy.csv is from an earlier run, but it was edited" in site.run(formats="parquet").err
    site.run(status=2)
    assert site.published()["toy.csv"] == b"my notes"


def test_the_ledger_reaches_nothing_outside_the_directory(site):
    site.run()
    record = site.record()
    record["files"] |= {"../in/networks.csv": None, str(site.source / "beams.csv"): None}
    (site.out / "run.json").write_text(json.dumps(record), encoding="utf-8")
    site.run()
    assert {"networks.csv", "beams.csv"} <= {path.name for path in site.source.iterdir()}


def test_the_input_folder_is_refused(site):
    assert "this is an input folder" in site.run(out=site.source, status=2).err
    assert not (site.source / ".examiner").exists()


def test_a_file_that_is_open_elsewhere_stops_the_commit_before_it_starts(site, monkeypatch):
    def rename_as_windows_does(path, target):
        if path.name == "tally.csv":
            raise PermissionError

    site.run()
    old = site.published()
    monkeypatch.setattr(Path, "rename", rename_as_windows_does)
    assert "tally.csv is open in another program" in site.run("--within", 3, status=2).err
    assert site.published() == old


def test_a_name_is_no_formula_in_csv_and_exact_in_parquet(site):
    site.filings["=1+2"] = site.filings.pop("C")
    site.run()
    assert "'=1+2" in set(pd.read_csv(site.out / "toy.csv")["wanted_network"])
    assert "=1+2" in set(site.table("toy")["wanted_network"])


def test_results_can_be_read_by_network_in_another_process(site):
    def results():
        site.arguments()
        outcome = pipeline.run([site.source], site.out, Settings(formats=("parquet",)), options)
        return pickle.loads(pickle.dumps(outcome.results))

    options = Options(within_deg=19)
    before = results()
    assert before.rows("toy", wanted=["B"], interfering=["A"])["margin_db"].tolist() == [2, -3]
    assert before.rows("toy", interfering=["B"])["wanted_group"].tolist() == ["A1", "A2", "C1"]
    assert before.rows("toy", wanted=["Z"]).empty and before.rows("absent").empty
    assert sum(piece.num_rows for piece in before.pieces("toy")) == 7
    site.filings["C"] = (20, 11)
    after = results()
    assert [before.digest(name) == after.digest(name) for name in "ABC"] == [True, False, False]


def test_a_missing_source_makes_no_directory(tmp_path):
    assert cli("run", tmp_path / "absent", "--out", tmp_path / "out").status == 2
    assert not (tmp_path / "out").exists()


def test_a_file_that_is_held_for_a_moment_is_waited_for(site, monkeypatch):
    replace, held = Path.replace, {"toy.csv"}

    def replace_once_released(path, target):
        if path.name in held:
            held.clear()
            raise PermissionError
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", replace_once_released)
    site.run()
    assert not held and "toy.csv" in site.published()
