"""The view model of summary.pdf."""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from examiner.report.palette import COLOURS
from examiner.report.run import COUNT_COLUMNS, FINDING, WORST_MARGIN, Run, problems_table, totals
from examiner.report.sections import section_of, title_of_table
from examiner.report.views import Column, Table, table, worst_first


@dataclass(frozen=True)
class SummaryReport:
    networks: int
    by_finding: dict[str, int]
    scope: list[str]
    counts: Table
    conclusions: dict[str, Table]  # by the title of the examination
    problems: Table
    out_of_scope: dict[str, int]


def summary_report(run: Run) -> SummaryReport:
    concluded = Counter(map(run.finding_of, run.conclusions))
    counts = totals(run.results.tally, ["table"])
    counts = counts.assign(title=[title_of_table(key) for key in counts["table"]])
    return SummaryReport(
        networks=len(run.conclusions),
        by_finding={finding: concluded[finding] for finding in COLOURS},
        scope=run.scope,
        counts=table(counts, "", Column("title", "Findings"), *COUNT_COLUMNS, WORST_MARGIN),
        conclusions={section_of(key).title: _conclusions(run, key) for key in run.examinations},
        problems=problems_table(run.problems, with_network=True, limit=40),
        out_of_scope=dict(sorted(run.context.db.out_of_scope.items())),
    )


def _conclusions(run: Run, examination: str) -> Table:
    rows = pd.DataFrame(
        [
            (name, finding, reason)
            for name, conclusions in run.conclusions.items()
            for key, finding, reason in conclusions
            if key == examination
        ],
        columns=["network", "finding", "reason"],
    )
    columns = Column("network", "Name"), FINDING, Column("reason", "Reason")
    return table(worst_first(rows, None), "conclusions", *columns, limit=100)
