"""The `heo` table: each system's worst level at each station, and their sum (§5 of both annexes)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from examiner.examinations.base import Block
from examiner.examinations.heo.levels import RANK, Levels, db, levels_of
from examiner.examinations.heo.scene import Scene
from examiner.examinations.heo.texts import Texts
from examiner.examinations.systems import ALL
from examiner.findings.judge import FAVOURABLE, FINDINGS, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.radio.arrays import Floats, Ints

METHODS = ("delta_t", "epfd")


class Sums(NamedTuple):
    levels: Levels  # for each case; `link` is -1
    parts: Ints  # by system and case: the position of its worst link among the levels summed, or -1


def rows_by_network(scene: Scene, blocks: Sequence[Block]) -> dict[str, pa.Table]:
    """All links enter the sums. A block keeps the rows of its own pairs, and the sums that they enter."""
    networks = pd.Index(scene.db.networks["network"]).get_indexer(
        pd.Index([block.wanted for block in blocks])
    )
    asked = np.zeros((len(scene.db.networks), len(scene.systems)), dtype=bool)
    asked[networks] = np.array(
        [[name in block.pairs for name in scene.systems] for block in blocks], dtype=bool
    )
    chosen = np.flatnonzero(np.isin(scene.cases.network, networks))
    levels = levels_of(scene, chosen)
    system, sums = system_numbers(scene)[levels.link], summed(scene, levels, chosen).levels
    own = worst(scene, levels, system)
    own = own[asked[scene.cases.network[levels.case[own]], system[own]]]
    total = worst(scene, sums, np.zeros(len(chosen), dtype=np.int64))
    total = total[np.isin(_row_keys(scene, sums.case[total]), _row_keys(scene, levels.case[own]))]
    network = scene.cases.network[np.append(levels.case[own], sums.case[total])]
    order = np.argsort(network, kind="stable")
    table = _table(scene, _joined(levels, own, sums, total, order))
    starts, ends = (np.searchsorted(network[order], networks, side) for side in ("left", "right"))
    return {block.wanted: table[start:end] for block, start, end in zip(blocks, starts, ends, strict=True)}


def system_numbers(scene: Scene) -> Ints:
    """Of each link. The link -1 of a sum has the number after the last system's."""
    systems = scene.systems
    return np.array([*(systems.index(link.system) for link in scene.links), len(systems)])


def worst(scene: Scene, levels: Levels, system: Ints) -> Ints:
    """For each row of results, in order, the position of its worst level. One not examined comes first."""
    rank = np.where(levels.rank == RANK[NOT_EXAMINED], len(RANK), levels.rank)
    keys = _row_keys(scene, levels.case) * (system.max(initial=0) + 1) + system
    return _least(keys, -rank, levels.margin_db, levels.time_margin_db, -levels.level_db)


def summed(scene: Scene, levels: Levels, chosen: Ints) -> Sums:
    """Eqs. 8, 11, 19 and 20, with each system's strongest link in the case."""
    system, place = system_numbers(scene)[levels.link], np.searchsorted(chosen, levels.case)
    strongest = _least(place * len(scene.systems) + system, ~np.isnan(levels.level_db), -levels.level_db)
    parts = np.full((len(scene.systems), len(chosen)), -1)
    parts[system[strongest], place[strongest]] = strongest
    power = np.append(10 ** (levels.level_db / 10), 0.0)
    level_db = db(sum(power[part] for part in parts))
    refused, notes = np.isnan(level_db), Texts.none(len(chosen))
    for part in parts:
        notes = notes.plus(levels.notes.take(part).where((part >= 0) & (np.isnan(power[part]) == refused)))
    limit_db = db((scene.rules.heo_delta_t.sum_percent or np.nan) / 100)
    margin_db = np.where(scene.cases.is_epfd[chosen], np.nan, limit_db - level_db)
    findings = [RANK[finding] for finding in (NOT_EXAMINED, INCONCLUSIVE, UNFAVOURABLE)]
    rank = np.select([refused, np.isnan(margin_db), margin_db < 0], findings, RANK[FAVOURABLE])
    empty, link = np.full(len(chosen), np.nan), np.full(len(chosen), -1)
    return Sums(
        Levels(chosen, link, empty, empty, level_db, margin_db, empty, rank, notes, Texts.none(len(chosen))),
        parts,
    )


def _row_keys(scene: Scene, case: Ints) -> Ints:
    return np.asarray(scene.cases.label[case] * len(METHODS) + scene.cases.is_epfd[case])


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


def _joined(levels: Levels, own: Ints, sums: Levels, total: Ints, order: Ints) -> Levels:
    rows = np.append(own, total + len(levels.case))[order]
    pairs: list[Any] = list(zip(levels, sums, strict=True))
    return Levels._make(
        Texts.stacked(pair).take(rows) if isinstance(pair[0], Texts) else np.concatenate(pair)[rows]
        for pair in pairs
    )


def _table(scene: Scene, levels: Levels) -> pa.Table:
    cases, rules, case = scene.cases, scene.rules, levels.case
    is_epfd, is_sum = cases.is_epfd[case], levels.link < 0
    examined = levels.rank != RANK[NOT_EXAMINED]
    sum_limit = np.where(is_epfd, np.nan, rules.heo_delta_t.sum_percent or np.nan)
    used = np.isin(np.arange(len(scene.links)), levels.link[examined])
    counts = [
        (link.count, link.most_active) if use else (np.nan, np.nan)
        for link, use in zip(scene.links, used, strict=True)
    ]
    count, most_active = np.array([*counts, (np.nan, np.nan)])[levels.link].T
    figures: dict[str, Floats] = {
        "frequency_mhz": cases.frequency_mhz[case],
        "separation_deg": levels.separation_deg,
        "count": count,
        "most_active": most_active,
        "delta_t_percent": np.where(is_epfd, np.nan, 100 * 10 ** (levels.level_db / 10)),
        "epfd_dbw_m2": np.where(is_epfd, levels.level_db, np.nan),
        "reference_bandwidth_khz": np.where(is_epfd, rules.heo_epfd.reference_bandwidth_khz, np.nan),
        "limit": np.where(is_sum, sum_limit, scene.victims.limit[case]),
        "margin_db": levels.margin_db,
        "time_margin_db": levels.time_margin_db,
    }
    notes = levels.reasons.plus(levels.notes)
    stations = pd.concat([scene.db.stations["station"], pd.Series([""], dtype="str")])
    return pa.table(
        {
            "system": _coded(system_numbers(scene)[levels.link], [*scene.systems, ALL]),
            "wanted_network": _coded(cases.network[case], scene.db.networks["network"]),
            "wanted_group": _coded(cases.group[case], scene.db.groups["group_id"]),
            "station": _coded(cases.station[case] % len(stations), stations),
            "method": _coded(is_epfd, METHODS),
            "direction": _coded(cases.is_down[case], ("up", "down")),
            **{
                name: pa.array(values, mask=~(np.isfinite(values) & examined))
                for name, values in figures.items()
            },
            "finding": _coded(levels.rank, FINDINGS),
            "assumptions": _coded(notes.codes, ["; ".join(phrases) for phrases in notes.phrases]),
        }
    )


def _coded(codes: ArrayLike, texts: "Sequence[str] | pd.Series[str]") -> pa.Array:
    values = pa.table({"text": texts})["text"].cast(pa.string()).combine_chunks()
    return pa.DictionaryArray.from_arrays(np.asarray(codes, dtype=np.int32), values)
