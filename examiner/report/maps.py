"""The base of a map: the window round some points, and the land that shows in it."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner import atlas
from examiner.radio.arrays import Floats
from examiner.radio.geometry import wrap_deg
from examiner.report.palette import COAST, LAND


class Window(NamedTuple):
    """Corners of longitude and latitude. Where it straddles the antimeridian, its longitudes run past 180."""

    low: Floats
    high: Floats
    squeeze: float  # the length of a degree of longitude, in those of latitude


def unbroken(lon_deg: Floats) -> Floats:
    """The longitudes, cut at a wide gap between them if there is one, and not at the antimeridian."""
    ordered = np.sort(wrap_deg(lon_deg[np.isfinite(lon_deg)]))
    if not len(ordered):
        return lon_deg
    gaps_deg = np.diff(ordered, prepend=ordered[-1] - 360)
    west = ordered[gaps_deg.argmax() if gaps_deg.max() > 45 else 0] - 1e-6
    return np.asarray((lon_deg - west) % 360 + west)


def window_round(lon_deg: ArrayLike, lat_deg: ArrayLike, shape: float, least_span_deg: float) -> Window:
    """`shape` is the map's width over its height."""
    lon, lat = unbroken(np.asarray(lon_deg, dtype=float)), np.asarray(lat_deg, dtype=float)
    known = np.isfinite(lon) & np.isfinite(lat)
    x, y = (lon[known], lat[known]) if known.any() else (np.array([-150, 150]), np.array([-60, 60]))
    middle_x, middle_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    squeeze = max(math.cos(math.radians(middle_y)), 0.5)
    height = max(1.15 * np.ptp(y), 1.1 * np.ptp(x) * squeeze / shape, least_span_deg)
    half = np.array([min(height * shape / squeeze, 360), min(height, 180)]) / 2
    middle = np.array([middle_x, np.clip(middle_y, half[1] - 90, 90 - half[1])])
    return Window(middle - half, middle + half, squeeze)


def land_in(window: Window) -> Iterator[tuple[list[Floats], str, str]]:
    """Layers of lines, each with its fill and its edge. Only what shows, since every point costs time."""
    low, high, _ = window
    is_cut = np.floor((low[0] + 180) / 360) != np.floor((high[0] + 180) / 360) or low[1] < -85
    # The land is cut at the antimeridian and the pole, and a cut is no coast.
    for fill, edge in ((LAND, "none"), ("none", COAST)) if is_cut else ((LAND, COAST),):
        lines, least, most = _outlines(filled=fill == LAND, fine=bool(high[0] - low[0] < 50))
        is_large = (most - least).max(axis=1) >= (high[0] - low[0]) / 400
        shown = [
            _within(lines[index] + turn, low - 1, high + 1)
            for turn in np.array([[-360, 0], [0, 0], [360, 0]])
            for index in np.flatnonzero(is_large & ((least + turn < high) & (most + turn > low)).all(axis=1))
        ]
        if shown:
            yield shown, fill, edge


@cache
def _outlines(*, filled: bool, fine: bool) -> tuple[tuple[Floats, ...], Floats, Floats]:
    lines = atlas.land(fine=fine) if filled else atlas.coastlines(fine=fine)
    return (
        lines,
        np.array([line.min(axis=0) for line in lines]),
        np.array([line.max(axis=0) for line in lines]),
    )


def _within(line: Floats, low: Floats, high: Floats) -> Floats:
    """The line without the points in the middle of each stretch that stays off one side of the map."""
    side = (line < low) @ [1, 2] + (line > high) @ [4, 8]
    hidden = (side[1:-1] > 0) & (side[1:-1] == side[:-2]) & (side[1:-1] == side[2:])
    return np.delete(line, 1 + np.flatnonzero(hidden), axis=0)
