"""What the C/I examination needs of the filings, and which rules it rests on."""

import contextlib

import numpy as np
import pandas as pd

from examiner.errors import ExaminerError
from examiner.examinations.context import Context
from examiner.network.antennas import pattern_rules, station_problems
from examiner.network.itu_regions import EVERY_REGION
from examiner.network.sites import site_problems
from examiner.radio.arrays import Bools
from examiner.register.database import Database, Problem, problem_at, rows_at
from examiner.register.services import service_problems
from examiner.rules.allocations import AllocationRules
from examiner.rules.bands import BandRule
from examiner.rules.base import Rule
from examiner.rules.book import Rulebook
from examiner.rules.ci import CarrierType, CiRules
from examiner.rules.coordination import CoordinationRules
from examiner.rules.designator import parse_designator
from examiner.rules.geography import Geography
from examiner.rules.sites import SiteRules

_NO_NOISE = "empty, so this receiver's C/N and ΔT/T cannot be examined; give its noise temperature in kelvin."


def problems(context: Context) -> list[Problem]:
    db = context.db
    _refuse_unknown_services(context.rules)
    found = station_problems(db, context.rules) + site_problems(db, context.rules)
    found += service_problems(db, context.rules)
    return found + _missing_noise(db) if (db.networks["plan"] == "").any() and len(db.networks) > 1 else found


def _refuse_unknown_services(rules: Rulebook) -> None:
    """A rule for a mistyped service would never apply."""
    known = rules.section(AllocationRules).service_words.services
    if unknown := rules.section(CoordinationRules).services_named() - known.keys():
        raise ExaminerError(
            f'--rules, services: "{min(unknown)}" is no service; write one of {", ".join(known)}.'
        )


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
        for row, network in zip(rows_at(table, rows), networks, strict=True):
            if not row["fault"]:
                message = _NO_NOISE
                found.append(problem_at(name, row, "noise_temp_k", message, "warning", network))
    return found


def rules_used(context: Context, network: str) -> list[Rule]:
    """Those that its own carriers and bands call on, against any carrier in the database."""
    db, rules = context.db, context.rules.section(CiRules)
    if _of_all_filings not in context.memo:
        context.memo[_of_all_filings] = _of_all_filings(context)
    theirs, used = context.memo[_of_all_filings]
    mine = _types(db.rows_of("emissions", network), rules)
    between = rules.rules_between(mine, theirs) + rules.rules_between(theirs, mine)
    return [*used, *between, *_provisions_used(context, network), *context.path_model.rules_used()]


def _of_all_filings(context: Context) -> tuple[set[CarrierType], list[Rule]]:
    """The types of carrier that are filed, and the rules that every network's findings rest on."""
    db, rules = context.db, context.rules.section(CiRules)
    used: list[Rule] = [
        *rules.carrier_type,
        rules.allowance,
        rules.objective,
        rules.overlap,
        rules.ci_options,
    ]
    if db.networks["tolerance_deg"].isna().any():
        used.append(rules.station_keeping)
    used += pattern_rules(context.rules, db.stations["pattern"].unique(), db.beams["pattern"].unique())
    if (db.groups["area_index"] < 0).any():
        used.append(context.rules.section(SiteRules).footprint)
    if (db.groups["service"] != "").any():
        used.append(context.rules.section(AllocationRules).service_words)
    return _types(db.emissions, rules), [*used, context.rules.section(CoordinationRules).delta_t]


def _provisions_used(context: Context, network: str) -> list[Rule]:
    """In its own bands, either way round. To be quick, each group is taken to serve every Region."""
    from examiner.examinations.gso.coordination.zones import find_zones

    db, rules = context.db, context.rules
    if find_zones not in context.memo:
        context.memo[find_zones] = find_zones(context, np.full(len(db.groups), EVERY_REGION))
    zones, group_kind, applies = context.memo[find_zones]
    rows = db.rows_of("assignments", network)
    group, centre_mhz = rows["group_index"].to_numpy(), rows["frequency_mhz"].to_numpy()
    half_mhz, direction = (
        db.groups["bandwidth_mhz"].to_numpy()[group] / 2,
        db.groups["direction"].take(group).to_numpy(str),
    )
    used: list[Rule] = []
    for zone, pairs in zip(zones, applies, strict=True):
        inside = (centre_mhz + half_mhz > zone.low_mhz) & (centre_mhz - half_mhz < zone.high_mhz)
        kinds = np.unique(group_kind[group[inside & (direction == zone.direction)]])
        if pairs[kinds].any() or pairs[:, kinds].any():
            used += zone.provisions.rules
            if zone.provisions.pfd_limit:
                used.append(rules.section(CoordinationRules).resolution_762)
    if any(isinstance(rule, BandRule) and rule.is_regional for rule in used):
        used.append(rules.section(Geography).itu_regions)
    return used


def _types(emissions: pd.DataFrame, rules: CiRules) -> set[CarrierType]:
    types = set()
    for text in emissions["designator"].unique():
        with contextlib.suppress(ValueError):
            types.add(rules.type_of(parse_designator(text)))
    return types
