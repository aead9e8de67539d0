"""Columns of text, in which "" is an empty cell: their numbers, and look-ups between them."""

import contextlib
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd


def mapped(texts: pd.Series, function: Callable[[str], Any], dtype: Any = "str") -> pd.Series:
    """The function of each cell, worked out once for each value."""
    codes, values = pd.factorize(texts)
    return pd.Series(pd.array([*map(function, values)], dtype=dtype).take(codes), texts.index, dtype)


def numbers_in(texts: pd.Series) -> pd.Series:
    """NaN for what is no number."""
    return mapped(texts, _number, "float64")


def _number(text: str) -> float:
    with contextlib.suppress(ValueError):
        return float(text)
    return np.nan


def as_text(numbers: pd.Series, otherwise: pd.Series | str = "") -> pd.Series:
    """Text again. A cell that was no number is passed on as `otherwise`, for validation to refuse."""
    known = np.isfinite(numbers)
    return mapped(numbers.where(known, 0.0), "{:.13g}".format).where(known, otherwise)


def first_filled(*choices: pd.Series) -> pd.Series:
    return reduce(lambda first, other: first.where(first != "", other), choices)


def unless_zero(texts: pd.Series) -> pd.Series:
    """For a quantity that cannot be zero, of which 0 means that none was filed."""
    return texts.where(texts != "0", "")


def is_in(keys: pd.Series, among: pd.Series) -> pd.Series:
    """As `Series.isin`, which converts each of its values on its own and is slow for many."""
    return pd.Series(pd.Index(among.unique()).get_indexer(pd.Index(keys)) >= 0, keys.index)


def looked_up(keys: pd.Series, among: pd.Series, values: pd.Series) -> pd.Series:
    """For each key, the value of the first row that has it, or ""."""
    first = ~among.duplicated()
    found = pd.Index(among[first]).get_indexer(pd.Index(keys))
    texts = values[among.index][first].array.take(found, allow_fill=True, fill_value="")
    return pd.Series(texts, keys.index, "str")


def joint(*columns: pd.Series) -> pd.Series:
    """One key of several."""
    return reduce(lambda first, other: first + "\x1f" + other, columns)
