"""Joins each row to the network, beam and group that it names."""

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import Hashes, find
from examiner.ingest.names import loose
from examiner.ingest.schema import GROUP_PARTS, NETWORK_PARTS
from examiner.ingest.validation.table import Table, Tables
from examiner.radio.arrays import Ints

_BEAM_KEY = ("network", "beam", "direction")
_REMEDY = "add it, or correct the name."


def link_beams(networks: Table, beams: Table, groups: Table) -> None:
    """A network or beam that is named but not listed gets a row that stands in for it, with a fault."""
    for table in (beams, groups):
        lost, message = _unlisted(networks, table), f"{{}} is not in the table networks; {_REMEDY}"
        table.flag("error", lost[~table.faulty("network")[lost]], "network", message)
    lost = _unlisted(beams, groups)
    for direction in ("up", "down"):
        rows = groups.columns["direction"].equals(direction) & ~groups.faulty(*_BEAM_KEY)
        message = f"the table beams has no {direction}link beam {{}} for this network; {_REMEDY}"
        groups.flag("error", lost[rows[lost]], "beam", message)
    for target, referrer, named in ((beams, groups, "beam"), (networks, beams, "network")):
        if len(lost := _unlisted(target, referrer)):
            lost = lost[~pd.Index(referrer.key(*target.spec.key)[lost]).duplicated()]
            added = target.add_stand_ins(referrer, lost, target.spec.key)
            message = f"the {named} {{}} is not in the table {target.name}; {_REMEDY}"
            target.flag("error", added, "*", message, target.columns[named], listed="never")
    for table in (beams, groups):
        table.links["network_index"] = find(table.key("network"), networks.key("network"), networks.kept())
    groups.links["beam_index"] = find(groups.key(*_BEAM_KEY), beams.key(*_BEAM_KEY), beams.kept())


def _unlisted(target: Table, referrer: Table) -> Ints:
    rows, key = referrer.kept(), target.spec.key
    return rows[find(referrer.key(*key)[rows], target.key(*key), target.kept()) < 0]


def link_networks(tables: Tables) -> None:
    networks = tables["networks"]
    for table in (tables[name] for name in NETWORK_PARTS):
        index = find(table.key("network"), networks.key("network"), networks.kept())
        table.links["network_index"], table.left_out = index, table.left_out | (index < 0)
        message = f"{{}} is not in the table networks, so the row is left out; {_REMEDY}"
        table.flag("error", (index < 0) & ~table.faulty("network"), "network", message)


def link_groups(tables: Tables) -> None:
    groups = tables["groups"]
    ids, kept = groups.key("group_id", within_source=True), groups.kept()
    if groups.errors():  # of two groups with one id, content decides which is given the rows
        kept = kept[groups.content_hashes()[kept].argsort()]
    owners = np.concatenate([kept, np.flatnonzero(groups.skipped)])
    owners = owners[~groups.columns["group_id"].empty()[owners]]
    for name in (*GROUP_PARTS, "reference_margins", "straps"):
        for prefix in ("up_", "down_") if name == "straps" else ("",):
            _link_to_group(tables[name], prefix, groups, ids, owners)
    for name in GROUP_PARTS:
        _suspect_lookalikes(tables[name], groups)
    for name in GROUP_PARTS:
        is_bare = ~groups.left_out & ~groups.faulty(name)
        is_bare[tables[name].links["group_index"][tables[name].kept()]] = False
        message = f"the group {{}} has no row in the table {name}; add one, or delete the group."
        groups.flag("error", is_bare, name, message, groups.columns["group_id"])


def _link_to_group(table: Table, prefix: str, groups: Table, ids: Hashes, owners: Ints) -> None:
    column = f"{prefix}group_id"
    index = find(table.key(column, within_source=True), ids, owners) if len(table) else np.zeros(0, np.int64)
    table.links[f"{prefix}group_index"] = index
    if groups.skipped.any():
        table.skipped |= np.append(groups.skipped, False)[index]
    table.left_out |= index < 0
    said = "{} is not in the table groups of this source, so the row is left out;"
    table.flag(
        "error", (index < 0) & ~table.faulty(column), column, f"{said} add the group, or correct the id."
    )


def _suspect_lookalikes(table: Table, groups: Table) -> None:
    """A row left out for the id 7 or g1 is likely that of group 007 or G1, which must not pass without it."""

    def loose_ids(of: Table, rows: Ints) -> list[tuple[int, str]]:
        return list(zip(of.source_number[rows].tolist(), map(loose, of.texts("group_id", rows)), strict=True))

    if len(lost := np.flatnonzero(table.left_out & ~table.skipped)):
        lost = lost[~pd.Index(table.key("group_id", within_source=True)[lost]).duplicated()]
        ids, rows = set(loose_ids(table, lost)), groups.kept()
        rows = rows[np.array([each in ids for each in loose_ids(groups, rows)], bool)]
        message = f"a row of {table.name} that was left out has an id much like {{}}; correct it."
        groups.flag("error", rows, table.name, message, groups.columns["group_id"])
