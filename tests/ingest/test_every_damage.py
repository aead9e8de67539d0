"""No damage to a complete filing passes the reader unseen, unless it makes another sound filing."""

import random

import pytest

from examiner.errors import ExaminerError
from examiner.ingest.load import load_database
from examiner.ingest.schema import CARRIED_OVER, GROUP_PARTS, NETWORK_TABLES, TABLES
from tests.builders import content, errors, filing, network, write_folder
from tests.damage import damaged

TRIED_FOR_EACH_TABLE = 6
# Any text will do here, or only an examination knows which texts it takes.
LABELS = {"administration", "satellite", "station", "point", "pattern", "chips", "modulation", "power_curve"}
LABELS_OF = {("rnss_signals", "code"), ("rnss_receivers", "signal"), ("bureau_list", "other_network")}
# The 2nd of May for the 20th; a last column with few values and no name, as notes in the margin are.
UNSEEN = {("networks", "received: '2019-05-2'"), ("groups", "noise_temp_k: ''")}
# Without a row of these the filing is still whole, as far as a reader can tell.
OPTIONAL = set(TABLES) - {*NETWORK_TABLES, *GROUP_PARTS, "points"}


def complete():
    orbit = {"semi_major_km": 26560, "inclination_deg": 55, "raan_deg": 10, "mean_anomaly_deg": 20}
    signal = {"signal": "OPEN", "frequency_mhz": 1575.42, "max_power_dbw": -153.5}
    links = {"system": "LOOP", "reference_bandwidth_khz": 40, "low_mhz": 11400, "high_mhz": 11600}
    pair = {"wanted_system": "NORTH", "system": "POLAR"}
    tables = filing(network("ALDER"), network("BIRCH", 13.0))
    uplink = network("ALDER", direction="up", frequency_mhz=14000.0)
    for name in ("beams", "groups", *GROUP_PARTS):
        tables[name] += [row | ({} if name == "beams" else {"group_id": "FEED"}) for row in uplink[name]]
    return tables | {
        "straps": [
            {"up_group_id": "FEED", "up_frequency_mhz": 14000}
            | {"down_group_id": "ALDER-1", "down_frequency_mhz": 11500}
        ],
        "reference_margins": [{"group_id": "ALDER-1", "direction": "down", "margin_db": 1.5}],
        "agreements": [
            {"wanted_network": "ALDER", "interfering_network": "BIRCH"}
            | {"wanted_group": "ALDER-1", "ci_required_db": 30.5}
        ],
        "consents": [{"network": "BIRCH", "group_id": "BIRCH-1", "administration": "XALDER"}],
        "links": [
            {"network": "ALDER", "up_beam": "KU", "down_beam": "KU"}
            | {"transmission_gain_db": -15.5, "noise_temp_k": 205}
        ],
        "bureau_list": [{"network": "BIRCH", "other_network": "ALDER"}],
        "heo_links": [links | {"direction": way, "count": 2} for way in ("down", "up")],
        "orbits": [{"system": "NORTH", "satellite": name} | orbit for name in ("ONE", "TWO")],
        "rnss_signals": [
            {"system": system} | signal | {"modulation": "SHAPE", "power_curve": "DOME", "code": "GOLD"}
            for system in ("NORTH", "POLAR")
        ],
        "rnss_receivers": [
            {"system": "NORTH", "signal": "OPEN", "min_power_dbw": -158.5, "noise_dbw_hz": -201.5}
        ],
        "rnss_ssc": [pair | {"wanted_signal": "OPEN", "signal": "OPEN", "ssc_db_hz": -61.5}],
        "rnss_pairs": [pair | {"alpha": 2}],
        "rnss_curves": [{"curve": "DOME", "elevation_deg": each, "level_db": -1.5} for each in (5, 90)],
        "rnss_spectra": [{"spectrum": "SHAPE", "offset_mhz": each, "level_db": -3} for each in (0, 2)],
        "rnss_codes": [{"code": "GOLD", "prn": 1, "chips": "0110"}],
    }


def is_seen(folder):
    try:
        db = load_database([folder])
    except ExaminerError:
        return True
    doubts = (frame["doubt"] != "" for frame in vars(db).values() if hasattr(frame, "columns"))
    unused = any(each.table == "consents" for each in db.problems)  # which only lets more count
    return bool(errors(db) or db.gaps or unused or any(rows.any() for rows in doubts))


def makes_another_filing(name, label, files):
    text, needed = files.get(f"{name}.csv"), [field.name for field in TABLES[name].fields if field.required]
    if label == "cut within row 1":  # to a whole header, with no rows
        return name in OPTIONAL and set(text.split(",")) == set(needed)
    if ", " not in label:
        return (
            name in OPTIONAL
            and text != ""
            and label != "row 1 lost"
            and label.startswith(("lost", "cut before", "row "))
        )
    row, change = label.split(", ")
    column, slip = change.split(": ")
    is_free = column in LABELS or (name, column) in LABELS_OF or (slip == "''" and column not in needed)
    return (name, change) in UNSEEN or (row != "row 1" and is_free)


def test_the_filing_has_every_table_and_is_sound(tmp_path):
    db = load_database([write_folder(tmp_path, complete())])
    assert set(complete()) == set(TABLES) - {CARRIED_OVER}
    assert (db.problems, db.gaps) == ((), ())
    assert content(db) == content(load_database([complete()]))


@pytest.mark.parametrize("name", complete())
def test_damage_is_a_fault_a_doubt_a_gap_or_a_refusal(tmp_path, name):
    cases = [case for case in damaged(complete(), name) if not makes_another_filing(name, *case)]
    unseen = []
    for number, (label, files) in enumerate(
        random.Random(name).sample(cases, min(len(cases), TRIED_FOR_EACH_TABLE))
    ):
        (folder := tmp_path / str(number)).mkdir()
        for file, text in files.items():
            (folder / file).write_text(text, encoding="utf-8")
        unseen += [] if is_seen(folder) else [label]
    assert not unseen
