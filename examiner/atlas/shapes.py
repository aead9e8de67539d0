"""Valid polygons in degrees, with x = longitude, cut at the antimeridian."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from examiner.radio.arrays import Floats

WORLD = shapely.box(-180, -90, 180, 90)


def enclosed(lon_deg: Floats, lat_deg: Floats) -> BaseGeometry:
    """What a ring encloses, each edge going the short way round. A ring round a pole takes in that pole."""
    lon, lat = np.append(lon_deg, lon_deg[0]), np.append(lat_deg, lat_deg[0])
    steps = np.diff(lon)
    if np.abs(steps).max() > 180 and not (np.abs(lon) == 180).all():  # a belt has only its corners
        lon = lon - 360 * np.append(0, np.cumsum(np.round(steps / 360)))
    if abs(lon[-1] - lon[0]) > 180:
        pole = np.copysign(90.0, lat.mean())
        lon, lat = np.append(lon, [lon[-1], lon[0]]), np.append(lat, [pole, pole])
    return planar(lon, lat)


def planar(lon_deg: Floats, lat_deg: Floats) -> BaseGeometry:
    """What a ring encloses whose longitudes run on past ±180°. One that crosses itself keeps its lobes."""
    shape: BaseGeometry = shapely.Polygon(np.column_stack([lon_deg, lat_deg]))
    if not shape.is_valid:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    return wrapped(shape)


def wrapped(shape: BaseGeometry) -> BaseGeometry:
    """A shape whose longitudes run on past ±180°, cut there."""
    west_deg, _, east_deg, _ = shape.bounds
    if shape.is_empty or (west_deg >= -180 and east_deg <= 180):
        return shape
    turns = range(int((west_deg + 180) // 360), int((east_deg + 180) // 360) + 1)
    return united(_moved(shape & _moved(WORLD, 360 * turn), -360 * turn) for turn in turns)


def united(shapes: Iterable[BaseGeometry]) -> BaseGeometry:
    """The union of shapes, without stray lines and points."""
    parts = [part for shape in shapes for part in polygons_of(shape)]
    if len(parts) < 2:
        return parts[0] if parts else shapely.Polygon()
    together = shapely.MultiPolygon(parts)
    return together if together.is_valid else shapely.union_all([_valid(part) for part in parts])


def polygons_of(shape: BaseGeometry) -> list[shapely.Polygon]:
    if isinstance(shape, shapely.Polygon):
        return [] if shape.is_empty else [shape]
    return [polygon for part in getattr(shape, "geoms", ()) for polygon in polygons_of(part)]


def _valid(shape: BaseGeometry) -> BaseGeometry:
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def _moved(shape: BaseGeometry, east_deg: float) -> BaseGeometry:
    return shapely.transform(shape, lambda points: points + np.array([east_deg, 0.0]))
