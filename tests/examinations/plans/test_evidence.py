"""A favourable conclusion is earned: by stated grounds, and on no assumption or doubt that could turn it."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from examiner.examinations.in_memory import examine
from examiner.examinations.plans import EXAMINATION
from examiner.register.database import Contour, Diagram, Gap
from tests.damage import unearned_passes
from tests.examinations.plans.invented import context_of, findings, plan_of, random_plans
from tests.examinations.plans.test_findings import NEAR, A, concluded, edit, values
from tests.reference.plans import PlainPlans

FAINT = NEAR | {"power_dbw": 0}
TABLES = ("networks", "beams", "groups", "assignments", "emissions", "stations", "points", "straps")


def ending(found, own, other):
    rows = found["obligations"].query("examination == 'plans' and network == @own")
    return next((row.outcome, row.ground) for row in rows.itertuples() if other in row.others.split(", "))


def caused_by_b(found, direction="down"):
    rows = found["affected"]
    return rows[
        (rows["network"] == "A") & (rows["interfering_network"] == "B") & (rows["direction"] == direction)
    ]


def failing(plan):
    """B, at the position of A and with its beam, takes A's margins to −21 dB or less."""
    tables = plan_of(A | {"plan": plan}, {"network": "B", "plan": plan})
    unused = {"satellite", "exclusive", "symbol_rate_mbd", "roll_off", "diameter_m", "tolerance_deg"}
    tables["points"] = tables["points"][::2]
    if plan == "R13":  # the downlinks alone
        del tables["straps"]
        tables = {name: rows[::2] if name in TABLES[1:6] else rows for name, rows in tables.items()}
    return {
        name: [{key: cell for key, cell in row.items() if key not in unused} for row in rows]
        for name, rows in tables.items()
    }


@pytest.mark.parametrize(
    ("plan", "table"), [*(("R13", table) for table in TABLES[:-1]), *(("R2", table) for table in TABLES)]
)
def test_no_damage_lets_a_clear_failure_pass(tmp_path, plan, table):
    tables = failing(plan)
    assert concluded(findings(tables))["B"] == "unfavourable"
    assert unearned_passes(tables, table, "B", tmp_path, most=6) == []


@pytest.mark.parametrize("seed", range(4))
def test_a_complete_filing_that_passes_is_plainly_favourable(seed):
    tables = random_plans(seed)
    for row in tables["groups"]:
        row["polarization"] = row["polarization"] or "CR"
    for number, row in enumerate(tables["networks"]):
        row["received"] = f"{2000 + number}-01-01"
    for row in tables["beams"] + tables["stations"]:  # each with a cross-polar curve
        row["pattern"] = {"REC-672": "R123SS", "REC-465-5": "R13RES"}.get(row["pattern"], row["pattern"])
    culprits = {name for name, _ in PlainPlans(tables).hits()}
    found, names = findings(tables), {row["network"] for row in tables["networks"]}
    assert culprits < names
    assert concluded(found) == {name: "unfavourable" if name in culprits else "favourable" for name in names}
    assert values(found["affected"], "finding") <= {"favourable", "unfavourable"}


@pytest.mark.parametrize(
    ("other", "options", "expected"),
    [
        ({}, {}, ("examined", "")),
        ({"channels": [5]}, {}, ("exempt", "no shared band")),
        ({"longitude_deg": 170, "aim_lon_deg": 170}, {}, ("exempt", "no path in a shared band")),
        ({"longitude_deg": 12}, {"within_deg": 1}, ("exempt", "beyond the arc")),
        ({}, {"within_deg": 1}, ("left out", "--within 1")),
        ({"satellite": "S", "administration": "A"}, {}, ("exempt", "versions of one party's satellite")),
        (
            {"exclusive": "L", "administration": "A"},
            {},
            ("exempt", "searched, and it degrades no margin by as much as 0.1 dB"),
        ),
    ],
)
def test_a_pair_with_no_row_has_its_ground(other, options, expected):
    found = findings(plan_of(A | {"satellite": "S", "exclusive": "L"}, NEAR | other), **options)
    assert ending(found, "B", "A") == expected


@pytest.mark.parametrize(
    ("label", "administrations"),
    [
        ({"satellite": "S"}, "XY"),
        ({"exclusive": "L"}, "XY"),
        ({"exclusive": "L"}, "??"),
        ({"exclusive": "none"}, "XX"),
    ],
)
def test_a_label_that_may_be_a_slip_hides_no_harm(label, administrations):
    networks = (
        each | label | {"administration": owner}
        for each, owner in zip((A, NEAR), administrations, strict=True)
    )
    assert concluded(findings(plan_of(*networks))) == {"A": "unfavourable", "B": "unfavourable"}


def test_a_network_outside_the_bands_of_its_plan_is_in_doubt():
    far = {"network": "C", "longitude_deg": 40, "channels": [20]}
    found = findings(plan_of(A, FAINT | {"channels": [0, 45]}, far))
    assert (
        "not within the bands of the R13 Plan" in found["problems"].query("network == 'B'")["message"].iloc[0]
    )
    assert caused_by_b(found)["margin_db"].min() > 0
    assert values(caused_by_b(found), "finding") == {"inconclusive"}
    assert concluded(found)["B"] == "inconclusive"
    assert concluded(found)["C"] == "favourable"


@pytest.mark.parametrize(
    ("table", "where", "cells"),
    [
        ("emissions", {"group_id": "A-down"}, {"density_dbw_hz": -90}),
        ("emissions", {"group_id": "B-down"}, {"density_dbw_hz": -20}),
        ("emissions", {"group_id": "C-down"}, {"density_dbw_hz": -20}),
        ("groups", {"group_id": "B-down"}, {"doubted": "polarization: it may be the other sense."}),
        ("beams", {"network": "B", "direction": "down"}, {"minor_deg": 3}),
    ],
)
def test_a_doubt_on_either_side_or_elsewhere_in_the_sum_bars_a_pass(table, where, cells):
    tables = plan_of(A, FAINT | {"polarization": "CR"}, FAINT | {"network": "C", "longitude_deg": -5})
    assert values(caused_by_b(findings(tables)), "finding") == {"favourable"}
    found = findings(edit(tables, table, where, **cells))
    assert values(caused_by_b(found), "finding") == {"inconclusive"}
    assert caused_by_b(found)["assumptions"].str.contains("[in doubt]", regex=False).all()
    assert values(found["epm"], "finding", "network == 'A' and direction == 'down'") == {"inconclusive"}
    assert values(caused_by_b(found, "up"), "finding") == {"favourable"}


def test_an_overstated_third_network_does_not_hide_a_degradation():
    """C's beam points 30° away. Taken as flat, it swamps the reference situation."""
    third = {"network": "C", "aim_lon_deg": -30, "power_dbw": 20, "received": "2004-01-01"}
    tables = plan_of(A, NEAR | {"power_dbw": 24, "received": "2012-01-01"}, third)
    assert ("B", "A-down") in PlainPlans(tables).hits()
    rows = caused_by_b(findings(edit(tables, "beams", {"network": "C"}, pattern="")))
    assert rows["degradation_db"].max() < 0.45
    assert set(zip(rows["finding"], rows["basis"], strict=True)) == {
        ("inconclusive", "passes only on an assumption")
    }


def test_an_assumption_has_the_effect_that_it_has_on_the_deciding_criterion():
    """A flat wanted beam flatters C. The degradation of a downlink does not depend on C."""
    tables = plan_of(A, FAINT | {"received": "2012-01-01"}, {"network": "C", "received": "2004-01-01"})
    found = findings(edit(tables, "beams", A, pattern=""))
    assert values(caused_by_b(found), "basis") == {"slight degradation"}
    assert values(caused_by_b(found), "assumptions") == {"no beam shape: peak gain everywhere"}
    assert values(caused_by_b(found, "up"), "finding") == {"inconclusive"}
    theirs = found["epm"].query("network == 'C' and direction == 'down'")
    assert theirs["assumptions"].str.contains("an interferer: no beam shape: [a-z ]+.cautious").all()


def test_a_flattered_carrier_and_an_overstated_third_network_do_not_clear_each_other():
    """B is tolerable only at A's peak gain, and only C's flat beam makes its share slight."""
    tables = plan_of(
        A, NEAR | {"power_dbw": 2, "received": "2012-01-01"}, {"network": "C", "received": "2004-01-01"}
    )
    for name in "AC":
        edit(tables, "beams", {"network": name}, pattern="")
    rows = caused_by_b(findings(tables))
    assert rows["degradation_db"].max() < 0.01
    assert values(rows, "basis") == {"passes only on an assumption"}


def test_a_pass_must_survive_the_highest_gain_that_contours_allow():
    """A's points lie in an island of −10 dB with no boresight, where B's gain may reach −4 dB."""

    def ring(level_db, lon_deg, size_deg):
        east, north = size_deg * np.array([[-1, 0, 1, 0, -1], [0, -1, 0, 1, 0]])
        return Contour(level_db, lon_deg + east, 40.0 + north, closed=True)

    contours = (ring(-4, -10, 2), ring(-10, -10, 4), ring(-10, 10, 4))

    def with_power(power_dbw):
        context = context_of(plan_of(A, {"network": "B", "aim_lon_deg": -10, "power_dbw": power_dbw}))
        beams = context.db.beams
        drawn = np.where((beams["network"] == "B") & (beams["direction"] == "down"), "B", "")
        diagrams = {"B": Diagram(0.0, ((-10.0, 40.0, 0.0),), contours)}
        return replace(context, db=replace(context.db, beams=beams.assign(contours=drawn), diagrams=diagrams))

    context = with_power(4)
    rows = caused_by_b(examine(context))
    assert rows["margin_db"].min() > 0
    assert values(rows, "finding") == {"inconclusive"}
    assert "at the highest gain" in EXAMINATION.explain(context, "affected", rows.iloc[0].to_dict()).notes[-1]
    assert values(caused_by_b(examine(with_power(-5))), "finding") == {"favourable"}


def test_a_gap_in_one_filing_leaves_the_sums_that_it_could_enter_incomplete():
    """C shares no band as far as it was read."""
    whole = context_of(plan_of(A, FAINT, {"network": "C", "channels": [20]}))
    gap = Gap("assignments", frozenset({"C"}), "assignments.csv looks cut short.", certain=False)
    cut = replace(whole, db=replace(whole.db, gaps=(gap,)))
    assert concluded(examine(whole))["B"] == "favourable"
    found = examine(cut)
    assert values(caused_by_b(found), "finding") == {"inconclusive"}
    assert ending(found, "B", "C") == ("in doubt", "assignments.csv looks cut short")
    assert concluded(found)["A"] == "unfavourable"
    assert not {block.digest for block in EXAMINATION.blocks(whole)} & {
        block.digest for block in EXAMINATION.blocks(cut)
    }


def test_the_conclusion_has_the_deciding_margin():
    """At one position I = C, so the EPM of the feeder link is −27 dB, and 0.45 dB of that is allowed."""
    rows = findings(plan_of(A, {"network": "B"}))["conclusions"].query("examination == 'plans'")
    assert rows["margin_db"].tolist() == approx([-26.55] * 2, abs=0.01)
