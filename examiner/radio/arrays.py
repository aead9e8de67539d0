"""Array types."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
# A structured array, or one element of it. Compiled code reads fields as attributes, which no stub describes.
Records: TypeAlias = Any


def offsets(sorted_index: Ints, count: int) -> Ints:
    """For rows sorted by parent: parent k owns rows offsets[k] up to offsets[k + 1]."""
    return np.concatenate(([0], np.cumsum(np.bincount(sorted_index, minlength=count))))
