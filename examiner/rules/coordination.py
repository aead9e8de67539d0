"""The rules of the coordination triggers (rules/coordination.toml)."""

from typing import Literal

import numpy as np
from pydantic import Field

from examiner.radio.arrays import Floats
from examiner.rules.bands import BandRule
from examiner.rules.base import Rule, Section, Strict
from examiner.rules.plans import PfdMask


class DeltaT(Rule):
    threshold_percent: float = Field(gt=0)


class ServiceRule(BandRule):
    services: tuple[str, ...] | None = None  # None stands for all

    def lists(self, service: str) -> bool:
        return self.services is None or service in self.services


class Arc(ServiceRule):
    arc_deg: float = Field(ge=0)
    with_services: tuple[str, ...] | None = None
    unplanned_only: bool = False
    appeal: bool = True  # whether, beyond the arc, ΔT/T is ground to ask under No. 9.41

    def is_between(self, service: str, other: str) -> bool:
        if self.with_services is None:
            return self.lists(service) and self.lists(other)
        return any(self.lists(a) and b in self.with_services for a, b in ((service, other), (other, service)))


class NearLimit(Strict):
    from_deg: float | None = None
    until_deg: float
    at_reference_dbw_m2_hz: float
    per_decade_db: float
    reference_deg: float = Field(gt=0)


class PfdLimit(ServiceRule):
    direction: Literal["up", "down"]
    beyond_deg: float
    limit_dbw_m2_hz: float
    near: NearLimit | None = None

    def at_dbw_m2_hz(self, gap_deg: Floats) -> Floats:
        """The limit at a geocentric separation less tolerances; NaN where it gives none."""
        if self.near is None:
            return np.full_like(gap_deg, self.limit_dbw_m2_hz)
        decades = np.log10(np.maximum(gap_deg, 1e-9) / self.near.reference_deg)
        rising = self.near.at_reference_dbw_m2_hz + self.near.per_decade_db * decades
        if self.near.from_deg is not None:
            rising = np.where(gap_deg > self.near.from_deg, rising, np.nan)
        return np.where(gap_deg <= self.near.until_deg, rising, self.limit_dbw_m2_hz)


class Resolution762(Rule):
    clears_findings: bool
    exceeding_is_unfavourable: bool = False


class PlanMask(ServiceRule, PfdMask):
    protects: Literal["R13", "R2", "unplanned"]
    allowed_rise_db: float | None = Field(default=None, ge=0)


class CoordinationRules(Section):
    delta_t: DeltaT
    arc: tuple[Arc, ...]
    resolution_762: Resolution762
    pfd_limit: tuple[PfdLimit, ...]
    plan_mask: tuple[PlanMask, ...] = ()

    def services_named(self) -> set[str]:
        lists = [rule.services for rule in (*self.arc, *self.pfd_limit, *self.plan_mask)]
        return {name for names in (*lists, *(arc.with_services for arc in self.arc)) for name in names or ()}
