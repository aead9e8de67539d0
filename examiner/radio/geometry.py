"""Geostationary geometry on a spherical Earth (Rules of Procedure B3; WRS-20 document 13, §2.2 and §3.3).

Positions are Earth-fixed (x, y, z) in km along the last axis, with x toward 0° E and z toward the north pole.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Bools, Floats

EARTH_RADIUS_KM = 6378.137
ORBIT_RADIUS_KM = 42164.0
BOLTZMANN_DBW_K_HZ = -228.6
FREE_SPACE_DB_AT_1_MHZ_1_KM = 32.45
# Beyond this separation the Earth stands between two geostationary satellites, and no site sees both.
IN_SIGHT_DEG = 2 * np.degrees(np.arccos(EARTH_RADIUS_KM / ORBIT_RADIUS_KM))


def wrap_deg(angle_deg: ArrayLike) -> Floats:
    """The same angle in -180..180."""
    return np.asarray((np.asarray(angle_deg, dtype=float) + 180.0) % 360.0 - 180.0)


def separation_deg(lon_a_deg: ArrayLike, lon_b_deg: ArrayLike) -> Floats:
    """The geocentric angle between two longitudes, rounded so that 10.1 - 1.1 is 9 at a limit of 9."""
    return np.asarray(np.abs(wrap_deg(np.subtract(lon_b_deg, lon_a_deg))).round(9))


def site_km(lon_deg: ArrayLike, lat_deg: ArrayLike) -> Floats:
    lon, lat = np.broadcast_arrays(np.radians(lon_deg), np.radians(lat_deg))
    unit = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    return np.asarray(EARTH_RADIUS_KM * unit, dtype=float)


def satellite_km(lon_deg: ArrayLike) -> Floats:
    return site_km(lon_deg, 0.0) * (ORBIT_RADIUS_KM / EARTH_RADIUS_KM)


def distance_km(a_km: Floats, b_km: Floats) -> Floats:
    return np.asarray(np.linalg.norm(a_km - b_km, axis=-1), dtype=float)


def angle_between_deg(a: Floats, b: Floats) -> Floats:
    """The angle between two vectors, by a form that keeps its precision near 0."""
    across = np.linalg.norm(np.cross(a, b), axis=-1)
    return np.asarray(np.degrees(np.arctan2(across, np.sum(a * b, axis=-1))), dtype=float)


def elevation_deg(site: Floats, satellite: Floats) -> Floats:
    return 90.0 - angle_between_deg(site, satellite - site)


def sine_of_elevation(path_km: Any) -> Any:
    """From the length of the path. Plain arithmetic, for arrays and for compiled code alike."""
    return (ORBIT_RADIUS_KM**2 - EARTH_RADIUS_KM**2 - path_km**2) / (2 * EARTH_RADIUS_KM * path_km)


def is_visible(site: Floats, satellite: Floats) -> Bools:
    """Elevation of 0 or more. The note under eq. 9 prints this inequality the wrong way round."""
    return np.asarray(np.sum(site * satellite, axis=-1) >= EARTH_RADIUS_KM**2)


def closest_longitudes_deg(
    lon_a_deg: ArrayLike, tolerance_a_deg: ArrayLike, lon_b_deg: ArrayLike, tolerance_b_deg: ArrayLike
) -> tuple[Floats, Floats]:
    """Each satellite moved toward the other by its tolerance; one longitude where the two ranges meet."""
    apart_deg = wrap_deg(np.subtract(lon_b_deg, lon_a_deg))
    toward = np.sign(apart_deg)
    gap_deg = np.maximum(np.round(np.abs(apart_deg) - np.add(tolerance_a_deg, tolerance_b_deg), 9), 0.0)
    moved_a_deg = np.asarray(np.add(lon_a_deg, np.multiply(toward, tolerance_a_deg)), dtype=float)
    return moved_a_deg, moved_a_deg + toward * gap_deg


def topocentric_angle_deg(site: Floats, lon_a_deg: ArrayLike, lon_b_deg: ArrayLike) -> Floats:
    """The angle at a site between two geostationary satellites (eq. 15)."""
    return angle_between_deg(satellite_km(lon_a_deg) - site, satellite_km(lon_b_deg) - site)


def free_space_loss_db(frequency_mhz: ArrayLike, path_km: ArrayLike) -> Floats:
    """Eq. 7."""
    return np.asarray(FREE_SPACE_DB_AT_1_MHZ_1_KM + 20 * np.log10(np.multiply(frequency_mhz, path_km)))


def spreading_loss_db(path_km: ArrayLike) -> Floats:
    """From e.i.r.p. in dBW to power flux-density in dB(W/m²): 10 log 4πd²."""
    return np.asarray(10 * np.log10(4 * np.pi * np.square(np.multiply(path_km, 1e3))))


def satellite_distance_km(gap_deg: float) -> float:
    """Between two geostationary satellites (WRS-20 document 13, eq. 10)."""
    return float(2 * ORBIT_RADIUS_KM * np.sin(np.radians(gap_deg) / 2))
