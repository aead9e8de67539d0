"""A modest, fixed sample of each continuous view."""

from collections.abc import Mapping

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from examiner.radio.arrays import Floats, Ints, Records
from examiner.radio.beams import BeamSet, co_polar_dbi
from examiner.radio.geometry import distance_km, satellite_km, site_km, wrap_deg
from examiner.radio.regions import edges_of

_ALONG_BORDER = 16
_GRID = np.array(np.meshgrid(*[np.linspace(0.1, 0.9, 5)] * 2)).reshape(2, -1).T


def sampled(
    beams: BeamSet, view_beam: Ints, regions: Mapping[int, BaseGeometry]
) -> tuple[Floats, Ints, list[Records]]:
    """The edges of all regions; each view's range of them; and the sites' view, place and point (-1)."""
    view_edges = np.zeros((len(view_beam), 2), dtype=np.int64)
    known: dict[int, tuple[int, Floats, Floats]] = {}  # views may share one region
    count, samples = 0, []
    for view, region in regions.items():
        if id(region) not in known:
            edges = edges_of(region)
            known[id(region)] = count, edges, _spread(region, edges)
            count += len(edges)
        first, edges, spread = known[id(region)]
        view_edges[view] = first, first + len(edges)
        samples.append(np.vstack([_weakest(beams, view_beam[view], edges, spread), spread]))
    site_view = np.repeat(list(regions), [len(sample) for sample in samples])
    east_deg, lat_deg = np.concatenate(samples).T
    lon_deg = wrap_deg(east_deg + beams.records["sat_lon_deg"][view_beam[site_view]])
    all_edges = np.concatenate([edges for _, edges, _ in known.values()])
    return all_edges, view_edges, [site_view, lon_deg, lat_deg, np.full(len(site_view), -1)]


def _along(edges: Floats, count: int) -> Floats:
    """Evenly along the border."""
    lengths = np.hypot(*(edges[:, 2:] - edges[:, :2]).T)
    ends = np.cumsum(lengths)
    marks = (np.arange(count) + 0.5) * ends[-1] / count
    edge = np.searchsorted(ends, marks)
    back = ((ends[edge] - marks) / lengths[edge])[:, None]
    return np.asarray(edges[edge, 2:] + back * (edges[edge, :2] - edges[edge, 2:]))


def _spread(region: BaseGeometry, edges: Floats) -> Floats:
    low, high = edges[:, :2].min(axis=0), edges[:, :2].max(axis=0)
    grid = low + _GRID * (high - low)
    return np.vstack([_along(edges, _ALONG_BORDER), grid[shapely.contains_xy(region, *grid.T)]])


def _weakest(beams: BeamSet, beam: int, edges: Floats, spread: Floats) -> Floats:
    places = np.vstack([edges[:, :2], _along(edges, 200), spread])
    sat_lon_deg = beams.records["sat_lon_deg"][beam]
    sites = site_km(places[:, 0] + sat_lon_deg, places[:, 1])
    own_db = co_polar_dbi(beams, beam, sites) - 20 * np.log10(distance_km(sites, satellite_km(sat_lon_deg)))
    return np.asarray(places[own_db.argmin()])
