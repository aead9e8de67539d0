"""What a section is given: one network or system, in one examination."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import pandas as pd

from examiner.compute.base import Context, Examination, ResultTable
from examiner.compute.budget import Budget
from examiner.database import without_rows
from examiner.results import Results


@dataclass(frozen=True)
class Subject:
    name: str
    examination: Examination
    context: Context
    results: Results
    # The rows of `Results.tally` for this examination's tables, with this name on either side.
    tally: pd.DataFrame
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
        budgets = (
            self.examination.explain(self.context, table, {str(key): value for key, value in row.items()})
            for row in records
        )
        return [replace(budget, notes=tuple(map(without_rows, budget.notes))) for budget in budgets]

    def _rows(self, table: str, side: str, wanted: Collection[str] | None = None) -> pd.DataFrame:
        if (table, side) not in self._read:
            mine = self.tally[(self.tally["table"] == table) & (self.tally[side] == self.name)]
            if mine.empty:
                rows = self.spec(table).schema.empty_table().to_pandas()
            elif side == "wanted":
                rows = self.results.rows(table, wanted=[self.name])
            else:
                rows = self.results.rows(table, wanted=wanted, interfering=[self.name])
            self._read[table, side] = rows
        return self._read[table, side]
