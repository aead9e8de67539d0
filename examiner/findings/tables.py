"""What is known of a table of findings, whichever examination fills it."""

from dataclasses import dataclass

import pyarrow as pa

RECEIVED, CAUSED = SIDES = ("received", "caused")  # in the victim's conclusion, and in the interferer's
NOT_COUNTED = "not counted"


@dataclass(frozen=True)
class ResultTable:
    """A table of findings. It has the columns `finding` and `assumptions`.

    A block may return any text column dictionary-encoded. An empty number is null, never NaN.
    """

    name: str
    schema: pa.Schema
    keys: tuple[str, ...]  # the columns that identify a row
    wanted: str  # the column that names the victim
    interfering: str | None  # the column that names the interferer; None for an aggregate
    margin: str | None = "margin_db"
    decisive: bool = True  # whether an unfavourable row meets `--fail-on`
    further_margins: tuple[str, ...] = ()  # against further limits, which a row must meet as well
    deciding: tuple[str, ...] = ()  # the margins whose least decides, where those above do not
    # Where only a part of a row counts in a conclusion, it has a finding and a margin for that side.
    has_sides: bool = False

    def side(self, side: str) -> str:
        """The name under which the findings of one side are counted."""
        return f"{self.name}, as {side}"

    @property
    def margins(self) -> tuple[str, ...]:
        return (self.margin, *self.further_margins) if self.margin else ()

    @property
    def deciding_margins(self) -> tuple[str, ...]:
        return self.deciding or self.margins
