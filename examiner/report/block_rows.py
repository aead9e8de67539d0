"""The stored rows of each network, on either side.

What a network causes lies in its victims' blocks. Neighbours on the arc have the same victims, so they are
taken in batches, and a block is read once for a whole batch.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from examiner.findings.columns import ENCODED_TEXT, coded, mapped, with_text_as
from examiner.radio.arrays import Ints
from examiner.store.cache import StoredTable
from examiner.store.results import Results

MOST_ROWS_HELD = 3_000_000  # a row between two members of a batch counts twice; it takes about 130 bytes


class _Held(NamedTuple):
    rows: pa.Table  # all, if the wanted network is in the batch, or else those that the batch causes
    of_interferer: dict[str, Ints]


@dataclass
class BlockRows:
    results: Results
    _batches: dict[str, set[str]] = field(default_factory=dict)
    _batch: set[str] = field(default_factory=set)
    _held: dict[tuple[str, str], _Held] = field(default_factory=dict)

    def expect(self, counts: Mapping[str, int]) -> None:
        """The networks in the order in which they will ask, with their numbers of rows on both sides."""
        batches: dict[int, set[str]] = defaultdict(set)
        for name, so_far in zip(counts, np.cumsum(list(counts.values())), strict=True):
            self._batches[name] = batches[so_far // MOST_ROWS_HELD]
            self._batches[name].add(name)

    def received(self, table: str, name: str) -> pa.Table:
        """Text is dictionary-encoded, here and in `caused`."""
        return self._block(table, name, name).rows

    def caused(self, table: str, name: str, victims: Iterable[str]) -> pa.Table:
        pieces = [self.none(table)]
        for victim in sorted(victims):
            rows, of_interferer = self._block(table, victim, name)
            if (own := of_interferer.get(name)) is not None:
                is_unbroken = own[-1] - own[0] + 1 == len(own)
                pieces.append(rows.slice(own[0], len(own)) if is_unbroken else rows.take(own))
        return pa.concat_tables(pieces).combine_chunks()

    def none(self, table: str) -> pa.Table:
        return with_text_as(self.results.specs[table].schema, ENCODED_TEXT).empty_table()

    def release(self) -> None:
        self._held.clear()
        pa.default_memory_pool().release_unused()

    def _block(self, table: str, wanted: str, asker: str) -> _Held:
        if asker not in self._batch:
            self.release()
            self._batch = self._batches.get(asker, {asker})
        if (table, wanted) not in self._held:
            self._held[table, wanted] = self._read(table, wanted)
        return self._held[table, wanted]

    def _read(self, table: str, wanted: str) -> _Held:
        spec, part = self.results.specs[table], self.results.blocks[table].get(wanted)
        (rows,) = StoredTable(spec.schema, self.results.cache, [part] if part else []).pieces()
        if spec.interfering is None or not rows.num_rows:
            return _Held(rows, {})
        if wanted not in self._batch:
            rows = rows.filter(mapped(rows[spec.interfering], dict.fromkeys(self._batch, 1)) > 0)
        codes, names = coded(rows[spec.interfering])
        ends = np.cumsum(np.bincount(codes, minlength=len(names)))
        each = zip(names, np.split(np.argsort(codes, kind="stable"), ends[:-1]), strict=True)
        return _Held(rows, {name: own for name, own in each if len(own)})
