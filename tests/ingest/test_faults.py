"""A fault is listed with its place and value, and marks the rows that it spoils and no others."""

import numpy as np
import pandas as pd
import pytest

from examiner.ingest.load import load_database
from examiner.ingest.validation import problems
from tests.builders import content, database, errors, filing, network, warnings, write_folder


def test_all_faults_are_listed_in_one_pass(tmp_path):
    bad = network("B", emissions={"designator": "36MG7W", "power_dbw": "high"}, points={"lat_deg": 91})
    db = load_database([write_folder(tmp_path, filing(network("A"), bad))])
    assert [(p.table, p.row, p.column, p.value, p.network) for p in db.problems] == [
        ("emissions", 3, "designator", "36MG7W", "B"),
        ("emissions", 3, "power_dbw", "high", "B"),
        ("points", 3, "lat_deg", "91", "B"),
    ]
    message = (
        'emissions.csv, row 3, designator: "36MG7W" has a 3-character bandwidth; 36 MHz is written 36M0G7W.'
    )
    assert db.problems[0].message == message
    assert db.emissions["fault"][1].startswith(message)
    assert db.emissions["fault_columns"].tolist() == ["", "designator,power_dbw"]
    assert db.emissions["density_dbw_hz"].tolist() == [-62.5, -62.5]
    assert db.areas["fault"].tolist() == ["", db.problems[2].message]


@pytest.mark.parametrize(
    "text", ["inf", "-Infinity", "nan", "NaN", "1e999", "#N/A", "0x10", "1_0", "1.2.3", "999", "-"]
)
def test_a_bad_optional_number_is_not_taken_for_an_empty_one(text):
    db = database(network(emissions={"density_dbw_hz": text}))
    assert errors(db) == [("emissions", 2, "density_dbw_hz")]
    assert np.isnan(db.emissions["density_dbw_hz"][0])


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("networks", "longitude_deg", 361),
        ("networks", "longitude_deg", None),
        ("networks", "tolerance_deg", -0.1),
        ("networks", "received", "03/04/2020"),
        ("networks", "plan", "R4"),
        ("beams", "steerable", "perhaps"),
        ("beams", "minor_deg", None),
        ("groups", "bandwidth_mhz", 0),
        ("groups", "polarization", "X"),
        ("groups", "beam", "KA"),
        ("groups", "area", "no such area"),
        ("assignments", "frequency_mhz", float("inf")),
        ("emissions", "roll_off", 35),
        ("stations", "noise_temp_k", -5),
        ("stations", "pattern", ""),
    ],
)
def test_a_bad_cell_marks_its_row_alone(table, column, value):
    db = database(network("A"), network("B", **{table: {column: value}}))
    assert errors(db) == [(table, 3, column)]
    assert getattr(db, table)["fault_columns"].tolist() == ["", column]
    assert db.networks["digest"][0] == database().networks["digest"][0]


def test_half_a_position_is_not_a_typical_station():
    assert errors(database(network(stations={"lon_deg": 10}))) == [("stations", 2, "lat_deg")]


def test_what_is_referred_to_but_not_listed_has_a_row_with_a_fault():
    tables = filing()
    del tables["networks"][1], tables["beams"][1]
    db = load_database([tables])
    assert db.networks["fault_columns"].tolist() == db.beams["fault_columns"].tolist() == ["", "*"]
    assert db.groups["beam_index"].tolist() == db.groups["network_index"].tolist() == [0, 1]
    assert errors(db) == [("groups", 3, "network")]


def test_a_group_that_names_no_network_still_stands_as_an_unknown_interferer():
    db = database(network("A"), network("B", groups={"network": ""}))
    assert db.groups["network"].tolist() == ["(unnamed)", "A"]
    assert db.assignments["group_index"].tolist() == [0, 1]
    assert db.networks["fault"][0]


@pytest.mark.parametrize("table", ["assignments", "emissions", "stations"])
def test_a_row_of_an_unknown_group_is_left_out(table):
    db = database(network("A"), network("B", **{table: {"group_id": "Z"}}))
    assert errors(db) == [("groups", 3, table), (table, 3, "group_id")]
    assert db.groups["fault_columns"].tolist() == ["", table]
    assert len(getattr(db, table)) == 1


def test_a_group_does_not_pass_without_a_row_that_seems_to_be_its_own():
    tables = filing()
    tables["emissions"].append(tables["emissions"][1] | {"group_id": "b-01", "power_dbw": 14})
    assert load_database([tables]).groups["fault_columns"].tolist() == ["", "emissions"]


@pytest.mark.parametrize(
    ("table", "column"), [("networks", "longitude_deg"), ("beams", "gain_dbi"), ("groups", "bandwidth_mhz")]
)
def test_rows_with_one_key_count_once_if_equal_and_are_at_fault_if_not(table, column):
    tables = filing()
    tables[table].append(dict(tables[table][1]))
    db = load_database([tables])
    assert (errors(db), len(warnings(db))) == ([], 1)
    assert content(db) == content(database())

    tables[table][2][column] = 40
    db = load_database([tables])
    assert errors(db) == [(table, 3, ""), (table, 4, "")]
    assert getattr(db, table)["fault_columns"].tolist() == ["", "*"]
    assert content(load_database([{name: rows[::-1] for name, rows in tables.items()}])) == content(db)


def test_an_id_that_two_networks_claim_is_a_fault_of_both():
    db = database(network("A"), network("B", groups={"group_id": "A-1"}), network("C"))
    assert [bool(fault) for fault in db.groups["fault"]] == [True, True, False]


def test_a_missing_column_is_one_fault_of_that_source_alone():
    broken = filing(network("C"), network("D"))
    for row in broken["emissions"]:
        row["powr_dbw"] = row.pop("power_dbw")
    db = load_database([filing(), broken])
    assert errors(db) == [("emissions", None, "power_dbw")]
    assert db.emissions["fault_columns"].tolist() == ["", "", "power_dbw", "power_dbw"]
    assert db.emissions["fault"][2].startswith("emissions, power_dbw: this required column")
    assert [(gap.owners, gap.certain) for gap in db.gaps if gap.certain] == [({"C", "D"}, True)]
    assert "did you mean power_dbw?" in warnings(db)[0].message


def test_a_repeated_fault_is_counted_beyond_the_limit_and_marks_every_row(monkeypatch):
    monkeypatch.setattr(problems, "MAX_LISTED", 5)
    tables = filing()
    tables["emissions"] = pd.DataFrame(
        {"group_id": ["A-1", "B-1"] * 50, "designator": "36MG7W", "power_dbw": np.arange(100) / 10}
    )
    db = load_database([tables])
    assert [problem.row for problem in db.problems] == [2, 3, 4, 5, 6, 7, 8]
    assert "47 later rows" in db.problems[5].message
    assert "46 later rows" in db.problems[6].message
    assert (db.emissions["fault"] != "").all()


@pytest.mark.parametrize(
    ("table", "cells", "column", "hint"),
    [
        ("assignments", {"frequency_mhz": 11.5}, "frequency_mhz", "GHz"),
        ("assignments", {"frequency_mhz": 1_500_000}, "frequency_mhz", "kHz"),
        ("groups", {"bandwidth_mhz": 36000}, "bandwidth_mhz", "kHz"),
        ("groups", {"bandwidth_mhz": 0.036}, "designator", "wider than its group"),
        ("emissions", {"density_dbw_hz": 62.5}, "density_dbw_hz", "above the total power"),
        ("emissions", {"density_dbw_hz": -2.5}, "density_dbw_hz", "per MHz"),
        ("emissions", {"density_dbw_hz": -80}, "density_dbw_hz", "a maximum cannot be"),
        ("emissions", {"cn_objective": 8}, "cn_objective", "did you mean cn_objective_db?"),
        ("networks", {"received": "03.04.2020"}, "received", "day first, as 2020-04-03"),
        ("stations", {"noise_temp_k": 1.2}, "noise_temp_k", "noise figure"),
        ("stations", {"diameter_m": 60}, "diameter_m", "centimetres"),
        ("beams", {"major_deg": None, "minor_deg": None}, "pattern", "needs an ellipse"),
        ("beams", {"pattern": None}, "pattern", "no pattern"),
        ("beams", {"minor_deg": 4}, "minor_deg", "swapped"),
        (
            "agreements",
            {"wanted_network": "A", "interfering_network": "b"},
            "interfering_network",
            "not used",
        ),
        (
            "agreements",
            {"wanted_network": "A", "interfering_network": "B", "wanted_group": "B-1"},
            "wanted_group",
            "not used",
        ),
    ],
)
def test_a_doubtful_value_is_a_warning(table, cells, column, hint):
    db = database(network("A", **{table: cells}), network("B"))
    assert [(problem.severity, problem.column) for problem in db.problems] == [("warning", column)]
    assert hint in db.problems[0].message


def test_straps_are_held_to_their_groups():
    strap = {
        "up_group_id": "U-1",
        "up_frequency_mhz": 14000,
        "down_group_id": "A-1",
        "down_frequency_mhz": 11500,
    }
    tables = filing(network("A"), network("U", direction="up", frequency_mhz=14000))
    tables["straps"] = [strap, strap | {"up_frequency_mhz": 14040}, strap | {"up_group_id": "A-1"}]
    db = load_database([tables])
    assert [(p.severity, p.row, p.column) for p in db.problems] == [
        ("warning", 3, "up_frequency_mhz"),
        ("error", 4, "up_group_id"),
    ]
