"""Carries the faults and doubts of input rows to whatever rests on them.

An examination says only which columns it reads.
"""

from collections.abc import Collection, Iterable
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from examiner.findings.notes import Effect, Note, Notes, gravest_of
from examiner.register.database import Database, Problem, without_rows
from examiner.register.parties import categories_of

GSO_TABLES = ("networks", "beams", "groups", "assignments", "emissions", "stations", "points")
_INPUT_TABLES = frozenset(each.name for each in fields(Database))


def cited(message: str, effect: Effect = Effect.FAULT) -> Note:
    """A problem's message as a note of a finding."""
    return Note(without_rows(message).rstrip("."), effect)


def cited_each(messages: Any, effect: Effect = Effect.FAULT) -> Notes:
    """From a message, or "", for each row."""
    return Notes.of(messages).reworded(lambda note: cited(note.text, effect))


def faults_in(
    table: pd.DataFrame, columns: Collection[str] | None = None, but: Collection[str] = ()
) -> Notes:
    """Each row's fault, if it lies in a column that is read: one of these, or by default any, but those."""
    return _marked(table, "fault", Effect.FAULT, columns, but)


def doubts_in(
    table: pd.DataFrame, columns: Collection[str] | None = None, but: Collection[str] = ()
) -> Notes:
    """As `faults_in`, for the values that are used although they are implausible or contradicted."""
    return _marked(table, "doubt", Effect.DOUBTFUL, columns, but)


def of_groups(db: Database, table: pd.DataFrame, notes: Notes) -> Notes:
    """For each group, the first of the gravest notes on its rows in this table."""
    return notes.gravest_by(table["group_index"].to_numpy(), len(db.groups))


def gaps_in(db: Database, tables: Collection[str]) -> dict[str, Note]:
    """By network or system: why its rows of these tables may not all be there."""
    found: dict[str, Note] = {}
    for gap in sorted(db.gaps, key=lambda gap: not gap.certain):
        if _concerns(gap.table, tables):
            note = cited(gap.message, Effect.FAULT if gap.certain else Effect.DOUBTFUL)
            found = dict.fromkeys(gap.owners - found.keys(), note) | found
    return found


def misplaced_in(db: Database) -> dict[str, Note]:
    """By network: a doubt on its position, bands or directions, on which any exemption would rest."""
    groups = gravest_of(
        doubts_in(db.groups, ["direction", "bandwidth_mhz"]),
        of_groups(db, db.assignments, doubts_in(db.assignments)),
    )
    owner, names = db.groups["network_index"].to_numpy(), db.networks["network"]
    doubts = gravest_of(doubts_in(db.networks, ["longitude_deg"]), groups.gravest_by(owner, len(names)))
    return {names[network]: doubts.at(network)[0] for network in np.flatnonzero(doubts.present).tolist()}


def errors_in(problems: Iterable[Problem], tables: Collection[str]) -> dict[str, Note]:
    """By network or system: the first error in its own rows of these tables."""
    errors = (each for each in problems if each.severity == "error" and _concerns(each.table, tables))
    return {each.network: cited(each.message) for each in sorted(errors, key=_wording, reverse=True)}


def _wording(problem: Problem) -> str:
    """An order that survives a re-sort of the input."""
    return without_rows(problem.message)


def _concerns(table: str, tables: Collection[str]) -> bool:
    """A table of another name, or of none, may hold anything."""
    return table in tables or table not in _INPUT_TABLES


def _marked(
    table: pd.DataFrame, kind: str, effect: Effect, columns: Collection[str] | None, but: Collection[str]
) -> Notes:
    places = categories_of(table, f"{kind}_columns")

    def is_read(names: str) -> bool:
        marked = set(names.split(",")) - {"", *but}
        return bool(marked if columns is None else marked & {"*", *columns})

    rows = np.array(list(map(is_read, places.categories.tolist())), bool)[places.codes]
    return cited_each(table[kind], effect).where(rows) if rows.any() else Notes.none(len(table))
