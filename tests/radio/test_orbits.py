import numpy as np
import pytest
from pytest import approx
from sgp4.model import WGS84, Satrec

from examiner.radio import orbits as o
from examiner.radio.orbits import Orbits


def test_a_geostationary_satellite_stays_over_its_longitude():
    places = o.positions_km(
        Orbits.of(42164.17, 0, 0, 100, 0, 35), [0, 20000, 86400], o.kept_rates(np.array([o.SIDEREAL_DAY_S]))
    )
    lon, lat = o.ground_point_deg(places)
    assert lon == approx(135) and lat == approx(0)


def test_keplers_equation_matches_a_textbook():  # Vallado, Fundamentals of Astrodynamics, example 2-1
    assert np.degrees(o.eccentric_anomaly_rad(np.radians([235.4]), 0.4)) == approx(220.512074767522, abs=1e-9)


@pytest.mark.parametrize("eccentricity", [0, 0.3, 0.74, 0.99])
def test_keplers_equation_is_solved_all_round(eccentricity):
    mean = np.linspace(-7, 20, 2001)
    anomaly = o.eccentric_anomaly_rad(mean, eccentricity)
    assert anomaly - eccentricity * np.sin(anomaly) == approx(mean, abs=1e-12)


def test_the_drift_makes_a_sun_synchronous_orbit_and_freezes_a_molniya_perigee():
    rates = o.free_rates(Orbits.of([7078.137, 26554], [0, 0.72], [98.19, 63.43495], 0, 0, 0))
    assert np.degrees(rates.node[0]) * 86400 == approx(360 / 365.2422, abs=0.001)
    assert rates.perigee[1] == approx(0, abs=1e-13)


@pytest.mark.parametrize(
    ("per_day", "eccentricity", "inclination", "within_deg"),
    [
        (2.0056, 0.01, 55, 0.002),
        (1.0027, 0.27, 63.4, 0.002),
        (2.006, 0.72, 63.4, 0.01),
        (14.2, 0.001, 98.7, 0.05),
    ],
)
def test_a_day_of_positions_agrees_with_sgp4(per_day, eccentricity, inclination, within_deg):
    """The tolerance allows for SGP4's short-period terms. Its Sun, Moon and J3 are switched off."""
    reference = Satrec()
    angles = np.radians([270, inclination, 40])
    reference.sgp4init(
        WGS84, "i", 1, 27000.0, 0, 0, 0, eccentricity, *angles, per_day * 2 * np.pi / 1440, 1.0
    )
    reference.method, reference.aycof, reference.xlcof = "n", 0, 0
    times_s = np.arange(0, 86401, 600.0)
    x, y, z = np.array([reference.sgp4_tsince(t / 60)[1] for t in times_s]).T
    turned = (x + 1j * y) * np.exp(-1j * o.EARTH_RATE_RAD_S * times_s)
    expected = np.column_stack([turned.real, turned.imag, z])
    ours = o.positions_km(
        Orbits.of(reference.a * 6378.137, eccentricity, inclination, np.degrees(1), 270, 40), times_s
    )
    error = np.linalg.norm(ours[:, 0] - expected, axis=1) / np.linalg.norm(expected, axis=1)
    assert np.degrees(error.max()) < within_deg


def test_the_ground_speed_of_an_equatorial_orbit():
    speed = np.linalg.norm(o.velocities_km_s(Orbits.of(26560, 0, 0, 0, 0, 0), np.zeros(1)))
    assert speed == approx(np.sqrt(398600.4418 / 26560) - 7.292115e-5 * 26560, rel=1e-3)
