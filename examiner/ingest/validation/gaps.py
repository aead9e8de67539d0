"""The rows that filings may have lost, and every network or system that they could belong to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from examiner.ingest.cells.columns import repeated
from examiner.ingest.raw import RawSource
from examiner.ingest.schema import (
    CARRIED_OVER,
    GROUP_PARTS,
    NETWORK_PARTS,
    NETWORK_TABLES,
    SYSTEM_TABLES,
    USED_BY,
)
from examiner.ingest.validation.problems import marks, notes_of
from examiner.ingest.validation.table import UNNAMED, Table, Tables
from examiner.radio.arrays import Bools, Ints
from examiner.register.database import Gap, without_rows

_OF_GROUPS = (*GROUP_PARTS, "points", "straps", "reference_margins")
_OF_ANY_SYSTEM = ("orbits", "rnss_ssc", "rnss_pairs", *USED_BY)  # of whichever source

Users = dict[str, set[str]]  # by a name, the networks or systems that use it


def gaps_of_sources(tables: Tables, raws: Sequence[RawSource]) -> Iterator[Gap]:
    """Those that only the readers saw."""
    for number, raw in enumerate(raws):
        yield from (gap._replace(owners=gap.owners or _anyone(tables, gap.table, number)) for gap in raw.gaps)


def gaps_of_rows(tables: Tables, carried: Sequence[Gap]) -> Iterator[Gap]:
    """`carried` are the gaps that `convert` wrote down, which stand for the rows that it refused."""
    yield from _without_groups(tables)
    yield from _on_unlisted_beams(tables["beams"], tables["groups"])
    for table in filter(Table.errors, tables.values()):
        yield from _of_unsure_keys(tables, table)
        rows = astray(tables, table)
        if any(gap.certain and gap.table == table.name for gap in carried):
            rows &= ~table.refused
        for source in np.unique(table.source_number[rows]).tolist():
            own = np.flatnonzero(rows & (table.source_number == source))
            yield from _certain(table, own, [_anyone(tables, table.name, source)] * len(own))
    # A strap lies within one network, so its known end tells whose it is.
    straps = tables["straps"]
    halves = np.flatnonzero(straps.left_out & ~straps.skipped & ~astray(tables, straps))
    yield from _certain(straps, halves, _named(tables["groups"], np.maximum(*straps.links.values())[halves]))


def distinct(gaps: Iterable[Gap]) -> tuple[Gap, ...]:
    """One for each table and set of owners. The choice and the order survive a re-sort of the input."""
    alike = defaultdict(list)
    for gap in gaps:
        alike[gap.table, gap.owners, gap.certain].append(gap)
    chosen = (
        min(each, key=lambda gap: without_rows(gap.message)) for each in alike.values() if each[0].owners
    )
    return tuple(sorted(chosen, key=lambda gap: (without_rows(gap.message), sorted(gap.owners), gap.table)))


def astray(tables: Tables, table: Table) -> Bools:
    """The rows whose owner cannot be told."""
    if table.name in (*_OF_GROUPS, *NETWORK_PARTS):
        rows = np.all([index < 0 for index in table.links.values()], axis=0)
    elif table.name in ("beams", "groups"):
        rows = table.links["network_index"] >= tables["networks"].given
        rows = (rows | table.columns["network"].equals(UNNAMED)) & (np.arange(len(table)) < table.given)
    else:
        names = table.spec.key[:1] if table.name in USED_BY else table.owner_columns
        rows = np.all([table.columns[name].empty() for name in names], axis=0)
        rows &= table.name not in ("areas", CARRIED_OVER)
    return np.asarray(rows & ~table.skipped)


def possible(table: Table, rows: Ints, owners: Iterable[Collection[str]], lost: str = "") -> Iterator[Gap]:
    """An uncertain gap for each of these rows, of which the table's last remark warns."""
    if len(rows):
        for each, text in zip(owners, notes_of(table, table.remarks[-1]).take(rows).texts, strict=True):
            yield Gap(lost or table.name, frozenset(each), text, certain=False)


def users_of(table: Table, column: str, rows: Ints, users: Users | None = None) -> Users:
    """Of each name in this column, added to those that are given."""
    users = {} if users is None else users
    for name, user in zip(table.texts(column, rows), table.texts(table.owner_columns[0], rows), strict=True):
        users.setdefault(name, set()).add(user)
    return users


def systems_using(tables: Tables, shared: str) -> Users:
    """By the name of a curve, spectrum or code."""
    users: Users = {}
    for table, column in USED_BY[shared].items():
        users_of(tables[table], column, tables[table].kept(), users)
    return users


def _anyone(tables: Tables, lost: str, source: int | None) -> frozenset[str]:
    """Whose a lost row of this table could be. A source that names nobody adds to the other sources."""
    networks = () if lost in (*SYSTEM_TABLES, *_OF_ANY_SYSTEM) else NETWORK_TABLES
    is_geostationary = lost in (*NETWORK_TABLES, *NETWORK_PARTS, *_OF_GROUPS, "agreements")
    systems = () if is_geostationary else (*SYSTEM_TABLES, "orbits")
    source = None if lost in ("agreements", *_OF_ANY_SYSTEM) else source
    found = frozenset(owner for name in networks + systems for owner in tables[name].owners(source))
    return found if found or source is None else _anyone(tables, lost, None)


def _named(table: Table, rows: Ints) -> list[frozenset[str]]:
    cells = zip(*(table.texts(column, rows) for column in table.owner_columns), strict=True)
    return [frozenset(names) - {""} for names in cells]


def _certain(table: Table, rows: Ints, owners: Iterable[Collection[str]], lost: str = "") -> Iterator[Gap]:
    """A gap for each of these rows, which are at fault."""
    for each, fault in zip(owners, marks(table, rows)["fault"].tolist() if len(rows) else [], strict=True):
        yield Gap(lost or table.name, frozenset(each), str(fault))


def _without_groups(tables: Tables) -> Iterator[Gap]:
    """Networks, which is an error, and beams, unless an error in their network explains it."""
    networks, beams, groups = (tables[name] for name in NETWORK_TABLES)
    used, names = groups.kept(), networks.columns["network"]
    is_bare = ~np.isin(np.arange(len(networks)), groups.links["network_index"][used]) | names.equals(UNNAMED)
    bare = np.flatnonzero((is_bare & ~networks.skipped & ~networks.left_out)[: networks.given])
    message = "the network {} has no row in the table groups; give the whole network."
    networks.flag("error", bare[~networks.faulty("network")[bare]], "groups", message, names)
    yield from _certain(networks, bare, _named(networks, bare), "groups")

    owner, idle = beams.links["network_index"], np.setdiff1d(beams.kept(), groups.links["beam_index"][used])
    idle = idle[~is_bare[owner[idle]] & ~np.isin(owner[idle], owner[beams.given :])]
    message = "{} has no row in the table groups, so some may be lost; add its groups, or delete the beam."
    beams.flag("warning", idle, "beam", message)
    yield from possible(beams, idle, _named(beams, idle), "groups")


def _on_unlisted_beams(beams: Table, groups: Table) -> Iterator[Gap]:
    """If the slip is in the name of the network, the group is that of another which has such a beam."""
    rows = np.flatnonzero((groups.links["beam_index"] >= beams.given) & ~groups.skipped)
    if len(rows):
        listed, alike = beams.kept()[beams.kept() < beams.given], defaultdict(set)
        keys, own = (table.key("beam", "direction", within_source=True) for table in (beams, groups))
        for key, network in zip(keys[listed], beams.texts("network", listed), strict=True):
            alike[key].add(network)
        yield from _certain(
            groups, rows, map(frozenset.union, _named(groups, rows), map(alike.__getitem__, own[rows]))
        )


def _of_unsure_keys(tables: Tables, table: Table) -> Iterator[Gap]:
    """Rows with one key that differ, of which only one is kept, and rows that no key finds."""
    rows = np.flatnonzero(~table.skipped & table.faulty(*table.spec.key) & bool(table.spec.key))
    if table.name in NETWORK_TABLES:  # what refers to a row that it cannot find has a gap of its own
        rows = rows[repeated(table.key(*table.spec.key, within_source=table.name == "groups")[rows])]
    if table.name in USED_BY:
        users = systems_using(tables, table.name)
        yield from _certain(
            table, rows, [users.get(name, ()) for name in table.texts(table.spec.key[0], rows)]
        )
    else:
        yield from _certain(table, rows, _named(table, rows))
