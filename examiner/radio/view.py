"""The Earth as one geostationary satellite sees it.

The view is the plane normal to the nadir, with u toward the east and v toward the north. Its unit is the
length that one degree takes at the nadir. `east_deg` is a longitude less that of the satellite.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Bools, Floats
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM, site_km

HORIZON_COSINE = EARTH_RADIUS_KM / ORBIT_RADIUS_KM
HORIZON_DEG = math.degrees(math.acos(HORIZON_COSINE))  # on the ground, from the sub-satellite point
LIMB_DEG = math.degrees(math.tan(math.asin(HORIZON_COSINE)))  # in the view, from the nadir


def is_in_view(east_deg: ArrayLike, lat_deg: ArrayLike) -> Bools:
    return np.asarray(np.cos(np.radians(east_deg)) * np.cos(np.radians(lat_deg)) >= HORIZON_COSINE)


def to_view(east_deg: ArrayLike, lat_deg: ArrayLike) -> Floats:
    """(u, v) along the last axis. A place beyond the horizon goes to the limb."""
    site = site_km(east_deg, lat_deg)
    across = site[..., 1:]
    view = np.degrees(across / (ORBIT_RADIUS_KM - site[..., :1]))
    hidden = site[..., 0] < EARTH_RADIUS_KM * HORIZON_COSINE
    if hidden.any():
        view[hidden] *= LIMB_DEG / np.maximum(np.linalg.norm(view[hidden], axis=-1, keepdims=True), 1e-12)
    return np.asarray(view)


def to_ground(view: Floats) -> tuple[Floats, Floats]:
    """`east_deg` and latitude. A direction that misses the Earth goes to the horizon."""
    radius = np.linalg.norm(view, axis=-1)
    off_nadir = np.arctan(np.radians(np.minimum(radius, LIMB_DEG)))
    central = np.arcsin(np.minimum(np.sin(off_nadir) / HORIZON_COSINE, 1.0)) - off_nadir
    east, north = np.moveaxis(view, -1, 0) * np.sin(central) / np.maximum(radius, 1e-300)
    return np.degrees(np.arctan2(east, np.cos(central))), np.degrees(np.arcsin(north))
