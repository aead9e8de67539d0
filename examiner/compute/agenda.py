"""What a database allows to be examined, and the tables that stand beside the findings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from examiner.compute import registry
from examiner.compute.base import Block, Conclusion, Context, Examination, ResultTable
from examiner.compute.columns import from_rows
from examiner.database import Problem
from examiner.errors import ExaminerError

PROBLEMS = pa.schema([(name, pa.int64() if name == "row" else pa.string()) for name in Problem._fields])
CONCLUSIONS = pa.schema([(name, pa.string()) for name in Conclusion._fields])


class Item(NamedTuple):
    examination: Examination
    blocks: list[Block]


@dataclass(frozen=True)
class Agenda:
    """The examinations that apply, with their blocks, and the faults known before anything is computed."""

    context: Context
    items: list[Item]
    problems: list[Problem]

    def tables(self) -> Iterator[ResultTable]:
        for item in self.items:
            yield from item.examination.tables

    def participants(self) -> set[str]:
        """The networks and systems that bear on a finding."""
        names = set(self.context.only)
        for item in self.items:
            for block in item.blocks:
                if block.pairs:
                    names.update((block.wanted,), block.pairs)
        return names

    def conclusions(self, tally: pd.DataFrame) -> pa.Table:
        rows = [row for item in self.items for row in item.examination.conclude(self.context, tally)]
        return from_rows(rows, CONCLUSIONS)


def draw_up(context: Context) -> Agenda:
    _ = context.only  # refuses an unknown name
    problems, items = list(context.db.problems), []
    for examination in registry.examinations():
        problems += examination.check(context)
        if blocks := examination.blocks(context):
            items.append(Item(examination, blocks))
    # Notices outside the product's scope are no fault, even where there is nothing else.
    if not items and (not context.db.out_of_scope or any(each.severity == "error" for each in problems)):
        raise ExaminerError(_nothing_to_examine(context, problems))
    return Agenda(context, items, list(dict.fromkeys(problems)))


def problems_table(problems: Sequence[Problem]) -> pa.Table:
    return from_rows(problems, PROBLEMS)


def _nothing_to_examine(context: Context, problems: Sequence[Problem]) -> str:
    reasons = [problem.message for problem in problems if problem.severity == "error"][:5]
    reasons += [f"out of scope: {count} ({reason})" for reason, count in context.db.out_of_scope.items()]
    return "\n  ".join(
        ["the input allows no examination; `examiner check` shows what it holds and lacks.", *reasons]
    )
