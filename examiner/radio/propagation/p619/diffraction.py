"""Ray clearance, diffraction and its relief by ducting (P.619-5, §2.6 and Attachment E).

Heights of obstacles and terrain are in metres above sea level, and distances are along the ground.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.propagation import p526
from examiner.radio.propagation.limits import finite, percentage, positive, within
from examiner.radio.propagation.p619.geometry import EARTH_RADIUS_KM

FARTHEST_KM = 1000.0  # by then a level ray is 70 km up
_STRAIGHT_ABOVE_DEG = 5.0
_EFFECTIVE_RADIUS_KM = EARTH_RADIUS_KM * 4 / 3


@dataclass(frozen=True)
class Terrain:
    """A profile from the earth station toward the satellite."""

    distance_km: ArrayLike
    height_m: ArrayLike

    def ahead(self) -> tuple[Floats, Floats]:
        """The points other than the station's own."""
        distance, height = within("distance_km", self.distance_km, 0), finite("height_m", self.height_m)
        if distance.ndim != 1 or distance.shape != height.shape or not distance.any():
            raise ValueError("a terrain profile needs a height for each distance, and a distance above 0.")
        return distance[distance > 0], height[distance > 0]


class Obstruction(NamedTuple):
    loss_db: Floats  # Ld
    nu: Floats
    horizon_mrad: Floats
    horizon_km: Floats
    clearance_m: Floats  # of the ray over the edge
    edge_km: Floats  # d1


def diffraction_parameter(frequency_ghz: ArrayLike, above_ray_m: ArrayLike, distance_km: ArrayLike) -> Floats:
    """ν (eq. 12a)."""
    ratio = positive("frequency_ghz", frequency_ghz) / positive("distance_km", distance_km)
    return np.asarray(0.08168 * finite("above_ray_m", above_ray_m) * np.sqrt(ratio))


def fresnel_radius_m(frequency_ghz: ArrayLike, distance_km: ArrayLike) -> Floats:
    """Eq. 12b. Diffraction is negligible where 0.6 of it is clear."""
    return np.asarray(
        17.314 * np.sqrt(within("distance_km", distance_km, 0) / positive("frequency_ghz", frequency_ghz))
    )


def ray_height_km(
    station_height_km: ArrayLike, apparent_elevation_deg: ArrayLike, distance_km: ArrayLike
) -> Floats:
    """Eqs. 51 to 58, straight between their 1 km steps; above 5°, eq. 59."""
    start_km, elevation = np.broadcast_arrays(
        finite("station_height_km", station_height_km),
        within("apparent_elevation_deg", apparent_elevation_deg, -90, 90),
    )
    distance = within("distance_km", distance_km, 0, FARTHEST_KM)
    steep = elevation > _STRAIGHT_ABOVE_DEG
    result = start_km + distance * np.tan(np.radians(elevation)) + distance**2 / (2 * EARTH_RADIUS_KM)
    height_km, slope = start_km, np.radians(elevation)
    for step in range(0 if steep.all() else int(distance.max(initial=0)) + 1):
        result = np.where((distance >= step) & ~steep, height_km + (distance - step) * slope, result)
        # Underground the air is no denser than at the lowest shore.
        turn = 1 / EARTH_RADIUS_KM - 4.28715e-5 * np.exp(-np.maximum(height_km, -0.5) / 7.348)
        height_km, slope = height_km + slope, slope + turn
    return np.asarray(result)


def clearance_m(
    station_height_km: ArrayLike,
    apparent_elevation_deg: ArrayLike,
    distance_km: ArrayLike,
    height_m: ArrayLike,
) -> Floats:
    """How far the ray passes above a point, measured square to the ray; negative where it is blocked."""
    vertical_m = 1e3 * ray_height_km(station_height_km, apparent_elevation_deg, distance_km) - finite(
        "height_m", height_m
    )
    return np.asarray(vertical_m * np.cos(np.radians(apparent_elevation_deg)))


def obstacle(
    frequency_ghz: ArrayLike,
    station_height_km: ArrayLike,
    apparent_elevation_deg: ArrayLike,
    distance_km: ArrayLike,
    height_m: ArrayLike,
    left_m: ArrayLike = np.inf,
    right_m: ArrayLike = np.inf,
) -> Obstruction:
    """One thin obstacle that reaches so far to each side of the ray: a knife edge, or a screen with Jmin."""
    distance = positive("distance_km", distance_km)
    rise_km = np.divide(height_m, 1e3) - np.asarray(station_height_km, dtype=float)
    range_km = np.hypot(distance, rise_km)
    above_ray_m = -clearance_m(station_height_km, apparent_elevation_deg, distance, height_m)
    nu = diffraction_parameter(frequency_ghz, above_ray_m, range_km)
    # An edge a million kilometres to the side passes nothing.
    sides = (diffraction_parameter(frequency_ghz, np.minimum(m, 1e9), range_km) for m in (left_m, right_m))
    endless = np.isinf(left_m) & np.isinf(right_m)
    loss_db = np.where(endless, p526.knife_edge_db(nu), np.maximum(p526.screen_least_db(nu, *sides), 0))
    return Obstruction(loss_db, nu, _elevation_mrad(distance, rise_km), distance, -above_ray_m, range_km)


def over_terrain(
    frequency_ghz: ArrayLike,
    station_height_km: ArrayLike,
    apparent_elevation_deg: ArrayLike,
    terrain: Terrain,
) -> Obstruction:
    """Eq. 13f, with the knife edge at Bullington's vertex, or where ν is greatest if the ray is clear.

    The vertex is where the station's horizon ray meets the ray from the satellite that grazes the terrain.
    """
    distance, height_m = terrain.ahead()
    station_km = np.asarray(station_height_km, dtype=float)[..., None]
    elevation = np.asarray(apparent_elevation_deg, dtype=float)[..., None]
    rise_km = height_m / 1e3 - station_km
    above_m, range_km = np.broadcast_arrays(
        -clearance_m(station_km, elevation, distance, height_m), np.hypot(distance, rise_km)
    )

    nearest = np.argmax(above_m / np.sqrt(range_km), axis=-1, keepdims=True)
    nearest_m, nearest_km = (np.take_along_axis(x, nearest, axis=-1)[..., 0] for x in (above_m, range_km))
    highest_m, steepest = above_m.max(axis=-1), (above_m / range_km).max(axis=-1)
    blocked = highest_m > 0
    edge_km = np.where(blocked, highest_m / np.where(blocked, steepest, 1), nearest_km)
    edge_m = np.where(blocked, highest_m, nearest_m)
    nu = diffraction_parameter(frequency_ghz, edge_m, edge_km)

    edge_db = p526.knife_edge_db(nu)
    loss_db = edge_db - np.expm1(-edge_db / 6) * (10 + 0.1 * edge_km)
    skyline_mrad = _elevation_mrad(distance, rise_km)
    horizon = skyline_mrad.max(axis=-1), distance[skyline_mrad.argmax(axis=-1)]
    return Obstruction(loss_db, nu, *horizon, -edge_m, edge_km)


def with_ducting_db(
    frequency_ghz: ArrayLike,
    time_percent: ArrayLike,
    latitude_deg: ArrayLike,
    diffraction_db: ArrayLike,
    horizon_mrad: ArrayLike,
    horizon_km: ArrayLike,
) -> Floats:
    """Ldtb (eqs. 13 to 13e): the diffraction loss not exceeded for a percentage of the time."""
    frequency, latitude = (
        positive("frequency_ghz", frequency_ghz),
        np.abs(within("latitude_deg", latitude_deg, -90, 90)),
    )
    horizon = within("horizon_km", horizon_km, 0)
    beta = np.where(latitude <= 70, 10 ** (1.67 - 0.015 * latitude), 4.17)
    log_beta, nominal_km = np.log10(beta), 600 / (1 + frequency)
    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * nominal_km**1.13
    gamma = 1.076 / (2.0058 - log_beta) ** 1.012 * np.exp(-decay)
    ratio = np.minimum(percentage("time_percent", time_percent) / beta, 1)
    ducting_db = (1.2 + 3.7e-3 * nominal_km) * np.log10(ratio) + 12 * (ratio**gamma - 1)
    angle_mrad = np.maximum(finite("horizon_mrad", horizon_mrad) - 0.1 * horizon, 0)
    shielding_db = 20 * np.log10(
        1 + 0.361 * angle_mrad * np.sqrt(frequency * horizon)
    ) + 0.264 * angle_mrad * np.cbrt(frequency)
    return np.asarray(
        np.maximum(within("diffraction_db", diffraction_db, 0) + np.minimum(ducting_db + shielding_db, 0), 0)
    )


def _elevation_mrad(distance_km: Floats, rise_km: Floats) -> Floats:
    """Of a point as the station sees it, with normal refraction."""
    return np.asarray(1e3 * np.arctan(rise_km / distance_km - distance_km / (2 * _EFFECTIVE_RADIUS_KM)))
