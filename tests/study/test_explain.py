import json
import shutil

import pandas as pd
import pytest
from pytest import approx

import examiner
from tests.builders import filing, network, write_folder
from tests.support import SAMPLES, cli


def budgets(*arguments):
    outcome = cli("explain", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


@pytest.mark.parametrize(
    "sample, table",
    [("gso", "ci"), ("plan-r13", "epm"), ("plan-r13", "affected"), ("plan-r2", "epm"), ("heo", "heo")],
)
def test_the_lines_add_up_to_the_margin(sample, table):
    found = [
        each for each in budgets(SAMPLES / sample, "--table", table, "--count", 8) if each["row"]["margin_db"]
    ]
    assert found
    for budget in found:
        total_db = sum(line["value"] for line in budget["lines"] if line["summed"])
        assert total_db == approx(budget["row"]["margin_db"], abs=1e-4)
        assert all(line["source"] for line in budget["lines"])
        assert any(line["inputs"] for line in budget["lines"])


def test_the_worst_matching_finding_is_chosen():
    ci = examiner.examine(SAMPLES / "gso")["ci"]
    assert budgets(SAMPLES / "gso")[0]["row"]["margin_db"] == ci.margin_db.min()
    chosen = ci[
        (ci.wanted_network == "ELM-5") & (ci.interfering_network == "BIRCH-2") & (ci.direction == "up")
    ]
    found = budgets(
        SAMPLES / "gso",
        "--wanted",
        "ELM-5",
        "--interfering",
        "BIRCH-2",
        "--where",
        "direction=up",
        "--count",
        9,
    )
    assert [each["row"]["margin_db"] for each in found] == sorted(chosen.margin_db)


def test_a_line_cites_the_row_that_holds_its_value():
    (budget,) = budgets(SAMPLES / "gso", "--group", "ELM-KU-D2")
    power = budget["lines"][0]
    file, row = power["inputs"][0]["place"].split(", row ")
    cited = pd.read_csv(SAMPLES / "gso" / file).iloc[int(row) - 2]
    assert (cited.group_id, cited.power_dbw) == ("ELM-KU-D2", power["value"])


def test_a_results_directory_stands_for_its_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(SAMPLES / "gso", "filings")
    assert cli("explain").status == 2
    cli("run", "filings", "--format", "csv", "--propagation", "p619")
    worst_db = pd.read_csv("findings/ci.csv").margin_db.min()
    assert budgets()[0]["total_db"] == approx(worst_db, abs=1e-4)
    assert "atmospheric gases" in cli("explain", "findings").out
    with (tmp_path / "filings" / "points.csv").open("a") as points:
        points.write("ALPS,Bern,7.4,46.9\n")
    assert "changed since run 1" in cli("explain").err


def test_a_finding_that_was_not_examined_gives_its_reason(tmp_path):
    source = write_folder(
        tmp_path, filing(network("A"), network("B", 13.0, emissions={"designator": "36MG7W"}))
    )
    outcome = cli("explain", source, "--wanted", "A")
    assert outcome.status == 3 and "36M0G7W" in outcome.out and "emissions.csv, row 3" in outcome.err


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["--wanted", "NOBODY"], "no finding"),
        (["--table", "cii"], "choose from"),
        (["--where", "colour=red"], "wanted_group"),
        (["--where", "frequency_mhz=high"], "no number"),
        (["--where", "direction"], "COLUMN=VALUE"),
    ],
)
def test_a_bad_call_names_the_remedy(arguments, words):
    outcome = cli("explain", SAMPLES / "gso", *arguments)
    assert outcome.status == 2 and words in outcome.err


@pytest.mark.parametrize(
    "options, other, ground",
    [
        (["--only", "C"], "B", "left out by --only C"),
        (["--within", 1], "B", "left out by --within 1"),
        ([], "C", "exempt: no shared band"),
    ],
)
def test_a_pair_with_no_finding_is_given_the_ground_of_its_run(tmp_path, options, other, ground):
    tables = filing(network("A"), network("B", 13.0), network("C", 16.0, frequency_mhz=12500.0))
    cli("run", write_folder(tmp_path / "in", tables), "--out", tmp_path / "out", "--format", "csv", *options)
    outcome = cli("explain", tmp_path / "out", "--wanted", "A", "--interfering", other)
    assert outcome.status == 2 and f"A from {other}: {ground}." in outcome.err


def test_a_budget_gives_each_assumption_once_with_its_effect(tmp_path):
    tables = filing(network("A"), network("B", 13.0, emissions={"density_dbw_hz": -90.0}))
    (budget,) = budgets(write_folder(tmp_path, tables), "--wanted", "B")
    (note,) = [note for note in budget["notes"] if "density" in note]
    assert "(in doubt: the margin may err either way)" in note and "[" not in note


def test_members_of_one_plan_are_said_to_have_no_ci():
    outcome = cli(
        "explain", SAMPLES / "plan-r13", "--table", "ci", "--wanted", "ALDER", "--interfering", "NEWCOMER"
    )
    assert "exempt: members of one Plan" in outcome.err
