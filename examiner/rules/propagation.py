"""The climate and time that P.619 is applied with (rules/propagation.toml)."""

from pydantic import Field

from examiner.radio.propagation import p835
from examiner.rules.base import Rule, Section


class Climate(Rule):
    atmosphere: p835.Name
    water_vapour_g_m3: float | None = Field(default=None, ge=0, le=30)  # wetter air would form a duct
    station_height_km: float = Field(ge=0, le=3)  # the range of P.619-5, Attachment B

    def profile(self) -> p835.Atmosphere:
        reference = p835.ATMOSPHERES[self.atmosphere]
        if self.water_vapour_g_m3 is None:
            return reference
        return reference.with_water_vapour(self.water_vapour_g_m3)


class LongTerm(Rule):
    time_percent: float = Field(ge=20, le=50)


class PropagationRules(Section):
    climate: Climate
    long_term: LongTerm
