"""`examiner convert` loses nothing, and mends nothing."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from examiner.examinations.context import Context
from examiner.examinations.in_memory import examine
from examiner.export import filing_workbook
from examiner.ingest.load import load_database
from examiner.rules.book import load_rulebook
from tests.builders import content, errors, filing, network, write_folder
from tests.ingest.sns import exports
from tests.support import SAMPLES, cli

OUTPUTS = pytest.mark.parametrize("name", ["out", "out.xlsx", "out.sqlite"])
FORMAT_1 = Path(__file__).with_name("format-1")


def findings(source):
    return examine(Context(load_database([source]), load_rulebook()))


def faults(db):
    tables = (db.networks, db.beams, db.groups, db.assignments, db.emissions, db.stations, db.areas)
    return [sorted(table["fault_columns"]) for table in tables]


@OUTPUTS
def test_clean_tables_read_back_the_same(tmp_path, name):
    names = ["007", "NA", "=1+1", 'قمر, "1"', "two\nlines", "<r>a</r>", "_x0041_", "http://a"]
    tables = filing(*(network(each, 0.1 + 0.2, beams={"steerable": "y"}) for each in names))
    source = write_folder(tmp_path / "in", tables)
    assert cli("convert", source, "--out", tmp_path / name).status == 0
    db = load_database([tmp_path / name])
    assert db.problems == ()
    assert content(db) == content(load_database([tables]))


def test_an_itu_database_gives_the_same_findings_once_converted(tmp_path):
    native = {path.stem: pd.read_csv(path) for path in (SAMPLES / "gso").glob("*.csv")}
    tables = exports.sns_form(native)
    tables["emiss"].loc[3, "design_emi"] = "36MG7W"
    exports.write_sqlite(tmp_path / "ific.sqlite", tables)
    assert cli("convert", tmp_path / "ific.sqlite", "--out", tmp_path / "out.xlsx").status == 3
    before, after = (findings(tmp_path / name)["ci"] for name in ("ific.sqlite", "out.xlsx"))
    assert {"favourable", "unfavourable", "not examined"} <= set(before["finding"])
    # The reason why a row is not examined names the file.
    pd.testing.assert_frame_equal(after.drop(columns="assumptions"), before.drop(columns="assumptions"))


def test_an_orbit_file_becomes_rows(tmp_path):
    signal = {
        "system": "X",
        "signal": "L1",
        "frequency_mhz": 1575.42,
        "max_power_dbw": -153,
        "orbits": "a.alm",
    }
    source = write_folder(tmp_path / "in", {"rnss_signals": [signal]})
    shutil.copy(SAMPLES / "rnss-l1" / "gps.alm", source / "a.alm")
    cli("convert", source, "--out", tmp_path / "out")
    db = load_database([tmp_path / "out"])
    assert db.problems == ()
    assert len(db.orbits) > 20
    assert content(db)["orbits"] == content(load_database([source]))["orbits"]


def test_text_is_never_a_formula(tmp_path):
    cli("convert", write_folder(tmp_path / "in", network("=1+1")), "--out", tmp_path / "out.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx")["networks"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@OUTPUTS
def test_bad_cells_are_written_as_they_were(tmp_path, name):
    bad = network(
        "B",
        networks={"received": "03/04/2020"},
        emissions={"density_dbw_hz": "n/a"},
        beams={"direction": "dn"},
    )
    tables = filing(network("A"), bad, network("C", groups={"network": "D"}, stations={"group_id": "Z"}))
    tables["networks"].append(tables["networks"][0] | {"longitude_deg": 11})
    source = write_folder(tmp_path / "in", tables)
    assert cli("convert", source, "--out", tmp_path / name).status == 3
    assert content(load_database([tmp_path / name])) == content(load_database([source]))


@OUTPUTS
def test_faults_that_the_new_file_would_hide_stay_faults(tmp_path, name):
    source = write_folder(tmp_path / "in", filing(network("A"), network("B", beams={"contours": "lost.gxt"})))
    (source / "assignments.csv").write_text(
        "group_id;frequency_mhz\nA-1;11.500\nB-1;11500,5\n", encoding="utf-8"
    )
    with (source / "emissions.csv").open("a", encoding="utf-8") as stream:
        stream.write("A-1,36M0G7W,12,5,-62,5\n")
    cli("convert", source, "--out", tmp_path / name)
    before, after = load_database([source]), load_database([tmp_path / name])
    assert len(errors(before)) == 3
    assert faults(after) == faults(before)


@OUTPUTS
def test_the_ids_of_merged_sources_are_kept_apart(tmp_path, name):
    sources = []
    for each, longitude_deg in [("A", 10), ("B", 13)]:
        ids = {table: {"group_id": "1"} for table in ("assignments", "emissions", "stations")}
        tables = network(
            each, longitude_deg, groups={"group_id": "1", "area": "home"}, points={"area": "home"}, **ids
        )
        sources.append(write_folder(tmp_path / each, tables))
    agreement = {"wanted_network": "B", "interfering_network": "A", "wanted_group": "1", "ci_required_db": 9}
    stray = {"group_id": "1", "frequency_mhz": 12000}
    sources.append(write_folder(tmp_path / "C", {"agreements": [agreement], "assignments": [stray]}))
    cli("convert", *sources, "--out", tmp_path / name)
    db = load_database([tmp_path / name])
    assert db.groups[["network", "group_id"]].to_numpy().tolist() == [["A", "1"], ["B", "1~2"]]
    assert db.points.set_index("area_index")["lon_deg"][db.groups["area_index"]].tolist() == [10, 13]
    assert db.agreements["wanted_group"].tolist() == ["1~2"]
    assert errors(db)[1:] == [("assignments", 3 if name == "out.sqlite" else 4, "group_id")]
    assert errors(db)[0][0] == "carried_over"  # whose the row could be


def test_what_belongs_to_no_row_is_carried_over(tmp_path):
    notes = [
        {"kind": "error", "message": "notice 5 has no satellite."},
        {"kind": "out of scope", "message": "earth stations", "count": 12},
    ]
    source = write_folder(tmp_path / "in", filing() | {"carried_over": notes})
    assert cli("convert", source, "--out", tmp_path / "out").status == 3
    db = load_database([tmp_path / "out"])
    assert db.out_of_scope == {"earth stations": 12}
    assert [problem.message.endswith("notice 5 has no satellite.") for problem in db.problems] == [True]


@OUTPUTS
def test_nothing_is_replaced_unasked_and_a_source_never_is(tmp_path, name):
    agreed = network("C", agreements={"wanted_network": "C", "interfering_network": "C"})
    out, source = tmp_path / name, write_folder(tmp_path / "in", filing())
    cli("convert", write_folder(tmp_path / "old", agreed), "--out", out)
    assert cli("convert", source, "--out", out).status == 2
    assert cli("convert", out, "--out", out, "--force").status == 2
    assert load_database([out]).networks["network"].tolist() == ["C"]
    assert cli("convert", source, "--out", out, "--force").status == 0
    assert content(load_database([out])) == content(load_database([source]))


def test_a_table_too_long_for_a_sheet_is_refused_not_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(filing_workbook, "ROWS_PER_SHEET", 1)
    status, _, err = cli("convert", write_folder(tmp_path / "in", filing()), "--out", tmp_path / "out.xlsx")
    assert (status, [path.name for path in tmp_path.iterdir()]) == (2, ["in"])
    assert "write a folder or an .sqlite file" in err


@pytest.mark.parametrize("name", ["filing.xlsx", "filing.sqlite"])
def test_files_of_format_1_still_open(name):  # written once, from filing(); never write them again
    assert content(load_database([FORMAT_1 / name])) == content(load_database([filing()]))


def test_a_file_of_a_later_format_is_refused(tmp_path):
    for name in ("db.sqlite", "db.xlsx"):
        cli("init", tmp_path / name)
    with closing(sqlite3.connect(tmp_path / "db.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 99")
    book = openpyxl.load_workbook(tmp_path / "db.xlsx")
    book.custom_doc_props["Examiner format"].value = 99
    book.save(tmp_path / "db.xlsx")
    for name in ("db.sqlite", "db.xlsx"):
        assert "upgrade Examiner" in cli("check", tmp_path / name).err


DIAGRAM = """[GeoMain]
sat_name=A
long_nom=10
[COHeader]
beam_id=KU
emi_rcp=E
n_bore=1
n_cont=1
[B1]
gain=0
p=10;40
[C1]
gain=-3
n_point=5
p1=5;35
p2=15;35
p3=15;45.123456789
p4=5;45
p5=5;35
"""
AREA = "[SAHeader]\nbeam_id=KU\nemi_rcp=E\n"
POLYGON = "[SR1]\ndiscrete=N\nn_point=4\np1=8;38\np2=12;38\np3=10;42\np4=8;38\n"
POINTS = "[SR2]\nrgn_name=cities\ndiscrete=Y\nn_point=2\np1=9;45\np2=12;42\n"


def shapes(db):
    """Each group's points and outline, whatever its area is called."""
    columns = ["point", "lon_deg", "lat_deg"]
    return [
        (
            sorted(db.points[db.points["area_index"] == area][columns].to_numpy().tolist()),
            db.outlines.get(area),
        )
        for area in db.groups["area_index"]
    ]


@OUTPUTS
def test_diagrams_and_outlines_are_written_beside_the_tables(tmp_path, name):
    areas = {"A": "shapes/both.gxt", "B": "shapes/points.gxt", "C": "F SUI", "D": "AFS"}  # AFS has a hole
    tables = filing(*(network(each, groups={"area": area}) for each, area in areas.items()))
    del tables["points"]
    source = write_folder(tmp_path / "in", tables)
    (source / "shapes").mkdir()
    texts = {"loose.gxt": DIAGRAM, areas["A"]: AREA + POLYGON + POINTS, areas["B"]: AREA + POINTS}
    for file, text in texts.items():
        (source / file).write_text(text, encoding="utf-8")
    before = load_database([source])
    assert cli("convert", source, "--out", tmp_path / name).status == 0
    shutil.rmtree(source)
    after = load_database([tmp_path / name])
    assert after.problems == ()
    assert (len(after.diagrams), len(after.outlines), len(after.points)) == (1, 3, 4)
    assert content(after)["beams"] == content(before)["beams"]
    for (points, outline), (points_before, outline_before) in zip(shapes(after), shapes(before), strict=True):
        assert points == points_before
        assert outline is outline_before is None or (outline ^ outline_before).area < 1e-9
