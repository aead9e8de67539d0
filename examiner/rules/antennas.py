"""Antenna patterns by name (rules/antennas.toml)."""

import itertools
from collections.abc import Mapping
from functools import cached_property
from typing import Literal, Self, TypeVar

from pydantic import Field, PositiveFloat, model_validator

from examiner.radio.antennas.satellite import KINDS
from examiner.radio.antennas.shapes import SHAPES
from examiner.rules.base import Rule, Section

_IGNORED = str.maketrans({"*": None, "−": "-", "–": "-"})


def name_key(name: str) -> str:
    """What is left of a name without its case and spacing."""
    return "".join(name.split()).upper().translate(_IGNORED)


class NamedPattern(Rule):
    spellings: tuple[str, ...] = ()


Pattern = TypeVar("Pattern", bound=NamedPattern)


class StationPattern(NamedPattern):
    """A formula, or with no `shape` a table. A coefficient here is fixed; a default yields to a filed one."""

    shape: str | None = None
    size_from: Literal["7.7", "diameter"] | None = None  # else from the gain and the efficiency
    efficiency: float | None = Field(default=None, gt=0, le=1)
    least_wavelengths: PositiveFloat | None = None  # a smaller D/λ is refused
    frequency_mhz: PositiveFloat | None = None
    beamwidth_deg: PositiveFloat | None = None
    receiving: bool | None = None
    coef_a: float | None = None
    coef_b: float | None = None
    coef_c: float | None = None
    coef_d: float | None = None
    phi1_deg: PositiveFloat | None = None
    default_coef_a: float | None = None
    default_coef_b: float | None = None
    angles_deg: tuple[float, ...] | None = None
    gains_dbi: tuple[float, ...] | None = None
    relative_db: tuple[float, ...] | None = None
    cross_polar_db: tuple[float, ...] | None = None  # in the unit of the co-polar column

    @property
    def needs(self) -> tuple[str, ...]:
        """What its formula must know of an antenna, besides the gain."""
        return SHAPES[self.shape].needs if self.shape and self.angles_deg is None else ()

    @property
    def has_cross_polar(self) -> bool:
        is_table = self.angles_deg is not None
        return bool(self.cross_polar_db if is_table else SHAPES[self.shape or ""].cross_polar)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.angles_deg is not None:
            self._check_table(self.angles_deg)
        elif self.shape not in SHAPES:
            raise ValueError(f"give angles_deg with gains_dbi, or a shape of {', '.join(SHAPES)}")
        elif "beamwidth_deg" in self.needs and self.beamwidth_deg is None:
            raise ValueError("this shape needs beamwidth_deg")
        return self

    def _check_table(self, angles_deg: tuple[float, ...]) -> None:
        if (self.gains_dbi is None) == (self.relative_db is None):
            raise ValueError("give either gains_dbi or relative_db")
        columns = (self.gains_dbi, self.relative_db, self.cross_polar_db)
        if any(column is not None and len(column) != len(angles_deg) for column in columns):
            raise ValueError(f"give one gain for each of the {len(angles_deg)} angles")
        rising = all(low < high for low, high in itertools.pairwise(angles_deg))
        if not (rising and angles_deg[:1] == (0,) and angles_deg[-1] == 180):
            raise ValueError("give angles_deg that rise from 0 to 180")
        if self.relative_db is not None and max(self.relative_db) > 0:
            raise ValueError("relative_db is relative to the peak; give values of 0 or less")


class BeamPattern(NamedPattern):
    shape: str
    beamlet_deg: PositiveFloat | None = None
    region_2_downlink_beamlet_deg: PositiveFloat | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.shape not in KINDS:
            raise ValueError(f"give a shape of {', '.join(KINDS)}")
        if self.shape in ("r123fr", "mod13frtss") and self.beamlet_deg is None:
            raise ValueError("this shape needs beamlet_deg")
        return self


class AntennaOptions(Rule):
    prefer_diameter: bool
    station_fallback: str
    beam_fallback: str


class Aperture(Rule):
    efficiency: float = Field(gt=0, le=1)


class AntennaRules(Section):
    antenna_options: AntennaOptions
    aperture: Aperture
    station_pattern: dict[str, StationPattern]
    beam_pattern: dict[str, BeamPattern]

    @model_validator(mode="after")
    def _fallbacks_are_known(self) -> Self:
        options = self.antenna_options
        for name, known in ((options.station_fallback, self.stations), (options.beam_fallback, self.beams)):
            if name and name_key(name) not in known:
                raise ValueError(f'the fallback "{name}" is not a pattern; `examiner rules` lists them')
        return self

    @cached_property
    def stations(self) -> dict[str, StationPattern]:
        """By the `name_key` of every spelling. A user's pattern wins over a shipped one."""
        return _by_key(self.station_pattern)

    @cached_property
    def beams(self) -> dict[str, BeamPattern]:
        return _by_key(self.beam_pattern)

    def station(self, name: str) -> StationPattern | None:
        """The pattern of this name, else the fallback, if there is one."""
        fallback = self.stations.get(name_key(self.antenna_options.station_fallback))
        return self.stations.get(name_key(name), fallback)

    def uses_aperture(self, pattern: StationPattern) -> bool:
        return pattern.efficiency is None and pattern.size_from != "7.7" and "x" in pattern.needs

    def beam(self, name: str) -> BeamPattern | None:
        return self.beams.get(name_key(name), self.beams.get(name_key(self.antenna_options.beam_fallback)))


def _by_key(patterns: Mapping[str, Pattern]) -> dict[str, Pattern]:
    return {
        name_key(spelling): pattern
        for name, pattern in patterns.items()
        for spelling in (name, *pattern.spellings)
        if name_key(spelling)
    }
