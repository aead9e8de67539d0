"""The `heo` table: each system's worst level at each station, and their sum (§5 of both annexes)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from examiner.examinations.base import Block
from examiner.examinations.heo import method
from examiner.examinations.heo.inputs import Inputs
from examiner.examinations.heo.levels import Levels, assured_margin_db, levels_of, within_curve
from examiner.examinations.heo.links import Link
from examiner.examinations.heo.tables import METHODS
from examiner.examinations.systems import ALL, faults_or_all
from examiner.findings.columns import Names, choice_column
from examiner.findings.judge import FINDINGS, NOT_EXAMINED, Judgement, Reading, judge
from examiner.findings.notes import Effect, Notes, joined
from examiner.radio.arrays import Floats, Ints, db

# The other readings of a link, which a pass must survive.
_PREMISES = (
    "with all the satellites that are active at once",
    "at the separation that its orbit gives",
    "with all its power within the limit's bandwidth",
    "if its overlapping links transmit at once",
)


class Judged(NamedTuple):
    """Every link in each case that it reaches, and then the sum of each case."""

    case: Ints
    link: Ints  # -1 for a sum
    system: Ints  # in `Inputs.systems`; a sum comes after the last
    levels: Levels
    judgement: Judgement
    worst: Ints  # for each row of results, in order, the position that gives it
    parts: Ints  # by system and case: the position of the link that enters the sum, or -1


def judged(inputs: Inputs, chosen: Ints) -> Judged:
    cells, systems = inputs.cases.cell[chosen], inputs.systems
    reached = [chosen[inputs.cells_with(number)[cells]] for number in range(len(inputs.links))]
    of_links = [_of_link(inputs, link, case) for link, case in zip(inputs.links, reached, strict=True)]
    case = np.concatenate([*reached, chosen])
    link = np.repeat([*range(len(reached)), -1], [*map(len, reached), len(chosen)])
    system = np.array([*(systems.index(each.system) for each in inputs.links), len(systems)])[link]
    single = link >= 0
    own = Levels(*np.concatenate([levels for levels, _, _ in of_links], axis=1))
    parts = _strongest(inputs, own, system[single], np.searchsorted(chosen, case[single]), len(chosen))
    assumed = Notes.stacked([notes for _, notes, _ in of_links])
    other_db = np.concatenate([other for _, _, other in of_links], axis=-1)
    other_db[:, -1] = _together(inputs, case[single], own, system[single], parts)
    levels = Levels(*np.concatenate([own, _summed(inputs, chosen, own.level_db, parts)], axis=1))
    readings = [
        Reading(
            premise,
            np.append(margin_db, _summed(inputs, chosen, np.fmax(level_db, own.level_db), parts).margin_db),
        )
        for premise, level_db, margin_db in zip(_PREMISES, *other_db, strict=True)
        if not np.isnan(level_db).all()
    ]
    refused = np.isnan(np.append(own.level_db, 0)[parts])
    of_sums = joined(*map(assumed.take, np.where(refused == refused.any(axis=0), parts, -1)))
    unseen = np.isneginf(levels.level_db) & single
    deciding_db = np.where(unseen, np.inf, np.fmin(levels.margin_db, levels.time_margin_db))
    remarks = _remarks(inputs, case, levels).where(single)
    judgement = judge(deciding_db, remarks, Notes.stacked([assumed, of_sums]), readings=readings)
    # One that is not examined comes first, as it may be the worst.
    rank = np.where(judgement.rows_that_are(NOT_EXAMINED), len(FINDINGS), judgement.rank)
    keys = _row_keys(inputs, case) * (len(systems) + 1) + system
    worst = _least(keys, -rank, deciding_db, levels.margin_db, -levels.level_db)
    return Judged(case, link, system, levels, judgement, worst, parts)


def rows_by_network(inputs: Inputs, blocks: Sequence[Block]) -> dict[str, pa.Table]:
    """All links enter the sums. A block keeps the rows of its own pairs, and the sums that they enter."""
    networks = pd.Index(inputs.db.networks["network"]).get_indexer(pd.Index([each.wanted for each in blocks]))
    asked = np.zeros((len(inputs.db.networks), len(inputs.systems) + 1), dtype=bool)
    asked[networks, :-1] = [[name in block.pairs for name in inputs.systems] for block in blocks]
    found = judged(inputs, np.flatnonzero(np.isin(inputs.cases.network, networks)))
    rows = found.worst
    keys, network = _row_keys(inputs, found.case[rows]), inputs.cases.network[found.case[rows]]
    own, is_sum = asked[network, found.system[rows]], found.link[rows] < 0
    kept = np.append(np.flatnonzero(own), np.flatnonzero(is_sum & np.isin(keys, keys[own])))
    kept = kept[np.argsort(network[kept], kind="stable")]
    table = _table(inputs, found, rows[kept])
    starts, ends = (np.searchsorted(network[kept], networks, side) for side in ("left", "right"))
    return {block.wanted: table[start:end] for block, start, end in zip(blocks, starts, ends, strict=True)}


def _of_link(inputs: Inputs, link: Link, case: Ints) -> tuple[Levels, Notes, Floats]:
    """Its levels; its notes, or only its faults; and by reading, its other levels and their margins."""
    figures = np.full((len(Levels._fields), len(case)), np.nan)
    other_db = np.full((2, len(_PREMISES), len(case)), np.nan)
    if not len(case):
        return Levels(*figures), Notes.none(0), other_db
    limit_khz = inputs.rules.heo_epfd.reference_bandwidth_khz
    is_spread = inputs.cases.is_epfd[case] & (link.row["reference_bandwidth_khz"] > limit_khz)
    notes = joined(
        inputs.victims.notes.take(case),
        inputs.victims.site_notes.take(case).where(link.follows_track),
        Notes.listed([link.notes(inputs.rules)]),
        Notes.on(is_spread, f"{link.system}: flat over its reference bandwidth"),
    )
    if (sound := ~notes.faulty).any():
        figures[:, sound] = levels_of(inputs, link, case[sound])
        passes = assured_margin_db(inputs, case, Levels(*figures)) >= 0
        passes |= sound & ~inputs.cases.is_epfd[case]  # these may enter a sum that passes
        others = (
            (link.as_its_orbits_give("count"), passes),
            (link.as_its_orbits_give("separation_deg"), passes),
            (replace(link, row=link.row | {"reference_bandwidth_khz": limit_khz}), passes & is_spread),
        )
        for number, (other, rows) in enumerate(others):
            if other and rows.any():
                levels = levels_of(inputs, other, case[rows])
                other_db[:, number, rows] = levels.level_db, assured_margin_db(inputs, case[rows], levels)
    return Levels(*figures), Notes.coded(notes.codes, list(map(faults_or_all, notes.entries))), other_db


def _together(inputs: Inputs, case: Ints, levels: Levels, system: Ints, parts: Ints) -> Floats:
    """At a system's strongest link in a case where it has several: their summed level, and its margin."""
    found, keys = np.full((2, len(case)), np.nan), case * len(inputs.systems) + system
    if (parts >= 0).sum() < len(case):
        rows = parts[parts >= 0]
        rows = rows[(np.bincount(keys)[keys[rows]] > 1) & np.isfinite(levels.level_db[rows])]
        level_db = db(np.bincount(keys, 10 ** (levels.level_db / 10))[keys[rows]])
        spare_db = assured_margin_db(inputs, case, levels)[rows]
        found[:, rows] = level_db, spare_db - (level_db - levels.level_db[rows])
    return found


def _strongest(inputs: Inputs, levels: Levels, system: Ints, place: Ints, cases: int) -> Ints:
    rows = _least(place * len(inputs.systems) + system, ~np.isnan(levels.level_db), -levels.level_db)
    parts = np.full((len(inputs.systems), cases), -1)
    parts[system[rows], place[rows]] = rows
    return parts


def _summed(inputs: Inputs, chosen: Ints, own_db: Floats, parts: Ints) -> Levels:
    level_db, unknown = method.summed_db(np.append(own_db, -np.inf)[parts]), np.full(len(chosen), np.nan)
    limit_db = db((inputs.rules.heo_delta_t.sum_percent or np.nan) / 100)
    margin_db = np.where(inputs.cases.is_epfd[chosen], np.nan, limit_db - level_db)
    return Levels(unknown, unknown, level_db, margin_db, unknown)


def _remarks(inputs: Inputs, case: Ints, levels: Levels) -> Notes:
    """On how one system's level stands to its limit."""
    unlimited = np.isnan(levels.margin_db) & np.isfinite(levels.level_db)
    unsettled = within_curve(inputs, case, levels.level_db) & np.isnan(levels.time_margin_db)
    within = "the level is within the limit's curve, and only the orbit's time statistics can decide"
    return joined(
        Notes.on(np.isneginf(levels.level_db), "no active satellite is ever in view"),
        Notes.on(unlimited, "the rulebook has no epfd limit in this band"),
        Notes.on(unsettled, within, Effect.OPTIMISTIC),
        Notes.on(levels.time_margin_db < 0, "the simulated distribution crosses the limit's curve"),
    )


def _row_keys(inputs: Inputs, case: Ints) -> Ints:
    return np.asarray(inputs.cases.label[case] * len(METHODS) + inputs.cases.is_epfd[case])


def _least(keys: Ints, *measures: ArrayLike) -> Ints:
    """For each key, in order, the first position with the least measures. NaN is the greatest."""
    rows = np.argsort(keys, kind="stable")
    for measure in measures:
        is_first = np.diff(keys[rows], prepend=-1) != 0
        if is_first.all():
            return rows
        values = np.fmin(np.asarray(measure, dtype=float)[rows], np.inf)
        rows = rows[values == np.minimum.reduceat(values, np.flatnonzero(is_first))[np.cumsum(is_first) - 1]]
    return np.asarray(rows[np.diff(keys[rows], prepend=-1) != 0])


def _table(inputs: Inputs, found: Judged, rows: Ints) -> pa.Table:
    cases, rules, case, link = inputs.cases, inputs.rules, found.case[rows], found.link[rows]
    levels, is_epfd = Levels(*(figure[rows] for figure in found.levels)), cases.is_epfd[case]
    examined = ~found.judgement.rows_that_are(NOT_EXAMINED)[rows]
    sum_limit = np.where(is_epfd, np.nan, rules.heo_delta_t.sum_percent or np.nan)
    counts = np.full((2, len(inputs.links) + 1), np.nan)
    for number in np.unique(link[examined & (link >= 0)]):
        counts[:, number] = inputs.links[number].count, inputs.links[number].most_active
    figures = {
        "frequency_mhz": cases.frequency_mhz[case],
        "separation_deg": levels.separation_deg,
        "count": counts[0, link],
        "most_active": counts[1, link],
        "delta_t_percent": np.where(is_epfd, np.nan, method.delta_t_percent(levels.level_db)),
        "epfd_dbw_m2": np.where(is_epfd, levels.level_db, np.nan),
        "reference_bandwidth_khz": np.where(is_epfd, rules.heo_epfd.reference_bandwidth_khz, np.nan),
        "limit": np.where(link < 0, sum_limit, inputs.victims.limit[case]),
        "margin_db": levels.margin_db,
        "time_margin_db": levels.time_margin_db,
    }
    texts = {
        "system": choice_column(found.system[rows], [*inputs.systems, ALL]),
        "wanted_network": Names.of(inputs.db.networks["network"]).column(cases.network[case]),
        "wanted_group": Names.of(inputs.db.groups["group_id"]).column(cases.group[case]),
        "station": Names.of(inputs.db.stations["station"]).column(cases.station[case]),
        "method": choice_column(is_epfd, METHODS),
        "direction": choice_column(cases.is_down[case], ("up", "down")),
    }
    numbers = {name: pa.array(each, mask=~(np.isfinite(each) & examined)) for name, each in figures.items()}
    rank, notes, other_db = found.judgement
    return pa.table(texts | numbers | Judgement(rank[rows], notes.take(rows), other_db[rows]).columns())
