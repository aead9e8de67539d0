"""What the readers of orbit files share."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from examiner.ingest.cells.spelling import quoted

ELEMENTS = ("semi_major_km", "eccentricity", "inclination_deg", "raan_deg", "perigee_deg", "mean_anomaly_deg")
Elements = tuple[float, ...]

Lines = list[tuple[int, str]]  # those that are not blank, with their numbers


@dataclass
class Satellite:
    """A record of a file. `row` is its first line, or in JSON its number."""

    name: str
    row: int
    identity: str = ""  # the same in two records of one satellite
    prn: int | None = None
    epoch_s: float = 0.0
    elements_at: Callable[[float], Elements] | None = None
    elements: Elements = (math.nan,) * len(ELEMENTS)
    error: str = ""
    doubt: str = ""
    warning: str = ""

    @property
    def severity(self) -> Literal["error", "doubt", "warning"]:
        return "error" if self.error else "doubt" if self.doubt else "warning"


def parsed(satellite: Satellite, parse: Callable[..., None], *arguments: Any) -> Satellite:
    try:
        parse(satellite, *arguments)
    except (ValueError, ArithmeticError) as error:
        satellite.elements_at = None
        satellite.error = (
            f"{quoted(satellite.name)} cannot be read: {error}; correct the record or delete it."
        )
    return satellite


def number(text: str | None, name: str) -> float:
    try:
        if math.isfinite(value := float(re.sub("[dD]", "e", text or "").replace(",", ".").replace("−", "-"))):
            return value
    except ValueError:
        pass
    raise ValueError(f"{name} is {quoted(text)}, not a number" if text else f"{name} is missing")


def records_of(fields: Iterator[tuple[int, str, str]]) -> Iterator[tuple[int, dict[str, str]]]:
    """Fields with their lines, names and values. A name that comes again starts the next record."""
    first, record = 0, dict[str, str]()
    for row, name, value in fields:
        if name in record:
            yield first, record
            record = {}
        first, record[name] = first if record else row, value.strip()
    if record:
        yield first, record
