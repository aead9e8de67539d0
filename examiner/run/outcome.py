"""What a finished run comes to."""

from dataclasses import dataclass

from examiner.examinations.context import Context
from examiner.examinations.workload import Workload
from examiner.findings.judge import NOT_EXAMINED
from examiner.store.changes import NO_LONGER_EXAMINED
from examiner.store.results import Results


@dataclass(frozen=True)
class Outcome:
    workload: Workload
    results: Results
    written: list[str]
    unchanged: list[str]  # reports that were left as they stood
    warnings: list[str]
    missing: list[str]  # reports that were asked for, and could not be written

    @property
    def context(self) -> Context:
        return self.workload.context

    def has_unfavourable(self) -> bool:
        tally = self.results.tally
        decisive = tally["table"].isin([spec.name for spec in self.workload.tables() if spec.decisive])
        return bool(tally["unfavourable"][decisive].any())

    def is_incomplete(self) -> bool:
        """Whether something that was asked for was not examined or written, or an earlier finding is lost."""
        problems = self.results.problems
        at_fault = set(problems["network"][problems["severity"] == "error"])
        if self.context.only:
            at_fault -= set(self.context.db.networks["network"]) - self.workload.participants() - {""}
        unconcluded = (self.results.conclusions["finding"] == NOT_EXAMINED).any()
        lost = self.results.run["changes"][NO_LONGER_EXAMINED]
        return bool(
            at_fault or unconcluded or lost or self.missing or self.results.tally["not_examined"].any()
        )
