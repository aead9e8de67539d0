"""Bounds over the part of a region within one cell: interpolation at its marks, plus the allowances."""

from examiner.network.worst_site.allowances import (
    Corners,
    bend_allowances,
    least_carrier_db,
    station_peak_dbi,
    unseen_gain_db,
)
from examiner.network.worst_site.candidates import NOTHING_DB
from examiner.network.worst_site.trial_sites import FAR, OWN
from examiner.network.worst_site.workspace import Space
from examiner.radio.arrays import Records
from examiner.radio.jit import greater, inner, lesser, routine
from examiner.radio.lobes import MAIN_LOBE

# The value at the south-west corner, the rise to the east, the rise to the north, and the twist.
Bilinear = tuple[float, float, float, float]


@routine
def assess(beams: Records, pieces: Records, space: Space, parent: int, quarter: int) -> None:
    """Sets the `BOUNDS` of a quarter of the cell whose bends have been measured."""
    index = space.cells[parent].first_child + quarter
    cell, entry = space.cells[index], space.bounds[index]
    aim, lattice, probes = space.aim, space.lattices[parent], space.probes
    k = 3 * (quarter >> 1) + (quarter & 1)
    corners: Corners = lattice[k], lattice[k + 1], lattice[k + 3], lattice[k + 4]
    sw, se, nw, ne = probes[corners[0]], probes[corners[1]], probes[corners[2]], probes[corners[3]]
    own = beams[space.state.own_beam]
    level_slack_db, ratio_slack_db, log_slack = bend_allowances(own, space, parent, quarter)
    level = _bilinear(sw.level_db, se.level_db, nw.level_db, ne.level_db)
    if space.bends.uneven:  # the station's gain may jump, so take its peak throughout
        station = _bilinear(sw.station_db, se.station_db, nw.station_db, ne.station_db)
        lift_db = station_peak_dbi(pieces, space, corners, log_slack) - station[0]
        level = level[0] + lift_db, level[1] - station[1], level[2] - station[2], level[3] - station[3]
    carrier = _bilinear(sw.carrier_db, se.carrier_db, nw.carrier_db, ne.carrier_db)
    if aim.trades:
        _interpolate(space.marks, cell, entry, level, carrier)
    else:
        _interpolate_level(space.marks, cell, entry, level)

    if cell.first_piece < cell.end_piece:  # along a slanting piece of border the interpolation is a parabola
        level_slack_db += abs(level[3]) / 4
        ratio_slack_db += abs(level[3] - carrier[3]) / 4
    if aim.far_gain and cell.rise_beam != space.state.far_beam:
        cell.rise_beam = space.state.far_beam
        cell.rise_db = 0.0 if space.bends.far == MAIN_LOBE else unseen_gain_db(beams, space, corners, FAR)
    rise_db = cell.rise_db if aim.far_gain else 0.0
    may_fall = own.end_ring and (aim.trades or aim.own_gain)  # an ellipse has no nulls
    fall_db = unseen_gain_db(beams, space, corners, OWN) if may_fall else 0.0
    level_slack_db += rise_db - aim.own_gain * fall_db
    ratio_slack_db += rise_db + fall_db
    step_db = (ratio_slack_db - level_slack_db) / 4
    entry.bound_0 += level_slack_db
    entry.bound_1 += level_slack_db + step_db
    entry.bound_2 += level_slack_db + 2 * step_db
    entry.bound_3 += level_slack_db + 3 * step_db
    entry.bound_4 += ratio_slack_db
    if aim.trades:
        step_db = -least_carrier_db(beams, space, corners) / 4
        entry.bound_2 = lesser(entry.bound_2, entry.bound_0 + 2 * step_db)
        entry.bound_4 = lesser(entry.bound_4, entry.bound_0 + 4 * step_db)


@inner
def _bilinear(sw: float, se: float, nw: float, ne: float) -> Bilinear:
    return sw, se - sw, nw - sw, ne - nw - se + sw


@inner
def _at(terms: Bilinear, mark: Records) -> float:
    value: float = terms[0] + terms[1] * mark.across + (terms[2] + terms[3] * mark.across) * mark.up
    return value


@inner
def _interpolate(marks: Records, cell: Records, entry: Records, level: Bilinear, carrier: Bilinear) -> None:
    top_0 = top_1 = top_2 = top_3 = top_4 = NOTHING_DB
    best_0 = best_2 = best_4 = cell.first_mark
    for k in range(cell.first_mark, cell.end_mark):
        level_db, quarter_db = _at(level, marks[k]), _at(carrier, marks[k]) / 4
        top_1, top_3 = greater(top_1, level_db - quarter_db), greater(top_3, level_db - 3 * quarter_db)
        if level_db > top_0:
            top_0, best_0 = level_db, k
        if level_db - 2 * quarter_db > top_2:
            top_2, best_2 = level_db - 2 * quarter_db, k
        if level_db - 4 * quarter_db > top_4:
            top_4, best_4 = level_db - 4 * quarter_db, k
    entry.bound_0, entry.bound_1, entry.bound_2 = top_0, top_1, top_2
    entry.bound_3, entry.bound_4 = top_3, top_4
    for rank, k in enumerate((best_0, best_2, best_4)):
        hope = entry.hopes[rank]
        hope.mark, hope.level_db = k, _at(level, marks[k])
        hope.ratio_db = hope.level_db - _at(carrier, marks[k])


@inner
def _interpolate_level(marks: Records, cell: Records, entry: Records, level: Bilinear) -> None:
    """The same, where there is no carrier."""
    top, best = NOTHING_DB, cell.first_mark
    for k in range(cell.first_mark, cell.end_mark):
        level_db = _at(level, marks[k])
        if level_db > top:
            top, best = level_db, k
    entry.bound_0 = entry.bound_1 = entry.bound_2 = entry.bound_3 = entry.bound_4 = top
    for rank in range(len(entry.hopes)):
        hope = entry.hopes[rank]
        hope.mark, hope.level_db, hope.ratio_db = best, top, top
