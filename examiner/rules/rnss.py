"""The rules of the examination between navigation systems (rules/rnss.toml)."""

import math
from typing import Self

from pydantic import Field, model_validator

from examiner.rules.base import Rule, Section


class Scope(Rule):
    bands_mhz: tuple[tuple[float, float], ...]


class Noise(Rule):
    integral: bool


class External(Rule):
    example_dbw_hz: float = Field(lt=0)


class Alpha(Rule):
    default: float = Field(ge=1)


class AggregateGain(Rule):
    grid_deg: float = Field(ge=0.5, le=90)
    duration_h: float = Field(gt=0, le=720)
    percentile: float = Field(gt=0, le=100)


class Steps(Rule):
    step_s: float = Field(ge=1)
    mask_deg: float = Field(ge=0, lt=90)
    short_code_grid_deg: float = Field(ge=2, le=90)
    short_code_step_s: float = Field(ge=1)
    integration_ms: float = Field(ge=1, le=100)


class Shares(Rule):
    navigation: float = Field(gt=0, le=1)
    other_primary: float = Field(ge=0)
    other_sources: float = Field(ge=0)

    @property
    def external(self) -> float:
        return self.other_primary + self.other_sources

    @model_validator(mode="after")
    def _add_up(self) -> Self:
        if not math.isclose(self.navigation + self.external, 1):
            raise ValueError("navigation, other_primary and other_sources must add up to 1")
        return self


class SatelliteShare(Rule):
    part_of_constellation: float = Field(gt=0, le=1)


class RnssRules(Section):
    rnss_scope: Scope
    rnss_noise: Noise
    rnss_external: External
    rnss_alpha: Alpha
    rnss_aggregate: AggregateGain
    rnss_sampling: Steps
    rnss_shares: Shares
    rnss_satellite_share: SatelliteShare
