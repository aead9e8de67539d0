"""Each remedy is applied to the tables here, and judged by the exhaustive search."""

import copy
import json
import math

import pytest
from pytest import approx

from tests.builders import filing, network, write_folder
from tests.reference.ci import Exhaustive
from tests.support import cli


def crowded(direction, lon_deg=178.5):
    """A suffers from B, 1.2° to its east, in one of its two channels."""
    common = {"direction": direction, "stations": {"pattern": "AP8", "gain_dbi": 41.0}}
    wanted = network("A", lon_deg, networks={"tolerance_deg": 0.1}, **common)
    wanted["assignments"].append({"group_id": "A-1", "frequency_mhz": 11600.0})
    later = {"tolerance_deg": 0.1, "received": "2022-01-01"}
    return filing(wanted, network("B", lon_deg + 1.2, networks=later, **common))


def worst_db(tables):
    return Exhaustive(tables).worst()[0]["A-1", "B"]


def remedies(tmp_path, tables, *options):
    outcome = cli("remedy", write_folder(tmp_path, tables), "A", "B", "--json", *options)
    assert outcome.status == 0, outcome.err
    return {each["kind"]: each for each in json.loads(outcome.out) if each["wanted_network"] == "A"}


def lowered(tables, cut_db):
    tables = copy.deepcopy(tables)
    for column in ("power_dbw", "density_dbw_hz"):
        tables["emissions"][1][column] -= cut_db
    return tables


def separated(tables, apart_deg):
    tables = copy.deepcopy(tables)
    tables["networks"][1]["longitude_deg"] = tables["networks"][0]["longitude_deg"] + apart_deg
    return tables


def enlarged(tables, diameter_m):
    gain_dbi = 10 * math.log10(0.7 * (math.pi * diameter_m * 11500 / 299.792458) ** 2)
    transmits = tables["groups"][0]["direction"] == "up"
    tables = lowered(tables, (gain_dbi - 41) * transmits)
    tables["stations"][transmits]["gain_dbi"] = gain_dbi
    return tables


@pytest.mark.parametrize("direction", ["down", "up"])
def test_each_remedy_clears_the_pair_and_one_step_less_does_not(tmp_path, direction):
    tables = crowded(direction)
    found = remedies(tmp_path, tables)
    for kind, change, step in (
        ("power", lowered, 0.01),
        ("separation", separated, 0.01),
        ("dish", enlarged, 0.05),
    ):
        value = found[kind]["value"]
        assert worst_db(change(tables, value)) == approx(found[kind]["margin_db"], abs=1e-4)
        assert worst_db(change(tables, value - step)) < 0 <= worst_db(change(tables, value))
    assert found["separation"]["network"] == "B" and " W" in found["separation"]["text"]
    assert found["frequencies"]["value"] == 1 and "11600 MHz" in found["frequencies"]["text"]


def test_the_other_network_may_be_the_one_to_move(tmp_path):
    found = remedies(tmp_path, crowded("down"), "--move", "A")["separation"]
    assert found["network"] == "A" and "west" in found["text"]


def test_a_move_that_loses_a_site_is_no_remedy(tmp_path):
    tables = crowded("down", 0.0)
    tables["points"].append({"area": "B-area", "lon_deg": -80.0, "lat_deg": 0.0})  # 0.1° inside B's horizon
    found = remedies(tmp_path, tables)["separation"]
    assert found["value"] is None and "No move" in found["text"]


def test_a_favourable_pair_needs_no_remedy(tmp_path):
    outcome = cli("remedy", write_folder(tmp_path, filing(network("A"), network("B", 20.0))), "A", "B")
    assert outcome.status == 0 and "the pair is favourable" in outcome.out and "no remedy" in outcome.out


def test_a_remedy_clears_the_pair_only_if_the_other_way_passes_too(tmp_path):
    tables = crowded("down")
    found = remedies(tmp_path, tables)
    back_db = Exhaustive(lowered(tables, found["power"]["value"])).worst()[0]["B-1", "A"]
    assert back_db < 0 <= found["power"]["margin_db"]
    assert found["power"]["other_way_margin_db"] == approx(back_db, abs=1e-4)
    assert found["power"]["finding"] == "unfavourable"
    back_db = Exhaustive(separated(tables, found["separation"]["value"])).worst()[0]["B-1", "A"]
    assert found["separation"]["finding"] == ("favourable" if back_db >= 0 else "unfavourable")
    assert "does not clear the pair" in cli("remedy", tmp_path, "A", "B").out


@pytest.mark.parametrize("density, finding", [(-62.5, "favourable"), (-90.0, "inconclusive")])
def test_a_remedy_that_rests_on_an_impossible_density_is_not_proved(tmp_path, density, finding):
    tables = crowded("down")
    tables["emissions"][0] |= {"power_dbw": 9.5, "density_dbw_hz": -65.5}  # so that A fares worse than B
    tables["emissions"][1]["density_dbw_hz"] = density
    assert remedies(tmp_path, tables)["separation"]["finding"] == finding


def test_a_dish_clears_every_group_and_not_just_the_worst(tmp_path, monkeypatch):
    """The second group fails by less as filed, but its carrier is weaker, so it needs the larger dish."""
    monkeypatch.setattr("examiner.study.trials._WORST_GROUPS", 1)
    tables = crowded("down")
    weaker = {"emissions": {"power_dbw": 9.5, "density_dbw_hz": -65.5}, "stations": {"gain_dbi": 47.0}}
    for table in ("groups", "assignments", "emissions", "stations"):
        tables[table].append(tables[table][0] | {"group_id": "A-2"} | weaker.get(table, {}))

    def margins_db(diameter_m):
        changed = enlarged(tables, diameter_m)
        changed["stations"][2]["gain_dbi"] = changed["stations"][0]["gain_dbi"]
        return Exhaustive(changed).worst()[0]

    assert worst_db(tables) < Exhaustive(tables).worst()[0]["A-2", "B"] < 0
    diameter_m = remedies(tmp_path, tables)["dish"]["value"]
    assert margins_db(diameter_m - 0.05)["A-2", "B"] < 0 <= margins_db(diameter_m)["A-2", "B"]
    assert margins_db(diameter_m - 0.05)["A-1", "B"] > 0
