"""A region cut into quarters, and those again, as far as the search asks.

A cell depends on the region and the far horizon alone, so it is kept for every beam and aim that follows.
"""

from examiner.network.worst_site.trial_sites import is_a_site, probe_at, sees_far
from examiner.network.worst_site.visible_border import add_piece, box_is_seen, lay_border
from examiner.network.worst_site.workspace import Space
from examiner.radio.arrays import Floats, Records
from examiner.radio.bearings import place_at
from examiner.radio.jit import inner, routine

ROOT = 0
_MOST_KEPT = 1 << 12  # probes; with more, the next job starts afresh


@routine
def choose_region(edges: Floats, space: Space, first_edge: int, end_edge: int, own_lon_deg: float) -> None:
    state, root = space.state, space.cells[ROOT]
    same = first_edge == state.first_edge and end_edge == state.end_edge and own_lon_deg == state.own_lon_deg
    if same and state.probes < _MOST_KEPT:
        return
    state.first_edge, state.end_edge, state.own_lon_deg = first_edge, end_edge, own_lon_deg
    state.own_x, state.own_y = place_at(own_lon_deg)
    state.probes = state.cells = 0
    for slot in range(len(space.slots)):
        space.slots[slot] = -1
    west, east, south, north = 360.0, -360.0, 360.0, -360.0
    for k in range(first_edge, end_edge):
        west, east = min(west, edges[k, 0]), max(east, edges[k, 0])
        south, north = min(south, edges[k, 1]), max(north, edges[k, 1])
    # No more than twice as long as wide; the odd margins keep the lattice off borders at round numbers.
    longest = max(east - west, north - south)
    sideways = max(longest / 2 - (east - west), 0.0) / 2 + 0.00137 * longest
    upward = max(longest / 2 - (north - south), 0.0) / 2 + 0.00137 * longest
    root.west_deg, root.east_deg = west - sideways, east + 1.1 * sideways
    root.south_deg, root.north_deg = south - upward, north + 1.1 * upward


@inner
def face_satellite(edges: Floats, space: Space, far_lon_deg: float) -> bool:
    """Follows `choose_region`. Returns whether any of the region sees the satellite."""
    state, root = space.state, space.cells[ROOT]
    state.far_stamp += 1
    state.far_east_deg = (far_lon_deg - state.own_lon_deg + 180.0) % 360.0 - 180.0
    state.far_x, state.far_y = place_at(far_lon_deg)
    is_cut = not box_is_seen(state, root.west_deg, root.south_deg, root.east_deg, root.north_deg)
    if is_cut or state.is_cut or state.cells == 0:
        state.is_cut = is_cut
        lay_border(edges, space)
        state.cells, state.marks = 1, 0
        root.first_piece, root.end_piece, root.first_child = 0, state.pieces, -1
        if root.end_piece:
            split(edges, space, ROOT)
    return bool(root.end_piece > 0)


@routine
def split(edges: Floats, space: Space, index: int) -> None:
    """Gives a cell its lattice and its children."""
    state, cell = space.state, space.cells[index]
    if state.cells + 4 > len(space.cells):
        state.full = True
        return
    xs = cell.west_deg, (cell.west_deg + cell.east_deg) / 2, cell.east_deg
    ys = cell.south_deg, (cell.south_deg + cell.north_deg) / 2, cell.north_deg
    is_inland = cell.first_piece == cell.end_piece  # a cell with no marks is never split
    for node in range(9):
        probe = space.lattices[index, node] = probe_at(space, xs[node % 3], ys[node // 3])
        if is_inland and sees_far(state, space.probes[probe]):
            space.probes[probe].in_region = 1
    cell.first_child = state.cells
    state.cells += 4
    for quarter in range(4):
        child, column, row = space.cells[cell.first_child + quarter], quarter % 2, quarter // 2
        child.west_deg, child.east_deg = xs[column], xs[column + 1]
        child.south_deg, child.north_deg = ys[row], ys[row + 1]
        child.first_child = child.rise_beam = -1
        child.first_piece, child.first_mark = state.pieces, state.marks
        for piece in range(cell.first_piece, cell.end_piece):
            _clip(space, piece, child)
        child.end_piece = state.pieces
        for corner in range(4):
            probe = space.lattices[index, 3 * (row + corner // 2) + column + corner % 2]
            if is_a_site(edges, space, probe):
                _mark(space, child, space.probes[probe].east_deg, space.probes[probe].lat_deg, probe)
        child.end_mark = state.marks


@inner
def _within(start: float, end: float, low: float, high: float) -> tuple[float, float]:
    """From what share of its length to what share a piece lies between two lines."""
    if start == end:
        return 0.0, 1.0
    first, second = (low - start) / (end - start), (high - start) / (end - start)
    return max(min(first, second), 0.0), min(max(first, second), 1.0)


@inner
def _clip(space: Space, piece: int, cell: Records) -> None:
    """Gives a cell its part of a piece, and marks the ends."""
    state, pieces = space.state, space.pieces
    x0, y0, x1, y1 = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2], pieces[piece, 3]
    if max(x0, x1) < cell.west_deg or min(x0, x1) > cell.east_deg:
        return
    if max(y0, y1) < cell.south_deg or min(y0, y1) > cell.north_deg:
        return
    from_x, until_x = _within(x0, x1, cell.west_deg, cell.east_deg)
    from_y, until_y = _within(y0, y1, cell.south_deg, cell.north_deg)
    start, back = max(from_x, from_y), 1 - min(until_x, until_y)
    if start + back > 1:
        return
    run, rise = x1 - x0, y1 - y0
    x0, y0, x1, y1 = x0 + start * run, y0 + start * rise, x1 - back * run, y1 - back * rise
    last = state.pieces - 1
    if last < cell.first_piece or pieces[last, 2] != x0 or pieces[last, 3] != y0:
        _mark(space, cell, x0, y0, -1)
    _mark(space, cell, x1, y1, -1)
    add_piece(space, x0, y0, x1, y1)


@routine
def _mark(space: Space, cell: Records, east_deg: float, lat_deg: float, probe: int) -> None:
    state = space.state
    if state.marks == len(space.marks):
        state.full = True
        return
    mark = space.marks[state.marks]
    state.marks += 1
    mark.across = (east_deg - cell.west_deg) / (cell.east_deg - cell.west_deg)
    mark.up = (lat_deg - cell.south_deg) / (cell.north_deg - cell.south_deg)
    mark.east_deg, mark.lat_deg, mark.probe = east_deg, lat_deg, probe
