"""How far the values within a cell may exceed those interpolated between its corners."""

import math

from examiner.network.worst_site.quadtree import ROOT
from examiner.network.worst_site.trial_sites import FAR, OWN, gain_db
from examiner.network.worst_site.workspace import SearchInputs, Space
from examiner.radio.antennas.compiled import curve_peak_dbi
from examiner.radio.arrays import Records
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM
from examiner.radio.jit import greater, inner, lesser, routine
from examiner.radio.lobes import is_flat, unseen_db

Corners = tuple[int, int, int, int]  # probes: south-west, south-east, north-west, north-east

# Of a second difference. A parabola strays by 1/8 of it, and a crease by more; this is set by trials.
_BEND_SHARE = 0.4
# Where the own gain meets its floor or its last contour, it strays by up to the whole difference.
_CREASE_WEIGHT = 1 / _BEND_SHARE
_LARGEST_PLAIN_DEG = 40.0  # the corners of a larger region may not be its farthest points


@inner
def is_uneven(space: Space, cell: int) -> bool:
    """Whether the station's pattern may change formula, and so jump or turn, within a split cell."""
    aim, low, high = space.aim, math.inf, -math.inf
    if aim.first_piece < 0 or aim.first_break == math.inf:
        return False
    for node in range(9):
        log_angle = space.probes[space.lattices[cell, node]].log_angle
        low, high = lesser(low, log_angle), greater(high, log_angle)
    slack = (high - low) / 4
    uneven: bool = low - slack <= aim.last_break and high + slack >= aim.first_break
    return uneven


@routine
def _bend(
    space: Space, cell: int, first: int, step: int, uneven: bool, crease: float
) -> tuple[float, float, float]:
    """Second differences along a line of the lattice: of the level, of the ratio and of the angle."""
    lattice, probes = space.lattices[cell], space.probes
    a, b, c = probes[lattice[first]], probes[lattice[first + step]], probes[lattice[first + 2 * step]]
    station_db = a.station_db - 2 * b.station_db + c.station_db
    level_db = a.level_db - 2 * b.level_db + c.level_db - uneven * station_db
    ratio_db = level_db - (a.carrier_db - 2 * b.carrier_db + c.carrier_db)
    level_db = greater(level_db, -(crease if space.aim.own_gain else 1.0) * level_db)
    return (level_db, greater(ratio_db, -crease * ratio_db), abs(a.log_angle - 2 * b.log_angle + c.log_angle))


@inner
def _may_level_off(own: Records, space: Space, cell: int, quarter: int) -> bool:
    """Whether the own gain may turn flat in a quarter: an ellipse's may anywhere."""
    if not (space.aim.trades or space.aim.own_gain):
        return False
    found = own.end_ring == 0
    for step in (0, 1, 3, 4):
        sample = space.samples[space.lattices[cell, 3 * (quarter >> 1) + (quarter & 1) + step], OWN]
        found |= (sample.flat_deg > 0) | (sample.gain_db <= own.lowest_db)
    return bool(found)


@inner
def bends(own: Records, space: Space, cell: int, quarter: int, uneven: bool) -> tuple[float, float, float]:
    """For a quarter of a split cell, from the four lines of the lattice that bound it.

    The allowances are for the level, the ratio and the logarithm of the angle. An uneven station's gain is
    left to `station_peak_dbi`.
    """
    column, row = quarter % 2, quarter // 2
    crease = _CREASE_WEIGHT if _may_level_off(own, space, cell, quarter) else 1.0
    south = _bend(space, cell, 3 * row, 1, uneven, crease)
    north = _bend(space, cell, 3 * row + 3, 1, uneven, crease)
    west = _bend(space, cell, column, 3, uneven, crease)
    east = _bend(space, cell, column + 1, 3, uneven, crease)
    return (
        _BEND_SHARE * (greater(south[0], north[0]) + greater(west[0], east[0])),
        _BEND_SHARE * (greater(south[1], north[1]) + greater(west[1], east[1])),
        _BEND_SHARE * (greater(south[2], north[2]) + greater(west[2], east[2])),
    )


@routine
def station_peak_dbi(pieces: Records, space: Space, corners: Corners, log_allowance: float) -> float:
    low, high = math.inf, -math.inf
    for index in corners:
        low, high = lesser(low, space.probes[index].log_angle), greater(high, space.probes[index].log_angle)
    low, high = low - log_allowance, high + log_allowance
    return curve_peak_dbi(pieces, space.aim.first_piece, 10.0**low, low, 10.0**high, high)


@routine
def _half_angle_deg(a: Records, b: Records, side: int) -> float:
    """Half the angle between two sites at a satellite, plus the bulge of the ground between them."""
    a_km, b_km = (a.far_km, b.far_km) if side == FAR else (a.own_km, b.own_km)
    chord_squared = (a.x_km - b.x_km) ** 2 + (a.y_km - b.y_km) ** 2 + (a.z_km - b.z_km) ** 2
    angle = math.sqrt(greater(chord_squared - (a_km - b_km) ** 2, 0.0) / (a_km * b_km))
    return math.degrees(angle / 2 + chord_squared * (1 / (8 * EARTH_RADIUS_KM * ORBIT_RADIUS_KM)))


@routine
def unseen_gain_db(beams: Records, space: Space, corners: Corners, side: int) -> float:
    """A rise of the far beam, or a fall of the own one, that the corners do not show."""
    state, probes = space.state, space.probes
    record = beams[state.far_beam if side == FAR else state.own_beam]
    if is_flat(record) or (side == OWN and record.end_ring == 0):
        return 0.0
    radius_deg = greater(
        _half_angle_deg(probes[corners[0]], probes[corners[3]], side),
        _half_angle_deg(probes[corners[1]], probes[corners[2]], side),
    )
    most_db = 0.0
    for index in corners:
        most_db = greater(most_db, unseen_db(space.samples[index, side], record, radius_deg, side == FAR))
    return most_db


@inner
def least_carrier_db(beams: Records, space: Space, corners: Corners) -> float:
    """The own beam's least gain, less the greatest loss, which is at a corner or on the horizon."""
    least_db = math.inf
    for index in corners:
        least_db = lesser(least_db, space.probes[index].carrier_db - space.samples[index, OWN].gain_db)
    return float(greater(least_db, -space.aim.horizon_loss_db) + beams[space.state.own_beam].lowest_db)


@routine
def far_beam_is_plain(inputs: SearchInputs, space: Space) -> bool:
    """Whether the far beam has one gain all over the region."""
    record, root = inputs.beams.records[space.state.far_beam], space.cells[ROOT]
    if record.end_ring == 0 or root.north_deg - root.south_deg > _LARGEST_PLAIN_DEG:
        return is_flat(record)
    centre = space.lattices[ROOT, 4]
    gain_db(inputs.beams, space, centre, FAR)
    flat_deg = space.samples[centre, FAR].flat_deg
    for node in range(9 if flat_deg else 1):
        radius_deg = 2 * _half_angle_deg(space.probes[centre], space.probes[space.lattices[ROOT, node]], FAR)
        if radius_deg >= flat_deg:
            return False
    return True
