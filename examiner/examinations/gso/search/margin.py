"""The exact worst case of one wanted group against one interfering group (Rules of Procedure B3).

    margin = (C - I) - Ia - required

separates into a part that depends on the two carriers (a level) and one that depends on where the stations
stand (a placing). They meet only in the C/N, which the requirement may follow.
"""

import math

from examiner.examinations.gso.search.overlap import covered_mhz, nearest_adjustment_db, television_overlap
from examiner.examinations.gso.search.records import DOWN, HUGE_DB, Model
from examiner.examinations.gso.search.site_paths import Geometry
from examiner.examinations.gso.search.work import Work
from examiner.radio.antennas.compiled import curve_gain_dbi
from examiner.radio.arrays import Floats, Records
from examiner.radio.geometry import BOLTZMANN_DBW_K_HZ, FREE_SPACE_DB_AT_1_MHZ_1_KM
from examiner.radio.jit import greater, inner, lesser

# The constants of eqs. 2, 5 and 7, for a bandwidth in MHz.
CN_CONSTANT_DB = -FREE_SPACE_DB_AT_1_MHZ_1_KM - BOLTZMANN_DBW_K_HZ - 60.0
# Bandwidths this close, in dB, are equal: BW <= BWeq' must not turn on rounding.
_SAME_DB = 1e-9


@inner
def interpolate(by_node: Floats, node: float) -> float:
    position = node * (len(by_node) - 1)
    below = min(int(position), len(by_node) - 2)
    return float(by_node[below] + (position - below) * (by_node[below + 1] - by_node[below]))


@inner
def _level(
    model: Model, state: Records, wanted: Records, other: Records, emission: Records, index: int
) -> tuple[float, bool, float, float, int]:
    """Of one interfering carrier (§4 and §5): its level, whether the criterion is above the C/N, Ia,
    the criterion's constant part and the method."""
    interferer = model.emissions[index]
    wider = emission.bandwidth_db > interferer.equivalent_db + _SAME_DB
    criterion = model.criteria[emission.type, interferer.type, int(wider)]
    method, overlap_db = criterion.method, lesser(emission.bandwidth_db, state.covered_db)
    adjustment_db = overlap_db - (interferer.equivalent_db if method == 2 else interferer.bandwidth_db)
    if state.capped and method == 2:
        adjustment_db = lesser(adjustment_db, greater(0.0, overlap_db - interferer.bandwidth_db))
    if method == 3:
        if state.split:  # it goes by pairs of assignments even within one group
            return -HUGE_DB, False, 0.0, 0.0, method
        adjustment_db = lesser(emission.bandwidth_db, state.same_db) - interferer.bandwidth_db
        method = 1 if adjustment_db >= state.offset_db else 3
        adjustment_db = greater(adjustment_db, state.offset_db)
        if state.nearest:
            nearest_db = nearest_adjustment_db(model, wanted, emission, other, interferer, state.nearest_mhz)
            adjustment_db = greater(adjustment_db, nearest_db)
    constant_db = criterion.level_db + criterion.per_decade_db * 0.1 * emission.bandwidth_db
    agreed = not math.isnan(state.required_db)
    constant_db = state.required_db if agreed else constant_db
    level_db = interferer.interfering_dbw + adjustment_db + constant_db
    return level_db, criterion.above_cn & (not agreed), adjustment_db, constant_db, method


@inner
def _set_levels(model: Model, work: Work, wanted: Records, other: Records) -> None:
    """For each wanted carrier, the worst interfering one under each kind of criterion.

    The innermost loop of the search: it selects where it could branch, since the outcome cannot be foreseen.
    """
    for index in range(wanted.first_emission, wanted.end_emission):
        emission, slot = model.emissions[index], index - wanted.first_emission
        fixed_db, by_cn_db, fixed, by_cn = -HUGE_DB, -HUGE_DB, 0, 0
        for each in range(other.first_emission, other.end_emission if emission.usable_as_wanted else 0):
            if model.emissions[each].usable_as_interferer:
                level_db, above_cn, _, _, _ = _level(model, work.state[0], wanted, other, emission, each)
                as_fixed_db, as_cn_db = -HUGE_DB if above_cn else level_db, level_db if above_cn else -HUGE_DB
                fixed, by_cn = (
                    each if as_fixed_db > fixed_db else fixed,
                    each if as_cn_db > by_cn_db else by_cn,
                )
                fixed_db, by_cn_db = greater(as_fixed_db, fixed_db), greater(as_cn_db, by_cn_db)
        work.levels[0, slot].level_db, work.levels[0, slot].emission = fixed_db, fixed
        work.levels[1, slot].level_db, work.levels[1, slot].emission = by_cn_db, by_cn


@inner
def _place_downlink(
    model: Model, geometry: Geometry, work: Work, sites: Records, station: Records, other: Records, row: int
) -> int:
    """Eqs. 6 and 13 at each site that sees both satellites. Returns the number of placings."""
    settings = model.settings[0]
    path = work.paths[geometry.areas[station.service_area].slot, other.beam - work.state[0].first_far_beam]
    for index in range(path.first_site, path.end_site):
        site, placing = sites[index], work.placings[index - path.first_site]
        carrier_db = station.gain_dbi + site.own_db
        interference_db = site.far_db + curve_gain_dbi(
            model.pieces, station.first_piece, site.angle_deg, site.log_angle
        )
        if settings.simplified:
            interference_db += site.far_loss_db - site.own_loss_db
        if settings.has_excess:
            carrier_db -= interpolate(model.excess_db[row], site.own_node)
            interference_db -= interpolate(
                model.excess_db[row], site.own_node if settings.simplified else site.far_node
            )
        placing.carrier_db, placing.interference_db = carrier_db, interference_db
        placing.site, placing.far_site, placing.other_station = -1, index, -1
    return int(path.end_site - path.first_site)


@inner
def _place_uplink(
    model: Model, geometry: Geometry, work: Work, sites: Records, station: Records, other: Records, row: int
) -> int:
    """Eq. 11 for the interferer's worst station and site, against eq. 3 at each wanted site."""
    settings = model.settings[0]
    worst_db, far_site, other_station = -HUGE_DB, -1, -1
    for station_index in range(other.first_station, other.end_station):
        interferer = model.stations[station_index]
        if not interferer.usable:
            continue
        path = work.paths[geometry.areas[interferer.service_area].slot, 0]
        for index in range(path.first_site, path.end_site):
            site = sites[index]
            level_db = site.far_db + curve_gain_dbi(
                model.pieces, interferer.first_piece, site.angle_deg, site.log_angle
            )
            if settings.simplified:
                level_db += site.far_loss_db
            elif settings.has_excess:
                level_db -= interpolate(model.excess_db[row], site.far_node)
            if level_db > worst_db:
                worst_db, far_site, other_station = level_db, index, station_index
    if far_site < 0:
        return 0
    area = geometry.areas[station.service_area]
    # In free space the weakest wanted site is the worst, whatever the carriers.
    first, end = area.first_site, area.end_site
    if not (settings.simplified or settings.has_excess):
        first, end = area.weakest_site, area.weakest_site + 1
    for index in range(first, end):
        own, placing = geometry.own_sites[index], work.placings[index - first]
        excess_db = interpolate(model.excess_db[row], own.own_node) if settings.has_excess else 0.0
        placing.carrier_db = station.gain_dbi + own.own_db - excess_db
        placing.interference_db = worst_db - own.own_loss_db - excess_db if settings.simplified else worst_db
        placing.site, placing.far_site, placing.other_station = index, far_site, other_station
    return int(end - first)


@inner
def _weigh_placings(
    model: Model, work: Work, row: Records, wanted: Records, count: int, noise_db: float
) -> tuple[int, float]:
    """Try each wanted carrier at each placing. Returns the placing of a new worst case, or -1, and its C/N.

    `noise_db` is 10 log T + 20 log f.
    """
    state = work.state[0]
    least_ratio_db, most_interference_db, closest = HUGE_DB, -HUGE_DB, 0
    for index in range(count):
        placing = work.placings[index]
        most_interference_db = greater(most_interference_db, placing.interference_db)
        if placing.carrier_db - placing.interference_db < least_ratio_db:
            least_ratio_db, closest = placing.carrier_db - placing.interference_db, index
    winner, winning_cn_db = -1, 0.0
    for index in range(wanted.first_emission, wanted.end_emission):
        emission = model.emissions[index]
        power_dbw = emission.power_dbw + state.isolation_db
        # The C/N to use is the computed one less the allowance, carrier_db + to_cn_db, between two bounds.
        to_cn_db = emission.power_dbw + CN_CONSTANT_DB - noise_db - emission.bandwidth_db
        to_cn_db -= model.allowance_db[emission.type]
        most_cn_db = HUGE_DB if math.isnan(emission.objective_db) else emission.objective_db
        least_cn_db = most_cn_db if state.incoming and most_cn_db < HUGE_DB else -HUGE_DB
        for above_cn in range(2):
            level = work.levels[above_cn, index - wanted.first_emission]
            if level.level_db == -HUGE_DB:
                continue
            spare_db = power_dbw - level.level_db
            first, end = closest, closest + 1
            if above_cn and least_cn_db < most_cn_db:
                bound_db = spare_db + greater(least_ratio_db - most_cn_db, -most_interference_db - to_cn_db)
                first, end = 0, count if bound_db < row.margin_db else 0
            for place in range(first, end):
                placing = work.placings[place]
                cn_db = lesser(greater(placing.carrier_db + to_cn_db, least_cn_db), most_cn_db)
                margin_db = spare_db + placing.carrier_db - placing.interference_db - above_cn * cn_db
                if margin_db < row.margin_db:
                    winner, row.margin_db, winning_cn_db = place, margin_db, cn_db
                    row.emission, row.other_emission = index, level.emission
    return winner, winning_cn_db


@inner
def _record_placing(geometry: Geometry, sites: Records, row: Records, placing: Records) -> None:
    far = sites[placing.far_site]
    row.angle_deg, row.other_station = far.angle_deg, placing.other_station
    row.lon_deg = row.far_lon_deg = far.lon_deg
    row.lat_deg = row.far_lat_deg = far.lat_deg
    if placing.site >= 0:
        row.lon_deg, row.lat_deg = (
            geometry.own_sites[placing.site].lon_deg,
            geometry.own_sites[placing.site].lat_deg,
        )


@inner
def _record_terms(
    model: Model, state: Records, row: Records, wanted: Records, other: Records, cn_db: float
) -> None:
    emission = model.emissions[row.emission]
    _, above_cn, adjustment_db, constant_db, method = _level(
        model, state, wanted, other, emission, row.other_emission
    )
    row.cn_db, row.required_db = cn_db, constant_db + above_cn * cn_db
    row.adjustment_db, row.method = adjustment_db, method
    overlap_db = lesser(emission.bandwidth_db, state.covered_db)
    cap_db = greater(0.0, overlap_db - model.emissions[row.other_emission].bandwidth_db)
    row.cap_relief_db = greater(0.0, row.adjustment_db - cap_db) if method == 2 else 0.0


@inner
def is_taken(model: Model, work: Work, wanted: Records, other_index: int) -> bool:
    """Whether an interfering group counts on the side that is searched. An unknown date does."""
    later_by = model.groups[other_index].sure_day - wanted.sure_day
    return not (work.state[0].dates * later_by > 0 or work.excused[other_index])


@inner
def examine_groups(
    model: Model,
    geometry: Geometry,
    work: Work,
    sites: Records,
    row: Records,
    wanted: Records,
    other_index: int,
) -> None:
    """Lower `row` to the worst case against one interfering group, if that is worse."""
    settings, other = model.settings[0], model.groups[other_index]
    state, half_mhz = work.state[0], wanted.bandwidth_mhz / 2
    if not is_taken(model, work, wanted, other_index):
        return
    state.incoming = wanted.day > other.day or (
        state.unsure_is_incoming and not wanted.sure_day < other.sure_day
    )
    most_covered_mhz, most_same_db, most_offset_db = 0.0, -HUGE_DB, -HUGE_DB
    for index in range(wanted.first_assignment, wanted.end_assignment):
        assignment = model.assignments[index]
        centre_mhz = assignment.frequency_mhz
        covered = covered_mhz(model.assignments, other, centre_mhz - half_mhz, centre_mhz + half_mhz)
        if not covered > settings.least_overlap_mhz:
            continue
        same_db, offset_db, nearest_mhz = television_overlap(model, wanted, centre_mhz, other)
        # In free space a higher frequency only lowers the C/N, so it cannot be worse unless it overlaps more.
        if covered <= most_covered_mhz and same_db <= most_same_db and offset_db <= most_offset_db:
            continue
        if not (settings.has_excess or state.nearest):
            most_covered_mhz = greater(most_covered_mhz, covered)
            most_same_db, most_offset_db = greater(most_same_db, same_db), greater(most_offset_db, offset_db)
        state.covered_db, state.same_db = 10 * math.log10(covered), same_db
        state.offset_db, state.nearest_mhz = offset_db, nearest_mhz
        _set_levels(model, work, wanted, other)
        for station_index in range(wanted.first_station, wanted.end_station):
            station = model.stations[station_index]
            if not station.usable:
                continue
            if wanted.direction == DOWN:
                count = _place_downlink(model, geometry, work, sites, station, other, assignment.excess_row)
            else:
                count = _place_uplink(model, geometry, work, sites, station, other, assignment.excess_row)
            if count == 0:
                continue
            winner, cn_db = _weigh_placings(
                model, work, row, wanted, count, station.noise_db + assignment.frequency_db
            )
            if winner >= 0:
                _record_placing(geometry, sites, row, work.placings[winner])
                row.assignment, row.station, row.other_group = index, station_index, other_index
                _record_terms(model, state, row, wanted, other, cn_db)
