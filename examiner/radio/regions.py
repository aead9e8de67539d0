"""Continuous areas, in degrees east of their satellite and latitude. Edges are straight in those two."""

import functools

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from examiner.radio.arrays import Floats
from examiner.radio.view import HORIZON_DEG, is_in_view

_HORIZON_POINTS = 360  # its chords stray at most 2 km from it


@functools.cache
def visible_earth() -> BaseGeometry:
    """A polygon whose corners are a few centimetres within the horizon."""
    azimuth = np.linspace(0, 2 * np.pi, _HORIZON_POINTS, endpoint=False)
    radius = np.radians(HORIZON_DEG - 1e-6)
    east = np.arctan2(np.sin(radius) * np.cos(azimuth), np.cos(radius))
    return shapely.Polygon(np.degrees([east, np.arcsin(np.sin(radius) * np.sin(azimuth))]).T)


def visible_part(outline: BaseGeometry, sat_lon_deg: float) -> tuple[BaseGeometry, bool]:
    """Of an outline in longitude and latitude, cut at the antimeridian; and whether that is all of it."""
    lon_deg, lat_deg = shapely.get_coordinates(outline).T
    turns = np.round((lon_deg - sat_lon_deg) / 360)
    if len(turns) and is_in_view(lon_deg - sat_lon_deg, lat_deg).all() and turns.min() == turns.max():
        return moved(outline, -sat_lon_deg - 360 * turns[0]), True
    parts = [moved(outline, turn - sat_lon_deg) & visible_earth() for turn in (-360, 0, 360)]
    visible = polygons_only(shapely.union_all([polygons_only(part) for part in parts], grid_size=1e-9))
    return visible, bool(visible.area >= outline.area * (1 - 1e-6))


def moved(shape: BaseGeometry, east_deg: float) -> BaseGeometry:
    return shapely.transform(shape, lambda points: points + np.array([east_deg, 0.0]))


def polygons_only(shape: BaseGeometry) -> BaseGeometry:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon" and not part.is_empty])


def rings_of(region: BaseGeometry) -> list[Floats]:
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(region))]
