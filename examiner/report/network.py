"""The dossier of one network's or system's report."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.findings.columns import coded, mapped
from examiner.findings.judge import NOT_EXAMINED
from examiner.findings.notes import Note, notes_in
from examiner.findings.tables import SIDES
from examiner.register.database import without_rows
from examiner.report.dossier import Column, Figure, Table, also_named, table
from examiner.report.finished_run import (
    COUNTS,
    DECIDING_MARGIN,
    FinishedRun,
    count_columns,
    obligations_table,
    problems_table,
    totals,
)
from examiner.report.sections import section_of, title_of_table
from examiner.report.subject import Subject
from examiner.study.lookup import EFFECTS

_DECIBELS = re.compile(r"-?\d+\.\d+(?= dB$)")


@dataclass(frozen=True)
class Part:
    """One examination's conclusion and section."""

    title: str
    finding: str
    reason: str
    margin_db: float | None  # the least that decides, of the findings that count
    obligations: Table
    highlights: list[str]
    counts: Table
    picture: Figure | None
    template: str
    dossier: Any
    view = also_named("dossier")


@dataclass(frozen=True)
class NetworkReport:
    name: str
    facts: dict[str, str]
    scope: list[str]
    parts: list[Part]
    assumptions: Table
    findings: int
    findings_read: int  # over which the assumptions are counted
    problems: Table
    unverified: Table


def network_report(run: FinishedRun, name: str) -> NetworkReport:
    tally = run.tally_of(name)
    obligations = run.obligations[run.obligations["network"] == name]
    subjects, parts = [], []
    for _, key, finding, reason, margin_db in run.conclusions[name]:
        examination, section = run.examinations[key], section_of(key)
        own = tally[tally["table"].isin([spec.name for spec in examination.tables])]
        subjects.append(Subject(name, examination, run, own))
        dossier = section.dossier(subjects[-1])
        parts.append(
            Part(
                title=section.title,
                finding=finding,
                reason=reason,
                margin_db=margin_db if pd.notna(margin_db) else None,
                obligations=obligations_table(
                    obligations[obligations["examination"] == key], Column("others", "With")
                ),
                highlights=getattr(dossier, "highlights", []),
                counts=dossier.counts if hasattr(dossier, "counts") else _counts(own, name),
                picture=getattr(dossier, "picture", None),
                template=section.template,
                dossier=dossier,
            )
        )
    rules = [rule for subject in subjects for rule in run.rules_used(subject.examination.name, name)]
    read = [
        subject.rows(spec.name, side)
        for subject in subjects
        for spec in subject.examination.tables
        for side in SIDES
    ]
    return NetworkReport(
        name=name,
        facts=run.facts_of(name),
        scope=run.scope,
        parts=parts,
        assumptions=_assumptions(read),
        findings=int(sum(tally[key].sum() for key in COUNTS)),
        findings_read=sum(map(len, read)),
        problems=problems_table(run.problems[run.problems["network"] == name], with_network=False, limit=25),
        unverified=run.unverified(rules),
    )


def _counts(tally: pd.DataFrame, name: str) -> Table:
    sides = totals(tally.assign(received=tally["wanted"] == name), ["table", "received"])
    titles = [
        f"{title_of_table(key)}, {'received' if received else 'caused'}"
        for key, received in zip(sides["table"], sides["received"], strict=True)
    ]
    return table(
        sides.assign(title=titles),
        "",
        Column("title", "All findings"),
        *count_columns(sides),
        DECIDING_MARGIN,
    )


def _assumptions(read: list[pa.Table]) -> Table:
    """The gravest first. Notes that differ only in their closing figure become one, with its range."""
    alike: dict[Note, Counter[str]] = defaultdict(Counter)
    for rows in filter(len, read):
        codes, distinct = coded(rows["assumptions"].cast(pa.string()))  # without the texts of other pairs
        counts = np.bincount(2 * codes + mapped(rows["finding"], {NOT_EXAMINED: 0}, default=1)).tolist()
        for case in np.flatnonzero(counts).tolist():
            for kind, text in _notes(distinct[case // 2], is_examined=bool(case % 2)):
                alike[kind][text] += counts[case]
    listed = []
    for note, texts in sorted(alike.items(), key=lambda each: (-each[0].effect, -each[1].total(), each[0])):
        figures = sorted((figure for text in texts for figure in _DECIBELS.findall(text)), key=float)
        span = " to ".join(dict.fromkeys(figures[:1] + figures[-1:]))
        listed.append(
            {
                "text": _DECIBELS.sub(span, min(texts)),
                "effect": EFFECTS[note.effect],
                "findings": texts.total(),
            }
        )
    columns = Column("text", "Assumed, or the reason for not examining"), Column("effect", "Effect")
    return table(listed, "", *columns, Column("findings", "Findings", "count"), limit=20)


@lru_cache(maxsize=100_000)
def _notes(assumptions: str, *, is_examined: bool) -> list[tuple[Note, str]]:
    """Each note without its closing figure, and its whole text."""
    notes = notes_in(without_rows(assumptions), is_examined=is_examined)
    return [(Note(_DECIBELS.sub("", note.text), note.effect), note.text) for note in notes]
