"""Keplerian orbits with the secular drift that the Earth's flattening causes (as in ITU-R M.1642, Annex 1).

Positions are Earth-fixed, as in `geometry`. Time is in seconds from the start, when the elements hold.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.geometry import EARTH_RADIUS_KM

GRAVITY_KM3_S2 = 398600.4418
J2 = 1.08262668e-3
EARTH_RATE_RAD_S = 7.2921151467e-5
SIDEREAL_DAY_S = 2 * np.pi / EARTH_RATE_RAD_S
LIGHT_KM_S = 299792.458


class Orbits(NamedTuple):
    """Mean elements, one entry a satellite. `node_deg` is the ascending node's longitude at the start."""

    semi_major_km: Floats
    eccentricity: Floats
    inclination_deg: Floats
    node_deg: Floats
    perigee_deg: Floats
    mean_anomaly_deg: Floats

    @classmethod
    def of(cls, *elements: ArrayLike) -> Self:
        """From the six elements, each a number or an array."""
        return cls(*(np.array(each, dtype=float, ndmin=1) for each in np.broadcast_arrays(*elements)))

    def chosen(self, index: ArrayLike) -> Self:
        return self.of(*(each[np.asarray(index)] for each in self))

    @property
    def size(self) -> int:
        return len(self.semi_major_km)

    @property
    def period_s(self) -> Floats:
        """The two-body period."""
        return np.asarray(2 * np.pi * np.sqrt(self.semi_major_km**3 / GRAVITY_KM3_S2))

    @property
    def apogee_height_km(self) -> Floats:
        return self.semi_major_km * (1 + self.eccentricity) - EARTH_RADIUS_KM

    @property
    def perigee_height_km(self) -> Floats:
        return self.semi_major_km * (1 - self.eccentricity) - EARTH_RADIUS_KM


class Rates(NamedTuple):
    """How fast the mean anomaly, the node (among the stars) and the perigee advance, in rad/s."""

    anomaly: Floats
    node: Floats
    perigee: Floats


def free_rates(orbits: Orbits) -> Rates:
    """A satellite left to itself: first order in J2."""
    motion = 2 * np.pi / orbits.period_s
    roundness = 1 - orbits.eccentricity**2
    drift = 1.5 * J2 * (EARTH_RADIUS_KM / (orbits.semi_major_km * roundness)) ** 2 * motion
    inclination = np.radians(orbits.inclination_deg)
    tilt = np.sin(inclination) ** 2
    return Rates(
        motion + drift * np.sqrt(roundness) * (1 - 1.5 * tilt),
        -drift * np.cos(inclination),
        drift * (2 - 2.5 * tilt),
    )


def kept_rates(period_s: Floats) -> Rates:
    """A satellite kept on station: this period, with a node and a perigee that stay where they are."""
    return Rates(2 * np.pi / period_s, np.zeros_like(period_s), np.zeros_like(period_s))


def eccentric_anomaly_rad(mean_anomaly_rad: Floats, eccentricity: ArrayLike) -> Floats:
    """Kepler's equation by Newton's method, from Danby's start, which serves every ellipse."""
    e = np.asarray(eccentricity, dtype=float)
    anomaly = mean_anomaly_rad + 0.85 * e * np.sign(np.sin(mean_anomaly_rad))
    for _ in range(50):
        step = (anomaly - e * np.sin(anomaly) - mean_anomaly_rad) / (1 - e * np.cos(anomaly))
        anomaly = anomaly - step
        if np.abs(step).max(initial=0.0) < 1e-8:
            break
    return np.asarray(anomaly)


def mean_anomaly_rad(true_anomaly_rad: Floats, eccentricity: float | Floats) -> Floats:
    """In 0..2π."""
    across = np.sqrt(1 - eccentricity**2) * np.sin(true_anomaly_rad)
    anomaly = np.arctan2(across, eccentricity + np.cos(true_anomaly_rad))
    return np.asarray((anomaly - eccentricity * np.sin(anomaly)) % (2 * np.pi))


def positions_km(orbits: Orbits, times_s: ArrayLike, rates: Rates | None = None) -> Floats:
    """Along the axes time, satellite and (x, y, z)."""
    rates = rates or free_rates(orbits)
    t = np.asarray(times_s, dtype=float)[..., None]
    e, inclination = orbits.eccentricity, np.radians(orbits.inclination_deg)
    anomaly = eccentric_anomaly_rad(np.radians(orbits.mean_anomaly_deg) + rates.anomaly * t, e)
    along = orbits.semi_major_km * (np.cos(anomaly) - e)
    across = orbits.semi_major_km * np.sqrt(1 - e**2) * np.sin(anomaly)
    from_node, above_node = _turned(along, across, np.radians(orbits.perigee_deg) + rates.perigee * t)
    node = np.radians(orbits.node_deg) + (rates.node - EARTH_RATE_RAD_S) * t
    x, y = _turned(from_node, above_node * np.cos(inclination), node)
    return np.stack([x, y, above_node * np.sin(inclination)], axis=-1)


def velocities_km_s(orbits: Orbits, times_s: Floats) -> Floats:
    """Relative to the ground, by the central difference over one second."""
    return positions_km(orbits, times_s + 0.5) - positions_km(orbits, times_s - 0.5)


def ground_point_deg(position_km: Floats) -> tuple[Floats, Floats]:
    """The longitude and the latitude below a position."""
    x, y, z = np.moveaxis(position_km, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _turned(x: Floats, y: Floats, angle_rad: Floats) -> tuple[Floats, Floats]:
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    return x * cos - y * sin, x * sin + y * cos
