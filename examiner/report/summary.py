"""The dossier of summary.pdf."""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from examiner.report import charts
from examiner.report.bureau import Comparison, comparison
from examiner.report.changes import Changes, changes_since
from examiner.report.dossier import (
    Cell,
    Column,
    Drawing,
    Figure,
    Table,
    also_named,
    finding_style,
    table,
    worst_first,
)
from examiner.report.finished_run import (
    DECIDING_MARGIN,
    FINDING,
    WORST_MARGIN,
    FinishedRun,
    count_columns,
    obligations_table,
    problems_table,
    totals,
)
from examiner.report.palette import COLOURS
from examiner.report.sections import section_of, title_of_table
from examiner.report.wording import EMPTY, signed

_MOST_IN_MATRIX = 16
_MANY = 30  # networks
_SIGNS = {"unfavourable": "▼", "not examined": " !", "inconclusive": " ?", "cleared": "▲", "favourable": ""}


@dataclass(frozen=True)
class Matrix:
    """The wanted networks down the side and the interfering ones across, both from west to east."""

    names: list[str]
    rows: list[list[Cell]]


@dataclass(frozen=True)
class SummaryReport:
    by_finding: dict[str, int]
    scope: list[str]
    changes: Changes | None
    counts: Table
    has_triggers: bool
    conclusions: dict[str, Table]  # by the title of the examination
    obligations: dict[str, Table]  # likewise
    arc: Figure | None
    matrix: Matrix | None
    pairs: Table
    bureau: Comparison | None
    problems: Table
    out_of_scope: dict[str, int]
    unverified: Table
    has_screens = also_named("has_triggers")


def summary_report(run: FinishedRun) -> SummaryReport:
    concluded = Counter(map(run.finding_of, run.conclusions))
    counts = totals(run.results.tally, ["table"])
    counts = counts.assign(title=[title_of_table(key) for key in counts["table"]])
    pairs = totals(run.pairs[run.pairs["table"].isin(run.decisive)], ["table", "wanted", "interfering"])
    ci = pairs[pairs["table"] == "ci"]
    return SummaryReport(
        by_finding={finding: concluded[finding] for finding in COLOURS if concluded[finding]},
        scope=run.scope,
        changes=changes_since(run),
        counts=table(counts, "", Column("title", "Findings"), *count_columns(counts), DECIDING_MARGIN),
        has_triggers="coordination" in set(counts["table"]),
        conclusions={section_of(key).title: _conclusions(run, key) for key in run.examinations},
        obligations={section_of(key).title: _obligations(run, key) for key in run.examinations},
        arc=_arc(run),
        matrix=_matrix(run, ci),
        pairs=_worst_pairs(pairs),
        bureau=comparison(run),
        problems=problems_table(run.problems, with_network=True, limit=40),
        out_of_scope=dict(sorted(run.context.db.out_of_scope.items())),
        unverified=_unverified(run),
    )


def _conclusions(run: FinishedRun, examination: str) -> Table:
    rows = run.concluded[run.concluded["examination"] == examination].copy()
    if len(rows) > _MANY:
        rows["reason"] = rows["reason"].str.replace(r"(?<=\.) [A-Z].*", "", regex=True)  # its first sentence
    position = (
        [Column("longitude_deg", "Position", "longitude")] if rows["longitude_deg"].notna().any() else []
    )
    columns = (
        Column("network", "Name"),
        *position,
        FINDING,
        WORST_MARGIN._replace(key="margin_db"),
        Column("reason", "Reason"),
    )
    return table(rows, "conclusions", *columns, limit=80)


def _obligations(run: FinishedRun, examination: str) -> Table:
    rows = run.obligations[run.obligations["examination"] == examination]
    sums = rows.groupby(["outcome", "ground"], as_index=False, sort=False).agg(
        obligations=("obligations", "sum"), networks=("network", "size")
    )
    return obligations_table(sums, Column("networks", "Networks or systems", "count"))


def _worst_pairs(pairs: pd.DataFrame) -> Table:
    rows = worst_first(pairs[~pairs["finding"].isin(["favourable", "cleared"])], "worst_margin_db")
    first = rows.head(20)
    first = first.assign(title=[title_of_table(key) for key in first["table"]])
    names = Column("wanted", "Wanted"), Column("interfering", "Interfering"), Column("title", "Examination")
    return table(first, "", *names, *count_columns(first), WORST_MARGIN, FINDING, total=len(rows))


def _arc(run: FinishedRun) -> Figure | None:
    rows = run.concluded[run.concluded["examination"] == "gso"].dropna(subset=["longitude_deg", "margin_db"])
    if rows.empty:
        return None
    lon_deg, margin_db = rows["longitude_deg"].to_numpy(), rows["margin_db"].to_numpy()
    points = charts.ArcPoints(
        list(rows["network"]), lon_deg, margin_db, list(rows["finding"]), [True] * len(rows)
    )
    caption = (
        "Each network's conclusion, and its worst margin, caused or received, of those that count in it."
    )
    return Drawing(charts.arc, (points, None), caption, height_mm=62)


def _matrix(run: FinishedRun, ci: pd.DataFrame) -> Matrix | None:
    involved = {*ci["wanted"].unique(), *ci["interfering"].unique()}
    if not 0 < len(involved) <= _MOST_IN_MATRIX:
        return None
    names = [name for name in run.west_to_east if name in involved]
    cells = {
        (row["wanted"], row["interfering"]): Cell(
            f"{signed(row['worst_margin_db'], 1).strip(EMPTY)}{_SIGNS[row['finding']]}",
            finding_style(row["finding"]),
        )
        for row in ci.to_dict("records")
    }
    rows = [[cells.get((a, b), Cell("", "self" if a == b else "")) for b in names] for a in names]
    return Matrix(names, rows)


def _unverified(run: FinishedRun) -> Table:
    """Asking each of many networks takes minutes, so then whole rule files stand for the rules used."""
    book, used = run.context.rules, []
    for key in run.examinations:
        names = run.concluded["network"][run.concluded["examination"] == key]
        rules = [rule for name in sorted(names)[:_MANY] for rule in run.rules_used(key, name)]
        if len(names) > _MANY:
            files = {entry.name.partition(".")[0] for entry in book.entries(rules)}
            rules = [rule for name, rule in book.named_rules() if name.partition(".")[0] in files]
        used += rules
    return run.unverified(used)
