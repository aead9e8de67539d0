"""The column `bureau_required`. Whom an entry of the list stands for depends on the whole input."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from examiner.examinations.context import Context
from examiner.radio.arrays import Ints
from examiner.register.bureau_list import LISTED, UNKNOWN, BureauList, bureau_list

Said = NDArray[np.int8] | None  # as `BureauList.required`; None where the input has no list


def listed_in(context: Context) -> BureauList | None:
    if BureauList not in context.memo:
        context.memo[BureauList] = bureau_list(context.db)
    found: BureauList | None = context.memo[BureauList]
    return found


def said_among(context: Context, names: Collection[str]) -> Said:
    """For `Database.subset` of these networks."""
    if (listed := listed_in(context)) is None:
        return None
    kept = context.db.networks["network"].isin(list(names)).to_numpy()
    return listed.required[np.ix_(kept, kept)]


def said_of(context: Context, wanted: int) -> dict[str, int]:
    """By interferer, where the list says anything: a part of the pair's digest."""
    if (listed := listed_in(context)) is None:
        return {}
    others = np.flatnonzero(listed.required[wanted] != UNKNOWN)
    names = context.db.networks["network"].take(others).tolist()
    return dict(zip(names, listed.required[wanted, others].tolist(), strict=True))


def bureau_column(said: Said, wanted: int, others: Ints) -> pa.Array:
    if said is None:
        return pa.nulls(len(others), pa.bool_())
    return pa.array(said[wanted, others] == LISTED, mask=said[wanted, others] == UNKNOWN)
