import numpy as np
import pytest
from pytest import approx

from examiner.radio import geometry
from examiner.radio.navigation import sky
from examiner.radio.navigation.lines import DopplerTable
from examiner.radio.navigation.sky import Curve, Reception, Sampling, Transmitters
from examiner.radio.orbits import Orbits, positions_km

WALKER = Orbits.of(26560, 0.01, 55, np.arange(12) // 4 * 120, 30, np.arange(12) * 100)
COARSE = Sampling(30, 1800)
SHAPED = Reception(Curve((0, 40, 90), (-156, -153, -155)), Curve((5, 30, 90), (-5, 0, 3)), 5)


def test_flat_curves_give_the_most_satellites_in_view():
    """A site on the equator sees 162.6° of the geostationary arc: five of twelve satellites, or six."""
    found = sky.aggregate_gain(
        Orbits.of(42164, 0, 0, 0, 0, np.arange(12) * 30), Reception(), Sampling(5, 7200)
    )
    assert found.most_in_view == 6 and found.gain_db == approx(10 * np.log10(6))
    assert np.isneginf(found.peak_db[np.abs(found.lat_deg) > 82]).all()


@pytest.mark.parametrize(("percentile", "expected_db"), [(57, -100), (58.5, 0)])
def test_a_percentile_weighs_sites_by_area(percentile, expected_db):
    """One geostationary satellite is hidden from (1 + R/r)/2 = 57.6 % of the Earth."""
    found = sky.aggregate_gain(Orbits.of(42164, 0, 0, 0, 0, 0), Reception(), Sampling(2, 86400), percentile)
    assert found.gain_db == approx(expected_db)


def weights(site, places):
    elevation = geometry.elevation_deg(site, places)
    return (elevation >= 5) * 10 ** (
        (SHAPED.power.at_db(elevation) + 153 + SHAPED.antenna.at_db(elevation)) / 10
    )


def test_shaped_curves_match_a_direct_sum():
    found = sky.aggregate_gain(WALKER, SHAPED, COARSE)
    sites = geometry.site_km(found.lon_deg, found.lat_deg[:, None])[:, :, None, None]
    direct = weights(sites, positions_km(WALKER, COARSE.times_s())).sum(axis=-1).max(axis=-1)
    assert found.peak_db == approx(10 * np.log10(direct), abs=0.002)


@pytest.mark.parametrize("same", [True, False])
def test_the_worst_site_matches_a_direct_sum_with_doppler_from_ranges(same):
    transmitters = Transmitters(WALKER, 1.5e9)
    shifts_hz = np.arange(-12000, 12001.0)
    scale = np.random.default_rng(0).uniform(1, 2, (12, 12))
    table = DopplerTable(scale[:, :, None] * np.exp(shifts_hz / 5000), shifts_hz)
    found = sky.worst_site(transmitters, None if same else transmitters, table, SHAPED, COARSE, COARSE.step_s)

    sites = geometry.site_km(*np.meshgrid(*COARSE.axes_deg()))[:, :, None, None]
    before, now, after = (positions_km(WALKER, COARSE.times_s() + lag) for lag in (-1, 0, 1))
    doppler = (
        (geometry.distance_km(sites, before) - geometry.distance_km(sites, after)) / 2 * 1.5e9 / 299792.458
    )
    power = weights(sites, now)
    pairs = scale * (1 - same * np.eye(12)) * np.exp((doppler[..., None, :] - doppler[..., None]) / 5000)
    direct = (power > 0) * (pairs * power[..., None, :]).sum(axis=-1)
    assert found.level_db_hz == approx(10 * np.log10(direct.max()), abs=0.002)
    assert found.victim == np.unravel_index(direct.argmax(), direct.shape)[-1]
    assert np.abs(doppler[power > 0]).max() < sky.most_doppler_hz(transmitters, COARSE)
