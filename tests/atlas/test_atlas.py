"""The places are towns and islands at their gazetteer positions."""

import numpy as np
import pytest
import shapely

from examiner import atlas
from examiner.atlas.shapes import enclosed
from examiner.atlas.symbols import Atlas
from examiner.errors import ExaminerError
from examiner.rules.book import load_rulebook
from examiner.rules.geography import Geography


@pytest.fixture(scope="module")
def rules():
    return load_rulebook().section(Geography)


@pytest.fixture(scope="module")
def world(rules):
    return Atlas(rules)


@pytest.mark.parametrize("fine", [False, True])
def test_land_covers_29_percent_of_the_earth(fine):
    equal_area = [
        np.column_stack([ring[:, 0], np.sin(np.radians(ring[:, 1]))]) for ring in atlas.land(fine=fine)
    ]
    signed = sum(np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2 for x, y in (ring.T for ring in equal_area))
    assert signed / 720 == pytest.approx(0.29, abs=0.005)


def test_no_coastline_jumps_across_the_map():
    assert max(np.abs(np.diff(line[:, 0])).max() for line in atlas.coastlines()) < 20


def test_every_symbol_has_a_valid_outline(world, rules):
    for symbol in [
        *rules.itu_countries.features,
        *rules.itu_countries.territories,
        "XAA",
        "XR1",
        "XR2",
        "XR3",
    ]:
        outline = world.outline_of(symbol)
        assert outline.is_valid and outline.area > 0, symbol
        assert outline.geom_type in ("Polygon", "MultiPolygon"), symbol


@pytest.mark.parametrize(
    ("symbol", "lon", "lat"),
    [
        ("F", 2.35, 48.86), ("D", 13.4, 52.52), ("G", -0.13, 51.51), ("HOL", 5.12, 52.09),
        ("SUI", 7.45, 46.95),
        ("ARS", 46.72, 24.63), ("NIG", 7.49, 9.06), ("NGR", 2.11, 13.51), ("MLA", 101.69, 3.14),
        ("MAU", 57.5, -20.16), ("MTN", -15.9, 18.09), ("KRE", 125.75, 39.03), ("CVA", 12.45, 41.9),
        ("MCO", 7.42, 43.73), ("TUV", 179.2, -8.52), ("NRU", 166.93, -0.53), ("MLD", 73.51, 4.18),
        ("REU", 55.45, -20.9), ("HWA", -157.86, 21.31), ("ALS", -147.72, 64.84), ("RUS", -175.0, 67.0),
    ],
)  # fmt: skip
def test_a_symbol_takes_in_its_places(world, symbol, lon, lat):
    assert world.outline_of(symbol).distance(shapely.Point(lon, lat)) < 0.05


def test_a_territory_with_its_own_symbol_is_no_part_of_the_mother_country(world):
    assert world.outline_of("F").bounds == pytest.approx((-5.1, 41.4, 9.6, 51.1), abs=0.1)
    assert world.outline_of("USA").bounds == pytest.approx((-124.7, 24.5, -66.95, 49.4), abs=0.1)


@pytest.mark.parametrize(
    ("region", "places"),
    [
        (1, [(-21.9, 64.1), (131.95, 43.2), (106.9, 47.9), (44.4, 33.3), (100, 85), (57.5, -20.2)]),
        (2, [(-51.7, 64.2), (-157.9, 21.3), (173.2, 52.9), (-109.4, -27.1), (-47.9, -15.8)]),
        (3, [(51.4, 35.7), (48.7, 31.3), (139.7, 35.7), (-149.6, -17.5), (63.4, -19.7), (69.2, 34.5)]),
    ],
)  # fmt: skip
def test_places_lie_in_their_region_alone(world, region, places):
    for place in places:
        assert [n for n in (1, 2, 3) if world.outline_of(f"XR{n}").contains(shapely.Point(place))] == [region]


def test_the_regions_share_out_the_world(world):
    regions = [world.outline_of(f"XR{n}") for n in (1, 2, 3)]
    assert sum(region.area for region in regions) == pytest.approx(360 * 180)
    assert shapely.union_all(regions).area == pytest.approx(360 * 180)


def test_an_iso_code_is_not_taken_for_a_symbol(world):
    assert "FRA" not in world
    with pytest.raises(ExaminerError, match='"FRA" has no outline'):
        world.outline_of("FRA")


def test_a_ring_across_the_antimeridian_is_cut_there():
    shape = enclosed(np.array([170.0, -170, -170, 170]), np.array([0.0, 0, 10, 10]))
    assert sorted(part.bounds for part in shape.geoms) == [(-180, 0, -170, 10), (170, 0, 180, 10)]


def test_a_ring_that_crosses_itself_keeps_both_lobes():
    assert enclosed(np.array([0.0, 2, 2, 0]), np.array([0.0, 2, 0, 2])).area == pytest.approx(2)
