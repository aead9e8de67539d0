import numpy as np
import pytest
from pytest import approx

from examiner.radio.antennas.satellite import FLAT, KINDS
from examiner.radio.beams import Ellipses, build_beams, co_polar_dbi, cross_polar_dbi
from examiner.radio.footprints import footprint
from examiner.radio.geometry import angle_between_deg, satellite_km, site_km
from examiner.radio.regions import rings_of
from examiner.radio.view import to_ground, to_view


def beam(
    shape="s672_20", peak_dbi=40.0, aim=(0.0, 0.0), widths=(4.0, 2.0), orientation_deg=0.0, sat_lon_deg=0.0
):
    values = (KINDS.index(shape), *aim, *widths, orientation_deg, 0.6)
    return build_beams(
        np.array([sat_lon_deg]), np.array([peak_dbi]), Ellipses(*(np.array([v]) for v in values))
    )


def off_nadir(angle_deg, from_east_deg):
    """The site in this direction from a satellite at 0°, by the sine rule."""
    angle, turn = np.radians([angle_deg, from_east_deg])
    central = np.arcsin(42164 / 6378.137 * np.sin(angle)) - angle
    return 6378.137 * np.array(
        [np.cos(central), np.sin(central) * np.cos(turn), np.sin(central) * np.sin(turn)]
    )


@pytest.mark.parametrize(
    ("angle_deg", "from_east_deg", "expected_dbi"),
    [
        (0, 0, 40),
        (2, 30, 37),
        (2, 210, 37),
        (1, 120, 37),
        (2, 120, 28),
        (5, 120, 20),
        (8, 120, 40 - 25 * np.log10(8)),
    ],
)
def test_an_ellipse_turns_anticlockwise_from_east(angle_deg, from_east_deg, expected_dbi):  # S.672, Ls = −20
    assert co_polar_dbi(beam(orientation_deg=30.0), 0, off_nadir(angle_deg, from_east_deg)) == approx(
        expected_dbi
    )


def test_the_floor_is_0_dbi_but_never_above_the_peak():
    far_off = off_nadir(8, 90)
    assert co_polar_dbi(beam(peak_dbi=15.0), 0, far_off) == 0
    assert co_polar_dbi(beam(KINDS[FLAT], peak_dbi=-4.0), 0, far_off) == -4


def test_cross_polar_gain():  # R123SS is 30 dB down; S.672 has no curve of its own
    site = off_nadir(2, 0)
    assert cross_polar_dbi(beam("r123ss"), 0, site) == approx(10)
    assert cross_polar_dbi(beam("r123ss", peak_dbi=25.0), 0, site) == 0
    assert cross_polar_dbi(beam(), 0, site) == approx(37)


@pytest.mark.parametrize("shape", ["s672_20", "r123fr"])
def test_a_round_beams_footprint_lies_half_its_width_from_the_axis(shape):
    aim, satellite = (-170.0, 35.0), satellite_km(170.0)
    (ring,) = rings_of(footprint(beam(shape, aim=aim, widths=(3.0, 3.0), sat_lon_deg=170.0), 0, -3.0))
    angles_deg = angle_between_deg(
        site_km(ring[:, 0] + 170, ring[:, 1]) - satellite, site_km(*aim) - satellite
    )
    assert angles_deg == approx(1.5, abs=1e-4)


def test_a_footprint_stops_at_the_horizon():
    region = footprint(beam(aim=(70.0, 0.0), widths=(3.0, 3.0)), 0, -3.0)
    assert region.bounds[2] == approx(np.degrees(np.arccos(6378.137 / 42164)), abs=1e-4)


def test_the_view_maps_back_to_the_ground():
    places = np.random.default_rng(1).uniform(-60, 60, (2, 50))
    assert np.array(to_ground(to_view(*places))) == approx(places)
