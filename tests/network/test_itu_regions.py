import numpy as np
import pytest
import shapely

from examiner.atlas.borders import regions_at
from examiner.atlas.symbols import Atlas
from examiner.ingest.load import load_database
from examiner.network.coverage import build_coverage
from examiner.network.itu_regions import group_regions, regions_in
from examiner.rules.book import load_rulebook
from examiner.rules.geography import Geography
from tests.builders import network

RULES = load_rulebook()
GEOGRAPHY = RULES.section(Geography)
CITIES = {  # Nos. 5.3 to 5.9
    1: [
        (-21.9, 64.1),
        (106.9, 47.9),
        (174.0, 65.0),
        (-173.2, 64.9),
        (57.5, -20.2),
        (46.7, 24.7),
        (76.9, 43.3),
    ],
    2: [(-51.7, 64.2), (-157.9, 21.3), (-149.9, 61.2), (173.2, 52.9), (-34.9, -8.1), (-109.4, -27.1)],
    3: [(51.4, 35.7), (116.4, 39.9), (-149.6, -17.5), (180, -17), (-180, -17), (69.2, 34.5), (48.7, 31.3)],
}


@pytest.mark.parametrize("region", CITIES)
def test_the_region_of_a_city(region):
    assert {regions_in(bits) for bits in regions_at(GEOGRAPHY, *np.transpose(CITIES[region]))} == {(region,)}


def test_a_port_is_in_its_countrys_region_whichever_side_of_the_coarse_shore_it_falls():
    assert all(regions_at(GEOGRAPHY, *np.transpose([(177.5, 64.7), (131.9, 43.1), (49.9, 40.4)])) & 1)


def test_places_agree_with_the_outlines_of_the_regions():
    lon_deg, lat_deg = np.random.default_rng(1).uniform((-180, -82), (180, 82), (20000, 2)).T
    atlas, found = Atlas(GEOGRAPHY), regions_at(GEOGRAPHY, lon_deg, lat_deg)
    expected = sum(
        shapely.contains_xy(atlas.outline_of(f"XR{n + 1}"), lon_deg, lat_deg) << n for n in range(3)
    )
    enclosed_seas = (abs(lon_deg - 47.5) < 7.5) & (abs(lat_deg - 42) < 5.5)
    assert (found & expected)[~enclosed_seas].all() and (found != expected).mean() < 0.005


@pytest.mark.parametrize(
    "lon_deg, changes, regions",
    [
        (10, {}, (1,)),
        (-30, {"stations": {"lon_deg": -47.9, "lat_deg": -15.8}, "points": {"lon_deg": 0}}, (2,)),
        (100, {"groups": {"area": "CHN"}}, (3,)),
        (100, {"groups": {"area": "CHN MNG"}}, (1, 3)),
        (-30, {"groups": {"area": "XR2"}}, (2,)),
        (70, {"groups": {"area": "XAA"}}, (1, 3)),
        (10, {"groups": {"area": None}}, (1,)),
        (-50, {"groups": {"area": None}}, (1, 2)),
        (179, {"groups": {"area": None}, "beams": {"aim_lat_deg": -20}}, (3,)),
        (10, {"points": {"lon_deg": -150}}, (1, 2, 3)),
    ],
)
def test_a_groups_regions_come_from_its_sites(lon_deg, changes, regions):
    tables = network("A", lon_deg, **changes)
    if "groups" in changes:
        del tables["points"]
    db = load_database([tables])
    assert regions_in(group_regions(db, build_coverage(db, RULES), RULES)[0]) == regions
