"""What a finished run comes to."""

from dataclasses import dataclass

from examiner.compute.agenda import Agenda
from examiner.compute.base import Context
from examiner.store.results import StoredResults


@dataclass(frozen=True)
class Outcome:
    agenda: Agenda
    results: StoredResults
    written: list[str]
    unchanged: list[str]  # reports that were left as they stood
    warnings: list[str]

    @property
    def context(self) -> Context:
        return self.agenda.context

    def has_unfavourable(self) -> bool:
        tally = self.results.tally
        decisive = tally["table"].isin([spec.name for spec in self.agenda.tables() if spec.decisive])
        return bool(tally["unfavourable"][decisive].any())

    def is_incomplete(self) -> bool:
        """Whether a fault left something unexamined that was asked for."""
        problems = self.results.problems
        at_fault = set(problems["network"][problems["severity"] == "error"])
        if self.context.only:
            at_fault -= set(self.context.db.networks["network"]) - self.agenda.participants() - {""}
        return bool(at_fault or self.results.tally["not_examined"].any())
