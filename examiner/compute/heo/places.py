"""Where the victims' stations may stand, as far as a limit or an orbit depends on it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from examiner.compute.heo.texts import Texts
from examiner.compute.shapes import beam_shapes
from examiner.compute.sites import Views, find_views
from examiner.database import Database
from examiner.radio.arrays import Bools, Floats, Ints, offsets
from examiner.radio.geometry import EARTH_RADIUS_KM, site_km
from examiner.rules.book import Rulebook

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_GRID_STEPS = 20  # across a region
_FINEST_GRID_DEG = 0.25


@dataclass(frozen=True)
class Places:
    """By view, as in `compute.sites`."""

    views: Views
    sat_lon_deg: Floats
    first_site: Ints
    regions: dict[int, "BaseGeometry"]  # in degrees east of the satellite, and latitude
    top_lat_deg: Floats  # the greatest distance from the equator
    faults: Texts
    notes: Texts

    def sites_km(self, view: int) -> tuple[Floats, float]:
        """Sites that stand for the view, and how far from the nearest of them a station may be, in km."""
        rows = np.arange(self.first_site[view], self.first_site[view + 1])
        rows = rows[self.views.visible[rows]]
        points = site_km(self.views.lon_deg[rows], self.views.lat_deg[rows])
        if view not in self.regions:
            return points, 0.0
        east_deg, lat_deg, reach_deg = _grid(self.regions[view])
        grid = site_km(east_deg + self.sat_lon_deg[view], lat_deg)
        return np.concatenate([points, grid]), float(np.radians(reach_deg) * EARTH_RADIUS_KM)


def places_of(db: Database, rules: Rulebook, stations: Ints) -> Places:
    """Footprints are drawn only for the views of these stations."""
    beam_lon_deg = db.networks["longitude_deg"].to_numpy()[db.beams["network_index"].to_numpy()]
    views = find_views(db, beam_lon_deg)
    count = len(views.beam)
    regions = {view: region for view, (region, _) in views.regions.items() if not region.is_empty}
    faults, notes = Texts.of(db.areas["fault"]).take(views.area), Texts.none(count)
    drawn = np.zeros(count, dtype=bool)
    drawn[views.station_view[stations]] = True
    if (drawn := drawn & views.whole_beam).any():
        regions, notes = _with_footprints(db, rules, views, drawn)
    top_lat_deg = np.full(count, np.nan)
    np.fmax.at(top_lat_deg, views.site_view[views.visible], np.abs(views.lat_deg[views.visible]))
    for view, region in regions.items():
        top_lat_deg[view] = np.fmax(top_lat_deg[view], np.abs(region.bounds[1::2]).max())
    faults = faults.noting(
        np.isnan(top_lat_deg) & ~faults.present(), "no site of the station sees its satellite"
    )
    first_site = offsets(views.site_view, count)
    return Places(views, beam_lon_deg[views.beam], first_site, regions, top_lat_deg, faults, notes)


def _with_footprints(
    db: Database, rules: Rulebook, views: Views, drawn: Bools
) -> tuple[dict[int, "BaseGeometry"], Texts]:
    from examiner.compute.coverage import beam_set, view_regions

    shapes = beam_shapes(db, rules)
    regions, notes = view_regions(beam_set(db, shapes)[0], shapes, replace(views, whole_beam=drawn), rules)
    return regions, Texts.of(notes)


def _grid(region: "BaseGeometry") -> tuple[Floats, Floats, float]:
    """The centres of the squares that cover a region, and half their diagonal."""
    import shapely

    west, south, east, north = region.bounds
    step_deg = max(max(east - west, north - south) / _GRID_STEPS, _FINEST_GRID_DEG)
    axes = (
        np.arange(low + step_deg / 2, high + step_deg / 2, step_deg)
        for low, high in ((west, east), (south, north))
    )
    x, y = (axis.ravel() for axis in np.meshgrid(*axes))
    half_deg = step_deg / 2
    kept = shapely.intersects(region, shapely.box(x - half_deg, y - half_deg, x + half_deg, y + half_deg))
    return x[kept], y[kept], float(np.sqrt(2) * half_deg)
