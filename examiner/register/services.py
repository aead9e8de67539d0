"""The services that each group says it is in."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.radio.arrays import Ints
from examiner.register.database import Database, Problem, problem_at
from examiner.rules.allocations import AllocationRules, ServiceWords
from examiner.rules.book import Rulebook

_WORD = re.compile(r"[^\W_]+")


class Services(NamedTuple):
    """What one `service` cell says."""

    named: tuple[str, ...]
    unknown_words: tuple[str, ...]

    @property
    def are_known(self) -> bool:
        return bool(self.named) and not self.unknown_words


def group_services(db: Database, rules: Rulebook) -> tuple[Ints, list[Services]]:
    """For each group, its position among the distinct cells; and what each of those says."""
    codes, texts = pd.factorize(db.groups["service"])
    phrases = _phrases(rules.section(AllocationRules).service_words)
    return codes.astype(np.int64), [_read(text, phrases) for text in texts]


def _phrases(words: ServiceWords) -> dict[tuple[str, ...], str]:
    """The service that each run of words names, or ""."""
    meanings = dict.fromkeys(words.no_service, "")
    meanings |= {phrase: name for name, others in words.services.items() for phrase in (name, *others)}
    return {tuple(_WORD.findall(phrase.upper())): name for phrase, name in meanings.items()}


def _read(text: str, phrases: dict[tuple[str, ...], str]) -> Services:
    """The longest phrase is taken first."""
    words, longest = _WORD.findall(text.upper()), max(map(len, phrases))
    named, unknown, at = set(), [], 0
    while at < len(words):
        runs = (tuple(words[at : at + length]) for length in range(longest, 0, -1))
        if run := next((run for run in runs if run in phrases), ()):
            named.add(phrases[run])
        else:
            unknown.append(words[at])
        at += len(run) or 1
    return Services(tuple(sorted(named - {""})), tuple(unknown))


def service_problems(db: Database, rules: Rulebook) -> list[Problem]:
    """A warning for each network and cell with an unknown word."""
    codes, cells = group_services(db, rules)
    is_odd = np.array([bool(cell.unknown_words) for cell in cells], bool)[codes]
    if not is_odd.any():
        return []
    rows = db.groups[is_odd].assign(cell=codes[is_odd]).drop_duplicates(["network", "cell"])
    names = ", ".join(rules.section(AllocationRules).service_words.services)
    return [
        problem_at(
            "groups",
            row,
            "service",
            f'"{cells[row["cell"]].unknown_words[0]}" is no service or class of station, so the service is '
            f"taken as unknown; write one of {names}, or a class such as EC.",
            "warning",
        )
        for row in rows.to_dict("records")
    ]
