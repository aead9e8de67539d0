"""rules/geography.toml: the country and Region symbols of service areas."""

from typing import Annotated

from pydantic import Field

from examiner.rules.base import Rule, Section, Strict

Longitude = Annotated[float, Field(ge=-180, le=180)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Line = Annotated[tuple[tuple[Longitude, Latitude], ...], Field(min_length=2)]


class Regions(Rule):
    world: str
    symbols: tuple[str, str, str]
    line_a: Line
    line_b: Line
    line_c: Line
    wholly_in_region_1: tuple[str, ...]
    wholly_in_region_3: tuple[str, ...]
    region_1_north_of_deg: Latitude


class Territory(Strict):
    of: str
    within: tuple[Longitude, Latitude, Longitude, Latitude]


class Countries(Rule):
    features: dict[str, tuple[str, ...]]
    territories: dict[str, Territory]


class Geography(Section):
    itu_regions: Regions
    itu_countries: Countries
