"""The spectrum of each emission, as the offset rule in force sees it."""

import contextlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.plans.faults import Texts, emission_faults, faults_in
from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.rules.ci import CiRules
from examiner.rules.designator import parse_designator
from examiner.rules.plans import PlanRules

_LOBES = ("sidelobe1_db", "sidelobe2_db", "filter_db")
SIGNAL = np.dtype(
    [
        *((name, np.float64) for name in ("bandwidth_mhz", "symbol_rate_mbd", "roll_off", *_LOBES)),
        # From its centre, how far it can be reached as the wanted carrier, and can reach as an interferer.
        *((name, np.float64) for name in ("span_mhz", "reach_mhz")),
        ("shaped", np.bool_),  # Annex 3 applies, if it does to the other carrier too
        ("tv_fm", np.bool_),
        ("faulty", np.bool_),  # only its span and reach are known
    ],
    align=True,
)
NO_SHAPE = "Annex 1 for a carrier with no symbol rate or roll-off"
NOT_DIGITAL = "Annex 1 for a carrier that is not of the digital type"
DEFAULT_LOBES = "default side lobes or filter"


@dataclass(frozen=True)
class Signals:
    """An entry for each row of `db.emissions`, then one for each group that has none."""

    group: Ints
    records: Records
    fault: Texts  # as an interferer
    fallback: Texts  # why Annex 1 stands in for Annex 3
    default_lobes: Bools


def signals_of(context: Context) -> Signals:
    db, rules = context.db, context.rules.section(PlanRules)
    filed = db.emissions["group_index"].to_numpy()
    bare = np.flatnonzero(np.bincount(filed, minlength=len(db.groups)) == 0)
    group = np.concatenate([filed, bare])

    def column(name: str) -> Floats:
        return np.append(db.emissions[name].to_numpy(), np.full(len(bare), np.nan))

    kind = np.append(_types(context), [""] * len(bare))
    records = np.zeros(len(group), SIGNAL)
    stated_mhz = np.nan_to_num(db.groups["bandwidth_mhz"].to_numpy()[group], nan=np.inf)
    records["bandwidth_mhz"] = np.where(kind == "", stated_mhz, column("bandwidth_mhz"))
    records["tv_fm"] = kind == "tv_fm"
    records["span_mhz"] = records["reach_mhz"] = records["bandwidth_mhz"] / 2
    records["span_mhz"][records["tv_fm"]] += rules.tv_fm_reach.offset_mhz
    fault = np.append(emission_faults(db, context.options.mask), faults_in(db.groups)[bare])
    fallback, default_lobes = np.full(len(group), "", dtype=object), np.zeros(len(group), dtype=bool)
    if context.options.mask == "annex3":
        rate, roll_off = column("symbol_rate_mbd"), column("roll_off")
        given = ~np.isnan(rate + roll_off)
        shaped = records["shaped"] = given & (kind == "digital")
        fallback[~given & (kind == "digital")] = NO_SHAPE
        fallback[given & (kind == "other")] = NOT_DIGITAL
        up = (db.groups["direction"] == "up").to_numpy()[group]
        for name in _LOBES:
            default = np.where(
                up, getattr(rules.side_lobes["up"], name), getattr(rules.side_lobes["down"], name)
            )
            records[name] = np.where(np.isnan(column(name)), default, column(name))
            default_lobes |= shaped & np.isnan(column(name))
        records["symbol_rate_mbd"], records["roll_off"] = rate * shaped, roll_off * shaped
        _widen(records, fault != "")
    return Signals(group, records, fault, fallback, default_lobes)


def _types(context: Context) -> Texts:
    """Each emission's carrier type, or "" where its designator is unreadable."""
    rules = context.rules.section(CiRules)
    codes, designators = pd.factorize(context.db.emissions["designator"])
    kinds = np.full(len(designators), "", dtype=object)
    for number, designator in enumerate(designators):
        with contextlib.suppress(ValueError):
            kinds[number] = rules.type_of(parse_designator(designator))
    return kinds[codes]


def _widen(records: Records, faulty: Bools) -> None:
    """To the skirts and the second side lobe. A faulty carrier may have a symbol rate of its bandwidth."""
    for name in ("symbol_rate_mbd", "roll_off"):
        records[name] = np.nan_to_num(records[name])
    rate = np.maximum(records["symbol_rate_mbd"], np.where(faulty, records["bandwidth_mhz"], 0.0))
    half_mhz = rate * (1 + records["roll_off"]) / 2
    records["span_mhz"] = np.maximum(records["span_mhz"], half_mhz)
    records["reach_mhz"] = np.maximum(records["reach_mhz"], half_mhz + 2 * rate)
