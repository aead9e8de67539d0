"""What a section is given: one network or system, in one examination."""

from collections.abc import Collection
from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa

from examiner.examinations.base import Examination
from examiner.examinations.context import Context
from examiner.findings.budget import Budget
from examiner.findings.columns import plain
from examiner.report.finished_run import FinishedRun
from examiner.report.pair_studies import budget_of
from examiner.study.lookup import with_deciding


@dataclass(frozen=True)
class Subject:
    name: str
    examination: Examination
    run: FinishedRun
    # The rows of `Results.tally` for this examination's tables, with this name on either side.
    tally: pd.DataFrame
    _read: dict[tuple[str, str], pa.Table] = field(default_factory=dict)

    @property
    def context(self) -> Context:
        return self.run.context

    def received(self, table: str) -> pd.DataFrame:
        """The stored rows in which it is the wanted side."""
        return with_deciding(plain(self.rows(table, "received")).to_pandas(), self.run.specs[table])

    def caused(self, table: str) -> pd.DataFrame:
        """The stored rows in which it is the interferer. An aggregate has none."""
        return with_deciding(plain(self.rows(table, "caused")).to_pandas(), self.run.specs[table])

    def rows(self, table: str, side: str, victims: Collection[str] | None = None) -> pa.Table:
        """The rows "received" or "caused", as they are stored.

        Each victim is a file to read. A section that names some of them limits all later calls, and so the
        list of assumptions, to those.
        """
        if (table, side) not in self._read:
            blocks = self.run.block_rows
            if side == "caused" and victims is None:
                is_caused = (self.tally["table"] == table) & (self.tally["interfering"] == self.name)
                victims = set(self.tally["wanted"][is_caused])
            self._read[table, side] = (
                blocks.caused(table, self.name, victims or ())
                if side == "caused"
                else blocks.received(table, self.name)
            )
        return self._read[table, side]

    def budgets(self, table: str, rows: pd.DataFrame, limit: int = 2) -> list[Budget]:
        """The budgets of the first rows."""
        records = rows.head(limit).to_dict("records")
        return [budget_of(table, row, self.context, self.run.warnings) for row in records]
