"""What a filing may have lost, whose it could be, and which values are in doubt."""

from datetime import date

import pytest

from examiner.export.conversion import converted
from examiner.export.filing import write_filing
from examiner.ingest.load import load_database, validate
from examiner.ingest.names import NearMisses
from examiner.register.database import without_rows
from examiner.register.parties import are_versions, same_party
from tests.builders import content, database, filing, network, warnings, write_folder
from tests.ingest.sns.filing import FILING, loaded
from tests.ingest.test_every_damage import complete

CIRCULAR = filing(network("OLD", 20.0))


def gaps(db):
    return sorted({(gap.table, " ".join(sorted(gap.owners)), gap.certain) for gap in db.gaps})


def with_row(table, **cells):
    """The complete filing, and one more row like the first of this table."""
    tables = complete()
    return tables | {table: [*tables[table], tables[table][0] | cells]}


def read_back(sources, folder):
    write_filing(converted(validate(sources), "gxt")[0], folder)
    return load_database([folder])


@pytest.mark.parametrize(
    ("table", "cells", "expected"),
    [
        ("networks", {"network": "CEDAR"}, [("groups", "CEDAR", True)]),
        ("networks", {"network": ""}, [("groups", "(unnamed)", True)]),
        ("networks", {"longitude_deg": 11}, [("networks", "ALDER", True)]),
        ("beams", {"beam": "KA"}, [("groups", "ALDER", False)]),
        ("beams", {"network": "ALDR"}, [("beams", "ALDER ALDR BIRCH", True)]),
        ("groups", {"bandwidth_mhz": 72}, [("groups", "ALDER", True)]),
        ("groups", {"group_id": "G", "beam": "KA"}, [("groups", "ALDER", True)]),
        (
            "groups",
            {"group_id": "G", "network": "BIRCH", "direction": "up"},
            [("groups", "ALDER BIRCH", True)],
        ),
        ("assignments", {"group_id": "Z"}, [("assignments", "ALDER BIRCH", True)]),
        ("emissions", {"group_id": ""}, [("emissions", "ALDER BIRCH", True)]),
        ("straps", {"up_group_id": "Z"}, [("straps", "ALDER", True)]),
        ("straps", {"up_group_id": "Z", "down_group_id": "Y"}, [("straps", "ALDER BIRCH", True)]),
        ("points", {"area": ""}, [("points", "ALDER BIRCH", True)]),
        ("points", {"area": "alder area"}, [("points", "ALDER", False)]),
        ("points", {"area": "ATLANTIC"}, []),
        ("agreements", {"interfering_network": "BRICH"}, [("agreements", "BIRCH", False)]),
        ("agreements", {"wanted_group": "FED"}, [("agreements", "ALDER", False)]),
        ("agreements", {"interfering_network": ""}, [("agreements", "ALDER", True)]),
        ("agreements", {"ci_required_db": 20}, [("agreements", "ALDER BIRCH", True)]),
        ("agreements", {"wanted_network": "ELM", "interfering_network": "BRICH"}, []),
        ("heo_links", {"system": ""}, [("heo_links", "LOOP NORTH POLAR", True)]),
        ("heo_links", {"system": "LOOOP"}, [("heo_links", "LOOOP LOOP", False)]),
        ("orbits", {"system": "NORHT"}, [("orbits", "NORTH", False)]),
        ("orbits", {"system": "OTHER"}, []),
        ("orbits", {"raan_deg": 99}, [("orbits", "NORTH", True)]),
        ("rnss_ssc", {"signal": "OPN"}, [("rnss_ssc", "POLAR", False)]),
        ("rnss_curves", {"curve": "DOM"}, [("rnss_curves", "NORTH POLAR", False)]),
    ],
)
def test_a_lost_row_is_a_gap_of_those_that_could_own_it(tmp_path, table, cells, expected):
    sources = [CIRCULAR, with_row(table, **cells)]
    db = load_database(sources)
    assert gaps(db) == expected
    for gap in db.gaps:
        severity = "error" if gap.certain else "warning"
        assert any(each.severity == severity and each.message in gap.message for each in db.problems)
    assert gaps(read_back(sources, tmp_path)) == expected


def test_gaps_survive_a_re_sort():
    tables = with_row("assignments", group_id="Z")
    tables["assignments"].append({"group_id": "Y", "frequency_mhz": 11000})
    one, other = (load_database([{name: rows[::step] for name, rows in tables.items()}]) for step in (1, -1))
    assert [without_rows(gap.message) for gap in one.gaps] == [
        without_rows(gap.message) for gap in other.gaps
    ]
    assert (len(one.gaps), content(one)) == (1, content(other))


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [
        ("straps.csv", "", [("straps", "A B", True)]),
        ("straps.csv", "up_group_id,up_freq", [("straps", "A B", True)]),
        ("points.csv", "area,lon_deg,lat_deg,point\nA-area,10,40,P\nB-area,13,4", [("points", "A B", True)]),
        ("points.csv", "area,lon_deg,lat_deg,point\nA-area,10,40,P\nB-area,13,40\n", []),
        ("points.csv", "area,lon_deg,lat_deg,point\nA-area,10,40\nB-area,13,40", []),
        ("points.csv", "area,lon_deg,lat_deg,point\nA-area,10,40,P\n\nB-area,13,40,", []),
        (
            "networks.csv",
            "network,longitude_deg,tolerance_dge\nA,10,1\nB,13,\n",
            [("networks", "A B", False)],
        ),
        ("networks.csv", ",network,longitude_deg,remarks,\n0,A,10,new,\n1,B,13,old,ask\n", []),
        ("agreemnts.csv", "wanted_network\n", [("agreements", "A B OLD", False)]),
        ("emissions old.csv", "group_id\n", []),
        ("invoices.csv", "sum\n", []),
    ],
)
def test_a_file_that_is_not_all_read_is_a_gap_of_its_source(tmp_path, file, text, expected):
    (write_folder(tmp_path / "in", filing()) / file).write_text(text, encoding="utf-8")
    sources = [CIRCULAR, tmp_path / "in"]
    assert gaps(load_database(sources)) == expected
    assert gaps(read_back(sources, tmp_path / "out")) == expected


def test_a_source_that_names_nobody_may_have_lost_anybody_s_rows(tmp_path):
    (tmp_path / "groups.csv").write_text("")
    assert gaps(load_database([filing(), tmp_path])) == [("groups", "A B", True)]


def test_a_row_that_goes_astray_after_converting_is_a_new_gap(tmp_path):
    read_back([CIRCULAR, with_row("assignments", group_id="Z")], tmp_path)
    with (tmp_path / "assignments.csv").open("a") as stream:
        stream.write("OLD-7,11000,\n")
    assert ("assignments", "ALDER BIRCH OLD", True) in gaps(load_database([tmp_path]))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((typed, ["SAT-2"]) for typed in ("sat 2", "SAT-02", "SAT2", "SAT-", "STA-2", "SAT-2q")),
        *((typed, []) for typed in ("SAT-3", "SAT-12", "SAT-2A", "ZONE B", "MOON")),
        ("ELM", ["ELM (120520001)"]),
    ],
)
def test_a_slip_is_told_from_the_next_of_a_series(typed, meant):
    assert NearMisses(["SAT-2", "ZONE A", "ELM (120520001)"]).of(typed) == meant


def test_an_sns_row_of_an_unknown_group_is_a_gap(tmp_path):
    db = loaded(tmp_path, srv_area="grp_id,ctry\n1,F\n999,D")
    assert gaps(db) == [("points", " ".join(db.networks["network"]), True)]


def test_an_sns_beam_may_be_idle_only_for_a_stated_reason(tmp_path):
    beams = FILING["s_beam"] + "\n11,E,OFF,27.3,"
    groups = FILING["grp"].replace("area_no", "area_no,act_code") + "\n9,11,E,OFF,36000,,1,S"
    assert [gap.certain for gap in loaded(tmp_path, s_beam=beams).gaps] == [False]
    assert not loaded(tmp_path, s_beam=beams, grp=groups).gaps


@pytest.mark.parametrize(
    ("table", "cells", "column"),
    [
        ("assignments", {"frequency_mhz": "11,5"}, "frequency_mhz"),
        ("emissions", {"density_dbw_hz": -80}, "density_dbw_hz"),
        ("emissions", {"designator": "54M0G7W", "density_dbw_hz": None}, "designator"),
        ("emissions", {"doubted": "power_dbw: two letters disagree."}, "power_dbw"),
        ("beams", {"minor_deg": 4}, "minor_deg"),
        ("networks", {"received": "1959-12-31"}, "received"),
        ("networks", {"received": f"{date.today().year + 20}-01-01"}, "received"),
        ("groups", {"exclusive": "none"}, "exclusive"),
    ],
)
def test_an_implausible_value_is_in_doubt_and_stays_so_when_converted(tmp_path, table, cells, column):
    tables = filing(network(**{table: cells}))
    db = load_database([tables])
    assert getattr(db, table)["doubt_columns"].tolist() == [column]
    assert [(each.severity, each.message) for each in db.problems] == [
        ("warning", getattr(db, table)["doubt"][0])
    ]
    assert content(read_back([tables], tmp_path)) == content(db)


@pytest.mark.parametrize("label", ["-", "?", "N/A", "none", "TBD", "Unknown", "0", "—", "D", "F", "S", "B"])
def test_a_placeholder_makes_no_party_and_no_satellite(label):
    labels = {"administration": label, "satellite": label}
    db = database(network("A", networks=labels), network("B", networks=labels))
    assert same_party(db)[0, 1] == are_versions(db)[0, 1] == (label in ("D", "F", "S", "B"))


def test_one_satellite_under_two_administrations_is_two():
    db = database(*(network(name, networks={"satellite": "ONE"}) for name in "AB"))
    assert [(each.network, each.column) for each in warnings(db)] == [("A", "satellite"), ("B", "satellite")]
    assert not are_versions(db)[0, 1]
