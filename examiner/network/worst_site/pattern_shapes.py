"""Sorts a service area's station patterns by their shape over the angles at which the far satellite is seen.

Patterns that differ there only by a constant have the same worst sites, so one search serves them all.
"""

import math

from examiner.network.worst_site.quadtree import ROOT
from examiner.network.worst_site.trial_sites import take_bearing
from examiner.network.worst_site.workspace import PROFILE_ANGLES, Space
from examiner.radio.antennas.compiled import curve_gain_dbi
from examiner.radio.arrays import Records
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM
from examiner.radio.jit import inner

_ALIKE_DB = 0.005
# The angle at a site that sees both satellites, over the geocentric one.
_LEAST_SHARE, _MOST_SHARE = 0.99, ORBIT_RADIUS_KM / (ORBIT_RADIUS_KM - EARTH_RADIUS_KM)


@inner
def start_batch(space: Space) -> None:
    """Forgets the shapes and their answers, and sets a range of angles that takes in the region's."""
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
    state.low_deg = low = max(low - slack, _LEAST_SHARE * state.gap_deg)
    state.high_deg = high = min(high + slack, _MOST_SHARE * state.gap_deg)
    for k in range(PROFILE_ANGLES):
        angle_deg = space.profile_angles[k, 0] = low + (high - low) * k / (PROFILE_ANGLES - 1)
        space.profile_angles[k, 1] = math.log10(max(angle_deg, 1e-12))
    state.shapes = state.answers = 0
    state.batch_stamp += 1


@inner
def sort_curves(pieces: Records, space: Space, curves: Records) -> None:
    """Fills `space.job_shapes` with each shape that is among a job's `CURVE`s."""
    state = space.state
    state.job_shapes = 0
    for k in range(len(curves)):
        curve = curves[k]
        if curve.batch_stamp != state.batch_stamp:
            if state.shapes == len(space.shapes):
                state.full = True
                return
            curve.batch_stamp, curve.shape = state.batch_stamp, _shape_of(pieces, space, curve.first_piece)
        if space.shapes[curve.shape].found_stamp != state.found_stamp:
            space.shapes[curve.shape].found_stamp = state.found_stamp
            space.job_shapes[state.job_shapes] = curve.shape
            state.job_shapes += 1


@inner
def _shape_of(pieces: Records, space: Space, piece: int) -> int:
    """A row of `space.shapes`, which is added if none is alike."""
    state, angles = space.state, space.profile_angles
    new: int = state.shapes
    shape = space.shapes[new]
    shape.first_piece, shape.first_break, shape.last_break, shape.found_stamp = piece, math.inf, -math.inf, 0
    start_dbi = curve_gain_dbi(pieces, piece, angles[0, 0], angles[0, 1])
    for k in range(1, PROFILE_ANGLES):
        space.profiles[new, k] = curve_gain_dbi(pieces, piece, angles[k, 0], angles[k, 1]) - start_dbi
    while pieces[piece].until_deg <= state.high_deg:
        if pieces[piece].until_deg > state.low_deg:
            shape.first_break = min(shape.first_break, pieces[piece].log_until)
            shape.last_break = pieces[piece].log_until
        piece += 1
    for known in range(new):
        other = space.shapes[known]
        alike = other.first_break == shape.first_break and other.last_break == shape.last_break
        for k in range(1, PROFILE_ANGLES):
            alike &= abs(space.profiles[known, k] - space.profiles[new, k]) < _ALIKE_DB
        if alike:
            return known
    state.shapes += 1
    return new
