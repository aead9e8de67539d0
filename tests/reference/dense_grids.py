"""A random region with two beams, searched and also tried on a dense grid."""

import numpy as np
import shapely

from examiner.network.coverage import lines_of
from examiner.network.worst_site.find_sites import find_sites, new_jobs
from examiner.network.worst_site.workspace import RECEIVING, SearchInputs
from examiner.radio import geometry
from examiner.radio.antennas.curves import Curves, Piece
from examiner.radio.antennas.satellite import FLAT, KINDS
from examiner.radio.beams import Ellipses, build_beams, co_polar_dbi
from examiner.radio.contours.highest import highest_rings
from examiner.radio.contours.rings import draw
from examiner.radio.regions import rings_of, visible_earth, visible_part
from tests.shapes import jagged_diagram, shaped_diagram, star, visible_place

TOLERANCE_DEG = 0.1
# Two dishes: one with a main lobe and the usual side lobes, and one whose gain steps up by 5 dB at 70°.
CURVES = Curves.joined(
    [
        Curves.of(pieces, np.array([36.0]))
        for pieces in (
            [Piece(2.6, a=36.0, c=-1.8), Piece(4.0, a=23.8), Piece(48.0, e=38.9, d=-25.0), Piece(a=-3.1)],
            [Piece(3.9, a=36.0, c=-1.45), Piece(70.0, a=-5.0, e=29.0, d=-25.0), Piece(a=0.0)],
        )
    ]
)


class Case:
    def __init__(self, seed, highest=False):
        random = np.random.default_rng(seed)
        own_deg = random.choice([179.0, -170.0, random.uniform(-180, 180)])
        apart_deg = random.choice([-1, 1]) * random.choice([0, 1, 3, 10, 62, 150]) * random.uniform(0.6, 1)
        self.sat_lon_deg = geometry.wrap_deg([own_deg, own_deg + apart_deg])
        centre = visible_place(random, own_deg)
        self.region = (
            visible_earth() if random.random() < 0.15 else visible_part(star(random, *centre), own_deg)[0]
        )
        aims = np.array([visible_place(random, lon_deg, centre) for lon_deg in self.sat_lon_deg])
        self.styles = random.choice(["flat", "ellipse", "contours"], 2, p=[0.1, 0.4, 0.5])
        major_deg = np.exp(random.uniform(np.log(0.6), np.log(9), 2))
        minor_deg = np.maximum(major_deg * random.uniform(0.3, 1, 2), 0.6)
        kind = np.where(self.styles == "ellipse", random.integers(1, len(KINDS), 2), FLAT)
        ellipses = Ellipses(kind, *aims.T, major_deg, minor_deg, random.uniform(0, 180, 2), np.full(2, 0.6))
        diagrams = [
            draw(lines_of(random.choice([shaped_diagram, jagged_diagram])(random, lon, *aim), lon))
            for lon, aim in zip(self.sat_lon_deg, aims, strict=True)
        ]
        drawn = np.where(self.styles == "contours", [0, 1], -1)
        peak_dbi = random.uniform(22, 48, 2)
        self.beams = build_beams(self.sat_lon_deg, peak_dbi, ellipses, diagrams, drawn)
        first, end = self.beams.records[["first_ring", "end_ring"]][1].tolist()
        self.is_raised = highest and self.beams.contours.rings["may_rise"][first:end].any()
        if self.is_raised:
            diagrams[1] = highest_rings(diagrams[1], self.beams.contours, first, end)
            self.beams = build_beams(self.sat_lon_deg, peak_dbi, ellipses, diagrams, drawn)
        self.edges = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings_of(self.region)])
        shapely.prepare(self.region)

    def search(self, kind=RECEIVING):
        """The places found, in degrees east of the own satellite and latitude."""
        jobs = new_jobs(1)
        jobs["kind"], jobs["far_beam"], jobs["end_edge"], jobs["end_curve"] = kind, 1, len(self.edges), 2
        jobs["own_tolerance_deg"] = jobs["far_tolerance_deg"] = TOLERANCE_DEG
        sites = find_sites(
            SearchInputs(self.beams, self.edges, CURVES.pieces, np.zeros((1, 2))), jobs, CURVES.first
        )
        return np.column_stack([geometry.wrap_deg(sites["lon_deg"] - self.sat_lon_deg[0]), sites["lat_deg"]])

    def levels(self, places):
        """Of places that see both satellites: the carrier, the interference into each dish, the place."""
        sites = geometry.site_km(places[:, 0] + self.sat_lon_deg[0], places[:, 1])
        satellites = geometry.satellite_km(self.sat_lon_deg)
        seen = geometry.is_visible(sites, satellites[0]) & geometry.is_visible(sites, satellites[1])
        sites = sites[seen]
        own_db, far_db = (
            co_polar_dbi(self.beams, beam, sites)
            - 20 * np.log10(geometry.distance_km(sites, satellites[beam]))
            for beam in (0, 1)
        )
        own_deg, far_deg = self.sat_lon_deg
        moved = geometry.closest_longitudes_deg(own_deg, TOLERANCE_DEG, far_deg, TOLERANCE_DEG)
        angle_deg = geometry.topocentric_angle_deg(sites, *moved)
        return own_db, far_db + CURVES.gain_dbi(np.array([[0], [1]]), angle_deg), places[seen]

    def grid(self, low, high, steps):
        """A square grid over a box, and the border within it at a quarter of that spacing."""
        places = np.stack(np.meshgrid(*np.linspace(low, high, steps).T), axis=-1).reshape(-1, 2)
        border = shapely.clip_by_rect(self.region.boundary, *low, *high)
        along = shapely.get_coordinates(shapely.segmentize(border, (high - low).max() / steps / 4))
        return np.vstack([places[shapely.contains_xy(self.region, *places.T)], along])

    def shortfall_db(self, steps, zooms):
        """The most that the search overstates a margin, for any dish and threshold; NaN with no path.

        The grid closes in `zooms` times on the place that shows the greatest shortfall.
        """
        found_own_db, found_db, _ = self.levels(self.search())
        low, high = np.reshape(self.region.bounds, (2, 2)) + np.array([[-1e-6], [1e-6]])
        most_db = np.nan
        for turn in range(zooms + 1):
            count = 41 if turn else steps
            own_db, level_db, places = self.levels(self.grid(low, high, count))
            if not len(places):
                break
            # At its worst threshold, a place beats the found ones by the least of these.
            beats_db = np.full(level_db.shape, np.inf)
            for each_own_db, each_db in zip(found_own_db, found_db.T[..., None], strict=True):
                beats_db = np.minimum(beats_db, level_db - each_db + np.maximum(each_own_db - own_db, 0))
            self.worst = places[beats_db.max(axis=0).argmax()]
            most_db, reach = np.fmax(most_db, beats_db.max()), 3 * (high - low) / count
            low, high = self.worst - reach, self.worst + reach
        return most_db
