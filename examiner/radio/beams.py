"""The gain of satellite beams toward places on the Earth: flat, elliptical or given by contours."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.antennas.compiled import relative_cross_db, relative_gain_db
from examiner.radio.antennas.satellite import FLAT, HAS_CROSS_POLAR
from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.radio.contours.faces import build_contours
from examiner.radio.contours.gain import Contours, face_at, gain_in_face_db, to_contours
from examiner.radio.contours.rings import Ring
from examiner.radio.geometry import ORBIT_RADIUS_KM, satellite_km, site_km
from examiner.radio.jit import inner, kernel, routine

_VECTORS = ("axis", "major", "minor")  # unit vectors: along the beam, and along its ellipse's two axes
BEAM = np.dtype(
    [
        *((name, np.float64) for name in ("peak_dbi", "floor_dbi", "sat_x_km", "sat_y_km")),
        ("kind", np.int64),
        *((name, np.int32) for name in ("first_ring", "end_ring", "first_cross_ring", "end_cross_ring")),
        *((f"{vector}_{axis}", np.float64) for vector in _VECTORS for axis in "xyz"),
        *((name, np.float64) for name in ("major_deg", "minor_deg", "beamlet_deg", "sat_lon_deg")),
        ("lowest_db", np.float64),  # no gain is less, relative to the peak
    ],
    align=True,
)
_DEGREES = 180 / math.pi
ON_CONTOUR_DEG = 0.009  # in the view; 0.05° on the ground below the satellite, as coordinates are rounded


class BeamSet(NamedTuple):
    """A beam with rings takes its gain from `contours`; any other, from its `kind` of pattern."""

    records: Records
    contours: Contours


class Ellipses(NamedTuple):
    """An entry for each beam. Widths are full half-power widths; none is read where `kind` is FLAT."""

    kind: Ints
    aim_lon_deg: Floats
    aim_lat_deg: Floats
    major_deg: Floats
    minor_deg: Floats
    orientation_deg: Floats  # anticlockwise from east, as the satellite sees it with north up
    beamlet_deg: Floats


def build_beams(
    sat_lon_deg: Floats,
    peak_dbi: Floats,
    ellipses: Ellipses,
    diagrams: Sequence[Sequence[Ring]] = (),
    diagram: ArrayLike = -1,
    cross_diagram: ArrayLike = -1,
) -> BeamSet:
    """`diagram` and `cross_diagram` give each beam's position in `diagrams`, or -1."""
    records = np.zeros(len(peak_dbi), BEAM)
    satellite = satellite_km(sat_lon_deg)
    records["sat_lon_deg"], records["sat_x_km"], records["sat_y_km"] = sat_lon_deg, *satellite.T[:2]
    records["peak_dbi"], records["floor_dbi"] = peak_dbi, np.minimum(peak_dbi, 0.0)
    for name in ("kind", "major_deg", "minor_deg", "beamlet_deg"):
        records[name] = getattr(ellipses, name)
    axis = _unit(site_km(ellipses.aim_lon_deg, ellipses.aim_lat_deg) - satellite)
    east = _unit(np.cross(axis, (0.0, 0.0, 1.0)))
    north = np.cross(east, axis)
    turn = np.radians(ellipses.orientation_deg)[:, None]
    major, minor = east * np.cos(turn) + north * np.sin(turn), north * np.cos(turn) - east * np.sin(turn)
    for name, vector in zip(_VECTORS, (axis, major, minor), strict=True):
        records[f"{name}_x"], records[f"{name}_y"], records[f"{name}_z"] = vector.T
    contours, first_ring = build_contours(diagrams)
    for name, chosen in (("ring", np.asarray(diagram)), ("cross_ring", np.asarray(cross_diagram))):
        records[f"first_{name}"] = np.where(chosen < 0, 0, first_ring[chosen])
        records[f"end_{name}"] = first_ring[chosen + 1]
    deepest = np.append(np.maximum.reduceat(contours.rings["depth"], first_ring[:-1]), np.inf)
    records["lowest_db"] = np.maximum(-(deepest[np.asarray(diagram)] ** 2), records["floor_dbi"] - peak_dbi)
    records["lowest_db"][(records["kind"] == FLAT) & (records["end_ring"] == 0)] = 0.0
    return BeamSet(records, contours)


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


@inner
def off_axis(record: Records, x_km: float, y_km: float, z_km: float) -> tuple[float, float]:
    """r = φ/φ0, and φ0, the half-power width in the direction of the site."""
    x_km, y_km = x_km - record.sat_x_km, y_km - record.sat_y_km
    along = x_km * record.axis_x + y_km * record.axis_y + z_km * record.axis_z
    major = x_km * record.major_x + y_km * record.major_y + z_km * record.major_z
    minor = x_km * record.minor_x + y_km * record.minor_y + z_km * record.minor_z
    across = math.sqrt(major * major + minor * minor)
    if across == 0:
        return 0.0, record.major_deg
    phi0_deg = across / math.sqrt((major / record.major_deg) ** 2 + (minor / record.minor_deg) ** 2)
    return _DEGREES * math.atan(across / along) / phi0_deg, phi0_deg


@inner
def in_view(record: Records, x_km: float, y_km: float, z_km: float) -> tuple[float, float]:
    """As `view.to_view`, for a visible site."""
    toward_km = (x_km * record.sat_x_km + y_km * record.sat_y_km) * (1 / ORBIT_RADIUS_KM)
    east_km = (y_km * record.sat_x_km - x_km * record.sat_y_km) * (1 / ORBIT_RADIUS_KM)
    per_km = _DEGREES / (ORBIT_RADIUS_KM - toward_km)
    return east_km * per_km, z_km * per_km


@routine
def _drawn_gain_db(contours: Contours, record: Records, x_km: float, y_km: float, z_km: float) -> float:
    u, v = in_view(record, x_km, y_km, z_km)
    face = face_at(contours, record.first_ring, record.end_ring, u, v)
    return gain_in_face_db(contours, contours.rings[face], u, v)


@inner
def beam_gain_dbi(beams: BeamSet, beam: int, x_km: float, y_km: float, z_km: float) -> float:
    """The co-polar gain toward a site that sees the satellite; never below 0 dBi, unless the peak is."""
    record, gain_db = beams.records[beam], 0.0
    if record.end_ring:
        gain_db = _drawn_gain_db(beams.contours, record, x_km, y_km, z_km)
    elif record.kind != FLAT:
        r, phi0_deg = off_axis(record, x_km, y_km, z_km)
        gain_db = relative_gain_db(record.kind, r, phi0_deg, record.beamlet_deg)
    gain_dbi: float = max(record.peak_dbi + gain_db, record.floor_dbi)
    return gain_dbi


@kernel
def _gains_dbi(beams: BeamSet, beam: Ints, sites: Floats, gain_dbi: Floats) -> None:
    for k in range(len(beam)):
        gain_dbi[k] = beam_gain_dbi(beams, beam[k], sites[k, 0], sites[k, 1], sites[k, 2])


@kernel
def _cross_gains_dbi(beams: BeamSet, beam: Ints, sites: Floats, gain_dbi: Floats) -> None:
    for k in range(len(beam)):
        record, x_km, y_km, z_km = beams.records[beam[k]], sites[k, 0], sites[k, 1], sites[k, 2]
        co_dbi, cross_db = beam_gain_dbi(beams, beam[k], x_km, y_km, z_km), 0.0
        if record.end_cross_ring:
            u, v = in_view(record, x_km, y_km, z_km)
            face = face_at(beams.contours, record.first_cross_ring, record.end_cross_ring, u, v)
            cross_db = gain_in_face_db(beams.contours, beams.contours.rings[face], u, v)
        elif record.kind != FLAT and record.end_ring == 0:
            cross_db = relative_cross_db(record.kind, off_axis(record, x_km, y_km, z_km)[0], 0.0)
        gain_dbi[k] = min(max(record.peak_dbi + cross_db, record.floor_dbi), co_dbi)


@kernel
def _faces(beams: BeamSet, beam: Ints, sites: Floats, faces: Ints) -> None:
    for k in range(len(beam)):
        record = beams.records[beam[k]]
        u, v = in_view(record, sites[k, 0], sites[k, 1], sites[k, 2])
        index = face_at(beams.contours, record.first_ring, record.end_ring, u, v)
        face = beams.contours.rings[index]
        is_marked = face.may_fall or face.may_rise
        faces[k] = index if is_marked and to_contours(beams.contours, face, u, v) > ON_CONTOUR_DEG else -1


def _at_sites(
    fill: Callable[..., None], beams: BeamSet, beam: ArrayLike, site: Floats, dtype: type
) -> Records:
    shape = np.broadcast_shapes(np.shape(beam), site.shape[:-1])
    each = np.array(np.broadcast_to(beam, shape), dtype=np.int64, order="C").reshape(-1)
    sites = np.array(np.broadcast_to(site, (*shape, 3)), dtype=float, order="C").reshape(-1, 3)
    values: Records = np.empty(len(each), dtype)
    fill(beams, each, sites, values)
    return values.reshape(shape)


def co_polar_dbi(beams: BeamSet, beam: ArrayLike, site: Floats) -> Floats:
    """`beam_gain_dbi` for arrays. `site` is in km along its last axis; the rest broadcasts with `beam`."""
    return np.asarray(_at_sites(_gains_dbi, beams, beam, site, float))


def cross_polar_dbi(beams: BeamSet, beam: ArrayLike, site: Floats) -> Floats:
    """Never above the co-polar gain, and equal to it for a beam with no cross-polar curve or contours."""
    return np.asarray(_at_sites(_cross_gains_dbi, beams, beam, site, float))


def has_cross_polar(beams: BeamSet) -> Bools:
    """By beam: whether it has cross-polar contours or, with no contours, a pattern with such a curve."""
    records = beams.records
    by_pattern = (records["end_ring"] == 0) & HAS_CROSS_POLAR[records["kind"]]
    return np.asarray((records["end_cross_ring"] > 0) | by_pattern)


def unpinned_faces(beams: BeamSet, beam: ArrayLike, site: Floats) -> Ints:
    """For beams with contours: the face of each site, if the gain may fall or rise there, or else -1."""
    return np.asarray(_at_sites(_faces, beams, beam, site, np.int64))
