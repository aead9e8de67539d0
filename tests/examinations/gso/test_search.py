"""The fast search against the reference cases and against an exhaustive evaluation."""

import functools
import random
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import examiner
from examiner.examinations.context import Context, Options
from examiner.examinations.gso import EXAMINATION, block
from examiner.examinations.gso.budget import case_of
from examiner.examinations.gso.search import runner
from examiner.examinations.in_memory import examine
from examiner.ingest.load import load_database
from examiner.propagation.path_model import path_model
from examiner.rules.book import load_rulebook
from tests.examinations.gso.invented import invent
from tests.reference.ci import Exhaustive
from tests.support import cli, reference


def margins(ci):
    return dict(zip(zip(ci.wanted_group, ci.interfering_network, strict=True), ci.margin_db, strict=True))


def rises(coordination):
    rows = coordination.dropna(subset="delta_t_percent")
    keys = zip(rows.wanted_network, rows.interfering_network, rows.direction, strict=True)
    return dict(zip(keys, rows.delta_t_percent, strict=True))


def test_the_reference_case_from_the_command_line(tmp_path):
    assert cli("run", reference("cases/gso"), "--out", tmp_path, "--format", "csv").status == 0
    ci, coordination = (
        pd.read_csv(reference(f"cases/expected/gso_{name}.csv")) for name in ("ci", "coordination")
    )
    assert margins(pd.read_csv(tmp_path / "ci.csv")) == approx(margins(ci), abs=0.02)
    assert rises(pd.read_csv(tmp_path / "coordination.csv")) == approx(rises(coordination), rel=0.005)


def hold_to_exhaustive(tables, rules=None, propagation="free-space", **settings):
    context = Context(load_database([tables]), load_rulebook(rules), Options(propagation=propagation))
    found = examine(context)
    expected_margins, expected_rises = Exhaustive(tables, **settings).worst()
    assert margins(found["ci"]) == approx(expected_margins, abs=1e-4)  # the rounding of float32
    assert rises(found["coordination"]) == approx(expected_rises, rel=1e-6)
    return context, found


def hold_budgets(context, found):
    for table, margin in (("ci", "margin_db"), ("coordination", "delta_t_margin_db")):
        for row in found[table].dropna(subset=margin).to_dict("records"):
            assert EXAMINATION.explain(context, table, row).total_db == approx(row[margin], abs=1e-4)
            assert table != "ci" or case_of(context, row).margin_db == approx(row[margin], abs=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_equals_an_exhaustive_one(seed):
    hold_budgets(*hold_to_exhaustive(invent(random.Random(seed))))


def test_the_invented_databases_reach_the_corners():
    ci = pd.concat(examiner.examine(invent(random.Random(seed)))["ci"] for seed in range(15))
    assert set(ci.method) == {1, 2, 3}
    assert (ci.off_axis_deg == 0).any() and (ci.off_axis_deg > 48).any()
    assert (ci.lon_deg > 170).any() and (ci.lon_deg < -170).any()


@pytest.mark.parametrize("seed", range(100, 105))
@pytest.mark.parametrize(
    "option, setting", [("cap_method_2", "capped"), ("simplified_geometry", "simplified")]
)
def test_rulebook_options_equal_an_exhaustive_search(tmp_path, seed, option, setting):
    (tmp_path / "mine.toml").write_text(f"[ci_options]\n{option} = true\n")
    hold_budgets(*hold_to_exhaustive(invent(random.Random(seed)), tmp_path, **{setting: True}))


@pytest.mark.parametrize("seed", range(200, 206))
def test_p619_equals_an_exhaustive_search(seed):
    tables, rules = invent(random.Random(seed)), load_rulebook()
    for row in tables["assignments"]:
        row["frequency_mhz"] += 9000 if row["frequency_mhz"] < 14000 else 35000  # where gas matters

    @functools.cache
    def by_node(frequency_mhz):
        return path_model("p619", rules).excess_table_db([frequency_mhz])[0]

    def excess(frequency_mhz, elevation_deg):
        losses_db = by_node(frequency_mhz)
        return np.interp(
            np.sin(np.radians(elevation_deg)) ** 0.5, np.linspace(0, 1, len(losses_db)), losses_db
        )

    context, found = hold_to_exhaustive(tables, propagation="p619", excess=excess)
    hold_budgets(context, {name: table.head(3) for name, table in found.items()})


@pytest.mark.parametrize("seed", range(400, 408))
def test_the_note_on_the_cap_says_what_it_would_change(seed):
    tables = invent(random.Random(seed))
    ci = examiner.examine(tables)["ci"]
    capped, _ = Exhaustive(tables, capped=True).worst()
    for (key, margin_db), text in zip(margins(ci).items(), ci.assumptions, strict=True):
        said = re.search(r"raise the margin by (at most )?([\d.]+) dB", text)
        if said and said[1]:
            assert capped[key] - margin_db <= float(said[2]) + 1e-3 and (margin_db < 0) == (capped[key] < 0)
        else:
            assert capped[key] - margin_db == approx(float(said[2]) if said else 0, abs=0.051)


def test_small_buffers_change_nothing(monkeypatch):
    tables = invent(random.Random(7), networks=5)
    expected = examiner.examine(tables)
    monkeypatch.setattr(block, "_ROWS_AT_ONCE", 1)
    monkeypatch.setattr(runner, "_FIRST_SITE_CAPACITY", 1)
    for name, table in examiner.examine(tables).items():
        pd.testing.assert_frame_equal(table, expected[name])
