"""The dossier of index.html: as much of a run as a browser holds with ease."""

import base64
import json
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from markupsafe import Markup

from examiner.examinations.registry import examination_of
from examiner.findings.budget import Budget
from examiner.findings.columns import coded, mapped, plain
from examiner.findings.judge import INCONCLUSIVE, UNFAVOURABLE
from examiner.findings.tables import ResultTable
from examiner.findings.tally import least_margin_db
from examiner.register.database import without_rows
from examiner.report.changes import cases
from examiner.report.dossier import Row, worst_first
from examiner.report.finished_run import COUNTS, FinishedRun, totals
from examiner.report.pair_studies import budget_of, stored_budget, worked_out
from examiner.report.palette import CLEARED, COLOURS
from examiner.report.sections import section_of, title_of_table
from examiner.report.text import printable
from examiner.study.lookup import DECIDING, with_deciding

MOST_PAIRS = 1_000_000  # of each table
MOST_ROWS = 20_000  # of each table
ALL_BUDGETS_UP_TO = 1_500  # rows of a table
WORST_BUDGETS = 100  # of a longer one
MOST_NOTES = 2_000  # changes, obligations, and problems
_CANDIDATES = 200  # of a network's worst rows, for each that is kept
PLAIN_UP_TO = 2_000_000  # characters


@dataclass(frozen=True)
class IndexReport:
    data: Markup  # JSON, or where that is long, its deflated bytes in base 64
    conclusions: dict[str, str]  # for a browser that runs no scripts


def index_findings(run: FinishedRun, studies: dict[str, Any]) -> dict[str, Any]:
    """The tables of findings, with their budgets. `studies` has those stored, and is left with those used."""
    tables, stored = set(run.results.tally["table"].unique()), studies.copy()
    specs = sorted(
        (run.specs[name] for name in run.specs if name in tables), key=lambda spec: not spec.decisive
    )
    phrases: dict[str, int] = {}  # budgets repeat themselves, so they refer to their text by number
    studies.clear()

    def budget(spec: ResultTable, row: Row) -> Budget:
        examination = examination_of(spec.name)
        if not examination.separable:
            return budget_of(spec.name, row, run.context, run.warnings)
        pair = row[spec.wanted], row[spec.interfering]
        study = run.study(examination.name, pair, partial(budget_of, spec.name, row), stored_budget)
        found, failed = (
            (stored, set()) if study.key in stored else worked_out([study], run.context, run.warnings)
        )
        if not failed:
            studies[study.key] = found[study.key]
        return stored_budget(found[study.key])

    return {"tables": [_table(run, spec, budget, phrases) for spec in specs], "phrases": list(phrases)}


def index_report(run: FinishedRun, findings: dict[str, Any], pdfs: Iterable[str]) -> IndexReport:
    """`pdfs` are the reports that the page may link to."""
    present = set(pdfs)
    data = {
        "scope": run.scope,
        "summary": "summary.pdf" in present,
        "order": [printable(name) for name in run.west_to_east],
        "networks": _grid(_networks(run, present)),
        "obligations": _grid(run.obligations.head(MOST_NOTES), len(run.obligations)),
        **findings,
        "changes": _changes(run),
        "problems": _grid(run.problems.head(MOST_NOTES), len(run.problems)),
    }
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    if len(text) > PLAIN_UP_TO:
        text = base64.b64encode(zlib.compress(text.encode(), 5)).decode()
    for character in "<>&":  # so that no name can close the script element
        text = text.replace(character, f"\\u{ord(character):04x}")
    return IndexReport(Markup(text), {name: run.finding_of(name) for name in run.conclusions})


def _networks(run: FinishedRun, pdfs: set[str]) -> pd.DataFrame:
    reports = [run.files[name] if run.files[name] in pdfs else "" for name in run.concluded["network"]]
    titles = [section_of(key).title for key in run.concluded["examination"]]
    return run.concluded.assign(examination=titles, report=reports)


def _table(
    run: FinishedRun, spec: ResultTable, budget: Callable[[ResultTable, Row], Budget], phrases: dict[str, int]
) -> dict[str, Any]:
    tally = run.results.tally[run.results.tally["table"] == spec.name]
    pairs = totals(run.pairs[run.pairs["table"] == spec.name], ["wanted", "interfering"])
    worst_pairs = worst_first(pairs, "worst_margin_db").head(MOST_PAIRS)
    # The page knows four findings, so a cleared pair keeps the one that was computed, and is marked.
    is_cleared = worst_pairs["finding"] == CLEARED
    computed = np.where(worst_pairs["unfavourable"] > 0, UNFAVOURABLE, INCONCLUSIVE)
    worst_pairs = worst_pairs.assign(
        finding=worst_pairs["finding"].mask(is_cleared, computed), cleared=is_cleared
    )
    total = int(tally[list(COUNTS)].to_numpy().sum())
    rows = _chosen_rows(
        run, spec, None if total <= MOST_ROWS else max(MOST_ROWS // tally["wanted"].nunique(), 1)
    )
    explained = rows if len(rows) <= ALL_BUDGETS_UP_TO else rows.head(WORST_BUDGETS)
    # Network by network, since an examination keeps only the last few filings at hand.
    in_turn = sorted(enumerate(explained.to_dict("records")), key=lambda each: each[1][spec.wanted])
    budgets = {position: _budget(budget(spec, row), phrases) for position, row in in_turn}
    return {
        "name": spec.name,
        "title": title_of_table(spec.name),
        "keys": spec.keys,
        "wanted": spec.wanted,
        "interfering": spec.interfering,
        "margin": spec.margin,
        "pairs": _grid(
            worst_pairs[
                ["wanted", "interfering", "finding", "cleared", "worst_margin_db", *COUNTS]
            ].sort_index(),
            len(pairs),
        ),
        "rows": _grid(rows, total),
        "budgets": [budgets[position] for position in range(len(explained))],
    }


def _chosen_rows(run: FinishedRun, spec: ResultTable, share: int | None) -> pd.DataFrame:
    """All rows, or an equal share for each wanted network; the worst first."""
    pieces = [
        plain(piece if share is None else _worst_share(piece, spec, share))
        for piece in run.results.table(spec.name).pieces()
    ]
    rows = worst_first(with_deciding(pa.concat_tables(pieces).to_pandas(), spec), DECIDING).head(MOST_ROWS)
    is_alike = spec.margin and rows[DECIDING].equals(rows[spec.margin].astype(float))
    return rows.drop(columns=DECIDING) if is_alike else rows


def _worst_share(piece: pa.Table, spec: ResultTable, share: int) -> pa.Table:
    """The worst row of each interferer comes before the second worst of any, so that many pairs have one."""
    if piece.num_rows <= share:
        return piece
    rank = mapped(piece["finding"], {finding: place for place, finding in enumerate(COLOURS)})
    margin_db = least_margin_db(piece, spec.deciding_margins)
    gravity = rank * 1e4 + np.clip(np.nan_to_num(margin_db, nan=1e3), -1e3, 1e3)
    last = min(_CANDIDATES * share, len(rank)) - 1
    order = np.flatnonzero(gravity <= np.partition(gravity, last)[last])
    order = order[np.argsort(gravity[order], kind="stable")]
    if spec.interfering:
        interferers = pd.Series(coded(piece[spec.interfering])[0][order])
        turn = interferers.groupby(interferers).cumcount().to_numpy()
        order = order[np.lexsort([turn, rank[order] == len(COLOURS) - 1])]
    return piece.take(order[:share])


def _budget(budget: Budget, phrases: dict[str, int]) -> dict[str, Any]:
    def numbered(text: str) -> int:
        return phrases.setdefault(printable(text), len(phrases))

    lines = [
        (
            numbered(line.label),
            value,
            line.unit,
            numbered(" · ".join([line.source, *(each.key for each in line.inputs)])),
            line.summed,
        )
        for line, value in zip(
            budget.lines, _numbers(np.array([line.value for line in budget.lines]), 2), strict=True
        )
    ]
    total = (
        None if budget.total_db is None else (budget.total_label, *_numbers(np.array([budget.total_db]), 2))
    )
    notes = [printable(note) for note in budget.notes]
    return {"title": printable(budget.title), "lines": lines, "total": total, "notes": notes}


def _changes(run: FinishedRun) -> dict[str, Any] | None:
    if run.results.changes is None:
        return None
    first = run.results.changes.head(MOST_NOTES)
    columns = [
        "effect",
        "case",
        "wanted",
        "interfering",
        "old_margin_db",
        "new_margin_db",
        "new_finding",
        "cause",
    ]
    return _grid(first.assign(case=cases(run, first))[columns], sum(run.results.run["changes"].values()))


def _grid(rows: pd.DataFrame, total: int | None = None) -> dict[str, Any]:
    """By column. A column of text holds positions in its `words`, which are sorted."""
    columns: dict[str, Any] = {}
    for key, column in rows.items():
        if pd.api.types.is_integer_dtype(column):
            columns[str(key)] = {"values": column.tolist()}
        elif pd.api.types.is_float_dtype(column):
            digits = 2 if "_db" in str(key) else 4
            columns[str(key)] = {"values": _numbers(column.to_numpy(dtype=float), digits)}
        else:
            is_flag = pd.api.types.infer_dtype(column) == "boolean"
            text = column.map({True: "yes", False: "no"}) if is_flag else column
            codes, words = pd.factorize(text.astype(str).fillna(""), sort=True)
            spelled = map(without_rows, words) if key == "assumptions" else words
            columns[str(key)] = {"values": codes.tolist(), "words": [printable(word) for word in spelled]}
    return {"columns": columns, "length": len(rows), "total": len(rows) if total is None else total}


def _numbers(values: Any, digits: int) -> list[Any]:
    """JSON has no NaN, and a browser reads a huge number as well as infinity. A minus zero keeps its sign."""
    rounded = np.round(np.clip(values, -1e30, 1e30), digits).astype(object)
    rounded[np.isnan(values)] = None
    return list(rounded)
