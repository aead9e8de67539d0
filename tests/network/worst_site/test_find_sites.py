import itertools

import numpy as np
import pytest
import shapely

from examiner.errors import ExaminerError
from examiner.network.worst_site import find_sites
from examiner.network.worst_site.weakest import weakest_sites
from examiner.network.worst_site.workspace import RECEIVING, TRANSMITTING, SearchInputs
from examiner.radio import geometry
from examiner.radio.antennas.satellite import FLAT
from tests.reference.dense_grids import CURVES, Case

PROMISED_DB = 0.1


def test_no_place_on_a_dense_grid_lowers_a_margin_by_a_tenth_of_a_decibel():
    shortfalls_db = [Case(seed).shortfall_db(steps=100, zooms=2) for seed in (*range(100), 1202, 1716)]
    assert np.isfinite(shortfalls_db).sum() > 70
    assert np.nanmax(shortfalls_db) < PROMISED_DB


def test_the_search_is_as_close_under_the_highest_gain_that_contours_allow():
    cases = [case for seed in range(150) if (case := Case(seed, highest=True)).is_raised]
    shortfalls_db = [case.shortfall_db(steps=100, zooms=2) for case in cases]
    assert np.isfinite(shortfalls_db).sum() > 5
    assert np.nanmax(shortfalls_db) < PROMISED_DB


def test_the_sites_found_lie_in_the_region_and_see_both_satellites():
    for case in map(Case, range(100, 160)):
        places = case.search()
        assert shapely.dwithin(case.region, shapely.points(places), 1e-6).all()
        assert len(case.levels(places)[0]) == len(places)


def test_the_weakest_site_is_as_weak_as_any_on_a_dense_grid():
    for case in map(Case, range(160, 200)):
        case.sat_lon_deg[1] = case.sat_lon_deg[0]  # so that no far horizon hides a place
        _, sites = weakest_sites(case.beams, case.edges, np.array([0]), np.array([[0, len(case.edges)]]))
        places = np.column_stack(
            [geometry.wrap_deg(sites["lon_deg"] - case.sat_lon_deg[0]), sites["lat_deg"]]
        )
        grid = case.grid(*np.reshape(case.region.bounds, (2, 2)), 100)
        assert case.levels(places)[0].min() < case.levels(grid)[0].min() + 0.02


def test_a_region_beyond_all_bounds_is_refused(monkeypatch):
    monkeypatch.setattr(find_sites, "_CAPACITIES", find_sites._CAPACITIES[:1])
    case = Case(0)
    case.edges = np.tile(case.edges, (600_001 // len(case.edges) | 1, 1))
    case.beams.records["sat_lon_deg"][1] = case.sat_lon_deg[0]
    with pytest.raises(ExaminerError, match="simplify the outline"):
        case.search()


@pytest.mark.parametrize("kind", [RECEIVING, TRANSMITTING])
def test_jobs_that_share_their_searches_are_each_as_close_as_alone(kind):
    """Two own beams and two far ones, of any mix of styles, with the first dish, the second or both."""
    compared = 0
    for case in map(Case, range(200, 230)):
        filed = case.beams.records
        records = filed[[0, 1, 0, 1]]
        records["kind"][2:], records["end_ring"][2:], records["lowest_db"][2:] = FLAT, 0, 0.0
        inputs = SearchInputs(
            case.beams._replace(records=records), case.edges, CURVES.pieces, np.zeros((1, 2))
        )
        asked = list(itertools.product((3, 1), (2, 0), ((0, 1), (1, 2), (0, 2))))
        jobs = find_sites.new_jobs(len(asked))
        jobs["kind"], jobs["end_edge"] = kind, len(case.edges)
        jobs["far_beam"], jobs["own_beam"], curves = zip(*asked, strict=True)
        jobs["first_curve"], jobs["end_curve"] = np.transpose(curves)
        together = find_sites.find_sites(inputs, jobs, CURVES.first)
        for job in jobs:
            alone = find_sites.find_sites(inputs, np.array([job]), CURVES.first)
            shared = together[job["first_site"] : job["end_site"]]
            assert bool(len(alone)) == bool(len(shared))
            for curve in range(job["first_curve"], job["end_curve"] if len(alone) else 0):
                best_db, found_db = (
                    each["far_db"] + CURVES.gain_dbi(curve, each["angle_deg"]) for each in (alone, shared)
                )
                weaker_db = np.maximum(shared["own_db"][:, None] - alone["own_db"], 0) * (kind == RECEIVING)
                assert (best_db - found_db[:, None] + weaker_db).min(axis=0).max() < PROMISED_DB
                compared += 1
    assert compared > 300
