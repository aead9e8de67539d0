"""The rows that filings may have lost, and every network or system that they could belong to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import find
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.names import NearMisses
from examiner.ingest.raw import RawSource
from examiner.ingest.schema import CARRIED_OVER
from examiner.ingest.validation.link import GROUP_PARTS, UNNAMED, Tables
from examiner.ingest.validation.problems import marks, placed
from examiner.ingest.validation.table import Table
from examiner.radio.arrays import Bools, Ints
from examiner.register.database import Gap, without_rows

_NETWORKS = ("networks", "beams", "groups")
_SYSTEMS = ("heo_links", "rnss_signals", "rnss_receivers")
_OF_GROUPS = (*GROUP_PARTS, "points", "straps", "reference_margins")
_OWNER_COLUMNS = ("network", "wanted_network", "interfering_network", "wanted_system", "system")
# The tables whose rows are found by a name, the first of their key, and the cells that ask for it.
_USED_BY = {
    "rnss_curves": {"rnss_signals": "power_curve", "rnss_receivers": "antenna"},
    "rnss_spectra": {"rnss_signals": "modulation", "rnss_receivers": "filter"},
    "rnss_codes": {"rnss_signals": "code"},
}
_OF_ANY_SYSTEM = ("orbits", "rnss_ssc", "rnss_pairs", *_USED_BY)  # of whichever source

Users = Mapping[str, Collection[str]]  # by a name, the networks or systems that use it


def find_gaps(tables: Tables, raws: Sequence[RawSource], carried: Sequence[Gap]) -> tuple[list[Gap], ...]:
    """Those that the rows show, and those that only the readers saw. Adds their remarks to the tables.

    `carried` are the gaps that `convert` wrote down, which already cover the rows that it refused.
    """
    gaps = [*_without_groups(tables), *_on_unlisted_beams(tables), *_misnamed(tables)]
    for table in filter(Table.errors, tables.values()):
        gaps += _in_dispute(tables, table)
        rows = astray(tables, table)
        if any(gap.certain and gap.table == table.name for gap in carried):
            rows &= ~table.refused
        for source in np.unique(table.source_number[rows]).tolist():
            own = np.flatnonzero(rows & (table.source_number == source))
            gaps += _errors(table, own, [_anyone(tables, table.name, source)] * len(own))
    unread = [
        gap._replace(owners=gap.owners or _anyone(tables, gap.table, source))
        for source, raw in enumerate(raws)
        for gap in raw.gaps
    ]
    return gaps, unread


def distinct(gaps: Iterable[Gap]) -> tuple[Gap, ...]:
    """One for each table and set of owners. The choice and the order survive a re-sort of the input."""
    first: dict[Gap, Gap] = {}
    for gap in sorted(gaps, key=lambda gap: (without_rows(gap.message), sorted(gap.owners), gap.table)):
        first.setdefault(gap._replace(message=""), gap)
    return tuple(gap for gap in first.values() if gap.owners)


def astray(tables: Tables, table: Table) -> Bools:
    """The rows whose owner cannot be told."""
    if table.name in _OF_GROUPS:
        rows = table.left_out
    elif table.name in ("beams", "groups"):
        is_unlisted = table.links["network_index"] >= tables["networks"].given
        rows = (is_unlisted | table.columns["network"].equals(UNNAMED)) & (
            np.arange(len(table)) < table.given
        )
    elif table.name in ("areas", CARRIED_OVER):
        rows = np.zeros(len(table), bool)
    else:
        names = table.spec.key[:1] if table.name in _USED_BY else _owner_columns(table)
        rows = np.all([table.columns[name].empty() for name in names], axis=0)
    return np.asarray(rows & ~table.skipped)


def _anyone(tables: Tables, lost: str, source: int | None) -> frozenset[str]:
    """Whose a lost row of this table could be. A source that names nobody adds to the other sources."""
    networks = [(name, "network") for name in _NETWORKS]
    systems = [(name, "system") for name in (*_SYSTEMS, "orbits")]
    if lost in (*_NETWORKS, *_OF_GROUPS, "agreements"):
        systems = []
    elif lost in (*_SYSTEMS, *_OF_ANY_SYSTEM):
        networks = []
    if lost in ("agreements", CARRIED_OVER, *_OF_ANY_SYSTEM):
        source = None
    found = frozenset().union(*(_names(tables[name], column, source) for name, column in networks + systems))
    return found or (_anyone(tables, lost, None) if source is not None else found)


def _names(table: Table, column: str, source: int | None = None) -> set[str]:
    rows = ~table.skipped if source is None else ~table.skipped & (table.source_number == source)
    return set(table.columns[column].take(np.flatnonzero(rows)).distinct()[1]) - {""}


def _owner_columns(table: Table) -> list[str]:
    return [name for name in _OWNER_COLUMNS if name in table.columns]


def _owners(tables: Tables, table: Table, rows: Ints) -> list[frozenset[str]]:
    """Those that each row names, or that use the name that it has."""
    if table.name in _USED_BY:
        users = _users_of(tables, table.name)
        return [frozenset(users.get(name, ())) for name in table.texts(table.spec.key[0], rows)]
    cells = zip(*(table.texts(column, rows) for column in _owner_columns(table)), strict=True)
    return [frozenset(names) - {""} for names in cells]


def _users(table: Table, column: str, owner: str, rows: Ints) -> dict[str, set[str]]:
    users = defaultdict(set)
    for name, user in zip(table.texts(column, rows), table.texts(owner, rows), strict=True):
        users[name].add(user)
    return dict(users)


def _users_of(tables: Tables, table: str) -> Users:
    found = [
        _users(tables[name], column, "system", tables[name].kept())
        for name, column in _USED_BY[table].items()
    ]
    return {
        name: {user for each in found for user in each.get(name, ())} for users in found for name in users
    }


def _errors(table: Table, rows: Ints, owners: Sequence[frozenset[str]]) -> list[Gap]:
    """A certain gap for each of these rows, which are at fault."""
    faults = marks(table, rows)["fault"].tolist() if len(rows) else []
    return [Gap(table.name, each, str(fault)) for each, fault in zip(owners, faults, strict=True)]


def _warnings(
    table: Table, rows: Ints, column: str, message: str, owners: Iterable[Collection[str]], lost: str = ""
) -> list[Gap]:
    """An uncertain gap and a warning for each of these rows. The message follows the cell's value."""
    table.flag("warning", rows, column, lambda value: f"{quoted(value)} {message}")
    places = zip(table.origin[rows], table.row[rows].tolist(), table.texts(column, rows), owners, strict=True)
    return [
        Gap(
            lost or table.name,
            frozenset(each),
            placed(table.origins[origin], row, column, f"{quoted(value)} {message}"),
            certain=False,
        )
        for origin, row, value, each in places
    ]


def _without_groups(tables: Tables) -> list[Gap]:
    networks, beams, groups = (tables[name] for name in _NETWORKS)
    used, names = groups.kept(), networks.columns["network"]
    is_bare = ~np.isin(np.arange(len(networks)), groups.links["network_index"][used])
    bare = np.flatnonzero((is_bare | names.equals(UNNAMED)) & ~networks.skipped & ~networks.left_out)
    networks.flag(
        "error",
        bare[~networks.faulty("network")[bare]],
        "groups",
        lambda name: f"the network {quoted(name)} has no row in the table groups; give the whole network.",
        names,
    )
    idle = np.setdiff1d(beams.kept(), groups.links["beam_index"][used])
    explained = is_bare.copy()  # by an error
    explained[beams.links["network_index"][beams.given :]] = True
    idle = idle[~explained[beams.links["network_index"][idle]] & ~beams.faulty()[idle]]
    message = "has no row in the table groups, so some may be lost; add its groups, or delete the beam."
    return [
        *(gap._replace(table="groups") for gap in _errors(networks, bare, _owners(tables, networks, bare))),
        *_warnings(beams, idle, "beam", message, _owners(tables, beams, idle), "groups"),
    ]


def _on_unlisted_beams(tables: Tables) -> list[Gap]:
    """If the slip is in the name of the network, the group is that of another which has such a beam."""
    beams, groups = tables["beams"], tables["groups"]
    rows = np.flatnonzero((groups.links["beam_index"] >= beams.given) & ~groups.skipped)
    if not len(rows):
        return []
    listed = beams.kept()[beams.kept() < beams.given]
    alike = defaultdict(set)
    keys = beams.key("beam", "direction", within_source=True)[listed].tolist()
    for key, network in zip(keys, beams.texts("network", listed), strict=True):
        alike[key].add(network)
    keys = groups.key("beam", "direction", within_source=True)[rows].tolist()
    owners = [own | alike[key] for own, key in zip(_owners(tables, groups, rows), keys, strict=True)]
    return _errors(groups, rows, owners)


def _in_dispute(tables: Tables, table: Table) -> list[Gap]:
    """Rows with one key that differ, of which only one is kept, and rows whose key cannot be read."""
    if not table.spec.key:
        return []
    rows = np.flatnonzero(~table.skipped)
    keys = table.key(*table.spec.key, within_source=table.name == "groups")[rows]
    is_unsure = pd.Index(keys).duplicated(keep=False) | (table.name not in _NETWORKS)
    rows = rows[is_unsure & table.faulty(*table.spec.key)[rows]]
    return _errors(table, rows, _owners(tables, table, rows))


def _near_misses(table: Table, column: str, rows: Ints, users: Users, what: str) -> list[Gap]:
    """The rows that nothing uses, because their name is only nearly one that is used."""
    by_name = defaultdict(list)
    for row, name in zip(rows.tolist(), table.texts(column, rows), strict=True):
        if name and name not in users:
            by_name[name].append(row)
    gaps, near = [], NearMisses(users if by_name else ())
    for name, own in by_name.items():
        if meant := near.of(name):
            message = f"is not {what}, so the row is not used; did you mean {quoted(meant[0])}?"
            owners = frozenset(user for each in meant for user in users[each])
            gaps += _warnings(table, np.array(own), column, message, [owners] * len(own))
    return gaps


def _misnamed(tables: Tables) -> list[Gap]:
    gaps = _misnamed_points(tables["points"], tables["groups"])
    if len(tables["agreements"]):
        networks = {name: {name} for name in _names(tables["networks"], "network")}
        gaps += _misnamed_pairs(tables["agreements"], networks, "a network of these sources")
        gaps += _misnamed_parts(
            tables["agreements"], "wanted_", "group", tables["groups"], "network", "group_id"
        )
    systems = {system: {system} for name in _SYSTEMS for system in _names(tables[name], "system")}
    if not systems:
        return gaps
    for name in ("orbits", "rnss_ssc", "rnss_pairs"):
        gaps += _misnamed_pairs(tables[name], systems, "a system of these sources")
    for side in ("wanted_", ""):
        gaps += _misnamed_parts(
            tables["rnss_ssc"], side, "signal", tables["rnss_signals"], "system", "signal"
        )
    for table in (tables[name] for name in _USED_BY):
        users = _users_of(tables, table.name)
        gaps += _near_misses(table, table.spec.key[0], table.kept(), users, "named by any system")
    return gaps + _split_systems(tables, systems)


def _misnamed_points(points: Table, groups: Table) -> list[Gap]:
    rows, used = points.kept(), groups.kept()
    rows = rows[~np.isin(points.links["area_index"][rows], groups.links["area_index"][used])]
    gaps = []
    for source in np.unique(points.source_number[rows]).tolist():
        users = _users(groups, "area", "network", used[groups.source_number[used] == source])
        own = rows[points.source_number[rows] == source]
        gaps += _near_misses(points, "area", own, users, "the area of any group")
    return gaps


def _misnamed_pairs(table: Table, known: Users, what: str) -> list[Gap]:
    """A row that also names a stranger is for another circular, whatever its other name is."""
    rows, near, columns = table.kept(), NearMisses(known), _owner_columns(table)
    for column in columns:
        codes, names = table.columns[column].take(rows).distinct()
        rows = rows[np.array([name in known or bool(near.of(name)) for name in names], bool)[codes]]
    return [gap for column in columns for gap in _near_misses(table, column, rows, known, what)]


def _misnamed_parts(table: Table, side: str, part: str, parts: Table, owner: str, name: str) -> list[Gap]:
    """Rows that nearly name a group of their network, or a signal of their system."""
    rows, known = table.kept(), parts.kept()
    rows = rows[~table.columns[side + part].empty()[rows]]
    rows = rows[find(table.key(side + owner, side + part)[rows], parts.key(owner, name), known) < 0]
    gaps = []
    for each in sorted(set(table.texts(side + owner, rows))):
        users = _users(parts, name, owner, known[parts.columns[owner].equals(each)[known]])
        own = rows[table.columns[side + owner].equals(each)[rows]]
        gaps += _near_misses(table, side + part, own, users, f"a {part} of that {owner}")
    return gaps


def _split_systems(tables: Tables, systems: Collection[str]) -> list[Gap]:
    """No table lists the systems, so a slip in a name makes a new one, which takes rows from the true one."""
    gaps, near = [], NearMisses(systems)
    for table in (tables[name] for name in _SYSTEMS):
        for system in sorted(_names(table, "system")):
            if twins := near.of(system):
                rows = np.flatnonzero(table.columns["system"].equals(system) & ~table.skipped)
                message = f"is nearly {quoted(twins[0])}; spell one system alike, and two further apart."
                gaps += _warnings(table, rows, "system", message, [{system, *twins}] * len(rows))
    return gaps
