"""Whom a network is examined against, and why a pair is skipped."""

import pytest

import examiner
from tests.builders import filing, network, write_folder
from tests.damage import unearned_passes
from tests.examinations.gso.test_findings import conclusion, examined
from tests.support import cli

LATER = {"received": "2024-01-01"}


def endings(found, name="B"):
    rows = found["obligations"]
    rows = rows[(rows.network == name) & (rows.examination == "gso")]
    return {
        others: (outcome, ground)
        for outcome, ground, others in rows[["outcome", "ground", "others"]].to_numpy()
    }


@pytest.mark.parametrize(
    "other, ground",
    [
        (network("A", 11.0, frequency_mhz=11536), "no shared band"),
        (network("A", 11.0, direction="up", frequency_mhz=14200), "no shared band"),
        (network("A", 110.0), "no path in a shared band"),
        (network("A", -170.0, direction="up"), "no path in a shared band"),
    ],
)
def test_an_exemption_has_its_true_ground(other, ground):
    found = examined(other, network("B", networks=LATER))
    assert endings(found) == {"A": ("exempt", ground)}
    assert conclusion(found, "B").finding == "favourable" and ground in conclusion(found, "B").reason


@pytest.mark.parametrize(
    "first, second, apart_deg, paired",
    [
        ({"satellite": "ONE", "administration": "F"}, {"satellite": "ONE", "administration": "F"}, 2, False),
        ({"satellite": "ONE", "administration": None}, {"satellite": "ONE"}, 0, False),
        ({"satellite": "ONE", "administration": None}, {"satellite": "ONE"}, 2, True),
        ({"satellite": "ONE"}, {"satellite": "ONE"}, 0, True),
        ({"satellite": "n/a", "administration": None}, {"satellite": "n/a"}, 0, True),
    ],
)
def test_the_name_of_a_satellite_needs_a_witness(first, second, apart_deg, paired):
    found = examined(network("A", networks=first), network("B", 10.0 + apart_deg, networks=second))
    assert len(found["ci"]) == 2 * paired


@pytest.mark.parametrize("frequency_mhz, paired", [(11900, False), (11500, True)])
def test_the_name_of_a_plan_needs_the_plans_band(frequency_mhz, paired):
    members = (
        network(name, lon, frequency_mhz=frequency_mhz, networks={"plan": "R13"})
        for name, lon in (("A", 10), ("B", 13))
    )
    ci = examined(*members, network("C", 16.0, frequency_mhz=frequency_mhz))["ci"]
    assert sorted(ci.wanted_network + ci.interfering_network) == ["AB"] * paired + ["AC"] + [
        "BA"
    ] * paired + ["BC", "CA", "CB"]


@pytest.mark.parametrize(
    "other, finding",
    [
        (network("A", 12.0), "inconclusive"),
        (network("A", 12.0, frequency_mhz=12000), "favourable"),
        (network("A", 12.0, networks={"received": "2025-01-01"}), "favourable"),
        (network("A", 12.0, networks={"administration": "XB"}), "favourable"),
        (network("A", -175.0), "favourable"),
    ],
)
def test_what_within_leaves_out_must_provably_not_count_or_fail(other, finding):
    found = examined(other, network("B", networks=LATER), within_deg=1)
    assert conclusion(found, "B").finding == finding
    assert ("--within 1 left out A" in conclusion(found, "B").reason) == (finding == "inconclusive")


def test_only_gives_no_false_reason():
    found = examined(
        network("A", 10.3),
        network("B", networks=LATER),
        network("C", 30.0, networks={"received": "2025-01-01"}),
        only="C",
    )
    assert endings(found) == {"A": ("left out", "--only C")}
    assert conclusion(found, "B").finding == "inconclusive"


def test_a_bound_between_satellites_that_does_not_clear_is_no_pass():
    feeder = network("A", direction="up", frequency_mhz=17500.0)
    assert (
        conclusion(examined(feeder, network("B", 12.0, frequency_mhz=17500.0, networks=LATER)), "B").finding
        == "inconclusive"
    )


def test_a_hidden_station_leaves_the_lack_of_a_path_in_doubt():
    other = network("A", 110.0)
    other["stations"].append(other["stations"][0] | {"lon_deg": -60.0, "lat_deg": 0.0})
    found = examined(other, network("B", networks=LATER))
    assert endings(found)["A"][0] == "in doubt" and conclusion(found, "B").finding == "inconclusive"


def test_an_empty_filing_shows_no_exemption(tmp_path):
    empty = {table: network("A", 40.0)[table] for table in ("networks", "beams")}
    tables = filing(
        empty, network("B", networks=LATER), network("C", 70.0, networks={"received": "2001-01-01"})
    )
    found = examiner.examine(tables)
    assert list(found["conclusions"].finding) == ["not examined", "not examined", "favourable"]
    assert endings(found)["A"][0] == "failed"
    assert (
        cli("run", write_folder(tmp_path / "in", tables), "--out", tmp_path / "out", "--format", "csv").status
        == 3
    )


def test_a_row_that_belongs_to_nobody_bars_its_own_source_alone():
    other = network("B", 25.0, networks=LATER)
    other["emissions"].append(other["emissions"][0] | {"group_id": "LOST"})
    found = examiner.examine(filing(network("A")), filing(other))
    assert list(found["conclusions"].finding) == ["favourable", "not examined"]
    assert '"LOST"' in conclusion(found, "B").reason


def failing(direction):
    """B fails by more than 20 dB in its first group, and has a second that shares nothing."""
    frequency_mhz = 11500.0 if direction == "down" else 14200.0
    same = {"direction": direction, "frequency_mhz": frequency_mhz}
    strong = {"power_dbw": 22.5, "density_dbw_hz": -52.5}
    culprit = network("NEW", 10.3, **same, emissions=strong, networks=LATER | {"tolerance_deg": 0.1})
    for table, change in (
        ("groups", {}),
        ("assignments", {"frequency_mhz": frequency_mhz + 100}),
        ("emissions", {}),
        ("stations", {}),
    ):
        culprit[table].append(culprit[table][0] | change | {"group_id": "NEW-SPARE"})
    return filing(network("OLD", **same, networks={"tolerance_deg": 0.1}), culprit)


@pytest.mark.parametrize("table", failing("down"))
def test_no_damage_turns_a_clear_failure_into_a_pass(table, tmp_path):
    tables = failing("up" if table in ("groups", "points") else "down")
    assert conclusion(examiner.examine(tables), "NEW").margin_db < -20
    assert unearned_passes(tables, table, "NEW", tmp_path, most=10) == []
