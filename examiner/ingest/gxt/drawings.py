"""What a GXT file holds."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from examiner.register.database import Diagram

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

# Contours in absolute dB are taken for gains only if the highest lies this close below the beam's peak.
PLAUSIBLE_FIRST_STEP_DB = 10.0
ROUNDING_DB = 0.1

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
    # The levels are in dBi, and the file has no peak to refer them to: see `under_peak`.
    absolute: bool = False
    area: ServiceArea | None = None
    fault: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    def under_peak(self, gain_dbi: float) -> "Drawing":
        """The drawing with its levels relative to the beam's peak gain, where the file left that open."""
        if self.diagram is None or not self.absolute:
            return self
        top_db = max(contour.level_db for contour in self.diagram.contours)
        too_low = self.kind == "co-polar" and top_db < gain_dbi - PLAUSIBLE_FIRST_STEP_DB
        if too_low or not top_db <= gain_dbi + ROUNDING_DB:
            fault = (
                f"{self.place}: levels of up to {top_db:g} dB are neither relative to the peak nor gains "
                f"of a {gain_dbi:g} dBi beam; write them relative to the peak, as -2, -4 and so on."
            )
            return replace(self, diagram=None, absolute=False, fault=fault)
        peak_db = max(gain_dbi, top_db)
        warning = f"{self.place}: the levels are positive, and were taken as dBi under a peak of {peak_db:g}."
        diagram = lowered(self.diagram, peak_db)
        return replace(self, diagram=diagram, absolute=False, warnings=(*self.warnings, warning))


def lowered(diagram: Diagram, peak_db: float) -> Diagram:
    """Absolute levels made relative. A boresight of 0 dB or less is relative already."""
    contours = tuple(replace(each, level_db=round(each.level_db - peak_db, 6)) for each in diagram.contours)
    return replace(diagram, boresights=relative_boresights(diagram, peak_db), contours=contours)


def relative_boresights(diagram: Diagram, peak_db: float) -> tuple[tuple[float, float, float], ...]:
    return tuple(
        (lon, lat, min(0.0, round(level - peak_db, 6)) if level > 0 else level)
        for lon, lat, level in diagram.boresights
    )
