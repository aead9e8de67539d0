"""The outlines of the ITU's country and Region symbols."""

from collections import defaultdict
from functools import cache, cached_property
from itertools import islice, pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from examiner.atlas import OUTLINES_FILE, stored_rings
from examiner.atlas.shapes import WORLD, planar, polygons_of, united
from examiner.errors import ExaminerError
from examiner.radio.arrays import Floats
from examiner.radio.geometry import site_km
from examiner.rules.geography import Geography, Line, Territory

POINTS_PER_ARC = 100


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

    def _country(self, symbol: str) -> BaseGeometry:
        territories = self._countries.territories
        if symbol in territories:
            territory = territories[symbol]
            polygons = [part for part in _features().get(territory.of, ()) if _is_in(part, territory)]
        else:
            polygons = [
                part
                for name in self._countries.features.get(symbol, ())
                for part in self._without_territories(name, symbol)
            ]
        if not polygons:
            raise ExaminerError(f'"{symbol}" has no outline; give it one in a geography.toml for --rules.')
        return united(polygons)

    def _without_territories(self, name: str, symbol: str) -> list[shapely.Polygon]:
        if name not in _features():
            raise ExaminerError(
                f'geography.toml, {symbol}: "{name}" is no Natural Earth feature; '
                "`examiner rules` shows how the others are spelled."
            )
        apart = [territory for territory in self._countries.territories.values() if territory.of == name]
        return [part for part in _features()[name] if not any(_is_in(part, each) for each in apart)]

    @cached_property
    def _region_outlines(self) -> tuple[BaseGeometry, BaseGeometry, BaseGeometry]:
        """Nos. 5.3 to 5.5. The seas that Region 1's countries and Iran enclose go to Region 1."""
        rules = self._regions
        a, b, c = (_traced(line) for line in (rules.line_a, rules.line_b, rules.line_c))
        a_to_c = _between(a, c + np.array([360.0, 0.0]))
        arctic = a_to_c & shapely.box(-180, rules.region_1_north_of_deg, 180, 90)
        given_to_1 = [self._country(symbol) for symbol in rules.wholly_in_region_1]
        given_to_3 = united(self._country(symbol) for symbol in rules.wholly_in_region_3)
        together = united([_between(b, a), arctic, *given_to_1, given_to_3])
        first = united(shapely.Polygon(part.exterior) for part in polygons_of(together)) - given_to_3
        return first, united([_between(c, b) - first]), united([a_to_c - first, given_to_3])


@cache
def _features() -> dict[str, list[shapely.Polygon]]:
    rings = iter(stored_rings("country"))
    features = defaultdict(list)
    with np.load(OUTLINES_FILE) as stored:
        for name, count in zip(stored["country_names"].tolist(), stored["country_ring_counts"], strict=True):
            shore, *holes = islice(rings, count)
            features[name].append(shapely.Polygon(shore, holes))
    return dict(features)


def _is_in(polygon: shapely.Polygon, territory: Territory) -> bool:
    west, south, east, north = territory.within
    left, bottom, right, top = polygon.bounds
    return west <= left and right <= east and south <= bottom and top <= north


def _traced(line: Line) -> Floats:
    """Points along a dividing line, with longitudes that run on past the antimeridian."""
    points = np.vstack([_arc(start, end) for start, end in pairwise(line)])
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    return points


def _arc(start: tuple[float, float], end: tuple[float, float]) -> Floats:
    if start[0] == end[0] or start[1] == end[1]:
        return np.array([start, end])
    x, y, z = np.linspace(site_km(*start), site_km(*end), POINTS_PER_ARC)[1:-1].T
    inner = np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
    return np.vstack([start, inner, end])


def _between(west: Floats, east: Floats) -> BaseGeometry:
    return planar(*np.vstack([west, east[::-1]]).T)
