"""The linked tables as the Database's frames: sorted by content, renumbered and digested."""

import contextlib
import hashlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import (
    Column,
    Hashes,
    hash_of,
    mix,
    release_memory,
    salted,
    sort_order,
    sums,
)
from examiner.ingest.schema import NETWORK_PARTS
from examiner.ingest.validation.problems import categorical, marks
from examiner.ingest.validation.table import Table
from examiner.radio.arrays import Ints
from examiner.rules.designator import parse_designator

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_TARGETS = {"network": "networks", "beam": "beams", "group": "groups", "area": "areas"}
# A row that is given twice counts once.
_SETS = ("assignments", "emissions", "stations", "points", "straps", *NETWORK_PARTS)
_FIRST = ("networks", "beams", "areas", "groups")  # the tables that others link to
_EMPTY: dict[str, pd.DataFrame] = {}


def build_frames(
    tables: dict[str, Table], outlines: Mapping[int, "BaseGeometry"]
) -> tuple[dict[str, pd.DataFrame], dict[int, "BaseGeometry"]]:
    """The frames, and the outlines by area_index. `tables` is emptied on the way, to free its memory."""
    frames: dict[str, pd.DataFrame] = {}
    positions: dict[str, Ints] = {}  # of each row in its frame; the last entry serves a link of -1
    area_hashes = _area_hashes(tables["areas"], tables["points"], outlines)
    for name in (*_FIRST, *(name for name in list(tables) if name not in _FIRST)):
        if name in _FIRST or tables[name].origins:
            frames[name] = _frame(tables.pop(name), positions, area_hashes)
            release_memory()
        else:  # most tables are absent, and pandas takes as long over no rows as over a thousand
            if name not in _EMPTY:
                _EMPTY[name] = _frame(tables[name], positions, area_hashes)
            frames[name] = _EMPTY[name].copy(deep=False)
    frames["networks"]["digest"] = pd.array(_network_digests(frames), dtype="str")
    return frames, {int(positions["areas"][area]): shape for area, shape in outlines.items()}


def _area_hashes(areas: Table, points: Table, outlines: Mapping[int, "BaseGeometry"]) -> Hashes:
    rows = points.kept()
    of_points = sums(points.content_hashes()[rows], points.links["area_index"][rows], len(areas))
    total = areas.content_hashes() + of_points
    by_shape = {id(shape): shape for shape in outlines.values()}
    hashes = {key: hash_of(shape.wkb) for key, shape in by_shape.items()}
    total[list(outlines)] += np.array([hashes[id(shape)] for shape in outlines.values()], np.uint64)
    return mix(total)


def _order(table: Table, links: Mapping[str, Ints], hashes: Hashes) -> Ints:
    if not len(table):
        return np.zeros(0, np.int64)
    ranks = [links[name] if name in links else table.columns[name].ranks() for name in table.spec.order]
    rows = table.kept()
    if len(rows) == len(table):
        return sort_order(ranks, hashes)
    return rows[sort_order([rank[rows] for rank in ranks], hashes[rows])]


def _without_repeats(order: Ints, hashes: Hashes, links: Mapping[str, Ints]) -> Ints:
    """Of equal rows, which stand together in `order`, the one that the input gave first."""
    sorted_hashes = hashes.take(order)
    repeats = np.flatnonzero(sorted_hashes[1:] == sorted_hashes[:-1]) + 1
    for index in links.values():
        repeats = repeats[index[order[repeats]] == index[order[repeats - 1]]]
    return np.minimum.reduceat(order, np.delete(np.arange(len(order)), repeats)) if len(repeats) else order


def value_columns(table: Table, order: Ints) -> dict[str, Any]:
    kinds = {field.name: field.kind for field in table.spec.fields}
    columns: dict[str, Any] = {}
    # The numbers that were not given share one array, which cannot be written to.
    blank = np.full(len(order), np.nan)
    blank.flags.writeable = False
    for name, unsorted in table.columns.items():
        column = unsorted.take(order)
        if kinds.get(name) == "date":
            columns[name] = column.spread(np.array(column.values.to_pylist(), "datetime64[s]"))
        elif kinds.get(name) == "flag":
            columns[name] = ~column.empty()
        elif column.is_text:
            columns[name] = pd.array(column.cells(), dtype="str")
        else:
            columns[name] = blank if column.is_blank else column.numbers()
    return columns


def _frame(table: Table, positions: dict[str, Ints], area_hashes: Hashes) -> pd.DataFrame:
    """Adds the table's own `positions`, if others link to it."""
    hashes = area_hashes if table.name == "areas" else table.content_hashes()
    links = table.links
    for link in links:
        links[link] = positions[_TARGETS[link.split("_")[-2]]].take(links[link])
    order = _order(table, links, hashes)
    if table.name in _SETS:
        order = _without_repeats(order, hashes, links)
    if table.name in _FIRST:
        positions[table.name] = np.full(len(table) + 1, -1)
        positions[table.name][order] = np.arange(len(order))
    # The unsorted arrays go before the values come, which lowers the peak of memory.
    hashes, table.links = hashes.take(order), {link: links.pop(link).take(order) for link in list(links)}
    columns = value_columns(table, order)
    if table.name == "emissions":
        columns["bandwidth_mhz"] = bandwidths_mhz(table.columns["designator"].take(order))
    columns |= table.links
    origin = table.origin[order] if len(table.origins) > 1 else np.zeros(len(order), np.int8)
    columns["source"] = categorical([each.source for each in table.origins], origin)
    columns["file"] = categorical([each.file for each in table.origins], origin)
    columns["row"] = table.row.take(order).astype(np.int64)
    columns |= marks(table, order)
    columns["content_hash"] = hashes
    return pd.DataFrame(columns, copy=False)


def bandwidths_mhz(designators: Column) -> np.ndarray:
    by_value = np.full(len(designators.values), np.nan)
    for position, text in enumerate(designators.values.to_pylist()):
        with contextlib.suppress(ValueError):
            by_value[position] = parse_designator(text).bandwidth_mhz
    return designators.spread(by_value)


def _network_digests(frames: Mapping[str, pd.DataFrame]) -> list[str]:
    """Each row's hash covers the id of its group, so a plain sum over a network's rows misses no edit."""

    def column(table: str, name: str = "content_hash") -> Any:
        return frames[table][name].to_numpy()

    count, owner = len(frames["networks"]), column("groups", "network_index")
    area = np.append(column("areas"), np.uint64(0))[column("groups", "area_index")]
    parts = [
        column("networks"),
        sums(column("beams"), column("beams", "network_index"), count),
        sums(mix(column("groups") + salted(area, "area")), owner, count),
        sums(column("links"), column("links", "network_index"), count),
    ]
    for table in ("assignments", "emissions", "stations", "reference_margins", "straps"):
        for link in frames[table].columns[frames[table].columns.str.endswith("group_index")]:
            parts.append(sums(column(table), owner[column(table, link)], count))
    rows = np.column_stack(parts).astype("<u8")
    return [hashlib.blake2b(row.tobytes(), digest_size=16).hexdigest() for row in rows]
