"""Refraction by the fitted formulas: P.619-5, §2.4 and Attachment B. Both effects are nil above 10°."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from examiner.radio.arrays import Floats
from examiner.radio.propagation.limits import Range, finite, within

HIGHEST_REFRACTED_DEG = 10.0
ELEVATION = Range("refraction (P.619-5, Attachment B)", -1, 90, "° of free-space elevation")
HEIGHT = Range("refraction (P.619-5, Attachment B)", -0.5, 3, " km of station height")
SPREADING_HEIGHT = Range("beam spreading (P.619-5, eq. 10)", -0.5, 5, " km of station height")


def _inverse_bending(elevation_deg: Floats, height_km: Floats) -> tuple[Floats, Floats]:
    """The denominator of eq. 26 and its slope with elevation, which is the numerator in eq. 10a.

    The fit has poles a few degrees below the horizontal, so it is held at its value for -1°.
    """
    e, h = np.maximum(elevation_deg, ELEVATION.low), height_km
    constant = 1.728 + 0.1815 * h + 0.01727 * h**2
    linear = 0.5411 + 0.06272 * h + 0.008288 * h**2
    square = 0.03723 + 0.01380 * h
    return constant + linear * e + square * e**2, linear + 2 * square * e


def apparent_elevation_deg(free_space_elevation_deg: ArrayLike, height_km: ArrayLike = 0.0) -> Floats:
    """Eqs. 25 and 26."""
    elevation = within("free_space_elevation_deg", free_space_elevation_deg, -90, 90)
    height, refracted = finite("height_km", height_km), elevation <= HIGHEST_REFRACTED_DEG
    ELEVATION.warn(elevation)
    HEIGHT.warn(height, refracted)
    return np.where(refracted, elevation + 1 / _inverse_bending(elevation, height)[0], elevation)


def free_space_elevation_deg(apparent_elevation_deg: ArrayLike, height_km: ArrayLike = 0.0) -> Floats:
    """Eqs. 27 and 28: a fit of its own, not the exact inverse of eq. 25."""
    apparent = within("apparent_elevation_deg", apparent_elevation_deg, -90, 90)
    h, refracted = finite("height_km", height_km), apparent <= HIGHEST_REFRACTED_DEG
    e = np.maximum(apparent, ELEVATION.low)
    t1 = 1.314 + 0.6437 * e + 0.02869 * e**2
    t2 = 0.2305 + 0.09428 * e + 0.01096 * e**2
    elevation = np.where(refracted, apparent - 1 / (t1 + h * t2 + 0.008583 * h**2), apparent)
    ELEVATION.warn(elevation)
    HEIGHT.warn(h, refracted)
    return elevation


def beam_spreading_db(free_space_elevation_deg: ArrayLike, height_km: ArrayLike = 0.0) -> Floats:
    """Eq. 10, as a loss: -10 log B."""
    elevation = within("free_space_elevation_deg", free_space_elevation_deg, -90, 90)
    height, refracted = finite("height_km", height_km), elevation <= HIGHEST_REFRACTED_DEG
    ELEVATION.warn(elevation)
    SPREADING_HEIGHT.warn(height, refracted)
    inverse, slope = _inverse_bending(elevation, height)
    return np.where(refracted, -10 * np.log10(1 - slope / inverse**2), 0.0)


def effective_radius_factor(gradient_n_per_km: ArrayLike) -> Floats:
    """k (eq. 8). It is infinite at -157 N-units/km, where a ray follows the Earth's curve."""
    with np.errstate(divide="ignore"):
        return np.asarray(157 / (157 + finite("gradient_n_per_km", gradient_n_per_km)))


def refraction_class(k: ArrayLike) -> NDArray[np.str_]:
    """Eqs. 9a to 9d: "normal" (4/3 within 0.01), "sub-refraction", "super-refraction" or "ducting"."""
    factor = np.asarray(k, dtype=float)
    if np.any(np.isnan(factor) | (factor == 0)):
        raise ValueError("k is 0 or not a number; give the result of eq. 8.")
    return np.select(
        [(factor < 0) | np.isinf(factor), np.abs(factor - 4 / 3) < 0.01, factor < 4 / 3],
        ["ducting", "normal", "sub-refraction"],
        "super-refraction",
    )
