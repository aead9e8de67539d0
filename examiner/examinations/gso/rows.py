"""The `ci` table: each worst case goes to the judge with its faults, assumptions and other readings."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from examiner.examinations.gso.coordination.resolution_762 import FluxMargins
from examiner.examinations.gso.pair_results import NO_DENSITY, NO_NOISE, WorstCases
from examiner.examinations.gso.search.model import UNKNOWN_NOISE_DB
from examiner.examinations.gso.search.records import DIRECTIONS, DOWN, UP
from examiner.examinations.gso.tables import CI, RESOLUTION_762
from examiner.findings.columns import choice_column, number_column
from examiner.findings.judge import Reading, judge
from examiner.findings.notes import Effect, Notes, joined
from examiner.radio.arrays import Bools, Floats, Ints

_CASE = ("assignment", "emission", "station", "other_group", "other_emission", "other_station")
_PREMISES = {
    "incoming_margin_db": "with the wanted network as the incoming one",
    "nearest_margin_db": "with the TV-FM carriers at the least offset that their bands allow",
    "split_margin_db": "with the groups of one interfering beam taken together",
}
_BY_FLUX = f"by the flux-density limit of {RESOLUTION_762}"


def ci_table(found: WorstCases, flux: FluxMargins) -> pa.Table:
    prepared, rows = found.prepared, found.rows
    margin_db = np.ascontiguousarray(rows["margin_db"])
    has_case = (rows["other_group"] >= 0) & (margin_db < UNKNOWN_NOISE_DB / 2)
    flaws = joined(found.flaws, *_obstacles(found))
    examined = has_case & ~flaws.faulty
    case = {name: np.where(examined, rows[name], -1) for name in _CASE}

    readings = [Reading(premise, rows[column]) for column, premise in _PREMISES.items()]
    readings += [Reading(each.premise, each.margin_db) for each in found.otherwise]
    fails_otherwise = np.logical_or.reduce([each.margin_db < 0 for each in readings])
    deciding_db = np.where(has_case | fails_otherwise, margin_db, np.nan)
    by_flux = examined & (margin_db >= 0) & (flux.exceeded_db < 0)
    if prepared.triggers.resolution_762.exceeding_is_unfavourable:
        deciding_db[by_flux] = flux.exceeded_db[by_flux]
    else:
        readings.append(Reading(_BY_FLUX, flux.exceeded_db))
        by_flux[:] = False
    judged = judge(
        deciding_db,
        flaws,
        Notes.on(has_case & ~examined & (margin_db < 0), "the readable rows alone are already unfavourable"),
        *_assumed_geometry(found, case, examined),
        *_assumed_terms(found, examined),
        flux.notes.where((margin_db < 0) | (flux.exceeded_db < 0) | fails_otherwise),
        Notes.worded(
            deciding_db.round(2), by_flux, f"{_BY_FLUX}, the margin is {{:.2f}} dB".format, Effect.NEUTRAL
        ),
        readings=readings,
    )

    other_reading_db = np.where(by_flux, deciding_db, judged.other_reading_db)
    empty, downlink = ~examined, ~examined | (found.direction != UP)
    numbers = {
        "margin_db": (margin_db, empty),
        "ci_db": (margin_db + rows["required_db"], empty),
        "ci_required_db": (rows["required_db"], empty),
        "adjustment_db": (rows["adjustment_db"], empty),
        "method": (rows["method"], empty),
        "cn_db": (rows["cn_db"], empty | (rows["cn_db"] < -UNKNOWN_NOISE_DB / 2)),
        "frequency_mhz": (found.frequency_mhz(case["assignment"]), empty),
        "lon_deg": (rows["lon_deg"], empty),
        "lat_deg": (rows["lat_deg"], empty),
        "off_axis_deg": (rows["angle_deg"], empty),
        "interfering_lon_deg": (rows["far_lon_deg"], downlink),
        "interfering_lat_deg": (rows["far_lat_deg"], downlink),
        "partial_margin_db": (margin_db, examined | ~has_case),
        "other_reading_margin_db": (other_reading_db, np.isnan(other_reading_db)),
    }
    columns = judged.columns() | {
        "wanted_network": prepared.network_names.column(np.full(len(rows), found.wanted)),
        "wanted_group": prepared.group_names.column(found.group),
        "interfering_network": prepared.network_names.column(found.others[found.turn]),
        "direction": choice_column(found.direction, DIRECTIONS),
        "wanted_emission": prepared.designators.column(case["emission"]),
        "wanted_station": prepared.station_names.column(case["station"]),
        "interfering_group": prepared.group_names.column(case["other_group"]),
        "interfering_emission": prepared.designators.column(case["other_emission"]),
        "interfering_station": prepared.station_names.column(case["other_station"]),
        "cleared_by": choice_column(flux.cleared & examined, ("", RESOLUTION_762)),
    }
    for name, (values, missing) in numbers.items():
        columns[name] = number_column(values, CI.schema.field(name).type, missing)
    return pa.table(columns)


def _obstacles(found: WorstCases) -> Iterator[Notes]:
    """What else may leave a row unexamined: a C/N that cannot be computed, or an unreadable agreement."""
    prepared, group, other = found.prepared, found.group, found.others[found.turn]
    networks, sure_day = prepared.model.networks, prepared.model.groups["sure_day"][group]
    is_incoming = (sure_day > networks["last_day"][other]) & ~networks["undated"][other]
    by_objective = is_incoming & prepared.all_have_objectives[group]
    needless = by_objective | found.rows["agreed"] | found.flaws.faulty
    yield Notes.on(prepared.lacks_noise[group] & ~needless, NO_NOISE, Effect.FAULT)
    for interferer, agreed_group, notes in prepared.agreement_notes.get(found.wanted, ()):
        yield Notes.coded((other == interferer) & ((group == agreed_group) | (agreed_group < 0)), [(), notes])


def _assumed_geometry(found: WorstCases, case: dict[str, Ints], examined: Bools) -> Iterator[Notes]:
    prepared, rows, down = found.prepared, found.rows, found.direction == DOWN
    group, beam = np.where(examined, found.group, -1), prepared.model.groups["beam"]
    own_beam = np.where(examined, beam[group], -1)
    other_beam = np.where(examined & down, beam[case["other_group"]], -1)
    yield prepared.beam_notes.take(own_beam).prefixed("wanted beam: ")
    yield joined(prepared.station_notes.take(case["station"]), prepared.gain_notes.take(group)).prefixed(
        "wanted station: "
    )
    # One that may understate the interferer is among the flaws already.
    assumed = prepared.beam_notes.take(other_beam).reversed()
    yield assumed.where(assumed.gravest < Effect.OPTIMISTIC).prefixed("interfering beam: ")
    far_gain = found.far_gain_notes(
        np.where(down, other_beam, own_beam), rows["far_lon_deg"], rows["far_lat_deg"]
    )
    yield far_gain.prefixed("interfering path: ")
    yield prepared.station_notes.take(case["other_station"]).prefixed("interfering station: ")
    yield found.tolerance_notes.take(np.where(examined, found.turn, -1))
    yield prepared.path_notes.take(group)


def _assumed_terms(found: WorstCases, examined: Bools) -> Iterator[Notes]:
    prepared, rows, day = found.prepared, found.rows, found.prepared.model.groups["day"]
    lacks_density = rows["bare_types"] & prepared.sensitive_types[found.group] != 0
    yield Notes.on(examined & lacks_density, NO_DENSITY, Effect.OPTIMISTIC)
    undated = np.isnan(day[found.group] - day[rows["other_group"]])
    undated &= examined & ~rows["agreed"] & prepared.model.groups["has_objective"][found.group]
    yield Notes.on(
        undated, "a date of receipt is missing: the wanted network is not taken as the incoming one"
    )
    yield Notes.on(examined & rows["agreed"], "the required C/I is agreed")
    yield Notes.on(examined & (rows["isolation_db"] != 0), "polarization isolation is agreed")

    def cap(words: str, relief_db: Floats) -> Notes:
        say = f"the cap on method 2 would raise the margin by {words}{{:.1f}} dB".format
        return Notes.worded(relief_db, examined & (relief_db > 0), say, Effect.NEUTRAL)

    yield cap("", (rows["capped_margin_db"] - rows["margin_db"]).round(1))
    yield cap(
        "at most ", np.ceil(rows["cap_relief_db"] * np.isnan(rows["capped_margin_db"]) * 10 - 1e-3) / 10
    )
