"""The beams of a database, and the sites of its stations with their own beam's gain.

Each entry depends on its own network alone, so a subset of the database gives the same numbers.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from examiner.compute.shapes import Shapes, beam_shapes, joined
from examiner.compute.sites import Views, find_views
from examiner.database import Database, Diagram, place
from examiner.radio.arrays import Bools, Floats, Ints, Records, offsets
from examiner.radio.beams import BeamSet, Ellipses, build_beams, co_polar_dbi, is_beyond_contours
from examiner.radio.contours.rings import Drawing, Line, draw
from examiner.radio.geometry import distance_km, satellite_km, site_km
from examiner.rules.book import Rulebook
from examiner.rules.sites import SiteRules

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

_MEASURES = ("x_km", "y_km", "z_km", "lon_deg", "lat_deg", "own_gain_dbi", "own_distance_km")
SITE = np.dtype([*((name, np.float64) for name in _MEASURES), ("point", np.int64)], align=True)
_ON_CONTOUR_DEG = 0.05  # on the ground: filed coordinates are rounded


@dataclass(frozen=True)
class Coverage:
    """A view is a beam with a set of sites, at least one of which sees the satellite. Texts are "" for none.

    The `sites` of a continuous view are its separate points, if any, then a sample of its region that
    includes the place where its own signal is weakest.
    """

    beams: BeamSet  # one for each row of `db.beams`; flat where there is a fault
    beam_fault: list[str]
    beam_assumption: list[str]
    beam_shapeless: Bools  # peak gain everywhere, by assumption
    station_view: Ints  # -1 for a station with no visible site
    view_beam: Ints
    view_assumption: list[str]  # about the sites; it does not repeat the beam's
    view_flattered: (
        Bools  # the gain toward its own sites may be overstated: shapeless, or beyond the contours
    )
    view_first_site: Ints
    sites: Records
    view_continuous: Bools
    view_edges: Ints  # for each view, where its rows of `edges` start and end
    edges: Floats  # of the regions, as in `radio.regions`: a row has the two coordinates of each end


def build_coverage(db: Database, rules: Rulebook) -> Coverage:
    shapes = beam_shapes(db, rules)
    beams, beam_assumption = beam_set(db, shapes)
    views = find_views(db, shapes.sat_lon_deg)
    regions, assumption = view_regions(beams, shapes, views, rules)
    edges, view_edges = np.zeros((0, 4)), np.zeros((len(views.beam), 2), dtype=np.int64)
    columns: list[Records] = [
        each[views.visible] for each in (views.site_view, views.lon_deg, views.lat_deg, views.point)
    ]
    if regions:
        from examiner.compute.samples import sampled

        edges, view_edges, samples = sampled(beams, views.beam, regions)
        order = np.argsort(np.concatenate([columns[0], samples[0]]), kind="stable")
        columns = [np.concatenate(pair)[order] for pair in zip(columns, samples, strict=True)]
    site_view = columns[0]
    sites = _sites(beams, views.beam[site_view], *columns[1:])
    beyond = np.zeros(len(views.beam), dtype=bool)
    for owner, lon_deg, lat_deg in (columns[:3], _corners(beams, views.beam, view_edges, edges)):
        beyond[owner[_beyond_contours(beams, views.beam[owner], lon_deg, lat_deg)]] = True
    for view in np.flatnonzero(beyond):
        assumption[view] = joined(assumption[view], "sites beyond the contours have the last contour's gain")
    kept = np.unique(site_view)
    renumbered = np.full(len(views.beam), -1)
    renumbered[kept] = np.arange(len(kept))
    return Coverage(
        beams=beams,
        beam_fault=_beam_faults(db, shapes),
        beam_assumption=beam_assumption,
        beam_shapeless=shapes.shapeless,
        station_view=renumbered[views.station_view],
        view_beam=views.beam[kept],
        view_assumption=[assumption[view] for view in kept],
        view_flattered=(beyond | shapes.shapeless[views.beam])[kept],
        view_first_site=offsets(renumbered[site_view], len(kept)),
        sites=sites,
        view_continuous=view_edges[kept, 1] > 0,
        view_edges=view_edges[kept],
        edges=edges,
    )


def with_weak_sites(coverage: Coverage, excess_db: Floats, beam_rows: Ints, *, simplified: bool) -> Coverage:
    """Adds to each sample the weakest sites under other options.

    They are the simplified geometry, and an excess loss at two rows of its table for each beam, or -1.
    """
    from examiner.compute.areas.weakest import weakest_sites

    views = np.flatnonzero(coverage.view_continuous)
    beam, first = coverage.view_beam[views], coverage.view_first_site
    excess = excess_db, beam_rows[beam]
    owner, weak = weakest_sites(
        coverage.beams, coverage.edges, beam, coverage.view_edges[views], excess, simplified=simplified
    )
    added = _sites(coverage.beams, beam[owner], weak["lon_deg"], weak["lat_deg"], np.full(len(weak), -1))
    return replace(
        coverage,
        sites=np.insert(coverage.sites, first[views[owner] + 1], added),
        view_first_site=first + offsets(views[owner], len(first) - 1),
    )


def beam_set(db: Database, shapes: Shapes) -> tuple[BeamSet, list[str]]:
    """Also each beam's assumptions."""
    columns = {name: db.beams[name].to_numpy() for name in Ellipses._fields[1:-1]}
    columns["minor_deg"] = np.where(
        np.isnan(columns["minor_deg"]), columns["major_deg"], columns["minor_deg"]
    )
    columns["orientation_deg"] = np.nan_to_num(columns["orientation_deg"])
    ellipses = Ellipses(kind=shapes.kind, beamlet_deg=shapes.patterns.beamlet_deg, **columns)
    keys, assumption = db.beams["contours"].to_numpy(), list(shapes.assumption)
    drawings: list[Drawing] = []
    numbers: dict[tuple[int, float], int] = {}
    chosen = np.full((2, len(keys)), -1)
    for beam in np.flatnonzero(shapes.drawn):
        diagram, sat_lon_deg = db.diagrams[keys[beam]], shapes.sat_lon_deg[beam]
        for row, each in enumerate((diagram, diagram.cross_polar)):
            if each is not None and each.contours:
                chosen[row, beam] = numbers.setdefault((id(each), sat_lon_deg), len(numbers))
                if len(numbers) > len(drawings):
                    drawings.append(draw(lines_of(each, sat_lon_deg), has_peak=row == 0))
        if drawings[chosen[0, beam]].peak_assumed:
            assumption[beam] = joined(assumption[beam], "no boresight: the peak is amid the highest contour")
    rings = [drawing.rings for drawing in drawings]
    peak_dbi = np.nan_to_num(db.beams["gain_dbi"].to_numpy())
    return build_beams(shapes.sat_lon_deg, peak_dbi, ellipses, rings, *chosen), assumption


def lines_of(diagram: Diagram, sat_lon_deg: float) -> list[Line]:
    lines = [Line(c.level_db, c.lon_deg - sat_lon_deg, c.lat_deg, c.closed) for c in diagram.contours]
    return lines + [
        Line(level_db, np.array([lon_deg - sat_lon_deg]), np.array([lat_deg]), closed=False)
        for lon_deg, lat_deg, level_db in diagram.boresights
    ]


def view_regions(
    beams: BeamSet, shapes: Shapes, views: Views, rules: Rulebook
) -> tuple[dict[int, "BaseGeometry"], list[str]]:
    """The region of each continuous view, as in `radio.regions`; and each view's assumption."""
    regions = {view: region for view, (region, _) in views.regions.items() if not region.is_empty}
    assumption = [""] * len(views.beam)
    level_db, has_footprint = rules.section(SiteRules).footprint.level_db, shapes.has_footprint
    for view in np.flatnonzero(views.whole_beam & np.isfinite(shapes.sat_lon_deg)[views.beam]).tolist():
        from examiner.radio.footprints import footprint
        from examiner.radio.regions import visible_earth

        beam = views.beam[view]
        regions[view] = footprint(beams, beam, level_db) if has_footprint[beam] else visible_earth()
        assumption[view] = f"no service area: the beam's {level_db:g} dB footprint"
        if regions[view].is_empty or not has_footprint[beam]:
            regions[view], assumption[view] = visible_earth(), "no service area: the visible Earth"
    return regions, assumption


def _sites(beams: BeamSet, beam: Ints, lon_deg: Floats, lat_deg: Floats, point: Ints) -> Records:
    position = site_km(lon_deg, lat_deg)
    sites = np.zeros(len(beam), SITE)
    sites["x_km"], sites["y_km"], sites["z_km"] = position.T
    sites["lon_deg"], sites["lat_deg"], sites["point"] = lon_deg, lat_deg, point
    sites["own_gain_dbi"] = co_polar_dbi(beams, beam, position)
    sites["own_distance_km"] = distance_km(position, satellite_km(beams.records["sat_lon_deg"])[beam])
    return sites


def _beyond_contours(beams: BeamSet, beam: Ints, lon_deg: Floats, lat_deg: Floats) -> Ints:
    """The places that are clear of the last contour, with a gain above the floor."""
    rows = np.flatnonzero(beams.records["end_ring"][beam])
    for east_deg, north_deg in _ON_CONTOUR_DEG * np.array([(0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]):
        position = site_km(lon_deg[rows] + east_deg, lat_deg[rows] + north_deg)
        rows = rows[is_beyond_contours(beams, beam[rows], position)]
    gain_dbi = co_polar_dbi(beams, beam[rows], site_km(lon_deg[rows], lat_deg[rows]))
    return np.asarray(rows[gain_dbi > beams.records["floor_dbi"][beam[rows]]])


def _corners(beams: BeamSet, view_beam: Ints, view_edges: Ints, edges: Floats) -> tuple[Ints, Floats, Floats]:
    """The view, longitude and latitude of each corner of the regions whose beams have contours."""
    counts = np.where(beams.records["end_ring"][view_beam] > 0, view_edges[:, 1] - view_edges[:, 0], 0)
    view = np.repeat(np.arange(len(counts)), counts)
    edge = np.arange(len(view)) + (view_edges[:, 1] - np.cumsum(counts))[view]
    return view, edges[edge, 0] + beams.records["sat_lon_deg"][view_beam[view]], edges[edge, 1]


def _beam_faults(db: Database, shapes: Shapes) -> list[str]:
    faults = [""] * len(db.beams)
    unusable = np.flatnonzero(~shapes.usable).tolist()
    for beam, row in zip(unusable, db.beams.take(unusable).to_dict("records"), strict=True):
        column, reason = shapes.refused.get(beam, ("pattern", shapes.patterns.fault[beam]))
        found_here = f"{place(row)}, {column}: {reason}" if reason else "the network has no longitude."
        faults[beam] = row["fault"] or found_here
    return faults
