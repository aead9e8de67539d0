import numpy as np
import pytest
from pytest import approx
from scipy.special import fresnel

from examiner.radio.propagation import RangeWarning, p526, p2108, p2109
from examiner.radio.propagation.p619 import diffraction
from examiner.radio.propagation.p619.diffraction import Terrain
from tests.radio.propagation.vectors import vectors


def test_figure_10():
    """The text's ν of 4.9 takes the Fresnel radius at 30 km; eq. 12a gives 5.51 at the obstacle."""
    assert diffraction.ray_height_km(0.05, -0.1, 24) == approx(0.0397, abs=5e-5)
    assert diffraction.clearance_m(0.05, -0.1, 24, 100) == approx(-60.3, abs=0.05)
    assert diffraction.obstacle(30, 0.05, -0.1, 24, 100).nu == approx(5.51, abs=0.005)
    assert diffraction.fresnel_radius_m(30, 30) == approx(17, abs=0.5)


def test_a_steep_ray_is_straight_and_clears_what_is_beside_it():
    assert diffraction.ray_height_km(1, 45, 2) == approx(3 + 2 / 6371)  # eq. 59
    assert list(diffraction.obstacle(12, 0, [60, 90], 0.05, 30).loss_db) == [0, 0]


def test_knife_edge_against_the_fresnel_integrals():
    nu = np.linspace(-0.7, 20, 100)
    sine, cosine = fresnel(nu)
    exact_db = -20 * np.log10(np.hypot(1 - cosine - sine, cosine - sine) / 2)
    assert p526.knife_edge_db(nu) == approx(exact_db, abs=0.15)
    assert p526.knife_edge_db(-0.78) == 0


def test_finite_screen():  # eeveetza/p619, vector 20
    assert p526.screen_least_db([2, 5], [2, 1], [2, 8]) == approx([9.50043441916002, 11.2019235595919])
    assert p526.screen_average_db([2, 5], [2, 1], [2, 8]) == approx([14.2716469663566, 13.6259478740696])
    edge = diffraction.obstacle(30, 0.05, -0.1, 24, 100)
    square = diffraction.obstacle(30, 0.05, -0.1, 24, 100, 60.33, 60.33)
    assert square.loss_db == approx(edge.loss_db - 20 * np.log10(3), abs=0.001)
    assert diffraction.obstacle(30, 0.05, -0.1, 24, 100, -60, 200).loss_db == 0


def test_bullington_vertex_between_two_ridges():
    """ν, the vertex and the horizon are those of eeveetza/p619, vector 22, row 10. The loss is eq. 13f."""
    distance = np.arange(601) / 10
    height = 70 * np.exp(-(((distance - 10) / 1.5) ** 2)) + 110 * np.exp(-(((distance - 24) / 2) ** 2))
    found = diffraction.over_terrain(30, 0.05, [-0.1, 3], Terrain(distance, height))
    # That vector takes c for eq. 12a's rounded constant.
    assert found.nu[0] == approx(6.74361852, abs=1e-3)
    assert found.loss_db == approx([29.41748 + (1 - np.exp(-29.41748 / 6)) * 12.17697, 0], abs=2e-3)
    assert (found.horizon_mrad, found.horizon_km) == approx((1.41139444815703, 10))


def test_terrain_just_under_the_ray_takes_the_least_clear_point():  # eeveetza/p619, vector 22, row 3
    distance = np.arange(601) / 10
    found = diffraction.over_terrain(2, 0.05, 0, Terrain(distance, 80 * np.exp(-((distance - 30) ** 2))))
    assert found.nu == approx(-0.417009, abs=1e-4)
    assert found.loss_db == approx(2.58856 + (1 - np.exp(-2.58856 / 6)) * 13, abs=2e-3)


def test_ducting_against_the_vectors():
    v = vectors("p619/16_ducting_ldtb")
    found = diffraction.with_ducting_db(v.f_GHz, v.p_pct, v.lat_deg, v.Ld_dB, v.theta_hoz_mrad, v.d_hoz_km)
    assert found == approx(v.Ldtb_dB, abs=1e-11)


def test_ducting_relieves_only_rare_times_and_low_horizons():  # eeveetza/p619, vector 16, row 1
    found = diffraction.with_ducting_db(2, [1, 50, 1], -47, 20, [0, 0, 50], 5)
    assert found == approx([7.34137774335632, 20, 20])


def test_clutter_against_the_vectors():
    v = vectors("p2108-p2109/p2108_earth_space")
    assert p2108.clutter_loss_db(v.f_GHz, v.elevation_deg, v.p_pct) == approx(v.L_dB, abs=0.005)


def test_building_entry_against_the_vectors():
    v = vectors("p2108-p2109/p2109_bel")
    # Half a unit of the last printed digit: the seventh of each percentage, and 0.001 dB of each loss.
    rounding = 5e-7 * 10 ** np.floor(np.log10(v.p_pct))
    least, most = p2109.entry_loss_db(
        v.f_GHz, v.elevation_deg, [v.p_pct - rounding, v.p_pct + rounding], v.building
    )
    assert (least - 0.0005 <= v.L_dB).all()
    assert (most + 0.0005 >= v.L_dB).all()


def test_official_clutter_and_building_values():  # Study Group 3's workbook
    assert p2108.clutter_loss_db(30, [0, 90, 2], [0.1, 99.9, 99.9]) == approx(
        [-1.02, 1.85, 106.78], abs=0.005
    )
    found = p2109.entry_loss_db([28, 2], [0, 45], [1e-5, 99.54054], p2109.BUILDINGS)
    assert found == approx([-0.275, 75.753], abs=0.0005)


def test_limits_of_clutter_and_buildings():
    with pytest.warns(RangeWarning, match="10 to 100 GHz"):
        p2108.clutter_loss_db(4, 10, 50)
    with pytest.raises(ValueError, match="location_percent is 100"):
        p2108.clutter_loss_db(30, 10, 100)
    with pytest.raises(ValueError, match='"tent"; give traditional'):
        p2109.entry_loss_db(30, 10, 50, "tent")
