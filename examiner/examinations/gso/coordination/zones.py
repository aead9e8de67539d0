"""The zones by which the search keeps its worst values: a band, with the pairs of kinds that it is for.

Only the rules cut the bands, and only content orders the zones, so no third network bears on a pair's rows.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.coordination.plan_changes import pfd_rises_db
from examiner.examinations.gso.coordination.provisions import Band, Kind, Provisions, Uses
from examiner.network.itu_regions import regions_in
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.register.bands import widest_mhz
from examiner.register.database import Database
from examiner.register.plan_membership import plan_members
from examiner.register.services import group_services
from examiner.rules.allocations import AllocationRules
from examiner.rules.bands import REGIONS
from examiner.rules.coordination import CoordinationRules


class Zone(NamedTuple):
    direction: str
    low_mhz: float
    high_mhz: float
    provisions: Provisions


class Zones(NamedTuple):
    """In order of direction and band. Each direction opens with an empty zone, which is for no pair."""

    zones: list[Zone]
    group_kind: Ints
    applies: Bools  # [zone, wanted kind, interfering kind]


def find_zones(context: Context, regions: Ints) -> Zones:
    """For the bands that the groups use. `regions` has each group's, as bits."""
    rules, table = context.rules.section(CoordinationRules), context.rules.section(AllocationRules)
    group_kind, kinds = _kinds(context, regions)
    banded = (*rules.arc, *rules.pfd_limit, *rules.plan_mask, *table.allocation)
    edges = {edge for rule in banded for band in rule.bands_in(*REGIONS) for edge in band}
    edges_mhz = np.array(sorted({-np.inf, *edges, np.inf}))
    zones: list[Zone] = []
    pairs_of_zones: list[list[tuple[Ints, ...]]] = []
    for direction in ("down", "up"):
        zones.append(Zone(direction, -np.inf, -np.inf, Provisions()))
        pairs_of_zones.append([])
        for index, present in _kinds_by_band(context.db, direction, edges_mhz, group_kind, len(kinds)):
            band = Band(rules, table, direction, *edges_mhz[index : index + 2].tolist())
            alike: dict[Uses, list[int]] = defaultdict(list)
            for kind in present:
                alike[band.uses(kinds[kind])].append(kind)
            pairs = defaultdict(list)
            for (wanted, own), (other, far) in itertools.product(alike.items(), repeat=2):
                pairs[band.provisions(wanted, other)].append(np.ix_(own, far))
            for provisions in sorted(pairs, key=repr):
                zones.append(Zone(direction, *band.edges_mhz, provisions))
                pairs_of_zones.append(pairs[provisions])
    applies = np.zeros((len(zones), len(kinds), len(kinds)), bool)
    for matrix, blocks in zip(applies, pairs_of_zones, strict=True):
        for block in blocks:
            matrix[block] = True
    return Zones(zones, group_kind, applies)


def _kinds(context: Context, regions: Ints) -> tuple[Ints, list[Kind]]:
    """Each group's position among the distinct kinds."""
    db = context.db
    (cell, cells), network = group_services(db, context.rules), db.groups["network_index"].to_numpy()
    is_member = plan_members(db, context.rules) >= 0
    plans = [
        (plan,) if sure or not plan else ("", plan)
        for plan, sure in zip(db.networks["plan"], is_member, strict=True)
    ]
    masks = context.rules.section(CoordinationRules).plan_mask
    allowed_db = np.sort(
        [np.inf, *(mask.allowed_rise_db for mask in masks if mask.allowed_rise_db is not None)]
    )
    rise_db = allowed_db[
        np.searchsorted(allowed_db, pfd_rises_db(context))
    ]  # rounded up, to keep the kinds few
    columns = cell, regions, pd.factorize(pd.Series(plans))[0][network], pd.factorize(rise_db)[0]
    keys = np.ravel_multi_index(columns, [column.max(initial=0) + 1 for column in columns])
    _, examples, group_kind = np.unique(keys, return_index=True, return_inverse=True)
    return group_kind, [
        Kind(cells[cell[at]], regions_in(regions[at]), plans[network[at]], rise_db[at]) for at in examples
    ]


def _kinds_by_band(
    db: Database, direction: str, edges_mhz: Floats, group_kind: Ints, count: int
) -> Iterator[tuple[int, list[int]]]:
    """Each band that the span of a group's assignments may reach into, with the kinds of those groups."""
    group, centre_mhz = db.assignments["group_index"].to_numpy(), db.assignments["frequency_mhz"].to_numpy()
    lowest_mhz, highest_mhz = np.full((2, len(db.groups)), np.nan)
    np.fmin.at(lowest_mhz, group, centre_mhz)
    np.fmax.at(highest_mhz, group, centre_mhz)
    rows = db.groups["direction"].isin([direction, ""]).to_numpy() & np.isfinite(lowest_mhz)
    half_mhz, steps = np.nan_to_num(widest_mhz(db)) / 2, np.zeros((len(edges_mhz), count), np.int64)
    first = np.searchsorted(edges_mhz, lowest_mhz - half_mhz, "right") - 1
    np.add.at(steps, (first[rows], group_kind[rows]), 1)
    np.add.at(steps, (np.searchsorted(edges_mhz, highest_mhz + half_mhz)[rows], group_kind[rows]), -1)
    present = steps.cumsum(axis=0) > 0
    for index in np.flatnonzero(present.any(axis=1)).tolist():
        yield index, np.flatnonzero(present[index]).tolist()
