"""From worst cases to findings: what could not be examined, and what passes only by assumption."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from examiner.examinations.gso.labels import Labels, choice_column, number_column, sentences_column
from examiner.examinations.gso.model import UNKNOWN_NOISE_DB
from examiner.examinations.gso.prepared import Prepared
from examiner.examinations.gso.records import DIRECTIONS, DOWN, UP
from examiner.examinations.gso.tables import CI, RESOLUTION_762
from examiner.findings.judge import FAVOURABLE, FINDINGS, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.radio.arrays import Bools, Ints, Records

# A code for each row, 0 for none, and what a code says.
Note = tuple[Any, Callable[[int], str]]

NO_DENSITY = "an interfering emission has no density: its power is spread over its necessary bandwidth"
NO_NOISE = "the wanted receiver has no noise temperature; give noise_temp_k"


class Doubts(NamedTuple):
    """By row of the search."""

    group: Ints
    interferer: Ints  # a position in the block's interferers
    direction: Ints
    faults: list[Note]  # of the two filings
    faulty: Bools
    lacks_noise: Bools
    bare_types: Ints


def remark(rows: Any, text: str) -> Note:
    return rows, lambda _: text


def labelled(labels: Labels, rows: Any, prefix: str = "") -> Note:
    return labels.codes[rows], lambda code: prefix + labels.text(code)


def doubts_of(prepared: Prepared, wanted: int, interferers: Ints, rows: Records) -> Doubts:
    group, interferer = rows["group"].astype(np.int64), rows["interferer"].astype(np.int64)
    faults = [
        labelled(prepared.network_faults, np.full(len(rows), wanted), "wanted network: "),
        labelled(prepared.network_faults, interferers[interferer], "interfering network: "),
        labelled(prepared.wanted_faults, group, "wanted group: "),
        _interferer_fault(prepared, rows["faulty_group"]),
    ]
    faulty = np.logical_or.reduce([codes != 0 for codes, _ in faults])
    direction = prepared.model.groups["direction"][group]
    return Doubts(
        group, interferer, direction, faults, faulty, prepared.lacks_noise[group], rows["bare_types"].copy()
    )


def _interferer_fault(prepared: Prepared, groups: Ints) -> Note:
    def say(code: int) -> str:
        name, fault = (
            each.text(each.codes[code - 1]) for each in (prepared.group_names, prepared.interferer_faults)
        )
        return f"interfering group {name}: {fault}"

    return groups + 1, say


def ci_table(
    prepared: Prepared, wanted: int, interferers: Ints, rows: Records, doubts: Doubts, cleared_groups: Bools
) -> pa.Table:
    """`cleared_groups[interferer, group of the wanted network]` is where Resolution 762 is met."""
    model, group, other = prepared.model, doubts.group, interferers[doubts.interferer]
    margin_db = np.ascontiguousarray(rows["margin_db"])
    has_case = (rows["other_group"] >= 0) & (margin_db < UNKNOWN_NOISE_DB / 2)
    obstacles = [*doubts.faults, *_obstacles(prepared, wanted, other, rows, doubts)]
    unexamined = np.logical_or.reduce([~has_case, *(codes != 0 for codes, _ in obstacles)])
    case = {
        name: np.where(unexamined, -1, rows[name])
        for name in ("assignment", "emission", "station", "other_group", "other_emission", "other_station")
    }
    lacks_density = (doubts.bare_types & prepared.sensitive_types[group] != 0) & ~unexamined
    turns_on_date = (rows["incoming_margin_db"] < 0) & ~unexamined
    flattered = prepared.flattered[group] | lacks_density | turns_on_date
    finding = np.select(
        [unexamined, margin_db < 0, flattered],
        [FINDINGS.index(each) for each in (NOT_EXAMINED, UNFAVOURABLE, INCONCLUSIVE)],
        FINDINGS.index(FAVOURABLE),
    )
    notes = [
        *obstacles,
        remark(unexamined & has_case & (margin_db < 0), "the readable rows alone are already unfavourable"),
        *_assumed_geometry(prepared, wanted, other, doubts, case),
        remark(lacks_density, NO_DENSITY),
        *_assumed_terms(prepared, wanted, other, rows, ~unexamined, turns_on_date),
    ]
    cleared = cleared_groups[doubts.interferer, group - model.networks[wanted]["first_group"]] & ~unexamined
    downlink = unexamined | (doubts.direction != UP)
    frequency_mhz = model.assignments["frequency_mhz"] if len(model.assignments) else np.zeros(1)
    numbers = {
        "margin_db": (margin_db, unexamined),
        "ci_db": (margin_db + rows["required_db"], unexamined),
        "ci_required_db": (rows["required_db"], unexamined),
        "adjustment_db": (rows["adjustment_db"], unexamined),
        "method": (rows["method"], unexamined),
        "cn_db": (rows["cn_db"], unexamined | (rows["cn_db"] < -UNKNOWN_NOISE_DB / 2)),
        "frequency_mhz": (frequency_mhz[case["assignment"]], unexamined),
        "lon_deg": (rows["lon_deg"], unexamined),
        "lat_deg": (rows["lat_deg"], unexamined),
        "off_axis_deg": (rows["angle_deg"], unexamined),
        "interfering_lon_deg": (rows["far_lon_deg"], downlink),
        "interfering_lat_deg": (rows["far_lat_deg"], downlink),
        "partial_margin_db": (margin_db, ~(unexamined & has_case)),
    }
    columns = {
        "wanted_network": prepared.network_names.column(np.full(len(rows), wanted)),
        "wanted_group": prepared.group_names.column(group),
        "interfering_network": prepared.network_names.column(other),
        "direction": choice_column(doubts.direction, DIRECTIONS),
        "finding": choice_column(finding, FINDINGS),
        "wanted_emission": prepared.designators.column(case["emission"]),
        "wanted_station": prepared.station_names.column(case["station"]),
        "interfering_group": prepared.group_names.column(case["other_group"]),
        "interfering_emission": prepared.designators.column(case["other_emission"]),
        "interfering_station": prepared.station_names.column(case["other_station"]),
        "cleared_by": choice_column(cleared, ("", RESOLUTION_762)),
        "assumptions": sentences_column(notes, len(rows)),
    }
    for name, (values, empty) in numbers.items():
        columns[name] = number_column(values, CI.schema.field(name).type, empty)
    return pa.table({name: columns[name] for name in CI.schema.names})


def _obstacles(prepared: Prepared, wanted: int, other: Ints, rows: Records, doubts: Doubts) -> list[Note]:
    """What else leaves a row unexamined: a C/N that cannot be computed, or an unreadable agreement."""
    received_day = prepared.model.networks["received_day"]
    by_objective = (received_day[wanted] > received_day[other]) & prepared.all_have_objectives[doubts.group]
    notes = [remark(doubts.lacks_noise & ~(by_objective | rows["agreed"] | doubts.faulty), NO_NOISE)]
    for interferer, group, fault in prepared.faulty_agreements.get(wanted, ()):
        notes.append(remark((other == interferer) & ((doubts.group == group) | (group < 0)), fault))
    return notes


def _assumed_geometry(
    prepared: Prepared, wanted: int, other: Ints, doubts: Doubts, case: dict[str, Ints]
) -> list[Note]:
    examined, beam = case["station"] >= 0, prepared.model.groups["beam"]
    own_notes = prepared.station_notes.codes[case["station"]]
    shapeless = prepared.beam_notes.codes[beam[doubts.group]] != 0
    far_beam = np.where(examined & (doubts.direction == DOWN), beam[case["other_group"]], -1)
    return [
        labelled(prepared.beam_notes, np.where(examined, beam[doubts.group], -1), "wanted beam: "),
        labelled(prepared.station_notes, case["station"], "wanted station: "),
        remark(
            examined & prepared.flattered[doubts.group] & ~shapeless & (own_notes == 0),
            "a wanted station lies beyond its beam's contours",
        ),
        labelled(prepared.beam_notes, far_beam, "interfering beam: "),
        labelled(prepared.station_notes, case["other_station"], "interfering station: "),
        remark(
            examined & (prepared.lacks_tolerance[wanted] | prepared.lacks_tolerance[other]),
            prepared.tolerance_note,
        ),
        remark(examined & bool(prepared.path_note), prepared.path_note),
        remark(
            examined & prepared.beyond_path_model[doubts.group], "a frequency is outside the range of P.619"
        ),
    ]


def _assumed_terms(
    prepared: Prepared, wanted: int, other: Ints, rows: Records, examined: Bools, turns_on_date: Bools
) -> list[Note]:
    received_day = prepared.model.networks["received_day"]
    undated = np.isnan(received_day[wanted] - received_day[other]) & examined & ~rows["agreed"]
    undated &= prepared.model.groups["has_objective"][rows["group"]]
    margin_db, capped_db = rows["margin_db"], rows["capped_margin_db"]

    def tenths(values_db: Any, chosen: Bools) -> Ints:
        return np.asarray(np.ceil(np.where(chosen & examined, values_db, 0) * 10 - 1e-3), dtype=np.int64)

    return [
        remark(undated, "a date of receipt is missing: the wanted network is not taken as the incoming one"),
        (
            np.where(turns_on_date, np.maximum(tenths(-rows["incoming_margin_db"], turns_on_date), 1), 0),
            lambda code: f"as the incoming one it would fail by {code / 10:.1f} dB",
        ),
        remark(examined & rows["agreed"], "the required C/I is agreed"),
        remark(examined & (rows["isolation_db"] != 0), "polarization isolation is agreed"),
        (
            np.rint(np.where(examined & (capped_db > margin_db), capped_db - margin_db, 0) * 10),
            lambda code: f"the cap on method 2 would raise the margin by {code / 10:.1f} dB",
        ),
        (
            tenths(rows["cap_relief_db"], np.isnan(capped_db)),
            lambda code: f"the cap on method 2 would raise the margin by at most {code / 10:.1f} dB",
        ),
    ]
