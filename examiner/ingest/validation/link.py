"""Merges the sources, and joins each row to the network, beam and group that it names."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import Column, Hashes, find
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.names import loose
from examiner.ingest.validation.table import Table
from examiner.radio.arrays import Ints
from examiner.register.database import Problem

Tables = Mapping[str, Table]

UNNAMED = "(unnamed)"  # the network of rows that name none
GROUP_PARTS = ("assignments", "emissions", "stations")
_BEAM_KEY = ("network", "beam", "direction")


def link_tables(tables: Tables, problems: list[Problem]) -> None:
    networks, beams, groups = tables["networks"], tables["beams"], tables["groups"]
    for table in (networks, beams, groups):
        rows = np.flatnonzero(table.columns["network"].empty())
        if len(rows):
            table.columns["network"] = table.columns["network"].with_texts(
                rows, Column.constant(UNNAMED, len(rows))
            )
    _replace_networks(tables, problems)
    for table in filter(len, tables.values()):
        if table.spec.replaced_by:
            _replace_rows(table, problems)
        if table.spec.key and table is not groups:
            _settle_duplicates(table, table.key(*table.spec.key))
    _settle_duplicate_groups(groups)
    _link_beams(networks, beams, groups)
    _link_groups(tables)


def _last_source(table: Table, keys: Hashes) -> Ints:
    """For each of the keys, the last source that has a row with it, or -1."""
    last = find(keys, table.key(*(table.spec.replaced_by or table.spec.key)), table.kept()[::-1])
    return np.append(table.source_number, -1)[last]


def _replace_networks(tables: Tables, problems: list[Problem]) -> None:
    networks = tables["networks"]
    if not any(origin.source_number for origin in networks.origins):
        return
    for table in (tables["beams"], tables["groups"], networks):
        replaced = table.source_number < _last_source(networks, table.key("network"))
        replaced &= ~table.columns["network"].equals(UNNAMED) & ~table.skipped
        if table is networks:
            _note_replaced(table, np.flatnonzero(replaced), "network", problems)
        table.skipped |= replaced


def _replace_rows(table: Table, problems: list[Problem]) -> None:
    keys = table.key(*table.spec.replaced_by)
    replaced = (table.source_number < _last_source(table, keys)) & ~table.skipped
    rows = np.flatnonzero(replaced)
    first = ~pd.Index(table.key(*table.spec.replaced_by, within_source=True)[rows]).duplicated()
    _note_replaced(table, rows[first], table.spec.replaced_by[0], problems)
    table.skipped |= replaced


def _note_replaced(table: Table, rows: Ints, column: str, problems: list[Problem]) -> None:
    for position, name in zip(rows, table.texts(column, rows), strict=True):
        origin, row = table.origins[table.origin[position]], int(table.row[position])
        message = f"{origin.file}, row {row}, {column}: {quoted(name)} is replaced by a later source."
        problems.append(Problem("note", origin.source, table.name, row, column, name, name, message))


def _settle_duplicates(table: Table, keys: Hashes, apart: Hashes | None = None) -> None:
    """Keep one row of each key, or of each `apart`. Rows that share a key but differ are all at fault."""
    rows = table.kept()
    rows = rows[pd.Index(keys[rows]).duplicated(keep=False)]
    if not len(rows):
        return
    found = pd.DataFrame({"key": keys[rows], "content": table.content_hashes()[rows]}, index=rows)
    found["apart"] = (keys if apart is None else apart)[rows]
    found = found.sort_values("content", kind="stable")
    rows = found.index.to_numpy()
    repeats = found.duplicated(["apart", "content"]).to_numpy()
    differ = (found.groupby("key")["content"].transform("nunique") > 1).to_numpy()
    named = table.spec.key[1 if table.name == "beams" else 0]
    what = ", ".join(table.spec.key)
    table.flag(
        "warning",
        rows[repeats],
        named,
        lambda name: f"the row of {quoted(name)} stands twice; it counts once.",
    )
    table.flag(
        "error",
        rows[differ & ~table.faulty(*table.spec.key)[rows]],
        "*",
        lambda name: f"{quoted(name)} has several rows that differ; keep one row for each {what}.",
        table.columns[named],
    )
    table.left_out[rows[found.duplicated("apart").to_numpy()]] = True


def _settle_duplicate_groups(groups: Table) -> None:
    """An id that two networks claim leaves a group at fault in each."""
    by_network = groups.key("group_id", "network")
    _settle_duplicates(
        groups,
        groups.key("group_id", within_source=True),
        groups.key("group_id", "network", within_source=True),
    )
    if len(groups.origins) > 1:
        rows = groups.kept()
        groups.flag(
            "error",
            rows[pd.Index(by_network[rows]).duplicated(keep=False)],
            "group_id",
            lambda name: (
                f"two sources give this network a group {quoted(name)}; "
                "list the network in the later one to replace it, or use another id."
            ),
        )


def _link_beams(networks: Table, beams: Table, groups: Table) -> None:
    for table in (beams, groups):
        lost = _unlisted(networks, table, ("network",))
        table.flag("error", lost[~table.faulty("network")[lost]], "network", _unlisted_network)
    lost = _unlisted(beams, groups, _BEAM_KEY)
    for direction in ("up", "down"):
        groups.flag(
            "error",
            lost[(groups.columns["direction"].equals(direction) & ~groups.faulty(*_BEAM_KEY))[lost]],
            "beam",
            lambda name, direction=direction: (  # type: ignore[misc]
                f"the table beams has no {direction}link beam {quoted(name)} for this network; "
                "add it, or correct the name."
            ),
        )
    _add_stand_ins(beams, groups, _BEAM_KEY, "beam")
    _add_stand_ins(networks, beams, ("network",), "network")
    for table in (beams, groups):
        table.links["network_index"] = find(table.key("network"), networks.key("network"), networks.kept())
    groups.links["beam_index"] = find(groups.key(*_BEAM_KEY), beams.key(*_BEAM_KEY), beams.kept())


def _unlisted_network(name: str) -> str:
    return f"{quoted(name)} is not in the table networks; add it, or correct the name."


def _unlisted(target: Table, referrer: Table, key: tuple[str, ...]) -> Ints:
    rows = referrer.kept()
    return rows[find(referrer.key(*key)[rows], target.key(*key), target.kept()) < 0]


def _add_stand_ins(target: Table, referrer: Table, key: tuple[str, ...], named: str) -> None:
    lost = _unlisted(target, referrer, key)
    if len(lost):
        added = target.add_stand_ins(referrer, lost[~pd.Index(referrer.key(*key)[lost]).duplicated()], key)
        target.flag(
            "error",
            added,
            "*",
            lambda name: (
                f"the {named} {quoted(name)} is not in the table {target.name}; add it, or correct the name."
            ),
            target.columns[named],
            listed="never",
        )


def _link_groups(tables: Tables) -> None:
    groups = tables["groups"]
    ids = groups.key("group_id", within_source=True)
    kept = groups.kept()
    if groups.errors():  # of two groups with one id, content decides which is given the rows
        kept = kept[groups.content_hashes()[kept].argsort()]
    owners = np.concatenate([kept, np.flatnonzero(groups.skipped)])
    owners = owners[~groups.columns["group_id"].empty()[owners]]
    for name in (*GROUP_PARTS, "reference_margins"):
        _link_to_group(tables[name], "", groups, ids, owners)
    for name in GROUP_PARTS:
        _suspect_lookalikes(tables[name], groups)
    for prefix in ("up_", "down_"):
        _link_to_group(tables["straps"], prefix, groups, ids, owners)
    for name in GROUP_PARTS:
        has_rows = np.zeros(len(groups), bool)
        has_rows[tables[name].links["group_index"][tables[name].kept()]] = True
        groups.flag(
            "error",
            ~has_rows & ~groups.left_out & ~groups.faulty(name),
            name,
            lambda group, name=name: (  # type: ignore[misc]
                f"the group {quoted(group)} has no row in the table {name}; add one, or delete the group."
            ),
            groups.columns["group_id"],
        )


def _link_to_group(table: Table, prefix: str, groups: Table, ids: Hashes, owners: Ints) -> None:
    column = f"{prefix}group_id"
    index = find(table.key(column, within_source=True), ids, owners) if len(table) else np.zeros(0, np.int64)
    table.links[f"{prefix}group_index"] = index
    if groups.skipped.any():
        table.skipped |= np.append(groups.skipped, False)[index]
    table.left_out |= index < 0
    table.flag(
        "error",
        (index < 0) & ~table.faulty(column),
        column,
        lambda name: (
            f"{quoted(name)} is not in the table groups of this source, so the row is left out; "
            "add the group, or correct the id."
        ),
    )


def _suspect_lookalikes(table: Table, groups: Table) -> None:
    """A row left out for the id 7 or g1 is likely that of group 007 or G1, which must not pass without it."""

    def loose_ids(of: Table, rows: Ints) -> list[tuple[int, str]]:
        texts = map(loose, of.texts("group_id", rows))
        return list(zip(of.source_number[rows].tolist(), texts, strict=True))

    lost = np.flatnonzero(table.left_out & ~table.skipped)
    if not len(lost):
        return
    ids = set(loose_ids(table, lost[~pd.Index(table.key("group_id", within_source=True)[lost]).duplicated()]))
    rows = groups.kept()
    groups.flag(
        "error",
        rows[np.array([each in ids for each in loose_ids(groups, rows)], bool)],
        table.name,
        lambda name: (
            f"a row of {table.name} that was left out has an id much like {quoted(name)}; correct it."
        ),
        groups.columns["group_id"],
    )
