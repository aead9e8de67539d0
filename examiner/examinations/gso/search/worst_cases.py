"""The worst case of each of a network's groups against each interfering network, by branch and bound."""

import math

from examiner.examinations.gso.search.bounds import bound_bundles, bound_db, set_tolerances
from examiner.examinations.gso.search.interferers import list_interferers, open_paths, weigh_interferers
from examiner.examinations.gso.search.link_ends import clear_ends, join_ends, raise_ends
from examiner.examinations.gso.search.link_model import OwnLinks
from examiner.examinations.gso.search.margin import examine_groups, is_taken
from examiner.examinations.gso.search.overlap import lowest_shared
from examiner.examinations.gso.search.records import DOWN, HUGE_DB, UNKNOWN_DIRECTION, UP, Model
from examiner.examinations.gso.search.site_paths import Geometry, PathWork, place_satellites
from examiner.examinations.gso.search.split_groups import split_margin_db
from examiner.examinations.gso.search.triggers import raise_triggers
from examiner.examinations.gso.search.work import Work
from examiner.radio.arrays import Ints, Records
from examiner.radio.jit import inner, kernel, lesser

_AS_FILED, _CAPPED, _INCOMING, _NEAREST = range(4)


@inner
def _queue_bundle(model: Model, work: Work, wanted: Records, index: int, queued: int, worst_db: float) -> int:
    bundle = work.bundles[index]
    bundle.bound_db = HUGE_DB
    for position in range(bundle.first_interferer, bundle.end_interferer):
        interferer = work.interferers[position]
        interferer_db = bound_db(model, work, bundle, work.interferer_strength_db, position)
        work.queue[queued].bound_db, work.queue[queued].group = interferer_db, interferer.group
        queued += (
            (interferer_db < worst_db)
            & (interferer.low_mhz < wanted.high_mhz)
            & (interferer.high_mhz > wanted.low_mhz)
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
) -> float:
    """Open the bundle or examine the group with the lowest bound, until no bound is below `row`'s margin.

    Returns the lowest bound of all.
    """
    bundles, queued = work.state[0].bundles, 0
    for index in range(bundles):
        work.bundles[index].bound_db = bound_db(
            model, work, work.bundles[index], work.bundle_strength_db, index
        )
    lowest_db = _lowest(work.bundles, bundles)[1]
    while True:
        bundle, bundle_db = _lowest(work.bundles, bundles)
        entry, group_db = _lowest(work.queue, queued)
        if lesser(bundle_db, group_db) >= row.margin_db:
            return lowest_db
        if bundle_db < group_db:
            queued = _queue_bundle(model, work, wanted, bundle, queued, row.margin_db)
        else:
            examine_groups(model, geometry, work, sites, row, wanted, work.queue[entry].group)
            queued -= 1
            work.queue[entry] = work.queue[queued]


@inner
def _note_doubts(model: Model, work: Work, row: Records, wanted: Records, unplaced: bool) -> None:
    """Find the interferers with a flaw or no density that may reach the wanted group. They make a row."""
    for index in range(work.state[0].bundles):
        bundle = work.bundles[index]
        for position in range(bundle.first_interferer, bundle.end_interferer):
            interferer = work.interferers[position]
            other = model.groups[interferer.group]
            is_gravest = other.flaw > (-1 if row.flawed_group < 0 else model.groups[row.flawed_group].flaw)
            if row.exists and not (is_gravest or other.bare_types & ~row.bare_types):
                continue
            if not is_taken(model, work, wanted, interferer.group):
                continue
            sites_unknown = wanted.sites_unknown if wanted.direction == DOWN else other.sites_unknown
            if not (unplaced or sites_unknown or (interferer.has_path and bundle.has_path)):
                continue
            bands_unknown = wanted.bands_unknown or other.bands_unknown
            if bands_unknown or lowest_shared(model, wanted, other, -math.inf, math.inf) >= 0:
                row.exists = True
                row.bare_types |= other.bare_types
                row.flawed_group = interferer.group if is_gravest else row.flawed_group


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
    """The worst case; what the cap would make of a failure; and the other readings of a pass."""
    state, wanted, spare = work.state[0], model.groups[row.group], work.spare[0]
    unsure = other.undated or not (wanted.sure_day < other.first_day or wanted.sure_day > other.last_day)
    row.incoming_margin_db = row.nearest_margin_db = row.split_margin_db = row.capped_margin_db = math.nan
    row.agreed, row.isolation_db = not math.isnan(state.required_db), state.isolation_db
    state.unsure_is_incoming = state.nearest = state.split = False
    worst_db = lowest_bound_db = 0.0
    for turn in range(_NEAREST + 1):  # one loop, so that the search is compiled once
        if turn == _CAPPED and not -row.cap_relief_db <= row.margin_db < 0:
            continue
        if turn > _CAPPED and row.margin_db < 0:
            return
        if turn == _INCOMING and not (unsure and wanted.has_objective):
            continue
        if turn == _NEAREST and not (wanted.has_masked_carrier and lowest_bound_db < worst_db):
            continue
        state.unsure_is_incoming, state.nearest = (
            state.unsure_is_incoming or turn == _INCOMING,
            turn == _NEAREST,
        )
        state.may_be_incoming = state.unsure_is_incoming or wanted.day > other.first_day
        state.capped = turn == _CAPPED or model.settings[0].capped
        if turn in (_AS_FILED, _INCOMING):
            bound_bundles(model, geometry, work, wanted, row.group - own.first_group)
        result = row if turn == _AS_FILED else spare
        spare.margin_db = row.margin_db + row.cap_relief_db if turn == _CAPPED else worst_db
        result.margin_db, result.other_group = HUGE_DB / 2 if turn == _AS_FILED else spare.margin_db, -1
        lowest_bound_db = _find_worst(model, geometry, work, sites, result, wanted)
        if turn == _AS_FILED and row.other_group < 0:
            return
        if turn == _CAPPED:
            row.capped_margin_db = spare.margin_db
        elif turn == _INCOMING and spare.margin_db < worst_db:
            row.incoming_margin_db = worst_db = spare.margin_db
        elif turn == _NEAREST and spare.margin_db < worst_db:
            row.nearest_margin_db = worst_db = spare.margin_db
    if lowest_bound_db < worst_db:
        state.split = True
        split_db = split_margin_db(model, geometry, work, sites, row.group, worst_db)
        row.split_margin_db = split_db if split_db < worst_db else math.nan


@kernel
def search(
    model: Model,
    geometry: Geometry,
    work: Work,
    path_work: PathWork,
    wanted_index: int,
    others: Ints,
    agreements: Records,
    links: OwnLinks,
    rows: Records,
    triggers: Records,
) -> int:
    """Fill `rows` and `triggers[interferer, zone]`. Returns the count of rows, or -1 if sites do not fit.

    `triggers` may have all the zones a second time, for the whole links.
    """
    has_links = triggers.shape[1] > len(model.zones)
    state, own = work.state[0], model.networks[wanted_index]
    groups = own.end_group - own.first_group
    for slot in range(groups):
        set_tolerances(model, work.tolerance_db[slot], model.groups[own.first_group + slot])
    count = 0
    for turn in range(len(others)):
        other = model.networks[others[turn]]
        place_satellites(path_work.satellites[DOWN], own, other)
        place_satellites(path_work.satellites[UP], other, own)
        state.first_far_beam = other.first_beam
        clear_ends(links)
        apart_deg = abs((other.lon_deg - own.lon_deg + 180.0) % 360.0 - 180.0) - 1e-6
        for slot in range(groups):
            rows[count + slot].exists = False
        for beam_index in range(own.first_beam, own.end_beam):
            beam = model.beams[beam_index]
            state.beam_slot = beam_index - own.first_beam
            in_doubt = list_interferers(model, work, beam, other) or own.flawed or other.flawed
            sites = 0
            if beam.direction != UNKNOWN_DIRECTION:
                sites = open_paths(model, geometry, work, path_work, beam_index)
            if sites < 0:
                return -1
            # With no path, only a fault or the coordination arc can still give a row.
            if sites or in_doubt or beam.has_flaw or not apart_deg > model.settings[0].widest_arc_deg:
                weigh_interferers(model, work)
                for position in range(beam.first_group, beam.end_group):
                    group = model.groups_by_beam[position]
                    wanted, row = model.groups[group], rows[count + group - own.first_group]
                    row.group, row.interferer, row.flawed_group, row.bare_types = group, turn, -1, 0
                    _set_terms(state, agreements, others[turn], group)
                    _examine_row(model, geometry, work, path_work.sites, row, own, other)
                    raise_triggers(model, geometry, work, path_work.sites, triggers[turn], group)
                    if has_links:
                        raise_ends(model, geometry, work, path_work.sites, links, group)
                    row.exists = row.other_group >= 0
                    if in_doubt or wanted.flawed_as_wanted:
                        _note_doubts(model, work, row, wanted, math.isnan(apart_deg))
        if has_links:
            join_ends(links, triggers[turn, len(model.zones) :])
        first = count
        for slot in range(groups):
            if rows[first + slot].exists:
                rows[count] = rows[first + slot]
                count += 1
    return count
