"""What a database allows to be examined, and the tables that stand beside the findings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from examiner.errors import ExaminerError
from examiner.examinations import registry
from examiner.examinations.base import Block, Examination
from examiner.examinations.context import Context
from examiner.findings.columns import from_rows, mapped
from examiner.findings.conclusions import CONCLUSIONS, OBLIGATIONS, Account, Conclusion, conclude
from examiner.findings.obligations import Obligations
from examiner.findings.tables import ResultTable
from examiner.register.database import Problem

PROBLEMS = pa.schema([(name, pa.int64() if name == "row" else pa.string()) for name in Problem._fields])


class Item(NamedTuple):
    examination: Examination
    blocks: list[Block]


@dataclass(frozen=True)
class Workload:
    """The examinations that apply, with their blocks, and the faults known before anything is computed."""

    context: Context
    items: list[Item]
    problems: list[Problem]

    def tables(self) -> Iterator[ResultTable]:
        for item in self.items:
            yield from item.examination.tables

    def published(self, tally: pa.Table) -> pa.Table:
        """Without the counts of sides, which would count a finding twice."""
        return (
            tally.filter(mapped(tally["table"], {spec.name: 1 for spec in self.tables()}) > 0)
            if len(tally)
            else tally
        )

    def participants(self) -> set[str]:
        """The networks and systems that bear on a finding."""
        names = set(self.context.only)
        for item in self.items:
            for block in item.blocks:
                if block.pairs:
                    names.update((block.wanted,), block.pairs)
        return names

    def obligations(self, tally: pd.DataFrame) -> list[Obligations]:
        return [examination.obligations(self.context, blocks, tally) for examination, blocks in self.items]

    def conclude(self, tally: pd.DataFrame, obligations: Sequence[Obligations] = ()) -> dict[str, pa.Table]:
        """The tables `conclusions` and `obligations`. The obligations may be given, if they are at hand."""
        conclusions: list[Conclusion] = []
        accounts: list[Account] = []
        for each in obligations or self.obligations(tally):
            for conclusion, own in conclude(each):
                conclusions.append(conclusion)
                accounts += own
        return {
            "conclusions": from_rows(conclusions, CONCLUSIONS),
            "obligations": from_rows(accounts, OBLIGATIONS),
        }


def workload_of(context: Context) -> Workload:
    _ = context.only  # refuses an unknown name
    problems, items = list(context.db.problems), []
    for examination in registry.examinations():
        problems += examination.check(context)
        if blocks := examination.blocks(context):
            items.append(Item(examination, blocks))
    # Notices outside the product's scope are no fault, even where there is nothing else.
    if not items and (not context.db.out_of_scope or any(each.severity == "error" for each in problems)):
        raise ExaminerError(_nothing_to_examine(context, problems))
    return Workload(context, items, list(dict.fromkeys(problems)))


def problems_table(problems: Sequence[Problem]) -> pa.Table:
    return from_rows(problems, PROBLEMS)


def _nothing_to_examine(context: Context, problems: Sequence[Problem]) -> str:
    reasons = [problem.message for problem in problems if problem.severity == "error"][:5]
    reasons += [f"out of scope: {count} ({reason})" for reason, count in context.db.out_of_scope.items()]
    return "\n  ".join(
        ["the input allows no examination; `examiner check` shows what it holds and lacks.", *reasons]
    )
