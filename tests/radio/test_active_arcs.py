import numpy as np
import pytest
from pytest import approx

from examiner.radio import geometry
from examiner.radio.active_arcs import ActiveArc, least_arc_separation_deg, separations_deg, timeline
from examiner.radio.orbits import SIDEREAL_DAY_S as DAY
from examiner.radio.orbits import Orbits, ground_point_deg, kept_rates, positions_km

TUNDRA = Orbits.of(42164.17, 0.27, 63.4, [225, 345, 105], 270, [0, 240, 120])
MOLNIYA = Orbits.of(26561.76, 0.72, 63.4, [135, 255, 15], 270, [0, 120, 240])


def line_of(orbits, arc, step_s=60):
    period_s = DAY / np.round(DAY / orbits.period_s)
    return timeline(orbits, [arc] * orbits.size, period_s, DAY, step_s), kept_rates(period_s)


@pytest.mark.parametrize("overlap_s", [10, 0.5, 0, -10])
@pytest.mark.parametrize("step_s", [60, 3600])
def test_a_handover_keeps_its_length_whatever_the_step(overlap_s, step_s):
    """A circular orbit is above latitude φ for a share 1/2 − asin(sin φ / sin i)/π of the time."""
    share = 1 / 3 + overlap_s / DAY
    lat_deg = np.degrees(np.arcsin(np.sin(np.radians(55)) * np.cos(np.pi * share)))
    line, _ = line_of(Orbits.of(42164.17, 0, 55, 0, 0, [7, 127, 247]), ActiveArc(lat_deg), step_s)
    count = line.active.sum(axis=1)
    assert line.shares[count == 2].sum() * DAY == approx(3 * max(overlap_s, 0), abs=0.01)
    assert line.shares[count == 0].sum() * DAY == approx(3 * max(-overlap_s, 0), abs=0.01)
    assert line.most_active == (2 if overlap_s > 0 else 1)


@pytest.mark.parametrize(
    "arc", [ActiveArc(45), ActiveArc(above_km=30000), ActiveArc(-20, 50, 9000), ActiveArc(70)]
)
def test_the_active_time_matches_a_count_of_seconds(arc):
    line, rates = line_of(MOLNIYA, arc)
    places = positions_km(MOLNIYA, np.arange(0.5, DAY), rates)
    lat, height = ground_point_deg(places)[1], np.linalg.norm(places, axis=-1) - 6378.137
    counted = ((lat >= arc[0]) & (lat <= arc[1]) & (height >= arc[2])).sum()
    assert (line.shares * line.active.sum(axis=1)).sum() * DAY == approx(counted, abs=12)


@pytest.mark.parametrize(("orbits", "above_deg"), [(TUNDRA, 45), (MOLNIYA, 45), (TUNDRA, -90)])
def test_the_least_separation_matches_a_search_second_by_second(orbits, above_deg):
    line, rates = line_of(orbits, ActiveArc(above_deg))
    places = positions_km(orbits, np.arange(0, DAY, 2), rates).reshape(-1, 3)
    places = places[ground_point_deg(places)[1] >= above_deg]
    sites, gso = geometry.site_km([135, 100, 160], [35, 60, -10]), geometry.satellite_km(110)
    found = separations_deg(line, sites, gso).min(axis=(1, 2))
    for site, least in zip(sites, found, strict=True):
        searched = geometry.angle_between_deg(
            places[geometry.is_visible(site, places)] - site, gso - site
        ).min()
        assert searched - 0.03 <= least <= searched + 0.001


@pytest.mark.parametrize(
    ("orbits", "above_deg", "elevation_deg"),
    [(TUNDRA, 45, 0), (TUNDRA, 30, 40), (MOLNIYA, 45, 0), (MOLNIYA, 55, 20)],
)
def test_no_random_geometry_is_nearer_the_arc_than_the_least_found(orbits, above_deg, elevation_deg):
    least = least_arc_separation_deg(orbits.chosen([0]), ActiveArc(above_deg), elevation_deg)
    random, count = np.random.default_rng(3), 1_500_000
    line, _ = line_of(orbits.chosen([0]), ActiveArc(above_deg), 1800)
    satellite = random.choice(np.concatenate([line.start_km[line.active], line.end_km[line.active]]), count)
    site = geometry.site_km(random.uniform(-180, 180, count), random.uniform(-90, 90, count))
    gso = geometry.satellite_km(random.uniform(-180, 180, count))
    kept = geometry.is_visible(site, gso) & geometry.is_visible(site, satellite)
    site, gso, satellite = site[kept], gso[kept], satellite[kept]
    angles = geometry.angle_between_deg(satellite - site, gso - site)
    sampled = angles[geometry.elevation_deg(site, satellite) >= elevation_deg].min()
    assert least <= sampled < least + 1


def test_the_least_separation_at_the_zenith_has_a_closed_form():
    """Seen from below it at latitude φ, a satellite is atan(sin φ / (cos φ − R/r)) from the arc."""
    found = least_arc_separation_deg(Orbits.of(42164.17, 0, 55, 0, 0, 0), ActiveArc(30), 90)
    assert found == approx(np.degrees(np.arctan(0.5 / (np.sqrt(0.75) - 6378.137 / 42164))), abs=1e-4)


def test_an_arc_that_crosses_the_equator_meets_the_geostationary_arc():
    assert least_arc_separation_deg(MOLNIYA.chosen([0]), ActiveArc()) < 0.01
