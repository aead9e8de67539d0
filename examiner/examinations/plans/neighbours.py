"""Whose carriers can enter each network's sums. Every run calls this, so it uses no compiled code."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.plans.faults import faults_in
from examiner.examinations.plans.signals import signals_of
from examiner.radio.arrays import Bools, Floats, Ints, offsets
from examiner.radio.geometry import separation_deg
from examiner.radio.view import HORIZON_DEG
from examiner.register.database import Database
from examiner.rules.ci import CiRules

_TOP_MHZ = 1e7  # above any frequency; the uplinks are laid out from here on
_ROUNDING_MHZ = 2e-6


def plan_context(context: Context, names: Collection[str] | None = None) -> Context:
    """Only these networks, by default all that are or may be of a Plan, and any that they are strapped to."""
    db = context.db
    chosen = (db.networks["plan"] != "").to_numpy() | plan_is_unknown(db)
    if names is not None:
        chosen &= db.networks["network"].isin(list(names)).to_numpy()
    ends = db.groups["network_index"].to_numpy()[db.straps[["up_group_index", "down_group_index"]].to_numpy()]
    chosen[ends[chosen[ends].any(axis=1)]] = True
    return replace(context, db=db.subset(db.networks["network"][chosen].tolist()))


def plan_is_unknown(db: Database) -> Bools:
    return np.asarray(faults_in(db.networks, ["plan"]) != "")


def satellites(db: Database) -> Ints:
    """A number that the versions of one satellite share, in an order that depends on the names alone."""
    networks = db.networks
    names = ("s" + networks["satellite"]).where(networks["satellite"] != "", "n" + networks["network"])
    return pd.factorize(names, sort=True)[0].astype(np.int64)


def interferers(context: Context) -> dict[int, Ints]:
    """For each network of a Plan, the others that share its Plan, some spectrum and some of the Earth."""
    db = context.db
    plan, unknown = db.networks["plan"].to_numpy(dtype=object), plan_is_unknown(db)
    in_plan = {name: (plan == name) | unknown for name in set(plan) - {""}}
    satellite, lon_deg = satellites(db), db.networks["longitude_deg"].to_numpy()
    least_mhz = context.rules.section(CiRules).overlap.least_khz / 1e3 - _ROUNDING_MHZ
    spans, reaches = _bands(context)
    first = offsets(spans[0].astype(np.int64), len(plan))
    bands, band = np.unique(reaches[1] + 1j * reaches[2], return_inverse=True)
    owner, low, high = reaches[0].astype(np.int64), bands.real + least_mhz, bands.imag - least_mhz
    found = {}
    for network in np.flatnonzero(plan != "").tolist():
        _, starts, ends = spans[:, first[network] : first[network + 1]]
        furthest = np.concatenate([[-np.inf], np.maximum.accumulate(ends)])
        overlaps = furthest[np.searchsorted(starts, high)] > low
        shares = np.bincount(owner[overlaps[band]], minlength=len(plan)) > 0
        hidden = separation_deg(lon_deg[network], lon_deg) > 2 * HORIZON_DEG
        found[network] = np.flatnonzero(
            shares & in_plan[plan[network]] & ~hidden & (satellite != satellite[network])
        )
    return found


def _bands(context: Context) -> tuple[Floats, Floats]:
    """The network, start and end of what each assignment can receive, in order, and of what it can reach.

    An unknown frequency stands for all, and an unknown direction for both.
    """
    db, signals = context.db, signals_of(context)
    assigned = db.assignments["group_index"].to_numpy()
    bare = np.flatnonzero(np.bincount(assigned, minlength=len(db.groups)) == 0)
    group = np.concatenate([assigned, bare])
    centre_mhz = np.append(db.assignments["frequency_mhz"].to_numpy(), np.full(len(bare), np.nan))
    network = db.groups["network_index"].to_numpy()[group]
    ways = [
        ((db.groups["direction"] != other).to_numpy()[group], n) for n, other in enumerate(("up", "down"))
    ]

    def laid_out(column: str) -> Floats:
        half_mhz = np.zeros(len(db.groups))
        np.maximum.at(half_mhz, signals.group, signals.records[column])
        low = np.fmax(centre_mhz - half_mhz[group], 0.0)
        high = np.fmin(centre_mhz + half_mhz[group], _TOP_MHZ - 1)
        parts = [np.stack([network, low + n * _TOP_MHZ, high + n * _TOP_MHZ])[:, rows] for rows, n in ways]
        return np.concatenate(parts, axis=1)

    spans = laid_out("span_mhz")
    return spans[:, np.lexsort((spans[1], spans[0]))], laid_out("reach_mhz")
