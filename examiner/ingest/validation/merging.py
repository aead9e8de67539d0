"""Which rows count: a later source replaces an earlier one's, and of rows with one key, one is kept."""

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import Column, Hashes, find, repeated
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.schema import NETWORK_PARTS, NETWORK_TABLES
from examiner.ingest.validation.table import UNNAMED, Table, Tables
from examiner.radio.arrays import Bools
from examiner.register.database import Problem


def merge_sources(tables: Tables) -> list[Problem]:
    """Gives a note on what was replaced."""
    networks, groups, notes = tables["networks"], tables["groups"], []
    for table in (tables[name] for name in NETWORK_TABLES):
        names = table.columns["network"]
        if len(rows := np.flatnonzero(names.empty())):
            table.columns["network"] = names.with_texts(rows, Column.constant(UNNAMED, len(rows)))
    if any(origin.source_number for origin in networks.origins):
        listed = networks.key("network", within_source=True)
        for table in (tables[name] for name in ("consents", *NETWORK_PARTS, "beams", "groups", "networks")):
            replaced = _is_replaced(table, networks, ("network",)) & ~table.columns["network"].equals(UNNAMED)
            if (
                table.name not in NETWORK_TABLES
            ):  # a list that stands apart from its networks serves in any order
                replaced &= np.isin(table.key("network", within_source=True), listed)
            notes += _notes(table, replaced & (table is networks), ("network",))
            table.skipped |= replaced
    for table in filter(len, tables.values()):
        if key := table.spec.replaced_by:
            notes += _notes(table, replaced := _is_replaced(table, table, key), key)
            table.skipped |= replaced
        if table.spec.key and table is not groups:
            _settle_duplicates(table, table.key(*table.spec.key))
    # An id that two networks claim leaves a group at fault in each.
    ids, by_network = (groups.key("group_id", *more, within_source=True) for more in ((), ("network",)))
    _settle_duplicates(groups, ids, by_network)
    if len(groups.origins) > 1:
        rows, remedy = groups.kept(), "list the network in the later one to replace it, or use another id."
        twice = rows[repeated(groups.key("group_id", "network")[rows])]
        groups.flag("error", twice, "group_id", f"two sources give this network a group {{}}; {remedy}")
    return notes


def _is_replaced(table: Table, by: Table, key: tuple[str, ...]) -> Bools:
    last = find(table.key(*key), by.key(*key), by.kept()[::-1])
    return np.asarray((table.source_number < np.append(by.source_number, -1)[last]) & ~table.skipped)


def _notes(table: Table, replaced: Bools, key: tuple[str, ...]) -> list[Problem]:
    rows, notes = np.flatnonzero(replaced), []
    rows = rows[~pd.Index(table.key(*key, within_source=True)[rows]).duplicated()]
    for position, name in zip(rows, table.texts(key[0], rows), strict=True):
        origin, row = table.origins[table.origin[position]], int(table.row[position])
        message = f"{origin.file}, row {row}, {key[0]}: {quoted(name)} is replaced by a later source."
        notes.append(Problem("note", origin.source, table.name, row, key[0], name, name, message))
    return notes


def _settle_duplicates(table: Table, keys: Hashes, apart: Hashes | None = None) -> None:
    """Keep one row of each key, or of each `apart`. Rows that share a key but differ are all at fault."""
    rows = table.kept()
    if not len(rows := rows[repeated(keys[rows])]):
        return
    found = pd.DataFrame({"key": keys[rows], "content": table.content_hashes()[rows]}, index=rows)
    found["apart"] = (keys if apart is None else apart)[rows]
    found = found.sort_values("content", kind="stable")
    rows, key = found.index.to_numpy(), table.spec.key
    repeats = found.duplicated(["apart", "content"]).to_numpy()
    differ = (found.groupby("key")["content"].transform("nunique") > 1).to_numpy()
    named = key[1 if table.name == "beams" else 0]
    table.flag("warning", rows[repeats], named, "the row of {} stands twice; it counts once.")
    message = f"{{}} has several rows that differ; keep one row for each {', '.join(key)}."
    table.flag("error", rows[differ & ~table.faulty(*key)[rows]], "*", message, table.columns[named])
    table.left_out[rows[found.duplicated("apart").to_numpy()]] = True
