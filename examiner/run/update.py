"""Brings the stored blocks up to date with the input."""

import traceback
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from examiner.errors import ExaminerError
from examiner.examinations.base import Block, Examination
from examiner.examinations.workload import Workload
from examiner.register.database import Problem
from examiner.register.digests import digest_of
from examiner.run.jobs import Earlier, Job, leave_unexamined, without
from examiner.run.settings import Settings
from examiner.run.workers import Attempt, Runner
from examiner.store.cache import Cache, Record
from examiner.store.engine import engine_identity
from examiner.store.selection import selection_key

# Called with a stage's name, the steps that are done and the steps in all.
Progress = Callable[[str, int, int], None]


class _Need(NamedTuple):
    """A block, with the record that meets it, or else those of which some interferers' rows still hold."""

    block: Block
    digest: str
    met: Record | None = None
    earlier: tuple[tuple[Record, list[str]], ...] = ()

    def stale(self) -> Block:
        return without(self.block, frozenset().union(*(valid for _, valid in self.earlier)))


@dataclass
class Update:
    """The records of a run, by examination and in the order of its blocks."""

    records: dict[str, list[Record]] = field(default_factory=dict)
    failures: list[Problem] = field(default_factory=list)
    pairs_computed: int = 0
    pairs_reused: int = 0


class Updater:
    def __init__(
        self, cache: Cache, runner: Runner, settings: Settings, workload: Workload, progress: Progress
    ) -> None:
        self.cache, self.runner, self.settings = cache, runner, settings
        self.workload, self.progress = workload, progress
        self.selection = selection_key(workload.context.options.only, workload.context.options.within_deg)
        self._stored = [] if settings.full else list(dict.fromkeys([self.selection, *cache.selections()]))

    def update(self) -> Update:
        update, every_need = Update(), []
        for examination, blocks in self.workload.items:
            needs = [self._need(examination, block) for block in blocks]
            unmet = [need for need in needs if need.met is None]
            records = {need.block.wanted: need.met for need in needs if need.met is not None}
            for done, attempt in enumerate(self._attempts(examination, unmet), start=1):
                record = self._store(attempt, update.failures)
                records[record.wanted] = record
                self.progress(f"examining {examination.name}", done, len(unmet))
            update.records[examination.name] = [records[block.wanted] for block in blocks]
            every_need += needs
        update.failures.sort()
        update.pairs_computed, update.pairs_reused = _count_pairs(every_need)
        return update

    def _need(self, examination: Examination, block: Block) -> _Need:
        digest = digest_of(engine_identity(), self.settings.keep_below_db, block.digest)
        earlier, sought = [], dict(block.pairs)
        for selection in self._stored:
            record = self.cache.record(examination.name, block.wanted, selection)
            if record is None or record.digest != digest:
                continue
            is_met = list(record.pairs.items()) == list(block.pairs.items())
            valid = [] if is_met else [name for name in sought if record.pairs.get(name) == sought[name]]
            is_of_use = is_met or (examination.separable and valid)
            if not is_of_use or not all(map(self.cache.is_intact, record.parts())):
                continue
            # The pairs as they were read would take several times the memory of the block's own.
            record = replace(record, pairs=block.pairs if is_met else {})
            if is_met:
                if selection != self.selection:
                    self.cache.save(examination.name, record, self.selection)
                return _Need(block, digest, record)
            earlier.append((record, valid))
            for name in valid:
                del sought[name]
        return _Need(block, digest, None, tuple(earlier))

    def _attempts(self, examination: Examination, needs: list[_Need]) -> Iterator[Attempt]:
        if not needs:
            return iter(())
        self.progress(f"examining {examination.name}", 0, len(needs))
        jobs = (self._job(examination, need) for need in needs)
        blocks = [block for need in needs if (block := need.stale()).pairs or not need.earlier]
        try:
            prepared = examination.prepare(self.workload.context, blocks) if blocks else None
        except ExaminerError:
            raise
        except Exception as error:
            failure = error
            return ((job, failure) for job in jobs)
        return self.runner(jobs, prepared)

    def _job(self, examination: Examination, need: _Need) -> Job:
        earlier = tuple(
            Earlier(frozenset(valid), record, {part: self.cache.content(part) for part in record.parts()})
            for record, valid in need.earlier
        )
        return Job(examination, need.block, need.digest, self.settings.keep_below_db, earlier)

    def _store(self, attempt: Attempt, failures: list[Problem]) -> Record:
        """A block that failed has a record with no digest, so the next run tries it again."""
        job, result = attempt
        if isinstance(result, Exception):
            failures.append(_failure(job, result))
            result = leave_unexamined(job, "the examination failed; see the problems table")
        for part, content in result.contents.items():
            self.cache.put(part, content)
        self.cache.save(job.examination.name, result.record, self.selection)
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
        computed += len({name for need in own if need.met is None for name in need.stale().pairs} - {wanted})
        every += len({name for need in own for name in need.block.pairs} - {wanted})
    return computed, every - computed
