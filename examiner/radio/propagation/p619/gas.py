"""Attenuation by gases along a refracted ray, in either direction (P.619-5, §2.3 and Attachment C).

A ray that meets the ground, or that a duct turns back, has infinite attenuation, with a warning.
"""

import itertools
import warnings

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Bools, Floats
from examiner.radio.propagation import p676
from examiner.radio.propagation.limits import RangeWarning, finite, positive, within
from examiner.radio.propagation.p619.geometry import EARTH_RADIUS_KM
from examiner.radio.propagation.p619.layers import Layers, Legs, groups
from examiner.radio.propagation.p835 import GLOBAL, LOWEST_KM, TOP_KM, Atmosphere

NO_RAY = "a ray meets the ground or is turned back by a duct, so its attenuation is infinite"
_MOST_SETS_OF_LAYERS = 100  # beyond that, the compiled trace repays the time that it takes to load
_PATHS_AT_ONCE = 1 << 18


def upward_attenuation_db(
    frequency_ghz: ArrayLike,
    apparent_elevation_deg: ArrayLike,
    station_height_km: ArrayLike = 0.0,
    sat_height_km: ArrayLike = TOP_KM,
    water_vapour_g_m3: ArrayLike | None = None,
    atmosphere: Atmosphere = GLOBAL,
) -> Floats:
    """§C.5: eq. 39, or eq. 44 for a ray that first dips. The water vapour is the density at sea level."""
    p676.FREQUENCY.warn(frequency := positive("frequency_ghz", frequency_ghz))
    station_km = within("station_height_km", station_height_km, LOWEST_KM)
    positive("sat_height_km less station_height_km", np.subtract(sat_height_km, station_km))
    columns = np.broadcast_arrays(
        frequency,
        _vapour(water_vapour_g_m3, atmosphere),
        station_km,
        np.asarray(sat_height_km, dtype=float),
        within("apparent_elevation_deg", apparent_elevation_deg, -90, 90),
    )
    result = np.empty(columns[0].size)
    for start in range(0, len(result), _PATHS_AT_ONCE):
        piece = slice(start, start + _PATHS_AT_ONCE)
        result[piece] = _paths_db(Legs(*(column.flat[piece] for column in columns)), atmosphere)
    if np.isinf(result).any():
        warnings.warn(NO_RAY, RangeWarning, stacklevel=2)
    return result.reshape(columns[0].shape)


def downward_attenuation_db(
    frequency_ghz: ArrayLike,
    sat_elevation_deg: ArrayLike,
    sat_height_km: ArrayLike,
    station_height_km: ArrayLike = 0.0,
    water_vapour_g_m3: ArrayLike | None = None,
    atmosphere: Atmosphere = GLOBAL,
) -> Floats:
    """§C.4, eq. 33, for a ray that leaves the space station at a negative elevation.

    It is the upward ray reversed. A ray that passes above the station's height is refused.
    """
    station_km, sat_km = (
        finite("station_height_km", station_height_km),
        finite("sat_height_km", sat_height_km),
    )
    # Refuses a ray that does not arrive.
    arrival_elevation_deg(sat_elevation_deg, sat_km, station_km, water_vapour_g_m3, atmosphere)
    # Eq. 34 bends the ray by the index of each layer, so the lowest layer's sets the angle to start from.
    lowest_km = station_km + p676.lowest_layer_km(station_km, np.minimum(sat_km, TOP_KM)) / 2
    at_station_km = (EARTH_RADIUS_KM + station_km) * _index(lowest_km, water_vapour_g_m3, atmosphere)
    cosine = (
        _invariant_km(sat_km, water_vapour_g_m3, atmosphere)
        * np.cos(np.radians(sat_elevation_deg))
        / at_station_km
    )
    elevation_deg = np.degrees(np.arccos(np.minimum(cosine, 1)))
    return upward_attenuation_db(
        frequency_ghz, elevation_deg, station_km, sat_km, water_vapour_g_m3, atmosphere
    )


def arrival_elevation_deg(
    sat_elevation_deg: ArrayLike,
    sat_height_km: ArrayLike,
    station_height_km: ArrayLike = 0.0,
    water_vapour_g_m3: ArrayLike | None = None,
    atmosphere: Atmosphere = GLOBAL,
) -> Floats:
    """Eq. 35: the elevation at the earth station of a ray from the space station."""
    leaving = within("sat_elevation_deg", sat_elevation_deg, -90, 0)
    ratio = _invariant_km(sat_height_km, water_vapour_g_m3, atmosphere) / _invariant_km(
        station_height_km, water_vapour_g_m3, atmosphere
    )
    leaving, ratio = np.broadcast_arrays(leaving, ratio)
    cosine = ratio * np.cos(np.radians(leaving))
    misses = cosine > 1 + 1e-12
    if misses.any():
        raise ValueError(
            f"sat_elevation_deg is {leaving[misses].flat[0]:g}, and the ray passes above the station; "
            f"give {-np.degrees(np.arccos(1 / ratio[misses].flat[0])):.3f} or less."
        )
    return np.asarray(np.degrees(np.arccos(np.minimum(cosine, 1))))


def sat_elevation_deg(
    apparent_elevation_deg: ArrayLike,
    sat_height_km: ArrayLike,
    station_height_km: ArrayLike = 0.0,
    water_vapour_g_m3: ArrayLike | None = None,
    atmosphere: Atmosphere = GLOBAL,
) -> Floats:
    """Eq. 41: the elevation, negative, at which the space station sees a ray from the earth station."""
    ratio = _invariant_km(station_height_km, water_vapour_g_m3, atmosphere) / _invariant_km(
        sat_height_km, water_vapour_g_m3, atmosphere
    )
    cosine = ratio * np.cos(np.radians(within("apparent_elevation_deg", apparent_elevation_deg, -90, 90)))
    return np.asarray(-np.degrees(np.arccos(within("the cosine in eq. 41", cosine, 0, 1))))


def is_in_beam(ray_deg: ArrayLike, boresight_deg: ArrayLike, beamwidth_deg: ArrayLike) -> Bools:
    """Eqs. 36 and 42: whether a ray's elevation is within the half-power beam of the receiving antenna."""
    apart_deg = np.abs(finite("ray_deg", ray_deg) - finite("boresight_deg", boresight_deg))
    return np.asarray(apart_deg <= positive("beamwidth_deg", beamwidth_deg) / 2)


def is_ducted(
    apparent_elevation_deg: ArrayLike, station_height_km: ArrayLike = 0.0, atmosphere: Atmosphere = GLOBAL
) -> Bools:
    """Eqs. 37 and 43: whether some layer above the station turns the ray back."""
    elevation, height = np.broadcast_arrays(
        within("apparent_elevation_deg", apparent_elevation_deg, -90, 90),
        within("station_height_km", station_height_km, LOWEST_KM, 99),
    )
    least_deg = np.empty(height.size)
    for rows in groups(height.ravel()):
        least_deg[rows] = Layers.between(height.flat[rows[0]], TOP_KM, atmosphere).escape_elevation_deg()
    return np.asarray(np.abs(elevation) < least_deg.reshape(height.shape))


def horizon_elevation_deg(
    station_height_km: ArrayLike, water_vapour_g_m3: ArrayLike | None = None, atmosphere: Atmosphere = GLOBAL
) -> Floats:
    """The apparent elevation of the ray that grazes sea level."""
    ground_km = _invariant_km(np.minimum(station_height_km, 0), water_vapour_g_m3, atmosphere)
    cosine = ground_km / _invariant_km(station_height_km, water_vapour_g_m3, atmosphere)
    return np.asarray(-np.degrees(np.arccos(np.minimum(cosine, 1))))


def lowest_height_km(
    apparent_elevation_deg: ArrayLike,
    station_height_km: ArrayLike,
    water_vapour_g_m3: ArrayLike | None = None,
    atmosphere: Atmosphere = GLOBAL,
) -> Floats:
    """Hmin (eq. 45): where a ray that dips is level, or -inf if it first meets the ground.

    Bisection takes the place of eq. 46, which needs a slope that the joints of a profile do not have.
    """
    elevation, station_km, vapour = np.broadcast_arrays(
        within("apparent_elevation_deg", apparent_elevation_deg, -90, 90),
        within("station_height_km", station_height_km, LOWEST_KM),
        _vapour(water_vapour_g_m3, atmosphere),
    )
    result = np.where(elevation >= 0, station_km, -np.inf)
    dips = (elevation < 0) & (elevation >= horizon_elevation_deg(station_km, vapour, atmosphere))
    high, vapour = station_km[dips], vapour[dips]
    wanted_km, low = (
        _invariant_km(high, vapour, atmosphere) * np.cos(np.radians(elevation[dips])),
        np.zeros(len(high)),
    )
    for _ in range(42 if dips.any() else 0):
        middle = (low + high) / 2
        above = _invariant_km(middle, vapour, atmosphere) > wanted_km
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    result[dips] = low
    return result


def _vapour(water_vapour_g_m3: ArrayLike | None, atmosphere: Atmosphere) -> Floats:
    given = atmosphere.water_vapour_g_m3 if water_vapour_g_m3 is None else water_vapour_g_m3
    return within("water_vapour_g_m3", given, 0)


def _index(height_km: ArrayLike, water_vapour_g_m3: ArrayLike | None, atmosphere: Atmosphere) -> Floats:
    height = within("the height in km", height_km, LOWEST_KM)
    air = atmosphere.at(np.minimum(height, TOP_KM), _vapour(water_vapour_g_m3, atmosphere))
    return np.where(height > TOP_KM, 1.0, air.refractive_index)


def _invariant_km(
    height_km: ArrayLike, water_vapour_g_m3: ArrayLike | None, atmosphere: Atmosphere
) -> Floats:
    """n r, which times the cosine of the local elevation is constant along a ray (eq. 30)."""
    return np.asarray(np.add(EARTH_RADIUS_KM, height_km) * _index(height_km, water_vapour_g_m3, atmosphere))


def _paths_db(paths: Legs, atmosphere: Atmosphere) -> Floats:
    """A ray that dips is two level rays from its lowest point: one to each station (eq. 44)."""
    dips = np.flatnonzero(paths.elevation_deg < 0)
    lowest_km = paths.low_km.copy()
    lowest_km[dips] = lowest_height_km(
        paths.elevation_deg[dips], paths.low_km[dips], paths.water_vapour_g_m3[dips], atmosphere
    )
    path = np.concatenate([np.arange(len(lowest_km)), dips])
    legs = paths.take(path)._replace(
        low_km=lowest_km[path],
        high_km=np.minimum(np.concatenate([paths.high_km, paths.low_km[dips]]), TOP_KM),
        elevation_deg=np.maximum(paths.elevation_deg[path], 0),
    )
    in_air = np.isfinite(legs.low_km) & (legs.high_km > legs.low_km + 1e-9)
    total_db = np.bincount(path[in_air], _legs_db(legs.take(in_air), atmosphere), len(lowest_km))
    return np.where(np.isfinite(lowest_km) & ~np.isnan(total_db), total_db, np.inf)


def _legs_db(legs: Legs, atmosphere: Atmosphere) -> Floats:
    """NaN where a duct turns the ray back."""
    sets = list(itertools.islice(groups(*legs[:4]), _MOST_SETS_OF_LAYERS + 1))
    if len(sets) > _MOST_SETS_OF_LAYERS:
        from examiner.radio.propagation.p619.bulk import attenuation_db

        return attenuation_db(legs, atmosphere)
    result = np.empty(len(legs.low_km))
    for rows in sets:
        frequency_ghz, vapour_g_m3, low_km, high_km = (column[rows[0]] for column in legs[:4])
        layers = Layers.between(low_km, high_km, atmosphere.with_water_vapour(vapour_g_m3))
        result[rows] = layers.attenuation_db(
            p676.absorption_db_km(frequency_ghz, layers.air), legs.elevation_deg[rows]
        )
    return result
