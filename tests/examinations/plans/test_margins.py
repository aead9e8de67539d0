"""The sums, against the reference cases and a plain calculation."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import examiner
from examiner.examinations.in_memory import examine
from examiner.examinations.plans import EXAMINATION
from examiner.examinations.plans.budget import worked_out
from examiner.examinations.plans.filings import Victim
from examiner.examinations.plans.search import sums
from examiner.examinations.plans.tables import AFFECTED, EPM
from examiner.propagation import clear_air
from examiner.propagation.path_model import path_model
from examiner.register.database import Contour, Diagram
from tests.examinations.plans.invented import RULES, context_of, dated, findings, plan_of, random_plans
from tests.reference.plans import PlainPlans
from tests.support import reference

KEYS = list(EPM.keys[1:])


def figures(rows, keys, *columns):
    return dict(
        zip(rows[keys].itertuples(index=False, name=None), rows[list(columns)].to_numpy(), strict=True)
    )


def as_stored(values):
    return approx([value if np.isfinite(value) else np.nan for value in values], abs=1e-6, nan_ok=True)


def assert_agrees(found, plain):
    epm, affected = plain.results()
    assert len(found["epm"]) == len(epm)
    for key, values in figures(found["epm"], KEYS, "ci_db", "margin_db").items():
        assert list(values) == as_stored(epm[key]), key
    columns = ("reference_margin_db", "margin_db", "deciding_margin_db", "finding", "assumptions")
    ours = figures(found["affected"], ["interfering_network", *KEYS], *columns)
    assert ours.keys() == affected.keys()
    for key, effects in affected.items():
        deciding_db, finding, assumptions = ours[key][2:]
        is_hit = any(each.is_hit for each in effects)
        assert (finding == "unfavourable") == (deciding_db < 0) == is_hit, key
        assert any(list(ours[key][:2]) == as_stored(each[:2]) for each in effects if each.is_hit == is_hit), (
            key
        )
        if finding == "favourable":
            assert not any(each.may_be_hit() for each in effects), key
        elif not is_hit:
            assert "the margin would be" in assumptions, key
        elif key[2] != "down":  # where no pfd limit applies
            least_db = min(each.margin_db - min(0, each.reference_db) for each in effects)
            assert deciding_db == approx(least_db + (0.25 if key[2] == "overall" else 0.45)), key


@pytest.mark.parametrize("mask", ["annex1", "annex3"])
def test_reference_case(mask):
    expected = pd.read_csv(reference(f"cases/expected/plan_epm_{mask}.csv"))
    found = examiner.examine(reference("cases/plan"), mask=mask)["epm"]
    both = expected.merge(found, on=["group_id", "direction", "frequency_mhz", "point"], validate="1:1")
    assert len(both) == len(expected) == len(found)
    assert both["margin_db_y"].tolist() == approx(both["margin_db_x"].tolist(), abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_random_plans_agree_with_plain_loops(seed):
    tables, mask = random_plans(seed), ["annex1", "annex3"][seed // 2 % 2]
    tables = dated(tables, seed) if seed > 1 else tables
    assert_agrees(findings(tables, mask=mask), PlainPlans(tables, mask))


@pytest.mark.parametrize("seed", [10, 11])
def test_p619_agrees_with_plain_loops(seed):
    @cache
    def table(mhz):
        return path_model("p619", RULES).excess_table_db([mhz])[0]

    def excess_loss_db(mhz, elevation_deg):
        return np.interp(
            np.sin(np.radians(elevation_deg)) ** 0.5, np.linspace(0, 1, clear_air.NODES), table(mhz)
        )

    tables = random_plans(seed, count=5)
    found = findings(tables, propagation="p619")
    assert_agrees(found, PlainPlans(tables, excess_loss_db=excess_loss_db))
    assert (found["epm"]["ci_db"] - findings(tables)["epm"]["ci_db"]).abs().max() > 0.01
    assert found["epm"]["assumptions"].str.contains("P.619").all()


@pytest.mark.parametrize(
    ("seed", "options"), [(4, {"mask": "annex3"}), (5, {}), (6, {"propagation": "p619"})]
)
def test_the_search_agrees_with_the_method(seed, options):
    tables, chance = dated(random_plans(seed, count=6), seed), np.random.default_rng(seed)
    tables["emissions"][chance.integers(8)]["power_dbw"] = "high"
    context, compared = context_of(tables, **options), 0
    search = EXAMINATION.prepare(context, blocks := EXAMINATION.blocks(context))
    with np.errstate(divide="ignore", invalid="ignore"):
        for victim in (Victim(search.filings, block.wanted) for block in blocks):
            for link in (each for each in sums.links(search, victim) if not each.straps):
                carrier, site = chance.integers((len(link.carriers), len(link.sites)))
                plain = worked_out(victim, link.carriers[carrier], link.sites[[site]]).link
                row = carrier * len(link.sites) + site
                assert [each.at(row) for each in link.evidence] == [each.at(0) for each in plain.evidence]
                every = np.arange(len(victim.submissions))
                ours, theirs = link.evidence_in(every * 0 + row, every), plain.evidence_in(every * 0, every)
                assert [each.texts.tolist() for each in ours] == [each.texts.tolist() for each in theirs]
                if not any(each.present.any() for each in (*plain.evidence[:2], plain.hidden)):
                    pairs = zip((*link.sums, *link.situations), (*plain.sums, *plain.situations), strict=True)
                    for found, expected in pairs:
                        np.testing.assert_allclose(found[row], expected[0], rtol=1e-9, atol=1e-14)
                    if link.direction == "down":
                        np.testing.assert_allclose(link.pfd_w_m2_mhz[carrier], plain.pfd_w_m2_mhz[0], 1e-9)
                    compared += plain.sums.total[0] > 0
    assert compared >= 8


def test_two_identical_networks_by_hand():
    """At one position I = C, but for the product of the cross-polar gains, which is over 50 dB less."""
    found = findings(plan_of({"network": "A"}, {"network": "B"}))
    down = found["epm"].query("direction == 'down'")
    assert down["ci_db"].tolist() == approx([0] * 4, abs=1e-4)
    assert down["margin_db"].tolist() == approx([-21] * 4, abs=1e-4)
    assert down["worst_interferer"].tolist() == ["B", "B", "A", "A"]
    assert found["affected"][["reference_margin_db", "degradation_db"]].isna().all(axis=None)
    assert set(found["affected"]["finding"]) == {"unfavourable"}


def test_a_reference_keeps_its_digits_beside_a_far_stronger_interferer():
    weak = {"network": "C", "longitude_deg": 40, "power_dbw": -120}
    tables = plan_of({"network": "A"}, {"network": "B"}, weak)
    found = findings(tables)
    assert found["affected"].query("network == 'A'")["degradation_db"].max() > 160
    assert_agrees(found, PlainPlans(tables))


def test_a_label_shared_across_versions_never_understates_the_sum():
    ours = {"administration": "X", "longitude_deg": 3}
    tables = plan_of(
        {"network": "A"},
        ours | {"network": "V1", "satellite": "V", "exclusive": "L"},
        ours | {"network": "V2", "satellite": "V"},
        ours | {"network": "W", "exclusive": "L", "power_dbw": 10},
    )
    exact = PlainPlans(tables).results()[0]
    for key, (ci_db,) in figures(findings(tables)["epm"].dropna(subset="ci_db"), KEYS, "ci_db").items():
        assert ci_db <= exact[key][0] + 1e-9


def test_the_size_of_a_batch_changes_no_figure(monkeypatch):
    tables = random_plans(3)
    whole = findings(tables, mask="annex3")
    monkeypatch.setattr(sums, "_CELLS", 1)
    pieces = findings(tables, mask="annex3")
    for spec in (EPM, AFFECTED):
        one, other = (
            each[spec.name].sort_values(list(spec.keys), ignore_index=True) for each in (whole, pieces)
        )
        pd.testing.assert_frame_equal(one, other, check_exact=True)


def test_contours_give_both_polarizations():
    """On the contour, the two gains of the beam are 20 dB apart. Those of the station are 25 dB apart."""

    def diagram(level_db, cross=None):
        ring = Contour(
            level_db, np.array([9.0, 10, 11, 10, 9]), np.array([40.0, 39, 40, 41, 40]), closed=True
        )
        return Diagram(0.0, ((10.0, 40.0, level_db + 4),), (ring,), cross)

    context = context_of(plan_of({"network": "A"}, {"network": "B", "polarization": "CR"}))
    drawn = {
        "beams": context.db.beams.assign(contours="both"),
        "diagrams": {"both": diagram(-4, diagram(-24))},
    }
    rows = examine(replace(context, db=replace(context.db, **drawn)))["epm"].query("direction == 'down'")
    assert rows["ci_db"].tolist() == approx(
        [-20 * np.log10(10 ** (-20 / 20) + 10 ** (-25 / 20))] * 4, abs=0.01
    )
