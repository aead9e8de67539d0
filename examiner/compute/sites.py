"""Where each earth station may stand. Every run calls this, so it is quick and uses no compiled code.

A station with coordinates is at those. A typical one is at each point of its group's area and anywhere
within the area's outline; with no area, anywhere in the beam's footprint or, for a beam with no shape, on the
visible Earth. A view is a beam with one such set of sites.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from examiner.compute.antennas import beam_problems
from examiner.compute.shapes import Shapes, beam_shapes
from examiner.database import Database, Problem, place
from examiner.radio.arrays import Bools, Floats, Ints, offsets
from examiner.radio.geometry import is_visible, satellite_km, site_km
from examiner.rules.book import Rulebook

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry


@dataclass(frozen=True)
class Views:
    """In order of beam, with those that have no visible site."""

    station_view: Ints
    beam: Ints
    area: Ints  # -1 for none, and for a station with coordinates
    whole_beam: Bools  # neither an area nor coordinates
    # The separate sites, in order of view.
    site_view: Ints
    lon_deg: Floats
    lat_deg: Floats
    point: Ints  # a row of `db.points`, or -1
    visible: Bools
    # For the views of an area with an outline: its visible part, as in `radio.regions`, and if that is all.
    regions: dict[int, tuple["BaseGeometry", bool]]

    def has_sites(self) -> Bools:
        found = self.whole_beam | (np.bincount(self.site_view[self.visible], minlength=len(self.beam)) > 0)
        found[[view for view, (region, _) in self.regions.items() if not region.is_empty]] = True
        return np.asarray(found)


def find_views(db: Database, sat_lon_deg: Floats) -> Views:
    """`sat_lon_deg` is that of each beam."""
    group_beam, group_area = (db.groups[name].to_numpy() for name in ("beam_index", "area_index"))
    group = db.stations["group_index"].to_numpy()
    lon_deg, lat_deg = (db.stations[name].to_numpy() for name in ("lon_deg", "lat_deg"))
    fixed = np.flatnonzero(~(np.isnan(lon_deg) & np.isnan(lat_deg)))
    places, station_place = np.unique(
        np.nan_to_num(lon_deg[fixed] + 1j * lat_deg[fixed]), return_inverse=True
    )
    # One number for each choice of sites: none, then the areas, then the coordinates.
    first_place = len(db.areas) + 1
    choices = first_place + len(places)
    key = (group_beam.astype(np.int64) * choices + group_area + 1)[group]
    key[fixed] = group_beam[group[fixed]].astype(np.int64) * choices + first_place + station_place
    station_view, keys = pd.factorize(key, sort=True)
    beam, choice = np.divmod(keys, choices)
    area = np.where(choice < first_place, choice - 1, -1)

    first_point = np.append(offsets(db.points["area_index"].to_numpy(), len(db.areas)), 0)
    counts = np.where(area < 0, choice > 0, first_point[area + 1] - first_point[area])
    site_view = np.repeat(np.arange(len(beam)), counts)
    rank = np.arange(len(site_view)) - (np.cumsum(counts) - counts)[site_view]
    point = np.where(area[site_view] < 0, -1, first_point[area[site_view]] + rank)
    known = np.concatenate([db.points["lon_deg"].to_numpy() + 1j * db.points["lat_deg"].to_numpy(), places])
    sites = known[np.where(point < 0, len(db.points) + choice[site_view] - first_place, point)]
    visible = is_visible(site_km(sites.real, sites.imag), satellite_km(sat_lon_deg)[beam[site_view]])
    regions = _regions(db, area, sat_lon_deg[beam])
    return Views(
        station_view, beam, area, choice == 0, site_view, sites.real, sites.imag, point, visible, regions
    )


def _regions(db: Database, area: Ints, sat_lon_deg: Floats) -> dict[int, tuple["BaseGeometry", bool]]:
    if not db.outlines:
        return {}
    from examiner.radio.regions import visible_part

    views = np.flatnonzero(np.isin(area, list(db.outlines)) & np.isfinite(sat_lon_deg)).tolist()
    cases = list(zip(area[views].tolist(), sat_lon_deg[views].tolist(), strict=True))
    parts = {case: visible_part(db.outlines[case[0]], case[1]) for case in set(cases)}
    return {view: parts[case] for view, case in zip(views, cases, strict=True)}


def site_problems(db: Database, rules: Rulebook) -> list[Problem]:
    """Beams that cannot be built, sites that cannot see their satellite, and groups left with none."""
    shapes = beam_shapes(db, rules)
    views = find_views(db, shapes.sat_lon_deg)
    problems = beam_problems(db, rules)
    for beam, (column, reason) in sorted(shapes.refused.items()):
        row = db.beams.iloc[beam]
        problems.append(_problem("error", "beams", row, column, row["network"], reason))
    return problems + _hidden_points(db, shapes, views) + _stranded(db, shapes, views)


def _hidden_points(db: Database, shapes: Shapes, views: Views) -> list[Problem]:
    """One warning for each point and network, and a note for each outline that passes the horizon."""
    network_of_view = db.beams["network_index"].to_numpy()[views.beam]
    placed = np.isfinite(shapes.sat_lon_deg)[views.beam]
    hidden = ~views.visible & (views.point >= 0) & placed[views.site_view]
    cases = np.unique(np.stack([network_of_view[views.site_view[hidden]], views.point[hidden]]), axis=1)
    names, longitudes_deg = db.networks["network"].to_numpy(), db.networks["longitude_deg"].to_numpy()
    problems = []
    for network, row in zip(cases[0], db.points.take(cases[1]).to_dict("records"), strict=True):
        if not row["fault"]:
            reason = _cannot_see(row, names[network], longitudes_deg[network])
            problems.append(_problem("warning", "points", row, "lon_deg", names[network], reason))
    cut = {
        (network_of_view[view], views.area[view])
        for view, (region, whole) in views.regions.items()
        if not whole and not region.is_empty
    }
    rows = db.areas.take([area for _, area in sorted(cut)]).to_dict("records")
    for (network, _), row in zip(sorted(cut), rows, strict=True):
        reason = f'part of "{row["area"]}" is beyond the horizon of {names[network]}, and is left out.'
        problems.append(_problem("note", "groups", row, "area", names[network], reason))
    return problems


def _stranded(db: Database, shapes: Shapes, views: Views) -> list[Problem]:
    """A warning for each station whose coordinates are hidden, and an error for each group with no site."""
    group = db.stations["group_index"].to_numpy()
    sat_lon_deg = shapes.sat_lon_deg[views.beam][views.station_view]
    area_is_sound = np.append((db.areas["fault"] == "").to_numpy(), True)[views.area][views.station_view]
    sound = (db.stations["fault"] == "").to_numpy() & np.isfinite(sat_lon_deg) & area_is_sound
    lost = sound & ~views.has_sites()[views.station_view]
    if not lost.any():
        return []
    networks, problems = db.groups["network"].to_numpy(), []
    fixed = np.flatnonzero(lost & (views.area[views.station_view] < 0))
    for station, row in zip(fixed, db.stations.take(fixed).to_dict("records"), strict=True):
        reason = _cannot_see(row, networks[group[station]], sat_lon_deg[station])
        problems.append(_problem("warning", "stations", row, "lon_deg", networks[group[station]], reason))
    for row in db.groups.take(np.setdiff1d(group[lost], group[~lost])).to_dict("records"):
        reason = (
            f'no site of group "{row["group_id"]}" can see its satellite, so it is not examined; '
            "check the longitudes of the network and of its sites."
        )
        problems.append(_problem("error", "groups", row, "area", row["network"], reason))
    return problems


def _cannot_see(row: Any, network: str, sat_lon_deg: float) -> str:
    return (
        f"the site at {row['lon_deg']:g}°, {row['lat_deg']:g}° cannot see {network} at {sat_lon_deg:g}°, "
        "being beyond its horizon, and is left out; check both longitudes and their signs."
    )


def _problem(
    severity: Literal["error", "warning", "note"],
    table: str,
    row: Any,
    column: str,
    network: str,
    reason: str,
) -> Problem:
    value = "" if pd.isna(row[column]) else str(row[column])
    message = f"{place(row)}, {column}: {reason}"
    return Problem(severity, row["source"], table, int(row["row"]), column, value, network, message)
