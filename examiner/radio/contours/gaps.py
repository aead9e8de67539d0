"""How far each contour is from the nearest higher and lower one, which tells the search how steep it is."""

import math

import numpy as np

from examiner.radio.arrays import Ints, Records
from examiner.radio.contours.gain import LEAST_GAP_DEG, Contours, to_box, to_ring
from examiner.radio.jit import greater, inner, kernel
from examiner.radio.view import LIMB_DEG

# A face, the ring that is crossed to enter it, and at least how far off that is.
CROSSING = np.dtype([("face", np.int64), ("ring", np.int64), ("distance", np.float64)])


@inner
def is_on_earth(u: float, v: float) -> bool:
    """As opposed to the frame that closes open contours."""
    return u * u + v * v < 4 * LIMB_DEG**2


@kernel
def find_gaps(contours: Contours, first_ring: Ints, parent: Ints, queue: Records) -> None:
    """Fills in those of the rings and their chunks. `queue` is room for a CROSSING into each face."""
    for diagram in range(len(first_ring) - 1):
        first, outermost = first_ring[diagram], first_ring[diagram + 1] - 1
        top, bottom = math.inf, 0.0
        for k in range(first, outermost):
            top, bottom = min(top, contours.rings[k].depth), max(bottom, contours.rings[k].depth)
        for k in range(first, outermost):
            ring = contours.rings[k]
            ring.gap_up = ring.gap_down = math.inf
            for index in range(ring.first_chunk, ring.end_chunk):
                chunk = contours.chunks[index]
                chunk.gap_up = chunk.gap_down = math.inf
                for a in range(chunk.first, chunk.last + 1, max((chunk.last - chunk.first) // 2, 1)):
                    _look_around(contours, parent, queue, k, chunk, a, ring.depth > top, ring.depth < bottom)
                ring.gap_up = min(ring.gap_up, chunk.gap_up)
                ring.gap_down = min(ring.gap_down, chunk.gap_down)
                ring.slope_up = max(ring.slope_up, chunk.slope_up)
                ring.slope_down = max(ring.slope_down, chunk.slope_down)


@inner
def _look_around(
    contours: Contours,
    parent: Ints,
    queue: Records,
    ring: int,
    chunk: Records,
    point: int,
    has_higher: bool,
    has_lower: bool,
) -> None:
    """From a point of a ring, face by face: what lies beyond another ring is no nearer than that ring."""
    u, v, depth = contours.points[point, 0], contours.points[point, 1], contours.rings[ring].depth
    for side in range(2):
        queue[side].face, queue[side].ring, queue[side].distance = parent[ring] if side else ring, ring, 0.0
    done, count = 0, 2 if is_on_earth(u, v) else 0
    while done < count:
        entered, face = queue[done], contours.rings[queue[done].face]
        done += 1
        if entered.distance > greater(chunk.gap_up if has_higher else 0, chunk.gap_down if has_lower else 0):
            continue
        for member in range(face.first_member, face.end_member):
            other = contours.members[member]
            if other != entered.ring:
                beyond = queue[count]
                beyond.face, beyond.ring = parent[other] if other == entered.face else other, other
                beyond.distance = _note_neighbour(contours, chunk, depth, contours.rings[other], u, v)
                count += 1


@inner
def _note_neighbour(
    contours: Contours, chunk: Records, depth: float, other: Records, u: float, v: float
) -> float:
    """Returns at least how far off the other ring is."""
    rise_db, distance = depth**2 - other.depth**2, to_box(other, u, v)
    known = chunk.gap_up if rise_db > 0 else chunk.gap_down
    if distance > 0 and (rise_db == 0 or distance >= known):
        return distance
    gap = max(to_ring(contours, other, u, v)[0], LEAST_GAP_DEG)
    if gap < known and rise_db > 0:
        chunk.gap_up, chunk.slope_up = gap, rise_db / gap
    elif gap < known and rise_db < 0:
        chunk.gap_down, chunk.slope_down = gap, -rise_db / gap
    return gap
