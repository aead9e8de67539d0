"""What a block depends on, and the budget of each row."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from examiner.examinations.in_memory import examine
from examiner.examinations.plans import EXAMINATION
from examiner.findings.columns import plain
from examiner.rules.book import load_rulebook
from tests.examinations.plans.invented import context_of, dated, plan_of, random_plans

A, B = {"network": "A"}, {"network": "B", "longitude_deg": 3}


def blocks(tables, *rules, **options):
    return {block.wanted: block for block in EXAMINATION.blocks(context_of(tables, *rules, **options))}


@pytest.mark.parametrize(
    ("other", "mask", "enters"),
    [
        ({}, "annex1", True),
        ({"longitude_deg": 60}, "annex1", True),
        ({"longitude_deg": 170, "aim_lon_deg": 170}, "annex1", False),
        ({"plan": "R2"}, "annex1", False),
        ({"plan": ""}, "annex1", False),
        ({"satellite": "S", "administration": "A"}, "annex1", False),
        ({"satellite": "S"}, "annex1", True),  # of another administration
        ({"channels": [1]}, "annex1", True),
        ({"channels": [2]}, "annex1", False),
        ({"channels": [3]}, "annex3", True),  # 57.5 MHz away; the second side lobe reaches 67
        ({"channels": [4]}, "annex3", False),
    ],
)
def test_a_block_depends_on_those_that_can_enter_its_sums(other, mask, enters):
    before, after = (
        blocks(plan_of(A | {"satellite": "S"}, B | other | {"power_dbw": power}), mask=mask)["A"]
        for power in (1, 2)
    )
    assert list(before.pairs) == ["B"] * enters
    assert (before != after) == enters


def test_a_block_depends_on_the_rules_that_it_uses(tmp_path):
    def digest(text):
        (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
        return blocks(plan_of(A, B), load_rulebook(tmp_path))["A"].digest

    assert digest("") == digest("[allowance]\ndigital_db = 1")
    changes = ["", "[plan.R13]\nthreshold_db = 1", "[overlap]\nleast_khz = 5", "[aperture]\nefficiency = 0.6"]
    assert len({digest(text) for text in changes}) == len(changes)


@pytest.mark.parametrize("options", [{"mask": "annex1"}, {"mask": "annex3", "propagation": "p619"}])
def test_a_block_is_the_same_bit_for_bit_in_any_company(options):
    tables = dated(random_plans(4), 4)
    context = context_of(tables, **options)
    every = EXAMINATION.blocks(context)
    together = pickle.loads(pickle.dumps(EXAMINATION.prepare(context, every)))
    shuffled = context_of({name: rows[::-1] for name, rows in tables.items()}, **options)
    assert EXAMINATION.blocks(shuffled) == every
    for block in every:
        alone = EXAMINATION.compute(EXAMINATION.prepare(shuffled, [block]), block)
        for name, rows in EXAMINATION.compute(together, block).items():
            assert plain(alone[name]).equals(plain(rows))


@pytest.mark.parametrize(("seed", "options"), [(0, {"mask": "annex3"}), (1, {"propagation": "p619"})])
def test_a_budget_adds_up_to_its_row(seed, options):
    context = context_of(dated(random_plans(seed), seed), **options)
    found = examine(context)
    for table in ("epm", "affected"):
        rows = found[table].sample(frac=1, random_state=0).groupby(["direction", "finding"]).head(3)
        for row in rows.to_dict("records"):
            budget = EXAMINATION.explain(context, table, row)
            assert budget.finding == row["finding"]
            assert budget.total_db == (
                None if pd.isna(row["margin_db"]) else approx(row["margin_db"], abs=1e-9)
            )
            assert budget.total_db is not None or budget.notes
            shown = {line.label: line.value for line in budget.lines}
            assert np.isfinite(list(shown.values())).all()
            if table == "affected":
                assert shown.get("Reference margin", np.nan) == approx(
                    row["reference_margin_db"], nan_ok=True
                )
            for prefix in (label.removesuffix("power") for label in shown if label.endswith(": power")):
                terms = [value for label, value in shown.items() if label.startswith(prefix)]
                assert sum(terms[:-1]) == approx(terms[-1], abs=1e-6)
            if "Less the aggregate interference" in shown:
                powers = [10 ** (value / 10) for label, value in shown.items() if label.endswith("I − D")]
                assert 10 * np.log10(sum(powers)) == approx(-shown["Less the aggregate interference"])


def test_a_row_that_is_not_examined_is_explained_by_its_fault():
    context = context_of(plan_of(A, B | {"power_dbw": "high"}))
    for table in ("epm", "affected"):
        for row in examine(context)[table].to_dict("records"):
            budget = EXAMINATION.explain(context, table, row)
            assert (budget.finding, budget.total_db) == ("not examined", None)
            assert "power_dbw" in budget.notes[0]


def test_the_rules_used_are_those_of_the_networks_plan():
    context = context_of(plan_of(A, B | {"plan": "R2", "designator": "24M0F8F"}))
    first, second = (
        {entry.name for entry in context.rules.entries(EXAMINATION.rules_used(context, name))}
        for name in "AB"
    )
    assert first - second == {"plans.plan.R13", "plans.plan_bands.R13", "plans.plan_pfd.R13"}
    assert second - first == {"plans.plan.R2", "plans.plan_bands.R2", "plans.tv_fm_reach", "ci.tv_fm_mask"}
