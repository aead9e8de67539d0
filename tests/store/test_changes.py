"""`changes` and `examiner diff`. Expected margins follow from the toy's formula."""

import pandas as pd
import pytest

from tests.run.toy import ToySum
from tests.support import cli


def test_a_change_names_its_effect_and_its_filing(site):
    site.run()
    site.filings["B"] = (2, 14, 9)
    outcome = site.run()
    changes = site.changes("change", "effect", "old_margin_db", "new_margin_db")
    assert changes["A1", "B"] == ("changed", "turned unfavourable", 2, -2)
    assert changes["B2", "A"] == ("changed", "cleared", -3, 1)
    assert changes["C1", "B"] == ("changed", "moved", 18, 14)
    assert len(changes) == 7
    assert set(site.table("changes")["cause"]) == {"filing B changed"}
    assert "2 turned unfavourable, 1 cleared, 4 moved" in outcome.out


def test_filings_come_and_go(site):
    site.run()
    del site.filings["A"]
    site.filings["D"] = (3, 10)
    site.run()
    changes = site.changes("change", "effect", "cause", "old_finding", "new_finding")
    assert changes["B2", "A"] == ("gone", "cleared", "filing A removed", "unfavourable", "")
    assert changes["A1", "C"] == ("gone", "removed", "filing A removed", "favourable", "")
    assert changes["B2", "D"] == ("new", "turned unfavourable", "filing D added", "", "unfavourable")
    assert changes["D1", "C"] == ("new", "added", "filing D added", "", "favourable")


def test_only_the_agreement_or_filing_that_bears_on_a_row_is_its_cause(site):
    site.run()
    site.agreements, site.filings["C"] = ["B,A,-4"], (21, 10)
    site.run()
    changes = site.changes("effect", "cause")
    assert changes["B2", "A"] == ("cleared", "agreement of B with A added")
    assert changes["B2", "C"] == ("moved", "filing C changed")


def test_a_sum_names_the_interferer_that_changed(site):
    site.use(ToySum())
    site.run()
    site.filings["C"] = (20, 14)
    site.run()
    assert site.table("changes")["cause"].tolist() == ["filing C changed"] * 3


def test_a_fault_does_not_clear_a_finding(site):
    site.run()
    site.filings["B"] = (2, 10, "loud")
    site.run(status=3)
    assert site.changes("effect")["B2", "A"] == ("no longer examined",)


@pytest.mark.parametrize(("option", "value"), [("--only", "C"), ("--within", "1")])
def test_a_narrower_selection_clears_nothing(site, option, value):
    site.run()
    site.run(option, value)
    assert set(site.changes("change", "effect", "cause").values()) == {
        ("gone", "left the selection", f"option {option}")
    }
    site.run()
    assert site.table("changes").empty


def test_what_no_run_has_examined_enters_the_selection(site):
    site.run("--only", "C")
    site.run()
    assert set(site.changes("effect", "cause").values()) == {("entered the selection", "option --only")}


def test_a_network_that_moves_out_of_reach_is_not_cleared(site):
    site.run("--within", 3)
    site.filings["A"] = (-2, 10, 9)
    site.run("--within", 3)
    assert site.changes("effect", "cause")["B2", "A"] == (
        "left the selection",
        "filing A changed; option --within",
    )


def test_keep_below_is_no_change_and_hides_none(site):
    site.run()
    site.run("--keep-below", 0)
    assert site.table("changes").empty
    site.filings["B"] = (2, 14, 9)
    site.run("--keep-below", 0)
    assert site.changes("change", "old_margin_db", "new_margin_db") == {
        ("A1", "B"): ("changed", 2, -2),
        ("A2", "B"): ("changed", 1, -3),
        ("B2", "A"): ("changed", -3, 1),
    }


def test_reports_get_the_gravest_changes_and_whole_counts(site, monkeypatch):
    from examiner import pipeline
    from examiner.run.settings import Settings

    monkeypatch.setattr("examiner.run.collect.MOST_CHANGES_IN_MEMORY", 3)
    site.run()
    site.filings["B"] = (2, 14, 9)
    site.arguments()
    results = pipeline.run([site.source], site.out, Settings(formats=("parquet",))).results
    assert results.changes["new_margin_db"].tolist() == [-3, -2, 1]
    assert sum(results.run["changes"].values()) == len(site.table("changes")) == 7


def test_diff_compares_any_two_runs_of_a_bounded_history(site, tmp_path):
    for power in (10, 11, 12, 13):
        site.filings["A"] = (0, power, 9)
        site.run("--history", 3)
    assert [line.split()[0] for line in cli("diff", site.out, "--list").out.splitlines()] == [
        "run",
        "2",
        "3",
        "4",
    ]
    assert "From run 3" in cli("diff", site.out).out
    outcome = cli("diff", site.out, "--from", 2, "--out", tmp_path / "diff.csv")
    assert "B, B1, A" in outcome.out
    turned = pd.read_csv(tmp_path / "diff.csv").query("effect == 'turned unfavourable'")
    assert turned[["wanted_group", "old_margin_db", "new_margin_db"]].to_numpy().tolist() == [["B1", 1, -1]]
    assert cli("diff", site.out, "--out", tmp_path / "diff.csv").status == 2
    assert "choose from 2, 3, 4" in cli("diff", site.out, "--from", 1).err
    # Each kept run has a part for A, B and C, and no others stay.
    assert len(list((site.out / ".examiner" / "parts").iterdir())) == 9


def test_diff_compares_two_directories(site, tmp_path):
    site.run()
    assert "needs two" in cli("diff", site.out).err
    assert "no run is kept" in cli("diff", tmp_path).err
    site.agreements = ["B,A,-4"]
    site.run(out=tmp_path / "other")
    assert "1 cleared, 1 moved" in cli("diff", site.out, tmp_path / "other").out
