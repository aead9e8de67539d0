"""What differs from the run before: the first section of summary.pdf."""

from dataclasses import dataclass

import pandas as pd

from examiner.report.dossier import Column, Table, table
from examiner.report.finished_run import FinishedRun
from examiner.report.sections import title_of_table

_MOST_ROWS = {"turned unfavourable": 40, "no longer examined": 15, "cleared": 20, "moved": 15}
_CAUSE = Column("cause", "Cause")
_COLUMNS = (
    Column("case", "Case"),
    Column("wanted", "Wanted"),
    Column("interfering", "Interfering"),
    Column("old_margin_db", "Before (dB)", "margin"),
    Column("new_margin_db", "Now (dB)", "margin"),
    Column("new_finding", "Finding now", "finding"),
    _CAUSE,
)


@dataclass(frozen=True)
class Changes:
    counts: dict[str, int]  # by effect, of those that occur
    causes: Table
    is_partial: bool  # whether the causes count only the gravest changes
    by_effect: dict[str, Table]


def changes_since(run: FinishedRun) -> Changes | None:
    """None for a first run."""
    changes = run.results.changes
    if changes is None:
        return None
    counts = {effect: count for effect, count in run.results.run["changes"].items() if count}
    by_effect = {}
    for effect, count in counts.items():
        rows = changes[changes["effect"] == effect]
        if effect == "moved":
            move_db = (rows["new_margin_db"] - rows["old_margin_db"]).abs()
            rows = rows.loc[move_db.sort_values(ascending=False, kind="stable").index]
        rows = rows.sort_values("examination", key=lambda names: ~names.isin(run.decisive), kind="stable")
        first = rows.head(_MOST_ROWS.get(effect, 8))
        by_effect[effect] = table(first.assign(case=cases(run, first)), "changes", *_COLUMNS, total=count)
    return Changes(counts, _causes(changes), len(changes) < sum(counts.values()), by_effect)


def cases(run: FinishedRun, changes: pd.DataFrame) -> list[str]:
    """Each change's table, and its keys other than the two networks."""
    described = []
    for row in changes.to_dict("records"):
        spec = run.specs[row["examination"]]
        values = [row[key] for key in spec.keys if key not in (spec.wanted, spec.interfering)]
        words = [
            f"{value:.10g}" if isinstance(value, float) else value for value in values if pd.notna(value)
        ]
        described.append(", ".join(filter(None, [title_of_table(spec.name), *words])))
    return described


def _causes(changes: pd.DataFrame) -> Table:
    counts = changes.groupby(["cause", "effect"]).size().reset_index(name="count")
    counts = counts.assign(cause=counts["cause"].str.split(r"; (?=[a-z])", regex=True)).explode("cause")
    counts["effect"] = counts["effect"].where(counts["effect"].isin(list(_MOST_ROWS)), "other")
    counted = counts.groupby(["cause", "effect"])["count"].sum().unstack(fill_value=0)
    keys = [key for key in (*_MOST_ROWS, "other") if key in counted]
    counted = counted.sort_values(keys, ascending=False, kind="stable").reset_index()
    return table(
        counted, "changes", _CAUSE, *(Column(key, key.capitalize(), "count") for key in keys), limit=8
    )
