"""What the examinations of non-geostationary systems share: rows, orbits and conclusions."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.findings.conclusions import Conclusion
from examiner.findings.judge import FINDINGS, INCONCLUSIVE
from examiner.findings.notes import Effect, Entry, Note
from examiner.radio.orbits import Orbits
from examiner.register.database import Database, Problem, problem_at, without_rows

Row = dict[Any, Any]

ALL = "ALL"  # stands for the interferer in the row of a sum
_RENAMED = {"": "(unnamed)", ALL: "ALL (as filed)"}
_NOTICE = re.compile(r" \(\d+\)$")  # what an ITU database adds to a system's name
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


@dataclass(frozen=True)
class Constellation:
    """A system's satellites. Two are equal if their elements are, so simulations can be cached by it."""

    elements: tuple[tuple[float, ...], ...]
    rows: tuple[Row, ...] = field(compare=False)
    notes: Entry = field(compare=False)

    @property
    def orbits(self) -> Orbits:
        return Orbits.of(*self.elements)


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
    assumptions = []
    if any(np.isnan(row["eccentricity"]) for row in rows):
        assumptions.append(f"{system}: an orbit with no eccentricity is circular")
    if any(row["eccentricity"] > 0 and np.isnan(row["perigee_deg"]) for row in rows):
        assumptions.append(f"{system}: an orbit with no perigee_deg has its perigee at the ascending node")
    return Constellation(elements, rows, tuple(map(Note, assumptions)))


def conclusions(context: Context, tally: pd.DataFrame, examination: str, what: str) -> list[Conclusion]:
    """The worst of what each causes and receives. A sum that no criterion decides is left out of it."""
    tally = tally[tally["table"] == examination]
    columns = [finding.replace(" ", "_") for finding in FINDINGS]
    caused = tally[tally["interfering"] != ALL].groupby("interfering", observed=True)[columns].sum()
    is_sum = tally["interfering"] == ALL
    undecided = is_sum & tally["wanted"].isin(tally["wanted"][~is_sum])
    tally = tally.assign(**{INCONCLUSIVE: tally[INCONCLUSIVE].mask(undecided, 0)})
    received = tally.groupby("wanted", observed=True)[columns].sum()
    sides = {"causes": dict(zip(caused.index, caused.to_numpy(), strict=True))}
    sides["receives"] = dict(zip(received.index, received.to_numpy(), strict=True))
    names = {*caused.index, *received.index}
    found = []
    for name in sorted(names & context.only if context.only else names):
        counts = {verb: side[name] for verb, side in sides.items() if name in side}
        worst = max(int(np.flatnonzero(count).max(initial=0)) for count in counts.values())
        parts = [f"{count[worst]:,} of {count.sum():,} on what it {verb}" for verb, count in counts.items()]
        reason = f"Findings {what} that are {FINDINGS[worst]}: {', and '.join(parts)}."
        found.append(Conclusion(name, examination, FINDINGS[worst], reason))
    return found
