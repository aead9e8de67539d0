"""Where the victims' stations may stand, as far as a limit or an orbit depends on it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from examiner.findings.faults import cited_each
from examiner.findings.notes import Effect, Notes, joined
from examiner.network.beam_shapes import beam_shapes
from examiner.network.sites import ServiceAreas, find_service_areas
from examiner.radio.arrays import Floats, Ints, offsets
from examiner.radio.geometry import EARTH_RADIUS_KM, site_km
from examiner.register.database import Database
from examiner.rules.book import Rulebook

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_GRID_STEPS = 20  # across a region
_FINEST_GRID_DEG = 0.25


@dataclass(frozen=True)
class Sites:
    """By area, as in `network.sites`."""

    areas: ServiceAreas
    beam_lon_deg: Floats  # by beam: its satellite's
    first_site: Ints
    regions: dict[int, "BaseGeometry"]  # in degrees east of the satellite, and latitude
    top_lat_deg: Floats  # the greatest distance from the equator
    notes: Notes

    def sat_lon_deg(self, area: int) -> float:
        return float(self.beam_lon_deg[self.areas.beam[area]])

    def sites_km(self, area: int) -> tuple[Floats, float]:
        """Sites that stand for the area, and how far from the nearest of them a station may be, in km."""
        rows = np.arange(self.first_site[area], self.first_site[area + 1])
        rows = rows[self.areas.visible[rows]]
        points = site_km(self.areas.lon_deg[rows], self.areas.lat_deg[rows])
        if area not in self.regions:
            return points, 0.0
        east_deg, lat_deg, reach_deg = _grid(self.regions[area])
        grid = site_km(east_deg + self.sat_lon_deg(area), lat_deg)
        return np.concatenate([points, grid]), float(np.radians(reach_deg) * EARTH_RADIUS_KM)


def sites_of(db: Database, rules: Rulebook, stations: Ints) -> Sites:
    """Footprints are drawn only for the areas of these stations."""
    lon_deg = db.networks["longitude_deg"].to_numpy()[db.beams["network_index"].to_numpy()]
    areas = find_service_areas(db, lon_deg)
    count = len(areas.beam)
    regions = {area: region for area, (region, _) in areas.regions.items() if not region.is_empty}
    faults, notes = cited_each(db.areas["fault"]).take(areas.filed_area), Notes.none(count)
    drawn = np.zeros(count, dtype=bool)
    drawn[areas.station_area[stations]] = True
    if (drawn := drawn & areas.whole_beam).any():
        from examiner.network.coverage import area_regions, beam_set

        shapes, chosen = beam_shapes(db, rules), replace(areas, whole_beam=drawn)
        regions, notes = area_regions(beam_set(db, shapes)[0], shapes, chosen, rules)
    top_lat_deg = np.full(count, np.nan)
    np.fmax.at(top_lat_deg, areas.site_area[areas.visible], np.abs(areas.lat_deg[areas.visible]))
    for area, region in regions.items():
        top_lat_deg[area] = np.fmax(top_lat_deg[area], np.abs(region.bounds[1::2]).max())
    hidden = np.isnan(top_lat_deg) & ~faults.present
    notes = joined(faults, Notes.on(hidden, "no site of the station sees its satellite", Effect.FAULT), notes)
    return Sites(areas, lon_deg, offsets(areas.site_area, count), regions, top_lat_deg, notes)


def _grid(region: "BaseGeometry") -> tuple[Floats, Floats, float]:
    """The centres of the squares that cover a region, and half their diagonal."""
    import shapely

    west, south, east, north = region.bounds
    step_deg = max(max(east - west, north - south) / _GRID_STEPS, _FINEST_GRID_DEG)
    half_deg = step_deg / 2
    axes = np.arange(west, east, step_deg) + half_deg, np.arange(south, north, step_deg) + half_deg
    x, y = (axis.ravel() for axis in np.meshgrid(*axes))
    kept = shapely.intersects(region, shapely.box(x - half_deg, y - half_deg, x + half_deg, y + half_deg))
    return x[kept], y[kept], float(np.sqrt(2) * half_deg)
