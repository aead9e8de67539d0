"""The geometry of a pair of satellites, worked out once and shared by all their groups.

Interference always passes between an earth station and the satellite that it does not work with: the far
one. Going down that station is the wanted one; going up it is the interfering one. A path is one area (a beam
with a set of sites) against one beam of the far satellite, as the list of sites that see both satellites.
"""

import math
from typing import NamedTuple

import numpy as np

from examiner.examinations.gso.search.records import HUGE_DB, layout
from examiner.network.coverage import Coverage
from examiner.network.worst_site.workspace import SITE
from examiner.radio.arrays import Ints, Records, offsets
from examiner.radio.beams import BeamSet, beam_gain_dbi
from examiner.radio.bearings import (
    MOVED,
    angle_at_site_deg,
    elevation_node,
    move_together,
    place_at,
    range_km,
)
from examiner.radio.geometry import EARTH_RADIUS_KM, sine_of_elevation
from examiner.radio.jit import inner

# A loss_db here is 20 log of a distance in km. A node is sqrt(sin(elevation)), which indexes the excess loss.
OWN_SITE = layout(floats="x_km y_km z_km lon_deg lat_deg own_db own_loss_db own_node")
BEARING = layout(floats="angle_deg log_angle far_loss_db far_node", flags="visible")
# `slot` is the area's place among those of its network; weakest_site has the least own_db. The sites of a
# continuous area are its separate points, up to end_point, and then a sample that serves the wanted uplink.
SERVICE_AREA = layout(
    ints="first_site end_point end_site weakest_site slot first_bearing", flags="continuous"
)
# The extremes over the path's sites: of own_db - far_db, of far_db, of far_loss_db and of the angle.
# The two bounds are the first two again, with the excess loss allowed for.
PATH = layout(
    floats="least_ratio_db most_far_db least_loss_db low_deg log_low high_deg log_high "
    "bound_ratio_db bound_far_db",
    ints="first_site end_site stamp",
)
# The nominal position of the far satellite, and both positions for the angle, each moved by its tolerance.
SATELLITES = layout(floats=f"far_x far_y {MOVED}", ints="stamp")
_KEY_STEP = 1 << 32


class Geometry(NamedTuple):
    beams: BeamSet
    areas: Records
    own_sites: Records


class FoundSites(NamedTuple):
    """The sites that can be worst on the paths of continuous areas, in order of `path_key`."""

    keys: Ints
    first_site: Ints
    end_site: Ints
    sites: Records


NOTHING_FOUND = FoundSites(
    np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, SITE)
)


class PathWork(NamedTuple):
    """One thread's scratch space. The first index of each array is the direction."""

    satellites: Records
    bearings: Records  # of each site of the stations' network, toward the far satellite
    bearing_stamps: Ints  # by area: the `SATELLITES.stamp` that its bearings belong to
    sites: Records  # of the paths now open; not by direction
    found: FoundSites


def build_geometry(coverage: Coverage, beam_network: Ints) -> Geometry:
    sites = coverage.sites
    own_sites = np.zeros(len(sites), OWN_SITE)
    for name in ("x_km", "y_km", "z_km", "lon_deg", "lat_deg"):
        own_sites[name] = sites[name]
    own_sites["own_loss_db"] = 20 * np.log10(sites["own_distance_km"])
    own_sites["own_db"] = sites["own_gain_dbi"] - own_sites["own_loss_db"]
    own_sites["own_node"] = np.sqrt(np.clip(sine_of_elevation(sites["own_distance_km"]), 0, 1))

    network = beam_network[coverage.area_beam]
    first_area = offsets(network, int(beam_network.max(initial=-1)) + 1)[network]
    areas = np.zeros(len(network), SERVICE_AREA)
    areas["first_site"], areas["end_site"] = coverage.area_first_site[:-1], coverage.area_first_site[1:]
    area_of_site = np.repeat(np.arange(len(areas)), np.diff(coverage.area_first_site))
    least_db = np.full(len(areas), np.inf)
    np.minimum.at(least_db, area_of_site, own_sites["own_db"])
    weakest = np.flatnonzero(own_sites["own_db"] == least_db[area_of_site])[::-1]
    areas["weakest_site"][area_of_site[weakest]] = weakest
    areas["continuous"] = coverage.area_continuous
    separate = ~coverage.area_continuous[area_of_site] | (sites["point"] >= 0)
    areas["end_point"] = areas["first_site"] + np.bincount(area_of_site[separate], minlength=len(areas))
    areas["slot"] = np.arange(len(areas)) - first_area
    areas["first_bearing"] = areas["first_site"] - areas["first_site"][first_area]
    return Geometry(coverage.beams, areas, own_sites)


def new_path_work(geometry: Geometry, site_capacity: int, found: FoundSites) -> PathWork:
    areas = geometry.areas
    most_sites = (areas["first_bearing"] + areas["end_site"] - areas["first_site"]).max(initial=0)
    return PathWork(
        satellites=np.zeros(2, SATELLITES),
        bearings=np.empty((2, most_sites), BEARING),
        bearing_stamps=np.zeros((2, areas["slot"].max(initial=0) + 1), np.int64),
        sites=np.empty(site_capacity, SITE),
        found=found,
    )


def path_key(area: Ints, far_beam: Ints) -> Ints:
    return area * _KEY_STEP + far_beam


@inner
def place_satellites(satellites: Records, own: Records, far: Records) -> None:
    move_together(satellites, own.lon_deg, own.tolerance_deg, far.lon_deg, far.tolerance_deg)
    satellites.far_x, satellites.far_y = place_at(far.lon_deg)
    satellites.stamp += 1


@inner
def _take_bearing(bearing: Records, satellites: Records, site: Records, simplified: bool) -> None:
    toward_far = site.x_km * satellites.far_x + site.y_km * satellites.far_y
    bearing.visible = toward_far >= EARTH_RADIUS_KM**2
    if not bearing.visible:
        return
    distance_km = range_km(toward_far)
    bearing.far_loss_db, bearing.far_node = 20 * math.log10(distance_km), elevation_node(distance_km)
    bearing.angle_deg = angle_at_site_deg(satellites, site.x_km, site.y_km, site.z_km, simplified)
    bearing.log_angle = math.log10(max(bearing.angle_deg, 1e-12))


@inner
def _look_up(found: FoundSites, key: int) -> tuple[int, int]:
    low, high = 0, len(found.keys)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if found.keys[middle] < key else (low, middle)
    if low == len(found.keys) or found.keys[low] != key:
        raise LookupError("the sites of a continuous area were not sought")
    return found.first_site[low], found.end_site[low]


@inner
def build_path(
    geometry: Geometry,
    work: PathWork,
    path: Records,
    service_area: int,
    far_beam: int,
    direction: int,
    simplified: bool,
    used: int,
) -> int:
    """Append a path's sites to the `used` ones of `work.sites`. Returns the new count, or -1 if full."""
    area = geometry.areas[service_area]
    count, first_found, end_found = area.end_point - area.first_site, 0, 0
    if area.continuous:
        first_found, end_found = _look_up(work.found, service_area * _KEY_STEP + far_beam)
    if used + count + end_found - first_found > len(work.sites):
        return -1
    satellites = work.satellites[direction]
    if work.bearing_stamps[direction, area.slot] != satellites.stamp:
        work.bearing_stamps[direction, area.slot] = satellites.stamp
        for rank in range(count):
            bearing = work.bearings[direction, area.first_bearing + rank]
            _take_bearing(bearing, satellites, geometry.own_sites[area.first_site + rank], simplified)
    path.first_site = used
    for rank in range(count):
        bearing = work.bearings[direction, area.first_bearing + rank]
        if bearing.visible:
            own, site = geometry.own_sites[area.first_site + rank], work.sites[used]
            site.far_db = beam_gain_dbi(geometry.beams, far_beam, own.x_km, own.y_km, own.z_km)
            site.far_db -= bearing.far_loss_db
            site.own_db, site.own_loss_db, site.own_node = own.own_db, own.own_loss_db, own.own_node
            site.lon_deg, site.lat_deg = own.lon_deg, own.lat_deg
            site.angle_deg, site.log_angle = bearing.angle_deg, bearing.log_angle
            site.far_loss_db, site.far_node = bearing.far_loss_db, bearing.far_node
            used += 1
    for index in range(first_found, end_found):
        work.sites[used] = work.found.sites[index]
        used += 1
    path.end_site = used
    _find_extremes(path, work.sites)
    return used


@inner
def _find_extremes(path: Records, sites: Records) -> None:
    path.least_ratio_db = path.least_loss_db = path.low_deg = path.log_low = HUGE_DB
    path.most_far_db = path.high_deg = path.log_high = -HUGE_DB
    for index in range(path.first_site, path.end_site):
        site = sites[index]
        path.least_ratio_db = min(path.least_ratio_db, site.own_db - site.far_db)
        path.most_far_db = max(path.most_far_db, site.far_db)
        path.least_loss_db = min(path.least_loss_db, site.far_loss_db)
        path.low_deg, path.log_low = min(path.low_deg, site.angle_deg), min(path.log_low, site.log_angle)
        path.high_deg, path.log_high = max(path.high_deg, site.angle_deg), max(path.log_high, site.log_angle)
