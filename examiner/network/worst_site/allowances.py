"""How far the values within a cell may exceed those interpolated between its corners."""

import math

from examiner.network.worst_site.quadtree import ROOT
from examiner.network.worst_site.trial_sites import FAR, OWN, gain_db
from examiner.network.worst_site.workspace import SearchInputs, Space
from examiner.radio.antennas.compiled import curve_peak_dbi
from examiner.radio.arrays import Records
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM
from examiner.radio.jit import greater, inner, lesser, routine
from examiner.radio.lobes import ROUGH, is_flat, smoothness, unseen_db

Corners = tuple[int, int, int, int]  # probes: south-west, south-east, north-west, north-east

# Shares of a second difference, set by trials. A parabola strays by 1/8 of it. What is smooth strays by a
# little more, the more so the larger the cell; what is rough, with creases or steps, by more again.
_SMOOTH_SHARE, _SMOOTH_SHARE_PER_DEG, _ROUGH_SHARE = 0.16, 0.012, 0.4
_SMOOTH_LEVEL, _SMOOTH_RATIO, _ROUGH_LEVEL, _ROUGH_RATIO, _LOG_ANGLE = range(5)  # the parts of `BENDS`
_LARGEST_PLAIN_DEG = 40.0  # the corners of a larger region may not be its farthest points


@inner
def _is_uneven(space: Space, cell: int) -> bool:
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
def _smoothness(beam: Records, space: Space, cell: int, side: int) -> int:
    """Of a beam's gain over the lattice of a split cell."""
    low_db, high_db, low_r, high_r = math.inf, -math.inf, math.inf, 0.0
    for node in range(9):
        sample = space.samples[space.lattices[cell, node], side]
        low_db, high_db = lesser(low_db, sample.gain_db), greater(high_db, sample.gain_db)
        low_r, high_r = lesser(low_r, sample.r), greater(high_r, sample.r)
    return smoothness(beam, low_db, high_db, low_r, high_r)


@inner
def measure_bends(beams: Records, space: Space, cell: int) -> None:
    """Fills `space.bends` for a split cell whose lattice has been evaluated."""
    state, aim, lattice, bends = space.state, space.aim, space.lattices[cell], space.bends
    bends.uneven, bends.far = _is_uneven(space, cell), ROUGH
    if aim.far_gain:
        bends.far = _smoothness(beams[state.far_beam], space, cell, FAR)
    has_own = aim.trades or aim.own_gain != 0
    own_is_smooth = has_own and _smoothness(beams[state.own_beam], space, cell, OWN) != ROUGH
    for node in range(9):
        probe, samples, parts = space.probes[lattice[node]], space.samples[lattice[node]], bends.nodes[node]
        own_db = samples[OWN].gain_db if own_is_smooth else 0.0
        far_db = samples[FAR].gain_db if bends.far != ROUGH else 0.0
        level_db = far_db + aim.own_gain * own_db
        level_db -= aim.far_loss * probe.far_loss_db + aim.own_loss * probe.own_loss_db
        carrier_db = own_db - probe.own_loss_db if aim.trades else 0.0
        rest_db = probe.level_db - level_db - bends.uneven * probe.station_db
        parts[_SMOOTH_LEVEL], parts[_SMOOTH_RATIO] = level_db, level_db - carrier_db
        parts[_ROUGH_LEVEL], parts[_ROUGH_RATIO] = rest_db, rest_db - (probe.carrier_db - carrier_db)
        parts[_LOG_ANGLE] = probe.log_angle
    nodes = bends.nodes
    for k in range(3):
        for part in range(_LOG_ANGLE + 1):
            bends.rows[k, part] = nodes[3 * k, part] - 2 * nodes[3 * k + 1, part] + nodes[3 * k + 2, part]
            bends.columns[k, part] = nodes[k, part] - 2 * nodes[k + 3, part] + nodes[k + 6, part]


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
def _bend(bends: Records, quarter: int, part: int) -> float:
    """The greatest second difference on the quarter's two rows of the lattice, plus that on its columns."""
    rows, columns, column, row = bends.rows, bends.columns, quarter & 1, quarter >> 1
    across = greater(abs(rows[row, part]), abs(rows[row + 1, part]))
    return across + greater(abs(columns[column, part]), abs(columns[column + 1, part]))


@inner
def _ridge_db(own: Records, bends: Records, quarter: int, part: int) -> float:
    """Where the own gain meets its floor or its last contour, it strays by up to a whole second difference.

    An ellipse's crease is nearly straight, so one direction shows it all; a contour may have a corner.
    """
    rows, columns, column, row = bends.rows, bends.columns, quarter & 1, quarter >> 1
    across = greater(-lesser(rows[row, part], rows[row + 1, part]), 0.0)
    up = greater(-lesser(columns[column, part], columns[column + 1, part]), 0.0)
    return across + up if own.end_ring else greater(across, up)


@inner
def bend_allowances(own: Records, space: Space, cell: int, quarter: int) -> tuple[float, float, float]:
    """For the level, the ratio and the logarithm of the angle. It follows `measure_bends`.

    An uneven station's gain is left to `station_peak_dbi`.
    """
    bends, box = space.bends, space.cells[cell]
    level_db = _ROUGH_SHARE * _bend(bends, quarter, _ROUGH_LEVEL)
    ratio_db = _ROUGH_SHARE * _bend(bends, quarter, _ROUGH_RATIO)
    if _may_level_off(own, space, cell, quarter):
        ratio_db = greater(ratio_db, _ridge_db(own, bends, quarter, _ROUGH_RATIO))
        if space.aim.own_gain:
            level_db = greater(level_db, _ridge_db(own, bends, quarter, _ROUGH_LEVEL))
    size_deg = greater(box.east_deg - box.west_deg, box.north_deg - box.south_deg) / 2
    share = _SMOOTH_SHARE + _SMOOTH_SHARE_PER_DEG * size_deg
    return (
        level_db + share * _bend(bends, quarter, _SMOOTH_LEVEL),
        ratio_db + share * _bend(bends, quarter, _SMOOTH_RATIO),
        _ROUGH_SHARE * _bend(bends, quarter, _LOG_ANGLE),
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
