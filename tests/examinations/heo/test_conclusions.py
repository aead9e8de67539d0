"""An elliptical system is favourable only on evidence, and plainly so where there is some."""

import numpy as np
import pytest
from pytest import approx

import examiner
from examiner.examinations.heo import EXAMINATION
from tests.damage import unearned_passes
from tests.examinations.heo.test_examination import (
    angles_by_second_deg,
    context_of,
    filing,
    geosynchronous,
    link,
    overridden,
    rows,
)
from tests.support import SAMPLES, reference


def concluded(source, **options):
    found = examiner.examine(source, **options)["conclusions"].query("examination == 'heo'")
    return dict(zip(found.network, found.finding, strict=True))


def failing():
    """Table 1 with 20 dB more pfd: ΔT/T is 77 %."""
    return filing(link(system="OWL", pfd_dbw_m2=-120), orbits=geosynchronous(system="OWL")[:1])


def test_the_filing_to_be_damaged_fails():
    assert concluded(failing()) == {"G": "unfavourable", "OWL": "unfavourable"}


@pytest.mark.parametrize("table", ["heo_links", "orbits", "assignments"])
def test_no_damage_lets_a_failing_system_pass(table, tmp_path):
    assert unearned_passes(failing(), table, "OWL", tmp_path, most=20) == []


@pytest.mark.parametrize("seed", range(6))
def test_a_plausible_filing_that_passes_is_favourable(seed):
    """By eqs. 1 to 7, with 32 − 25 log φ, the level is set a little under ΔT/T of 6 %."""
    random, direction = np.random.default_rng(seed), ("down", "up")[seed % 2]
    angle_deg, mhz, spare_db = random.uniform(8, 20), random.uniform(18800, 19300), random.uniform(0.1, 3)
    aperture_db = 32 - 25 * np.log10(angle_deg) + 10 * np.log10((299.792458 / mhz) ** 2 / (4 * np.pi))
    noise_k, uplink_db = (300, 0) if direction == "down" else (500, 44 - 162.07)
    level_db = -228.6 + 10 * np.log10(0.06 * noise_k * 4000 / 2) - aperture_db - uplink_db - spare_db
    own = {"pfd_dbw_m2" if direction == "down" else "power_dbw": level_db, "separation_deg": angle_deg}
    orbits = geosynchronous() if seed < 4 and direction == "down" else ()
    found = examiner.examine(
        filing(link(direction, mhz, **own), direction=direction, mhz=[mhz], orbits=orbits)
    )
    assert found["heo"].margin_db[0] == approx(spare_db, abs=0.01)
    assert set(found["conclusions"].finding) == {"favourable"}


def test_a_pass_must_survive_the_separation_that_the_orbit_gives():
    least_deg = angles_by_second_deg(135, 35).min()
    true_db = 10 * np.log10(6 / 0.769) - 25 * np.log10(30 / least_deg)  # Table 1, at that angle
    passing, flattered = (
        rows(filing(link(separation_deg=47, pfd_dbw_m2=-140 + true_db + more), orbits=geosynchronous())).loc[
            "S"
        ]
        for more in (-0.5, 0.5)
    )
    assert (passing.finding, flattered.finding) == ("favourable", "inconclusive")
    assert "orbit gives, the margin would be -0.50 dB" in flattered.assumptions


def test_a_sum_must_survive_its_systems_readings(tmp_path):
    source = filing(link(system="A", count=1), link(system="B"), orbits=geosynchronous(system="A"))
    source["heo_links"][0]["separation_deg"] = 10  # 15.6 times Table 1's 0.769 % for two
    source["heo_links"][0]["pfd_dbw_m2"] = -150
    found = rows(source, overridden(tmp_path, "[heo_delta_t]\nsum_percent = 1.6")).finding
    assert found.to_dict() == {"A": "favourable", "B": "favourable", "ALL": "inconclusive"}


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (filing(link(pfd_dbw_m2=-133), link(pfd_dbw_m2=-133.1)), "overlapping links"),  # 3.9 % each
        (
            filing(link(mhz=18000, pfd_dbw_m2=-118, reference_bandwidth_khz=1000), mhz=[18000]),
            "all its power",
        ),
        (filing(link(mhz=4000, pfd_dbw_m2=-190), mhz=[4000]), "out of its scope"),
        (filing(link(pfd_dbw_m2=-190), orbits=geosynchronous(inclination_deg=30)), "fails Note 1"),
        (filing(link(pfd_dbw_m2=-190), orbits=geosynchronous(eccentricity=None)), "no eccentricity"),
        (filing(link(pfd_dbw_m2=-190), orbits=geosynchronous(eccentricity=0.2)), "no perigee_deg"),
        (filing(link(reference_bandwidth_khz=40_000)), "is it in Hz"),
    ],
)
def test_a_pass_that_may_not_hold_is_inconclusive(source, words):
    row = rows(source).loc["S"]
    assert row.margin_db > 0 and row.finding == "inconclusive" and words in row.assumptions


@pytest.mark.parametrize(
    ("source", "findings"),
    [
        (filing(link(), mhz=[11600]), {"G": "favourable", "S": "favourable"}),
        (filing(link(), mhz=[19117.999]), {"G": "favourable", "S": "favourable"}),  # they share 1 kHz
        (
            filing(link(), mhz=[19110], group={"bandwidth_mhz": 3.6}),
            {"G": "inconclusive", "S": "inconclusive"},
        ),
        (filing(link(), mhz=[19]), {"G": "inconclusive", "S": "inconclusive"}),
        (filing(link(low_mhz=18.9, high_mhz=19.1)), {"G": "inconclusive", "S": "inconclusive"}),
        (filing(link(pfd_dbw_m2=None), mhz=[11600]), {"G": "favourable", "S": "not examined"}),
        (filing(orbits=geosynchronous()), {"G": "not examined", "S": "not examined"}),
        (filing(orbits=geosynchronous(system="S (101)")), {}),
        (
            filing(link(), orbits=geosynchronous(system="Figure of eight")),
            {"G": "not examined", "S": "inconclusive", "Figure of eight": "not examined"},
        ),
    ],
)
def test_a_system_with_no_finding_has_a_conclusion(source, findings):
    assert concluded({name: table for name, table in source.items() if table}) == findings


def test_a_network_with_no_groups_shows_no_exemption():
    source = filing(link())
    source["networks"].append({"network": "BARE", "longitude_deg": 100})
    assert concluded(source)["S"] == "not examined"


def test_a_link_under_a_mistyped_name_does_not_let_its_system_pass():
    source = filing(link(system="HERON", mhz=11000), link(system="HERRON", pfd_dbw_m2=-120))
    assert concluded(source)["HERON"] == "inconclusive"


def test_an_exemption_is_stated_and_holds_under_any_option():
    found = examiner.examine(filing(link(), mhz=[11600]), only="S", within_deg=1)
    own = found["obligations"].query("examination == 'heo'")
    assert own[["network", "outcome", "ground"]].to_numpy().tolist() == [["S", "exempt", "no shared band"]]


def test_the_reference_system_that_overlaps_nobody():
    assert concluded(reference("cases/faults/heo-no-conclusion"))["H"] == "favourable"


def test_the_margin_that_decides_leads():
    found = examiner.examine(SAMPLES / "heo", only="MOLNIYA")
    worst = found["heo"].sort_values("time_margin_db").iloc[0]
    assert worst.time_margin_db < 0 < worst.margin_db
    assert found["conclusions"].query("examination == 'heo'").margin_db.tolist() == [worst.time_margin_db]
    budget = EXAMINATION.explain(context_of(SAMPLES / "heo"), "heo", worst.to_dict())
    assert (budget.lines[0].value, budget.total_db) == approx((worst.time_margin_db, worst.margin_db))
