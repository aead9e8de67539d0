"""Array types, and what is done to arrays everywhere."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
# A structured array, or one element of it. Compiled code reads fields as attributes, which no stub describes.
Records: TypeAlias = Any


def db(ratio: ArrayLike) -> Floats:
    """A power ratio in decibels; 0 gives minus infinity."""
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(ratio))


def offsets(sorted_index: Ints, count: int) -> Ints:
    """For rows sorted by parent: parent k owns rows offsets[k] up to offsets[k + 1]."""
    return np.concatenate(([0], np.cumsum(np.bincount(sorted_index, minlength=count))))
