"""Where a beam's gain is within some decibels of its peak, traced on a grid."""

import contourpy
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from examiner.radio.arrays import Floats, Records
from examiner.radio.beams import BeamSet, co_polar_dbi
from examiner.radio.geometry import site_km
from examiner.radio.regions import polygons_only, visible_earth
from examiner.radio.view import HORIZON_DEG, is_in_view, to_ground

_STEPS_ACROSS = 48  # across the smallest contour, or the minor axis
_MOST_STEPS = 600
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
        east_deg, lat_deg = np.meshgrid(*np.linspace(low, high, int(min(count, _MOST_STEPS))).T)
        gain_db = co_polar_dbi(alone, 0, site_km(east_deg + record["sat_lon_deg"], lat_deg))
        visible = is_in_view(east_deg, lat_deg)
        covered = visible & (gain_db > level_db + _FLAT_DB)
        if covered.any() and covered.sum() == covered[1:-1, 1:-1].sum():
            break
    region = _filled(east_deg, lat_deg, gain_db, level_db + _FLAT_DB)
    return region if visible.all() else polygons_only(region & visible_earth())


def _filled(east_deg: Floats, lat_deg: Floats, gain_db: Floats, level_db: float) -> BaseGeometry:
    tracer = contourpy.contour_generator(east_deg, lat_deg, gain_db, fill_type="OuterOffset")
    traced: Records = tracer.filled(level_db, np.inf)
    rings = (np.split(points, starts[1:-1]) for points, starts in zip(*traced, strict=True))
    region = shapely.MultiPolygon([shapely.Polygon(outer, holes) for outer, *holes in rings])
    return region if region.is_valid else shapely.make_valid(region, method="structure", keep_collapsed=False)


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
    return view, _STEPS_ACROSS * widths_deg.max() / widths_deg.min()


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
