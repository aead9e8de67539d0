"""Where each earth station may stand. Every run calls this, so it is quick and uses no compiled code.

A station with coordinates is at those. A typical one is at each point of its group's filed area and
anywhere within its outline; with none, anywhere in the beam's footprint or, for a beam with no shape, on the
visible Earth. A service area is a beam with one such set of sites.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from examiner.findings.notes import Effect, Notes
from examiner.network.beam_shapes import Shapes, beam_shapes
from examiner.radio.arrays import Bools, Floats, Ints, offsets
from examiner.radio.geometry import is_visible, satellite_km, site_km
from examiner.register.database import Database, Problem, problem_at, rows_at
from examiner.rules.book import Rulebook

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry


@dataclass(frozen=True)
class ServiceAreas:
    """The service areas in order of beam, including those that have no visible site."""

    station_area: Ints  # for each station, its service area
    beam: Ints
    filed_area: Ints  # a row of `db.areas`; -1 for none, and for a station with coordinates
    whole_beam: Bools  # neither a filed area nor coordinates
    # The separate sites, in order of service area.
    site_area: Ints
    lon_deg: Floats
    lat_deg: Floats
    point: Ints  # a row of `db.points`, or -1
    visible: Bools
    # By service area, the visible part of a filed outline, as in `radio.regions`, and whether that is all.
    regions: dict[int, tuple["BaseGeometry", bool]]

    def has_sites(self) -> Bools:
        found = self.whole_beam | (np.bincount(self.site_area[self.visible], minlength=len(self.beam)) > 0)
        found[[area for area, (region, _) in self.regions.items() if not region.is_empty]] = True
        return np.asarray(found)


def find_service_areas(db: Database, sat_lon_deg: Floats) -> ServiceAreas:
    """`sat_lon_deg` is that of each beam."""
    group_beam, group_area = (db.groups[name].to_numpy() for name in ("beam_index", "area_index"))
    group = db.stations["group_index"].to_numpy()
    lon_deg, lat_deg = (db.stations[name].to_numpy() for name in ("lon_deg", "lat_deg"))
    fixed = np.flatnonzero(~(np.isnan(lon_deg) & np.isnan(lat_deg)))
    places, station_place = np.unique(
        np.nan_to_num(lon_deg[fixed] + 1j * lat_deg[fixed]), return_inverse=True
    )
    # One number for each choice of sites: none, then the filed areas, then the coordinates.
    first_place = len(db.areas) + 1
    choices = first_place + len(places)
    key = (group_beam.astype(np.int64) * choices + group_area + 1)[group]
    key[fixed] = group_beam[group[fixed]].astype(np.int64) * choices + first_place + station_place
    station_area, keys = pd.factorize(key, sort=True)
    beam, choice = np.divmod(keys, choices)
    filed_area = np.where(choice < first_place, choice - 1, -1)

    first_point = np.append(offsets(db.points["area_index"].to_numpy(), len(db.areas)), 0)
    counts = np.where(filed_area < 0, choice > 0, first_point[filed_area + 1] - first_point[filed_area])
    site_area = np.repeat(np.arange(len(beam)), counts)
    rank = np.arange(len(site_area)) - (np.cumsum(counts) - counts)[site_area]
    point = np.where(filed_area[site_area] < 0, -1, first_point[filed_area[site_area]] + rank)
    known = np.concatenate([db.points["lon_deg"].to_numpy() + 1j * db.points["lat_deg"].to_numpy(), places])
    sites = known[np.where(point < 0, len(db.points) + choice[site_area] - first_place, point)]
    visible = is_visible(site_km(sites.real, sites.imag), satellite_km(sat_lon_deg)[beam[site_area]])
    regions = _regions(db, filed_area, sat_lon_deg[beam])
    separate_sites = site_area, sites.real, sites.imag, point, visible
    return ServiceAreas(station_area, beam, filed_area, choice == 0, *separate_sites, regions)


def _regions(db: Database, filed_area: Ints, sat_lon_deg: Floats) -> dict[int, tuple["BaseGeometry", bool]]:
    if not db.outlines:
        return {}
    from examiner.radio.regions import visible_part

    areas = np.flatnonzero(np.isin(filed_area, list(db.outlines)) & np.isfinite(sat_lon_deg)).tolist()
    cases = list(zip(filed_area[areas].tolist(), sat_lon_deg[areas].tolist(), strict=True))
    parts = {case: visible_part(db.outlines[case[0]], case[1]) for case in set(cases)}
    return {area: parts[case] for area, case in zip(areas, cases, strict=True)}


def station_doubts(db: Database, areas: ServiceAreas, sat_lon_deg: Floats) -> Notes:
    """For each station, a site of its own that cannot see the satellite: one of the two is misplaced.

    A point of an area counts if it was put in doubt on loading, when all the networks that use it are known.
    """
    in_doubt = np.append((db.points["doubt"] != "").to_numpy(), True)[areas.point]
    texts = np.where(areas.has_sites(), "", "no site of the station can see its own satellite").astype(object)
    for site in np.flatnonzero(~areas.visible & in_doubt)[::-1]:
        where = f"{areas.lon_deg[site]:g}°, {areas.lat_deg[site]:g}°"
        texts[areas.site_area[site]] = f"the site at {where} cannot see its own satellite"
    return (
        Notes.of(texts, Effect.DOUBTFUL).where(np.isfinite(sat_lon_deg)[areas.beam]).take(areas.station_area)
    )


def has_hidden_site(db: Database) -> Bools:
    """By network: whether `station_doubts` has a doubt on one of its stations."""
    lon_deg = db.networks["longitude_deg"].to_numpy()[db.beams["network_index"].to_numpy()]
    in_doubt = station_doubts(db, find_service_areas(db, lon_deg), lon_deg).present
    network = db.groups["network_index"].to_numpy()[db.stations["group_index"].to_numpy()[in_doubt]]
    return np.bincount(network, minlength=len(db.networks)) > 0


def site_problems(db: Database, rules: Rulebook) -> list[Problem]:
    """Beams that cannot be built, sites that cannot see their satellite, and groups left with none."""
    shapes = beam_shapes(db, rules)
    areas = find_service_areas(db, shapes.sat_lon_deg)
    refused = sorted(shapes.refused)
    problems = [
        problem_at("beams", row, *shapes.refused[beam])
        for beam, row in zip(refused, db.beams.take(refused).to_dict("records"), strict=True)
        if not {"pattern", "*"} & set(row["fault_columns"].split(","))
    ]
    return problems + _hidden_points(db, shapes, areas) + _stranded(db, shapes, areas)


def _hidden_points(db: Database, shapes: Shapes, areas: ServiceAreas) -> list[Problem]:
    """One warning for each point and network, and a note for each outline that passes the horizon."""
    network_of_area = db.beams["network_index"].to_numpy()[areas.beam]
    placed = np.isfinite(shapes.sat_lon_deg)[areas.beam]
    hidden = ~areas.visible & (areas.point >= 0) & placed[areas.site_area]
    cases = np.unique(np.stack([network_of_area[areas.site_area[hidden]], areas.point[hidden]]), axis=1)
    names, longitudes_deg = db.networks["network"].to_numpy(), db.networks["longitude_deg"].to_numpy()
    problems = []
    for network, row in zip(cases[0], rows_at(db.points, cases[1]), strict=True):
        if not row["fault"]:
            reason = _cannot_see(row, names[network], longitudes_deg[network])
            problems.append(problem_at("points", row, "lon_deg", reason, "warning", names[network]))
    cut = {
        (network_of_area[area], areas.filed_area[area])
        for area, (region, whole) in areas.regions.items()
        if not whole and not region.is_empty
    }
    rows = rows_at(db.areas, [filed_area for _, filed_area in sorted(cut)])
    for (network, _), row in zip(sorted(cut), rows, strict=True):
        reason = f'part of "{row["area"]}" is beyond the horizon of {names[network]}, and is left out.'
        problems.append(problem_at("groups", row, "area", reason, "note", names[network]))
    return problems


def _stranded(db: Database, shapes: Shapes, areas: ServiceAreas) -> list[Problem]:
    """A warning for each station whose coordinates are hidden, and an error for each group with no site."""
    group = db.stations["group_index"].to_numpy()
    sat_lon_deg = shapes.sat_lon_deg[areas.beam][areas.station_area]
    filed_area = areas.filed_area[areas.station_area]
    area_is_sound = np.append((db.areas["fault"] == "").to_numpy(), True)[filed_area]
    sound = (db.stations["fault"] == "").to_numpy() & np.isfinite(sat_lon_deg) & area_is_sound
    lost = sound & ~areas.has_sites()[areas.station_area]
    if not lost.any():
        return []
    networks, problems = db.groups["network"].to_numpy(), []
    fixed = np.flatnonzero(lost & (filed_area < 0))
    for station, row in zip(fixed, db.stations.take(fixed).to_dict("records"), strict=True):
        reason = _cannot_see(row, networks[group[station]], sat_lon_deg[station])
        problems.append(problem_at("stations", row, "lon_deg", reason, "warning", networks[group[station]]))
    for row in db.groups.take(np.setdiff1d(group[lost], group[~lost])).to_dict("records"):
        reason = (
            f'no site of group "{row["group_id"]}" can see its satellite, so it is not examined; '
            "check the longitudes of the network and of its sites."
        )
        problems.append(problem_at("groups", row, "area", reason))
    return problems


def _cannot_see(row: Any, network: str, sat_lon_deg: float) -> str:
    return (
        f"the site at {row['lon_deg']:g}°, {row['lat_deg']:g}° cannot see {network} at {sat_lon_deg:g}°, "
        "being beyond its horizon, and is left out; check both longitudes and their signs."
    )
