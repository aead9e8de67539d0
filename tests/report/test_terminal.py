"""What `examiner run` says of its conclusions and its exit status."""

import re

import pandas as pd
import pytest

from tests.examinations.plans.invented import plan_of
from tests.report.filings import cleared, filings, written
from tests.support import SAMPLES, cli


def run(tmp_path, tables, *options):
    return cli("run", written(tmp_path, tables), "--out", tmp_path / "out", "--format", "csv", *options)


def test_fail_on_names_a_pair_of_one_administration(tmp_path):
    tables = filings(["EARLY", "LATE"])
    assert "--fail-on" not in run(tmp_path, tables, "--fail-on", "unfavourable").out
    tables["networks"]["administration"] = "X0"
    outcome = run(tmp_path, tables, "--fail-on", "unfavourable")
    assert outcome.status == 1
    assert "EARLY from LATE and LATE from EARLY: of one administration." in outcome.out


def test_fail_on_names_a_cleared_pair_which_gives_no_worst_margin(tmp_path):
    outcome = run(tmp_path, cleared(), "--fail-on", "unfavourable")
    assert (outcome.status, "Conclusions: 2 favourable." in outcome.out) == (1, True)
    assert "LATE from EARLY: cleared by Resolution 762." in outcome.out
    assert not re.search(r"(?m)^ci .*-\d", outcome.out)


def test_fail_on_names_an_interferer_that_only_leaves_without_a_conclusion(tmp_path):
    tables = plan_of({"network": "WEAK", "power_dbw": -30.0}, {"network": "STRONG"})
    frames = {name: pd.DataFrame(rows) for name, rows in tables.items()}
    outcome = run(tmp_path, frames, "--only", "WEAK", "--fail-on", "unfavourable")
    assert outcome.status == 1
    assert "WEAK from STRONG: STRONG has no conclusion under --only." in outcome.out


def test_an_open_conclusion_is_given_its_ground(tmp_path):
    outcome = run(tmp_path, filings(["EARLY", "LATE"]), "--within", 0.5)
    assert "LATE: left out by --within 0.5." in outcome.out


def test_the_worst_margin_of_an_unfavourable_table_is_negative(tmp_path):
    outcome = cli("run", SAMPLES / "heo", "--out", tmp_path, "--format", "csv")
    conclusions = pd.read_csv(tmp_path / "conclusions.csv").query(
        "examination == 'heo' and finding == 'unfavourable'"
    )
    margins_db = [float(text) for text in re.findall(r"(?m)^heo .* (\S+) dB$", outcome.out)]
    assert max(margins_db) < 0
    assert margins_db[0] == pytest.approx(conclusions.margin_db.min(), abs=0.0051)
