"""The outlines of the ITU's country and Region symbols."""

from functools import cached_property

import shapely
from shapely.geometry.base import BaseGeometry

from examiner.atlas.borders import between_the_lines, polygons
from examiner.atlas.shapes import WORLD, planar, polygons_of, united
from examiner.rules.geography import Geography

_SLIVER_DEG = 0.05  # half the width by which the outlines of neighbours may overlap


class Atlas:
    """The symbols of one rulebook."""

    def __init__(self, rules: Geography) -> None:
        self._regions, self._countries = rules.itu_regions, rules.itu_countries
        self._outlines: dict[str, BaseGeometry] = {self._regions.world: WORLD}

    def __contains__(self, symbol: str) -> bool:
        kinds = (self._outlines, self._regions.symbols, self._countries.features, self._countries.territories)
        return any(symbol in kind for kind in kinds)

    def outline_of(self, symbol: str) -> BaseGeometry:
        """A valid (multi)polygon in degrees, cut at the antimeridian. An unknown symbol is an error."""
        if symbol in self._regions.symbols:
            return self._region_outlines[self._regions.symbols.index(symbol)]
        if symbol not in self._outlines:
            self._outlines[symbol] = self._country(symbol)
        return self._outlines[symbol]

    def regions_of(self, shape: BaseGeometry) -> int:
        """The Regions that a shape lies in, a bit for each. One that it only borders on is left out."""
        met = {bit: region for bit, region in enumerate(self._region_outlines) if region.intersects(shape)}
        entered = [
            bit for bit in met if len(met) > 1 and not (met[bit] & shape).buffer(-_SLIVER_DEG).is_empty
        ]
        return sum(1 << bit for bit in entered or met)

    def _country(self, symbol: str) -> BaseGeometry:
        return united(shapely.Polygon(shore, holes) for shore, *holes in polygons(self._countries, symbol))

    @cached_property
    def _region_outlines(self) -> tuple[BaseGeometry, BaseGeometry, BaseGeometry]:
        """Nos. 5.3 to 5.5. The seas that Region 1's countries and Iran enclose go to Region 1."""
        rules = self._regions
        b_to_a, c_to_b, a_to_c = (planar(*ring.T) for ring in between_the_lines(rules))
        arctic = a_to_c & shapely.box(-180, rules.region_1_north_of_deg, 180, 90)
        given_to_1 = [self._country(symbol) for symbol in rules.wholly_in_region_1]
        given_to_3 = united(self._country(symbol) for symbol in rules.wholly_in_region_3)
        together = united([b_to_a, arctic, *given_to_1, given_to_3])
        first = united(shapely.Polygon(part.exterior) for part in polygons_of(together)) - given_to_3
        outlines = first, united([c_to_b - first]), united([a_to_c - first, given_to_3])
        shapely.prepare(outlines)
        return outlines
