"""The least change to one of two filings that clears what the wanted one receives.

A value that fails on a few groups of the changing network fails on all of it. So values are tried on copies
of its worst groups alone, and only the first that passes there is examined on the whole pair. If that fails,
the groups at fault join the others, and the search goes on from there.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.base import Block
from examiner.examinations.context import Context
from examiner.examinations.gso import EXAMINATION
from examiner.examinations.gso.tables import CI
from examiner.findings.columns import coded, mapped
from examiner.findings.judge import NOT_EXAMINED
from examiner.findings.tally import least_margin_db
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.register.database import Database
from examiner.study.lookup import DECIDING
from examiner.study.moves import GROUPS_AT_ONCE
from examiner.study.standing import Standing, standing_of
from examiner.study.variants import copy_names, groups_of, rebuilt

_WORST_GROUPS = 12  # that join the trials at a time


class Change(NamedTuple):
    network: str
    direction: str  # of the findings that it must clear; "both" for a move
    coarse: Floats  # rising multiples of the step
    step: float
    applied: Callable[[Database, Floats], Database]  # given a value for each group, or NaN to leave it


class Least(NamedTuple):
    value: float
    db: Database  # the changed pair
    standing: Standing


class _Trial(NamedTuple):
    change: Change
    groups: Ints
    values: Floats


@dataclass(frozen=True)
class Trials:
    context: Context  # of the two alone
    wanted: str
    other: str
    rows: pd.DataFrame  # what the wanted network receives as filed

    def least(self, changes: Sequence[Change]) -> list[Least | None]:
        """The searches go in step, since to prepare a trial costs more than to make it."""
        searches = dict(enumerate(map(self._search, changes)))
        found: list[Least | None] = [None] * len(changes)
        answers: dict[int, float | None] = dict.fromkeys(searches)
        while answers:
            trials = {}
            for index, answer in answers.items():
                try:
                    trials[index] = searches[index].send(answer)
                except StopIteration as end:
                    found[index] = end.value
            answers = (
                dict(zip(trials, self._first_passing([*trials.values()]), strict=True)) if trials else {}
            )
        return found

    def _search(self, change: Change) -> Generator[_Trial, float | None, Least | None]:
        """The coarse values in order, then every step below the first that passes.

        A margin need not grow steadily, so a narrow window between two coarse values can be passed over.
        """
        db, groups, failed = self.context.db, np.zeros(0, np.int64), 0.0
        rows = self._failing(change, self.rows)

        def first_of(values: Floats) -> Generator[_Trial, float | None, float | None]:
            size = max(1, GROUPS_AT_ONCE // len(groups))
            for start in range(0, len(values), size):
                if value := (yield _Trial(change, groups, values[start : start + size])):
                    return value
            return None

        while len(more := self._at_fault(change, rows, groups)):
            groups = np.union1d(groups, more)
            if not (coarse := (yield from first_of(change.coarse[change.coarse > failed]))):
                break
            below = change.coarse[change.coarse < coarse].max(initial=failed)
            steps = np.arange(round(below / change.step) + 1, round(coarse / change.step))
            value = (yield from first_of((steps * change.step).round(6))) or coarse
            changed = change.applied(db, np.where(db.groups["network"] == change.network, value, np.nan))
            standing = standing_of(replace(self.context, db=changed), self.wanted, self.other)
            rows, failed = self._failing(change, standing.into(self.wanted)), value
            if rows.empty:
                return Least(value, changed, standing)
        return None

    @property
    def _unexamined(self) -> "pd.Series[str]":
        return self.rows["wanted_group"][self.rows["finding"] == NOT_EXAMINED]

    def _failing(self, change: Change, rows: pd.DataFrame) -> pd.DataFrame:
        """The worst first. A change must also leave no group unexamined that was examined before."""
        is_spoiled = (rows["finding"] == NOT_EXAMINED) & ~rows["wanted_group"].isin(self._unexamined)
        bears = (rows["direction"] == change.direction) | (change.direction == "both")
        return rows[bears & ((rows[DECIDING] < 0) | is_spoiled)].sort_values(DECIDING, kind="stable")

    def _at_fault(self, change: Change, rows: pd.DataFrame, tried: Ints) -> Ints:
        """The worst groups not yet tried. Another reading may fail on a group that no row names: then all."""
        own = groups_of(
            self.context.db, change.network, None if change.direction == "both" else change.direction
        )["group"].to_numpy()
        own = np.setdiff1d(own, tried)
        ids = pd.Index(self.context.db.groups["group_id"].take(own))
        named = rows["wanted_group" if change.network == self.wanted else "interfering_group"]
        places = ids.get_indexer_for(pd.Index(named.unique()))
        return np.asarray(own[places[places >= 0][:_WORST_GROUPS]] if (places >= 0).any() else own)

    def _first_passing(self, trials: Sequence[_Trial]) -> list[float | None]:
        """Copies of the groups for each value stand beside the two whole networks, in one database."""
        db, parts, copies = self.context.db, [], []
        for number, (change, groups, values) in enumerate(trials):
            names = np.array(copy_names(f"{change.network}\x1f{number}", len(values)))
            if change.network == self.wanted and change.direction != "both":
                names[:] = names[0]  # each wanted group has a row of its own, so one network holds them all
            turn = np.repeat(np.arange(len(values)), len(groups))
            rows = {"network": names[turn], "group": np.tile(groups, len(values)), "value": values[turn]}
            parts.append(pd.DataFrame(rows | {"trial": number, "assignments": -1, "emissions": -1}))
            copies.append(list(dict.fromkeys(names.tolist())))
        whole = {self.other if trial.change.network == self.wanted else self.wanted for trial in trials}
        db, plan = rebuilt(db, *(groups_of(db, name) for name in whole), *parts)
        value = plan["value"].to_numpy()
        for number, trial in enumerate(trials):
            db = trial.change.applied(db, np.where(plan["trial"] == number, value, np.nan))
        blocks = [
            [Block(name, "", {self.other: ""}) for name in names]
            if trial.change.network == self.wanted
            else [Block(self.wanted, "", dict.fromkeys(names, ""))]
            for trial, names in zip(trials, copies, strict=True)
        ]
        prepared = EXAMINATION.prepare(replace(self.context, db=db), [each for own in blocks for each in own])
        was_examined = ~self.context.db.groups["group_id"].isin(self._unexamined).to_numpy()[plan["group"]]
        value_of = dict(zip(plan["network"].tolist(), value.tolist(), strict=True))

        def passing(trial: _Trial, block: Block) -> Floats:
            is_moved = block.wanted != self.wanted and trial.change.direction == "both"
            if is_moved and EXAMINATION.surely_fails(prepared, block):
                return np.zeros(0)
            rows = EXAMINATION.compute(prepared, block)[CI.name]
            codes, ids = coded(rows["wanted_group"])
            group = np.array([int(each or 0) for each in ids])[codes]
            fails: Bools = least_margin_db(rows, CI.deciding_margins) < 0
            fails |= (mapped(rows["finding"], {NOT_EXAMINED: 1}) > 0) & was_examined[group]
            if block.wanted == self.wanted:
                codes, names = coded(rows["interfering_network"])
                return np.setdiff1d(trial.values, [value_of[names[code]] for code in np.unique(codes[fails])])
            return np.setdiff1d([value_of[block.wanted]] if is_moved else trial.values, value[group[fails]])

        return [
            next((float(value) for block in own for value in passing(trial, block)), None)
            for trial, own in zip(trials, blocks, strict=True)
        ]
