"""The rules of the examination of highly elliptical systems (rules/heo.toml)."""

import itertools
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from examiner.radio.arrays import Floats
from examiner.rules.base import Rule, Section, Strict

_NEVER = 1e-12  # stands for a share of 0 under a logarithm


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("give the lower end first")
    return pair


Range = Annotated[tuple[float, float], AfterValidator(_rising)]


class Scope(Rule):
    band_mhz: Range
    epfd_bands_mhz: tuple[Range, ...]


class OrbitTest(Rule):
    inclination_deg: Range
    least_eccentricity: float
    least_apogee_km: float
    circular_eccentricity: float


class Simulation(Rule):
    period_tolerance: float = Field(ge=0, le=0.05)
    largest_integer: int = Field(ge=1, le=16)
    step_s: float = Field(ge=1, le=600)
    track_is_known: bool


class DeltaT(Rule):
    percent: float = Field(gt=0)
    sum_percent: float | None = Field(default=None, gt=0)


class Epfd(Rule):
    reference_bandwidth_khz: float = Field(gt=0)


class LimitCurve(Strict):
    diameter_cm: float = Field(gt=0)
    points: tuple[tuple[float, float], ...] = Field(min_length=2)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        rises = all(a[0] <= b[0] and a[1] <= b[1] for a, b in itertools.pairwise(self.points))
        if not rises or self.points[0][1] != 0 or self.points[-1][1] != 100:
            raise ValueError("give points in order of level, with percentages that rise from 0 to 100")
        return self

    def level_dbw_m2(self, share_exceeded: Floats) -> Floats:
        """The level allowed for this share of the time: straight lines against the logarithm of the share."""
        levels, percents = np.array(self.points[::-1]).T
        known, asked = (np.log(np.maximum(share, _NEVER)) for share in (1 - percents / 100, share_exceeded))
        return np.asarray(np.interp(asked, known, levels))


class HighLatitude(Strict):
    above_cm: float
    from_deg: float
    db_per_deg: float = Field(le=0)
    until_deg: float
    beyond_dbw_m2: float


class Limit(Rule):
    direction: Literal["up", "down"]
    bands_mhz: tuple[Range, ...]
    level_dbw_m2: float
    high_latitude: HighLatitude | None = None
    curves: tuple[LimitCurve, ...] = ()

    @model_validator(mode="after")
    def _curves_are_for_dishes(self) -> Self:
        if self.direction == "up" and (self.curves or self.high_latitude):
            raise ValueError("curves and high_latitude are for downlinks")
        return self

    def level_at_dbw_m2(self, latitude_deg: Floats) -> Floats:
        """For all of the time, at this distance from the equator, for a dish that `high_latitude` covers."""
        rule = self.high_latitude
        assert rule
        sloping = self.level_dbw_m2 + rule.db_per_deg * np.maximum(latitude_deg - rule.from_deg, 0)
        return np.where(latitude_deg > rule.until_deg, rule.beyond_dbw_m2, sloping)


class HeoRules(Section):
    layered: ClassVar[frozenset[str]] = frozenset({"heo_limit"})

    heo_scope: Scope
    heo_orbit: OrbitTest
    heo_simulation: Simulation
    heo_delta_t: DeltaT
    heo_epfd: Epfd
    heo_limit: tuple[Limit, ...]
