"""All that is known of a database's elliptical systems and their victims before any level is worked out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from examiner.examinations.context import Context
from examiner.examinations.heo.cases import Cases, Cell, cases_of, cells_of
from examiner.examinations.heo.links import Link, links_of
from examiner.examinations.heo.victims import Victims, victims_of
from examiner.examinations.systems import problem_at
from examiner.findings.conclusions import Conclusion
from examiner.findings.judge import FAVOURABLE, NOT_EXAMINED
from examiner.network.antennas import pattern_rules, station_problems
from examiner.network.sites import site_problems
from examiner.radio.arrays import Bools
from examiner.register.database import Database, Problem
from examiner.rules.base import Rule
from examiner.rules.book import Rulebook
from examiner.rules.heo import HeoRules


@dataclass(frozen=True)
class Scene:
    db: Database
    rulebook: Rulebook
    links: list[Link]
    cells: list[Cell]
    cases: Cases
    victims: Victims
    problems: list[Problem]

    @property
    def rules(self) -> HeoRules:
        return self.rulebook.section(HeoRules)

    @property
    def systems(self) -> list[str]:
        return sorted({link.system for link in self.links})

    def cells_with(self, link: int) -> Bools:
        return np.array([link in cell.links for cell in self.cells], dtype=bool)

    def systems_met(self) -> Iterator[list[str]]:
        """For each network, the systems that it shares spectrum with."""
        occupied = np.zeros((len(self.db.networks), len(self.cells)), dtype=bool)
        occupied[self.cases.network, self.cases.cell] = True
        for cells in occupied:
            yield sorted(
                {self.links[link].system for cell in np.flatnonzero(cells) for link in self.cells[cell].links}
            )

    def rules_used(self, name: str) -> list[Rule]:
        """By the findings that a network receives or a system causes."""
        own = [any(self.links[link].system == name for link in cell.links) for cell in self.cells]
        network = (self.db.networks["network"] == name).to_numpy()
        chosen = network[self.cases.network] | np.array(own, dtype=bool)[self.cases.cell]
        cells = [self.cells[number] for number in np.unique(self.cases.cell[chosen])]
        if not cells:
            return []
        rules, links = self.rules, [self.links[link] for cell in cells for link in cell.links]
        used: list[Rule] = [
            rules.heo_scope,
            *(rules.heo_epfd if cell.is_epfd else rules.heo_delta_t for cell in cells),
        ]
        used += [rules.heo_limit[cell.limit] for cell in cells if cell.limit >= 0]
        used += [rules.heo_orbit, rules.heo_simulation] if any(link.flight for link in links) else []
        stations = self.cases.station[chosen & self.cases.is_down & (self.cases.station >= 0)]
        patterns = [*self.db.stations["pattern"].take(stations).unique()]
        used += pattern_rules(
            self.rulebook, patterns + [link.row["station_pattern"] for link in links if link.antenna]
        )
        return list({id(rule): rule for rule in used}.values())


def build_scene(db: Database, rulebook: Rulebook) -> Scene:
    links, problems = links_of(db, rulebook)
    cells = cells_of(links, rulebook.section(HeoRules))
    cases = cases_of(db, cells)
    tracked = np.array([any(links[link].follows_track for link in cell.links) for cell in cells], dtype=bool)
    victims = victims_of(db, rulebook, cells, cases, tracked)
    problems += _victim_problems(db, rulebook, cases, victims)
    problems += _idle_links(links, cells, cases)
    return Scene(db, rulebook, links, cells, cases, victims, problems)


def idle_conclusions(context: Context, scene: Scene) -> list[Conclusion]:
    """For the systems that have no finding."""
    met = {system for systems in scene.systems_met() for system in systems}
    faulty = {link.system for link in scene.links if link.fault}
    return [
        Conclusion(name, "heo", NOT_EXAMINED, "A row of the system is at fault.")
        if name in faulty
        else Conclusion(
            name, "heo", FAVOURABLE, "It shares no spectrum with a geostationary network of the input."
        )
        for name in scene.systems
        if name not in met and (not context.only or name in context.only)
    ]


def _idle_links(links: list[Link], cells: list[Cell], cases: Cases) -> Iterator[Problem]:
    met = {link for cell in np.flatnonzero(np.bincount(cases.cell)) for link in cells[cell].links}
    message = "no geostationary group shares this band and direction, so the link has no finding."
    for number, link in enumerate(links):
        if number not in met and not link.fault:
            yield problem_at("heo_links", link.row, "low_mhz", message, "note")


def _victim_problems(db: Database, rulebook: Rulebook, cases: Cases, victims: Victims) -> Iterator[Problem]:
    if (cases.is_down & (victims.antenna < 0)).any():
        yield from station_problems(db, rulebook)
    if victims.places and victims.places.faults.take(victims.area[victims.area >= 0]).present().any():
        yield from site_problems(db, rulebook)
    if not victims.lacks_noise.any():
        return
    stations = db.stations.take(np.unique(cases.station[victims.lacks_noise & cases.is_down]))
    stations = stations.assign(network=db.groups["network"].to_numpy()[stations["group_index"].to_numpy()])
    groups = db.groups.take(np.unique(cases.group[victims.lacks_noise & ~cases.is_down]))
    message = "it is empty, so ΔT/T from an elliptical system is not examined; give the noise temperature."
    for name, table in (("stations", stations), ("groups", groups)):
        yield from (problem_at(name, row, "noise_temp_k", message) for row in table.to_dict("records"))
