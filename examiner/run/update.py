"""Brings the stored blocks up to date with the input."""

import traceback
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from examiner.errors import ExaminerError
from examiner.examinations.base import Block, Examination
from examiner.examinations.context import Context
from examiner.examinations.workload import Workload
from examiner.register.database import Problem
from examiner.register.digests import digest_of
from examiner.run.jobs import Earlier, Job, leave_unexamined, without
from examiner.run.settings import Settings
from examiner.run.workers import Attempt, Runner
from examiner.store.cache import Cache, Record, Records
from examiner.store.engine import engine_identity

# Called with a stage's name, the steps that are done and the steps in all.
Progress = Callable[[str, int, int], None]


class _Need(NamedTuple):
    """A block, its record if that is of any use, and the interferers whose stored rows still hold."""

    block: Block
    digest: str
    record: Record | None = None
    valid: frozenset[str] = frozenset()

    @property
    def is_met(self) -> bool:
        return self.record is not None and list(self.record.pairs.items()) == list(self.block.pairs.items())


@dataclass
class Update:
    """The records of a run, by examination and in the order of its blocks."""

    records: dict[str, list[Record]] = field(default_factory=dict)
    failures: list[Problem] = field(default_factory=list)
    pairs_computed: int = 0
    pairs_reused: int = 0


@dataclass(frozen=True)
class Updater:
    cache: Cache
    runner: Runner
    settings: Settings
    progress: Progress

    def update(self, workload: Workload, stored: Records) -> Update:
        update, every_need = Update(), []
        for examination, blocks in workload.items:
            needs = [self._need(examination, block, stored) for block in blocks]
            unmet = [need for need in needs if not need.is_met]
            records = {need.block.wanted: need.record for need in needs if need.record is not None}
            for done, attempt in enumerate(self._attempts(workload.context, examination, unmet), start=1):
                record = self._store(attempt, update.failures)
                records[record.wanted] = record
                self.progress(f"examining {examination.name}", done, len(unmet))
            update.records[examination.name] = [records[block.wanted] for block in blocks]
            every_need += needs
        update.failures.sort()
        update.pairs_computed, update.pairs_reused = _count_pairs(every_need)
        return update

    def _need(self, examination: Examination, block: Block, stored: Records) -> _Need:
        digest = digest_of(engine_identity(), self.settings.keep_below_db, block.digest)
        record = stored.get((examination.name, block.wanted))
        if record is None or record.digest != digest:
            return _Need(block, digest)
        valid = frozenset(name for name, _ in block.pairs.items() & record.pairs.items())
        need = _Need(block, digest, record, valid)
        return need if need.is_met or (examination.separable and valid) else _Need(block, digest)

    def _attempts(self, context: Context, examination: Examination, needs: list[_Need]) -> Iterator[Attempt]:
        if not needs:
            return iter(())
        self.progress(f"examining {examination.name}", 0, len(needs))
        jobs = (self._job(examination, need) for need in needs)
        stale = [(need, without(need.block, need.valid)) for need in needs]
        blocks = [block for need, block in stale if block.pairs or need.record is None]
        try:
            prepared = examination.prepare(context, blocks) if blocks else None
        except ExaminerError:
            raise
        except Exception as error:
            failure = error
            return ((job, failure) for job in jobs)
        return self.runner(jobs, prepared)

    def _job(self, examination: Examination, need: _Need) -> Job:
        earlier = None
        if need.record is not None:
            contents = {part: self.cache.content(part) for part in need.record.parts()}
            earlier = Earlier(need.valid, need.record, contents)
        return Job(examination, need.block, need.digest, self.settings.keep_below_db, earlier)

    def _store(self, attempt: Attempt, failures: list[Problem]) -> Record:
        """A block that failed has a record with no digest, so the next run tries it again."""
        job, result = attempt
        if isinstance(result, Exception):
            failures.append(_failure(job, result))
            result = leave_unexamined(job, "the examination failed; see the problems table")
        for part, content in result.contents.items():
            self.cache.put(part, content)
        self.cache.save(job.examination.name, result.record)
        return result.record


def _failure(job: Job, error: Exception) -> Problem:
    reason = str(error)
    if not isinstance(error, ExaminerError):
        frames = traceback.extract_tb(error.__traceback__)
        where = f" at {Path(frames[-1].filename).name}, line {frames[-1].lineno}" if frames else ""
        reason = (
            f"{type(error).__name__}{where}: {error}. Run again; if it recurs, report it with the filing."
        )
    message = f"the {job.examination.name} examination of {job.block.wanted} failed: {reason}"
    return Problem("error", "", "", None, "", "", job.block.wanted, message)


def _count_pairs(needs: Iterable[_Need]) -> tuple[int, int]:
    """Distinct ordered pairs that some examination computed, and those that none had to."""
    by_wanted = defaultdict(list)
    for need in needs:
        by_wanted[need.block.wanted].append(need)
    computed = every = 0
    for wanted, own in by_wanted.items():
        computed += len({name for need in own for name in need.block.pairs.keys() - need.valid} - {wanted})
        every += len({name for need in own for name in need.block.pairs} - {wanted})
    return computed, every - computed
