"""Rebuilds outlines.npz: `python -m examiner.atlas.build FOLDER`, with world-atlas 2.0.2 unpacked there."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from examiner.atlas import OUTLINES_FILE, STEPS_PER_DEG
from examiner.atlas.shapes import WORLD, enclosed, polygons_of, united
from examiner.radio.arrays import Floats

COUNTRY_TOLERANCE_DEG = 0.03
FINE_LAND_TOLERANCE_DEG = 0.08
SPECK_DEG = 0.01


def features(path: Path, layer: str) -> Iterator[tuple[str, list[shapely.Polygon]]]:
    """The name and the polygons of each feature of a TopoJSON layer."""
    topology = json.loads(path.read_text(encoding="utf-8"))
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [(np.cumsum(arc, axis=0) * scale + origin).round(6) for arc in topology["arcs"]]
    for feature in topology["objects"][layer]["geometries"]:
        parts = feature["arcs"] if feature["type"] == "MultiPolygon" else [feature["arcs"]]
        rings = [
            [np.vstack([arcs[n] if n >= 0 else arcs[~n][::-1] for n in ring]) for ring in part]
            for part in parts
        ]
        yield feature.get("properties", {}).get("name", ""), [p for part in rings for p in _polygons(part)]


def _polygons(rings: list[Floats]) -> list[shapely.Polygon]:
    """One polygon of the source. One that is too small for the grid becomes a speck, so that none is lost."""
    rings = [ring for ring in rings if ring[:, 1].max() > -89] or rings  # the rim of the south pole
    if np.ptp(rings[0], axis=0).min() < 2 * SPECK_DEG:
        low, high = rings[0].min(axis=0) - SPECK_DEG, rings[0].max(axis=0) + SPECK_DEG
        return polygons_of(shapely.box(*low, *high) & WORLD)
    shore, *holes = (enclosed(*ring.T) for ring in rings)
    return polygons_of(shore - united(holes))


def reduced(polygons: list[shapely.Polygon], tolerance_deg: float) -> list[shapely.Polygon]:
    """Fewer points, on the grid of the file. An island is never moved by more than a tenth of its size."""
    simple = [polygon.simplify(min(tolerance_deg, polygon.length / 40)) for polygon in polygons]
    on_grid = shapely.set_precision(united(simple), 1 / STEPS_PER_DEG)
    return polygons_of(shapely.orient_polygons(on_grid))


def packed(layer: str, polygons: list[shapely.Polygon]) -> dict[str, Any]:
    rings = [np.array(ring.coords) for polygon in polygons for ring in (polygon.exterior, *polygon.interiors)]
    grid = np.round(np.vstack(rings) * STEPS_PER_DEG).astype(np.int32)
    return {
        f"{layer}_steps": np.asfortranarray(np.diff(grid, axis=0, prepend=0).astype(np.int32)),
        f"{layer}_ends": np.cumsum([len(ring) for ring in rings], dtype=np.int32),
    }


def main(folder: Path) -> None:
    ((_, coarse),) = features(folder / "land-110m.json", "land")
    ((_, fine),) = features(folder / "land-50m.json", "land")
    countries = [
        (name, polygon)
        for name, polygons in features(folder / "countries-10m.json", "countries")
        for polygon in reduced(polygons, COUNTRY_TOLERANCE_DEG)
    ]
    np.savez_compressed(
        OUTLINES_FILE,
        **packed("land", reduced(coarse, 0)),
        **packed("fine_land", reduced(fine, FINE_LAND_TOLERANCE_DEG)),
        **packed("country", [polygon for _, polygon in countries]),
        country_names=np.array([name for name, _ in countries]),
        country_ring_counts=np.array([1 + len(polygon.interiors) for _, polygon in countries]),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
