"""The rules of the broadcasting-satellite Plans (rules/plans.toml)."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from examiner.radio.arrays import Bools, Floats
from examiner.rules.base import Rule, Section, Strict

PlanName = Literal["R13", "R2"]


class Plan(Rule):
    protection_down_db: float | None = None
    protection_up_db: float | None = None
    protection_overall_db: float
    decided_by: Literal["epm", "oepm"]
    threshold_db: float = Field(ge=0)
    arc_deg: float | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _has_its_ratios(self) -> Self:
        if self.decided_by == "epm" and None in (self.protection_down_db, self.protection_up_db):
            raise ValueError("a Plan that is decided by EPM needs protection_down_db and protection_up_db")
        return self

    def is_beyond_arc(self, separation_deg: Floats) -> Bools:
        """For a geocentric separation less both tolerances. The arc holds strictly under its limit."""
        return separation_deg >= (math.inf if self.arc_deg is None else self.arc_deg)


class PlanBands(Rule):
    down_mhz: tuple[tuple[float, float], ...]
    up_mhz: tuple[tuple[float, float], ...]

    @model_validator(mode="after")
    def _are_ordered(self) -> Self:
        if any(low >= high for low, high in self.down_mhz + self.up_mhz):
            raise ValueError("give each band as [lower edge, upper edge]")
        return self


class PfdSegment(Strict):
    until_deg: float | None = None
    level_db: float
    per_decade_db: float = 0.0
    per_square_db: float = 0.0


class PfdMask(Rule):
    reference_bandwidth_mhz: float = Field(gt=0)
    segments: tuple[PfdSegment, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        limits = self._table()[0]
        if np.isfinite(limits[-1]) or not np.all(limits[1:] > limits[:-1]):
            raise ValueError("give rising until_deg values, and none on the last segment")
        return self

    def limit_dbw_m2(self, separation_deg: Floats) -> Floats:
        table = self._table()
        _, level, per_decade, per_square = table[:, np.searchsorted(table[0, :-1], separation_deg, "right")]
        decades = np.log10(np.maximum(separation_deg, 1e-9))
        return np.asarray(level + per_decade * decades + per_square * separation_deg**2)

    def _table(self) -> Floats:
        rows = [
            (math.inf if s.until_deg is None else s.until_deg, s.level_db, s.per_decade_db, s.per_square_db)
            for s in self.segments
        ]
        return np.array(rows).T


class FeederLink(Rule):
    allowance_db: float = Field(gt=0)


class OffsetWeighting(Rule):
    k_db: float


class TvFmReach(Rule):
    offset_mhz: float = Field(ge=0)


class SideLobes(Rule):
    sidelobe1_db: float = Field(le=0)
    sidelobe2_db: float = Field(le=0)
    filter_db: float = Field(ge=0)


class EquivalentGain(Rule):
    circular_to_linear_deg: float


class AffectedListing(Rule):
    within_deg: float = Field(ge=0)
    least_degradation_db: float = Field(ge=0)
    all_up_to_interferers: int = Field(ge=0)


class PlanRules(Section):
    plan: dict[PlanName, Plan]
    plan_bands: dict[PlanName, PlanBands] = Field(default_factory=dict)
    plan_pfd: dict[PlanName, PfdMask]
    feeder_link: FeederLink
    offset_weighting: OffsetWeighting
    tv_fm_reach: TvFmReach
    side_lobes: dict[Literal["down", "up"], SideLobes]
    equivalent_gain: EquivalentGain
    affected_listing: AffectedListing

    def listed_from_db(self, plan: Plan) -> float:
        """The degradation from which `affected` has every row."""
        return min(self.affected_listing.least_degradation_db, plan.threshold_db)

    def protection_db(self, plan: Plan, direction: str, filed_db: Floats) -> Floats:
        """For each emission, from its own overall ratio if it states one (BO.1293-2, Annex 2, §3.2).

        It is NaN on a link for which the Plan has no margin.
        """
        ratio_db = getattr(plan, f"protection_{direction}_db")
        if ratio_db is None:
            return np.full(len(filed_db), np.nan)
        x_db = self.feeder_link.allowance_db
        above_db = {"overall": 0.0, "down": x_db, "up": -10 * math.log10(1 - 10 ** (-x_db / 10))}[direction]
        return np.where(np.isnan(filed_db), ratio_db, filed_db + above_db)
