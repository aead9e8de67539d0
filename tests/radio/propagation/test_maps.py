import numpy as np
import pytest
from pytest import approx

from examiner.radio.propagation import RangeWarning, maps
from tests.radio.propagation.vectors import vectors

pytestmark = pytest.mark.skipif(not maps.installed(), reason="the maps extra (itur) is not installed")
LOOKUPS = [
    lambda lon, lat: maps.water_vapour_g_m3(lon, lat, 0.3, 7),
    maps.wet_refractivity,
    maps.rain_height_km,
    maps.rain_percent,
    maps.rain_rate_mm_h,
    lambda lon, lat: maps.rain_rate_mm_h(lon, lat, 0.1),
]


def test_official_values():  # Study Group 3's examples for P.836-6, P.453-14 and P.837-7
    lon, lat = [101.7, 30, -0.14], [3.133, 23, 51.5]
    found = maps.water_vapour_g_m3(lon, lat, [0.0512514559528945, 0.18759375, 0.031382984], [0.1, 0.15, 0.35])
    assert found == approx([24.3230240806599, 11.7213334477207, 14.6716184004897], rel=1e-9)
    assert maps.wet_refractivity(lon, lat) == approx([128.140800266667, 36.4716666666667, 50.3892622222222])
    assert maps.rain_rate_mm_h(-0.14, 51.5) == approx(26.48052)
    assert maps.rain_percent(-47.2, -22.9) == approx(3.75447856475501)


def test_climate_against_the_vectors():
    v = vectors("itu-r/618/ITURP618-13_A_rain")
    assert maps.wet_refractivity(v.lon, v.lat) == approx(v.N_wet, abs=1e-7)
    assert maps.rain_percent(v.lon, v.lat) / 100 == approx(v.P0, abs=1e-8)
    assert maps.rain_height_km(v.lon, v.lat) == approx(v.hs + v.Ls * np.sin(np.radians(v.el)), abs=1e-7)
    # The map for 0.01 % is the same method, worked out at its grid points beforehand.
    assert maps.rain_rate_mm_h(v.lon, v.lat) == approx(v.R001, rel=1e-3)
    assert maps.rain_rate_mm_h(v.lon, v.lat, 0.0100001) == approx(v.R001, rel=1e-3)


@pytest.mark.parametrize("lookup", LOOKUPS)
def test_arrays_equal_single_sites_and_longitudes_wrap(lookup):
    lon, lat = np.array([190, 180, 360, 12.49, -1e-14]), np.array([-14, 45, 5, 41.9, 50])
    assert lookup(lon, lat) == approx([float(lookup(x, y)) for x, y in zip(lon, lat, strict=True)], rel=1e-12)
    assert lookup(lon, lat) == approx(lookup([-170, -180, 0, 12.49, 0], lat), rel=1e-9)


@pytest.mark.parametrize("lookup", LOOKUPS)
def test_the_poles_have_values(lookup):
    found = lookup(np.arange(-180, 361, 7.0), [[-90], [-89], [88], [88.875], [89.5], [90]])
    assert found.shape == (6, 78)
    assert (found >= 0).all()


def test_the_mended_row_lies_between_its_neighbours_and_the_time_range_is_named():
    south, mended, north = maps.water_vapour_g_m3(90, [87.75, 88.875, 90], 0)
    assert north < mended < south
    with pytest.warns(RangeWarning, match="to 99 %"):
        assert maps.water_vapour_g_m3(0, 0, 0, 99.9) == maps.water_vapour_g_m3(0, 0, 0, 99)
