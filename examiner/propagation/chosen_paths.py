"""The rows of a table of paths that ask for one of the results beside the loss."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from examiner.ingest.path_tables.reader import PathTable
from examiner.propagation.loss_table import PathLosses
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.propagation.limits import Range

_ROWS_AT_ONCE = 4096  # differential rain takes a hundred strips of each


@dataclass(frozen=True)
class Rows:
    """Every array that goes in or out has a value for each of these rows."""

    table: PathTable
    losses: PathLosses
    positions: Ints

    def __getitem__(self, name: str) -> Floats:
        return np.asarray(self.table.values[name].iloc[self.positions])

    def result(self, name: str) -> Floats:
        return self.losses.columns[name][self.positions]

    def filled(self, name: str, default: ArrayLike, assumption: str = "") -> Floats:
        empty = np.isnan(self[name])
        if assumption:
            self.losses.assumptions.add(assumption, self.positions[empty])
        return np.where(empty, default, self[name])

    def where(self, kept: Bools, otherwise: str = "") -> "Rows":
        """Fewer rows. The others get the warning."""
        if otherwise:
            self.losses.warnings.add(otherwise, self.positions[~kept])
        return replace(self, positions=self.positions[kept])

    def check(self, stated: Range, values: Floats) -> Bools:
        """Warns of the rows outside the range, and says which they are."""
        outside = stated.outside(values)
        self.losses.warnings.add(str(stated), self.positions[outside])
        return outside

    def put(self, **columns: Floats) -> None:
        for name, values in columns.items():
            self.losses.put(self.positions, name, values)

    def label(self, **columns: NDArray[np.str_]) -> None:
        for name, words in columns.items():
            self.losses.label(self.positions, name, words)


def rows_with(column: str, table: PathTable, losses: PathLosses) -> Iterator[Rows]:
    """Those without a fault that fill this column, few enough at a time to bound the memory."""
    positions = np.flatnonzero(table.values[column].notna())
    positions = positions[(table.faults.iloc[positions] == "").to_numpy()]
    for start in range(0, len(positions), _ROWS_AT_ONCE):
        yield Rows(table, losses, positions[start : start + _ROWS_AT_ONCE])
