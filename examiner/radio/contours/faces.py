"""How the rings of each diagram nest, worked out for all diagrams at once."""

import math
from collections.abc import Sequence

import numpy as np

from examiner.radio.arrays import Floats, Ints, Records, offsets
from examiner.radio.contours.gain import CHUNK, RING, Contours, encloses, to_segment_squared
from examiner.radio.contours.gaps import CROSSING, find_gaps, is_on_earth
from examiner.radio.contours.rings import Ring, is_open
from examiner.radio.jit import inner, kernel
from examiner.radio.view import LIMB_DEG

_VOTES = 9  # how many of a ring's points say which ring encloses it; digitised contours may touch or cross


def build_contours(diagrams: Sequence[Sequence[Ring]]) -> tuple[Contours, Ints]:
    """Also where each diagram's rings start, with one more entry than diagrams."""
    if not diagrams:
        nothing = Contours(np.zeros(0, RING), np.zeros(0, CHUNK), np.zeros((0, 2)), np.zeros(0, np.int64))
        return nothing, np.zeros(1, np.int64)
    drawn = [ring for diagram in diagrams for ring in diagram]
    diagram = np.repeat(np.arange(len(diagrams)), [len(rings) for rings in diagrams])
    points = np.concatenate([ring.points for ring in drawn])
    sizes = np.array([len(ring.points) for ring in drawn])
    starts = np.cumsum(sizes) - sizes
    chunks, first_chunk = _chunks(starts, sizes)
    real = np.zeros(len(drawn), RING)
    real["depth"] = np.sqrt([-ring.level_db for ring in drawn])
    real["first_chunk"], real["end_chunk"] = first_chunk[:-1], first_chunk[1:]
    real["is_point"], real["peak_assumed"] = sizes == 2, [ring.assumed for ring in drawn]
    for axis, name in enumerate("uv"):
        real[f"{name}_low"] = np.minimum.reduceat(points[:, axis], starts)
        real[f"{name}_high"] = np.maximum.reduceat(points[:, axis], starts)
    order = np.lexsort((-real["depth"], _areas(points, starts), diagram))
    rings = np.zeros(len(drawn) + len(diagrams), RING)
    rings[np.arange(len(drawn)) + diagram] = real[order]
    first_ring = offsets(diagram, len(diagrams)) + np.arange(len(diagrams) + 1)
    parent = np.full(len(rings), -1)
    _nest(Contours(rings, chunks, points, parent), first_ring, parent)
    members = _members(rings, parent)
    find_gaps(Contours(rings, chunks, points, members), first_ring, parent, np.zeros(len(rings), CROSSING))
    _mark_unpinned(rings, parent, members)
    for number, each in enumerate(diagrams):
        if _has_no_high_side(each):
            rings["may_rise"][first_ring[number] : first_ring[number + 1]] = True
    rings["may_rise"] &= ~rings["is_point"]
    return Contours(rings, chunks, points, members), first_ring


def _chunks(starts: Ints, sizes: Ints) -> tuple[Records, Ints]:
    """About √n runs of √n segments for each ring."""
    length = np.ceil(np.sqrt(0.7 * (sizes - 1))).astype(np.int64)
    counts = -(-(sizes - 1) // length)
    ring = np.repeat(np.arange(len(sizes)), counts)
    first_chunk = offsets(ring, len(sizes))
    chunks = np.zeros(len(ring), CHUNK)
    chunks["first"] = starts[ring] + (np.arange(len(ring)) - first_chunk[ring]) * length[ring]
    chunks["last"] = np.minimum(chunks["first"] + length[ring], (starts + sizes - 1)[ring])
    return chunks, first_chunk


def _areas(points: Floats, starts: Ints) -> Floats:
    swept = np.append(points[:-1, 0] * points[1:, 1] - points[:-1, 1] * points[1:, 0], 0.0)
    swept[starts - 1] = 0.0
    return np.abs(np.add.reduceat(swept, starts)) / 2


def _members(rings: Records, parent: Ints) -> Ints:
    """Lists the rings that bound each face, and marks the faces that are flat."""
    real = np.flatnonzero(parent >= 0)
    face, ring = np.concatenate([real, parent[real]]), np.concatenate([real, real])
    order = np.lexsort((ring, rings["depth"][ring], face))
    members, first = ring[order], offsets(face[order], len(rings))
    rings["first_member"], rings["end_member"] = first[:-1], first[1:]
    rings["flat"] = rings["depth"][members[first[:-1]]] == rings["depth"][members[first[1:] - 1]]
    return members


def _mark_unpinned(rings: Records, parent: Ints, members: Ints) -> None:
    """Marks the faces whose gain may leave the range of their rings.

    The gain passes through a contour's level. So a face falls below its lowest contour if the face across
    that is higher, and rises above its highest if the face across that is lower. Where the face across has
    both higher and lower rings, the inside of the contour counts as the higher side.
    """
    depth, flat, falls, rises = (rings[name] for name in ("depth", "flat", "may_fall", "may_rise"))
    top, bottom = depth[members[rings["first_member"]]], depth[members[rings["end_member"] - 1]]
    lines, points = np.flatnonzero((parent >= 0) & ~rings["is_point"]), np.flatnonzero(rings["is_point"])
    ring, face, across = np.tile(lines, 2), np.append(lines, parent[lines]), np.append(parent[lines], lines)
    lowest_contour, pinned = np.zeros(len(rings)), top == 0
    np.maximum.at(lowest_contour, face, depth[ring])
    is_open_below = flat | (lowest_contour < bottom)  # a boresight is a summit, and so no floor
    pinned[parent[points[depth[points] == top[parent[points]]]]] = True
    # Where no open contour bounds the outermost face, it is all the rest of the Earth, and so has no floor.
    outside = parent < 0
    reach_deg = np.abs([rings[side][lines] for side in ("u_low", "u_high", "v_low", "v_high")]).max(axis=0)
    outside[parent[lines[reach_deg > 2 * LIMB_DEG]]] = False
    falls |= outside
    marked = -1
    while marked < (marked := falls.sum() + rises.sum()):
        higher = (top[across] < depth[ring]) | (flat & (rises | pinned))[across]
        lower = (bottom[across] > depth[ring]) | (flat & falls | outside)[across]
        falls[face[(depth[ring] == lowest_contour[face]) & higher & (~lower | is_open_below[face])]] = True
        rises[face[(depth[ring] == top[face]) & lower & (~higher | flat[face] & (face == ring))]] = True
    rises &= ~pinned
    with_assumed_peak = parent[rings["peak_assumed"]]
    rises[with_assumed_peak] = rings["peak_assumed"][with_assumed_peak] = True


def _has_no_high_side(rings: Sequence[Ring]) -> bool:
    """Open contours of one level, with no boresight, do not tell on which side the peak lies."""
    filed = [ring for ring in rings if not ring.assumed]
    one_level = len(filed) < len(rings) and len({ring.level_db for ring in filed}) == 1
    return one_level and any(is_open(ring.points) for ring in filed)


@kernel
def _nest(contours: Contours, first_ring: Ints, parent: Ints) -> None:
    """Fills in the chunks, and the ring that most closely encloses each ring."""
    for k in range(len(contours.chunks)):
        _measure(contours.points, contours.chunks[k])
    for diagram in range(len(first_ring) - 1):
        first, outermost = first_ring[diagram], first_ring[diagram + 1] - 1
        for k in range(first, outermost):
            parent[k] = k + 1
            while parent[k] < outermost and not _surrounds(contours, parent[k], k):
                parent[k] += 1


@inner
def _measure(points: Floats, chunk: Records) -> None:
    chunk.v_low = chunk.v_high = points[chunk.first, 1]
    for a in range(chunk.first + 1, chunk.last + 1):
        u, v = points[a, 0], points[a, 1]
        chunk.sag = max(chunk.sag, math.sqrt(to_segment_squared(points, chunk.first, chunk.last, u, v)))
        chunk.v_low, chunk.v_high = min(chunk.v_low, v), max(chunk.v_high, v)


@inner
def _surrounds(contours: Contours, outer: int, enclosed: int) -> bool:
    ring, other = contours.rings[enclosed], contours.rings[outer]
    if other.u_low > ring.u_high or other.u_high < ring.u_low:
        return False
    first, last = contours.chunks[ring.first_chunk].first, contours.chunks[ring.end_chunk - 1].last
    votes = 0
    for a in range(first, last, max((last - first) // _VOTES, 1)):
        u, v = contours.points[a, 0], contours.points[a, 1]
        if is_on_earth(u, v):
            votes += 1 if encloses(contours, contours.rings[outer], u, v) else -1
    return votes > 0
