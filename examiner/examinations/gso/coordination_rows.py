"""From the screens' worst values to the need to coordinate: the arc, ΔT/T and Resolution 762."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from examiner.examinations.gso.ci_rows import NO_DENSITY, NO_NOISE, Doubts, labelled, remark
from examiner.examinations.gso.labels import choice_column, number_column, sentences_column
from examiner.examinations.gso.prepared import Prepared
from examiner.examinations.gso.records import DIRECTIONS, DOWN, HUGE_DB, UNKNOWN_DIRECTION, UP
from examiner.examinations.gso.reverse import IN_SIGHT_DEG, satellite_distance_km, worst_reverse
from examiner.examinations.gso.tables import COORDINATION
from examiner.findings.judge import FAVOURABLE, FINDINGS, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.radio.geometry import separation_deg
from examiner.rules.ci import CARRIER_TYPES

_REVERSE = 2
_DIRECTIONS = (*DIRECTIONS[:_REVERSE], "reverse")
# A digital carrier is nearly flat, so its mean density will do; any other may peak far above it.
_PEAKY_TYPES = sum(1 << index for index, kind in enumerate(CARRIER_TYPES) if kind != "digital")
_NO_LEVEL_DB = -HUGE_DB / 8
_PEAK_GAINS = "both satellites' peak gains, for want of their gains toward the orbit"

# Each ground has its finding, whether coordination is required, and its words. The first that holds applies.
_GROUNDS: dict[str, tuple[str, bool | None, str]] = {
    "arc": (UNFAVOURABLE, True, "inside the coordination arc"),
    "unknown": (NOT_EXAMINED, None, "not examined"),
    "decisive": (UNFAVOURABLE, True, "ΔT/T above {} % in a band with no coordination arc"),
    "on request": (
        INCONCLUSIVE,
        False,
        "outside the arc, but ΔT/T above {} % is ground to ask for it (No. 9.41)",
    ),
    "bound": (INCONCLUSIVE, None, "inconclusive: ΔT/T with both peak gains is above {} %"),
    "assumed": (INCONCLUSIVE, None, "inconclusive: ΔT/T is within {} % only on an assumed density"),
    "clear": (FAVOURABLE, False, "no arc applies, and ΔT/T is within {} %"),
}


class Decisions(NamedTuple):
    """By interferer and direction (down, up, reverse), unless stated."""

    separation_deg: Floats  # by interferer
    gap_deg: Floats  # by interferer: less both tolerances
    exists: Bools
    in_arc: Bools
    decisive: Bools  # ΔT/T is over the threshold where no arc is set
    worst_zone: Ints
    pfd_margin_db: Floats
    faulty: Bools
    lacks_noise: Bools
    bare_types: Ints
    cleared_groups: Bools  # by interferer and group of the wanted network


def _threshold_db(prepared: Prepared) -> float:
    return float(10 * np.log10(prepared.screens.delta_t.threshold_percent / 100))


def decide(prepared: Prepared, wanted: int, interferers: Ints, screens: Records, doubts: Doubts) -> Decisions:
    own, others, zones = prepared.model.networks[wanted], prepared.model.networks[interferers], prepared.zones
    apart_deg = separation_deg(own["lon_deg"], others["lon_deg"])
    gap_deg = np.maximum((apart_deg - own["tolerance_deg"] - others["tolerance_deg"]).round(9), 0)
    of_direction = np.array([[zone.direction == each for each in _DIRECTIONS] for zone in zones])
    arc_deg = np.array([np.nan if zone.arc is None else zone.arc.arc_deg for zone in zones])
    shared, rise_db, pfd = screens["shared"], screens["noise_rise_db"], screens["pfd_dbw_m2_hz"]

    def in_any_row(rows: Any) -> Bools:
        found = np.zeros((len(interferers), len(_DIRECTIONS)), dtype=bool)
        found[doubts.interferer[rows], doubts.direction[rows]] = True
        found[:, :UNKNOWN_DIRECTION] |= found[:, UNKNOWN_DIRECTION:]
        found[:, UNKNOWN_DIRECTION] = False
        return found

    faulty = in_any_row(doubts.faulty)
    bare_types = in_any_row(doubts.bare_types != 0) + _PEAKY_TYPES * in_any_row(
        doubts.bare_types & _PEAKY_TYPES != 0
    )
    pfd_margin_db = np.full(shared.shape, np.nan)
    for index, zone in enumerate(zones):
        if zone.pfd_limit is not None:
            applies = (apart_deg > zone.pfd_limit.beyond_deg) & (pfd[:, index] > _NO_LEVEL_DB)
            pfd_margin_db[applies, index] = (
                zone.pfd_limit.at_dbw_m2_hz(gap_deg[applies]) - pfd[applies, index]
            )
    doubtful = (faulty | (bare_types & _PEAKY_TYPES != 0)) @ of_direction.T
    met = (pfd_margin_db >= 0) & ~doubtful & prepared.screens.resolution_762.clears_findings
    groups = prepared.model.groups[own["first_group"] : own["end_group"]]
    numbers = np.arange(len(zones))[:, None]
    spans = (groups["first_zone"] <= numbers) & (numbers < groups["end_zone"])
    cleared_groups = np.zeros((len(interferers), len(groups)), dtype=bool)
    some = met.any(axis=1)
    cleared_groups[some] = (met[some] @ spans) & ~((shared & ~met)[some] @ spans)
    in_arc = (shared & (apart_deg[:, None] <= arc_deg)) @ of_direction
    return Decisions(
        separation_deg=apart_deg,
        gap_deg=gap_deg,
        exists=in_arc | in_any_row(slice(None)),
        in_arc=in_arc,
        decisive=((rise_db > _threshold_db(prepared)) & np.isnan(arc_deg)) @ of_direction,
        worst_zone=np.where(of_direction, rise_db[:, :, None], -np.inf).argmax(axis=1),
        pfd_margin_db=np.fmin.reduce(np.where(of_direction, pfd_margin_db[:, :, None], np.nan), axis=1),
        faulty=faulty,
        lacks_noise=in_any_row(doubts.lacks_noise),
        bare_types=bare_types,
        cleared_groups=cleared_groups,
    )


def _add_reverse(
    prepared: Prepared, wanted: int, interferers: Ints, decisions: Decisions, worst: Records
) -> None:
    bands, model = prepared.reverse, prepared.model
    if bands.first_receiver[wanted] == bands.first_receiver[wanted + 1]:
        return
    for turn, other in enumerate(interferers):
        gap_deg = decisions.gap_deg[turn]
        case = worst_reverse(bands, wanted, other, model.settings[0]["least_overlap_mhz"])
        if case is None or gap_deg > IN_SIGHT_DEG:
            continue
        decisions.exists[turn, _REVERSE] = True
        decisions.faulty[turn, _REVERSE] = case.unknown or model.networks["faulty"][[wanted, other]].any()
        decisions.bare_types[turn, _REVERSE] = model.groups["bare_types"][case.other_group]
        rise_db = case.level_db - 20 * np.log10(satellite_distance_km(gap_deg)) if gap_deg > 0 else np.inf
        row = worst[turn, _REVERSE]
        row["noise_rise_db"], row["station"], row["lon_deg"], row["lat_deg"] = rise_db, -1, np.nan, np.nan
        row["group"], row["other_group"], row["assignment"] = case.group, case.other_group, case.assignment


def coordination_table(
    prepared: Prepared, wanted: int, interferers: Ints, screens: Records, decisions: Decisions
) -> pa.Table:
    cases = np.take_along_axis(screens, decisions.worst_zone, axis=1)
    _add_reverse(prepared, wanted, interferers, decisions, cases)
    rows = turn, direction = np.nonzero(decisions.exists)
    worst, other, reverse = cases[rows], interferers[turn], direction == _REVERSE
    faulty, lacks_noise, bare_types = (
        decisions.faulty[rows],
        decisions.lacks_noise[rows],
        decisions.bare_types[rows],
    )
    unknown, rise_db = faulty | lacks_noise, worst["noise_rise_db"]
    no_case = unknown | (rise_db < _NO_LEVEL_DB)
    no_figure = no_case | np.isinf(rise_db)
    margin_db = _threshold_db(prepared) - rise_db
    holds = {
        "arc": decisions.in_arc[rows],
        "unknown": unknown,
        "decisive": decisions.decisive[rows],
        "on request": (margin_db < 0) & ~reverse,
        "bound": margin_db < 0,
        "assumed": bare_types & _PEAKY_TYPES != 0,
    }
    ground = np.select([holds[name] for name in _GROUNDS if name in holds], range(len(holds)), len(holds))
    findings, required, bases = zip(*_GROUNDS.values(), strict=True)
    case = {
        name: np.where(no_case, -1, worst[name]) for name in ("group", "other_group", "station", "assignment")
    }
    model = prepared.model
    receiver = np.where(direction == DOWN, case["other_group"], np.where(direction == UP, case["group"], -1))
    notes = [
        remark(faulty, "a filing has a fault: see the problems table"),
        remark(lacks_noise & ~faulty, NO_NOISE),
        labelled(prepared.beam_notes, np.where(receiver < 0, -1, model.groups["beam"][receiver]), "beam: "),
        labelled(prepared.station_notes, case["station"], "station: "),
        remark(reverse, _PEAK_GAINS),
        remark(np.isinf(rise_db) & ~unknown, "the satellites may meet, so ΔT/T has no bound"),
        remark(bare_types != 0, NO_DENSITY),
        remark(prepared.lacks_tolerance[wanted] | prepared.lacks_tolerance[other], prepared.tolerance_note),
    ]
    frequency_mhz = model.assignments["frequency_mhz"] if len(model.assignments) else np.zeros(1)
    numbers = {
        "separation_deg": (decisions.separation_deg[turn], False),
        "delta_t_percent": (100 * 10 ** (np.where(no_figure, 0, rise_db) / 10), no_figure),
        "res762_margin_db": (decisions.pfd_margin_db[rows], faulty),
        "delta_t_margin_db": (margin_db, no_figure),
        "frequency_mhz": (frequency_mhz[case["assignment"]], no_case),
        "lon_deg": (worst["lon_deg"], no_case),
        "lat_deg": (worst["lat_deg"], no_case),
    }
    columns = {
        "wanted_network": prepared.network_names.column(np.full(len(turn), wanted)),
        "interfering_network": prepared.network_names.column(other),
        "direction": choice_column(direction, _DIRECTIONS),
        "finding": choice_column(np.array([FINDINGS.index(each) for each in findings])[ground], FINDINGS),
        "in_arc": pa.array(holds["arc"], mask=np.isnan(decisions.separation_deg[turn])),
        "required": pa.array(required, pa.bool_()).take(ground),
        "basis": choice_column(
            ground, [each.format(f"{prepared.screens.delta_t.threshold_percent:g}") for each in bases]
        ),
        "wanted_group": prepared.group_names.column(case["group"]),
        "interfering_group": prepared.group_names.column(case["other_group"]),
        "station": prepared.station_names.column(case["station"]),
        "assumptions": sentences_column(notes, len(turn)),
    }
    for name, (values, empty) in numbers.items():
        columns[name] = number_column(values, pa.float64(), empty | np.isnan(values))
    return pa.table({name: columns[name] for name in COORDINATION.schema.names})
