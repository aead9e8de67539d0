"""Who can be affected, who is in the reference situation, and what completed coordination takes out."""

import random

import pandas as pd
import pytest
from pytest import approx

from examiner.examinations.plans import EXAMINATION
from tests.examinations.plans.invented import context_of, dated, findings, plan_of, random_plans
from tests.examinations.plans.test_evidence import caused_by_b, ending
from tests.examinations.plans.test_findings import concluded, edit, values

# All three share a position and a beam, so C/I is the difference of the powers, to within 0.001 dB.
A = {"network": "A", "received": "2002-01-01"}
B = {"network": "B", "received": "2010-01-01"}
LOUD = {"network": "C", "power_dbw": 38}


def with_second_downlink(tables, power_dbw, **cells):
    """A group B-more, like B-down."""
    for table in ("groups", "assignments", "emissions", "stations"):
        tables[table].append(
            next(r for r in tables[table] if r["group_id"] == "B-down") | {"group_id": "B-more"}
        )
    edit(tables, "emissions", {"group_id": "B-up"}, power_dbw=-40)
    edit(tables, "emissions", {"group_id": "B-more"}, power_dbw=power_dbw)
    return edit(tables, "groups", {"group_id": "B-more"}, **cells)


@pytest.mark.parametrize(
    ("third", "finding"),
    [
        ({"received": "2009-12-31"}, "favourable"),  # B takes 10 log(1.01) dB off a margin of −41 dB
        ({"received": "2010-01-02"}, "unfavourable"),
        ({"received": "2005-01-01", "status": "pending"}, "unfavourable"),
        ({"received": "2005-01-01", "satellite": "S", "administration": "B"}, "unfavourable"),
        ({"received": "2005-01-01", "exclusive": "L", "administration": "B"}, "unfavourable"),
        (
            {"received": "2005-01-01", "exclusive": "L", "administration": "B", "organisation": "O"},
            "favourable",
        ),
        ({"received": "2010-01-01"}, "inconclusive"),
        ({"received": ""}, "inconclusive"),
        ({"received": "2005-01-01", "status": "perhaps"}, "inconclusive"),
    ],
)
def test_only_what_was_in_force_before_can_make_a_harm_slight(third, finding):
    rows = caused_by_b(findings(plan_of(A, B | {"satellite": "S", "exclusive": "L"}, LOUD | third)))
    assert values(rows, "finding") == {finding}
    assert rows["margin_db"].tolist() == approx([-21 if finding == "unfavourable" else -41.043] * 2, abs=1e-3)
    # Beside a reference margin of 0, B would take 10 log(1 + 10^2.1) dB, of which 0.45 dB is allowed.
    assert rows["assumptions"].str.contains("would be -20.58 dB").all() == (finding == "inconclusive")


@pytest.mark.parametrize(
    ("date", "finding"), [("2010-01-02", "favourable"), ("2010-01-01", "unfavourable"), ("", "unfavourable")]
)
def test_only_a_network_that_is_dated_no_later_can_be_affected(date, finding):
    found = findings(plan_of(A | {"received": date}, B))
    assert (concluded(found)["B"], concluded(found)["A"]) == (finding, "unfavourable")
    assert caused_by_b(found).empty == (finding == "favourable")
    assert found["conclusions"]["reason"].str.contains("is dated later").any() == (finding == "favourable")


def test_a_pending_submission_is_in_its_own_margins_and_in_no_others():
    rows = findings(plan_of(A, B, LOUD | {"status": "pending"}))["epm"].query("direction == 'down'")
    assert rows["ci_db"].tolist() == approx([0, 0, 0, 0, 16.99, 16.99], abs=1e-3)
    assert rows["assumptions"].str.contains("pending").tolist() == [True] * 4 + [False] * 2


@pytest.mark.parametrize(
    ("powers_dbw", "finding"),
    [((18, -20), "favourable"), ((-20, 18), "unfavourable"), ((-3, -9), "inconclusive")],
)
def test_each_group_counts_by_its_own_date(powers_dbw, finding):
    """B-down came before A. In the last case it leaves A a margin of 0, of which B-more takes 0.97 dB."""
    tables = plan_of(A, B | {"received": "2000-01-01", "power_dbw": powers_dbw[0]})
    rows = caused_by_b(findings(with_second_downlink(tables, powers_dbw[1], received="2015-01-01")))
    assert values(rows, "finding") == {finding}
    assert rows["margin_db"].tolist() == approx([18 - powers_dbw[1] - 21] * 2, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_later_filing_never_changes_an_earlier_ones_findings(seed):
    """Be it strong, a version, an exclusive alternative, in doubt or faulty."""
    chance, tables = random.Random(seed), dated(random_plans(seed + 20, count=5), seed)
    for row in tables["networks"]:
        row["received"] = row["received"] or "2006-01-01"
    twin = chance.choice(tables["networks"][:-1])
    aim = next(row["aim_lon_deg"] for row in tables["beams"] if row["network"] == twin["network"])
    later = twin | {
        "network": "Z",
        "received": "2024-01-01",
        "status": "",
        "exclusive": "X",
        "aim_lon_deg": aim,
    }
    more = plan_of(later | {"channels": range(6), "power_dbw": 30})
    table, cells = [
        ("emissions", {}),
        ("emissions", {"power_dbw": "high"}),
        ("emissions", {"density_dbw_hz": -90}),
        ("beams", {"pattern": ""}),
    ][seed]
    edit(more, table, {}, **cells)
    before, after = findings(tables), findings({name: rows + more[name] for name, rows in tables.items()})
    is_later = after["affected"]["interfering_network"] == "Z"
    assert is_later.any() and len(before["affected"])
    pd.testing.assert_frame_equal(after["affected"][~is_later].reset_index(drop=True), before["affected"])
    assert concluded(before).items() <= concluded(after).items()


AGREED = {"wanted_network": "A", "interfering_network": "B", "coordinated": "yes"}
CONSENT = {"network": "B", "administration": "A"}


@pytest.mark.parametrize(
    ("table", "row", "margin_db"),
    [
        ("agreements", AGREED, None),
        ("agreements", AGREED | {"wanted_network": "B", "interfering_network": "A"}, None),
        (
            "agreements",
            AGREED | {"wanted_network": "B", "interfering_network": "A", "wanted_group": "B-up"},
            -20.553,
        ),
        ("agreements", AGREED | {"wanted_group": "A-up"}, -20.553),
        ("agreements", AGREED | {"wanted_group": "A-down"}, 31.45),  # the feeder link is left
        ("consents", CONSENT, None),
        ("consents", CONSENT | {"organisation": "O"}, -20.553),
        ("consents", CONSENT | {"group_id": "B-down"}, 10.45),
        ("consents", CONSENT | {"group_id": "B-more"}, -20.55),
    ],
)
def test_completed_coordination_leaves_the_conclusion_and_keeps_its_rows(table, row, margin_db):
    tables = with_second_downlink(plan_of(A, B), -13)
    found = findings(tables | {table: [row], "points": tables["points"][::2]})
    assert caused_by_b(found)["margin_db"].item() == approx(-21.003, abs=1e-3)
    assert values(caused_by_b(found), "finding") == {"unfavourable"}
    assert concluded(found)["B"] == ("unfavourable" if margin_db and margin_db < 0 else "favourable")
    if margin_db is None:
        assert ending(found, "B", "A") == ("exempt", "coordination is complete")
    else:
        own = found["conclusions"].query("examination == 'plans' and network == 'B'")
        assert own["margin_db"].item() == approx(margin_db, abs=2e-3)


def test_a_block_depends_on_dates_status_and_coordination():
    def changed(table, where, **cells):
        return edit(plan_of(A, B), table, where, **cells)

    inputs = [
        plan_of(A, B),
        changed("networks", B, received="2011-01-01"),
        changed("networks", B, status="pending"),
        changed("groups", {"group_id": "B-up"}, received="2011-01-01"),
        *(plan_of(A, B) | {"agreements": [AGREED | {"wanted_group": group}]} for group in ("A-up", "A-down")),
        *(plan_of(A, B) | {"consents": [CONSENT | {"group_id": group}]} for group in ("B-up", "B-down")),
    ]
    blocks = (EXAMINATION.blocks(context_of(tables))[0] for tables in inputs)
    assert len({(block.digest, block.pairs["B"]) for block in blocks}) == len(inputs)


@pytest.mark.parametrize(
    ("table", "pattern", "sense"),
    [("beams", "REC-672", "CL"), ("beams", "REC-672", "CR"), ("stations", "REC-580-6", "H")],
)
def test_with_no_cross_polar_curve_the_gains_are_co_polar_at_every_angle(table, pattern, sense):
    found = findings(
        edit(plan_of(A, B | {"power_dbw": -12, "polarization": sense}), table, {}, pattern=pattern)
    )
    rows = found["epm"].query("network == 'A' and direction == 'down'")
    assert rows["ci_db"].tolist() == approx([30, 30], abs=1e-9)
    assert rows["assumptions"].str.contains("no cross-polar curve").all()
    assert rows["assumptions"].str.contains("cautious").all() == (sense != "CL")
    assert concluded(found)["B"] == "favourable"
