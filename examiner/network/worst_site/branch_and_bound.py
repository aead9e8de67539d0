"""Opens the cells of a region until none can hold a site that lowers a margin by more than a tolerance."""

import math

from examiner.network.worst_site.allowances import measure_bends
from examiner.network.worst_site.candidates import gain_of_cell_db, gain_of_site_db, offer
from examiner.network.worst_site.cell_bounds import assess
from examiner.network.worst_site.quadtree import ROOT, split
from examiner.network.worst_site.trial_sites import evaluate, probe_at
from examiner.network.worst_site.waiting_cells import take_first, wait
from examiner.network.worst_site.workspace import SearchInputs, Space
from examiner.radio.arrays import Records
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM
from examiner.radio.jit import greater, inner, routine

_WORTH_A_PROBE, _WORTH_KEEPING = 1 / 4, 1 / 8  # shares of the tolerance
_SMALLEST_CELL_DEG = 0.002
_LARGEST_CELL_DEG = 30.0  # nine samples say nothing of a larger one
_HORIZON_LOSS_DB = 10 * math.log10(ORBIT_RADIUS_KM**2 - EARTH_RADIUS_KM**2)


@routine
def explore(inputs: SearchInputs, space: Space) -> None:
    """Leaves the worst sites for `space.aim` in `space.front`, unless the space proves too small."""
    state = space.state
    state.aim_stamp += 1
    state.front = state.waiting = 0
    row = space.aim.excess_row
    space.aim.horizon_loss_db = _HORIZON_LOSS_DB + (inputs.excess_db[row, 0] if row >= 0 else 0.0)
    for k in range(state.found):
        evaluate(inputs, space, space.found[k])
        offer(space, space.found[k], 0.0)
    cell = ROOT
    while cell >= 0:
        if space.cells[cell].first_child < 0:
            split(inputs.edges, space, cell)
        if state.full:
            return
        _open(inputs, space, cell)
        cell = -1
        while cell < 0 and state.waiting > 0:
            cell = take_first(space)
            cell = cell if _needs_opening(inputs, space, cell) else -1


@inner
def _is_too_large(cell: Records) -> bool:
    size_deg = greater(cell.east_deg - cell.west_deg, cell.north_deg - cell.south_deg)
    return size_deg > _LARGEST_CELL_DEG


@routine
def _open(inputs: SearchInputs, space: Space, parent: int) -> None:
    """Lets those of its quarters wait that may hold a worse site."""
    first = space.cells[parent].first_child
    is_bounded = not _is_too_large(space.cells[first])
    if is_bounded:
        for node in range(9):
            evaluate(inputs, space, space.lattices[parent, node])
        measure_bends(inputs.beams.records, space, parent)
    for quarter in range(4):
        cell, promise_db = first + quarter, math.inf
        if space.cells[cell].first_mark == space.cells[cell].end_mark:
            continue
        if is_bounded:
            assess(inputs.beams.records, inputs.station_pieces, space, parent, quarter)
            promise_db = gain_of_cell_db(space, space.bounds[cell])
        if promise_db > space.aim.tolerance_db:
            wait(space, cell, promise_db)


@inner
def _needs_opening(inputs: SearchInputs, space: Space, index: int) -> bool:
    """Tries the marks of a waiting cell that look worst, which may settle it. The smallest has all tried."""
    cell, entry, tolerance_db = space.cells[index], space.bounds[index], space.aim.tolerance_db
    if _is_too_large(cell):
        return True
    promise_db = gain_of_cell_db(space, entry)
    if not promise_db > tolerance_db:
        return False
    if space.state.waiting > 0 and promise_db < space.waiting[0].promise_db:  # sites found since lowered it
        wait(space, index, promise_db)
        return False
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
