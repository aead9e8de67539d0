"""What a GXT file holds."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from examiner.register.database import Diagram

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

DOUBT_KEY = "examiner_doubt"  # not of the ITU's format: it carries `Diagram.doubt` through `convert`

Kind = Literal["co-polar", "cross-polar", "area", "unknown"]


class Label(NamedTuple):
    """Whose drawing it is. What the file does not say is "" or NaN."""

    ntc_id: str = ""
    sat_name: str = ""
    sat_lon_deg: float = np.nan
    beam: str = ""
    direction: str = ""
    area_no: str = ""


class ServiceArea(NamedTuple):
    points: tuple[tuple[str, float, float], ...]  # name, lon_deg, lat_deg
    outline: "BaseGeometry | None"


@dataclass(frozen=True)
class Drawing:
    """A gain diagram or a service area; or, with a `fault`, one that could not be read."""

    file: str
    line: int
    kind: Kind
    label: Label
    diagram: Diagram | None = None
    area: ServiceArea | None = None
    fault: str = ""
    warnings: tuple[str, ...] = ()
    peak_db: float = 0.0  # what `levels.under_peak` took off the levels of the file

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    def warned(self, reason: str) -> "Drawing":
        return replace(self, warnings=(*self.warnings, f"{self.place}: {reason}"))

    def doubted(self, reason: str) -> "Drawing":
        """With its diagram in doubt, for the first reason that is given."""
        if self.diagram is None or self.diagram.doubt:
            return self
        return replace(self, diagram=replace(self.diagram, doubt=reason))

    def refused(self, reason: str) -> "Drawing":
        return replace(self, diagram=None, area=None, fault=f"{self.place}: {reason}")


def unreadable(file: str, fault: str) -> Drawing:
    """Stands for a file that gives no drawing, and may have been meant for any."""
    return Drawing(file, 1, "unknown", Label(), fault=fault)
