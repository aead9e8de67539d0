"""Assumptions, doubts and faults, each with its effect on a finding, for many rows at once.

Millions of rows share a few distinct notes, so a row holds only the number of its entry.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from examiner.radio.arrays import Bools, Ints

_FEW_ENTRIES = 32
_LARGEST_CODE = 1 << 62


class Effect(IntEnum):
    """What a note may do to this row's margin, from the slightest to the gravest."""

    NEUTRAL = 0  # a fact, or a value that the method itself prescribes
    CAUTIOUS = 1  # the true margin can only be higher
    OPTIMISTIC = 2  # the true margin may be lower
    DOUBTFUL = 3  # an input is implausible or contradicted, so the margin may err either way
    FAULT = 4  # something that the row needs is missing or was refused


_TAGS = {Effect.CAUTIOUS: " [cautious]", Effect.OPTIMISTIC: " [optimistic]", Effect.DOUBTFUL: " [in doubt]"}
_OPPOSITE = {Effect.CAUTIOUS: Effect.OPTIMISTIC, Effect.OPTIMISTIC: Effect.CAUTIOUS}


class Note(NamedTuple):
    text: str
    effect: Effect = Effect.NEUTRAL

    def __str__(self) -> str:
        """A tag speaks for all that stands since the last semicolon, so the text before it has none."""
        return self.text.replace("; ", ", ") + _TAGS[self.effect] if self.effect in _TAGS else self.text


Entry = tuple[Note, ...]
_spelled = lru_cache(maxsize=1 << 14)(Note.__str__)


def sentence(notes: Iterable[Note]) -> str:
    """As the `assumptions` column has them."""
    return "; ".join(map(_spelled, notes))


def notes_in(assumptions: str, *, is_examined: bool = True) -> list[Note]:
    """A cell of that column, read back. What has no tag in a row that was not examined is its fault."""
    notes = []
    for text in filter(None, assumptions.split("; ")):
        effect = next((effect for effect, tag in _TAGS.items() if text.endswith(tag)), Effect.NEUTRAL)
        notes.append(Note(text.removesuffix(_TAGS.get(effect, "")), effect))
    fault = "" if is_examined else sentence(note for note in notes if not note.effect)
    return [Note(fault, Effect.FAULT), *(note for note in notes if note.effect)] if fault else notes


@dataclass(frozen=True)
class Notes:
    """The notes of each row, in an array of any shape. Entry 0 is the empty one."""

    codes: Ints
    entries: Sequence[Entry] = ((),)

    @staticmethod
    def none(shape: int | tuple[int, ...]) -> "Notes":
        return Notes(np.zeros(shape, np.int64))

    @staticmethod
    def on(rows: ArrayLike, text: str, effect: Effect = Effect.NEUTRAL) -> "Notes":
        """One note on the rows that are true, unless its text is empty."""
        return Notes(np.asarray(rows, bool).astype(np.int64) * bool(text), ((), (Note(text, effect),)))

    @staticmethod
    def of(texts: Any, effect: Effect = Effect.NEUTRAL) -> "Notes":
        """From a text, or "", for each row."""
        coded = pd.Categorical(texts)
        entries = [(Note(text, effect),) if text else () for text in coded.categories]
        return Notes.coded(coded.codes, entries)

    @staticmethod
    def listed(rows: Iterable[Iterable[Note]]) -> "Notes":
        """From the notes of each of a few rows."""
        entries = [tuple(dict.fromkeys(row)) for row in rows]
        return Notes.coded(np.arange(len(entries)), entries)

    @staticmethod
    def coded(codes: ArrayLike, entries: Sequence[Entry]) -> "Notes":
        """From each row's position among entries that may repeat or be empty."""
        numbers: dict[Entry, int] = {(): 0}
        renumbered = np.array([numbers.setdefault(entry, len(numbers)) for entry in entries], np.int64)
        return Notes(renumbered[np.asarray(codes, np.int64)], list(numbers))

    @staticmethod
    def worded(values: ArrayLike, rows: Bools, say: Callable[[Any], str], effect: Effect) -> "Notes":
        """On the chosen rows, what `say` makes of their value. It is asked once for each distinct one."""
        codes = np.zeros(rows.shape, np.int64)
        if not rows.any():
            return Notes(codes)
        numbers, distinct = pd.factorize(np.asarray(values)[rows], use_na_sentinel=False)
        codes[rows] = numbers + 1
        return Notes(codes, [(), *((Note(say(value), effect),) for value in distinct.tolist())])

    @staticmethod
    def stacked(parts: Sequence["Notes"]) -> "Notes":
        """The rows of each part in turn."""
        starts = np.cumsum([0, *(len(part.entries) for part in parts)])
        codes = np.concatenate([part.codes + start for part, start in zip(parts, starts, strict=False)])
        return Notes.coded(codes, [entry for part in parts for entry in part.entries])

    def take(self, rows: ArrayLike) -> "Notes":
        """The notes of these rows, counted through a flattened array. Row -1 has none."""
        rows = np.asarray(rows)
        if len(self.entries) == 1 or not self.codes.size:
            return Notes.none(rows.shape)
        taken = Notes(np.where(rows < 0, 0, self.codes.ravel()[rows]), self.entries)
        return taken if len(self.entries) <= _FEW_ENTRIES else taken._used()

    def where(self, rows: ArrayLike) -> "Notes":
        """Nothing on the other rows."""
        return Notes(np.where(rows, self.codes, 0), self.entries)

    def reworded(self, change: Callable[[Note], Note]) -> "Notes":
        return Notes(self.codes, [tuple(map(change, entry)) for entry in self.entries])

    def prefixed(self, prefix: str) -> "Notes":
        return self.reworded(lambda note: Note(prefix + note.text, note.effect))

    def prefixed_by(self, say: Callable[[str], str], names: "pd.Series[str]") -> "Notes":
        """Each row's notes, behind what `say` makes of that row's name."""
        rows, codes = np.flatnonzero(self.codes), np.zeros_like(self.codes)
        if not len(rows):
            return Notes(codes)
        cases = pd.MultiIndex.from_arrays([self.codes[rows], names.take(rows)])
        numbers, distinct = cases.factorize()
        codes[rows] = numbers + 1
        entries = (
            tuple(Note(say(name) + text, effect) for text, effect in self.entries[code])
            for code, name in distinct
        )
        return Notes(codes, [(), *entries])

    def with_effect(self, effect: Effect) -> "Notes":
        return self.reworded(lambda note: Note(note.text, effect))

    def reversed(self) -> "Notes":
        """For the other side of a ratio: what flatters a wanted signal is cautious in an interfering one."""
        return self.reworded(lambda note: Note(note.text, _OPPOSITE.get(note.effect, note.effect)))

    def gravest_by(self, parent: Ints, count: int) -> "Notes":
        """For each of `count` parents, the notes of the first of its gravest rows."""
        rows = np.flatnonzero(self.codes)
        rows = rows[np.argsort(-self.gravest[rows], kind="stable")]
        parents, first = np.unique(parent[rows], return_index=True)
        codes = np.zeros(count, np.int64)
        codes[parents] = self.codes[rows[first]]
        return Notes(codes, self.entries)

    def joined_by(self, parent: Ints, count: int) -> "Notes":
        """For each of `count` parents, the notes of all its rows, in order of text."""
        rows = np.flatnonzero(self.codes)
        if not len(rows):
            return Notes.none(count)
        found: list[list[Note]] = [[] for _ in range(count)]
        for key in np.unique(parent[rows] * len(self.entries) + self.codes[rows]).tolist():
            found[key // len(self.entries)] += self.entries[key % len(self.entries)]
        return Notes.listed(map(sorted, found))

    def has(self, effect: Effect) -> Bools:
        """The rows with a note of just this effect."""
        return np.array([any(note.effect == effect for note in entry) for entry in self.entries])[self.codes]

    @property
    def present(self) -> Bools:
        return np.asarray(self.codes != 0)

    @cached_property
    def gravest(self) -> Ints:
        """The gravest effect on each row, or -1."""
        effects = [max((note.effect for note in entry), default=-1) for entry in self.entries]
        return np.array(effects, np.int64)[self.codes]

    @property
    def faulty(self) -> Bools:
        return np.asarray(self.gravest == Effect.FAULT)

    @property
    def texts(self) -> NDArray[np.object_]:
        """Each row's notes as one text, without their effects."""
        return np.array(["; ".join(note.text for note in entry) for entry in self.entries], object)[
            self.codes
        ]

    def at(self, row: int) -> Entry:
        return self.entries[int(self.codes.flat[row])]

    def column(self) -> pa.Array:
        """As dictionary-encoded text, with only the entries in use: Parquet would write them all."""
        used = self._used()
        texts = pa.array(list(map(sentence, used.entries)), pa.string()).dictionary_encode()
        indices = texts.indices.to_numpy()[used.codes.ravel()]
        return pa.DictionaryArray.from_arrays(indices, texts.dictionary, safe=False)

    def _used(self) -> "Notes":
        codes, used = _numbered(self.codes)
        return Notes(codes, [self.entries[code] for code in used.tolist()])


def joined(*parts: Notes) -> Notes:
    """Each row's notes from all the parts, in order and with none twice. The parts broadcast."""
    shape = np.broadcast_shapes(*(part.codes.shape for part in parts))
    said = [(np.broadcast_to(part.codes, shape).ravel(), part.entries) for part in parts if part.codes.any()]
    if len(said) < 2:
        return Notes(said[0][0].reshape(shape), said[0][1]) if said else Notes.none(shape)
    combined, size = np.zeros(len(said[0][0]), np.int64), 1
    for codes, entries in said:
        if size * len(entries) > _LARGEST_CODE:
            combined, size = _numbered(combined)[0], len(combined) + 1
        combined, size = combined * len(entries) + codes, size * len(entries)
    combined, distinct = _numbered(combined)
    example = np.zeros(len(distinct), np.int64)
    example[combined] = np.arange(len(combined))
    by_part = [map(entries.__getitem__, codes[example[1:]].tolist()) for codes, entries in said]
    lists = (tuple(dict.fromkeys(chain.from_iterable(row))) for row in zip(*by_part, strict=True))
    return Notes(combined.reshape(shape), [(), *lists])


def _numbered(codes: Ints) -> tuple[Ints, Ints]:
    """Small numbers in place of the codes, and the code of each. 0 stays 0."""
    numbers, distinct = pd.factorize(np.append(0, codes))
    return numbers[1:].reshape(codes.shape), distinct


def gravest_of(*parts: Notes) -> Notes:
    """For each row, the notes of the first part that is gravest there."""
    said = [part for part in parts if part.codes.any()]
    if len(said) < 2:
        return said[0] if said else parts[0]
    first = np.argmax([part.gravest for part in said], axis=0)
    return joined(*(part.where(first == number) for number, part in enumerate(said)))
