"""Whole-number columns of an Access table, taken straight from its pages.

`grp_aff_rec` has millions of rows, which mdbtools takes seconds over and pyOpenVBA most of a minute.
"""

from typing import Any

import numpy as np
import pyarrow as pa

_PAGE_BYTES, _PAGES_AT_ONCE = 4096, 512
_ROW_COUNT_WORD = 6  # the offsets of the rows follow it
_OFFSET, _DELETED, _MOVED = 0x1FFF, 0x8000, 0x4000


def long_columns(table: Any, names: list[str]) -> pa.Table | None:
    """Of a pyOpenVBA table. None unless every row stands in its own page with a Long in each column."""
    columns, pages = [table.definition.column(name) for name in names], table.data_pages()
    if not pages or not all(each.type_name == "Long" and each.is_fixed for each in columns):
        return None
    pieces: dict[str, list[Any]] = {name: [] for name in names}
    for first in range(0, len(pages), _PAGES_AT_ONCE):
        content = b"".join(map(table.database.store.read, pages[first : first + _PAGES_AT_ONCE]))
        octets, words = np.frombuffer(content, np.uint8), np.frombuffer(content, "<u2")
        longs = np.ndarray(len(content) - 3, "<i4", content, strides=1)  # one at every byte
        counts = words[_ROW_COUNT_WORD :: _PAGE_BYTES // 2].astype(np.int64)
        page = np.repeat(np.arange(len(counts)) * _PAGE_BYTES, counts)
        slot = np.arange(len(page)) - np.repeat(np.cumsum(counts) - counts, counts)
        entries = words[page // 2 + _ROW_COUNT_WORD + 1 + slot]
        # Rows are laid from the end of the page, so each ends where the one before it starts.
        start = page + (entries & _OFFSET)
        end, live = np.where(slot == 0, page + _PAGE_BYTES, np.roll(start, 1)), entries & _DELETED == 0
        start, end = start[live], end[live]
        if (entries[live] & _MOVED).any():
            return None
        # A row is its count of columns, the fixed ones, any others, and a bit for each that has a value.
        width = longs[start] & 0xFFFF
        bits = end - (width + 7) // 8
        for name, column in zip(names, columns, strict=True):
            at = start + 2 + column.fixed_offset
            if (width <= column.number).any() or (at + 4 > bits).any():
                return None
            is_null = octets[bits + column.number // 8] >> column.number % 8 & 1 == 0
            pieces[name].append(pa.array(longs[at], mask=is_null))
    return pa.table({name: pa.chunked_array(pieces[name]) for name in names})
