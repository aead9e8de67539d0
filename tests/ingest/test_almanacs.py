import csv
import json
import shutil
import zipfile

import numpy as np
import pytest
from pytest import approx
from sgp4 import exporter, omm
from sgp4.api import Satrec
from sgp4.propagation import gstime

import examiner
from examiner.examinations.systems import constellation_of
from examiner.ingest.almanacs.records import ELEMENTS
from examiner.ingest.load import load_database
from examiner.radio.orbits import positions_km
from tests.support import SAMPLES, reference

GPS = SAMPLES / "rnss-l1" / "gps.alm"
RECORDS = [  # invented
    {
        "OBJECT_NAME": f"NAVSTAR {k} (PRN 0{k})",
        "OBJECT_ID": f"2030-00{k}A",
        "EPOCH": f"2031-03-0{k}T06:00:00.000000",
        "MEAN_MOTION": "2.0056",
        "ECCENTRICITY": "0.01",
        "INCLINATION": "55",
        "RA_OF_ASC_NODE": f"{100 * k}",
        "ARG_OF_PERICENTER": "40",
        "MEAN_ANOMALY": f"{70 * k}",
        "EPHEMERIS_TYPE": "0",
        "CLASSIFICATION_TYPE": "U",
        "NORAD_CAT_ID": f"9000{k}",
        "ELEMENT_SET_NO": "1",
        "REV_AT_EPOCH": "1",
        "BSTAR": "0",
        "MEAN_MOTION_DOT": "0",
        "MEAN_MOTION_DDOT": "0",
    }
    for k in (1, 2, 3)
]
SEM = """2 INVENTED.ALM
 400 61440

7
48
0
 1.0E-02  1.0E-02 -2.5E-09
 5.1536E+03  5.0E-01  2.5E-01
-5.0E-01  0.0E+00  0.0E+00
0
11

9
68
0
 0.0E+00  0.0E+00 -2.5E-09
 5.1536E+03  0.0E+00  0.0E+00
 0.0E+00  0.0E+00  0.0E+00
63
11
"""


def model(record):
    satellite = Satrec()
    omm.initialize(satellite, record)
    return satellite


def table(separator):
    return "\n".join(
        separator.join(cells) for cells in (RECORDS[0], *(record.values() for record in RECORDS))
    )


def tagged(form):
    return "\n".join(form.format(key, value) for record in RECORDS for key, value in record.items())


TEXTS = {
    "csv": table(","),
    "semicolons": table(";").replace("2.0056", "2,0056"),
    "json": json.dumps(RECORDS),
    "kvn": "CCSDS_OMM_VERS = 2.0\n" + tagged("{} = {}").replace("= 55", "= 55 [deg]"),
    "xml": "<?xml version='1.0'?>\n<ndm>" + tagged("<{0}>{1}</{0}>").replace("\n", "") + "</ndm>",
    "tle": "\n".join(
        line for record in RECORDS for line in (record["OBJECT_NAME"], *exporter.export_tle(model(record)))
    ),
}


def written(folder, name, text, encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return folder / name


def signals(*systems, **cells):
    signal = {"signal": "S", "frequency_mhz": 1575.42, "max_power_dbw": -160, "modulation": "BPSK(1)"}
    receiver = {"system": systems[0], "signal": "S", "min_power_dbw": -160, "noise_dbw_hz": -201.5}
    return {
        "rnss_signals": [signal | {"system": name} | cells for name in systems],
        "rnss_receivers": [receiver],
    }


def said(db, severity):
    return " ".join(problem.message for problem in db.problems if problem.severity == severity)


def error_from_sgp4_km(db, records, hours):
    rows = {row["satellite"]: row for row in db.orbits.to_dict("records")}
    orbits = constellation_of(
        [rows[record["OBJECT_NAME"].strip()] for record in records], db.orbits["system"][0]
    ).orbits
    models = [model(record) for record in records]
    day = max(each.jdsatepoch + each.jdsatepochF for each in models) + hours / 24
    x, y, z = np.array([each.sgp4(day, 0)[1] for each in models]).T
    turned = (x + 1j * y) * np.exp(-1j * gstime(day))
    return np.linalg.norm(
        positions_km(orbits, hours * 3600) - np.column_stack([turned.real, turned.imag, z]), axis=1
    ).max()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", TEXTS)
def test_catalogue_files_put_satellites_where_sgp4_has_them(tmp_path, form, encoding):
    """Within 0.1°, or 46 km: SGP4's periodic terms are left out."""
    db = load_database([written(tmp_path, "orbits.csv", TEXTS[form], encoding)])
    assert db.orbits["prn"].tolist() == [1, 2, 3] and set(db.orbits["system"]) == {"GPS"}
    assert not said(db, "error") + said(db, "warning")
    assert max(error_from_sgp4_km(db, RECORDS, hours) for hours in (0, 24)) < 46


@pytest.mark.parametrize("name", ["gps.csv", "galileo.csv"])
def test_real_catalogue_files_agree_with_sgp4(name):
    path = reference(f"data/orbits/{name}")
    records = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    errors = [error_from_sgp4_km(load_database([path]), records, hours) for hours in (0, 24)]
    assert max(errors) < 46


def test_a_real_almanac_runs():
    found = examiner.examine(signals("GPS"), reference("data/orbits/almyuma_01jan2020.txt"))
    in_view = 10 ** ((found["rnss"].i_ref_dbw_hz[0] + 160) / 10) * 1.5 * 1.023e6
    assert in_view == approx(round(in_view), abs=0.001) and 13 < in_view < 20
    assert (
        found["problems"]
        .query("severity == 'warning'")
        .message.str.contains("PRN 04 is marked unhealthy")
        .all()
    )


def test_sem_and_yuma_give_the_node_of_the_interface_specification(tmp_path):
    """IS-GPS-200, Table 20-IV: the node is at Ω0 less the Earth's turn since the week began."""
    db = load_database([written(tmp_path, "current.al3", SEM)])
    node_deg = (90 - np.degrees(7.2921151467e-5 * 61440)) % 360
    expected = [26559.59296, 0.01, 55.8, node_deg, 45, 270]
    assert db.orbits.loc[0, list(ELEMENTS)].tolist() == approx(expected)
    assert "PRN 09 is marked unhealthy" in said(db, "warning")
    fields = {
        "ID": 7,
        "Health": 0,
        "Eccentricity": 0.01,
        "Time of Applicability(s)": 61440,
        "Orbital Inclination(rad)": 0.31 * np.pi,
        "Rate of Right Ascen(r/s)": -8e-9,
        "SQRT(A)  (m 1/2)": 5153.6,
        "Right Ascen at Week(rad)": np.pi / 2,
        "Argument of Perigee(rad)": np.pi / 4,
        "Mean Anom(rad)": -np.pi / 2,
        "week": 400,
    }
    yuma = written(tmp_path, "current.alm", "\n".join(f"{key}: {value}" for key, value in fields.items()))
    assert load_database([yuma]).orbits.loc[0, list(ELEMENTS)].tolist() == approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SEM[: SEM.index("9\n68")], "1 of 2 records"),
        (SEM[:-8], "of the 14 fields"),
        (GPS.read_text(encoding="utf-8").replace("5153.620087", "x", 1), 'SQRT(A) is "x"'),
        (GPS.read_text(encoding="utf-8")[:-200], "is missing"),
        (TEXTS["csv"].replace("2031-03-02T06", "2/3/31 6"), "EPOCH"),
        (TEXTS["csv"].replace("2.0056", "0", 1), "MEAN_MOTION"),
        (TEXTS["json"][:-30], "is missing"),
        (TEXTS["tle"][:-30], "fixed columns"),
        (TEXTS["tle"].rpartition("\n")[0], "fixed columns"),
    ],
    ids=range(9),
)
def test_a_broken_record_leaves_its_system_unexamined(tmp_path, text, words):
    found = examiner.examine(signals("X"), written(tmp_path, "x.txt", text))
    assert found["rnss"].finding.tolist() == ["not examined"]
    assert words in " ".join(found["problems"].query("severity == 'error'").message)


def test_the_latest_record_of_a_satellite_counts(tmp_path):
    older = RECORDS[0] | {"EPOCH": "2031-02-20T00:00:00", "INCLINATION": "10"}
    db = load_database([written(tmp_path, "x.json", json.dumps([*RECORDS, older]))])
    assert db.orbits["inclination_deg"].tolist() == approx([55] * 3, abs=0.1)


@pytest.mark.parametrize(
    ("name", "systems", "owner", "warning"),
    [
        ("b.txt", ["A", "B", "GPS"], "B", ""),
        ("System-2 (March).txt", ["SYSTEM 1", "SYSTEM 2"], "SYSTEM 2", ""),
        ("current.alm", ["Galileo", "GPS III"], "GPS III", ""),
        ("current.alm", ["A"], "A", "is taken for"),
        ("current.alm", ["A", "B"], None, "is not used"),
        ("current.alm", ["Galileo"], None, "is not used"),
    ],
)
def test_a_file_is_tied_to_a_system_or_says_that_it_is_not(tmp_path, name, systems, owner, warning):
    db = load_database([shutil.copy(GPS, tmp_path / name), signals(*systems)])
    assert db.orbits["system"].tolist() == ([owner] * 24 if owner else [])
    assert warning in said(db, "warning") and bool(warning) == bool(said(db, "warning"))


def test_a_cell_ties_a_file_whatever_its_name(tmp_path):
    shutil.copy(GPS, tmp_path / "a.alm")
    written(
        tmp_path,
        "rnss_signals.csv",
        "system,signal,frequency_mhz,max_power_dbw,orbits\nA,S,1575,-160,\nB,S,1575,-160,a.alm\nB,T,1575,-160,.\\a.alm",
    )
    db = load_database([tmp_path])
    assert db.orbits["system"].tolist() == ["B"] * 24 and not said(db, "error") + said(db, "warning")
    assert str(tmp_path / "a.alm") in db.input_hashes


def test_a_later_file_replaces_a_systems_orbits_even_from_a_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "today.zip", "w") as archive:
        archive.writestr("today.txt", TEXTS["tle"])
    db = load_database([SAMPLES / "rnss-l1", tmp_path / "today.zip"])
    assert db.orbits["system"].value_counts().to_dict() == {"Galileo": 24, "GPS": 3}


def test_a_tle_file_that_ends_at_a_name_is_a_gap_and_a_wrong_checksum_a_doubt(tmp_path):
    first = "1 90001U 30001A   31060.25000000  .00000000  00000-0  00000+0 0    1"
    second = "2 90001  55.0000 100.0000 0100000  40.0000  70.0000  2.00560000    1"
    # The checksum is the sum of the digits, with 1 for each minus sign; these are one too high.
    lines = [f"{x}{(sum(map(int, filter(str.isdigit, x))) + x.count('-') + 1) % 10}" for x in (first, second)]
    (tmp_path / "ring.tle").write_text("\n".join(["RING 1", *lines, "RING 2"]))
    db = load_database([tmp_path / "ring.tle"])
    assert [(gap.table, gap.owners, gap.certain) for gap in db.gaps] == [("orbits", {"ring"}, True)]
    assert db.orbits["doubt_columns"].tolist() == ["*", ""]
