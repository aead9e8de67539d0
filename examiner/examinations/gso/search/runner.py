"""The entry to the compiled search."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from examiner.examinations.gso.search.continuous_areas import Regions, find_paths
from examiner.examinations.gso.search.link_model import Links
from examiner.examinations.gso.search.records import ANY_DATE, HUGE_DB, ROW, TRIGGER, Model
from examiner.examinations.gso.search.site_paths import Geometry, new_path_work
from examiner.examinations.gso.search.work import new_work
from examiner.examinations.gso.search.worst_cases import search
from examiner.radio.arrays import Bools, Ints, Records

_FIRST_SITE_CAPACITY = 1 << 14


class Choice(NamedTuple):
    """Which interfering groups enter the rows. The triggers take them all."""

    dates: int  # ANY_DATE, NO_LATER or NO_EARLIER
    excused: Bools


@dataclass(frozen=True)
class Search:
    """One reading of the filings, as arrays."""

    model: Model
    geometry: Geometry
    regions: Regions | None
    links: Links

    def run(self, wanted: int, others: Ints, agreements: Records, choice: Choice) -> tuple[Records, Records]:
        """The rows, in order of interferer and group; and the triggers, by interferer and zone."""
        model, geometry, network = self.model, self.geometry, self.model.networks[wanted]
        rows = np.zeros(int(network["end_group"] - network["first_group"]) * len(others), ROW)
        found, site_capacity = find_paths(self.regions, model, wanted, others), _FIRST_SITE_CAPACITY
        links = self.links.of(wanted)
        zones = len(model.zones) * (2 if len(links.links) and choice.dates == ANY_DATE else 1)
        while True:
            triggers = np.zeros((len(others), zones), TRIGGER)
            triggers["noise_rise_db"] = triggers["pfd_dbw_m2_hz"] = -HUGE_DB / 4
            work = new_work(model, geometry, wanted, others, site_capacity, choice.excused)
            work.state["dates"] = choice.dates
            path_work = new_path_work(geometry, site_capacity, found)
            count = search(
                model, geometry, work, path_work, wanted, others, agreements, links, rows, triggers
            )
            if count >= 0:
                return rows[:count], triggers
            site_capacity *= 4
