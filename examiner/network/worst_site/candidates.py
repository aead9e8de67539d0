"""The sites found so far that can be worst.

With a level i and a carrier c, a margin is a constant less lesser(i − c, i − t) for some threshold t. So only
those sites matter that no other exceeds in both i and the ratio i − c. In order of rising i they form a
staircase, and a new site changes some margin by as much as it reaches into one of the notches.
"""

from examiner.network.worst_site.workspace import Space
from examiner.radio.arrays import Records
from examiner.radio.jit import greater, inner, lesser, routine

NOTHING_DB = -1e6


@inner
def _count_below(space: Space, level_db: float) -> int:
    """How many sites have a lower level."""
    low, high = 0, space.state.front
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if space.front[middle].level_db < level_db else (low, middle)
    return low


@inner
def _notch(space: Space, k: int) -> tuple[float, float]:
    """The level and the ratio at the corner before site k."""
    level_db = space.front[k - 1].level_db if k else NOTHING_DB
    return level_db, space.front[k].ratio_db if k < space.state.front else NOTHING_DB


@routine
def gain_of_site_db(space: Space, level_db: float, ratio_db: float) -> float:
    """The most that a site would lower any margin, or 0."""
    most_db = 0.0
    for k in range(_count_below(space, level_db), -1, -1):
        notch_level_db, notch_ratio_db = _notch(space, k)
        if notch_ratio_db >= ratio_db:
            break
        most_db = greater(most_db, lesser(level_db - notch_level_db, ratio_db - notch_ratio_db))
    return most_db


@routine
def gain_of_cell_db(space: Space, cell: Records) -> float:
    """The same for any site within a cell's bounds: the lesser of two numbers is below any mean of them."""
    most_db = 0.0
    for k in range(_count_below(space, cell.bound_0), -1, -1):
        level_db, ratio_db = _notch(space, k)
        if ratio_db >= cell.bound_4:
            break
        quarter_db = (ratio_db - level_db) / 4
        reach_db = lesser(lesser(cell.bound_0, cell.bound_1 - quarter_db), cell.bound_2 - 2 * quarter_db)
        reach_db = lesser(reach_db, lesser(cell.bound_3 - 3 * quarter_db, cell.bound_4 - 4 * quarter_db))
        most_db = greater(most_db, reach_db - level_db)
    return most_db


@routine
def offer(space: Space, index: int, least_gain_db: float) -> None:
    """Adds an evaluated probe if it gains that much, and drops the sites that it exceeds."""
    state, front, probe = space.state, space.front, space.probes[index]
    if probe.offered_stamp == state.aim_stamp:
        return
    probe.offered_stamp = state.aim_stamp
    level_db, ratio_db = probe.level_db, probe.level_db - probe.carrier_db
    if not gain_of_site_db(space, level_db, ratio_db) > least_gain_db:
        return
    kept = 0
    for k in range(state.front):
        if front[k].level_db > level_db or front[k].ratio_db > ratio_db:
            front[kept] = front[k]
            kept += 1
    state.front = kept + 1
    while kept > 0 and front[kept - 1].level_db > level_db:
        front[kept] = front[kept - 1]
        kept -= 1
    front[kept].level_db, front[kept].ratio_db, front[kept].probe = level_db, ratio_db, index
