import numpy as np
import pytest
from pytest import approx

from examiner.radio.propagation import RangeWarning
from examiner.radio.propagation.p619 import bending, geometry, refraction
from tests.radio.propagation.vectors import vectors


def test_free_space_is_4_pi_d_over_lambda():
    exact_db = 20 * np.log10(4 * np.pi * 38e6 * 12e9 / 299_792_458)
    assert geometry.free_space_loss_db(12, 38_000) == approx(exact_db, abs=0.005)


def test_straight_path_against_the_vectors():
    v = vectors("p619/05_geometry_attA")
    path = geometry.straight_path(v.lon_t_deg, v.lat_t_deg, v.lon_s_deg, v.Ht_km, v.lat_s_deg, v.Hs_km)
    assert path.distance_km == approx(v.Dts_km, abs=1e-8)
    assert path.elevation_deg == approx(v.theta0_deg, abs=1e-10)
    assert path.azimuth_deg == approx(np.nan_to_num(v.psi_deg), abs=1e-10)


def test_straight_path_on_the_compass_points():
    """By the law of cosines, 30° of arc from the satellite's foot."""
    path = geometry.straight_path([0, 0, 30, 330], [30, -30, 0, 0], 0)
    distance_km = np.sqrt(6371**2 + 42157**2 - 2 * 6371 * 42157 * np.cos(np.pi / 6))
    assert path.distance_km == approx(distance_km)
    assert path.elevation_deg == approx(np.degrees(np.arccos(42157 * 0.5 / distance_km)))
    assert path.azimuth_deg == approx([180, 0, 270, 90])


def test_apparent_elevation_against_the_vectors():
    v = vectors("p619/06_attB_fs_to_apparent")
    assert refraction.apparent_elevation_deg(v.theta0_deg, v.Ht_km) == approx(v.theta_deg, abs=1e-12)


def test_beam_spreading_against_the_vectors():
    v = vectors("p619/04_beam_spreading")
    assert refraction.beam_spreading_db(v.theta0_deg, v.h_km) == approx(v.Abs_dB, abs=1e-12)


def test_refraction_by_hand_and_its_end_at_10_degrees():
    assert refraction.apparent_elevation_deg([0, 5, 10.01]) == approx([1 / 1.728, 5.18642, 10.01], abs=5e-6)
    assert refraction.beam_spreading_db([0, 10.01]) == approx([-10 * np.log10(1 - 0.5411 / 1.728**2), 0])
    assert refraction.free_space_elevation_deg([0, 20]) == approx([-1 / 1.314, 20])


def test_the_two_fits_and_the_trace_agree():
    elevation, height = (x.ravel() for x in np.meshgrid(np.linspace(-0.7, 9.8, 22), [0.0, 1, 2, 3]))
    apparent = refraction.apparent_elevation_deg(elevation, height)
    traced = bending.traced(elevation, height)
    assert refraction.free_space_elevation_deg(apparent, height) == approx(elevation, abs=0.02)
    assert traced.apparent_elevation_deg == approx(apparent, abs=0.02)
    assert traced.beam_spreading_db == approx(refraction.beam_spreading_db(elevation, height), abs=0.1)


def test_traced_bending_matches_a_ray_marched_in_small_steps():
    """From 12 km, dipping by 2.5°, through the atmosphere of eq. 55."""
    radius, angle, bent = 6383.0, np.radians(-2.5), 0.0
    while radius < 6471:
        turn = 0.02 * 4.28715e-5 * np.exp((6371 - radius) / 7.348) * np.cos(angle)
        radius, angle, bent = (
            radius + 0.02 * np.sin(angle),
            angle + 0.02 * np.cos(angle) / radius - turn,
            bent + turn,
        )
    traced = bending.traced(np.array([-2.5 - np.degrees(bent)]), np.array([12.0]))
    assert traced.apparent_elevation_deg == approx(-2.5, abs=0.001)


def test_refraction_classes():  # eqs. 8 and 9
    k = refraction.effective_radius_factor([-39.25, 0, -100, -157, -314])
    assert k == approx([4 / 3, 1, 157 / 57, np.inf, -1])
    assert list(refraction.refraction_class(k)) == [
        "normal",
        "sub-refraction",
        "super-refraction",
        "ducting",
        "ducting",
    ]


def test_out_of_range_is_named_and_the_impossible_refused():
    with pytest.warns(RangeWarning, match="-1 to 90°"):
        assert np.isfinite(refraction.beam_spreading_db(np.linspace(-90, 0, 901))).all()
    with pytest.warns(RangeWarning, match="to 3 km"):
        refraction.apparent_elevation_deg(2, 4)
    with pytest.raises(ValueError, match="station_lat_deg is 91"):
        geometry.straight_path(0, 91, 0)
    with pytest.raises(ValueError, match="frequency_ghz is nan"):
        geometry.free_space_loss_db([1, np.nan], 1)
