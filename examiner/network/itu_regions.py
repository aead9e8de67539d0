"""The ITU Regions that each group serves. They depend on its own network's filing alone."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from examiner.atlas.borders import regions_at
from examiner.radio.arrays import Ints
from examiner.register.database import Database
from examiner.rules.bands import REGIONS
from examiner.rules.book import Rulebook
from examiner.rules.geography import Geography

if TYPE_CHECKING:
    from examiner.network.coverage import Coverage

EVERY_REGION = 0b111


def regions_in(bits: int) -> tuple[int, ...]:
    return tuple(region for region in REGIONS if bits >> (region - 1) & 1)


def group_regions(db: Database, coverage: "Coverage", rules: Rulebook) -> Ints:
    """A bit for each Region with a site that sees the group's satellite; all three if it has no such site."""
    geography, sites = rules.section(Geography), coverage.sites
    area = np.repeat(np.arange(len(coverage.area_beam)), np.diff(coverage.area_first_site))
    separate = ~coverage.area_continuous[area] | (sites["point"] >= 0)
    site, places = pd.factorize(sites["lon_deg"][separate] + 1j * sites["lat_deg"][separate])
    by_area = np.zeros(len(coverage.area_beam) + 1, np.int64)  # the last serves a station with no site
    np.bitwise_or.at(by_area, area[separate], regions_at(geography, places.real, places.imag)[site])
    if coverage.regions:
        for continuous, bits in _of_continuous_areas(coverage, geography).items():
            by_area[continuous] |= bits
    by_group = np.zeros(len(db.groups), np.int64)
    np.bitwise_or.at(by_group, db.stations["group_index"].to_numpy(), by_area[coverage.station_area])
    return np.where(by_group == 0, EVERY_REGION, by_group)


def _of_continuous_areas(coverage: "Coverage", geography: Geography) -> dict[int, int]:
    from examiner.atlas.shapes import wrapped
    from examiner.atlas.symbols import Atlas
    from examiner.radio.regions import moved

    atlas, sat_lon_deg = Atlas(geography), coverage.beams.records["sat_lon_deg"][coverage.area_beam]
    cases = {area: (id(shape), sat_lon_deg[area]) for area, shape in coverage.regions.items()}
    shapes = {cases[area]: shape for area, shape in coverage.regions.items()}  # areas may share one
    bits = {case: atlas.regions_of(wrapped(moved(shape, case[1]))) for case, shape in shapes.items()}
    return {area: bits[case] for area, case in cases.items()}
