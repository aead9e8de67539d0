"""Filed contours as closed rings in the satellite's view."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Floats
from examiner.radio.view import LIMB_DEG, to_view

# Open contours are closed along a square so far out that no place on the Earth is nearest to it.
_FRAME_DEG = 4 * LIMB_DEG
_FRAME_CORNERS = {
    math.atan2(v, u): [u * _FRAME_DEG, v * _FRAME_DEG] for u, v in ((-1, -1), (1, -1), (1, 1), (-1, 1))
}
_ON_LIMB_DEG = LIMB_DEG * (1 - 2e-5)  # below 0.4° of elevation


class Line(NamedTuple):
    """A contour, or a boresight as a line of one point."""

    level_db: float
    east_deg: Floats
    lat_deg: Floats
    closed: bool


class Ring(NamedTuple):
    level_db: float
    points: Floats  # in the view; the last repeats the first
    assumed: bool = False  # a boresight that was not filed


def draw(lines: Sequence[Line], *, has_peak: bool = True) -> list[Ring]:
    """At least one of the lines is a contour. A cross-polar diagram does not reach the peak."""
    view = to_view(
        np.concatenate([line.east_deg for line in lines]), np.concatenate([line.lat_deg for line in lines])
    )
    on_limb = (np.hypot(*view.T) >= _ON_LIMB_DEG).tolist()
    by_level: dict[float, list[Floats]] = defaultdict(list)
    boresights, start = [], 0
    for line in lines:
        rows = slice(start, start + len(line.lat_deg))
        start, level_db = rows.stop, min(line.level_db, 0.0)
        if len(line.lat_deg) == 1:
            boresights.append(Ring(level_db, view[rows].repeat(2, axis=0)))
        else:
            by_level[level_db] += _closed(view[rows], on_limb[rows], line.closed)
    rings = [Ring(level_db, ring) for level_db, same in by_level.items() for ring in _merged(same)]
    rings = rings or [Ring(max(by_level), _around_limb())]
    return rings + boresights + (_missing_peaks(rings, boresights) if has_peak else [])


def _closed(points: Floats, on_limb: list[bool], closed: bool) -> list[Floats]:
    """Where a contour runs along the limb it only marks the end of the map, so it counts as open there."""
    if all(on_limb):
        goes_round = np.ptp(np.unwrap(np.arctan2(points[:, 1], points[:, 0]))) > 1.5 * np.pi
        return [_around_limb()] if goes_round else []
    first, last = points[0].tolist(), points[-1].tolist()
    # An open contour is closed if its ends are nearer to each other than to the limb.
    closed |= len(points) > 2 and math.dist(first, last) < 2 * LIMB_DEG - math.hypot(*first) - math.hypot(
        *last
    )
    if closed and first != last:
        points, on_limb = np.vstack([points, first]), [*on_limb, on_limb[0]]
    if not any(on_limb[1:-1]):
        return [points if closed else _framed(points)]
    marked = np.array(on_limb)
    along_limb = np.flatnonzero(marked[:-1] & marked[1:] & (points[:-1] != points[1:]).any(axis=1))
    if closed and not len(along_limb):
        return [points]
    pieces = np.split(points, along_limb + 1)
    if closed:
        pieces = [np.vstack([pieces[-1][:-1], pieces[0]]), *pieces[1:-1]]
    return [_framed(piece) for piece in pieces if len(piece) > 1 and np.hypot(*piece.T).min() < _ON_LIMB_DEG]


def _around_limb() -> Floats:
    """A contour that is the horizon itself, with enough points to leave none of the Earth outside it."""
    azimuth = np.linspace(0, 2 * np.pi, 181)
    azimuth[-1] = 0
    radius = LIMB_DEG / math.cos(math.pi / 180)
    return np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth)])


def _framed(points: Floats) -> Floats:
    """Closed away from the nadir and along the frame. No closure passes due west, so none cross."""
    ends = points[-1].tolist(), points[0].tolist()
    start, end = (math.atan2(v, u) for u, v in ends)
    corners = [
        corner for angle, corner in _FRAME_CORNERS.items() if min(start, end) < angle < max(start, end)
    ]
    out, back = ([x * _FRAME_DEG / max(abs(u), abs(v), 1e-12) for x in (u, v)] for u, v in ends)
    return np.concatenate([points, [out, *(corners if start < end else corners[::-1]), back, ends[1]]])


def _merged(rings: list[Floats]) -> list[Floats]:
    """The rings of one level, without repeats. Closed ones that overlap become the outline of their union."""
    if len(rings) < 2:
        return rings
    import shapely

    rings = list({ring.tobytes(): ring for ring in rings}.values())
    closed = [k for k, ring in enumerate(rings) if len(ring) > 3 and not is_open(ring)]
    shapes = np.array([shapely.Polygon(rings[k]) for k in closed], dtype=object)
    shapes = shapely.make_valid(shapes, method="structure")
    crossing = np.unique(shapely.STRtree(shapes).query(shapes, predicate="overlaps"))
    union = shapely.get_rings(shapely.get_parts(shapely.union_all(shapes[crossing])))
    replaced = {closed[k] for k in crossing}
    kept = [ring for k, ring in enumerate(rings) if k not in replaced]
    return kept + [shapely.get_coordinates(ring) for ring in union]


def is_open(ring: Floats) -> bool:
    return bool(np.abs(ring).max() > 2 * LIMB_DEG)


def _missing_peaks(rings: list[Ring], boresights: list[Ring]) -> list[Ring]:
    """A boresight at the middle of each highest contour that has none: the peak lies within one of them."""
    top_db = max(ring.level_db for ring in rings)
    highest = [ring.points for ring in rings if ring.level_db == top_db and len(ring.points) > 3]
    peaks = np.array([ring.points[0] for ring in boresights if ring.level_db >= top_db]).reshape(-1, 2)
    if top_db == 0 or not highest or (len(highest) == 1 and len(peaks)):
        return []
    import shapely

    earth = shapely.Point(0, 0).buffer(LIMB_DEG, quad_segs=45)
    shapes = [shapely.make_valid(shapely.Polygon(ring), method="structure") for ring in highest]
    while len(shapes) > 1:  # two by two, as one by one would take time with the square of their number
        shapes = [a ^ b for a, b in zip(shapes[::2], shapes[1::2], strict=False)] + shapes[len(shapes) & ~1 :]
    inside = shapes[0] & earth
    lower = np.vstack([np.empty((0, 2)), *(ring.points for ring in rings if ring.level_db < top_db)])
    lower = lower[np.hypot(*lower.T) < _ON_LIMB_DEG]
    if not any(map(is_open, highest)):
        wrong_side = False
    elif len(peaks):
        wrong_side = shapely.contains_xy(inside, *peaks.T).mean() < 0.5
    elif len(lower):
        wrong_side = shapely.contains_xy(inside, *lower.T).mean() > 0.5
    else:
        wrong_side = inside.area > earth.area / 2
    parts = shapely.get_parts(earth - inside if wrong_side else inside)
    return [
        Ring(0.0, shapely.get_coordinates(shapely.maximum_inscribed_circle(part))[[0, 0]], assumed=True)
        for part in parts
        if part.area > 0 and not shapely.intersects_xy(part, *peaks.T).any()
    ]
