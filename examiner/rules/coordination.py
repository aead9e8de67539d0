"""The rules of the coordination triggers (rules/coordination.toml)."""

import itertools
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from examiner.radio.arrays import Floats
from examiner.rules.base import Rule, Section, Strict


class DeltaT(Rule):
    threshold_percent: float = Field(gt=0)


class BandRule(Rule):
    bands_mhz: tuple[tuple[float, float], ...]

    @model_validator(mode="after")
    def _bands_rise(self) -> Self:
        if any(low >= high for low, high in self.bands_mhz):
            raise ValueError("write each of bands_mhz as [low, high]")
        return self

    def holds(self, low_mhz: float, high_mhz: float) -> bool:
        return any(low <= low_mhz and high_mhz <= high for low, high in self.bands_mhz)


class Arc(BandRule):
    arc_deg: float = Field(ge=0)


class NearLimit(Strict):
    until_deg: float
    at_reference_dbw_m2_hz: float
    per_decade_db: float
    reference_deg: float = Field(gt=0)


class PfdLimit(BandRule):
    direction: Literal["up", "down"]
    beyond_deg: float
    limit_dbw_m2_hz: float
    near: NearLimit | None = None

    def at_dbw_m2_hz(self, gap_deg: Floats) -> Floats:
        """The limit at a geocentric separation less tolerances."""
        if self.near is None:
            return np.full_like(gap_deg, self.limit_dbw_m2_hz)
        decades = np.log10(np.maximum(gap_deg, 1e-9) / self.near.reference_deg)
        rising = self.near.at_reference_dbw_m2_hz + self.near.per_decade_db * decades
        return np.where(gap_deg <= self.near.until_deg, rising, self.limit_dbw_m2_hz)


class Resolution762(Rule):
    clears_findings: bool
    exceeding_is_unfavourable: bool = False


class Zone(NamedTuple):
    """A stretch of spectrum, in one direction, over which the same rules hold."""

    direction: str
    low_mhz: float
    high_mhz: float
    arc: Arc | None
    pfd_limit: PfdLimit | None


class CoordinationRules(Section):
    delta_t: DeltaT
    arc: tuple[Arc, ...]
    resolution_762: Resolution762
    pfd_limit: tuple[PfdLimit, ...]

    def zones(self, direction: str) -> list[Zone]:
        """All of the spectrum, cut wherever a rule starts or ends."""
        limits = [limit for limit in self.pfd_limit if limit.direction == direction]
        edges = {edge for rule in (*self.arc, *limits) for band in rule.bands_mhz for edge in band}
        zones: list[Zone] = []
        for low, high in itertools.pairwise(sorted({-np.inf, *edges, np.inf})):
            arc = next((rule for rule in self.arc if rule.holds(low, high)), None)
            limit = next((rule for rule in limits if rule.holds(low, high)), None)
            if zones and zones[-1].arc is arc and zones[-1].pfd_limit is limit:
                low = zones.pop().low_mhz
            zones.append(Zone(direction, low, high, arc, limit))
        return zones
