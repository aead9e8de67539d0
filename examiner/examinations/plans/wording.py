"""Texts of which many rows share few, handled as numbers."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from examiner.radio.arrays import Ints


class Phrases:
    """Numbers each distinct text. The empty one is 0."""

    def __init__(self) -> None:
        self._numbers = {"": 0}

    def __getitem__(self, number: int) -> str:
        return list(self._numbers)[number]

    def numbers(self, texts: Iterable[str]) -> Ints:
        known = self._numbers
        return np.array([known.setdefault(text, len(known)) for text in texts], dtype=np.int64)

    def joined(self, first: Ints, second: Ints) -> Ints:
        """Two lists of assumptions as one, with none twice. The arguments broadcast."""
        if not (first.any() or second.any()):
            return first + second
        texts = list(self._numbers)
        pairs, inverse = np.unique(first * len(texts) + second, return_inverse=True)
        return self.numbers(_listed(texts[n] for n in divmod(pair, len(texts))) for pair in pairs.tolist())[
            inverse
        ]

    def merged(self, rows: Ints) -> Ints:
        """The assumptions along each row as one list."""
        if (rows == rows[:, :1]).all():
            return rows[:, 0]
        texts = list(self._numbers)
        return self.numbers(_listed(texts[n] for n in dict.fromkeys(row)) for row in rows.tolist())

    def dictionary(self) -> pa.Array:
        return pa.array(list(self._numbers), pa.string())


def _listed(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(part for text in texts for part in text.split("; ") if part))


def joined(*texts: str) -> str:
    return "; ".join(filter(None, texts))
