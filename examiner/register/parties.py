"""Who filed each network, and when. Matrices are [own, other], over the rows of `Database.networks`.

A label that is missing, at fault or in doubt shows nothing: the pair counts.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.geometry import separation_deg
from examiner.register.database import Database

SAME_POSITION_DEG = 0.5


def is_trusted(
    table: pd.DataFrame, column: str, marks: Sequence[str] = ("fault_columns", "doubt_columns")
) -> Bools:
    """The rows whose cell in this column is neither at fault nor in doubt."""
    trusted = np.ones(len(table), bool)
    for marked in (categories_of(table, name) for name in marks):
        unmarked = [not {column, "*"} & set(names.split(",")) for names in marked.categories.tolist()]
        trusted &= np.array(unmarked, bool)[marked.codes]
    return trusted


def categories_of(table: pd.DataFrame, column: str) -> Any:
    """A column of few distinct texts, as its `categories` and their `codes`."""
    values: Any = table[column].array
    return values if isinstance(values, pd.Categorical) else pd.Categorical(values)


def labels(db: Database, column: str) -> Ints:
    """A number that networks with the same text share, or -1."""
    texts = db.networks[column]
    return pd.factorize(texts.where((texts != "") & is_trusted(db.networks, column)), sort=True)[0]


def party_names(table: pd.DataFrame) -> "pd.Series[str]":
    """An administration with the organisation that it files for, as "F/EUT"; or "" if not known."""
    known = is_trusted(table, "administration") & is_trusted(table, "organisation")
    rows = zip(table["administration"].tolist(), table["organisation"].tolist(), known, strict=True)
    names = [
        (f"{administration}/{organisation}" if organisation else administration).upper()
        if administration and is_known
        else ""
        for administration, organisation, is_known in rows
    ]
    return pd.Series(names, table.index, str)


def parties(db: Database) -> Ints:
    """A number that the networks of one party share, or -1."""
    names = party_names(db.networks)
    return pd.factorize(names.where(names != ""), sort=True)[0]


def same_party(db: Database) -> Bools:
    return _alike(parties(db))


def days_of(table: pd.DataFrame, *, trusted: bool = True) -> Floats:
    """`received` in days from 1970, or NaN. Unless `trusted` is false, a date in doubt is NaN too."""
    dates = table["received"].to_numpy("datetime64[D]")
    is_known = ~np.isnat(dates) & (not trusted or is_trusted(table, "received"))
    return np.where(is_known, dates.astype(np.int64), np.nan)


def group_days(db: Database, *, trusted: bool = True) -> Floats:
    """Each group's date of protection: its own, or else its network's."""
    has_own = db.groups["received"].notna().to_numpy() | ~is_trusted(db.groups, "received")
    of_network = days_of(db.networks, trusted=trusted)[db.groups["network_index"].to_numpy()]
    return np.where(has_own, days_of(db.groups, trusted=trusted), of_network)


def network_days(db: Database, unknown: float) -> tuple[Floats, Floats]:
    """Each network's first and last date of protection, with this in place of an unknown one."""
    days, own = (np.where(np.isnan(each), unknown, each) for each in (group_days(db), days_of(db.networks)))
    owner = db.groups["network_index"].to_numpy()
    first, last = own.copy(), own.copy()
    first[owner] = last[owner] = days
    np.minimum.at(first, owner, days)
    np.maximum.at(last, owner, days)
    return first, last


def are_versions(db: Database) -> Bools:
    """Versions of one party's satellite, each network's own self included.

    The name of the satellite may be a slip, so it needs a witness: the same party or, where a party is not
    given, the same position.
    """
    party, lon_deg = parties(db), db.networks["longitude_deg"].to_numpy()
    versions = _alike(labels(db, "satellite"))
    own, other = np.nonzero(versions)
    together = separation_deg(lon_deg[own], lon_deg[other]) <= SAME_POSITION_DEG
    versions[own, other] = np.where(
        (party[own] < 0) | (party[other] < 0), together, party[own] == party[other]
    )
    return np.asarray(versions | np.eye(len(party), dtype=bool))


def _alike(label: Ints) -> Bools:
    return np.asarray((label[:, None] == label) & (label >= 0))
