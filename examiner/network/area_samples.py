"""A modest, fixed sample of each continuous area."""

from collections.abc import Mapping

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from examiner.network.worst_site.weakest import weakest_sites
from examiner.radio.arrays import Floats, Ints, Records, offsets
from examiner.radio.beams import BeamSet
from examiner.radio.geometry import wrap_deg

_ALONG_BORDER = 16
_GRID = np.array(np.meshgrid(*[np.linspace(0.1, 0.9, 5)] * 2)).reshape(2, -1)


def sampled(
    beams: BeamSet, area_beam: Ints, regions: Mapping[int, BaseGeometry]
) -> tuple[Floats, Ints, list[Records]]:
    """The edges of all regions; each area's range of them; and the sites' area, place and point (-1)."""
    areas = np.array(list(regions))
    shapes = np.array(list(regions.values()), dtype=object)
    # Equal regions share their edges, and so their searches, even if each was filed on its own.
    _, examples, region = np.unique(shapely.to_wkb(shapes), return_index=True, return_inverse=True)
    shapes = shapes[examples]
    edges, first_edge = _edges(shapes)
    area_edges = np.zeros((len(area_beam), 2), dtype=np.int64)
    area_edges[areas] = np.column_stack([first_edge[region], first_edge[region + 1]])

    border = shapely.line_interpolate_point(
        shapely.boundary(shapes)[:, None], (np.arange(_ALONG_BORDER) + 0.5) / _ALONG_BORDER, normalized=True
    )
    west, south, east, north = shapely.bounds(shapes).T[..., None]
    grid = west + _GRID[0] * (east - west), south + _GRID[1] * (north - south)
    valid = np.hstack([np.ones(border.shape, dtype=bool), shapely.contains_xy(shapes[:, None], *grid)])[
        region
    ]
    east_deg = np.hstack([shapely.get_x(border), grid[0]])[region][valid]
    lat_deg = np.hstack([shapely.get_y(border), grid[1]])[region][valid]
    site_area = np.repeat(areas, valid.sum(axis=1))
    lon_deg = wrap_deg(east_deg + beams.records["sat_lon_deg"][area_beam[site_area]])

    owner, weak = weakest_sites(beams, edges, area_beam[areas], area_edges[areas])
    pairs = (areas[owner], site_area), (weak["lon_deg"], lon_deg), (weak["lat_deg"], lat_deg)
    columns = [np.concatenate(pair) for pair in pairs]
    return edges, area_edges, [*columns, np.full(len(columns[0]), -1)]


def _edges(shapes: Records) -> tuple[Floats, Ints]:
    """A row for each edge, with the two coordinates of each end; and where each shape's rows start."""
    parts, shape = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[:-1] == ring[1:])
    return np.hstack([points[starts], points[starts + 1]]), offsets(shape[part[ring[starts]]], len(shapes))
