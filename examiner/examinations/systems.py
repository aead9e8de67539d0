"""What the examinations of non-geostationary systems share: rows, orbits, gaps and obligations."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.findings.faults import cited, gaps_in
from examiner.findings.notes import Effect, Entry, Note
from examiner.findings.obligations import Obligations
from examiner.findings.tally import COUNTS
from examiner.radio.arrays import Bools
from examiner.radio.orbits import Orbits
from examiner.register.database import Database, Gap, Problem, problem_at, without_rows
from examiner.rules.book import Rulebook

Row = dict[Any, Any]
_Inputs = TypeVar("_Inputs")

ALL = "ALL"  # stands for the interferer in the row of a sum
_RENAMED = {"": "(unnamed)", ALL: "ALL (as filed)"}
_NOTICE = re.compile(r" ?\(\d+\)$")  # what an ITU database adds to a system's name
_ELEMENTS = "semi_major_km eccentricity inclination_deg raan_deg perigee_deg mean_anomaly_deg"


class Unusable(Exception):
    """An input row that a finding needs is at fault. It has a `problem` unless validation has listed it."""

    def __init__(self, message: str, problem: Problem | None = None) -> None:
        super().__init__(without_rows(message))
        self.problem = problem

    @classmethod
    def at(cls, table: str, row: Row, column: str, message: str) -> "Unusable":
        problem = problem_at(table, row, column, message)
        return cls(problem.message, problem)


class Lack(NamedTuple):
    """A problem which shows that these systems may not be whole."""

    problem: Problem
    owners: set[str]


@dataclass(frozen=True)
class Constellation:
    """A system's satellites. Two are equal if their elements are, so simulations can be cached by it."""

    elements: tuple[tuple[float, ...], ...]
    rows: tuple[Row, ...] = field(compare=False)
    notes: Entry = field(compare=False)

    @property
    def orbits(self) -> Orbits:
        return Orbits.of(*self.elements)


def read_once(context: Context, read: Callable[[Database, Rulebook], _Inputs]) -> _Inputs:
    if read not in context.memo:
        context.memo[read] = read(context.db, context.rules)
    return cast(_Inputs, context.memo[read])


def system_name(filed: str) -> str:
    """As the findings have it. A system with no name, or with the name of the sum, is at fault."""
    return _RENAMED.get(filed, filed)


def system_names(table: pd.DataFrame) -> list[str]:
    return sorted(map(system_name, set(table["system"])))


def require_sound(table: str, *rows: Row) -> None:
    for row in rows:
        if row["fault"]:
            raise Unusable(row["fault"])
        if row.get("system") == ALL:
            raise Unusable.at(table, row, "system", f'"{ALL}" names the sum of all systems; use another.')


def doubts_of(*rows: Row | None) -> Entry:
    return tuple(cited(row["doubt"], Effect.DOUBTFUL) for row in rows if row and row["doubt"])


def faults_or_all(notes: Entry) -> Entry:
    """A row that is not examined rests on no assumption."""
    return tuple(note for note in notes if note.effect == Effect.FAULT) or notes


def given(value: float, default: float) -> float:
    return default if np.isnan(value) else value


def orbits_for(db: Database, systems: Iterable[str]) -> pd.DataFrame:
    """The rows of `orbits` that may be these systems'. An ITU database has those of many others."""
    wanted = {*systems, ""}
    names = [name for name in db.orbits["system"].unique() if {name, _NOTICE.sub("", name)} & wanted]
    return db.orbits[db.orbits["system"].isin(names)]


def constellation_of(orbits: Sequence[Row], system: str) -> Constellation | None:
    """A row that names no system may be any system's, so it is a fault of all."""
    filed = {row["system"] for row in orbits if _NOTICE.sub("", row["system"]) == system}
    names = {system} if system in filed or not filed else filed
    rows = tuple(row for row in orbits if row["system"] in names or not row["system"])
    if not rows:
        return None
    require_sound("orbits", *rows)
    if len(names) > 1:
        message = f'{system} has several notices; name the system after one of them, as "{min(names)}".'
        raise Unusable.at("orbits", rows[0], "system", message)
    elements = tuple(tuple(given(row[column], 0.0) for row in rows) for column in _ELEMENTS.split())
    for row, height_km in zip(rows, Orbits.of(*elements).perigee_height_km, strict=True):
        if height_km <= 0:
            remedy = "measure it from the Earth's centre, and check the eccentricity"
            message = f"{row['semi_major_km']:g} puts the perigee under the ground; {remedy}."
            raise Unusable.at("orbits", row, "semi_major_km", message)
    return Constellation(elements, rows, (*_assumed_of(rows, system), *doubts_of(*rows)))


def _assumed_of(rows: Sequence[Row], system: str) -> Iterable[Note]:
    """A table with neither column describes circular orbits. Beside either, an empty cell is a loss."""
    if any(np.isnan(row["eccentricity"]) for row in rows):
        is_plain = np.isnan([(row["eccentricity"], row["perigee_deg"]) for row in rows]).all()
        effect = Effect.NEUTRAL if is_plain else Effect.OPTIMISTIC
        yield Note(f"{system}: an orbit with no eccentricity is circular", effect)
    if any(row["eccentricity"] > 0 and np.isnan(row["perigee_deg"]) for row in rows):
        text = f"{system}: an orbit with no perigee_deg has its perigee at the ascending node"
        yield Note(text, Effect.OPTIMISTIC)


def stray_orbits(db: Database) -> list[Row]:
    """A row for each system that has orbits and nothing else. An ITU database has many, which are no loss."""
    if db.orbits.empty:
        return []
    known = {"", *db.heo_links["system"], *db.rnss_signals["system"], *db.rnss_receivers["system"]}
    names = [name for name in db.orbits["system"].unique() if name not in known and not _NOTICE.search(name)]
    return db.orbits[db.orbits["system"].isin(names)].drop_duplicates("system").to_dict("records")


def lacks_of_strays(db: Database) -> list[Lack]:
    message = (
        "the system has orbits but no row in heo_links or rnss_signals, so it is not examined; "
        "add its rows, correct the name, or delete its orbits."
    )
    return [Lack(problem_at("orbits", row, "system", message), {row["system"]}) for row in stray_orbits(db)]


def gaps_among(db: Database, lacks: Iterable[Lack], tables: Collection[str]) -> dict[str, Note]:
    """By network or system: the gaps that loading found in these tables, and an examination's own."""
    own = (Gap("", frozenset(owners), each.message, each.severity == "error") for each, owners in lacks)
    return gaps_in(replace(db, gaps=(*db.gaps, *own)), tables)


def obligations(
    context: Context,
    examination: str,
    names: Sequence[str],
    owed: Bools,
    scope: str,
    tally: pd.DataFrame,
    exempt: Mapping[str, Bools],
    gaps: Mapping[str, Note],
    errors: Mapping[str, Note],
) -> Obligations:
    """A sum counts against its victim. One that no criterion decides is left out, where other rows remain."""
    rows, index = tally[tally["table"] == examination], pd.Index(names)
    is_sum = rows["interfering"] == ALL
    is_undecided = rows["worst_margin_db"].isna() | (rows["favourable"] > 0)
    spare = is_sum & is_undecided & rows["wanted"].isin(rows["wanted"][~is_sum])
    rows = rows.assign(inconclusive=rows["inconclusive"].mask(spare, 0))
    sums = rows[is_sum & rows[list(COUNTS)].any(axis=1)]
    return Obligations(
        examination,
        names,
        concluded=index.isin(context.only or names),
        owed=owed | np.diag(index.isin(sums["wanted"])),
        scope=scope,
        caused=rows[~is_sum],
        received=pd.concat([rows[~is_sum], sums.assign(interfering=sums["wanted"])]),
        exempt=exempt,
        left_out={option: pairs for option, pairs in context.left_out(names).items() if "--only" in option},
        gaps=gaps,
        errors=errors,
    )
