"""The border of the part of a region that sees the far satellite, as straight pieces in no special order."""

import math

from examiner.network.worst_site.workspace import Space
from examiner.radio.arrays import Floats, Records
from examiner.radio.jit import inner, routine
from examiner.radio.view import HORIZON_COSINE

_INSIDE_COSINE = HORIZON_COSINE + 1e-8  # a few centimetres within the horizon, so that rounding hides no site
_INSIDE_SINE = math.sqrt(1 - _INSIDE_COSINE**2)
_GRAZING_STEP_DEG = 0.25
_ARC_STEP = math.radians(1.0)


@routine
def is_in_region(edges: Floats, state: Records, east_deg: float, lat_deg: float) -> bool:
    inside = False
    for k in range(state.first_edge, state.end_edge):
        if (edges[k, 1] > lat_deg) != (edges[k, 3] > lat_deg):
            share = (lat_deg - edges[k, 1]) / (edges[k, 3] - edges[k, 1])
            inside ^= east_deg < edges[k, 0] + share * (edges[k, 2] - edges[k, 0])
    return inside


@routine
def _clearance(state: Records, east_deg: float, lat_deg: float) -> float:
    """Positive within the far horizon."""
    toward = math.cos(math.radians(lat_deg)) * math.cos(math.radians(east_deg - state.far_east_deg))
    return toward - _INSIDE_COSINE


@inner
def box_is_seen(state: Records, west_deg: float, south_deg: float, east_deg: float, north_deg: float) -> bool:
    """What a satellite sees is convex in longitude and latitude, so two corners decide."""
    lat_deg = max(-south_deg, north_deg)
    return min(_clearance(state, west_deg, lat_deg), _clearance(state, east_deg, lat_deg), 90 - lat_deg) > 0


@routine
def add_piece(space: Space, x0: float, y0: float, x1: float, y1: float) -> None:
    state, pieces = space.state, space.pieces
    if state.pieces == len(pieces):
        state.full = True
        return
    k = state.pieces
    pieces[k, 0], pieces[k, 1], pieces[k, 2], pieces[k, 3] = x0, y0, x1, y1
    state.pieces += 1


@routine
def lay_border(edges: Floats, space: Space) -> None:
    """Fills `space.pieces` from its start."""
    state = space.state
    state.pieces, crossings = 0, 0
    for k in range(state.first_edge, state.end_edge):
        x0, y0, x1, y1 = edges[k, 0], edges[k, 1], edges[k, 2], edges[k, 3]
        if not state.is_cut:
            add_piece(space, x0, y0, x1, y1)
            continue
        start, end = _clearance(state, x0, y0), _clearance(state, x1, y1)
        length_deg, steps = math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2), 1
        if max(start, end) < 0:  # both ends are hidden, but the middle may not be
            grazes = max(start, end) + math.radians(length_deg) ** 2 / 4 > 0
            steps = math.ceil(length_deg / _GRAZING_STEP_DEG) if grazes else 0
        x, y = x0, y0
        for step in range(1, steps + 1):
            back = 1 - step / steps
            to_x, to_y = x1 + back * (x0 - x1), y1 + back * (y0 - y1)
            next_end = end if step == steps else _clearance(state, to_x, to_y)
            if start >= 0 and next_end >= 0:
                add_piece(space, x, y, to_x, to_y)
            elif start >= 0:
                crossings = _cross(space, crossings, x, y, to_x, to_y)
            elif next_end >= 0:
                crossings = _cross(space, crossings, to_x, to_y, x, y)
            x, y, start = to_x, to_y, next_end
    for k in range(crossings):
        until = space.numbers[k + 1] if k + 1 < crossings else space.numbers[0] + 2 * math.pi
        _add_arc(edges, space, space.numbers[k], until)


@routine
def _cross(
    space: Space, crossings: int, seen_x: float, seen_y: float, hidden_x: float, hidden_y: float
) -> int:
    """Adds the visible part of an edge, and puts the azimuth of its end among the sorted ones."""
    state, x, y = space.state, seen_x, seen_y
    for _ in range(24):
        middle_x, middle_y = (x + hidden_x) / 2, (y + hidden_y) / 2
        if _clearance(state, middle_x, middle_y) >= 0:
            x, y = middle_x, middle_y
        else:
            hidden_x, hidden_y = middle_x, middle_y
    add_piece(space, seen_x, seen_y, x, y)
    if crossings == len(space.numbers):
        state.full = True
        return crossings
    lat = math.radians(y)
    azimuth = math.atan2(math.sin(lat), math.cos(lat) * math.sin(math.radians(x - state.far_east_deg)))
    place = crossings
    while place > 0 and space.numbers[place - 1] > azimuth:
        space.numbers[place] = space.numbers[place - 1]
        place -= 1
    space.numbers[place] = azimuth
    return crossings + 1


@routine
def _on_horizon(state: Records, azimuth: float) -> tuple[float, float]:
    east_deg = state.far_east_deg + math.degrees(math.atan2(_INSIDE_SINE * math.cos(azimuth), _INSIDE_COSINE))
    return east_deg, math.degrees(math.asin(_INSIDE_SINE * math.sin(azimuth)))


@inner
def _add_arc(edges: Floats, space: Space, start: float, end: float) -> None:
    """The horizon from one crossing to the next, if it runs within the region."""
    state = space.state
    x, y = _on_horizon(state, (start + end) / 2)
    if not is_in_region(edges, state, x, y):
        return
    steps = math.ceil((end - start) / _ARC_STEP)
    x, y = _on_horizon(state, start)
    for step in range(1, steps + 1):
        to_x, to_y = _on_horizon(state, start + (end - start) * step / steps)
        add_piece(space, x, y, to_x, to_y)
        x, y = to_x, to_y
