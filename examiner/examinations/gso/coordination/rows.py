"""The `coordination` table: from the arc, ΔT/T and the Plans' masks to the need to coordinate."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from examiner.examinations.gso.coordination import whole_links
from examiner.examinations.gso.coordination.bureau import bureau_column
from examiner.examinations.gso.coordination.pair_triggers import LINKS, REVERSE, WHOLE_LINK, Triggers
from examiner.examinations.gso.coordination.resolution_762 import FluxMargins
from examiner.examinations.gso.coordination.reverse_band import ReverseCase, worst_reverse
from examiner.examinations.gso.pair_results import NO_DENSITY, NO_NOISE, WorstCases
from examiner.examinations.gso.search.records import DOWN, NO_LEVEL_DB, PEAKY_TYPES, UP
from examiner.examinations.gso.tables import COORDINATION
from examiner.findings.columns import choice_column, number_column
from examiner.findings.judge import FAVOURABLE, NOT_EXAMINED, UNFAVOURABLE, Reading, judge
from examiner.findings.notes import Effect, Notes, joined
from examiner.radio.arrays import Bools

_FAULTY = "a filing has a fault: see the problems table"
_PEAK_GAINS = "both satellites' peak gains, for want of their gains toward the orbit"
_FILLED = "the flux-density has the greatest density all across the mask's reference bandwidth"


def coordination_table(found: WorstCases, flux: FluxMargins) -> pa.Table:
    """Until the rows are picked, arrays are by interferer and direction: down, up, reverse and link."""
    prepared, model = found.prepared, found.prepared.model
    threshold_percent = prepared.triggers.delta_t.threshold_percent
    threshold_db = 10 * np.log10(threshold_percent / 100)
    filed, otherwise = (
        Triggers(found, found.triggers, found.link_triggers),
        [Triggers(found, each.triggers, each.link_triggers) for each in found.otherwise],
    )
    cases, in_arc = filed.noise_rise_case, filed.in_arc
    arc_otherwise = np.logical_or.reduce([in_arc, *(each.in_arc for each in otherwise)])
    bare_types = found.rows["bare_types"]
    exists, faulty, doubtful, lacks_noise, bare, peaky = map(
        partial(whole_links.in_any_row_or_link, found),
        (
            np.ones(len(bare_types), bool),
            found.flaws.faulty,
            found.flaws.present,
            prepared.lacks_noise[found.group],
            bare_types != 0,
            bare_types & PEAKY_TYPES != 0,
        ),
    )
    # A link has its own noise temperature, and need not hold the frequencies that its groups share.
    link_flaws, lacks_noise[:, WHOLE_LINK] = whole_links.link_flaws(found), False
    exists[:, WHOLE_LINK] &= faulty[:, WHOLE_LINK] | link_flaws.present | whole_links.is_reached(found)
    for at, bound, effect in _reverse_cases(found):
        exists[at], faulty[at], doubtful[at] = True, effect == Effect.FAULT, effect >= Effect.OPTIMISTIC
        types = model.groups["bare_types"][bound.other_group]
        bare[at], peaky[at] = types != 0, types & PEAKY_TYPES != 0
        cases["station"][at], cases["lon_deg"][at], cases["lat_deg"][at] = -1, np.nan, np.nan
        for name in ("noise_rise_db", "group", "other_group", "assignment"):
            cases[name][at] = getattr(bound, name)

    rows = turn, direction = np.nonzero(exists | arc_otherwise)
    is_link = direction == WHOLE_LINK
    link_flaws = link_flaws.take(np.where(is_link, turn, -1))
    worst, reverse, in_arc, unknown = (
        cases[rows],
        direction == REVERSE,
        in_arc[rows],
        (faulty | lacks_noise)[rows] | link_flaws.faulty,
    )
    rise_db = worst["noise_rise_db"]
    margin_db, no_case = threshold_db - rise_db, unknown | (rise_db < NO_LEVEL_DB)
    case = {
        name: np.where(no_case, -1, worst[name]) for name in ("group", "other_group", "station", "assignment")
    }
    far_group = np.select(
        [(direction == DOWN) | is_link, direction == UP], [case["other_group"], case["group"]], -1
    )
    far_beam = np.where(far_group < 0, -1, model.groups["beam"][far_group])

    counted_db = np.where(reverse, margin_db, threshold_db - filed.counted_rise_db[rows])
    decisive = (filed.deciding_rise_db[rows] > threshold_db) & ~unknown
    mask_db = np.where(faulty[rows], np.inf, filed.mask_margin_db[rows])
    mask_case, no_mask = filed.mask_case[rows], np.isinf(mask_db)
    mask_group = np.where(no_mask, -1, mask_case["pfd_group"])
    mask_beam = np.where(no_mask, -1, model.groups["beam"][mask_group])

    def obstacle(chosen: Bools, text: str, needless: Bools) -> Notes:
        """Some rows are settled whatever the missing figures are."""
        return joined(Notes.on(chosen & ~needless, text, Effect.FAULT), Notes.on(chosen & needless, text))

    # Outside an arc, ΔT/T above the threshold decides nothing: it is ground to ask, or only a bound.
    judged = judge(
        np.select(
            [in_arc, mask_db < 0, (counted_db < 0) & ~decisive],
            [-np.inf, mask_db, np.nan],
            np.minimum(counted_db, mask_db),
        ),
        obstacle(faulty[rows], _FAULTY, in_arc),
        obstacle(
            (lacks_noise & ~faulty)[rows], NO_NOISE, in_arc | (mask_db < 0) | filed.needs_no_delta_t[rows]
        ),
        link_flaws.where(~in_arc | ~link_flaws.faulty),
        link_flaws.where(in_arc & link_flaws.faulty).with_effect(Effect.NEUTRAL),
        *whole_links.uplink_notes(found, worst, is_link & ~no_case),
        Notes.on((doubtful & ~faulty)[rows], "a filing is in doubt: see its C/I findings", Effect.DOUBTFUL),
        Notes.on(arc_otherwise[rows] & ~in_arc, "a band inside the arc may be shared", Effect.DOUBTFUL),
        prepared.beam_notes.take(far_beam).reversed().prefixed("beam: "),
        found.far_gain_notes(far_beam, worst["lon_deg"], worst["lat_deg"]).prefixed("beam: "),
        prepared.station_notes.take(case["station"]).prefixed("station: "),
        prepared.beam_notes.take(mask_beam).reversed().prefixed("beam: "),
        found.far_gain_notes(mask_beam, mask_case["pfd_lon_deg"], mask_case["pfd_lat_deg"]).prefixed(
            "beam: "
        ),
        prepared.station_notes.take(np.where(no_mask, -1, mask_case["pfd_station"])).prefixed("station: "),
        Notes.on(mask_db < 0, _FILLED, Effect.CAUTIOUS),
        Notes.on(reverse, _PEAK_GAINS, Effect.CAUTIOUS),
        Notes.on(np.isinf(rise_db) & ~unknown, "the satellites may meet, so ΔT/T has no bound"),
        Notes.on((bare & ~peaky)[rows], NO_DENSITY),
        Notes.on(peaky[rows], NO_DENSITY, Effect.OPTIMISTIC),
        found.tolerance_notes.take(turn),
        filed.assumptions().take(np.ravel_multi_index(rows, exists.shape)),
        readings=[
            Reading(each.premise, np.minimum(threshold_db - read.counted_rise_db, read.mask_margin_db)[rows])
            for each, read in zip(found.otherwise, otherwise, strict=True)
        ],
    )
    passes = judged.rows_that_are(FAVOURABLE)
    above, within = (f"ΔT/T {words} {threshold_percent:g} %" for words in ("above", "is within"))
    bases: list[tuple[Bools, bool | None, str]] = [  # the first that holds: is coordination required, and why
        (in_arc, True, "inside the coordination arc"),
        (judged.rows_that_are(NOT_EXAMINED), None, "not examined"),
        (mask_db < 0, True, "the flux-density is above the mask of Appendix 30 (unverified)"),
        (judged.rows_that_are(UNFAVOURABLE), True, f"{above} in a band with no coordination arc"),
        (
            passes & filed.rises_slightly[rows],
            False,
            "the flux-density rises within what Appendix 30 allows (unverified)",
        ),
        (passes & ~no_mask, False, "the flux-density is within the mask of Appendix 30 (unverified)"),
        (
            passes & (filed.needs_no_delta_t[rows] | (margin_db < 0)),
            False,
            "outside the arc, with no appeal to No. 9.41",
        ),
        (passes, False, f"no arc applies, and {within}"),
        (
            (counted_db < 0) & ~reverse,
            False,
            f"outside the arc, but {above} is ground to ask for it (No. 9.41)",
        ),
        (counted_db < 0, None, f"inconclusive: ΔT/T with both peak gains is above {threshold_percent:g} %"),
        (
            ~no_mask | (margin_db < 0),
            None,
            "inconclusive: no trigger is met, but on an input that is assumed or in doubt",
        ),
        (peaky[rows], None, f"inconclusive: {within} only on an assumed density"),
        (np.ones(len(turn), bool), None, f"inconclusive: {within} only on an input that is in doubt"),
    ]
    holds, required, words = zip(*bases, strict=True)
    basis, no_figure = np.argmax(holds, axis=0), no_case | np.isinf(rise_db)
    numbers = {
        "separation_deg": (found.separation_deg[turn], False),
        "delta_t_percent": (100 * 10 ** (np.where(no_figure, 0, rise_db) / 10), no_figure),
        "res762_margin_db": (
            np.fmin.reduce(filed.by_link(flux.by_zone_db, np.nan), axis=1)[rows],
            faulty[rows],
        ),
        "delta_t_margin_db": (margin_db, no_figure),
        "frequency_mhz": (found.frequency_mhz(case["assignment"]), case["assignment"] < 0),
        "lon_deg": (worst["lon_deg"], no_case),
        "lat_deg": (worst["lat_deg"], no_case),
        "plan_pfd_margin_db": (mask_db, no_mask),
        "plan_pfd_lon_deg": (mask_case["pfd_lon_deg"], no_mask),
        "plan_pfd_lat_deg": (mask_case["pfd_lat_deg"], no_mask),
    }
    columns = judged.columns() | {
        "wanted_network": prepared.network_names.column(np.full(len(turn), found.wanted)),
        "interfering_network": prepared.network_names.column(found.others[turn]),
        "direction": choice_column(direction, LINKS),
        "in_arc": pa.array(in_arc, mask=np.isnan(found.separation_deg[turn])),
        "required": pa.array(required, pa.bool_()).take(basis),
        "bureau_required": bureau_column(prepared.bureau, found.wanted, found.others[turn]),
        "basis": choice_column(basis, words),
        "wanted_group": prepared.group_names.column(case["group"]),
        "interfering_group": prepared.group_names.column(case["other_group"]),
        "plan_pfd_group": prepared.group_names.column(mask_group),
        "station": prepared.station_names.column(case["station"]),
    }
    columns |= whole_links.link_columns(found, worst, is_link & ~no_case)
    for name, (values, empty) in numbers.items():
        columns[name] = number_column(values, pa.float64(), empty | np.isnan(values))
    return pa.table({name: columns[name] for name in COORDINATION.schema.names})


def _reverse_cases(found: WorstCases) -> Iterator[tuple[tuple[int, int], ReverseCase, int]]:
    """Each with its place, and the gravest effect of a fault or a doubt on it."""
    prepared = found.prepared
    if len(prepared.reverse.of(found.wanted, receiving=True)):
        for turn, other in enumerate(found.others.tolist()):
            if case := worst_reverse(prepared.reverse, found.wanted, other, found.gap_deg[turn]):
                of_networks = prepared.network_flaws.gravest[[found.wanted, other]].max()
                yield (turn, REVERSE), case, max(case.effect, of_networks)
