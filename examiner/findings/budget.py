"""A finding as a line-by-line budget: what `examiner explain` prints and the reports lay out."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from examiner.register.database import place


class InputRow(NamedTuple):
    """An input row, by its content and by its place. Reports cite the first, which survives a re-sort."""

    key: str  # "emissions: G001, 36M0G7W"
    place: str  # "emissions.csv, row 14"

    @classmethod
    def of(cls, table: str, row: Any, *key_columns: str) -> "InputRow":
        return cls(f"{table}: {', '.join(str(row[column]) for column in key_columns)}", place(row))


class Line(NamedTuple):
    """A term of the sum, with its sign, or with `summed=False` a subtotal or a figure given for reference."""

    label: str
    value: float
    unit: str
    source: str  # the equation or the rule
    inputs: tuple[InputRow, ...] = ()
    summed: bool = True


@dataclass(frozen=True)
class Budget:
    """The summed lines add up to the finding's margin. A finding with no margin has the reason in `notes`."""

    title: str
    finding: str
    lines: tuple[Line, ...]
    notes: tuple[str, ...] = ()
    total_label: str = "Margin"

    @property
    def total_db(self) -> float | None:
        terms = [line.value for line in self.lines if line.summed]
        return sum(terms) if terms else None
