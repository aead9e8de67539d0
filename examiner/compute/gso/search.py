"""The worst case of each of a network's groups against each interfering network, by branch and bound."""

import math

from examiner.compute.gso.bounds import (
    allow_for_excess,
    bound_bundles,
    bound_rivals,
    peak_dbi,
    set_tolerances,
)
from examiner.compute.gso.margin import examine_groups
from examiner.compute.gso.overlap import lowest_shared
from examiner.compute.gso.paths import Geometry, PathWork, place_satellites, trace_path
from examiner.compute.gso.records import DOWN, HUGE_DB, UNKNOWN_DIRECTION, UP, Model
from examiner.compute.gso.screens import screen_group
from examiner.compute.gso.work import Work
from examiner.radio.arrays import Ints, Records
from examiner.radio.jit import inner, kernel


@inner
def _list_rivals(model: Model, work: Work, beam: Records, other: Records) -> bool:
    """The interfering groups whose frequencies may meet a wanted beam's. Returns whether any is in doubt."""
    state = work.state[0]
    state.rivals, state.bundles = 0, 0 if beam.direction == DOWN else 1
    in_doubt = bool(other.faulty)
    for far_index in range(other.first_beam, other.end_beam):
        far = model.beams[far_index]
        if (
            far.direction + beam.direction == UP + DOWN
            or far.low_mhz >= beam.high_mhz
            or far.high_mhz <= beam.low_mhz
        ):
            continue
        if beam.direction == DOWN:
            work.bundles[state.bundles].beam = far_index
            state.bundles += 1
        for position in range(far.first_group, far.end_group):
            group, rival = model.groups[model.groups_by_beam[position]], work.rivals[state.rivals]
            rival.group, rival.bundle = model.groups_by_beam[position], state.bundles - 1
            rival.low_mhz, rival.high_mhz, rival.density_dbw_hz = (
                group.low_mhz,
                group.high_mhz,
                group.density_dbw_hz,
            )
            rival.has_path = beam.direction != UP
            rival.gain_db = rival.free_space_gain_db = rival.flux_gain_db = (
                -HUGE_DB if beam.direction == UP else 0.0
            )
            in_doubt |= group.faulty_as_interferer or group.bare_types != 0
            state.rivals += 1
    return in_doubt


@inner
def _open_paths(model: Model, geometry: Geometry, work: Work, path_work: PathWork, beam_index: int) -> bool:
    """Trace every path between a wanted beam and its rivals. Returns False if their sites do not fit."""
    state, beam = work.state[0], model.beams[beam_index]
    down = beam.direction == DOWN
    state.stamp += 1
    used = 0
    for position in range(beam.end_group - beam.first_group if down else state.rivals):
        owner = model.groups[
            model.groups_by_beam[beam.first_group + position] if down else work.rivals[position].group
        ]
        for station_index in range(owner.first_station, owner.end_station):
            station = model.stations[station_index]
            for bundle in range(state.bundles if station.view_index >= 0 else 0):
                far_beam = work.bundles[bundle].beam if down else beam_index
                path = work.paths[
                    geometry.views[station.view_index].slot, far_beam - state.first_far_beam if down else 0
                ]
                if path.stamp != state.stamp:
                    path.stamp = state.stamp
                    simplified = model.settings[0].simplified
                    used = trace_path(
                        geometry,
                        path_work,
                        path,
                        station.view_index,
                        far_beam,
                        beam.direction,
                        simplified,
                        used,
                    )
                    if used < 0:
                        return False
                    allow_for_excess(model, work, path_work.sites, path)
                if not down and path.end_site > path.first_site:
                    _add_transmitter(model, work.rivals[position], station, path)
    return True


@inner
def _add_transmitter(model: Model, rival: Records, station: Records, path: Records) -> None:
    rival.has_path = True
    if station.usable:
        gain_dbi = peak_dbi(model, station, path)
        rival.gain_db = max(rival.gain_db, path.bound_far_db + gain_dbi)
        rival.free_space_gain_db = max(rival.free_space_gain_db, path.most_far_db + gain_dbi)
        rival.flux_gain_db = max(rival.flux_gain_db, gain_dbi - path.least_loss_db)


@inner
def _pick_nearby(work: Work, wanted: Records) -> None:
    count = 0
    for index in range(work.state[0].rivals):
        rival = work.rivals[index]
        work.nearby[count] = index
        count += (rival.low_mhz < wanted.high_mhz) & (rival.high_mhz > wanted.low_mhz)
    work.state[0].nearby = count


@inner
def _find_worst(
    model: Model, geometry: Geometry, work: Work, sites: Records, row: Records, wanted: Records
) -> None:
    """Examine rivals from the lowest bound up until one overlaps, then all that might still be worse."""
    count = work.state[0].nearby
    bound_rivals(model, work)
    row.margin_db, row.other_group = HUGE_DB / 2, -1
    position = 0
    while position < count:
        chosen = position
        if row.other_group < 0:
            lowest_db = HUGE_DB
            for index in range(count):
                if work.rivals[work.nearby[index]].bound_db < lowest_db:
                    lowest_db, chosen = work.rivals[work.nearby[index]].bound_db, index
            if lowest_db >= row.margin_db:
                return
        else:
            position += 1
        rival = work.rivals[work.nearby[chosen]]
        if rival.bound_db < row.margin_db:
            rival.bound_db = HUGE_DB
            examine_groups(model, geometry, work, sites, row, wanted, rival.group)


@inner
def _note_doubts(model: Model, work: Work, row: Records, wanted: Records, unplaced: bool) -> None:
    """Find the rivals with faults or gaps that may reach the wanted group; a row exists if any may."""
    for index in range(work.state[0].nearby):
        rival = work.rivals[work.nearby[index]]
        other = model.groups[rival.group]
        is_news = (other.faulty_as_interferer and row.faulty_group < 0) or other.bare_types & ~row.bare_types
        if row.exists and not is_news:
            continue
        sites_unknown = wanted.sites_unknown if wanted.direction == DOWN else other.sites_unknown
        if not (unplaced or sites_unknown or (rival.has_path and work.bundles[rival.bundle].has_path)):
            continue
        bands_unknown = wanted.bands_unknown or other.bands_unknown
        if bands_unknown or lowest_shared(model, wanted, other, -math.inf, math.inf) >= 0:
            row.exists = True
            row.bare_types |= other.bare_types
            if other.faulty_as_interferer and row.faulty_group < 0:
                row.faulty_group = rival.group


@inner
def _set_terms(state: Records, agreements: Records, interferer: int, group: int) -> None:
    """Agreements on a whole pair come first, so that one on the group overrides them."""
    state.required_db, state.isolation_db = math.nan, 0.0
    for index in range(len(agreements)):
        agreement = agreements[index]
        if agreement.interferer == interferer and (agreement.group < 0 or agreement.group == group):
            if not math.isnan(agreement.required_db):
                state.required_db = agreement.required_db
            if not math.isnan(agreement.isolation_db):
                state.isolation_db = agreement.isolation_db


@inner
def _examine_row(
    model: Model, geometry: Geometry, work: Work, sites: Records, row: Records, own: Records, other: Records
) -> None:
    """The worst case, then the two questions that its assumptions may raise."""
    state, wanted = work.state[0], model.groups[row.group]
    undated = math.isnan(own.received_day - other.received_day)
    row.incoming_margin_db = row.capped_margin_db = math.nan
    row.agreed, row.isolation_db = not math.isnan(state.required_db), state.isolation_db
    for turn in range(3):
        if turn == 1 and not (undated and wanted.has_objective and row.margin_db >= 0):
            continue
        if turn == 2 and not (row.cap_relief_db > 1e-4 and row.margin_db < 0):
            continue
        state.incoming = turn == 1 or own.received_day > other.received_day
        state.capped = turn == 2 or model.settings[0].capped
        if turn < 2:
            bound_bundles(model, geometry, work, wanted, row.group - own.first_group)
        _find_worst(model, geometry, work, sites, row if turn == 0 else work.spare[0], wanted)
        if turn == 0 and row.other_group < 0:
            return
        if turn == 1:
            row.incoming_margin_db = work.spare[0].margin_db
        if turn == 2:
            row.capped_margin_db = work.spare[0].margin_db


@kernel
def search(
    model: Model,
    geometry: Geometry,
    work: Work,
    path_work: PathWork,
    wanted_index: int,
    interferers: Ints,
    agreements: Records,
    rows: Records,
    screens: Records,
) -> int:
    """Fill `rows` and `screens[interferer, zone]`. Returns the count of rows, or -1 if sites do not fit."""
    state, own = work.state[0], model.networks[wanted_index]
    groups = own.end_group - own.first_group
    for slot in range(groups):
        set_tolerances(model, work.tolerance_db[slot], model.groups[own.first_group + slot])
    count = 0
    for turn in range(len(interferers)):
        other = model.networks[interferers[turn]]
        place_satellites(path_work.satellites[DOWN], own, other)
        place_satellites(path_work.satellites[UP], other, own)
        state.first_far_beam = other.first_beam
        for beam_index in range(own.first_beam, own.end_beam):
            beam = model.beams[beam_index]
            state.beam_slot = beam_index - own.first_beam
            in_doubt = _list_rivals(model, work, beam, other) or own.faulty
            if beam.direction != UNKNOWN_DIRECTION and not _open_paths(
                model, geometry, work, path_work, beam_index
            ):
                return -1
            unplaced = math.isnan(own.lon_deg - other.lon_deg)
            for position in range(beam.first_group, beam.end_group):
                group = model.groups_by_beam[position]
                wanted, row = model.groups[group], rows[count + group - own.first_group]
                row.group, row.interferer, row.faulty_group, row.bare_types = group, turn, -1, 0
                _pick_nearby(work, wanted)
                _set_terms(state, agreements, interferers[turn], group)
                _examine_row(model, geometry, work, path_work.sites, row, own, other)
                screen_group(model, geometry, work, path_work.sites, screens[turn], group)
                row.exists = row.other_group >= 0
                if in_doubt or wanted.faulty_as_wanted:
                    _note_doubts(model, work, row, wanted, unplaced)
        first = count
        for slot in range(groups):
            if rows[first + slot].exists:
                rows[count] = rows[first + slot]
                count += 1
    return count
