"""The one place where a row is judged. Its finding and its notes come from the same evidence."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from examiner.findings.columns import choice_column
from examiner.findings.notes import Effect, Notes, joined
from examiner.radio.arrays import Bools, Floats, Ints

FAVOURABLE = "favourable"
INCONCLUSIVE = "inconclusive"
NOT_EXAMINED = "not examined"
UNFAVOURABLE = "unfavourable"
FINDINGS = (FAVOURABLE, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE)  # from best to worst
RANK = {finding: rank for rank, finding in enumerate(FINDINGS)}


class Reading(NamedTuple):
    """Another way to read the same filings, which a pass must survive."""

    premise: str  # "as the incoming network"
    margin_db: Floats  # NaN where it does not apply


class Judgement(NamedTuple):
    rank: Ints  # a position in FINDINGS
    notes: Notes
    other_reading_db: Floats  # the least margin of the readings that a pass does not survive, or NaN

    def rows_that_are(self, finding: str) -> Bools:
        return np.asarray(self.rank == RANK[finding])

    def columns(self) -> dict[str, pa.Array]:
        return {"finding": choice_column(self.rank.ravel(), FINDINGS), "assumptions": self.notes.column()}


def judge(margin_db: ArrayLike, *notes: Notes, readings: Sequence[Reading] = ()) -> Judgement:
    """`margin_db` is the one that decides: infinite where nothing interferes, NaN where no criterion applies.

    A fault leaves a row not examined. A margin below 0 is unfavourable, whatever was assumed. A row is
    favourable only if its margin is 0 or more, on no optimistic or doubtful assumption, and in every reading.
    Any other is inconclusive.
    """
    margin_db = np.asarray(margin_db)
    said = [each for each in notes if each.codes.any()]
    gravest = reduce(np.maximum, (each.gravest for each in said), np.full(margin_db.shape, -1))
    passes = (margin_db >= 0) & (gravest < Effect.FAULT)
    other_db = np.full(passes.shape, np.nan)
    for premise, reading_db in readings:
        fails = passes & (reading_db < 0)
        if fails.any():
            other_db[fails] = np.fmin(other_db, reading_db)[fails]
            say = f"{premise}, the margin would be {{:.2f}} dB".format
            said.append(Notes.worded(np.minimum(reading_db.round(2), -0.01), fails, say, Effect.DOUBTFUL))
    earned = passes & (gravest < Effect.OPTIMISTIC) & np.isnan(other_db)
    rank = np.select(
        [gravest == Effect.FAULT, margin_db < 0, earned],
        [RANK[NOT_EXAMINED], RANK[UNFAVOURABLE], RANK[FAVOURABLE]],
        RANK[INCONCLUSIVE],
    )
    return Judgement(rank, joined(Notes.none(rank.shape), *said), other_db)
