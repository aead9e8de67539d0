"""The ranges for which methods are stated, and the values that none can take."""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Bools, Floats


class RangeWarning(UserWarning):
    """A method was used outside the range for which its Recommendation states it."""


class Range(NamedTuple):
    method: str
    low: float
    high: float
    unit: str

    def __str__(self) -> str:
        return f"{self.method} is stated for {self.low:g} to {self.high:g}{self.unit}"

    def outside(self, values: ArrayLike) -> Bools:
        return np.asarray(np.less(values, self.low) | np.greater(values, self.high))

    def warn(self, values: ArrayLike, where: ArrayLike = True) -> None:
        if np.any(self.outside(values) & np.asarray(where, dtype=bool)):
            warnings.warn(str(self), RangeWarning, stacklevel=3)


def finite(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float)
    return _checked(name, array, np.isfinite(array), "a finite number")


def positive(name: str, values: ArrayLike) -> Floats:
    array = finite(name, values)
    return _checked(name, array, array > 0, "a value above 0")


def within(name: str, values: ArrayLike, low: float, high: float = np.inf) -> Floats:
    array = finite(name, values)
    wanted = f"{low:g} or more" if high == np.inf else f"a value from {low:g} to {high:g}"
    return _checked(name, array, (array >= low) & (array <= high), wanted)


def percentage(name: str, values: ArrayLike) -> Floats:
    array = finite(name, values)
    return _checked(name, array, (array > 0) & (array < 100), "a percentage above 0 and below 100")


def _checked(name: str, array: Floats, good: Bools, wanted: str) -> Floats:
    if not good.all():
        raise ValueError(f"{name} is {array[~good].flat[0]:g}; give {wanted}.")
    return array
