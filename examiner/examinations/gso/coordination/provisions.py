"""Which arc, limit and mask hold between two groups in one band, by their services, Regions and Plans.

A group may be read in several ways: it serves several Regions, or has several services, or files none.
Of all the readings of two groups, the strictest counts.
"""

import itertools
from functools import cached_property
from typing import NamedTuple, TypeVar

from examiner.register.services import Services
from examiner.rules.allocations import AllocationRules
from examiner.rules.bands import REGIONS
from examiner.rules.base import Rule
from examiner.rules.coordination import Arc, CoordinationRules, PfdLimit, PlanMask

ANY_SERVICE = "any service"
SomeRule = TypeVar("SomeRule", bound=Rule)


class Kind(NamedTuple):
    """All that the triggers ask of a group, but for its bands."""

    services: Services
    regions: tuple[int, ...]
    plans: tuple[str, ...]  # "" for none; two where the network names a Plan that it does not bear out
    pfd_rise_db: float  # of a pending change to a Plan; see `plan_changes`


class Use(NamedTuple):
    """One reading of a group."""

    service: str
    region: int
    plan: str


class Uses(NamedTuple):
    """All the readings of a group in a band."""

    readings: tuple[Use, ...]
    assumed: tuple[str, ...]  # the services that stand in for an unknown one
    assumed_by: tuple[Rule, ...]
    pfd_rise_db: float


class Provisions(NamedTuple):
    """What holds between a wanted and an interfering group."""

    arcs: tuple[Arc, ...] = ()  # each that may apply
    delta_t_decides: bool = False  # in some reading there is neither an arc nor a mask in its place
    masks: tuple[PlanMask, ...] = ()
    slight_rise: tuple[PlanMask, ...] = ()  # masks that are passed by the rise that they allow
    pfd_limit: PfdLimit | None = None  # of Resolution 762, if it may apply
    interferer_is_listed: bool = False  # by that Resolution, in every reading
    interferer_is_assumed: bool = False
    readings_differ: bool = False
    assumed: tuple[str, ...] = ()
    assumed_by: tuple[Rule, ...] = ()

    @property
    def arc_deg(self) -> float:
        return max((arc.arc_deg for arc in self.arcs), default=float("nan"))

    @property
    def delta_t_counts(self) -> bool:
        """It decides, or is ground to ask under No. 9.41."""
        return self.delta_t_decides or any(arc.appeal for arc in self.arcs)

    @property
    def rules(self) -> list[Rule]:
        return [*self.arcs, *self.masks, *self.slight_rise, *self.assumed_by, *filter(None, [self.pfd_limit])]


class Band:
    """A stretch of spectrum, in one direction, in which no rule and no allocation starts or ends."""

    def __init__(
        self,
        rules: CoordinationRules,
        table: AllocationRules,
        direction: str,
        low_mhz: float,
        high_mhz: float,
    ) -> None:
        self._rules, self._table = rules, table
        self.direction, self.edges_mhz = direction, (low_mhz, high_mhz)

    def uses(self, kind: Kind) -> Uses:
        readings, assumed, rules = set(), set(), []
        for region, plan in itertools.product(kind.regions, kind.plans):
            services = set(kind.services.named)
            if not kind.services.are_known:
                presumed, by = self._presumed(region, plan)
                assumed |= presumed or {ANY_SERVICE}
                services |= presumed or {*self._rules.services_named(), ANY_SERVICE}
                rules += by
            readings |= {Use(service, region, plan) for service in services}
        return Uses(tuple(sorted(readings)), tuple(sorted(assumed)), _once(rules), kind.pfd_rise_db)

    def _presumed(self, region: int, plan: str) -> tuple[set[str], list[Rule]]:
        """A Plan's own service, or those that the band is allocated to: the primary ones, if it has any."""
        if plan:
            return {getattr(self._table.plan_services, self.direction)}, [self._table.plan_services]
        found = self._table.allocated(self.direction, region, *self.edges_mhz)
        found = [each for each in found if each.category == "primary"] or found
        return {each.service for each in found}, [*found]

    def provisions(self, wanted: Uses, other: Uses) -> Provisions:
        arcs: list[Arc] = []
        masks: list[PlanMask] = []
        outcomes: set[tuple[float | None, bool]] = set()  # the arc, and whether ΔT/T decides
        for own, far in itertools.product(wanted.readings, other.readings):
            mask, in_scope = self._mask(own, far)
            masks += filter(None, [mask])
            is_planned = bool(own.plan or far.plan)
            for region in sorted(
                {own.region, far.region}
            ):  # an arc that is listed for either Region may apply
                arc = self._arc(own.service, far.service, region, is_planned)
                arcs += filter(None, [arc])
                outcomes.add((arc.arc_deg if arc else None, not in_scope if is_planned else arc is None))
        slight = [
            mask
            for mask in masks
            if mask.allowed_rise_db is not None and other.pfd_rise_db <= mask.allowed_rise_db
        ]
        own_listed, far_listed = ([self._is_listed(use) for use in side.readings] for side in (wanted, other))
        may_be_limited = any(own_listed) and any(far_listed)
        return Provisions(
            arcs=_once(arcs),
            delta_t_decides=any(decides for _, decides in outcomes),
            masks=_once([mask for mask in masks if mask not in slight]),
            slight_rise=_once(slight),
            pfd_limit=self._pfd_limit if may_be_limited else None,
            interferer_is_listed=all(far_listed),
            interferer_is_assumed=bool(other.assumed),
            readings_differ=len(outcomes) > 1 or (may_be_limited and not all(own_listed + far_listed)),
            assumed=tuple(sorted({*wanted.assumed, *other.assumed})),
            assumed_by=_once([*wanted.assumed_by, *other.assumed_by]),
        )

    # Appendix 5, Table 5-1

    @cached_property
    def _arcs(self) -> dict[int, list[Arc]]:
        return {
            each: [arc for arc in self._rules.arc if arc.holds(*self.edges_mhz, each)] for each in REGIONS
        }

    def _arc(self, service: str, other: str, region: int, is_planned: bool) -> Arc | None:
        for arc in self._arcs[region]:
            if arc.is_between(service, other) and not (is_planned and arc.unplanned_only):
                return arc
        return None

    # Resolution 762

    @cached_property
    def _pfd_limit(self) -> PfdLimit | None:
        limits = (limit for limit in self._rules.pfd_limit if limit.direction == self.direction)
        return next((limit for limit in limits if limit.holds(*self.edges_mhz, *REGIONS)), None)

    def _is_listed(self, use: Use) -> bool:
        limit = self._pfd_limit
        return bool(
            limit and not use.plan and limit.lists(use.service) and limit.holds(*self.edges_mhz, use.region)
        )

    # Appendix 30, Annexes 1 and 4

    def _mask(self, wanted: Use, other: Use) -> tuple[PlanMask | None, bool]:
        """And whether the two are within its scope, so that it takes the place of ΔT/T."""
        if self.direction == "down" and wanted.plan != other.plan:
            for mask in self._rules.plan_mask:
                if mask.protects == (wanted.plan or "unplanned") and mask.holds(*self.edges_mhz, *REGIONS):
                    unplanned = (use for use in (wanted, other) if not use.plan)
                    return mask, all(
                        mask.lists(use.service) and mask.holds(*self.edges_mhz, use.region)
                        for use in unplanned
                    )
        return None, False


def _once(rules: list[SomeRule]) -> tuple[SomeRule, ...]:
    return tuple({id(rule): rule for rule in rules}.values())
