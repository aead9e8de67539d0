"""Nothing is `cleared` or `removed` without evidence. Expected margins follow from the toy's formula."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from examiner import pipeline
from examiner.register.database import Gap, Problem
from examiner.store import sealed_files
from tests.run.toy import Toy, ToySum
from tests.support import ROOT, cli

UNEXAMINED = ("no longer examined",)


class Altered(Toy):
    """The toy with other rows. Nothing of it is reused."""

    def __init__(self, alter, exempt=False):
        super().__init__()
        self.alter, self.exempt = alter, exempt

    def blocks(self, context):
        return [replace(block, digest=f"{block.digest} altered") for block in super().blocks(context)]

    def compute(self, prepared, block):
        rows = self.alter(super().compute(prepared, block)["toy"].to_pandas())
        return {"toy": pa.Table.from_pandas(rows, self.tables[0].schema, preserve_index=False)}

    def obligations(self, context, blocks, tally):
        owed = super().obligations(context, blocks, tally)
        return replace(owed, exempt={"no shared band": np.full(owed.owed.shape, self.exempt)})


def without_b_from_a(rows):
    return rows.query("not (wanted_network == 'B' and interfering_network == 'A')")


def load_with(monkeypatch, **fields):
    load = pipeline.load_database
    monkeypatch.setattr(pipeline, "load_database", lambda *given: replace(load(*given), **fields))


def gap_in(name, certain=True):
    return (Gap("groups", frozenset([name]), "groups.csv may be cut short", certain),)


def test_a_group_that_leaves_a_whole_filing_is_cleared(site):
    site.run()
    site.filings["B"] = (2, 10)
    site.run()
    assert site.changes("effect") == {("B2", "A"): ("cleared",), ("B2", "C"): ("removed",)}


@pytest.mark.parametrize(("side", "certain"), [("A", True), ("B", False)])
def test_a_gap_on_either_side_clears_nothing(site, monkeypatch, side, certain):
    site.run()
    site.filings["B"] = (2, 10)
    load_with(monkeypatch, gaps=gap_in(side, certain))
    site.run(status=3)
    other = UNEXAMINED if side == "B" else ("removed",)
    assert site.changes("effect") == {("B2", "A"): UNEXAMINED, ("B2", "C"): other}
    printed = cli("diff", site.out).out
    assert "no longer examined" in printed and "cleared" not in printed


def test_an_error_may_hide_a_row_but_does_not_spoil_a_pass(site, monkeypatch):
    site.filings["B"] = (2, 10, 5, 4)
    site.run()
    site.filings["B"] = (2, 10, 9)
    load_with(monkeypatch, problems=(Problem("error", "", "", None, "", "", "B", "unreadable"),))
    site.run(status=3)
    changes = site.changes("effect")
    assert (changes["B2", "A"], changes["B3", "A"]) == (("cleared",), UNEXAMINED)


def test_a_pass_against_an_interferer_with_a_gap_clears_nothing(site, monkeypatch):
    site.filings["A"] = (0, 6, 10)
    site.run()
    site.filings["A"] = (0, 6)
    load_with(monkeypatch, gaps=gap_in("A", certain=False))
    site.run(status=3)
    assert site.changes("effect", "old_margin_db", "new_margin_db")["B2", "A"] == (*UNEXAMINED, -3, 1)


@pytest.mark.parametrize(("gaps", "effect"), [((), "cleared"), (gap_in("C", False), "no longer examined")])
def test_a_sum_is_cleared_only_if_all_its_terms_are_whole(site, monkeypatch, gaps, effect):
    site.use(ToySum())
    site.filings["C"] = (20, 8, 14)
    site.run()
    site.filings["C"] = (20, 8)
    load_with(monkeypatch, gaps=gaps)
    site.run(status=3 if gaps else 0)
    assert site.table("changes").set_index("wanted")["effect"]["A"] == effect


@pytest.mark.parametrize(("exempt", "status", "effect"), [(True, 0, "cleared"), (False, 3, *UNEXAMINED)])
def test_a_pair_that_loses_its_rows_needs_an_exemption(site, exempt, status, effect):
    site.run()
    site.use(Altered(without_b_from_a, exempt))
    site.run(status=status)
    assert site.table("problems").query("severity == 'error'").empty
    assert site.changes("effect")["B2", "A"] == (effect,)


@pytest.mark.parametrize("owner", ["A", "", None])
def test_a_network_that_vanishes_but_leaves_a_sign_is_not_removed(site, monkeypatch, owner):
    site.run()
    del site.filings["A"]
    if owner is None:
        load_with(monkeypatch, problems=(), gaps=())
        site.agreements = ["B,A,-4"]
    else:
        load_with(monkeypatch, problems=(Problem("error", "", "", None, "", "", owner, "unreadable"),))
    site.run(status=3)
    assert set(site.changes("effect").values()) == {UNEXAMINED}


@pytest.mark.parametrize(("is_new", "effect"), [(True, *UNEXAMINED), (False, "cleared")])
def test_a_network_that_vanishes_as_another_is_cut_short_is_not_removed(site, monkeypatch, is_new, effect):
    site.run()
    load_with(monkeypatch, gaps=gap_in("C", certain=False))
    if not is_new:
        site.run()
    del site.filings["A"]
    site.run(status=3)
    assert site.changes("effect")["B2", "A"] == (effect,)


def test_an_examination_that_vanishes_while_its_filings_stay_clears_nothing(site, monkeypatch):
    site.use(site.toy, ToySum())
    site.run()
    monkeypatch.setattr(site.toy, "blocks", lambda context: [])
    site.run(status=3)
    assert site.table("changes")["effect"].tolist() == [*UNEXAMINED] * 10


@pytest.mark.parametrize("suffix", ["", " renamed"])
def test_a_failure_that_turns_inconclusive_is_not_cleared(site, suffix):
    site.run()
    site.use(
        Altered(lambda rows: rows.assign(finding="inconclusive", wanted_group=rows["wanted_group"] + suffix))
    )
    site.run()
    assert site.changes("effect")["B2", "A"] == ("moved",)


@pytest.mark.parametrize(("alter", "effect"), [(without_b_from_a, "cleared"), (lambda r: r[:0], *UNEXAMINED)])
def test_a_manifest_without_completeness_is_evidence_only_if_its_run_found_anything(site, alter, effect):
    site.run()
    site.use(Altered(alter, exempt=True))
    site.run()
    path = site.out / ".examiner" / "runs" / "000002"
    manifest = sealed_files.read_document(path)
    del manifest["completeness"]
    sealed_files.write_document(path, manifest)
    assert f" {effect}" in cli("diff", site.out).out.splitlines()[0]


class TwoLimits(Toy):
    """A further margin, against the interferer's power alone: 12 dBW less that power."""

    tables = (
        replace(
            Toy.tables[0],
            schema=Toy.tables[0].schema.append(pa.field("power_margin_db", pa.float32())),
            further_margins=("power_margin_db",),
        ),
    )

    def compute(self, prepared, block):
        rows = super().compute(prepared, block)["toy"].drop_columns("power_margin_db")
        further_db = [
            12 - max(prepared[0][name].values()) for name in rows["interfering_network"].to_pylist()
        ]
        return {"toy": rows.append_column("power_margin_db", pc.cast(pa.array(further_db), pa.float32()))}


def test_changes_and_keep_below_go_by_every_margin(site):
    site.filings = {"A": (0, 8), "C": (20, 10)}
    site.run()
    site.use(TwoLimits())
    site.run("--keep-below", 3)
    assert site.table("changes").empty  # a new column is no change
    assert site.table("toy")[["wanted_group", "margin_db", "power_margin_db"]].to_numpy().tolist() == [
        ["A1", 18, 2]
    ]
    site.filings = {"A": (0, 9.5), "C": (20, 11.5)}
    site.run("--keep-below", 3)
    assert site.changes("effect", "old_margin_db", "new_margin_db") == {
        ("A1", "C"): ("moved", 18, 18),
        ("C1", "A"): ("moved", 22, 22),
    }


@pytest.mark.parametrize("copied", [("networks", "beams"), ("networks",)])
def test_a_half_copied_folder_clears_nothing(tmp_path, copied):
    source, out = shutil.copytree(ROOT / "samples" / "gso", tmp_path / "in"), tmp_path / "out"
    run = ("run", source, "--out", out, "--format", "parquet", "--fail-on", "unfavourable")
    assert cli(*run).status == 1
    rows = sum(len(pd.read_parquet(out / f"{name}.parquet")) for name in ("ci", "coordination"))
    for path in source.glob("*.csv"):
        if path.stem not in copied:
            path.unlink()
    assert cli(*run).status == 3
    assert pd.read_parquet(out / "conclusions.parquet")["finding"].tolist() == ["not examined"] * 12
    changes = pd.read_parquet(out / "changes.parquet")
    assert changes["effect"][changes["old_finding"] != ""].tolist() == [*UNEXAMINED] * rows


def rerun(tmp_path, sample, edit):
    """The status and the effects of a run on a sample whose files were edited after a first."""
    source, out = shutil.copytree(ROOT / "samples" / sample, tmp_path / "in"), tmp_path / "out"
    assert cli("run", source, "--out", out, "--format", "parquet").status == 0
    for path in source.glob("*.csv"):
        lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
        path.write_text("".join([lines[0], *(each for each in lines[1:] if edit(path.stem, each))]), "utf-8")
    status = cli("run", source, "--out", out, "--format", "parquet").status
    return status, set(pd.read_parquet(out / "changes.parquet")["effect"])


@pytest.mark.parametrize(
    ("sample", "lost", "start"),
    [("heo", "heo_links", ""), ("heo", "heo_links", "MOLNIYA"), ("plan-r2", "straps", "")],
)
def test_a_filing_that_loses_a_whole_table_clears_nothing(tmp_path, sample, lost, start):
    status, effects = rerun(tmp_path, sample, lambda table, line: table != lost or not line.startswith(start))
    assert status == 3 and not effects & {"cleared", "removed"}


@pytest.mark.parametrize("systems", [("MOLNIYA",), ("MOLNIYA", "TUNDRA")])
def test_systems_that_leave_no_sign_are_cleared_with_their_sum(tmp_path, systems):
    status, effects = rerun(tmp_path, "heo", lambda table, line: not line.startswith(systems))
    assert status == 0 and "cleared" in effects and "no longer examined" not in effects
