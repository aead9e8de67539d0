"""Opens the cells of a region until none can hold a site that lowers a margin by more than a tolerance."""

import math

from examiner.network.worst_site.allowances import is_uneven
from examiner.network.worst_site.candidates import gain_of_cell_db, gain_of_site_db, offer
from examiner.network.worst_site.cell_bounds import assess
from examiner.network.worst_site.quadtree import ROOT, split
from examiner.network.worst_site.trial_sites import evaluate, probe_at
from examiner.network.worst_site.workspace import SearchInputs, Space
from examiner.radio.arrays import Records
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM
from examiner.radio.jit import inner, routine

_WORTH_A_PROBE, _WORTH_KEEPING = 1 / 4, 1 / 8  # shares of the tolerance
_SMALLEST_CELL_DEG = 0.002
_HORIZON_LOSS_DB = 10 * math.log10(ORBIT_RADIUS_KM**2 - EARTH_RADIUS_KM**2)


@routine
def explore(inputs: SearchInputs, space: Space) -> None:
    """Adds the worst sites for `space.aim` to `space.found`, unless the space proves too small."""
    state = space.state
    state.aim_stamp += 1
    state.front = 0
    row = space.aim.excess_row
    space.aim.horizon_loss_db = _HORIZON_LOSS_DB + (inputs.excess_db[row, 0] if row >= 0 else 0.0)
    for k in range(state.found):
        evaluate(inputs, space, space.found[k])
        offer(space, space.found[k], 0.0)
    cell, count = ROOT, 0
    while cell >= 0:
        if space.cells[cell].first_child < 0:
            split(inputs.edges, space, cell)
        if state.full:
            return
        for node in range(9):
            evaluate(inputs, space, space.lattices[cell, node])
        cell, count = -1, _stack_quarters(inputs, space, cell, count)
        while cell < 0 and count > 0:
            count -= 1
            cell = space.waiting[count].cell if _needs_opening(inputs, space, count) else -1
    for k in range(state.front):
        keep(space, space.front[k].probe)


@inner
def keep(space: Space, index: int) -> None:
    state = space.state
    if space.probes[index].found_stamp != state.found_stamp:
        space.probes[index].found_stamp = state.found_stamp
        space.found[state.found] = index
        state.found += 1


@routine
def _stack_quarters(inputs: SearchInputs, space: Space, parent: int, count: int) -> int:
    """Stacks those that may hold a worse site, the most promising last. Returns the new count."""
    waiting, first, uneven = space.waiting, count, is_uneven(space, parent)
    entry = waiting[len(waiting) - 1]
    for quarter in range(4):
        entry.cell = space.cells[parent].first_child + quarter
        if space.cells[entry.cell].first_mark == space.cells[entry.cell].end_mark:
            continue
        assess(inputs.beams.records, inputs.station_pieces, space, entry, parent, quarter, uneven)
        entry.promise_db = gain_of_cell_db(space, entry)
        if entry.promise_db > space.aim.tolerance_db:
            place = count
            while place > first and waiting[place - 1].promise_db > entry.promise_db:
                waiting[place] = waiting[place - 1]
                place -= 1
            waiting[place] = entry
            count += 1
    return count


@inner
def _needs_opening(inputs: SearchInputs, space: Space, position: int) -> bool:
    """Tries the marks of a waiting cell that look worst, which may settle it. The smallest has all tried."""
    entry, tolerance_db = space.waiting[position], space.aim.tolerance_db
    if not gain_of_cell_db(space, entry) > tolerance_db:
        return False
    cell = space.cells[entry.cell]
    is_smallest = cell.east_deg - cell.west_deg < _SMALLEST_CELL_DEG
    for k in range(cell.end_mark - cell.first_mark if is_smallest else len(entry.hopes)):
        if is_smallest or _is_hopeful(space, entry.hopes[k]):
            mark = space.marks[cell.first_mark + k if is_smallest else entry.hopes[k].mark]
            if mark.probe < 0:
                mark.probe = probe_at(space, mark.east_deg, mark.lat_deg)
            evaluate(inputs, space, mark.probe)
            offer(space, mark.probe, _WORTH_KEEPING * tolerance_db)
    return not is_smallest and gain_of_cell_db(space, entry) > tolerance_db


@inner
def _is_hopeful(space: Space, hope: Records) -> bool:
    return bool(
        gain_of_site_db(space, hope.level_db, hope.ratio_db) > _WORTH_A_PROBE * space.aim.tolerance_db
    )
