"""format_1/ holds two invented networks and a directory of two runs on them, between which A1 rose by 3 dB.

Users have such directories, so it is never written again: a new format gets a folder of its own.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
from pytest import approx

from tests.support import cli

FORMAT_1 = Path(__file__).with_name("format_1")


def test_the_history_of_format_1_can_be_compared(tmp_path):
    assert cli("diff", FORMAT_1 / "results", "--out", tmp_path / "changes.csv").status == 0
    changes = pd.read_csv(tmp_path / "changes.csv")
    assert changes[["examination", "wanted", "cause"]].to_numpy().tolist() == [
        ["ci", "B", "filing A changed"],
        ["coordination", "B", "filing A changed"],
    ]
    assert (changes["old_margin_db"] - changes["new_margin_db"]).tolist() == approx([3, 3], abs=1e-5)


def test_a_run_goes_on_from_format_1(tmp_path):
    out = shutil.copytree(FORMAT_1 / "results", tmp_path / "out")
    outcome = cli("run", FORMAT_1 / "filings", "--out", out, "--format", "parquet")
    assert (outcome.status, "warning" in outcome.err) == (0, False)
    record = json.loads((out / "run.json").read_text(encoding="utf-8"))
    assert (record["run_id"], record["previous_run_id"]) == (3, 2)
    assert record["changes"]["added"] == record["changes"]["turned unfavourable"] == 0
    assert not list(out.glob("*.csv"))
