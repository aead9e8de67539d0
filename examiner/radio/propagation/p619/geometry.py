"""The straight path (P.619-5, eq. 1 and Attachment A), on a sphere of the Recommendation's own radius."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.propagation.limits import finite, positive, within

EARTH_RADIUS_KM = 6371.0
GEOSTATIONARY_HEIGHT_KM = 35786.0


class StraightPath(NamedTuple):
    distance_km: Floats
    elevation_deg: Floats  # in free space
    azimuth_deg: Floats  # east of north; a vertical path has none, and is given 0


def free_space_loss_db(frequency_ghz: ArrayLike, distance_km: ArrayLike) -> Floats:
    """Eq. 1."""
    product = positive("frequency_ghz", frequency_ghz) * positive("distance_km", distance_km)
    return np.asarray(92.45 + 20 * np.log10(product))


def ground_distance_km(
    lon_deg: ArrayLike, lat_deg: ArrayLike, other_lon_deg: ArrayLike, other_lat_deg: ArrayLike
) -> Floats:
    chord_km = straight_path(lon_deg, lat_deg, other_lon_deg, 0, other_lat_deg, 0).distance_km
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord_km / (2 * EARTH_RADIUS_KM), 1)))


def straight_path(
    station_lon_deg: ArrayLike,
    station_lat_deg: ArrayLike,
    sat_lon_deg: ArrayLike,
    station_height_km: ArrayLike = 0.0,
    sat_lat_deg: ArrayLike = 0.0,
    sat_height_km: ArrayLike = GEOSTATIONARY_HEIGHT_KM,
) -> StraightPath:
    """Eqs. 18 to 24. Eqs. 23 and 24 print the arguments of atan2 in the opposite order to NumPy's."""
    apart = np.radians(finite("sat_lon_deg", sat_lon_deg) - finite("station_lon_deg", station_lon_deg))
    station_lat = np.radians(within("station_lat_deg", station_lat_deg, -90, 90))
    sat_lat = np.radians(within("sat_lat_deg", sat_lat_deg, -90, 90))
    sat_radius = EARTH_RADIUS_KM + finite("sat_height_km", sat_height_km)
    station_radius = EARTH_RADIUS_KM + finite("station_height_km", station_height_km)

    x1 = sat_radius * np.cos(sat_lat) * np.cos(apart)
    z1 = sat_radius * np.sin(sat_lat)
    south, east, up = np.broadcast_arrays(
        x1 * np.sin(station_lat) - z1 * np.cos(station_lat),
        sat_radius * np.cos(sat_lat) * np.sin(apart),
        z1 * np.sin(station_lat) + x1 * np.cos(station_lat) - station_radius,
    )
    ground = np.hypot(south, east)
    azimuth_deg = (180 - np.degrees(np.arctan2(east, south))) % 360
    return StraightPath(
        np.hypot(ground, up), np.degrees(np.arctan2(up, ground)), np.where(ground > 1e-9, azimuth_deg, 0.0)
    )
