"""The faults of elliptical systems and their victims that show only when the tables are put together."""

import itertools
from collections.abc import Iterator

import numpy as np

from examiner.examinations.heo.inputs import Inputs
from examiner.examinations.systems import Lack, lacks_of_strays
from examiner.network.antennas import station_problems
from examiner.network.sites import site_problems
from examiner.register.database import Problem, problem_at


def problems(inputs: Inputs) -> list[Problem]:
    refused = [link.problem for link in inputs.links if link.problem]
    refused += [lack.problem for lack in lacking(inputs)]
    return [*refused, *_overlapping_links(inputs), *_of_victims(inputs), *_idle_links(inputs)]


def lacking(inputs: Inputs) -> Iterator[Lack]:
    strays = lacks_of_strays(inputs.db)
    yield from strays
    if inputs.links and inputs.db.networks.empty:
        message = "the input has no geostationary network to examine it against; add their tables."
        yield Lack(problem_at("heo_links", inputs.links[0].row, "system", message), set(inputs.systems))
    tracked = {link.system for link in inputs.links if link.track or link.fault}
    untracked = {link.system: link.row for link in inputs.links if link.system not in tracked}
    for system, row in untracked.items() if strays else ():
        message = (
            f'it has no orbits, and those of "{min(strays[0].owners)}" have no links; are they one system?'
        )
        yield Lack(problem_at("heo_links", row, "system", message, "warning"), {system})


def _overlapping_links(inputs: Inputs) -> Iterator[Problem]:
    for a, b in itertools.combinations([link for link in inputs.links if not link.fault], 2):
        alike = all(a.row[column] == b.row[column] for column in ("system", "direction"))
        if alike and max(a.band_mhz[0], b.band_mhz[0]) < min(a.band_mhz[1], b.band_mhz[1]):
            message = (
                f"the band overlaps another link of {b.system}, and only the worse counts; "
                "if both transmit at once, give one row with their whole count."
            )
            yield problem_at("heo_links", b.row, "low_mhz", message, "warning")


def _idle_links(inputs: Inputs) -> Iterator[Problem]:
    met = {link for cell in np.unique(inputs.cases.cell) for link in inputs.cells[cell].links}
    message = "no geostationary group shares this band and direction, so the link has no finding."
    for number, link in enumerate(inputs.links):
        if number not in met and not link.fault:
            yield problem_at("heo_links", link.row, "low_mhz", message, "note")


def _of_victims(inputs: Inputs) -> Iterator[Problem]:
    db, cases, victims = inputs.db, inputs.cases, inputs.victims
    if (cases.is_down & (victims.antenna < 0)).any():
        yield from station_problems(db, inputs.rulebook)
    if victims.site_notes.faulty.any():
        yield from site_problems(db, inputs.rulebook)
    if not victims.lacks_noise.any():
        return
    stations = db.stations.take(np.unique(cases.station[victims.lacks_noise & cases.is_down]))
    stations = stations.assign(network=db.groups["network"].to_numpy()[stations["group_index"].to_numpy()])
    groups = db.groups.take(np.unique(cases.group[victims.lacks_noise & ~cases.is_down]))
    message = "it is empty, so ΔT/T from an elliptical system is not examined; give the noise temperature."
    for name, table in (("stations", stations), ("groups", groups)):
        yield from (problem_at(name, row, "noise_temp_k", message) for row in table.to_dict("records"))
