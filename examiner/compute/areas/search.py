"""Opens the cells of a region until none can hold a site that lowers a margin by more than a tolerance."""

from examiner.compute.areas.allowances import Corners, bends, is_uneven, station_peak_dbi, unseen_gain_db
from examiner.compute.areas.front import NOTHING_DB, gain_of_cell_db, gain_of_site_db, offer
from examiner.compute.areas.probes import FAR, OWN, evaluate, probe_at
from examiner.compute.areas.space import Scene, Space
from examiner.compute.areas.tree import ROOT, split
from examiner.radio.arrays import Records
from examiner.radio.jit import inner

_WORTH_A_PROBE, _WORTH_KEEPING = 1 / 4, 1 / 8  # shares of the tolerance
_SMALLEST_CELL_DEG = 0.002
_LARGEST_CELL_DEG = 30.0


@inner
def begin_path(space: Space) -> None:
    """Empties `space.found`."""
    state = space.state[0]
    state.found = 0
    state.found_stamp += 1


@inner
def explore(scene: Scene, space: Space) -> None:
    """Adds the worst sites for `space.aim` to `space.found`, unless the space proves too small."""
    state, waiting = space.state[0], space.waiting
    space.aim[0].stamp += 1
    state.front = 0
    for k in range(state.found):
        evaluate(scene, space, space.found[k])
        offer(space, space.found[k], 0.0)
    count = _open(scene, space, ROOT, 0)
    while count > 0 and not state.full:
        count -= 1
        if gain_of_cell_db(space, waiting[count]) > space.aim[0].tolerance_db:
            count = _open(scene, space, waiting[count].cell, count)
    for k in range(state.front):
        index = space.front[k].probe
        if space.probes[index].found_stamp != state.found_stamp:
            space.probes[index].found_stamp = state.found_stamp
            space.found[state.found] = index
            state.found += 1


@inner
def _open(scene: Scene, space: Space, index: int, count: int) -> int:
    """Stacks the quarters that may hold a worse site, the most promising last. Returns the new count."""
    split(scene, space, index)
    if space.state[0].full:
        return count
    for node in range(9):
        evaluate(scene, space, space.lattices[index, node])
    waiting, first, uneven = space.waiting, count, is_uneven(space, index)
    for quarter in range(4):
        child = space.cells[index].first_child + quarter
        cell = space.cells[child]
        if cell.first_mark == cell.end_mark:
            continue
        entry = waiting[len(waiting) - 1]
        _assess(scene, space, entry, index, quarter, uneven)
        entry.cell, entry.promise_db = child, gain_of_cell_db(space, entry)
        if entry.promise_db <= space.aim[0].tolerance_db:
            continue
        if cell.east_deg - cell.west_deg < _SMALLEST_CELL_DEG:
            for mark in range(cell.first_mark, cell.end_mark):
                _try(scene, space, space.marks[mark])
            continue
        place = count
        while place > first and waiting[place - 1].promise_db > entry.promise_db:
            waiting[place] = waiting[place - 1]
            place -= 1
        waiting[place] = entry
        count += 1
    return count


@inner
def _try(scene: Scene, space: Space, mark: Records) -> None:
    if mark.probe < 0:
        mark.probe = probe_at(space, mark.east_deg, mark.lat_deg)
    evaluate(scene, space, mark.probe)
    offer(space, mark.probe, _WORTH_KEEPING * space.aim[0].tolerance_db)


@inner
def _bilinear(sw: float, se: float, nw: float, ne: float) -> tuple[float, float, float, float]:
    return sw, se - sw, nw - sw, ne - nw - se + sw


@inner
def _at(terms: tuple[float, float, float, float], mark: Records) -> float:
    value: float = terms[0] + terms[1] * mark.across + (terms[2] + terms[3] * mark.across) * mark.up
    return value


@inner
def _assess(scene: Scene, space: Space, entry: Records, parent: int, quarter: int, uneven: bool) -> None:
    """Sets the bounds of a quarter, and tries those of its marks that look worst."""
    aim, lattices, node = space.aim[0], space.lattices, 3 * (quarter // 2) + quarter % 2
    cell = space.cells[space.cells[parent].first_child + quarter]
    corners: Corners = (
        lattices[parent, node],
        lattices[parent, node + 1],
        lattices[parent, node + 3],
        lattices[parent, node + 4],
    )
    sw, se, nw, ne = (
        space.probes[corners[0]],
        space.probes[corners[1]],
        space.probes[corners[2]],
        space.probes[corners[3]],
    )
    level_slack_db, ratio_slack_db, log_slack = bends(space, parent, quarter, uneven)
    level = _bilinear(sw.level_db, se.level_db, nw.level_db, ne.level_db)
    if uneven:  # its gain may jump, so take its peak throughout
        station = _bilinear(sw.station_db, se.station_db, nw.station_db, ne.station_db)
        lift_db = station_peak_dbi(scene, space, corners, log_slack) - station[0]
        level = level[0] + lift_db, level[1] - station[1], level[2] - station[2], level[3] - station[3]
    carrier = _bilinear(sw.carrier_db, se.carrier_db, nw.carrier_db, ne.carrier_db)

    top_0 = top_1 = top_2 = top_3 = top_4 = NOTHING_DB
    best_0 = best_2 = best_4 = cell.first_mark
    for k in range(cell.first_mark, cell.end_mark):
        level_db, quarter_db = _at(level, space.marks[k]), _at(carrier, space.marks[k]) / 4
        top_1, top_3 = max(top_1, level_db - quarter_db), max(top_3, level_db - 3 * quarter_db)
        if level_db > top_0:
            top_0, best_0 = level_db, k
        if level_db - 2 * quarter_db > top_2:
            top_2, best_2 = level_db - 2 * quarter_db, k
        if level_db - 4 * quarter_db > top_4:
            top_4, best_4 = level_db - 4 * quarter_db, k
    previous = -1
    for k in (best_0, best_2, best_4):
        if k != previous:
            previous, level_db = k, _at(level, space.marks[k])
            if (
                gain_of_site_db(space, level_db, level_db - _at(carrier, space.marks[k]))
                > _WORTH_A_PROBE * aim.tolerance_db
            ):
                _try(scene, space, space.marks[k])

    if cell.first_piece < cell.end_piece:  # along a slanting piece of border the interpolation is a parabola
        level_slack_db += abs(level[3]) / 4
        ratio_slack_db += abs(level[3] - carrier[3]) / 4
    rise_db = unseen_gain_db(scene, space, corners, FAR) if aim.far_gain else 0.0
    fall_db = unseen_gain_db(scene, space, corners, OWN) if aim.trades or aim.own_gain else 0.0
    level_slack_db += rise_db - aim.own_gain * fall_db
    ratio_slack_db += rise_db + fall_db
    if max(cell.east_deg - cell.west_deg, cell.north_deg - cell.south_deg) > _LARGEST_CELL_DEG:
        level_slack_db = ratio_slack_db = 100.0
    step_db = (ratio_slack_db - level_slack_db) / 4
    entry.bound_0, entry.bound_4 = top_0 + level_slack_db, top_4 + ratio_slack_db
    entry.bound_1 = top_1 + level_slack_db + step_db
    entry.bound_2 = top_2 + level_slack_db + 2 * step_db
    entry.bound_3 = top_3 + level_slack_db + 3 * step_db
