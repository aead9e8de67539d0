"""All that the sums need, as arrays. It is built once, and then only read."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.plans.bureau import BureauMargins, bureau_margins
from examiner.examinations.plans.coupling import Antennas
from examiner.examinations.plans.faults import Texts, faults_in, first_of, spectrum_faults
from examiner.examinations.plans.neighbours import satellites
from examiner.examinations.plans.offsets import CARRIER, EMISSION, GROUP, OffsetRule, Spectra
from examiner.examinations.plans.paths import LINEAR, UNKNOWN, Paths, build_paths, distinct_names
from examiner.examinations.plans.signals import DEFAULT_LOBES, Signals, signals_of
from examiner.examinations.plans.straps import Channel, Strap, straps_by_downlink
from examiner.examinations.plans.wording import joined
from examiner.propagation import clear_air
from examiner.radio.arrays import Floats, Ints, Records, offsets
from examiner.radio.beams import BeamSet
from examiner.register.database import Database
from examiner.rules.ci import CiRules
from examiner.rules.plans import PlanRules

NO_POLARIZATION = "no polarization: taken as the same"
TWO_LINEAR = "linear polarizations: β is the difference of the filed angles"
NO_TOLERANCE = "default station-keeping tolerance"
NO_ADMINISTRATION = "no administration: the exclusive label holds within the network"


class Networks(NamedTuple):
    name: list[str]
    position: dict[str, int]
    plan: list[Any]
    lon_deg: Floats
    tolerance_deg: Floats
    satellite: Ints
    first_group: Ints


class Groups(NamedTuple):
    name: Texts
    direction: Texts
    network: Ints
    uplink: Ints  # 1, 0, or -1 where the direction is unknown
    first_carrier: Ints


class Emissions(NamedTuple):
    """In the order of `Spectra.emissions`."""

    row: Ints  # in `db.emissions`; past its end for the stand-in of a group that has none
    name: Texts
    protection_db: Floats
    fault: Texts  # as the wanted carrier
    assumption: Texts
    sending_fault: Texts
    # By whether the wanted carrier is shaped and whether it is linear: a position in `Scene.sending_notes`.
    sending_note: Ints


@dataclass(frozen=True)
class Scene:
    context: Context
    only: frozenset[str]
    rules: PlanRules
    networks: Networks
    groups: Groups
    emissions: Emissions
    sending_notes: list[str]
    spectra: Spectra
    carriers: Records  # each group's assignments with each of its emissions
    carrier_fault: Texts
    carrier_assumption: Texts
    carrier_assignment: Ints  # a row of `db.assignments`, or -1
    paths: Paths
    antennas: Antennas
    straps: dict[Channel, list[Strap]]  # by downlink
    feeders: set[Channel]  # the uplinks that a sound strap names
    bureau_margins: BureauMargins
    loss_frequencies_mhz: Floats  # empty in free space
    loss_table_db: Floats


def build_scene(context: Context, only: frozenset[str] = frozenset()) -> Scene:
    db, paths, signals = context.db, build_paths(context), signals_of(context)
    order = np.argsort(signals.group, kind="stable")
    emissions, sending_notes = _emissions(context, paths, signals, order)
    assignment, assigned_group = _assignments(db)
    frequency_mhz = np.append(db.assignments["frequency_mhz"].to_numpy(), np.nan)[assignment]
    groups = np.zeros(len(db.groups), GROUP)
    for name, parent in (("frequency", assigned_group), ("emission", signals.group)):
        first = offsets(parent, len(groups))
        groups[f"first_{name}"], groups[f"end_{name}"] = first[:-1], first[1:]
    groups["label"] = _labels(db)
    spectra = _spectra(context, signals, order, emissions, groups, frequency_mhz)

    counts = (groups["end_emission"] - groups["first_emission"])[assigned_group]
    of_carrier = np.repeat(np.arange(len(counts)), counts)
    carriers = np.zeros(len(of_carrier), CARRIER)
    carriers["group"], carriers["frequency_mhz"] = assigned_group[of_carrier], frequency_mhz[of_carrier]
    rank = np.arange(len(carriers)) - (np.cumsum(counts) - counts)[of_carrier]
    emission = carriers["emission"] = groups["first_emission"][carriers["group"]] + rank
    assumption = emissions.assumption[emission]
    loss_mhz, loss_db = np.empty(0), np.empty((0, clear_air.NODES))
    if context.path_model.has_excess:
        loss_mhz = np.unique(np.nan_to_num(frequency_mhz, nan=clear_air.FREQUENCY_RANGE_MHZ[0]))
        loss_db = context.path_model.excess_table_db(loss_mhz)
        outside = context.path_model.notes(carriers["frequency_mhz"]).gravest > 0
        assumption[outside] = [
            joined(text, "P.619-5 is stated for 100 MHz to 100 GHz") for text in assumption[outside]
        ]
    of_assignment = np.append(faults_in(db.assignments), "")[assignment[of_carrier]]
    straps = straps_by_downlink(db)
    return Scene(
        context=context,
        only=only,
        rules=context.rules.section(PlanRules),
        networks=_networks(context),
        groups=_groups(db, carriers),
        emissions=emissions,
        sending_notes=sending_notes,
        spectra=spectra,
        carriers=carriers,
        carrier_fault=first_of(of_assignment, emissions.fault[emission]),
        carrier_assumption=assumption,
        carrier_assignment=assignment[of_carrier],
        paths=paths,
        antennas=_antennas(paths),
        straps=straps,
        feeders={strap.feeder for each in straps.values() for strap in each if not strap.fault},
        bureau_margins=bureau_margins(db),
        loss_frequencies_mhz=loss_mhz,
        loss_table_db=loss_db,
    )


def _networks(context: Context) -> Networks:
    db = context.db
    names = db.networks["network"].tolist()
    return Networks(
        names,
        {name: index for index, name in enumerate(names)},
        db.networks["plan"].tolist(),
        db.networks["longitude_deg"].to_numpy(),
        context.tolerances_deg,
        satellites(db),
        offsets(db.groups["network_index"].to_numpy(), len(names)),
    )


def _groups(db: Database, carriers: Records) -> Groups:
    network, direction = db.groups["network_index"].to_numpy(), db.groups["direction"].to_numpy(dtype=object)
    return Groups(
        np.array(distinct_names(network, db.groups["group_id"]), dtype=object),
        direction,
        network,
        np.select([direction == "up", direction == "down"], [1, 0], -1),
        offsets(carriers["group"], len(network)),
    )


def _assignments(db: Database) -> tuple[Ints, Ints]:
    """The row and the group of each distinct assignment. A group that has none gets the row -1."""
    rows = np.flatnonzero(~db.assignments.duplicated(["group_index", "frequency_mhz"]))
    group = db.assignments["group_index"].to_numpy()[rows]
    bare = np.flatnonzero(np.bincount(group, minlength=len(db.groups)) == 0)
    places = np.searchsorted(group, bare)
    return np.insert(rows, places, -1), np.insert(group, places, bare)


def _labels(db: Database) -> Ints:
    """A number for each exclusive label within its administration, in order of name; -1 for none."""
    administration = db.networks["administration"].to_numpy(dtype=object)[
        db.groups["network_index"].to_numpy()
    ]
    keys = [
        (owner, "" if owner else network, label) if label else None
        for owner, network, label in zip(
            administration, db.groups["network"].tolist(), db.groups["exclusive"].tolist(), strict=True
        )
    ]
    numbers = {key: number for number, key in enumerate(sorted({key for key in keys if key}))}
    return np.array([numbers[key] if key else -1 for key in keys], dtype=np.int64)


def _emissions(context: Context, paths: Paths, signals: Signals, order: Ints) -> tuple[Emissions, list[str]]:
    db, group = context.db, signals.group[order]
    row, path = np.minimum(order, len(db.emissions)), paths.of_group[group]
    sense, of_group = paths.records["sense"][path], _group_assumptions(context, paths)[group]
    climate = "".join(note.text for note in context.path_model.notes(np.array([1e4])).at(0))
    notes, note = {"": 0}, np.zeros((2, 2, len(row)), dtype=np.int64)
    lobes = np.where(signals.default_lobes, DEFAULT_LOBES, signals.fallback)[order]
    cases = list(zip(of_group, paths.sending_assumption[path], lobes, sense == LINEAR, strict=True))
    distinct = {case: number for number, case in enumerate(dict.fromkeys(cases))}
    case_of = np.array([distinct[case] for case in cases], dtype=np.int64)
    for shaped, linear in np.ndindex(2, 2):
        texts = [
            _as_interferer(joined(general, antennas, spectrum * shaped), both_linear=linear and is_linear)
            for general, antennas, spectrum, is_linear in distinct
        ]
        note[shaped, linear] = np.array([notes.setdefault(text, len(notes)) for text in texts])[case_of]
    names = distinct_names(db.emissions["group_index"].to_numpy(), db.emissions["designator"])
    own = [joined(*texts, climate) for texts in zip(of_group, signals.fallback[order], strict=True)]
    emissions = Emissions(
        row=row,
        name=np.array([*names, ""], dtype=object)[row],
        protection_db=np.append(db.emissions["protection_ratio_db"].to_numpy(), np.nan)[row],
        fault=np.append(faults_in(db.emissions), "")[row],
        assumption=np.array(own, dtype=object),
        sending_fault=first_of(signals.fault[order], spectrum_faults(db)[group], paths.sending_fault[path]),
        sending_note=note,
    )
    return emissions, list(notes)


def _as_interferer(assumptions: str, *, both_linear: bool) -> str:
    texts = [f"an interferer: {text}" for text in assumptions.split("; ") if text]
    return joined(*texts, TWO_LINEAR if both_linear else "")


def _group_assumptions(context: Context, paths: Paths) -> Texts:
    """Those that hold on either side."""
    db = context.db
    network = db.groups["network_index"].to_numpy()
    unowned = (db.networks["administration"] == "").to_numpy()[network]
    texts = np.full(len(network), "", dtype=object)
    for rows, text in (
        (paths.records["sense"][paths.of_group] == UNKNOWN, NO_POLARIZATION),
        (db.networks["tolerance_deg"].isna().to_numpy()[network], NO_TOLERANCE),
        (unowned & (db.groups["exclusive"] != "").to_numpy(), NO_ADMINISTRATION),
    ):
        texts[rows] = [joined(before, text) for before in texts[rows]]
    return texts


def _spectra(
    context: Context,
    signals: Signals,
    order: Ints,
    emissions: Emissions,
    groups: Records,
    frequency_mhz: Floats,
) -> Spectra:
    rules, ci_rules = context.rules.section(PlanRules), context.rules.section(CiRules)
    each = signals.records[order]
    each["faulty"] = emissions.sending_fault != ""
    signal = _numbered(each.tolist())
    ends = zip(groups["first_frequency"].tolist(), groups["end_frequency"].tolist(), strict=True)
    lists = _numbered([frequency_mhz[first:end].tobytes() for first, end in ends])
    records = np.zeros(len(each), EMISSION)
    records["signal"] = signal
    records["comb"] = pd.factorize(lists[signals.group[order]] * len(each) + signal)[0]
    records["power_w"] = 10 ** (
        np.append(context.db.emissions["power_dbw"].to_numpy(), np.nan)[emissions.row] / 10
    )
    rule = OffsetRule(
        ci_rules.overlap.least_khz / 1e3,
        10 ** (-rules.offset_weighting.k_db / 10),
        rules.tv_fm_reach.offset_mhz,
        ci_rules.tv_fm_mask.as_array(),
    )
    return Spectra(groups, frequency_mhz, records, each[np.unique(signal, return_index=True)[1]], rule)


def _numbered(keys: list[Any]) -> Ints:
    numbers: dict[Any, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)


def _antennas(paths: Paths) -> Antennas:
    beams, stations = paths.coverage.beams, paths.antennas
    records = beams.records.copy()
    drawn = records["end_cross_ring"] > 0
    for end in ("first", "end"):
        records[f"{end}_ring"][drawn] = records[f"{end}_cross_ring"][drawn]
    crossed = BeamSet(records, beams.contours)
    return Antennas(
        paths.records, paths.sites, beams, crossed, stations.curves.pieces, stations.cross_curves.pieces
    )
