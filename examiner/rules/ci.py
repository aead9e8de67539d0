"""The rules of the C/I examination (rules/ci.toml), and how one is picked."""

import itertools
from datetime import date
from typing import Annotated, ClassVar, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, model_validator

from examiner.radio.arrays import Floats
from examiner.rules.base import Rule, Section, Strict
from examiner.rules.designator import Designator

CarrierType = Literal["digital", "analogue", "tv_fm", "other"]
CARRIER_TYPES: tuple[CarrierType, ...] = get_args(CarrierType)
CarrierTypes = Annotated[
    tuple[CarrierType, ...],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    Field(min_length=1),
]


class CarrierTypeRule(Rule):
    """Designators with one of these first and third symbols; an absent list stands for any."""

    type: CarrierType
    modulation: str | None = None
    information: str | None = None

    def fits(self, designator: Designator) -> bool:
        return (self.modulation is None or designator.modulation in self.modulation) and (
            self.information is None or designator.information in self.information
        )


class CarrierPairRule(Rule):
    wanted: CarrierTypes
    interfering: CarrierTypes

    def fits(self, wanted: CarrierType, interfering: CarrierType) -> bool:
        return wanted in self.wanted and interfering in self.interfering


class Adjustment(CarrierPairRule):
    method: Literal[1, 2, 3]


class Criterion(CarrierPairRule):
    when: Literal["wider", "not_wider"] | None = None
    above_cn_db: float | None = None
    fixed_db: float | None = None
    per_decade_db: float = 0.0

    @model_validator(mode="after")
    def _has_one_level(self) -> Self:
        if (self.above_cn_db is None) == (self.fixed_db is None):
            raise ValueError("give either above_cn_db or fixed_db")
        return self

    @property
    def level_db(self) -> float:
        return self.above_cn_db or self.fixed_db or 0.0


class Allowance(Rule):
    digital_db: float
    analogue_db: float
    tv_fm_db: float
    other_db: float

    def of(self, wanted: CarrierType) -> float:
        return float(getattr(self, f"{wanted}_db"))


class Objective(Rule):
    includes_allowance_from: date


class MaskSegment(Strict):
    until_mhz: float | None = None
    intercept_db: float
    slope_db_mhz: float


class Mask(Rule):
    segments: tuple[MaskSegment, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        limits = self.as_array()[:, 0]
        if np.isfinite(limits[-1]) or not np.all(limits[1:] > limits[:-1]):
            raise ValueError("give rising until_mhz values, and none on the last segment")
        return self

    def as_array(self) -> Floats:
        """A row for each segment: its limit, intercept and slope."""
        return np.array(
            [
                (np.inf if s.until_mhz is None else s.until_mhz, s.intercept_db, s.slope_db_mhz)
                for s in self.segments
            ]
        )

    def relative_db(self, offset_mhz: ArrayLike) -> Floats:
        """PR(F) - PR(0)."""
        limits, intercepts, slopes = self.as_array().T
        offset = np.abs(np.asarray(offset_mhz, dtype=float))
        segment = np.searchsorted(limits[:-1], offset)
        return np.asarray(intercepts[segment] + slopes[segment] * offset - intercepts[0])


class Overlap(Rule):
    least_khz: float = Field(ge=0)


class StationKeeping(Rule):
    default_tolerance_deg: float = Field(ge=0)


class CiOptions(Rule):
    simplified_geometry: bool
    cap_method_2: bool


class CiRules(Section):
    layered: ClassVar[frozenset[str]] = frozenset({"carrier_type", "adjustment", "criterion"})

    carrier_type: tuple[CarrierTypeRule, ...]
    adjustment: tuple[Adjustment, ...]
    criterion: tuple[Criterion, ...]
    allowance: Allowance
    objective: Objective
    tv_fm_mask: Mask
    overlap: Overlap
    station_keeping: StationKeeping
    ci_options: CiOptions

    def type_of(self, designator: Designator) -> CarrierType:
        return next(rule.type for rule in reversed(self.carrier_type) if rule.fits(designator))

    def adjustment_for(self, wanted: CarrierType, interfering: CarrierType) -> Adjustment:
        return next(rule for rule in reversed(self.adjustment) if rule.fits(wanted, interfering))

    def criterion_for(self, wanted: CarrierType, interfering: CarrierType, *, wider: bool) -> Criterion:
        """`wider`: the wanted bandwidth exceeds the interferer's equivalent bandwidth."""
        cases = (None, "wider" if wider else "not_wider")
        return next(
            rule for rule in reversed(self.criterion) if rule.fits(wanted, interfering) and rule.when in cases
        )

    def rules_between(self, wanted: set[CarrierType], interfering: set[CarrierType]) -> list[Rule]:
        """The adjustments, criteria and masks that carriers of these types call on."""
        rules: list[Rule] = []
        for pair in itertools.product(wanted, interfering):
            adjustment = self.adjustment_for(*pair)
            rules += [
                adjustment,
                self.criterion_for(*pair, wider=True),
                self.criterion_for(*pair, wider=False),
            ]
            if adjustment.method == 3:
                rules.append(self.tv_fm_mask)
        return rules
