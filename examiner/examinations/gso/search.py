"""The worst case of each of a network's groups against each interfering network, by branch and bound."""

import math

from examiner.examinations.gso.bounds import bound_bundles, bound_db, set_tolerances
from examiner.examinations.gso.margin import examine_groups
from examiner.examinations.gso.overlap import lowest_shared
from examiner.examinations.gso.paths import Geometry, PathWork, place_satellites
from examiner.examinations.gso.records import DOWN, HUGE_DB, UNKNOWN_DIRECTION, UP, Model
from examiner.examinations.gso.rivals import list_rivals, open_paths, weigh_rivals
from examiner.examinations.gso.screens import screen_group
from examiner.examinations.gso.work import Work
from examiner.radio.arrays import Ints, Records
from examiner.radio.jit import inner, kernel, lesser


@inner
def _queue_bundle(model: Model, work: Work, wanted: Records, index: int, queued: int, worst_db: float) -> int:
    bundle = work.bundles[index]
    bundle.bound_db = HUGE_DB
    for position in range(bundle.first_rival, bundle.end_rival):
        rival = work.rivals[position]
        rival_db = bound_db(model, work, bundle, work.rival_strength_db, position)
        work.queue[queued].bound_db, work.queue[queued].group = rival_db, rival.group
        queued += (
            (rival_db < worst_db) & (rival.low_mhz < wanted.high_mhz) & (rival.high_mhz > wanted.low_mhz)
        )
    return queued


@inner
def _lowest(entries: Records, count: int) -> tuple[int, float]:
    chosen, lowest_db = 0, HUGE_DB
    for index in range(count):
        chosen = index if entries[index].bound_db < lowest_db else chosen
        lowest_db = lesser(lowest_db, entries[index].bound_db)
    return chosen, lowest_db


@inner
def _find_worst(
    model: Model, geometry: Geometry, work: Work, sites: Records, row: Records, wanted: Records
) -> None:
    """Open the bundle or examine the group with the lowest bound, until no bound is below `row`'s margin."""
    bundles, queued = work.state[0].bundles, 0
    for index in range(bundles):
        work.bundles[index].bound_db = bound_db(
            model, work, work.bundles[index], work.bundle_strength_db, index
        )
    while True:
        bundle, bundle_db = _lowest(work.bundles, bundles)
        entry, group_db = _lowest(work.queue, queued)
        if lesser(bundle_db, group_db) >= row.margin_db:
            return
        if bundle_db < group_db:
            queued = _queue_bundle(model, work, wanted, bundle, queued, row.margin_db)
        else:
            examine_groups(model, geometry, work, sites, row, wanted, work.queue[entry].group)
            queued -= 1
            work.queue[entry] = work.queue[queued]


@inner
def _note_doubts(model: Model, work: Work, row: Records, wanted: Records, unplaced: bool) -> None:
    """Find the rivals with faults or gaps that may reach the wanted group; a row exists if any may."""
    for index in range(work.state[0].bundles):
        bundle = work.bundles[index]
        for position in range(bundle.first_rival, bundle.end_rival):
            rival = work.rivals[position]
            other = model.groups[rival.group]
            is_first_fault = other.faulty_as_interferer and row.faulty_group < 0
            if row.exists and not (is_first_fault or other.bare_types & ~row.bare_types):
                continue
            sites_unknown = wanted.sites_unknown if wanted.direction == DOWN else other.sites_unknown
            if not (unplaced or sites_unknown or (rival.has_path and bundle.has_path)):
                continue
            bands_unknown = wanted.bands_unknown or other.bands_unknown
            if bands_unknown or lowest_shared(model, wanted, other, -math.inf, math.inf) >= 0:
                row.exists = True
                row.bare_types |= other.bare_types
                row.faulty_group = rival.group if is_first_fault else row.faulty_group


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
        if turn == 2 and not -row.cap_relief_db <= row.margin_db < 0:
            continue
        state.incoming = turn == 1 or own.received_day > other.received_day
        state.capped = turn == 2 or model.settings[0].capped
        if turn < 2:
            bound_bundles(model, geometry, work, wanted, row.group - own.first_group)
        result = row if turn == 0 else work.spare[0]
        result.margin_db = row.margin_db + row.cap_relief_db if turn == 2 else HUGE_DB / 2
        result.other_group = -1
        _find_worst(model, geometry, work, sites, result, wanted)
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
        apart_deg = abs((other.lon_deg - own.lon_deg + 180.0) % 360.0 - 180.0) - 1e-6
        for slot in range(groups):
            rows[count + slot].exists = False
        for beam_index in range(own.first_beam, own.end_beam):
            beam = model.beams[beam_index]
            state.beam_slot = beam_index - own.first_beam
            in_doubt = list_rivals(model, work, beam, other) or own.faulty or other.faulty
            sites = 0
            if beam.direction != UNKNOWN_DIRECTION:
                sites = open_paths(model, geometry, work, path_work, beam_index)
            if sites < 0:
                return -1
            # With no path, only a fault or the coordination arc can still give a row.
            if sites or in_doubt or beam.has_fault or not apart_deg > model.settings[0].widest_arc_deg:
                weigh_rivals(model, work)
                for position in range(beam.first_group, beam.end_group):
                    group = model.groups_by_beam[position]
                    wanted, row = model.groups[group], rows[count + group - own.first_group]
                    row.group, row.interferer, row.faulty_group, row.bare_types = group, turn, -1, 0
                    _set_terms(state, agreements, interferers[turn], group)
                    _examine_row(model, geometry, work, path_work.sites, row, own, other)
                    screen_group(model, geometry, work, path_work.sites, screens[turn], group)
                    row.exists = row.other_group >= 0
                    if in_doubt or wanted.faulty_as_wanted:
                        _note_doubts(model, work, row, wanted, math.isnan(apart_deg))
        first = count
        for slot in range(groups):
            if rows[first + slot].exists:
                rows[count] = rows[first + slot]
                count += 1
    return count
