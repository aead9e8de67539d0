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
def gain_of_site_db(space: Space, level_db: float, ratio_db: float) -> float:
    """The most that a site would lower any margin."""
    most_db, below_db = NOTHING_DB, NOTHING_DB
    for k in range(space.state.front):
        most_db = greater(most_db, lesser(level_db - below_db, ratio_db - space.front[k].ratio_db))
        below_db = space.front[k].level_db
    return greater(most_db, level_db - below_db)


@inner
def gain_of_cell_db(space: Space, cell: Records) -> float:
    """The same for any site within a cell's bounds: the lesser of two numbers is below any mean of them."""
    count = space.state.front
    if count == 0:
        return -NOTHING_DB
    most_db: float = greater(
        cell.bound_4 - space.front[0].ratio_db, cell.bound_0 - space.front[count - 1].level_db
    )
    for k in range(1, count):
        level_db = space.front[k - 1].level_db
        quarter_db = (space.front[k].ratio_db - level_db) / 4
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
