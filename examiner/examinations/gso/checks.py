"""What the C/I examination needs of the filings, and which rules it rests on."""

import contextlib

import numpy as np

from examiner.examinations.context import Context
from examiner.network.antennas import pattern_rules, station_problems
from examiner.network.sites import site_problems
from examiner.radio.arrays import Bools
from examiner.register.database import Database, Problem, place
from examiner.rules.base import Rule
from examiner.rules.ci import CarrierType, CiRules
from examiner.rules.coordination import CoordinationRules
from examiner.rules.designator import parse_designator
from examiner.rules.sites import SiteRules


def problems(context: Context) -> list[Problem]:
    db = context.db
    found = station_problems(db, context.rules) + site_problems(db, context.rules)
    return found + _missing_noise(db) if (db.networks["plan"] == "").any() and len(db.networks) > 1 else found


def _missing_noise(db: Database) -> list[Problem]:
    """A warning only: an agreed C/I or an incoming network's objective can do without."""
    direction, group = db.groups["direction"], db.stations["group_index"].to_numpy()
    receivers: dict[str, Bools] = {
        "groups": (direction == "up").to_numpy(),
        "stations": (direction == "down").to_numpy()[group],
    }
    found = []
    for name, receives in receivers.items():
        table = getattr(db, name)
        rows = np.flatnonzero(receives & table["noise_temp_k"].isna().to_numpy())
        networks = db.groups["network"].take(rows if name == "groups" else group[rows])
        for row, network in zip(table.take(rows).to_dict("records"), networks, strict=True):
            if not row["fault"]:
                message = (
                    f"{place(row)}, noise_temp_k: empty, so this receiver's C/N and ΔT/T cannot be examined; "
                    "give its noise temperature in kelvin."
                )
                found.append(
                    Problem("warning", row["source"], name, row["row"], "noise_temp_k", "", network, message)
                )
    return found


def rules_used(context: Context, network: str) -> list[Rule]:
    """Those that its own carriers and bands call on, against any carrier in the database."""
    db, rules, triggers = context.db, context.rules.section(CiRules), context.rules.section(CoordinationRules)
    own = db.subset([network])
    mine, theirs = _types(own, rules), _types(db, rules)
    used: list[Rule] = [
        *rules.carrier_type,
        rules.allowance,
        rules.objective,
        rules.overlap,
        rules.ci_options,
    ]
    used += rules.rules_between(mine, theirs) + rules.rules_between(theirs, mine)
    if db.networks["tolerance_deg"].isna().any():
        used.append(rules.station_keeping)
    used += pattern_rules(context.rules, db.stations["pattern"].unique(), db.beams["pattern"].unique())
    if (db.groups["area_index"] < 0).any():
        used.append(context.rules.section(SiteRules).footprint)
    used.append(triggers.delta_t)
    groups = own.groups.take(own.assignments["group_index"].to_numpy())
    centre_mhz, half_mhz = own.assignments["frequency_mhz"].to_numpy(), groups["bandwidth_mhz"].to_numpy() / 2
    for zone in (*triggers.zones("down"), *triggers.zones("up")):
        inside = (centre_mhz + half_mhz > zone.low_mhz) & (centre_mhz - half_mhz < zone.high_mhz)
        if (inside & (groups["direction"] == zone.direction)).any():
            used += filter(None, (zone.arc, zone.pfd_limit, zone.pfd_limit and triggers.resolution_762))
    return used + context.path_model.rules_used()


def _types(db: Database, rules: CiRules) -> set[CarrierType]:
    types = set()
    for text in db.emissions["designator"].unique():
        with contextlib.suppress(ValueError):
            types.add(rules.type_of(parse_designator(text)))
    return types
