"""The worst rows and their budgets, for an examination without a section of its own."""

from typing import NamedTuple

from examiner.findings.budget import Budget
from examiner.report.dossier import Column, Table, table, worst_first
from examiner.report.subject import Subject
from examiner.study.lookup import DECIDING


class Part(NamedTuple):
    title: str
    rows: Table
    budgets: list[Budget]


def dossier(subject: Subject) -> list[Part]:
    parts = []
    for spec in subject.examination.tables:
        columns = [Column(key, key.replace("_", " ")) for key in spec.keys]
        columns += [Column(DECIDING, "Margin (dB)", "margin"), Column("finding", "Finding", "finding")]
        for side, found in (("caused", subject.caused(spec.name)), ("received", subject.received(spec.name))):
            if len(found):
                rows = worst_first(found, DECIDING)
                budgets = subject.budgets(spec.name, rows, limit=1)
                parts.append(Part(f"{spec.name}: {side}", table(rows, spec.name, *columns), budgets))
    return parts
