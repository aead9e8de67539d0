"""Findings over continuous areas, against those of the same filings with a dense grid of points."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely

import examiner
from benchmarks.areas import write_sources
from benchmarks.circular import circular_tables
from examiner.ingest.gxt.drawings import Label, ServiceArea
from examiner.ingest.gxt.writer import area_text, diagram_text
from examiner.register.database import Contour, Diagram
from tests.examinations.gso.test_findings import examined, overhead, range_km, row
from tests.reference.ci_on_grids import shortfalls_db

PROMISED_DB = 0.1


@pytest.mark.parametrize(
    ("seed", "variant"),
    [*((seed, "free-space") for seed in (0, 1, 2, 3, 4, 31)), (6, "p619"), (7, "p619"), (8, "simplified")],
)
def test_no_grid_point_is_worse_than_the_site_found(tmp_path, seed, variant):
    for name, shortfall_db in shortfalls_db(tmp_path, seed, variant, steps=60).items():
        assert len(shortfall_db), name
        assert np.max(shortfall_db) < PROMISED_DB, name


@pytest.mark.parametrize(("island_has_boresight", "finding"), [(False, "inconclusive"), (True, "favourable")])
def test_an_interfering_island_within_an_area_may_reach_the_next_level(
    tmp_path, island_has_boresight, finding
):
    def ring(level_db, lon_deg, radius_deg):
        places = lon_deg + radius_deg * np.exp(2j * np.pi * (np.arange(41) % 40) / 40)
        return Contour(level_db, places.real, places.imag, closed=True)

    # The island, at −10 dB, lies round 0°, 0°: clear of the area's border and of its middle.
    contours = ring(-4.0, 20, 3), ring(-10.0, 20, 6), ring(-20.0, 10, 25), ring(-10.0, 0, 0.4)
    boresights = ((20.0, 0.0, 0.0), (0.0, 0.0, -10.0))[: 1 + island_has_boresight]
    diagram, area = tmp_path / "beam.gxt", tmp_path / "area.gxt"
    label = Label("", "B", 4.0, "KU", "down", "1")
    diagram.write_text(diagram_text(Diagram(4.0, boresights, contours), label), "utf-8")
    outline = ServiceArea((), shapely.box(-6, -2, 1.5, 5))
    area.write_text(area_text(outline, Label("", "A", 0.0, "KU", "down", "1")), "utf-8")
    wanted = overhead("A", 0.0, beams={"major_deg": 17.0, "minor_deg": 17.0}, groups={"area": str(area)})
    del wanted["points"]
    loud = {"power_dbw": 32.5, "density_dbw_hz": -42.5}
    found = row(examined(wanted, overhead("B", 4.0, beams={"contours": str(diagram)}, emissions=loud))["ci"])

    angle_deg = math.degrees(math.asin(42164 * math.sin(math.radians(4)) / range_km(4)))  # the law of sines
    ci_db = 45.5 - (29 - 25 * math.log10(angle_deg)) + 20 * math.log10(range_km(4) / range_km(0)) - 20 + 10
    assert found["finding"] == finding
    assert found["margin_db"] == pytest.approx(ci_db - 20.2, abs=PROMISED_DB)
    if not island_has_boresight:
        assert found["other_reading_margin_db"] == pytest.approx(ci_db - 20.2 - 6, abs=PROMISED_DB)
        assert "highest interfering gain" in found["assumptions"]


@pytest.mark.parametrize(("source", "propagation"), [("ellipses", "free-space"), ("flat", "p619")])
def test_beams_that_share_an_area_give_the_same_figures_without_the_other_networks(
    tmp_path, source, propagation
):
    tables = circular_tables(4, 10, np.array([10.0, 14.0, 15.5, 52.0]))
    kept = ["NET-0001", "NET-0003"]
    groups = tables["groups"]["group_id"][tables["groups"]["network"].isin(kept)]
    fewer = {
        name: table[table["network"].isin(kept) if "network" in table else table["group_id"].isin(groups)]
        for name, table in tables.items()
        if name != "points"
    }
    found = []
    for name, each in (("all", tables), ("fewer", fewer | {"points": tables["points"]})):
        write_sources(tmp_path / name, each)
        ci = examiner.examine(tmp_path / name / source, propagation=propagation)["ci"]
        ci = ci[ci["wanted_network"].isin(kept) & ci["interfering_network"].isin(kept)]
        found.append(ci[["margin_db", "lon_deg", "lat_deg"]].reset_index(drop=True))
    assert len(found[0]) > 200
    pd.testing.assert_frame_equal(*found, check_exact=True)
