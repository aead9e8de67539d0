"""Where a beam's gain is within some decibels of its peak, traced on a grid."""

from typing import NamedTuple

import contourpy
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from examiner.radio.arrays import Floats, Records
from examiner.radio.beams import BeamSet, co_polar_dbi
from examiner.radio.geometry import site_km
from examiner.radio.regions import polygons_only, visible_earth
from examiner.radio.view import HORIZON_DEG, is_in_view, to_ground

_STEPS_ACROSS = 80  # across the smallest contour, or the minor axis
_MOST_STEPS = 600
_HALVINGS = 10
_SIDE_STEPS = np.linspace(0, 1, 9)
_FLAT_DB = 1e-9  # keeps out a face that is flat at the level itself


def footprint(beams: BeamSet, beam: int, level_db: float) -> BaseGeometry:
    """The visible part, as in `regions`. The floor of 0 dBi plays no part."""
    record = beams.records[beam : beam + 1].copy()
    record["peak_dbi"], record["floor_dbi"] = 0.0, -np.inf
    alone = BeamSet(record, beams.contours)
    view, steps = (_around_rings if record["end_ring"][0] else _around_ellipse)(alone, level_db)
    ground = np.array(to_ground(view))
    margin_deg = 0.05 * np.ptp(ground, axis=1) + 0.01
    boxes = [
        (ground.min(axis=1) - margin_deg, ground.max(axis=1) + margin_deg, steps),
        (np.full(2, -HORIZON_DEG - 1), np.full(2, HORIZON_DEG + 1), _MOST_STEPS),
    ]
    for low, high, count in boxes:
        steps = int(min(count, _MOST_STEPS))
        grid = _Grid(alone, level_db, low, (high - low) / steps)
        nodes = np.stack(np.meshgrid(np.arange(steps + 1.0), np.arange(steps + 1.0)), axis=-1)
        above_db, visible = grid.above_db(nodes), is_in_view(*np.moveaxis(grid.places(nodes), -1, 0))
        covered = visible & (above_db > 0)
        if covered.any() and covered.sum() == covered[1:-1, 1:-1].sum():
            break
    region = shapely.transform(_filled(above_db), grid.on_the_level)
    if not region.is_valid:
        region = shapely.make_valid(region, method="structure", keep_collapsed=False)
    return region if visible.all() else polygons_only(region & visible_earth())


class _Grid(NamedTuple):
    """Its nodes are pairs of whole numbers."""

    beam: BeamSet
    level_db: float
    origin_deg: Floats
    step_deg: Floats

    def places(self, nodes: Floats) -> Floats:
        return self.origin_deg + nodes * self.step_deg

    def above_db(self, nodes: Floats) -> Floats:
        places = self.places(nodes)
        sites = site_km(places[..., 0] + self.beam.records["sat_lon_deg"], places[..., 1])
        return co_polar_dbi(self.beam, 0, sites) - (self.level_db + _FLAT_DB)

    def on_the_level(self, traced: Floats) -> Floats:
        """Places for points traced between two nodes, found anew by halving, since the gain may bend."""
        traced = traced.round(9)
        first, second = np.floor(traced), np.ceil(traced)
        starts_inside = (self.above_db(first) > 0)[:, None]
        inside, outside = np.where(starts_inside, first, second), np.where(starts_inside, second, first)
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            holds = (self.above_db(middle) > 0)[:, None]
            inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
        return self.places(inside)


def _filled(above_db: Floats) -> BaseGeometry:
    traced: Records = contourpy.contour_generator(z=above_db, fill_type="OuterOffset").filled(0.0, np.inf)
    rings = (np.split(points, starts[1:-1]) for points, starts in zip(*traced, strict=True))
    return shapely.MultiPolygon([shapely.Polygon(outer, holes) for outer, *holes in rings])


def _around_ellipse(alone: BeamSet, level_db: float) -> tuple[Floats, float]:
    """Directions round the main lobe at that level, and how many grid steps span them."""
    record = alone.records[0]
    axis, major, minor = (
        np.array([record[f"{vector}_{each}"] for each in "xyz"]) for vector in ("axis", "major", "minor")
    )
    widths_deg = np.array([record["major_deg"], record["minor_deg"]])
    reach = np.tan(np.radians(np.minimum(1.05 * np.sqrt(-level_db / 12) * widths_deg, 45.0)))
    turn = np.linspace(0, 2 * np.pi, 48)[:, None]
    x, y, z = (axis + reach[0] * np.cos(turn) * major + reach[1] * np.sin(turn) * minor).T
    lon = np.radians(record["sat_lon_deg"])
    across = np.column_stack([y * np.cos(lon) - x * np.sin(lon), z])
    view = np.degrees(across / -(x * np.cos(lon) + y * np.sin(lon))[:, None])
    return view, _STEPS_ACROSS * np.sqrt(widths_deg.max() / widths_deg.min())


def _around_rings(alone: BeamSet, level_db: float) -> tuple[Floats, float]:
    """Directions round the contours down to the first at or below that level."""
    rings = alone.contours.rings[alone.records["first_ring"][0] : alone.records["end_ring"][0] - 1]
    lower = rings["depth"][rings["depth"] >= np.sqrt(-level_db)]
    rings = rings[rings["depth"] <= lower.min(initial=np.inf)]
    low = np.array([rings["u_low"].min(), rings["v_low"].min()])
    high = np.array([rings["u_high"].max(), rings["v_high"].max()])
    view = np.stack(np.meshgrid(*(low + np.outer(_SIDE_STEPS, high - low)).T), axis=-1).reshape(-1, 2)
    sizes = np.minimum(rings["u_high"] - rings["u_low"], rings["v_high"] - rings["v_low"])
    return view, _STEPS_ACROSS * max((high - low).max() / sizes[sizes > 0].min(initial=np.inf), 1.0)
