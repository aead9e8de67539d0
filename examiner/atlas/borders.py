"""The borders of countries and of the ITU's Regions as plain rings, and the Region of a place.

It loads no geometry library. A ring is an (n, 2) array of longitude and latitude.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import islice, pairwise

import numpy as np

from examiner.atlas import OUTLINES_FILE, stored_rings
from examiner.errors import ExaminerError
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.geometry import site_km, wrap_deg
from examiner.rules.geography import Countries, Geography, Line, Regions, Territory

POINTS_PER_ARC = 100
Polygon = list[Floats]  # its shore, then its holes
# The outlines are coarse: a place this near to a country may be in it.
_NEARBY_DEG = 0.2 * np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])[..., None]


def regions_at(rules: Geography, lon_deg: Floats, lat_deg: Floats) -> Ints:
    """The Region of each place (Nos. 5.3 to 5.5) as a bit: 1, 2 or 4. Near a border it may have two."""
    regions = rules.itu_regions
    b_to_a, c_to_b, _ = between_the_lines(regions)
    lon_deg, lat_deg = wrap_deg(lon_deg), np.clip(lat_deg, -89.999, 89.999)
    by_lines = np.select(
        [
            _inside([c_to_b, c_to_b + np.array([360.0, 0.0])], lon_deg, lat_deg),
            _inside([b_to_a], lon_deg, lat_deg) | (lat_deg >= regions.region_1_north_of_deg),
        ],
        [0b010, 0b001],
        0b100,
    )
    by_country = np.zeros_like(by_lines)
    for bit, symbols in ((0b001, regions.wholly_in_region_1), (0b100, regions.wholly_in_region_3)):
        rings = [ring for each in symbols for part in polygons(rules.itu_countries, each) for ring in part]
        rows = np.flatnonzero(by_lines != bit)
        found = _inside(rings, lon_deg[rows] + _NEARBY_DEG[0], lat_deg[rows] + _NEARBY_DEG[1])
        by_country[rows[found.any(axis=0)]] |= bit
        by_lines[rows[found[0]]] = bit
    return np.asarray(by_lines | by_country)


def _inside(rings: Sequence[Floats], lon_deg: Floats, lat_deg: Floats) -> Bools:
    """The places with an odd number of the rings' edges due east of them."""
    start = np.vstack([np.zeros((0, 2)), *rings])
    end = np.vstack([np.zeros((0, 2)), *(np.roll(ring, -1, axis=0) for ring in rings)])
    (west, south), (east, north) = start.min(axis=0, initial=np.inf), start.max(axis=0, initial=-np.inf)
    near = np.flatnonzero((west <= lon_deg) & (lon_deg <= east) & (south <= lat_deg) & (lat_deg <= north))
    near = near[np.argsort(lat_deg.ravel()[near])]
    x, y = lon_deg.ravel()[near], lat_deg.ravel()[near]
    first, last = np.searchsorted(y, np.sort([start[:, 1], end[:, 1]], axis=0))
    # Each edge with each place that is level with it.
    edge = np.repeat(np.arange(len(start)), last - first)
    place = np.arange(len(edge)) + (last - np.cumsum(last - first))[edge]
    (x0, y0), (dx, dy) = start.T, (end - start).T
    crossing_deg = x0[edge] + (y[place] - y0[edge]) * (dx / np.where(dy == 0, 1, dy))[edge]
    inside = np.zeros(lon_deg.shape, bool)
    inside.flat[near] = np.bincount(place[x[place] < crossing_deg], minlength=len(near)) % 2
    return inside


def between_the_lines(rules: Regions) -> tuple[Floats, Floats, Floats]:
    """The rings from line B east to A, from C to B, and from A to C. Longitudes run on past ±180°."""
    a, b, c = (_traced(line) for line in (rules.line_a, rules.line_b, rules.line_c))
    return np.vstack([b, a[::-1]]), np.vstack([c, b[::-1]]), np.vstack([a, c[::-1] + np.array([360.0, 0.0])])


def polygons(countries: Countries, symbol: str) -> list[Polygon]:
    """Of a country or a territory. An unknown symbol is an error."""
    if territory := countries.territories.get(symbol):
        found = [part for part in _features().get(territory.of, ()) if _is_in(part, territory)]
    else:
        names = countries.features.get(symbol, ())
        found = [part for name in names for part in _without_territories(countries, name, symbol)]
    if not found:
        raise ExaminerError(f'"{symbol}" has no outline; give it one in a geography.toml for --rules.')
    return found


def _without_territories(countries: Countries, name: str, symbol: str) -> list[Polygon]:
    if name not in _features():
        raise ExaminerError(
            f'geography.toml, {symbol}: "{name}" is no Natural Earth feature; '
            "`examiner rules` shows how the others are spelled."
        )
    apart = [territory for territory in countries.territories.values() if territory.of == name]
    return [part for part in _features()[name] if not any(_is_in(part, each) for each in apart)]


@cache
def _features() -> dict[str, list[Polygon]]:
    rings = iter(stored_rings("country"))
    features = defaultdict(list)
    with np.load(OUTLINES_FILE) as stored:
        for name, count in zip(stored["country_names"].tolist(), stored["country_ring_counts"], strict=True):
            features[name].append(list(islice(rings, count)))
    return dict(features)


def _is_in(polygon: Polygon, territory: Territory) -> bool:
    return bool((territory.within[:2] <= polygon[0]).all() and (polygon[0] <= territory.within[2:]).all())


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
