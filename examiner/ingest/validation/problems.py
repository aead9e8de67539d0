"""A table's remarks, as rows of `problems` and as each row's `fault` and `doubt`."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from examiner.findings.notes import Note, Notes, joined
from examiner.ingest.cells.columns import Column
from examiner.ingest.validation.table import Remark, Table, Tables
from examiner.radio.arrays import Ints
from examiner.register.database import Problem

# Of one kind of problem in one column. The rows beyond are counted by network, and are at fault all the same.
MAX_LISTED = 10_000


def list_problems(table: Table, tables: Tables) -> list[Problem]:
    """`tables` are those that this one links to."""
    found: list[Problem] = []
    remarks = [remark for remark in table.remarks if remark.listed != "never"]
    network = _owners(table, tables) if remarks else Column.constant("", 0)
    for remark in remarks:
        entries = np.flatnonzero(~table.skipped[remark.rows])
        found += _each(table, remark, entries[: MAX_LISTED if remark.listed == "each" else 1], network)
        if remark.listed == "each" and len(entries) > MAX_LISTED:
            found += _counted(table, remark, entries[MAX_LISTED:], network)
    return sorted(found, key=lambda problem: (problem.source, problem.row or 0))


def _owners(table: Table, tables: Tables) -> Column:
    """The network or system of each row, where it has one."""
    if table.owner_columns:
        return table.columns[table.owner_columns[0]]
    if not table.links:
        return Column.constant("", len(table))
    groups = tables["groups"]
    networks = Column.joined([groups.columns["network"], Column.constant("", 1)])
    if table.name != "points":
        return networks.take(table.links["down_group_index" if table.name == "straps" else "group_index"])
    # An area that several networks use has no one owner.
    rows = groups.kept()[groups.links["area_index"][groups.kept()] >= 0]
    area, owner = groups.links["area_index"][rows], groups.links["network_index"]
    user = np.full(len(tables["areas"]) + 1, -1)
    user[area] = rows
    user[area[owner[user[area]] != owner[rows]]] = -1
    return networks.take(user[table.links["area_index"]])


def _each(table: Table, remark: Remark, entries: Ints, network: Column) -> Iterator[Problem]:
    rows, column = remark.rows[entries], remark.column
    places = (each.tolist() for each in (table.origin[rows], table.row[rows], remark.codes[entries]))
    for number, row, code, name in zip(*places, network.take(rows).cells().to_pylist(), strict=True):
        origin, (row, name) = table.origins[number], (0, "") if remark.listed == "once" else (row, name)
        yield Problem(
            "warning" if remark.severity == "doubt" else remark.severity,
            origin.source,
            origin.table or table.name,
            row or None,
            "" if column == "*" else origin.headers.get(column, column),
            remark.values[code][:1000],
            name,
            origin.placed(row, column, remark.messages[code]) + (origin.row_key(row) if row else ""),
        )


def _counted(table: Table, remark: Remark, entries: Ints, network: Column) -> Iterator[Problem]:
    rows = remark.rows[entries]
    owner = network.take(rows).ranks() * len(table.origins) + table.origin[rows]
    _, first, counts = np.unique(owner, return_index=True, return_counts=True)
    for problem, count in zip(_each(table, remark, entries[first], network), counts.tolist(), strict=True):
        more = f" The like holds for {count - 1:,} later rows{' of this network' if problem.network else ''}."
        yield problem._replace(message=problem.message + more) if count > 1 else problem


def marks(table: Table, order: Ints) -> dict[str, pd.Categorical]:
    """`fault`, `doubt` and their columns, of the rows in `order`."""
    found = {}
    for kind, remarks in (("fault", table.errors()), ("doubt", table.doubts())):
        if not remarks:
            found[kind] = found[f"{kind}_columns"] = categorical([""], np.zeros(len(order), np.int8))
            continue
        said = [notes_of(table, remark).take(order) for remark in remarks]
        notes = joined(*said)
        texts = [" ".join(note.text for note in entry) for entry in notes.entries]
        found[kind] = categorical(texts, notes.codes)
        notes = joined(*(Notes.on(each.present, of.column) for each, of in zip(said, remarks, strict=True)))
        names = [sorted(note.text for note in entry) for entry in notes.entries]
        found[f"{kind}_columns"] = categorical(["*" if "*" in n else ",".join(n) for n in names], notes.codes)
    return found


def notes_of(table: Table, remark: Remark) -> Notes:
    """The remark on each row, with its place. Rows that are not listed one by one share their text."""
    row = np.zeros(len(remark.rows), np.int64)
    if remark.listed == "each" or remark.cause != "reader":  # otherwise it is on a whole column
        row[:MAX_LISTED] = table.row[remark.rows[:MAX_LISTED]]
    cases = pd.DataFrame({"origin": table.origin[remark.rows], "row": row, "code": remark.codes})
    codes = np.zeros(len(table), np.int64)
    codes[remark.rows] = cases.groupby(list(cases), sort=False).ngroup().to_numpy(np.int64) + 1
    entries = [
        (Note(table.origins[origin].placed(row, remark.column, remark.messages[code])),)
        for origin, row, code in cases.drop_duplicates().to_numpy().tolist()
    ]
    return Notes(codes, [(), *entries])


def categorical(texts: list[str], codes: np.ndarray) -> pd.Categorical:
    """`texts` may repeat."""
    position = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    if len(position) < len(texts):
        codes = np.array([position[text] for text in texts])[codes]
    dtype = (_categories if len(position) < 10 else _categories.__wrapped__)(tuple(position))
    return pd.Categorical.from_codes(codes, dtype=dtype, validate=False)


@lru_cache(maxsize=64)  # each takes pandas a millisecond to check, and most tables have the same few
def _categories(texts: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(texts, dtype="str"))
