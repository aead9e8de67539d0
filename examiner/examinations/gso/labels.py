"""Text for millions of rows, as dictionary-encoded Arrow columns."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.radio.arrays import Bools, Ints


class Labels(NamedTuple):
    """A text for each row of some table, and "" for row -1."""

    codes: Ints
    texts: pa.Array  # distinct

    @classmethod
    def of(cls, values: Any) -> Self:
        encoded = pa.array(values, pa.large_string())
        chunks = encoded.chunks if isinstance(encoded, pa.ChunkedArray) else [encoded]
        encoded = pa.concat_arrays([pa.array([""], pa.large_string()), *chunks]).dictionary_encode()
        return cls(
            np.append(encoded.indices.to_numpy()[1:], np.int32(0)), encoded.dictionary.cast(pa.string())
        )

    def column(self, rows: Ints) -> pa.Array:
        """With only the texts that it uses: Parquet would write the whole dictionary."""
        used = pa.array(self.codes[rows]).dictionary_encode()
        return pa.DictionaryArray.from_arrays(used.indices, self.texts.take(used.dictionary), safe=False)

    def text(self, code: int) -> str:
        return str(self.texts[code].as_py())


def choice_column(codes: Any, texts: Sequence[str]) -> pa.Array:
    return pa.DictionaryArray.from_arrays(
        np.asarray(codes, np.int32), pa.array(texts, pa.string()), safe=False
    )


def number_column(values: Any, kind: pa.DataType, empty: Bools) -> pa.Array:
    return pa.array(np.ascontiguousarray(values, kind.to_pandas_dtype()), mask=empty if empty.any() else None)


def sentences_column(parts: Sequence[tuple[Any, Callable[[int], str]]], count: int) -> pa.Array:
    """Each part is a code for each row, 0 for nothing, and what a code says. A row gets them all, joined."""
    parts = [(np.asarray(codes, np.int64), say) for codes, say in parts if np.any(codes)]
    combination = np.zeros(count, np.int64)
    for codes, _ in parts:
        combination = pd.factorize(combination * (codes.max() + 1) + codes)[0]
    example = np.zeros(combination.max(initial=0) + 1, np.int64)
    example[combination] = np.arange(count)
    said = [[say(code) if code else "" for code in codes[example].tolist()] for codes, say in parts]
    texts = ["; ".join(filter(None, row)) for row in zip(*said, strict=True)] or [""]
    return Labels.of(texts).column(combination)
