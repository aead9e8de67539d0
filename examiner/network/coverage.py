"""The beams of a database, and the sites of its stations with their own beam's gain.

Each entry depends on its own network alone, so a subset of the database gives the same numbers.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from examiner.findings.faults import cited_each
from examiner.findings.notes import Effect, Notes, joined
from examiner.network.beam_shapes import Shapes, beam_shapes
from examiner.network.sites import ServiceAreas, find_service_areas, station_doubts
from examiner.radio.arrays import Bools, Floats, Ints, Records, offsets
from examiner.radio.beams import ON_CONTOUR_DEG, BeamSet, Ellipses, build_beams, co_polar_dbi, unpinned_faces
from examiner.radio.contours.rings import Line, Ring, draw
from examiner.radio.geometry import distance_km, satellite_km, site_km
from examiner.radio.view import to_ground
from examiner.register.database import Database, Diagram, problem_at, rows_at
from examiner.rules.book import Rulebook
from examiner.rules.sites import SiteRules

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_MEASURES = ("x_km", "y_km", "z_km", "lon_deg", "lat_deg", "own_gain_dbi", "own_distance_km")
SITE = np.dtype([*((name, np.float64) for name in _MEASURES), ("point", np.int64)], align=True)
_BORDER_STEP_DEG = 0.25
# Steps in the view from a point of a contour, to places that are clear of it on either side.
_BEARINGS = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_AROUND_DEG = ON_CONTOUR_DEG * np.kron([[2], [6]], np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)]))


@dataclass(frozen=True)
class Coverage:
    """A service area is a beam with a set of sites; here only those with a site that sees the satellite.

    The `sites` of a continuous area are its separate points, if any, then a sample of its region that
    includes the place where its own signal is weakest.
    """

    beams: BeamSet  # one for each row of `db.beams`, flat where there is a fault; then those of `highest`
    highest: Ints  # for each beam, the record of `beams` with the highest gain that its filing allows
    beam_faults: Notes
    beam_assumptions: Notes  # with their effects on the beam as the wanted one
    station_area: Ints  # its service area, by which the `area_` fields are indexed; -1 for no visible site
    station_doubts: Notes  # a site that cannot see its own satellite
    area_beam: Ints
    area_assumptions: Notes  # which sites are tried
    area_gain_assumptions: Notes  # about the own beam's gain at those sites, beyond `beam_assumptions`
    area_first_site: Ints
    sites: Records
    area_continuous: Bools
    area_edges: Ints  # where its rows of `edges` start and end
    edges: Floats  # of the regions, as in `radio.regions`: a row has the two coordinates of each end
    regions: dict[int, "BaseGeometry"]  # of the continuous areas


def build_coverage(db: Database, rules: Rulebook) -> Coverage:
    shapes = beam_shapes(db, rules)
    beams, highest = beam_set(db, shapes)
    areas = find_service_areas(db, shapes.sat_lon_deg)
    regions, assumptions = area_regions(beams, shapes, areas, rules)
    edges, area_edges = np.zeros((0, 4)), np.zeros((len(areas.beam), 2), dtype=np.int64)
    columns: list[Records] = [
        each[areas.visible] for each in (areas.site_area, areas.lon_deg, areas.lat_deg, areas.point)
    ]
    if regions:
        from examiner.network.area_samples import sampled

        edges, area_edges, samples = sampled(beams, areas.beam, regions)
        order = np.argsort(np.concatenate([columns[0], samples[0]]), kind="stable")
        columns = [np.concatenate(pair)[order] for pair in zip(columns, samples, strict=True)]
    site_area = columns[0]
    sites = _sites(beams, areas.beam[site_area], *columns[1:])
    tried = zip(columns[:3], *_places_in_each_face(beams, areas.beam, regions), strict=True)
    owner, lon_deg, lat_deg = map(np.concatenate, tried)
    falls, _, near_assumed_peak = _unpinned(beams, areas.beam[owner], lon_deg, lat_deg)
    kept = np.unique(site_area)
    renumbered = np.full(len(areas.beam), -1)
    renumbered[kept] = np.arange(len(kept))
    beyond = Notes.on(np.isin(kept, owner[falls]), "sites beyond the contours have the last contour's gain")
    amid = Notes.on(
        np.isin(kept, owner[near_assumed_peak]), "no boresight: the peak is amid the highest contour"
    )
    return Coverage(
        beams=beams,
        highest=highest,
        beam_faults=_beam_faults(db, shapes),
        beam_assumptions=shapes.assumptions,
        station_area=renumbered[areas.station_area],
        station_doubts=station_doubts(db, areas, shapes.sat_lon_deg),
        area_beam=areas.beam[kept],
        area_assumptions=assumptions.take(kept),
        area_gain_assumptions=joined(beyond, amid).with_effect(Effect.OPTIMISTIC),
        area_first_site=offsets(renumbered[site_area], len(kept)),
        sites=sites,
        area_continuous=area_edges[kept, 1] > 0,
        area_edges=area_edges[kept],
        edges=edges,
        regions={int(renumbered[area]): region for area, region in regions.items() if renumbered[area] >= 0},
    )


def with_weak_sites(coverage: Coverage, excess_db: Floats, beam_rows: Ints, *, simplified: bool) -> Coverage:
    """Adds to each sample the weakest sites under other options.

    They are the simplified geometry, and an excess loss at two rows of its table for each beam, or -1.
    """
    from examiner.network.worst_site.weakest import weakest_sites

    areas = np.flatnonzero(coverage.area_continuous)
    beam, first = coverage.area_beam[areas], coverage.area_first_site
    excess = excess_db, beam_rows[beam]
    owner, weak = weakest_sites(
        coverage.beams, coverage.edges, beam, coverage.area_edges[areas], excess, simplified=simplified
    )
    added = _sites(coverage.beams, beam[owner], weak["lon_deg"], weak["lat_deg"], np.full(len(weak), -1))
    return replace(
        coverage,
        sites=np.insert(coverage.sites, first[areas[owner] + 1], added),
        area_first_site=first + offsets(areas[owner], len(first) - 1),
    )


def interfering_gain_notes(beams: BeamSet, beam: Ints, lon_deg: Floats, lat_deg: Floats) -> Notes:
    """What the contours leave open about an interfering beam's gain toward each place. Beam -1 is none.

    Where the gain may be higher the note is neutral: a pass has to hold with `Coverage.highest` as well.
    """
    if not len(beams.contours.rings):
        return Notes.none(np.broadcast(beam, lon_deg, lat_deg).shape)
    falls, rises, _ = _unpinned(beams, *np.broadcast_arrays(beam, lon_deg, lat_deg))
    held = "beyond the contours the gain is held at the last contour's"
    unpinned = "within a contour that has no boresight the gain may reach the next level"
    return joined(Notes.on(falls & ~rises, held, Effect.CAUTIOUS), Notes.on(rises, unpinned))


def beam_set(db: Database, shapes: Shapes) -> tuple[BeamSet, Ints]:
    """`Coverage.beams` and `Coverage.highest`."""
    columns = {name: db.beams[name].to_numpy() for name in Ellipses._fields[1:-1]}
    major_deg, minor_deg = columns["major_deg"], columns["minor_deg"]
    columns["minor_deg"] = np.where(np.isnan(minor_deg), major_deg, minor_deg)
    columns["orientation_deg"] = np.nan_to_num(columns["orientation_deg"])
    ellipses = Ellipses(kind=shapes.kind, beamlet_deg=shapes.beamlet_deg, **columns)
    keys, peak_dbi = db.beams["contours"].to_numpy(), np.nan_to_num(db.beams["gain_dbi"].to_numpy())
    diagrams: list[list[Ring]] = []
    numbers: dict[tuple[int, float], int] = {}
    co_polar, cross_polar = chosen = np.full((2, len(keys)), -1)
    for beam in np.flatnonzero(shapes.drawn):
        diagram, sat_lon_deg = db.diagrams[keys[beam]], shapes.sat_lon_deg[beam]
        for row, each in enumerate((diagram, diagram.cross_polar)):
            if each is not None and each.contours:
                chosen[row, beam] = numbers.setdefault((id(each), sat_lon_deg), len(numbers))
                if len(numbers) > len(diagrams):
                    diagrams.append(draw(lines_of(each, sat_lon_deg), has_peak=row == 0))
    beams = build_beams(shapes.sat_lon_deg, peak_dbi, ellipses, diagrams, co_polar, cross_polar)
    first, end, highest = beams.records["first_ring"], beams.records["end_ring"], np.arange(len(keys))
    rising_before = np.append(0, np.cumsum(beams.contours.rings["may_rise"]))
    rising = np.flatnonzero(rising_before[end] > rising_before[first])
    if not len(rising):
        return beams, highest
    from examiner.radio.contours.highest import highest_rings

    _, examples, raised = np.unique(co_polar[rising], return_index=True, return_inverse=True)
    rows, co_polar = np.append(highest, rising), np.append(co_polar, len(diagrams) + raised)
    for beam in rising[examples]:
        diagrams.append(highest_rings(diagrams[co_polar[beam]], beams.contours, first[beam], end[beam]))
    highest[rising] = np.arange(len(keys), len(rows))
    filed = shapes.sat_lon_deg[rows], peak_dbi[rows], Ellipses._make(column[rows] for column in ellipses)
    return build_beams(*filed, diagrams, co_polar, cross_polar[rows]), highest


def lines_of(diagram: Diagram, sat_lon_deg: float) -> list[Line]:
    lines = [Line(c.level_db, c.lon_deg - sat_lon_deg, c.lat_deg, c.closed) for c in diagram.contours]
    return lines + [
        Line(level_db, np.array([lon_deg - sat_lon_deg]), np.array([lat_deg]), closed=False)
        for lon_deg, lat_deg, level_db in diagram.boresights
    ]


def area_regions(
    beams: BeamSet, shapes: Shapes, areas: ServiceAreas, rules: Rulebook
) -> tuple[dict[int, "BaseGeometry"], Notes]:
    """The region of each continuous service area, as in `radio.regions`; and the assumption behind each."""
    regions = {area: region for area, (region, _) in areas.regions.items() if not region.is_empty}
    by_footprint, everywhere = np.zeros((2, len(areas.beam)), bool)
    level_db, has_footprint = rules.section(SiteRules).footprint.level_db, shapes.has_footprint
    for area in np.flatnonzero(areas.whole_beam & np.isfinite(shapes.sat_lon_deg)[areas.beam]).tolist():
        from examiner.radio.footprints import footprint
        from examiner.radio.regions import visible_earth

        beam = areas.beam[area]
        regions[area] = footprint(beams, beam, level_db) if has_footprint[beam] else visible_earth()
        by_footprint[area] = True
        if regions[area].is_empty or not has_footprint[beam]:
            regions[area], everywhere[area] = visible_earth(), True
    return regions, joined(
        Notes.on(by_footprint & ~everywhere, f"no service area: the beam's {level_db:g} dB footprint"),
        Notes.on(everywhere, "no service area: the visible Earth", Effect.CAUTIOUS),
    )


def _sites(beams: BeamSet, beam: Ints, lon_deg: Floats, lat_deg: Floats, point: Ints) -> Records:
    position = site_km(lon_deg, lat_deg)
    sites = np.zeros(len(beam), SITE)
    sites["x_km"], sites["y_km"], sites["z_km"] = position.T
    sites["lon_deg"], sites["lat_deg"], sites["point"] = lon_deg, lat_deg, point
    sites["own_gain_dbi"] = co_polar_dbi(beams, beam, position)
    sites["own_distance_km"] = distance_km(position, satellite_km(beams.records["sat_lon_deg"])[beam])
    return sites


def _unpinned(beams: BeamSet, beam: Ints, lon_deg: Floats, lat_deg: Floats) -> Bools:
    """For each place: whether the gain may be lower, may be higher, and rests on an assumed peak."""
    found = np.zeros((3, *beam.shape), bool)
    drawn = (beam >= 0) & (beams.records["end_ring"][beam] > 0) & np.isfinite(lon_deg + lat_deg)
    if drawn.any():
        beam, position = beam[drawn], site_km(lon_deg[drawn], lat_deg[drawn])
        face, rings = unpinned_faces(beams, beam, position), beams.contours.rings
        above_floor = co_polar_dbi(beams, beam, position) > beams.records["floor_dbi"][beam]
        marks = rings["may_fall"][face] & above_floor, rings["may_rise"][face], rings["peak_assumed"][face]
        found[:, drawn] = np.array(marks) & (face >= 0)
    return found


def _places_in_each_face(
    beams: BeamSet, area_beam: Ints, regions: dict[int, "BaseGeometry"]
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """The area, longitude and latitude of places in every face of its beam's contours that a region enters.

    Either the region's border crosses the face, or the region has all of a contour that bounds the face.
    """
    rings, chunks, points, _ = beams.contours
    for area, region in regions.items():
        record = beams.records[area_beam[area]]
        if record["end_ring"]:
            import shapely

            first_chunks = rings["first_chunk"][record["first_ring"] : record["end_ring"] - 1]
            starts = points[chunks["first"][first_chunks]]
            beside = np.column_stack(to_ground((starts[:, None] + _AROUND_DEG).reshape(-1, 2)))
            border = shapely.get_coordinates(shapely.segmentize(region, _BORDER_STEP_DEG))
            east_deg, lat_deg = np.vstack([border, beside[shapely.contains_xy(region, *beside.T)]]).T
            yield np.full(len(lat_deg), area), east_deg + record["sat_lon_deg"], lat_deg


def _beam_faults(db: Database, shapes: Shapes) -> Notes:
    faults, unusable = [""] * len(db.beams), np.flatnonzero(~shapes.usable).tolist()
    for beam, row in zip(unusable, rows_at(db.beams, unusable), strict=True):
        refused = beam in shapes.refused and problem_at("beams", row, *shapes.refused[beam]).message
        faults[beam] = row["fault"] or refused or "the network has no longitude."
    return cited_each(faults)
