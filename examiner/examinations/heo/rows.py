"""The `heo` table: each system's worst level at each station, and their sum (§5 of both annexes)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from examiner.examinations.base import Block
from examiner.examinations.heo import method
from examiner.examinations.heo.inputs import Inputs
from examiner.examinations.heo.levels import Levels, levels_of, within_curve
from examiner.examinations.heo.links import Link
from examiner.examinations.heo.tables import METHODS
from examiner.examinations.systems import ALL, faults_or_all
from examiner.findings.columns import Names, choice_column
from examiner.findings.judge import FINDINGS, NOT_EXAMINED, Judgement, judge
from examiner.findings.notes import Effect, Notes, joined
from examiner.radio.arrays import Ints, db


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
    own = Levels(*np.concatenate([levels for levels, _ in of_links], axis=1))
    parts = _strongest(inputs, own, system[single], np.searchsorted(chosen, case[single]), len(chosen))
    assumed = Notes.stacked([notes for _, notes in of_links])
    sums, of_sums = _sums(inputs, chosen, own, assumed, parts)
    levels = Levels(*np.concatenate([own, sums], axis=1))
    unseen = np.isneginf(levels.level_db) & single
    deciding_db = np.where(unseen, np.inf, np.fmin(levels.margin_db, levels.time_margin_db))
    remarks = _remarks(inputs, case, link, levels)
    judgement = judge(deciding_db, remarks, Notes.stacked([assumed, of_sums]))
    # One that is not examined comes first, as it may be the worst.
    rank = np.where(judgement.rows_that_are(NOT_EXAMINED), len(FINDINGS), judgement.rank)
    keys = _row_keys(inputs, case) * (len(systems) + 1) + system
    worst = _least(keys, -rank, levels.margin_db, levels.time_margin_db, -levels.level_db)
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


def _of_link(inputs: Inputs, link: Link, case: Ints) -> tuple[Levels, Notes]:
    """Where there is a fault, there are no figures and no other notes."""
    victims, figures = inputs.victims, np.full((len(Levels._fields), len(case)), np.nan)
    notes = [victims.notes.take(case)]
    notes += [victims.sites.notes.take(victims.area[case])] if link.follows_track and victims.sites else []
    if link.row["reference_bandwidth_khz"] > inputs.rules.heo_epfd.reference_bandwidth_khz:
        flat = f"{link.system}: flat over its reference bandwidth"
        notes.append(Notes.on(inputs.cases.is_epfd[case], flat))
    evidence = joined(*notes, Notes.listed([link.notes(inputs.rules) if len(case) else ()]))
    if (sound := ~evidence.faulty).any():
        figures[:, sound] = levels_of(inputs, link, case[sound])
    return Levels(*figures), Notes.coded(evidence.codes, [faults_or_all(each) for each in evidence.entries])


def _strongest(inputs: Inputs, levels: Levels, system: Ints, place: Ints, cases: int) -> Ints:
    rows = _least(place * len(inputs.systems) + system, ~np.isnan(levels.level_db), -levels.level_db)
    parts = np.full((len(inputs.systems), cases), -1)
    parts[system[rows], place[rows]] = rows
    return parts


def _sums(inputs: Inputs, chosen: Ints, own: Levels, assumed: Notes, parts: Ints) -> tuple[Levels, Notes]:
    each_db = np.append(own.level_db, -np.inf)[parts]
    level_db, unknown = method.summed_db(each_db), np.full(len(chosen), np.nan)
    limit_db = db((inputs.rules.heo_delta_t.sum_percent or np.nan) / 100)
    margin_db = np.where(inputs.cases.is_epfd[chosen], np.nan, limit_db - level_db)
    notes = joined(*map(assumed.take, np.where(np.isnan(each_db) == np.isnan(level_db), parts, -1)))
    return Levels(unknown, unknown, level_db, margin_db, unknown), notes


def _remarks(inputs: Inputs, case: Ints, link: Ints, levels: Levels) -> Notes:
    """On how one system's level stands to its limit."""
    victims, level_db, within = inputs.victims, levels.level_db, within_curve(inputs, case, levels.level_db)
    to_floor_db = np.where(victims.curve[case] >= 0, victims.floor[case] - level_db, levels.margin_db)
    spare_db = np.where(within, np.minimum(levels.margin_db, levels.time_margin_db), to_floor_db)
    uncounted_db = np.array([*(each.uncounted_db for each in inputs.links), 0])[link]
    miscounted = "the pass may not hold with all the satellites that are active at once"
    unlimited = np.isnan(levels.margin_db) & np.isfinite(level_db)
    unsettled = "the level is within the limit's curve, and only the orbit's time statistics can decide"
    return joined(
        Notes.on(np.isneginf(level_db), "no active satellite is ever in view"),
        Notes.on(unlimited, "the rulebook has no epfd limit in this band"),
        Notes.on(within & np.isnan(levels.time_margin_db), unsettled, Effect.OPTIMISTIC),
        Notes.on(levels.time_margin_db < 0, "the simulated distribution crosses the limit's curve"),
        Notes.on((spare_db >= 0) & (spare_db < uncounted_db), miscounted, Effect.OPTIMISTIC),
    ).where(link >= 0)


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
