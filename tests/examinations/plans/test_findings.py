"""Findings, faults, choices of rows and conclusions."""

import random

import pandas as pd
import pytest
from pytest import approx

from examiner.examinations.plans.tables import AFFECTED, EPM
from examiner.rules.book import load_rulebook
from tests.examinations.plans.invented import findings, plan_of, random_plans, strap
from tests.reference.plans import PlainPlans

A = {"network": "A"}
NEAR = {"network": "B", "longitude_deg": 3}
ELSEWHERE = {"network": "C", "longitude_deg": 5, "channels": [20]}
SPELLED = ("plan", "direction", "pattern", "polarization", "designator", "area")


def values(rows, column, query=None):
    return set((rows.query(query) if query else rows)[column])


def concluded(found):
    rows = found["conclusions"].query("examination == 'plans'")
    return dict(zip(rows["network"], rows["finding"], strict=True))


def edit(tables, table, where, **cells):
    rows = [row for row in tables[table] if where.items() <= row.items()]
    assert rows
    for row in rows:
        row.update(cells)
    return tables


def test_no_interferer_is_an_empty_margin_and_favourable():
    found = findings(plan_of(A, ELSEWHERE))
    assert found["epm"][["ci_db", "margin_db"]].isna().all(axis=None)
    assert values(found["epm"], "finding") == {"favourable"}
    assert found["affected"].empty
    assert concluded(found) == {"A": "favourable", "C": "favourable"}


def test_region_2_is_decided_by_the_overall_margin():
    found = findings(plan_of(A | {"plan": "R2"}, NEAR | {"plan": "R2"}))
    links = found["epm"].query("direction != 'overall'")
    assert values(links, "finding") == {"inconclusive"}
    assert links["margin_db"].isna().all() and links["ci_db"].notna().all()
    assert values(found["epm"], "protection_ratio_db", "direction == 'overall'") == {28}
    assert values(found["affected"], "direction") == {"overall"}


def test_region_2_without_straps_is_never_a_silent_pass():
    tables = plan_of(A | {"plan": "R2"}, NEAR | {"plan": "R2"})
    del tables["straps"]
    found = findings(tables)
    assert values(found["affected"], "basis") == {"no strap, so no OEPM"}
    assert concluded(found) == {"A": "inconclusive", "B": "inconclusive"}


def test_a_negative_margin_alone_does_not_make_a_conclusion():
    found = findings(plan_of(A | {"channels": [0, 1]}, {"network": "B", "longitude_deg": 8}))
    assert values(found["epm"], "finding", "network == 'A'") == {"unfavourable"}  # its own next channel
    assert values(found["affected"], "basis") == {"margin holds", "slight degradation"}
    assert concluded(found) == {"A": "favourable", "B": "favourable"}


@pytest.mark.parametrize(("lon_deg", "basis"), [(9.19, "margin lost"), (9.2, "beyond the arc")])
def test_the_arc_holds_strictly_under_9_degrees_less_the_tolerances(lon_deg, basis):
    found = findings(plan_of(A, {"network": "B", "longitude_deg": lon_deg, "power_dbw": 50}))
    assert values(found["affected"], "basis", "network == 'A'") == {basis}


@pytest.mark.parametrize(("power_dbw", "finding"), [(-3.5, "favourable"), (0, "unfavourable")])
def test_a_low_pfd_clears_a_downlink_alone(power_dbw, finding):
    """The limit at 2.8° is -123.7; 41 dBi and 162.5 dB of spreading put -3.5 dBW at -125, and 0 at -121.5."""
    tables = plan_of(A | {"power_dbw": -25}, NEAR | {"power_dbw": power_dbw})
    rows = findings(tables)["affected"].query("network == 'A'")
    assert rows["margin_db"].max() < -1
    assert values(rows, "finding", "direction == 'down'") == {finding}
    assert values(rows, "finding", "direction == 'up'") == {"unfavourable"}
    assert (("B", "A-down") in PlainPlans(tables).hits()) == (finding == "unfavourable")


def test_a_label_holds_only_within_one_administration():
    def interfere(first, second):
        tables = plan_of(
            A | {"exclusive": "L", "administration": first},
            NEAR | {"exclusive": "L", "administration": second},
        )
        return not findings(tables)["affected"].empty

    assert [interfere("X", "X"), interfere("X", "Y"), interfere("", "")] == [False, True, True]


def test_a_pass_on_a_shapeless_wanted_beam_is_inconclusive():
    tables = edit(plan_of(A, NEAR | {"power_dbw": 0}), "beams", A, pattern="")
    found = findings(tables)
    own = found["epm"].query("network == 'A'")
    assert own["margin_db"].min() > 0
    assert values(own, "finding") == {"inconclusive"}
    assert own["assumptions"].str.contains("no beam shape").all()
    assert values(found["affected"], "finding", "network == 'A' and direction == 'up'") == {"inconclusive"}
    theirs = found["epm"].query("network == 'B' and direction == 'down'")
    assert theirs["assumptions"].str.contains("an interferer: no beam shape").all()


def test_an_area_without_test_points_is_sampled_and_never_favourable():
    found = findings(edit(plan_of(A, NEAR | {"power_dbw": -10}), "groups", A, area=""))
    own = found["epm"].query("network == 'A'")
    assert own["point"].nunique() > 10
    assert values(own, "finding") == {"inconclusive"}


def test_a_feeder_link_from_a_sampled_area_cannot_be_cleared():
    found = findings(edit(plan_of(A, NEAR | {"power_dbw": -10}), "groups", {"group_id": "B-up"}, area=""))
    for table in ("epm", "affected"):
        assert values(found[table], "finding", "network == 'A' and direction == 'up'") == {"inconclusive"}
        assert values(found[table], "finding", "network == 'A' and direction == 'down'") == {"favourable"}


def test_annex_3_falls_back_for_a_carrier_with_no_symbol_rate():
    tables = plan_of(A | {"channels": [1]}, NEAR | {"symbol_rate_mbd": None})
    fallen, annex1 = (findings(tables, mask=mask)["epm"] for mask in ("annex3", "annex1"))
    assert fallen["margin_db"].tolist() == annex1["margin_db"].tolist()
    assert fallen["assumptions"].str.contains("Annex 1 for a carrier with no symbol rate").all()
    assert values(annex1, "assumptions") == {""}


@pytest.mark.parametrize(
    ("table", "where", "cells", "hidden"),
    [
        ("emissions", {"group_id": "B-down"}, {"power_dbw": "high"}, {"down", "overall"}),
        ("emissions", {"group_id": "B-up"}, {"designator": "27MG7W"}, {"up", "overall"}),
        ("beams", {"network": "B", "direction": "down"}, {"pattern": "NONE"}, {"down", "overall"}),
        ("beams", {"network": "B", "direction": "up"}, {"pattern": "NONE"}, set()),
        ("stations", {"group_id": "B-up"}, {"pattern": "NONE"}, {"up", "overall"}),
        ("stations", {"group_id": "B-down"}, {"pattern": "NONE"}, set()),
        ("groups", {"group_id": "B-down"}, {"polarization": "round"}, {"down", "overall"}),
        ("groups", {"group_id": "B-down"}, {"direction": "sideways"}, {"down", "overall"}),
        ("points", {"area": "B", "point": "West"}, {"lat_deg": 140}, {"up", "overall"}),
        ("points", {"area": "B"}, {"lon_deg": -170}, {"up", "overall"}),
        ("networks", {"network": "B"}, {"longitude_deg": "east"}, {"down", "up", "overall"}),
        ("networks", {"network": "B"}, {"plan": "R4"}, {"down", "up", "overall"}),
    ],
)
def test_a_faulty_interferer_hides_only_the_sums_that_it_enters(table, where, cells, hidden):
    sound = findings(plan_of(A, NEAR, ELSEWHERE))["epm"].query("network == 'A' and direction not in @hidden")
    found = findings(edit(plan_of(A, NEAR, ELSEWHERE), table, where, **cells))
    rows = found["epm"].query("network == 'A'")
    unexamined = rows.query("finding == 'not examined'")
    assert values(unexamined, "direction") == hidden
    assert unexamined["margin_db"].isna().all()
    assert unexamined["assumptions"].str.startswith("B enters this sum").all()
    assert rows["margin_db"].dropna().tolist() == sound["margin_db"].tolist()
    effects = found["affected"].query("network == 'A' and finding == 'not examined'")
    assert values(effects, "direction") == hidden - {"overall"}
    elsewhere = found["epm"].query("network == 'C' and finding != 'favourable'")
    assert elsewhere["assumptions"].str.startswith("the sum may be incomplete").all()
    assert elsewhere.empty or "direction" in cells
    assert concluded(found).get("B") != "favourable"
    assert "error" in values(found["problems"], "severity")


@pytest.mark.parametrize("table", ["assignments", "emissions", "stations"])
def test_a_group_that_lacks_a_part_has_rows_that_are_not_examined(table):
    tables = plan_of(A, NEAR, ELSEWHERE)
    tables[table] = [row for row in tables[table] if row["group_id"] != "B-up"]
    up = findings(tables)["epm"].query("direction == 'up'")
    assert values(up, "finding", "network != 'C'") == {"not examined"}
    assert values(up, "network") == {"A", "B", "C"}
    assert values(up, "finding", "network == 'C'") == {
        "not examined" if table == "assignments" else "favourable"
    }


def test_a_faulty_test_point_leaves_the_others():
    tables = edit(plan_of(A, NEAR), "points", {"area": "A", "point": "West"}, lat_deg="north")
    rows = findings(tables)["epm"].query("network == 'A' and direction == 'down'")
    assert dict(zip(rows["point"], rows["margin_db"].notna(), strict=True)) == {"East": True, "West": False}


@pytest.mark.parametrize("wrong", [strap("A-up", 7, "A-down", 0), strap("B-up", 0, "A-down", 0)])
def test_a_strap_that_names_no_feeder_link_of_its_own_is_not_examined(wrong):
    tables = plan_of(A, NEAR)
    tables["straps"][0] = wrong
    found = findings(tables)
    assert values(found["epm"], "finding", "network == 'A' and direction == 'overall'") == {"not examined"}
    assert "no OEPM" in found["problems"].query("severity == 'error'")["message"].item()


def test_rows_have_distinct_keys_whatever_the_names():
    tables = edit(plan_of(A, NEAR), "points", {"area": "A"}, point="Same")
    tables["emissions"].append(tables["emissions"][0] | {"power_dbw": 12})
    tables["stations"].append(tables["stations"][0] | {"gain_dbi": 35})
    found = findings(tables)
    assert len(found["epm"].query("network == 'A' and direction == 'down'")) == 8
    for spec in (EPM, AFFECTED):
        assert not found[spec.name].duplicated(list(spec.keys)).any()


def test_only_and_within_choose_rows_and_shorten_no_sum():
    tables = random_plans(2)
    lon_deg = {row["network"]: row["longitude_deg"] for row in tables["networks"]}
    whole, chosen = findings(tables), findings(tables, only=("N3",), within_deg=5)
    effects = whole["affected"].query("network == 'N3' or interfering_network == 'N3'")
    near = (effects["network"].map(lon_deg) - effects["interfering_network"].map(lon_deg)).abs() <= 5
    assert 0 < near.sum() < len(near)
    for name, expected in (("epm", whole["epm"].query("network == 'N3'")), ("affected", effects[near])):
        pd.testing.assert_frame_equal(chosen[name], expected.reset_index(drop=True), check_exact=True)
    assert list(concluded(chosen)) == ["N3"]


def test_within_cannot_make_a_conclusion_favourable():
    assert concluded(findings(plan_of(A, NEAR)))["B"] == "unfavourable"
    assert concluded(findings(plan_of(A, NEAR), within_deg=1))["B"] == "inconclusive"


@pytest.mark.parametrize("seed", [0, 1])
def test_a_short_listing_drops_only_far_and_slight_rows(tmp_path, seed):
    (tmp_path / "plans.toml").write_text("[affected_listing]\nall_up_to_interferers = 0", encoding="utf-8")
    tables = random_plans(seed)
    whole, short = findings(tables)["affected"], findings(tables, load_rulebook(tmp_path))["affected"]
    plain = PlainPlans(tables)
    pairs = zip(whole["network"], whole["interfering_network"], strict=True)
    near = [plain.closest({"network": one}, {"network": other})[2] <= 9 for one, other in pairs]
    kept = whole[~(whole["degradation_db"] < 0.1) | pd.Series(near) | (whole["finding"] != "favourable")]
    assert len(kept) < len(whole)
    pd.testing.assert_frame_equal(short, kept.reset_index(drop=True))


def test_the_bureaus_margins_stand_beside_ours():
    tables = plan_of(A | {"channels": [0, 2]}, NEAR | {"channels": [2]})
    tables["reference_margins"] = [
        {
            "group_id": "A-down",
            "direction": "down",
            "frequency_mhz": 11765.84,
            "point": "East",
            "margin_db": -1,
        },
        {"group_id": "A-down", "direction": "overall", "point": "West", "margin_db": 2},
    ]
    rows = findings(tables)["epm"].dropna(subset="bureau_margin_db")
    assert rows[["direction", "frequency_mhz", "point"]].to_numpy().tolist() == [
        ["down", 11765.84, "East"],
        ["overall", 11765.84, "West"],
    ]
    assert rows["bureau_difference_db"].tolist() == approx((rows["margin_db"] - [-1, 2]).tolist())


@pytest.mark.parametrize("seed", range(12))
def test_a_spoiled_cell_changes_no_figure_that_remains(seed):
    """Whatever is still examined must be what the sound input gives."""
    chance, tables = random.Random(seed), random_plans(seed % 4, count=5)
    options = {
        "mask": chance.choice(["annex1", "annex3"]),
        "propagation": chance.choice(["free-space", "p619"]),
    }
    sound = findings(tables, **options)
    for _ in range(2):
        row = chance.choice(tables[chance.choice(sorted(tables))])
        numbers = [key for key, value in row.items() if not isinstance(value, str)]
        row[chance.choice(numbers + [key for key in row if key in SPELLED])] = "?"
    found = findings(tables, **options)
    for spec in (EPM, AFFECTED):
        kept = found[spec.name].query("finding != 'not examined' and margin_db == margin_db")
        both = kept.merge(sound[spec.name], "left", list(spec.keys))
        assert both["margin_db_x"].tolist() == approx(both["margin_db_y"].tolist(), abs=1e-9)
        assert both.query("finding_x == 'favourable' and finding_y != 'favourable'").empty
    for network, finding in concluded(found).items():
        assert finding != "favourable" or concluded(sound)[network] == "favourable"
