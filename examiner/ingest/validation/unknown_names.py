"""Rows that are not used because of a name. One that is nearly a known name may be lost to its owner."""

from collections.abc import Iterator

import numpy as np

from examiner.ingest.cells.columns import find
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.names import NearMisses
from examiner.ingest.schema import GROUP_NAMED_IN, SYSTEM_TABLES, USED_BY
from examiner.ingest.validation.gaps import Users, possible, systems_using, users_of
from examiner.ingest.validation.table import Table, Tables
from examiner.radio.arrays import Ints
from examiner.register.database import Gap


def gaps_of_names(tables: Tables) -> Iterator[Gap]:
    points, groups, agreements = tables["points"], tables["groups"], tables["agreements"]
    rows, used = points.kept(), groups.kept()
    rows = rows[~np.isin(points.links["area_index"][rows], groups.links["area_index"][used])]
    for source in np.unique(points.source_number[rows]).tolist():
        users = users_of(groups, "area", used[groups.source_number[used] == source])
        yield from _unknown(
            points, "area", rows[points.source_number[rows] == source], users, "a group's area"
        )
    if len(agreements):
        yield from _unknown_owners(agreements, tables["networks"].owners(), "network")
        yield from _unknown_parts(agreements, "wanted_", "group", groups, "group_id")
    if len(consents := tables["consents"]):  # one that is not used can only make more count, so it is no gap
        list(_unknown_owners(consents, tables["networks"].owners(), "network"))
        list(_unknown_parts(consents, "", "group_id", groups, "group_id"))
    if systems := {system for name in SYSTEM_TABLES for system in tables[name].owners()}:
        # A system finds the orbits of its ITU notice, "NAME (ntc_id)", by the name alone.
        notices = {name for name in tables["orbits"].owners() if name.rpartition(" (")[0] in systems}
        yield from _unknown_owners(tables["orbits"], systems | notices, "system")
        for name in ("rnss_ssc", "rnss_pairs"):
            yield from _unknown_owners(tables[name], systems, "system")
        for side in ("wanted_", ""):
            yield from _unknown_parts(tables["rnss_ssc"], side, "signal", tables["rnss_signals"], "signal")
        for table in (tables[name] for name in USED_BY):
            users = systems_using(tables, table.name)
            yield from _unknown(table, table.spec.key[0], table.kept(), users, "named by any system")
        yield from _split_systems(tables, systems)


def _unknown(
    table: Table, column: str, rows: Ints, users: Users, what: str, near: NearMisses | None = None
) -> Iterator[Gap]:
    """Of these rows, those whose name nobody uses. Only an agreement is worth a warning if it is no slip.

    It is not an error, so that one list of agreements can serve any circular.
    """
    rows = rows[~table.faulty(column)[rows]]
    codes, names = table.columns[column].take(rows).distinct()
    near = near or NearMisses(users)
    meant = {name: near.of(name) for name in names if name not in users}
    is_near = np.array([bool(meant.get(name)) for name in names], bool)[codes]
    is_unknown = np.array([name in meant for name in names], bool)[codes]
    said = f"is not {what}, so the row is not used;"
    if table.name in GROUP_NAMED_IN:
        table.flag("warning", rows[is_unknown & ~is_near], column, f"{{}} {said} check the name.")
    rows = rows[is_near]
    table.flag(
        "warning", rows, column, lambda name: f"{quoted(name)} {said} did you mean {quoted(meant[name][0])}?"
    )
    owners = {name: frozenset().union(*(users[each] for each in found)) for name, found in meant.items()}
    yield from possible(table, rows, (owners[name] for name in table.texts(column, rows)))


def _unknown_owners(table: Table, known: set[str], kind: str) -> Iterator[Gap]:
    """A row that also names a stranger is for another circular, whatever its other name is."""
    rows, near, users = table.kept(), NearMisses(known), {name: {name} for name in known}
    is_ours = np.ones(len(rows), bool)
    for column in table.owner_columns:
        codes, names = table.columns[column].take(rows).distinct()
        is_ours &= np.array([name in known or bool(near.of(name)) for name in names], bool)[codes]
    for column in table.owner_columns:
        yield from _unknown(table, column, rows[is_ours], users, f"a {kind} of these sources", near)
        yield from _unknown(
            table, column, rows[~is_ours], users, f"a {kind} of these sources", NearMisses(())
        )


def _unknown_parts(table: Table, side: str, part: str, parts: Table, name: str) -> Iterator[Gap]:
    """Rows that name no group of their network, or no signal of their system."""
    owner, rows, known = parts.owner_columns[0], table.kept(), parts.kept()
    rows = rows[~table.columns[side + part].empty()[rows]]
    rows = rows[find(table.key(side + owner, side + part)[rows], parts.key(owner, name), known) < 0]
    for each in sorted(parts.owners() & set(table.texts(side + owner, rows))):
        users = users_of(parts, name, known[parts.columns[owner].equals(each)[known]])
        own = rows[table.columns[side + owner].equals(each)[rows]]
        yield from _unknown(table, side + part, own, users, f"a {part.removesuffix('_id')} of that {owner}")


def _split_systems(tables: Tables, systems: set[str]) -> Iterator[Gap]:
    """No table lists the systems, so a slip in a name makes a new one, which takes rows from the true one."""
    near = NearMisses(systems)
    twins = {system: near.of(system) for system in systems}
    remedy = "spell one system alike, and two further apart."
    for table in (tables[name] for name in SYSTEM_TABLES):
        rows = table.kept()[[bool(twins.get(name)) for name in table.texts("system", table.kept())]]
        table.flag(
            "warning",
            rows,
            "system",
            lambda name: f"{quoted(name)} is nearly {quoted(twins[name][0])}; {remedy}",
        )
        yield from possible(table, rows, ({name, *twins[name]} for name in table.texts("system", rows)))
