"""All that is known of a database's elliptical systems and their victims before any level is worked out."""

from collections.abc import Iterator

import numpy as np

from examiner.examinations.heo.cases import cases_of, cells_of
from examiner.examinations.heo.links import links_of
from examiner.examinations.heo.victims import Victims
from examiner.examinations.systems import orbits_for
from examiner.network.antennas import pattern_rules
from examiner.radio.arrays import Bools
from examiner.register.database import Database
from examiner.rules.base import Rule
from examiner.rules.book import Rulebook
from examiner.rules.heo import HeoRules


class Inputs:
    def __init__(self, db: Database, rulebook: Rulebook) -> None:
        self.db, self.rulebook, self.rules = db, rulebook, rulebook.section(HeoRules)
        self.links = links_of(db, orbits_for(db, db.heo_links["system"]).to_dict("records"), rulebook)
        self.systems = sorted({link.system for link in self.links})
        self.cells = cells_of(self.links, self.rules)
        self.cases = cases_of(db, self.cells)
        tracked = [any(self.links[link].follows_track for link in cell.links) for cell in self.cells]
        self.victims = Victims(db, rulebook, self.cells, self.cases, np.array(tracked, dtype=bool))

    def cells_with(self, link: int) -> Bools:
        return np.array([link in cell.links for cell in self.cells], dtype=bool)

    def systems_met(self) -> Iterator[list[str]]:
        """For each network, the systems that it shares spectrum with."""
        occupied = np.zeros((len(self.db.networks), len(self.cells)), dtype=bool)
        occupied[self.cases.network, self.cases.cell] = True
        for cells in occupied:
            links = {link for cell in np.flatnonzero(cells) for link in self.cells[cell].links}
            yield sorted({self.links[link].system for link in links})

    def rules_used(self, name: str) -> list[Rule]:
        """By the findings that a network receives or a system causes."""
        own = [any(self.links[link].system == name for link in cell.links) for cell in self.cells]
        network = (self.db.networks["network"] == name).to_numpy()
        chosen = network[self.cases.network] | np.array(own, dtype=bool)[self.cases.cell]
        cells = [self.cells[number] for number in np.unique(self.cases.cell[chosen])]
        if not cells:
            return []
        rules, links = self.rules, [self.links[link] for cell in cells for link in cell.links]
        used: list[Rule] = [rules.heo_scope]
        used += [rules.heo_epfd if cell.is_epfd else rules.heo_delta_t for cell in cells]
        used += [rules.heo_limit[cell.limit] for cell in cells if cell.limit >= 0]
        used += [rules.heo_orbit, rules.heo_simulation] if any(link.track for link in links) else []
        stations = self.cases.station[chosen & self.cases.is_down & (self.cases.station >= 0)]
        patterns = [*self.db.stations["pattern"].take(stations).unique()]
        patterns += [link.row["station_pattern"] for link in links if link.antenna]
        used += pattern_rules(self.rulebook, patterns)
        return list({id(rule): rule for rule in used}.values())
