"""When the satellites of an elliptical system transmit, and how near they come to the geostationary arc.

The instants at which a satellite is switched on and off are solved for, not sampled, and every one of them is
the edge of a time step. So a handover keeps its true length, however short it is.
"""

import itertools
from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Bools, Floats
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM
from examiner.radio.orbits import Orbits, ground_point_deg, kept_rates, mean_anomaly_rad, positions_km

TURN = 2 * np.pi
# Edges nearer than this are one instant: what separates them is rounding.
SAME_INSTANT_S = 1e-3


class ActiveArc(NamedTuple):
    """A satellite transmits while all of these hold."""

    above_lat_deg: float = -90.0
    below_lat_deg: float = 90.0
    above_km: float = 0.0

    def holds(self, position_km: Floats) -> Bools:
        lat_deg = ground_point_deg(position_km)[1]
        is_high = np.linalg.norm(position_km, axis=-1) >= EARTH_RADIUS_KM + self.above_km
        return np.asarray(is_high & (lat_deg >= self.above_lat_deg) & (lat_deg <= self.below_lat_deg))


class Timeline(NamedTuple):
    """One cycle of a system in steps. A slot holds one active satellite, at both ends of a step."""

    edges_s: Floats
    active: Bools  # step, slot
    start_km: Floats  # step, slot, xyz
    end_km: Floats

    @property
    def shares(self) -> Floats:
        """Each step's share of the time."""
        return np.asarray(np.diff(self.edges_s) / self.edges_s[-1])

    @property
    def most_active(self) -> int:
        return int(self.active.sum(axis=1).max())


def active_spans_rad(orbit: Orbits, arc: ActiveArc) -> Floats:
    """Rows of the mean anomalies, in 0..2π, at which one satellite is switched on and off."""
    a, e, inclination, _, perigee, _ = (float(element[0]) for element in orbit)
    with np.errstate(invalid="ignore", divide="ignore"):
        from_node = np.arcsin(np.sin(np.radians(arc[:2])) / np.sin(np.radians(inclination)))
        at_height = np.arccos(np.divide(a * (1 - e**2) / (EARTH_RADIUS_KM + arc.above_km) - 1, e))
    crossings = np.append(
        np.append(from_node, np.pi - from_node) - np.radians(perigee), [at_height, -at_height]
    )
    edges = np.unique(np.append(mean_anomaly_rad(crossings[np.isfinite(crossings)], e), [0.0, TURN]))
    active = arc.holds(_place_km(orbit, (edges[:-1] + edges[1:]) / 2))
    return np.column_stack([edges[:-1], edges[1:]])[active]


def timeline(
    orbits: Orbits, arcs: list[ActiveArc], period_s: Floats, cycle_s: float, step_s: float
) -> Timeline:
    """Satellites kept on station with these periods, in steps of at most `step_s`."""
    spans = [active_spans_rad(orbits.chosen([index]), arc) for index, arc in enumerate(arcs)]
    start_rad = np.radians(orbits.mean_anomaly_deg)
    edges = [np.linspace(0, cycle_s, int(np.ceil(cycle_s / step_s)) + 1)]
    for span, start, period in zip(spans, start_rad, period_s, strict=True):
        first_s = (span.reshape(-1, 1) - start) % TURN / TURN * period
        edges.append((first_s + period * np.arange(np.ceil(cycle_s / period))).ravel())
    edges_s = np.unique(np.minimum(np.concatenate(edges), cycle_s))
    edges_s = edges_s[np.diff(edges_s, prepend=-np.inf) > SAME_INSTANT_S]
    middle_rad = (start_rad + TURN * (edges_s[:-1, None] + edges_s[1:, None]) / 2 / period_s) % TURN
    active = np.column_stack(
        [
            ((span[:, :1] <= anomaly) & (anomaly <= span[:, 1:])).any(axis=0)
            for span, anomaly in zip(spans, middle_rad.T, strict=True)
        ]
    )
    slots = np.argsort(~active, axis=1, kind="stable")[:, : max(active.sum(axis=1).max(), 1)]
    places_km = positions_km(orbits, edges_s, kept_rates(period_s))
    step = np.arange(len(active))[:, None]
    return Timeline(edges_s, active[step, slots], places_km[step, slots], places_km[step + 1, slots])


def separations_deg(line: Timeline, sites_km: Floats, gso_km: Floats, reach_km: float = 0.0) -> Floats:
    """By site, step and slot: the least angle, within the step, from an active satellite to `gso_km`.

    It is infinite where the slot is empty, or its satellite is below the horizon at both ends of the step.
    With `reach_km`, it has to be below the horizon of every place that near the site.
    """
    start, travel = line.start_km[line.active], (line.end_km - line.start_km)[line.active]
    toward = gso_km - sites_km
    toward /= np.linalg.norm(toward, axis=1, keepdims=True)
    site_start, site_travel = _dots(sites_km, start), _dots(sites_km, travel)
    # Along the step, 0 ≤ s ≤ 1, the cosine is (a + b s) / √(c + 2 d s + e s²).
    a = _dots(toward, start) - np.sum(toward * sites_km, axis=1)[:, None]
    b = _dots(toward, travel)
    c = np.sum(start**2, axis=1) - 2 * site_start + EARTH_RADIUS_KM**2
    d = np.sum(start * travel, axis=1) - site_travel
    e = np.sum(travel**2, axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        turning = np.clip((a * d - b * c) / (b * d - a * e), 0, 1)
    cosine = np.fmax(a / np.sqrt(c), (a + b) / np.sqrt(c + 2 * d + e))
    cosine = np.fmax(cosine, (a + b * turning) / np.sqrt(c + (2 * d + e * turning) * turning))
    horizon_km2 = EARTH_RADIUS_KM**2 - reach_km * np.linalg.norm(start, axis=1)
    seen = site_start + np.maximum(site_travel, 0) >= horizon_km2
    angles_deg = np.full((len(sites_km), *line.active.shape), np.inf)
    angles_deg[:, line.active] = np.where(seen, np.degrees(np.arccos(np.clip(cosine, -1, 1))), np.inf)
    return angles_deg


def least_arc_separation_deg(orbit: Orbits, arc: ActiveArc, min_elevation_deg: float = 0.0) -> float:
    """The least angle between one active satellite and the visible geostationary arc, anywhere on Earth.

    The sites are those that see the satellite at `min_elevation_deg` or more. A grid over the active arc and
    those sites is searched, and then narrowed around its best points.
    """
    least_deg = np.inf
    coarse = _lattice(np.linspace(0, 1, 13), np.linspace(0, 1, 13), np.linspace(0, 1, 25))
    around = _lattice(*[np.linspace(-1, 1, 5)] * 3)
    for on, off in active_spans_rad(orbit, arc):

        def angles_deg(points: Floats, on: float = on, off: float = off) -> Floats:
            x, y, z = np.moveaxis(_place_km(orbit, on + (off - on) * points[..., 0]), -1, 0)
            satellite = np.stack([np.hypot(x, y), np.zeros_like(z), z], axis=-1)
            site = _site_in_view(satellite, min_elevation_deg, points[..., 1], np.pi * points[..., 2])
            return _arc_separation_deg(site, satellite)

        best = coarse[np.argsort(angles_deg(coarse), kind="stable")[:8]]
        for reach in 0.1 * 0.7 ** np.arange(22):
            tried = np.clip(best[:, None] + reach * around, 0, 1)
            found_deg = angles_deg(tried)
            best = tried[np.arange(len(best)), found_deg.argmin(axis=1)]
        least_deg = min(least_deg, found_deg.min())
    return float(least_deg)


def _site_in_view(satellite_km: Floats, elevation_deg: float, outward: Floats, azimuth_rad: Floats) -> Floats:
    """For a satellite over 0° E: the site at a fraction `outward` of the way to the edge of its coverage."""
    radius_km = np.linalg.norm(satellite_km, axis=-1, keepdims=True)
    elevation = np.radians(elevation_deg)
    central = outward[..., None] * (np.arccos(EARTH_RADIUS_KM / radius_km * np.cos(elevation)) - elevation)
    up, east = satellite_km / radius_km, np.array([0.0, 1.0, 0.0])
    aside = np.cos(azimuth_rad)[..., None] * np.cross(up, east) + np.sin(azimuth_rad)[..., None] * east
    return np.asarray(EARTH_RADIUS_KM * (np.cos(central) * up + np.sin(central) * aside))


def _arc_separation_deg(site_km: Floats, satellite_km: Floats) -> Floats:
    """The angle from a satellite to the nearest visible point of the arc; infinite where none is visible."""
    lon_deg, lat_deg = ground_point_deg(site_km)
    reach = EARTH_RADIUS_KM / ORBIT_RADIUS_KM / np.cos(np.radians(lat_deg))
    half_deg = np.degrees(np.arccos(np.minimum(reach, 1)))
    sight = satellite_km - site_km
    x, y, z = np.moveaxis(sight / np.linalg.norm(sight, axis=-1, keepdims=True), -1, 0)[..., None]
    site_x, site_y, site_z = np.moveaxis(site_km, -1, 0)[..., None]
    best = np.zeros((*lon_deg.shape, 1))
    for width in 0.25 ** np.arange(6):
        tried = np.clip(best + width * np.linspace(-1, 1, 9), -1, 1)
        lon = np.radians(lon_deg[..., None] + half_deg[..., None] * tried)
        to_x, to_y = ORBIT_RADIUS_KM * np.cos(lon) - site_x, ORBIT_RADIUS_KM * np.sin(lon) - site_y
        cosine = (x * to_x + y * to_y - z * site_z) / np.sqrt(to_x**2 + to_y**2 + site_z**2)
        best = np.take_along_axis(tried, cosine.argmax(axis=-1)[..., None], axis=-1)
    return np.where(reach <= 1, np.degrees(np.arccos(np.clip(cosine.max(axis=-1), -1, 1))), np.inf)


def _place_km(orbit: Orbits, mean_anomalies_rad: Floats) -> Floats:
    """At a longitude that means nothing."""
    at_perigee = orbit._replace(mean_anomaly_deg=np.zeros(1))
    return positions_km(at_perigee, mean_anomalies_rad, kept_rates(np.array([TURN])))[..., 0, :]


def _lattice(*axes: Floats) -> Floats:
    return np.array(list(itertools.product(*axes)))


def _dots(rows: Floats, columns: Floats) -> Floats:
    """Every scalar product. Unlike a matrix product's, its rounding does not depend on the other rows."""
    return rows[:, :1] * columns[:, 0] + rows[:, 1:2] * columns[:, 1] + rows[:, 2:] * columns[:, 2]
