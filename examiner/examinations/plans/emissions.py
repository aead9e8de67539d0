"""The spectrum of each emission, as the offset rule in force sees it."""

import contextlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.findings.faults import faults_in
from examiner.findings.notes import Notes, gravest_of, joined
from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.rules.ci import CiRules
from examiner.rules.designator import parse_designator
from examiner.rules.plans import PlanRules

_LOBES = ("sidelobe1_db", "sidelobe2_db", "filter_db")
SHAPE = ("symbol_rate_mbd", "roll_off", *_LOBES)
SIGNAL = np.dtype(
    [
        *((name, np.float64) for name in ("bandwidth_mhz", *SHAPE)),
        # From its centre, how far it can be reached as the wanted carrier, and can reach as an interferer.
        *((name, np.float64) for name in ("span_mhz", "reach_mhz")),
        ("shaped", np.bool_),  # Annex 3 applies, if it does to the other carrier too
        ("tv_fm", np.bool_),
    ],
    align=True,
)


@dataclass(frozen=True)
class Emissions:
    """In order of group. A group that has none has a stand-in as wide as its band."""

    row: Ints  # of `db.emissions`, or -1
    group: Ints
    signals: Records
    power_dbw: Floats
    protection_db: Floats  # its own overall ratio, or NaN
    faults: Notes  # as an interferer
    fallback: Notes  # why Annex 1 stands in for Annex 3
    default_lobes: Bools


def with_stand_ins(rows: Ints, group: Ints, groups: int) -> tuple[Ints, Ints]:
    """These rows of a table and their groups, with a row -1 for each group that has none."""
    bare = np.flatnonzero(np.bincount(group, minlength=groups) == 0)
    places = np.searchsorted(group, bare)
    return np.insert(rows, places, -1), np.insert(group, places, bare)


def sending_columns(mask: str) -> tuple[str, ...]:
    """What is read of an interfering emission."""
    return ("designator", "power_dbw", *(SHAPE if mask == "annex3" else ()))


def emissions_of(context: Context) -> Emissions:
    db, rules, mask = context.db, context.rules.section(PlanRules), context.options.mask
    filed = db.emissions["group_index"].to_numpy()
    row, group = with_stand_ins(np.arange(len(filed)), filed, len(db.groups))

    def column(name: str) -> Floats:
        return np.append(db.emissions[name].to_numpy(), np.nan)[row]

    kind, signals = np.append(_types(context), "")[row], np.zeros(len(row), SIGNAL)
    stated_mhz = np.nan_to_num(db.groups["bandwidth_mhz"].to_numpy()[group], nan=np.inf)
    signals["bandwidth_mhz"] = np.where(kind == "", stated_mhz, column("bandwidth_mhz"))
    signals["tv_fm"] = kind == "tv_fm"
    signals["span_mhz"] = signals["reach_mhz"] = signals["bandwidth_mhz"] / 2
    signals["span_mhz"][signals["tv_fm"]] += rules.tv_fm_reach.offset_mhz
    faults = gravest_of(
        faults_in(db.emissions, sending_columns(mask)).take(row),
        faults_in(db.groups).take(group).where(row < 0),
    )
    fallback, default_lobes = Notes.none(len(row)), np.zeros(len(row), bool)
    if mask == "annex3":
        given = ~np.isnan(column("symbol_rate_mbd") + column("roll_off"))
        shaped = signals["shaped"] = given & (kind == "digital")
        fallback = joined(
            Notes.on(~given & (kind == "digital"), "Annex 1 for a carrier with no symbol rate or roll-off"),
            Notes.on(given & (kind == "other"), "Annex 1 for a carrier that is not of the digital type"),
        )
        is_up, usual = (db.groups["direction"] == "up").to_numpy()[group], rules.side_lobes
        for name in _LOBES:
            default = np.where(is_up, getattr(usual["up"], name), getattr(usual["down"], name))
            signals[name] = np.where(np.isnan(column(name)), default, column(name))
            default_lobes |= shaped & np.isnan(column(name))
        for name in ("symbol_rate_mbd", "roll_off"):
            signals[name] = np.where(shaped, column(name), 0.0)
        # Out to the skirts and the second side lobe. A faulty carrier's symbol rate may be its bandwidth.
        rate = np.maximum(signals["symbol_rate_mbd"], np.where(faults.present, signals["bandwidth_mhz"], 0.0))
        half_mhz = rate * (1 + signals["roll_off"]) / 2
        signals["span_mhz"] = np.maximum(signals["span_mhz"], half_mhz)
        signals["reach_mhz"] = np.maximum(signals["reach_mhz"], half_mhz + 2 * rate)
    power_dbw, protection_db = column("power_dbw"), column("protection_ratio_db")
    return Emissions(row, group, signals, power_dbw, protection_db, faults, fallback, default_lobes)


def _types(context: Context) -> np.ndarray:
    """Each emission's carrier type, or "" where its designator is unreadable."""
    codes, designators = pd.factorize(context.db.emissions["designator"])
    kinds = np.full(len(designators), "", dtype=object)
    for number, designator in enumerate(designators):
        with contextlib.suppress(ValueError):
            kinds[number] = context.rules.section(CiRules).type_of(parse_designator(designator))
    return np.asarray(kinds[codes])
