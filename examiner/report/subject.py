"""What a section is given: one network or system, in one examination."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from examiner.examinations.base import Examination
from examiner.examinations.context import Context
from examiner.findings.budget import Budget
from examiner.findings.tables import ResultTable
from examiner.register.database import without_rows
from examiner.store.results import Results
from examiner.study.lookup import explained, with_deciding


@dataclass(frozen=True)
class Subject:
    name: str
    examination: Examination
    context: Context
    results: Results
    # The rows of `Results.tally` for this examination's tables, with this name on either side.
    tally: pd.DataFrame
    warnings: list[str] = field(default_factory=list)
    _read: dict[tuple[str, str], pd.DataFrame] = field(default_factory=dict)

    def spec(self, table: str) -> ResultTable:
        return next(spec for spec in self.examination.tables if spec.name == table)

    def received(self, table: str) -> pd.DataFrame:
        """The stored rows in which it is the wanted side."""
        return self._rows(table, "wanted")

    def caused(self, table: str, wanted: Collection[str] | None = None) -> pd.DataFrame:
        """The stored rows in which it is the interferer. An aggregate has none.

        Each wanted network is a file to read. A section that names some of them limits all later calls, and
        so the list of assumptions, to those.
        """
        return self._rows(table, "interfering", wanted)

    def budgets(self, table: str, rows: pd.DataFrame, limit: int = 2) -> list[Budget]:
        """The budgets of the first rows."""
        records = rows.head(limit).to_dict("records")
        return [budget_of(self.context, table, row, self.warnings) for row in records]

    def _rows(self, table: str, side: str, wanted: Collection[str] | None = None) -> pd.DataFrame:
        if (table, side) not in self._read:
            mine = self.tally[(self.tally["table"] == table) & (self.tally[side] == self.name)]
            if mine.empty:
                rows = self.spec(table).schema.empty_table().to_pandas()
            elif side == "wanted":
                rows = self.results.rows(table, wanted=[self.name])
            else:
                rows = self.results.rows(table, wanted=wanted, interfering=[self.name])
            self._read[table, side] = with_deciding(rows, self.spec(table))
        return self._read[table, side]


def budget_of(context: Context, table: str, row: dict[Any, Any], warnings: list[str]) -> Budget:
    """A budget that fails is a warning and a gap on the page, since the finding itself still stands."""
    try:
        budget = explained(context, table, row)
    except Exception as error:
        warnings.append(f"A budget of the {table} table could not be worked out ({type(error).__name__}).")
        return Budget("This budget could not be worked out", row["finding"], (), (repr(error),))
    return replace(budget, notes=tuple(map(without_rows, budget.notes)))
