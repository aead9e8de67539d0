"""The table of changes, which may outgrow memory, and the gravest of them."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from examiner.export.tables import in_groups
from examiner.findings.columns import plain
from examiner.store import parts
from examiner.store.cache import Cache, StoredTable
from examiner.store.changes import EFFECTS, changes_schema, gravity

MOST_CHANGES_IN_MEMORY = 100_000


def spool(pieces: Iterator[pa.Table], cache: Cache) -> tuple[StoredTable, dict[str, int]]:
    """Put changes on disk as they come. Also returns how many there are of each effect."""
    stored, counts = [], Counter[str]()
    for piece in in_groups(pieces):
        part, content = parts.encode(piece)
        cache.put(part, content)
        stored.append(part)
        counts.update(dict(zip(EFFECTS, np.bincount(gravity(piece)).tolist(), strict=False)))
    return StoredTable(changes_schema(), cache, stored), {effect: counts[effect] for effect in EFFECTS}


def gravest(changes: StoredTable, most: int) -> pa.Table:
    """The first changes by effect, and then by their new margin or, failing that, their old one."""

    def first(tables: list[pa.Table]) -> pa.Table:
        table = pa.concat_tables(tables)
        old_db, new_db = table["old_margin_db"].to_numpy(), table["new_margin_db"].to_numpy()
        return table.take(np.lexsort([np.where(np.isnan(new_db), old_db, new_db), gravity(table)])[:most])

    held: list[pa.Table] = []
    rows = 0
    for piece in changes.pieces():
        held.append(piece)
        rows += piece.num_rows
        if rows > most + MOST_CHANGES_IN_MEMORY:
            held, rows = [first(held)], most
    return plain(first(held))
