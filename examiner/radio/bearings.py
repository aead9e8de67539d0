"""Two geostationary satellites as one site sees them, for compiled loops. `geometry` has the array forms.

`satellites` is a record with the fields of `MOVED`: both positions after each has moved toward the other by
its tolerance, and the geocentric angle that is left between them.
"""

import math

from examiner.radio import geometry
from examiner.radio.arrays import Records
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM
from examiner.radio.jit import inner

MOVED = "own_moved_x own_moved_y far_moved_x far_moved_y gap_deg"


@inner
def place_at(lon_deg: float) -> tuple[float, float]:
    lon = math.radians(lon_deg)
    return ORBIT_RADIUS_KM * math.cos(lon), ORBIT_RADIUS_KM * math.sin(lon)


@inner
def move_together(
    satellites: Records, own_deg: float, own_tolerance_deg: float, far_deg: float, far_tolerance_deg: float
) -> None:
    apart_deg = (far_deg - own_deg + 180.0) % 360.0 - 180.0
    toward = 1.0 if apart_deg >= 0 else -1.0
    gap_deg = abs(apart_deg) - own_tolerance_deg - far_tolerance_deg
    satellites.gap_deg = gap_deg if gap_deg > 1e-9 else 0.0
    moved_deg = own_deg + toward * own_tolerance_deg
    satellites.own_moved_x, satellites.own_moved_y = place_at(moved_deg)
    satellites.far_moved_x, satellites.far_moved_y = place_at(moved_deg + toward * satellites.gap_deg)


@inner
def range_km(site_dot_satellite: float) -> float:
    return math.sqrt(ORBIT_RADIUS_KM**2 + EARTH_RADIUS_KM**2 - 2 * site_dot_satellite)


sine_of_elevation = inner(geometry.sine_of_elevation)


@inner
def elevation_node(distance_km: float) -> float:
    """√sin(elevation), which indexes tables of the excess loss."""
    return math.sqrt(min(max(sine_of_elevation(distance_km), 0.0), 1.0))


@inner
def angle_at_site_deg(satellites: Records, x: float, y: float, z: float, simplified: bool) -> float:
    """Eq. 15, from the cross and dot products of the two directions, which keeps small angles exact.

    The simplified geometry takes the geocentric angle.
    """
    if simplified:
        return float(satellites.gap_deg)
    ax, ay = satellites.own_moved_x - x, satellites.own_moved_y - y
    bx, by = satellites.far_moved_x - x, satellites.far_moved_y - y
    across = math.sqrt(z * z * ((ay - by) ** 2 + (ax - bx) ** 2) + (ax * by - ay * bx) ** 2)
    return math.degrees(math.atan2(across, ax * bx + ay * by + z * z))
