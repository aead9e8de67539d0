"""Columns held as their distinct values and a code for each row, so that a value is handled only once."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from examiner.radio.arrays import Bools, Floats, Ints

Hashes = NDArray[np.uint64]
Codes = NDArray[np.signedinteger[Any]]

_WORTH_RELEASING_BYTES = 2**27

TEXT = pa.large_string()  # what pandas keeps its text in


@dataclass(frozen=True)
class Column:
    """Text ("" where empty) or numbers (NaN where empty). `values` has no nulls, and may repeat."""

    codes: Codes
    values: pa.Array

    @staticmethod
    def constant(value: str | float, size: int) -> "Column":
        values = pa.array([value], TEXT if isinstance(value, str) else pa.float64())
        return Column(np.broadcast_to(np.int32(0), size), values)

    @staticmethod
    def of_texts(texts: Sequence[str]) -> "Column":
        return Column(np.arange(len(texts), dtype=np.int32), pa.array(texts, TEXT))

    @staticmethod
    def joined(parts: Sequence["Column"]) -> "Column":
        parts = [part for part in parts if len(part.codes)] or parts[:1]
        if len(parts) == 1:
            return parts[0]
        if all(part.is_blank for part in parts):
            return Column.constant(parts[0].values[0].as_py(), sum(len(part.codes) for part in parts))
        starts = np.cumsum([0, *(len(part.values) for part in parts[:-1])]).tolist()
        codes = np.concatenate([part.codes + start for part, start in zip(parts, starts, strict=True)])
        return Column(codes, pa.concat_arrays([part.values for part in parts]))

    @property
    def is_text(self) -> bool:
        return bool(self.values.type == TEXT)

    @property
    def is_blank(self) -> bool:
        """Whether this stands for a column that was not given."""
        return len(self.values) == 1 and bool(self._empty_values()[0])

    def take(self, rows: Codes) -> "Column":
        if len(self.values) == 1:
            return Column(np.broadcast_to(np.int32(0), len(rows)), self.values)
        return Column(self.codes.take(rows), self.values)

    def spread(self, by_value: NDArray[Any]) -> NDArray[Any]:
        """For each row, the entry of its value."""
        if len(by_value) == 1:
            return np.full(len(self.codes), by_value[0], by_value.dtype)
        return by_value.take(self.codes)

    def numbers(self) -> Floats:
        return self.spread(self.values.to_numpy())

    def cells(self) -> pa.Array:
        return self.values.take(np.ascontiguousarray(self.codes))

    def empty(self) -> Bools:
        return self.spread(self._empty_values())

    def equals(self, text: str) -> Bools:
        return self.spread(mask(pc.equal(self.values, text)))

    def matches(self, test: Callable[[str], bool]) -> Bools:
        return self.spread(np.array([*map(test, self.values.to_pylist())], bool))

    def distinct(self) -> tuple[Ints, list[str]]:
        """The values in use, as text, and each row's position among them."""
        codes, used = pd.factorize(self.codes)
        values = self.values.take(used).to_pylist()
        return codes, values if self.is_text else [number_text(value) for value in values]

    def with_texts(self, rows: Codes, texts: "Column") -> "Column":
        """A copy in which these rows have other values."""
        codes = self.codes.copy()
        codes[rows] = texts.codes + len(self.values)
        return Column(codes, pa.concat_arrays([self.values, texts.values]))

    def ranks(self) -> Ints:
        """Whole numbers that sort as the values do."""
        if self.is_text:
            return self.spread(pc.rank(self.values, tiebreaker="dense").to_numpy().astype(np.int64))
        return self.spread(np.unique(self.values.to_numpy(), return_inverse=True)[1])

    @cached_property
    def value_hashes(self) -> Hashes:
        """Zero for an empty value, so that a column left out and one left empty are the same."""
        if self.is_text:
            hashes = pd.util.hash_array(self.values.to_numpy(zero_copy_only=False), categorize=False)
        else:
            hashes = mix((self.values.to_numpy() + 0.0).view(np.uint64) + np.uint64(0x9E3779B97F4A7C15))
        return np.where(self._empty_values(), np.uint64(0), hashes)

    def _empty_values(self) -> Bools:
        return mask(pc.equal(self.values, "") if self.is_text else pc.is_nan(self.values))


def mask(flags: pa.Array) -> Bools:
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=bool)


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return "" if math.isnan(value) else repr(value).removesuffix(".0")


def mix(values: Hashes) -> Hashes:
    """The finaliser of SplitMix64: one to one, with zero fixed, and each bit stirs all others."""
    values = values ^ (values >> np.uint64(30))
    values *= np.uint64(0xBF58476D1CE4E5B9)
    values ^= values >> np.uint64(27)
    values *= np.uint64(0x94D049BB133111EB)
    values ^= values >> np.uint64(31)
    return values


def salted(values: Hashes, salt: str) -> Hashes:
    """Hashes that can be added to those with another salt, with no regard to order."""
    return mix(values * np.uint64(hash_of(salt.encode()) | 1))


def hash_of(content: bytes) -> int:
    return int.from_bytes(hashlib.blake2b(content, digest_size=8).digest())


def sums(hashes: Hashes, owner: Codes, count: int) -> Hashes:
    """Each owner's total, which does not depend on the order of its rows."""
    total = np.zeros(count, np.uint64)
    np.add.at(total, owner, hashes)
    return total


def find(keys: Hashes, among: Hashes, positions: Ints) -> Ints:
    """For each key, the first of `positions` at which `among` has it, or -1."""
    index = pd.Index(among[positions])
    if not index.is_unique:
        first = ~index.duplicated()
        index, positions = index[first], positions[first]
    return np.append(positions, -1).take(index.get_indexer(pd.Index(keys, copy=False)))


def repeated(keys: Hashes) -> Bools:
    return pd.Index(keys).duplicated(keep=False)


def sort_order(ranks: Sequence[Codes], hashes: Hashes) -> Ints:
    """The order by each rank in turn, then by hash. One sort of a packed key nearly always settles it."""
    widths = [int(rank.max(initial=0)).bit_length() for rank in ranks]
    if sum(widths) < 64:
        packed, shift = hashes >> np.uint64(sum(widths)), 64
        for rank, width in zip(ranks, widths, strict=True):
            shift -= width
            if width:
                packed |= rank.astype(np.uint64) << np.uint64(shift)
        order = packed.argsort()
        packed = packed.take(order)
        ties = np.flatnonzero(packed[1:] == packed[:-1])
        if (hashes[order[ties]] == hashes[order[ties + 1]]).all():
            return order
    return np.lexsort([hashes, *reversed(ranks)])


def text_column(cells: pa.ChunkedArray) -> Column:
    """Cells of any type as the text that a user would have typed."""
    if pa.types.is_null(cells.type) or not len(cells):
        return Column.constant("", len(cells))
    if not pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_encode()
    encoded = cells.combine_chunks()
    values = pa.concat_arrays([_as_text(encoded.dictionary).fill_null(""), pa.array([""], TEXT)])
    indices = encoded.indices.cast(pa.int32())
    return Column((indices.fill_null(len(values) - 1) if indices.null_count else indices).to_numpy(), values)


def _as_text(values: pa.Array) -> pa.Array:
    if not pa.types.is_floating(values.type):
        return values.cast(TEXT)
    # An id that was stored as a number keeps all its digits and gains no ".0".
    numbers = values.to_numpy(zero_copy_only=False)
    whole = (np.abs(numbers) < 2.0**53) & (numbers == np.trunc(numbers))
    integers = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(TEXT)
    return pc.if_else(np.isnan(numbers), pa.scalar("", TEXT), pc.if_else(whole, integers, values.cast(TEXT)))


def release_memory() -> None:
    """Arrow keeps what it has freed for its own use, and NumPy would take as much again."""
    pool = pa.default_memory_pool()
    if pool.max_memory() > _WORTH_RELEASING_BYTES:
        pool.release_unused()
