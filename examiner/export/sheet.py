"""Tables that are ready to be written."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from examiner.ingest.cells.columns import Codes

Value = str | float | None

_BATCH_ROWS = 50_000


class Cells(NamedTuple):
    """A column: each row's position in `values`. A column of numbers holds text where a cell is at fault."""

    codes: Codes
    values: list[Value]


@dataclass
class Sheet:
    name: str  # a key of `schema.TABLES`
    size: int
    columns: dict[str, Cells]

    def rows(self, spelled: Callable[[Value], Any] = lambda value: value) -> Iterator[Sequence[Any]]:
        values = [np.array([*map(spelled, cells.values)], object) for cells in self.columns.values()]
        for start in range(0, self.size, _BATCH_ROWS):
            codes = (cells.codes[start : start + _BATCH_ROWS] for cells in self.columns.values())
            yield from zip(
                *(each[rows].tolist() for each, rows in zip(values, codes, strict=True)), strict=True
            )


@dataclass
class Filing:
    sheets: list[Sheet]
    drawings: dict[str, str] = field(default_factory=dict)  # GXT text, by file name
