"""Refraction by tracing, for stations too high or satellites too low for the formulas of Attachment B.

The atmosphere is the exponential one of eq. 55. Where Attachment B applies, the two agree within 0.02°.
"""

from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Floats
from examiner.radio.propagation.p619.geometry import EARTH_RADIUS_KM

_SCALE_HEIGHT_KM = 7.348
_SEA_LEVEL_EXCESS = 4.28715e-5 * _SCALE_HEIGHT_KM  # n - 1
_DEPTH_KM = 8 * _SCALE_HEIGHT_KM  # of the air above the station that still bends a ray
_STEP_RAD = 1e-6
_RAYS_AT_ONCE = 8192


class Refraction(NamedTuple):
    apparent_elevation_deg: Floats
    beam_spreading_db: Floats


def traced(free_space_elevation_deg: Floats, height_km: Floats) -> Refraction:
    """For flat arrays. A satellite below the horizon keeps the bending of the ray that grazes the sea."""
    result = np.empty((2, len(height_km)))
    for start in range(0, len(height_km), _RAYS_AT_ONCE):
        piece = slice(start, start + _RAYS_AT_ONCE)
        result[:, piece] = _solved(free_space_elevation_deg[piece], height_km[piece])
    return Refraction(*result)


def _solved(free_space_elevation_deg: Floats, height_km: Floats) -> Refraction:
    wanted = np.radians(free_space_elevation_deg)
    grazing = -np.arccos(_invariant_km(np.minimum(height_km, 0)) / _invariant_km(height_km))
    _, first, alike = np.unique(height_km, return_index=True, return_inverse=True)
    bending = _bending_rad(grazing[first], height_km[first])[alike]
    apparent, stretch = wanted + bending, np.ones(len(wanted))
    seen = apparent >= grazing
    angle, height = apparent[seen], height_km[seen]
    for _ in range(5):  # Newton's method
        bent = _bending_rad(angle, height)
        stretch[seen] = 1 - (_bending_rad(angle + _STEP_RAD, height) - bent) / _STEP_RAD
        angle = np.maximum(angle - (angle - bent - wanted[seen]) / stretch[seen], grazing[seen])
    apparent[seen] = angle
    return Refraction(np.degrees(apparent), 10 * np.log10(stretch))


def _excess(height_km: Floats) -> Floats:
    return _SEA_LEVEL_EXCESS * np.exp(-height_km / _SCALE_HEIGHT_KM)


def _invariant_km(height_km: Floats) -> Floats:
    """n r, which times the cosine of the local elevation is constant along a ray (eq. 30)."""
    return (1 + _excess(height_km)) * (EARTH_RADIUS_KM + height_km)


def _bending_rad(apparent_rad: Floats, height_km: Floats) -> Floats:
    """The integral of -r n' / (n + r n') over the local elevation, smooth even where a ray is level."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    invariant_km = _invariant_km(height_km) * np.cos(apparent_rad)
    span = np.arccos(invariant_km / _invariant_km(height_km + _DEPTH_KM)) - apparent_rad
    target_km = invariant_km[:, None] / np.cos(apparent_rad[:, None] + span[:, None] * (nodes + 1) / 2)
    level_km = target_km - EARTH_RADIUS_KM
    for _ in range(4):  # Newton's method for the height at each local elevation
        excess, radius_km = _excess(level_km), EARTH_RADIUS_KM + level_km
        curving = radius_km * excess / _SCALE_HEIGHT_KM
        level_km = level_km - ((1 + excess) * radius_km - target_km) / (1 + excess - curving)
    return np.asarray(span / 2 * (curving / (1 + excess - curving) * weights).sum(axis=-1))
