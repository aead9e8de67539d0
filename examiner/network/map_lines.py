"""Beams and service areas as lines for a map.

A line is rows of longitude and latitude. Its longitudes stay within 90° of the satellite's, and so run on
past ±180° rather than jump.
"""

from collections.abc import Sequence

import numpy as np

from examiner.network.coverage import Coverage
from examiner.radio.antennas.satellite import FLAT
from examiner.radio.arrays import Floats
from examiner.radio.footprints import footprint
from examiner.radio.geometry import wrap_deg
from examiner.radio.regions import rings_of
from examiner.register.database import Database


def beam_lines(
    db: Database, coverage: Coverage, beam: int, levels_db: Sequence[float] = (-3.0, -10.0)
) -> list[tuple[float, Floats]]:
    """Each line with its level: the filed contours, or an ellipse's at `levels_db`. A flat beam has none."""
    record = coverage.beams.records[beam]
    sat_lon_deg = record["sat_lon_deg"]
    if record["end_ring"]:
        return [
            (c.level_db, np.column_stack([wrap_deg(c.lon_deg - sat_lon_deg) + sat_lon_deg, c.lat_deg]))
            for c in db.diagrams[db.beams["contours"].iloc[beam]].contours
        ]
    if record["kind"] == FLAT:
        return []
    return [
        (level_db, ring + np.array([sat_lon_deg, 0.0]))
        for level_db in levels_db
        for ring in rings_of(footprint(coverage.beams, beam, level_db))
    ]


def area_lines(coverage: Coverage, area: int) -> list[Floats]:
    """The closed borders of a continuous area's region; none for separate sites."""
    edges = coverage.edges[slice(*coverage.area_edges[area])]
    breaks = np.flatnonzero((edges[1:, :2] != edges[:-1, 2:]).any(axis=1)) + 1
    shift = np.array([coverage.beams.records["sat_lon_deg"][coverage.area_beam[area]], 0.0])
    return [np.vstack([ring[:, :2], ring[-1, 2:]]) + shift for ring in np.split(edges, breaks) if len(ring)]
