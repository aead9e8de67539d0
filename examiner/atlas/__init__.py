"""Outlines of the land and of countries, from Natural Earth (public domain; see CREDIT.md).

Maps need `land` and `coastlines`, which load no geometry library. Service areas are in `symbols`.
"""

from functools import cache
from pathlib import Path

import numpy as np

from examiner.radio.arrays import Floats

OUTLINES_FILE = Path(__file__).with_name("outlines.npz")
STEPS_PER_DEG = 500


@cache
def stored_rings(layer: str) -> tuple[Floats, ...]:
    """The closed rings of a layer, each an (n, 2) array of longitude and latitude."""
    with np.load(OUTLINES_FILE) as stored:
        points_deg = np.cumsum(stored[f"{layer}_steps"], axis=0) / STEPS_PER_DEG
        points_deg.flags.writeable = False
        return tuple(np.split(points_deg, stored[f"{layer}_ends"][:-1]))


def land(*, fine: bool = False) -> tuple[Floats, ...]:
    """Closed (n, 2) rings of longitude and latitude, cut at the antimeridian.

    Shores run anticlockwise and inland seas clockwise, so the rings fill correctly as one compound path.
    There are about 5,000 points, which suit a hemisphere, or 20,000 `fine` ones, which suit a country.
    """
    return stored_rings("fine_land" if fine else "land")


@cache
def coastlines(*, fine: bool = False) -> tuple[Floats, ...]:
    """The same as (n, 2) lines, without the cuts along the antimeridian and the south pole."""
    lines: list[Floats] = []
    for ring in land(fine=fine):
        on_edge = (np.abs(ring[:, 0]) == 180) | (ring[:, 1] == -90)
        lines += np.split(ring, np.flatnonzero(on_edge[:-1] & on_edge[1:]) + 1)
    return tuple(line for line in lines if len(line) > 1)
