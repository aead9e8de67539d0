"""The dossier of one network's or system's report."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

import pandas as pd

from examiner.register.database import without_rows
from examiner.report.dossier import Column, Figure, Table, also_named, table
from examiner.report.finished_run import (
    COUNTS,
    WORST_MARGIN,
    FinishedRun,
    count_columns,
    problems_table,
    totals,
)
from examiner.report.sections import section_of, title_of_table
from examiner.report.subject import Subject

_DECIBELS = re.compile(r"\d+\.\d+(?= dB$)")


@dataclass(frozen=True)
class Part:
    """One examination's conclusion and section."""

    title: str
    finding: str
    reason: str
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
    subjects, parts = [], []
    for key, finding, reason in run.conclusions[name]:
        examination, section = run.examinations[key], section_of(key)
        own = tally[tally["table"].isin([spec.name for spec in examination.tables])]
        subjects.append(Subject(name, examination, run.context, run.results, own, run.warnings))
        dossier = section.dossier(subjects[-1])
        parts.append(
            Part(
                title=section.title,
                finding=finding,
                reason=reason,
                highlights=getattr(dossier, "highlights", []),
                counts=dossier.counts if hasattr(dossier, "counts") else _counts(own, name),
                picture=getattr(dossier, "picture", None),
                template=section.template,
                dossier=dossier,
            )
        )
    rules = [rule for subject in subjects for rule in run.rules_used(subject.examination.name, name)]
    read = [
        rows
        for subject in subjects
        for spec in subject.examination.tables
        for rows in (subject.received(spec.name), subject.caused(spec.name))
    ]
    return NetworkReport(
        name=name,
        facts=run.facts_of(name),
        scope=run.scope,
        parts=parts,
        assumptions=_assumptions(read),
        findings=int(tally[list(COUNTS)].to_numpy().sum()),
        findings_read=sum(map(len, read)),
        problems=problems_table(run.problems_of(name), with_network=False, limit=25),
        unverified=run.unverified(rules),
    )


def _counts(tally: pd.DataFrame, name: str) -> Table:
    sides = totals(tally.assign(received=tally["wanted"] == name), ["table", "received"])
    titles = [
        f"{title_of_table(key)}, {'received' if received else 'caused'}"
        for key, received in zip(sides["table"], sides["received"], strict=True)
    ]
    return table(
        sides.assign(title=titles), "", Column("title", "All findings"), *count_columns(sides), WORST_MARGIN
    )


def _assumptions(read: list[pd.DataFrame]) -> Table:
    found: Counter[str] = Counter()
    for rows in read:
        for text, times in rows["assumptions"].value_counts().items():
            found.update(dict.fromkeys(without_rows(str(text)).split("; "), times))
    listed = sorted((-times, text) for text, times in _with_ranges(found).items() if text and times)
    rows = pd.DataFrame({"text": [text for _, text in listed], "findings": [-times for times, _ in listed]})
    columns = (
        Column("text", "Assumed, or the reason for not examining"),
        Column("findings", "Findings", "count"),
    )
    return table(rows, "", *columns, limit=20)


def _with_ranges(found: Counter[str]) -> dict[str, int]:
    """Remarks that differ only in their closing figure become one, with its range."""
    alike = defaultdict(list)
    for text in found:
        alike[_DECIBELS.sub("", text)].append(text)
    merged = {}
    for texts in alike.values():
        figures = sorted((figure for text in texts for figure in _DECIBELS.findall(text)), key=float)
        text = _DECIBELS.sub(f"{figures[0]} to {figures[-1]}", texts[0]) if len(figures) > 1 else texts[0]
        merged[text] = sum(found[each] for each in texts)
    return merged
