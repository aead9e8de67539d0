"""Assumptions and faults for many rows at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from examiner.radio.arrays import Bools, Ints
from examiner.register.database import without_rows

Phrases = tuple[str, ...]


class Texts(NamedTuple):
    """Some phrases for each row. Few rows differ, so each has the number of its phrases."""

    codes: Ints
    phrases: list[Phrases]

    @classmethod
    def none(cls, rows: int) -> "Texts":
        return cls(np.zeros(rows, dtype=np.int64), [()])

    @classmethod
    def of(cls, column: "pd.Series[str] | pd.Categorical[str] | list[str]") -> "Texts":
        """A phrase or "" for each row. The position -1 stands for no row, and has none."""
        coded = pd.Categorical(column)
        phrases: list[Phrases] = [(without_rows(text),) if text else () for text in coded.categories]
        return cls(np.append(coded.codes.astype(np.int64), len(phrases)), [*phrases, ()])

    @classmethod
    def stacked(cls, parts: Sequence["Texts"]) -> "Texts":
        starts = np.cumsum([0, *(len(part.phrases) for part in parts)])
        codes = [part.codes + start for part, start in zip(parts, starts, strict=False)]
        return cls(np.concatenate(codes), [phrases for part in parts for phrases in part.phrases])

    def take(self, rows: Ints) -> "Texts":
        return Texts(self.codes[rows], self.phrases)

    def where(self, rows: ArrayLike) -> "Texts":
        """Nothing on the other rows."""
        return Texts(np.where(rows, self.codes, len(self.phrases)), [*self.phrases, ()])

    def present(self) -> Bools:
        return np.array([bool(each) for each in self.phrases])[self.codes]

    def plus(self, other: "Texts") -> "Texts":
        if not other.present().any():
            return self
        codes, pairs = pd.factorize(self.codes * len(other.phrases) + other.codes)
        both = (divmod(pair, len(other.phrases)) for pair in pairs.tolist())
        return Texts(codes, [tuple(dict.fromkeys(self.phrases[a] + other.phrases[b])) for a, b in both])

    def noting(self, rows: ArrayLike, *phrases: str) -> "Texts":
        codes = np.broadcast_to(np.asarray(rows, dtype=np.int64), self.codes.shape)
        return self.plus(Texts(codes, [(), phrases]))

    def at(self, row: int) -> Phrases:
        return self.phrases[int(self.codes[row])]
