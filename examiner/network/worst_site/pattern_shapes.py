"""Sorts a service area's station patterns by their shape over the angles at which the far satellite is seen.

Patterns that differ there only by a constant have the same worst sites, so one search serves them all.
"""

import math

from examiner.network.worst_site.quadtree import ROOT
from examiner.network.worst_site.trial_sites import take_bearing
from examiner.network.worst_site.workspace import PROFILE_ANGLES, Space
from examiner.radio.antennas.compiled import curve_gain_dbi
from examiner.radio.arrays import Ints, Records
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM
from examiner.radio.jit import inner, routine

_ALIKE_DB = 0.005
# The angle at a site that sees both satellites, over the geocentric one.
_LEAST_SHARE, _MOST_SHARE = 0.99, ORBIT_RADIUS_KM / (ORBIT_RADIUS_KM - EARTH_RADIUS_KM)


@inner
def _angles_deg(space: Space) -> tuple[float, float]:
    """A range that takes in the region's."""
    state, probes, lattices = space.state, space.probes, space.lattices
    low, high, across, up = math.inf, 0.0, 0.0, 0.0
    for node in range(9):
        probe = probes[lattices[ROOT, node]]
        take_bearing(state, probe)
        low, high = min(low, probe.angle_deg), max(high, probe.angle_deg)
    for line in range(3):
        bend_across = bend_up = 0.0
        for step, weight in enumerate((1.0, -2.0, 1.0)):
            bend_across += weight * probes[lattices[ROOT, 3 * line + step]].angle_deg
            bend_up += weight * probes[lattices[ROOT, line + 3 * step]].angle_deg
        across, up = max(across, abs(bend_across)), max(up, abs(bend_up))
    slack = (across + up) / 4
    return max(low - slack, _LEAST_SHARE * state.gap_deg), min(high + slack, _MOST_SHARE * state.gap_deg)


@routine
def sort_curves(pieces: Records, space: Space, first_pieces: Ints, first: int, end: int) -> None:
    """Fills `space.shapes` with one of each shape among `first_pieces[first:end]`."""
    state, shapes, numbers = space.state, space.shapes, space.numbers
    low, high = _angles_deg(space)
    for k in range(PROFILE_ANGLES):
        numbers[k] = low + (high - low) * k / (PROFILE_ANGLES - 1)
        numbers[PROFILE_ANGLES + k] = math.log10(max(numbers[k], 1e-12))
    state.shapes = 0
    for curve in range(first, end):
        if state.shapes == len(shapes):
            state.full = True
            return
        shape, piece = shapes[state.shapes], first_pieces[curve]
        shape.first_piece, shape.first_break, shape.last_break = piece, math.inf, -math.inf
        start_dbi = curve_gain_dbi(pieces, piece, numbers[0], numbers[PROFILE_ANGLES])
        for k in range(1, PROFILE_ANGLES):
            gain_dbi = curve_gain_dbi(pieces, piece, numbers[k], numbers[PROFILE_ANGLES + k])
            space.profiles[state.shapes, k] = gain_dbi - start_dbi
        while pieces[piece].until_deg <= high:
            if pieces[piece].until_deg > low:
                shape.first_break = min(shape.first_break, pieces[piece].log_until)
                shape.last_break = pieces[piece].log_until
            piece += 1
        state.shapes += _is_new(space, state.shapes)


@inner
def _is_new(space: Space, shape: int) -> bool:
    for known in range(shape):
        a, b = space.shapes[known], space.shapes[shape]
        alike = a.first_break == b.first_break and a.last_break == b.last_break
        for k in range(1, PROFILE_ANGLES):
            alike &= abs(space.profiles[known, k] - space.profiles[shape, k]) < _ALIKE_DB
        if alike:
            return False
    return True
