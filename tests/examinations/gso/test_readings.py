"""A pass must survive every reading of the filings."""

import math
import random

import pandas as pd
import pytest
from pytest import approx

import examiner
from tests.builders import network
from tests.examinations.gso.invented import invent
from tests.examinations.gso.test_findings import conclusion, examined, overhead, row
from tests.reference.ci import Exhaustive
from tests.support import reference

LATER = {"received": "2024-01-01"}


def near_the_limit(seed):
    """Sound filings in a band with no flux-density limit; an isolation lifts the median row to 2 dB."""
    tables = invent(random.Random(seed), sound=True)
    for each in tables["assignments"]:
        each["frequency_mhz"] += 2200
    tables["agreements"], by_pair = [], {}
    for (group, other), margin_db in Exhaustive(tables).worst()[0].items():
        by_pair.setdefault((group[0], other), []).append(margin_db)
    for (wanted, other), margins_db in by_pair.items():
        isolation_db = min(max(2 - sorted(margins_db)[len(margins_db) // 2], 0), 40)
        terms = {
            "wanted_network": wanted,
            "interfering_network": other,
            "polarization_isolation_db": isolation_db,
        }
        tables["agreements"].append(terms)
    return tables


def test_sound_filings_pass_exactly_where_every_reading_does():
    said = set()
    for seed in range(500, 524):
        tables = near_the_limit(seed)
        found, plain = examiner.examine(tables), Exhaustive(tables)
        filed, otherwise = plain.worst()[0], plain.otherwise()
        for each in found["ci"].to_dict("records"):
            key = each["wanted_group"], each["interfering_network"]
            finding = (
                "unfavourable" if filed[key] < 0 else "inconclusive" if otherwise[key] < 0 else "favourable"
            )
            assert each["finding"] == finding
            other_db = otherwise[key] if finding == "inconclusive" else math.nan
            assert each["other_reading_margin_db"] == approx(other_db, abs=1e-4, nan_ok=True)
            said |= {
                words
                for words in ("as the incoming one,", "least offset", "together")
                if words in each["assumptions"]
            }
    assert len(said) == 3


def test_equal_groups_give_together_what_they_give_as_one():
    def neighbour(groups):
        tables = network("B", 14.0, networks=LATER)
        for table, change in (
            ("groups", {"bandwidth_mhz": 12}),
            ("emissions", {"designator": "12M0G7W", "power_dbw": 21, "density_dbw_hz": -49.5}),
            ("stations", {}),
        ):
            tables[table] = [tables[table][0] | change | {"group_id": name} for name in sorted(set(groups))]
        centres = zip(groups, (11488, 11500, 11512), strict=True)
        return tables | {"assignments": [{"group_id": name, "frequency_mhz": mhz} for name, mhz in centres]}

    split, whole = (row(examined(network("A"), neighbour(groups))["ci"]) for groups in ("PQR", "PPP"))
    assert (split["finding"], whole["finding"]) == ("inconclusive", "unfavourable")
    assert split["margin_db"] - whole["margin_db"] == approx(10 * math.log10(3), abs=1e-4)
    assert split["other_reading_margin_db"] == approx(whole["margin_db"], abs=1e-4)


@pytest.mark.parametrize(
    "filed, adverse",
    [
        (
            {"power_dbw": 12.5, "density_dbw_hz": -20.0},
            {"power_dbw": -20 + 10 * math.log10(36e6), "density_dbw_hz": -20},
        ),
        (
            {"designator": "36M0F8E", "power_dbw": 40, "density_dbw_hz": -62.5},
            {"designator": "36M0F8E", "power_dbw": 40, "density_dbw_hz": None},
        ),
        (
            {"designator": "900MG7W", "power_dbw": 40, "density_dbw_hz": None},
            {"power_dbw": 40, "density_dbw_hz": None},
        ),
    ],
)
def test_an_interferer_that_contradicts_itself_is_read_both_ways(filed, adverse):
    found, expected = (
        row(
            examined(
                network("A", frequency_mhz=11300), network("B", 17.0, frequency_mhz=11300, emissions=each)
            )["ci"]
        )
        for each in (filed, adverse)
    )
    assert found["margin_db"] > 0 and found["finding"] == "inconclusive"
    assert found["other_reading_margin_db"] == approx(expected["margin_db"], abs=1e-4)


def test_a_wanted_power_that_its_density_contradicts_may_be_the_lower():
    found, expected = (
        row(examined(network("A", networks=LATER, emissions=each), network("B", 14.0))["ci"])
        for each in (
            {"density_dbw_hz": -85},
            {"density_dbw_hz": -85, "power_dbw": -85 + 10 * math.log10(36e6)},
        )
    )
    assert found["finding"] == "inconclusive"
    assert found["other_reading_margin_db"] == approx(expected["margin_db"], abs=1e-4)


def test_a_pass_that_survives_both_readings_is_favourable():
    found = examined(network("A"), network("B", 40.0, emissions={"density_dbw_hz": -67.5}))
    assert "warning" in set(found["problems"].severity)
    assert set(found["ci"].finding) == set(found["conclusions"].finding) == {"favourable"}


def test_an_emission_wider_than_its_band_may_reach_a_neighbour():
    wide = {"designator": "72M0G7W", "power_dbw": 15.5}
    found = examined(network("A"), network("B", 10.3, frequency_mhz=11540, emissions=wide, networks=LATER))
    widened = examined(
        network("A"), network("B", 10.3, frequency_mhz=11540, emissions=wide, groups={"bandwidth_mhz": 72})
    )
    assert pd.isna(row(found["ci"])["margin_db"])
    assert row(found["ci"])["other_reading_margin_db"] == approx(row(widened["ci"])["margin_db"], abs=1e-4)
    assert row(found["coordination"])["finding"] == conclusion(found, "B").finding == "inconclusive"


def test_resolution_762_clears_nothing_on_a_density_below_the_mean():
    weak = {"networks": LATER, "emissions": {"power_dbw": -20, "density_dbw_hz": -95}}
    found = examined(overhead("A", 0.0, **weak), overhead("B", 10.0, emissions={"power_dbw": 32.5}))
    assert row(found["coordination"])["res762_margin_db"] > 0 and row(found["ci"])["cleared_by"] == ""
    assert conclusion(found, "A").finding == "unfavourable"


def test_a_pass_that_exceeds_the_limit_of_resolution_762(tmp_path):
    networks = overhead("A", 0.0), overhead("B", 10.0, emissions={"power_dbw": 25, "density_dbw_hz": -50})
    range_m = 1e3 * math.sqrt(42164**2 + 6378.137**2 - 2 * 42164 * 6378.137 * math.cos(math.radians(10)))
    margin_db = -187.2 + 25 * math.log10(2) - (-50 + 35 - 10 * math.log10(4 * math.pi * range_m**2))
    (tmp_path / "mine.toml").write_text("[resolution_762]\nexceeding_is_unfavourable = true\n")
    for rules, finding in ((None, "inconclusive"), (tmp_path, "unfavourable")):
        found = examined(*networks, rules=rules)
        assert row(found["ci"])["margin_db"] > 0 and row(found["ci"])["finding"] == finding
        assert row(found["ci"])["other_reading_margin_db"] == approx(margin_db, abs=1e-4)
        assert (conclusion(found, "B").finding, conclusion(found, "B").margin_db) == (
            finding,
            approx(margin_db, abs=1e-4),
        )


@pytest.mark.parametrize(
    "case, margin_db, other_db",
    [
        ("equal-dates", 3.80, -10.82),
        ("split-group", 2.13, -3.89),
        ("tvfm-wide-band", 46.24, -13.38),
        ("gxt-island", 4.42, -1.58),
    ],
)
def test_the_reference_cases(case, margin_db, other_db):
    ci = examiner.examine(reference(f"cases/faults/{case}"))["ci"]
    found = ci[ci.finding == "inconclusive"].iloc[0]
    assert (found.margin_db, found.other_reading_margin_db) == approx((margin_db, other_db), abs=0.005)
    assert f"{other_db:.2f} dB" in found.assumptions
