"""The costly parts of a report. Each rests on two filings alone, so it is stored and outlives other edits."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import astuple, is_dataclass, replace
from typing import Any

from examiner.examinations.context import Context
from examiner.findings.budget import Budget, InputRow, Line
from examiner.register.database import without_rows
from examiner.report.dossier import Study, parts_of, with_each
from examiner.study.lookup import explained


def studies_in(dossier: Any) -> list[Study]:
    return [part for part in parts_of(dossier) if isinstance(part, Study)]


def worked_out(
    studies: Iterable[Study], context: Context, warnings: list[str]
) -> tuple[dict[str, Any], set[str]]:
    """By key, as the store would give them back; and the keys of those that failed, which are not kept."""
    found, failed = {}, set()
    for study in studies:
        own: list[str] = []
        found[study.key] = json.loads(json.dumps(study.work(context, own), default=_as_lists))
        warnings += own
        if own:
            failed.add(study.key)
    return found, failed


def filled_in(dossier: Any, found: Mapping[str, Any]) -> Any:
    return with_each(dossier, Study, lambda study: study.shown(found[study.key]))


def narrowed(context: Context, studies: Iterable[Study]) -> Context:
    """With no more of the register than these studies read, so that a worker is sent and holds little."""
    names = {name for study in studies for name in study.pair}
    db = context.db.subset(names)
    drawn = set(db.beams["contours"])
    db = replace(
        db,
        diagrams={key: diagram for key, diagram in db.diagrams.items() if key in drawn},
        problems=tuple(problem for problem in db.problems if problem.network in names),
        gaps=tuple(gap._replace(owners=gap.owners & names) for gap in db.gaps if gap.owners & names),
        input_hashes={},
    )
    return replace(context, db=db)


def budget_of(table: str, row: Mapping[Any, Any], context: Context, warnings: list[str]) -> Budget:
    """A budget that fails is a warning and a gap on the page, since the finding itself still stands."""
    try:
        budget = explained(context, table, row)
    except Exception as error:
        warnings.append(f"A budget of the {table} table could not be worked out ({type(error).__name__}).")
        return Budget("This budget could not be worked out", row["finding"], (), (repr(error),))
    return replace(budget, notes=tuple(map(without_rows, budget.notes)))


def stored_budget(stored: list[Any]) -> Budget:
    """Its inputs have no place, which a re-sort would outdate."""
    title, finding, lines, notes, total_label = stored
    terms = (Line(*line)._replace(inputs=tuple(InputRow(key, "") for key, _ in line[4])) for line in lines)
    return Budget(title, finding, tuple(terms), tuple(notes), total_label)


def _as_lists(value: Any) -> Any:
    return astuple(value) if is_dataclass(value) and not isinstance(value, type) else value.tolist()
