"""The gain at one place in the view.

The rings cut the view into faces. Within a face the gain goes from the level of one bounding ring to that of
the next, in proportion to the distances from them. What is interpolated is the depth, √(−gain in dB), which
is exact for a Gaussian beam. A face with one level all round is flat.
"""

import math
from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Floats, Ints, Records
from examiner.radio.jit import greater, inner, lesser, routine

_BOX = [(name, np.float64) for name in ("u_low", "u_high", "v_low", "v_high")]
# The distance to the nearest higher ring and to the nearest lower one, and the dB per degree toward each.
_NEIGHBOURS = [(name, np.float32) for name in ("gap_up", "gap_down", "slope_up", "slope_down")]
LEAST_GAP_DEG = 0.01
_WINDING_SHARE = 0.25
_MANY_RINGS = 8  # of one level in one face
_FAR_OFF_DEG = 2.0  # in a flat face, the distance to a ring's box will do beyond this
# A ring, and the face just inside it.
RING = np.dtype(
    [
        *_BOX,
        ("depth", np.float64),
        *_NEIGHBOURS,
        ("first_chunk", np.int32),
        ("end_chunk", np.int32),
        ("first_member", np.int32),
        ("end_member", np.int32),
        ("flat", np.bool_),
        ("may_fall", np.bool_),  # the true gain in the face may be any lower than its lowest ring's
        ("may_rise", np.bool_),  # it may be higher than its highest filed ring's, up to the next level
        ("peak_assumed", np.bool_),  # the face holds a boresight that was not filed
        ("is_point", np.bool_),  # the ring is a boresight
    ],
    align=True,
)
# A run of a ring's points, none farther than `sag` from the chord between the first and the last.
CHUNK = np.dtype(
    [
        *((name, np.float64) for name in ("sag", "v_low", "v_high")),
        *_NEIGHBOURS,
        ("first", np.int32),
        ("last", np.int32),
    ],
    align=True,
)


class Contours(NamedTuple):
    """Each diagram's rings, the smallest first. Its last has no points, and stands for the outermost face."""

    rings: Records
    chunks: Records
    points: Floats
    members: Ints  # the rings that bound each face, by level


@inner
def to_segment_squared(points: Floats, a: int, b: int, u: float, v: float) -> float:
    along_u, along_v = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
    off_u, off_v = u - points[a, 0], v - points[a, 1]
    share = (off_u * along_u + off_v * along_v) / (along_u * along_u + along_v * along_v + 1e-300)
    share = lesser(greater(share, 0.0), 1.0)
    squared: float = (off_u - share * along_u) ** 2 + (off_v - share * along_v) ** 2
    return squared


@inner
def _to_chunk(points: Floats, chunk: Records, u: float, v: float) -> float:
    least = math.inf
    for a in range(chunk.first, chunk.last):
        least = lesser(least, to_segment_squared(points, a, a + 1, u, v))
    return math.sqrt(least)


@inner
def to_box(ring: Records, u: float, v: float) -> float:
    off_u = greater(greater(ring.u_low - u, u - ring.u_high), 0.0)
    off_v = greater(greater(ring.v_low - v, v - ring.v_high), 0.0)
    return math.sqrt(off_u * off_u + off_v * off_v)


@routine
def to_ring(contours: Contours, ring: Records, u: float, v: float) -> tuple[float, int]:
    """The distance, and the nearest chunk."""
    chunks, points = contours.chunks, contours.points
    likely, least = ring.first_chunk, math.inf
    for k in range(ring.first_chunk, ring.end_chunk):
        middle = (chunks[k].first + chunks[k].last) >> 1
        squared = (points[middle, 0] - u) ** 2 + (points[middle, 1] - v) ** 2
        if squared < least:
            likely, least = k, squared
    distance, closest = _to_chunk(points, chunks[likely], u, v), likely
    for k in range(ring.first_chunk, ring.end_chunk):
        chunk = chunks[k]
        if k != likely and to_segment_squared(points, chunk.first, chunk.last, u, v) < (
            (distance + chunk.sag) ** 2
        ):
            other = _to_chunk(points, chunk, u, v)
            if other < distance:
                distance, closest = other, k
    return distance, closest


@inner
def encloses(contours: Contours, ring: Records, u: float, v: float) -> bool:
    if not (ring.u_low < u < ring.u_high and ring.v_low < v < ring.v_high):
        return False
    points, inside = contours.points, False
    for k in range(ring.first_chunk, ring.end_chunk):
        chunk = contours.chunks[k]
        if chunk.v_low <= v < chunk.v_high:
            for a in range(chunk.first, chunk.last):
                if (points[a, 1] > v) != (points[a + 1, 1] > v):
                    share = (v - points[a, 1]) / (points[a + 1, 1] - points[a, 1])
                    inside ^= u < points[a, 0] + share * (points[a + 1, 0] - points[a, 0])
    return inside


@routine
def face_at(contours: Contours, first_ring: int, end_ring: int, u: float, v: float) -> int:
    for k in range(first_ring, end_ring - 1):
        if encloses(contours, contours.rings[k], u, v):
            return k
    return end_ring - 1


@inner
def to_contours(contours: Contours, face: Records, u: float, v: float) -> float:
    """The distance to the nearest contour that bounds a face."""
    least = math.inf
    for member in range(face.first_member, face.end_member):
        ring = contours.rings[contours.members[member]]
        if not ring.is_point and to_box(ring, u, v) < least:
            least = lesser(least, to_ring(contours, ring, u, v)[0])
    return least


@inner
def gain_in_face_db(contours: Contours, face: Records, u: float, v: float) -> float:
    """Relative to the peak."""
    if face.flat:
        depth: float = contours.rings[contours.members[face.first_member]].depth
        return -depth * depth
    return survey_face(contours, face, u, v, True)[0]


@inner
def _within_deg(contours: Contours, first_member: int, end_member: int, u: float, v: float) -> float:
    """A distance within which lies a ring of the first member's level; infinite if they are few."""
    rings, members, least = contours.rings, contours.members, math.inf
    depth, many = rings[members[first_member]].depth, first_member + _MANY_RINGS
    if many >= end_member or rings[members[many]].depth != depth:
        return least
    for member in range(first_member, end_member):
        ring = rings[members[member]]
        if ring.depth != depth:
            break
        off_u, off_v = greater(u - ring.u_low, ring.u_high - u), greater(v - ring.v_low, ring.v_high - v)
        least = lesser(least, off_u * off_u + off_v * off_v)
    return math.sqrt(least) + LEAST_GAP_DEG


@routine
def survey_face(
    contours: Contours, face: Records, u: float, v: float, upward: bool
) -> tuple[float, float, float, float, float, float]:
    """The gain relative to the peak, and how it may rise (or fall) unforeseen nearby; see `radio.lobes`."""
    weighted, weights, width, nearest = 0.0, 0.0, 0.0, math.inf
    clear, reach, slope = math.inf, math.inf, 0.0
    depth = top_depth = contours.rings[contours.members[face.first_member]].depth
    for member in range(face.first_member, face.end_member):
        ring = contours.rings[contours.members[member]]
        if nearest == math.inf:
            nearest = _within_deg(contours, member, face.end_member, u, v)
        depth, distance = ring.depth, to_box(ring, u, v)
        gap, steepness = (ring.gap_up, ring.slope_up) if upward else (ring.gap_down, ring.slope_down)
        if distance < nearest and not (face.flat and distance > _FAR_OFF_DEG):
            distance, closest = to_ring(contours, ring, u, v)
            chunk = contours.chunks[closest]
            gap, steepness = (chunk.gap_up, chunk.slope_up) if upward else (chunk.gap_down, chunk.slope_down)
        nearest, reach = lesser(nearest, distance), lesser(reach, distance + gap)
        if steepness > 0:
            clear, slope = lesser(clear, distance), greater(slope, steepness)
        if member + 1 == face.end_member or contours.rings[contours.members[member + 1]].depth != depth:
            weight = 1 / greater(nearest, 1e-15)
            weighted, weights, width = weighted + weight * depth, weights + weight, width + nearest
            nearest = math.inf
    if face.flat:
        return -depth * depth, clear, slope, reach, 0.0, width
    width = greater(width, LEAST_GAP_DEG)
    slope_here = (depth * depth - top_depth * top_depth) / width
    steeper = greater(slope - 2 * slope_here, 0.0)
    # The interpolation's own parabola, or the mark of a winding contour.
    bend = greater(((depth - top_depth) / width) ** 2, _WINDING_SHARE * slope_here / width)
    return -((weighted / weights) ** 2), clear, steeper, reach, bend, 0.0
