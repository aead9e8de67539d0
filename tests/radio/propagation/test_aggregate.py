import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom

from examiner.radio.propagation import p2108, p2109
from examiner.radio.propagation.p619.aggregate import Sources, cumulants, monte_carlo_w

CITY = Sources(
    level_dbw=[-150, -140, -155, -160],
    frequency_ghz=28,
    elevation_deg=[10, 40, 70, 25],
    count=[200, 150, 100, 3],
    in_clutter=[True, True, False, False],
    building=["", "traditional", "thermally_efficient", ""],
    activity_percent=[60, 100, 30, 100],
)


def test_fixed_sources_add_as_powers():
    sources = Sources([-100, -110], 20, 30, count=[1, 10])
    assert monte_carlo_w(sources, 3, seed=0) == approx(2e-10, rel=1e-12, abs=0)
    assert cumulants(sources).exceeded_dbw([1, 99]) == approx(-100 + 10 * np.log10(2))


def test_activity_alone_is_binomial():
    sources = Sources(0, 20, 30, count=40, activity_percent=25)
    assert cumulants(sources) == approx((10, 7.5))
    assert np.mean(monte_carlo_w(sources, 20_000, seed=1) > 12) == approx(binom.sf(12, 40, 0.25), abs=0.01)


@pytest.mark.parametrize("elevation_deg", [0, 3, 45, 90])
def test_moments_equal_an_average_over_locations(elevation_deg):
    percent = (np.arange(400_000) + 0.5) / 4000
    clutter = 10 ** (-p2108.clutter_loss_db(28, elevation_deg, percent) / 10)
    building = 10 ** (-p2109.entry_loss_db(28, elevation_deg, percent, "traditional") / 10)
    mean = clutter.mean() * building.mean()
    expected = (mean, np.mean(clutter**2) * np.mean(building**2) - mean**2)
    assert cumulants(Sources(0, 28, elevation_deg, 1, True, "traditional")) == approx(expected, rel=5e-3)


def test_monte_carlo_and_cumulants_check_each_other():
    fitted, sampled_w = cumulants(CITY), monte_carlo_w(CITY, 6000, seed=2)
    assert abs(sampled_w.mean() - fitted.mean_w) < 4 * np.sqrt(fitted.variance_w2 / 6000)
    assert sampled_w.var() / fitted.variance_w2 == approx(1, abs=0.08)
    assert 10 * np.log10(np.quantile(sampled_w, [0.5, 0.9, 0.99])) == approx(
        fitted.exceeded_dbw([50, 10, 1]), abs=0.25
    )
    assert fitted.percent_above(fitted.exceeded_dbw(7)) == approx(7)


def test_the_seed_decides():
    first, again, other = (monte_carlo_w(CITY, 20, seed) for seed in (3, 3, 4))
    assert list(first) == list(again) != list(other)
