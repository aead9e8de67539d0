import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

import examiner
from examiner.atlas.shapes import enclosed
from examiner.findings.notes import Effect
from examiner.ingest.gxt.drawings import Label, ServiceArea
from examiner.ingest.gxt.writer import area_text, diagram_text
from examiner.network.coverage import build_coverage, interfering_gain_notes
from examiner.network.map_lines import area_lines, beam_lines
from examiner.network.sites import site_problems
from examiner.radio.beams import co_polar_dbi
from examiner.radio.geometry import site_km
from examiner.register.database import Contour, Diagram
from examiner.rules.book import load_rulebook
from tests.builders import database, filing, network
from tests.support import ROOT

RULES = load_rulebook()
NO_ELLIPSE = dict.fromkeys(("aim_lon_deg", "aim_lat_deg", "major_deg", "minor_deg", "orientation_deg"))
NO_AREA = {"area": None}
SQUARE = np.array([(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)])


def sites_of(coverage, station=0):
    area = coverage.station_area[station]
    return coverage.sites[slice(*coverage.area_first_site[area : area + 2])]


def drawn_network(folder, half_side_deg, name="A", lon_deg=10.0, more=(), boresight=True):
    """Square contours, the last 5° from the middle, and a square area. `more` are level, offset and size."""
    label, middle = Label("", name, lon_deg, "KU", "down", "1"), np.array([lon_deg, 40.0])
    squares = ((-2, 0, 2), (-6, 0, 5), *more)
    contours = tuple(Contour(db, *(middle + (east, 0) + half * SQUARE).T, True) for db, east, half in squares)
    beam, area = folder / f"{name}.gxt", folder / f"{name}-area.gxt"
    beam.write_text(diagram_text(Diagram(lon_deg, ((*middle, 0.0),) * boresight, contours), label), "utf-8")
    area.write_text(
        area_text(ServiceArea((), enclosed(*(middle + half_side_deg * SQUARE).T)), label), "utf-8"
    )
    return network(name, lon_deg, beams=NO_ELLIPSE | {"contours": str(beam)}, groups={"area": str(area)})


def test_coordinates_come_before_the_areas_points():
    db = database(network("A", stations={"lon_deg": 12.0, "lat_deg": 41.0}), network("B"))
    coverage = build_coverage(db, RULES)
    assert sites_of(coverage, 0)[["lon_deg", "lat_deg", "point"]].tolist() == [(12, 41, -1)]
    assert sites_of(coverage, 1)[["lon_deg", "lat_deg", "point"]].tolist() == [(10, 40.5, 1)]
    assert not coverage.area_continuous.any()


def test_with_no_area_a_station_is_anywhere_in_the_footprint():
    coverage = build_coverage(database(network(groups=NO_AREA)), RULES)
    assert list(coverage.area_assumptions.texts) == ["no service area: the beam's -3 dB footprint"]
    assert sites_of(coverage)["own_gain_dbi"].min() == approx(35 - 3, abs=0.005)
    assert not coverage.area_gain_assumptions.present.any()


@pytest.mark.parametrize(
    ("beam", "assumed"),
    [
        ({"pattern": None}, True),
        (NO_ELLIPSE, True),
        ({"steerable": True}, True),
        ({"pattern": "ND-SPACE"}, False),
    ],
)
def test_a_beam_with_no_shape_serves_the_visible_earth(beam, assumed):
    coverage = build_coverage(database(network(beams=beam, groups=NO_AREA)), RULES)
    assert list(coverage.area_assumptions.texts) == ["no service area: the visible Earth"]
    assert (sites_of(coverage)["own_gain_dbi"] == 35).all()
    assert sites_of(coverage)["own_distance_km"].max() == approx(np.sqrt(42164**2 - 6378.137**2), abs=1)
    assert ("peak gain everywhere" in coverage.beam_assumptions.texts[0]) == assumed
    assert (coverage.beam_assumptions.gravest[0] == Effect.OPTIMISTIC) == assumed


@pytest.mark.parametrize(("half_side_deg", "finding"), [(4.0, "favourable"), (7.0, "inconclusive")])
def test_a_pass_beyond_the_last_contour_is_inconclusive(tmp_path, half_side_deg, finding):
    ci = examiner.examine(filing(drawn_network(tmp_path, half_side_deg), network("B", 40.0)))["ci"]
    row = ci.set_index("wanted_network").loc["A"]
    assert row["margin_db"] > 0
    assert (row["finding"], "beyond the contours" in row["assumptions"]) == (finding, half_side_deg > 5)


def test_a_hidden_point_is_dropped_with_a_warning():
    tables = network()
    tables["points"].append(tables["points"][0] | {"lon_deg": -120.0, "point": "P2"})
    (problem,) = site_problems(database(tables), RULES)
    assert (problem.severity, problem.table, problem.row, problem.network) == ("warning", "points", 3, "A")
    assert len(sites_of(build_coverage(database(tables), RULES))) == 1


@pytest.mark.parametrize("table", ["points", "stations"])
def test_a_group_with_no_visible_site_is_an_error(table):
    db = database(network(**{table: {"lon_deg": -120.0, "lat_deg": 0.0}}))
    assert [(each.severity, each.table) for each in site_problems(db, RULES)] == [
        ("warning", table),
        ("error", "groups"),
    ]
    assert build_coverage(db, RULES).station_area.tolist() == [-1]


def test_an_outline_is_cut_at_the_horizon_and_joined_across_the_antimeridian():
    outline = shapely.box(170, 0, 180, 10) | shapely.box(-180, 0, -60, 10)
    db = replace(database(network("A", 175.0)), outlines={0: outline})
    assert [problem.severity for problem in site_problems(db, RULES)] == ["note"]
    (ring,) = area_lines(build_coverage(db, RULES), 0)
    assert (ring[:, 0].min(), ring[:, 0].max()) == (approx(170), approx(175 + 81.2995, abs=1e-3))


def test_a_beam_aimed_beyond_the_horizon_is_refused():
    db = database(network(beams={"aim_lon_deg": -120.0}))
    assert any(each.severity == "error" for each in (*db.problems, *site_problems(db, RULES)))
    assert "aim_lon_deg" in build_coverage(db, RULES).beam_faults.texts[0]


def test_a_network_is_covered_alike_in_a_subset_and_after_pickling(tmp_path):
    db = database(drawn_network(tmp_path, 3.0), drawn_network(tmp_path, 4.0, "B", 20.0))
    whole = pickle.loads(pickle.dumps(build_coverage(db, RULES)))
    assert sites_of(whole, 1).tolist() == sites_of(build_coverage(db.subset(["B"]), RULES)).tolist()
    assert [level_db for level_db, _ in beam_lines(db, whole, 1)] == [-2, -6]


def test_checking_sites_needs_no_compiled_code():
    code = "import sys, examiner.network.sites; sys.exit('numba' in sys.modules or 'shapely' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_only_a_beam_with_an_unpinned_island_gets_a_highest_record(tmp_path):
    db = database(
        drawn_network(tmp_path, 1), drawn_network(tmp_path, 1, "B", more=[(-6, 12, 2)]), network("C")
    )
    coverage = build_coverage(db, RULES)
    assert coverage.highest.tolist() == [0, 3, 2]
    island, its_edge, main_lobe = site_km([22, 24, 15], [40, 42, 45])
    gains_dbi = co_polar_dbi(coverage.beams, [[1], [3]], np.array([island, its_edge, main_lobe]))
    assert gains_dbi - 35 == approx(np.array([[-6, -6, -6], [-2, -6, -6]]), abs=1e-6)


def test_an_interferers_gain_is_named_where_the_contours_leave_it_open(tmp_path):
    beams = build_coverage(
        database(drawn_network(tmp_path, 1, more=[(-6, 12, 2)]), network("B")), RULES
    ).beams
    beam, lon_deg = np.array([0, 0, 0, 0, 1, -1]), np.array([13, 15.02, 30, 22, 30, 30])
    notes = interfering_gain_notes(beams, beam, lon_deg, np.array([40, 45, 40, 40, 40, 40]))
    assert notes.gravest.tolist() == [-1, -1, Effect.CAUTIOUS, Effect.NEUTRAL, -1, -1]


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({}, ""),
        ({"more": [(-2, 1.3, 0.15)]}, "sites beyond the contours have the last contour's gain"),
        ({"boresight": False}, "no boresight: the peak is amid the highest contour"),
    ],
    ids=["nested", "a small hole that is not the weakest place", "assumed peak"],
)
def test_an_area_whose_gain_may_be_lower_is_optimistic(tmp_path, changes, named):
    notes = build_coverage(database(drawn_network(tmp_path, 4.0, **changes)), RULES).area_gain_assumptions
    assert (notes.texts[0], notes.gravest[0] == Effect.OPTIMISTIC) == (named, bool(named))


@pytest.mark.parametrize(
    ("more_deg", "other_lon_deg", "doubted"),
    [([-120], 13, True), ([-120], -100, False), ([-120, 140, 175], 13, False), ([30], 13, False)],
    ids=["a slip", "shared", "world-wide", "visible"],
)
def test_a_point_that_none_of_its_networks_can_see_is_a_doubt(more_deg, other_lon_deg, doubted):
    tables = network()
    tables["points"] += [tables["points"][0] | {"lon_deg": each, "point": f"Q{each}"} for each in more_deg]
    db = database(tables, network("B", other_lon_deg, groups={"area": "A-area"}))
    for each in (db, db.subset(["A"])):
        assert (build_coverage(each, RULES).station_doubts.gravest[0] == Effect.DOUBTFUL) == doubted


def test_a_hidden_station_is_a_doubt_and_its_neighbours_are_not():
    tables = network()
    tables["stations"].append(tables["stations"][0] | {"station": "FAR", "lon_deg": -120.0, "lat_deg": 5.0})
    db = database(tables)
    doubts = dict(zip(db.stations["station"], build_coverage(db, RULES).station_doubts.texts, strict=True))
    assert doubts == {"ES": "", "FAR": "the site at -120°, 5° cannot see its own satellite"}


def test_a_pass_on_a_diagram_drawn_for_another_longitude_is_inconclusive(tmp_path):
    tables = drawn_network(tmp_path, 4.0)
    tables["networks"][0]["longitude_deg"] = 13.0
    ci = examiner.examine(filing(tables, network("B", 40.0)))["ci"]
    assert ci["margin_db"].min() > 0 and ci["finding"].tolist() == ["inconclusive"] * 2
    assert ci["assumptions"].str.contains("drawn for a satellite at 10°").all()
