"""The highest gain that a diagram allows, as a diagram of its own."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from examiner.radio.contours.gain import Contours
from examiner.radio.contours.rings import Ring
from examiner.radio.view import LIMB_DEG

# In the view, from a contour to the next level: a steeper rise than the edge of any real beam.
_RISE_DEG = 0.02
_WHOLE_VIEW = shapely.box(*(1.2 * LIMB_DEG * np.array([-1, -1, 1, 1])))


def highest_rings(rings: Sequence[Ring], contours: Contours, first_ring: int, end_ring: int) -> list[Ring]:
    """The filed rings, and one at the next filed level, or the peak, just within each face that may rise."""
    raised, records = [ring for ring in rings if not ring.assumed], contours.rings
    filed = records[first_ring : end_ring - 1]
    depths = filed["depth"][~filed["is_point"]]
    for face in (first_ring + np.flatnonzero(records["may_rise"][first_ring:end_ring])).tolist():
        members = contours.members[records["first_member"][face] : records["end_member"][face]]
        lines = members[~records["is_point"][members]]
        shape = _WHOLE_VIEW & _inside(contours, face) if face in lines else _WHOLE_VIEW
        shape -= shapely.union_all([_inside(contours, line) for line in lines if line != face])
        if shape.area > 0:
            level_db = -(depths[depths < records["depth"][members[0]]].max(initial=0.0) ** 2)
            rise_deg = min(_RISE_DEG, shape.area / shape.length)  # half the radius of a small island
            borders = shapely.get_rings(shapely.get_parts(shape.buffer(-rise_deg, quad_segs=2)))
            raised += [Ring(level_db, shapely.get_coordinates(border)) for border in borders]
    return raised


def _inside(contours: Contours, ring: int) -> BaseGeometry:
    chunks = contours.chunks[contours.rings["first_chunk"][ring] : contours.rings["end_chunk"][ring]]
    polygon = shapely.Polygon(contours.points[chunks["first"][0] : chunks["last"][-1] + 1])
    return shapely.make_valid(polygon, method="structure", keep_collapsed=False)
