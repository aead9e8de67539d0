"""What the search finds for one wanted network in each reading of the filings, with their flaws."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from examiner.examinations.gso.prepared import Prepared
from examiner.examinations.gso.search.records import AGREEMENT, DIRECTIONS, HUGE_DB, UNKNOWN_DIRECTION
from examiner.examinations.gso.search.runner import Choice
from examiner.findings.notes import Notes, joined
from examiner.network.coverage import interfering_gain_notes
from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.radio.geometry import separation_deg

NO_DENSITY = "an interfering emission has no density: its power is spread over its necessary bandwidth"
NO_NOISE = "the wanted receiver has no noise temperature; give noise_temp_k"
READINGS_OF_THE_SEARCH = ("incoming_margin_db", "nearest_margin_db", "split_margin_db")


class Otherwise(NamedTuple):
    """The figures of another reading, beside those of the filings as they stand."""

    premise: str
    margin_db: Floats  # by row; NaN where it does not apply
    triggers: Records
    link_triggers: Records


@dataclass(frozen=True)
class WorstCases:
    prepared: Prepared
    wanted: int
    others: Ints
    rows: Records  # with one, which has no case, for each that fails only in another reading
    triggers: Records  # by interferer and zone
    link_triggers: Records  # likewise, of the whole links; with no zone where none is filed
    otherwise: list[Otherwise]

    @cached_property
    def group(self) -> Ints:
        return np.array(self.rows["group"], np.int64)

    @cached_property
    def turn(self) -> Ints:
        """Each row's position in `others`."""
        return np.array(self.rows["interferer"], np.int64)

    @property
    def keys(self) -> Ints:
        """A number for each row, by its interfering network and its group, in whichever search."""
        return np.asarray(self.others[self.turn] * len(self.prepared.model.groups) + self.group)

    @cached_property
    def direction(self) -> Ints:
        return np.asarray(self.prepared.model.groups["direction"][self.group])

    @cached_property
    def separation_deg(self) -> Floats:
        """By interferer, between the nominal longitudes."""
        lon_deg = self.prepared.model.networks["lon_deg"]
        return separation_deg(lon_deg[self.wanted], lon_deg[self.others])

    @cached_property
    def gap_deg(self) -> Floats:
        """The separation less both tolerances."""
        tolerance_deg = self.prepared.model.networks["tolerance_deg"]
        gap_deg = self.separation_deg - tolerance_deg[self.wanted] - tolerance_deg[self.others]
        return np.asarray(np.maximum(gap_deg.round(9), 0))

    def in_any_row(self, chosen: Bools) -> Bools:
        """By interferer and direction, with a third column left false. An unknown direction is both."""
        found = np.zeros((len(self.others), len(DIRECTIONS)), dtype=bool)
        found[self.turn[chosen], self.direction[chosen]] = True
        found[:, :UNKNOWN_DIRECTION] |= found[:, UNKNOWN_DIRECTION:]
        found[:, UNKNOWN_DIRECTION] = False
        return found

    def frequency_mhz(self, assignment: Ints) -> Floats:
        assignments = self.prepared.model.assignments
        return assignments["frequency_mhz"][assignment] if len(assignments) else np.zeros(len(assignment))

    def far_gain_notes(self, beam: Ints, lon_deg: Floats, lat_deg: Floats) -> Notes:
        return interfering_gain_notes(self.prepared.search.geometry.beams, beam, lon_deg, lat_deg)

    @cached_property
    def flaws(self) -> Notes:
        """By row: the faults and doubts of the two filings."""
        prepared = self.prepared
        return joined(
            prepared.network_flaws.take([self.wanted]).prefixed("wanted network: "),
            prepared.network_flaws.take(self.others).prefixed("interfering network: ").take(self.turn),
            prepared.wanted_flaws.take(self.group),
            prepared.interferer_flaws.take(self.rows["flawed_group"]),
        )

    @cached_property
    def tolerance_notes(self) -> Notes:
        """By interferer."""
        return joined(*(self.prepared.tolerance_notes.take(side) for side in ([self.wanted], self.others)))


def find_worst_cases(prepared: Prepared, wanted: int, others: Ints, choice: Choice) -> WorstCases:
    agreements = prepared.agreements.get(wanted, np.zeros(0, AGREEMENT))
    rows, triggers = prepared.search.run(wanted, others, agreements, choice)

    def keys(rows: Records) -> Ints:
        return np.asarray(rows["interferer"].astype(np.int64) * len(prepared.model.groups) + rows["group"])

    failures = []
    for premise, search, networks in prepared.other_searches:
        turns = np.flatnonzero(networks[others] | networks[wanted])
        if not len(turns):
            continue
        read, read_triggers = search.run(wanted, others[turns], agreements, choice)
        read["interferer"], all_triggers = turns[read["interferer"]], triggers.copy()
        all_triggers[turns] = read_triggers
        margin_db = np.fmin.reduce([read[name] for name in ("margin_db", *READINGS_OF_THE_SEARCH)])
        failures.append((premise, keys(read)[margin_db < 0], margin_db[margin_db < 0], all_triggers))
        new = read[(margin_db < 0) & ~np.isin(keys(read), keys(rows))]
        new["other_group"], new["margin_db"] = -1, HUGE_DB / 2
        for name in READINGS_OF_THE_SEARCH:
            new[name] = np.nan
        rows = np.concatenate([rows, new])
        rows = rows[np.argsort(keys(rows), kind="stable")]
    otherwise, zones = [], len(prepared.zones)
    for premise, failing, failing_db, all_triggers in failures:
        margin_db = np.full(len(rows), np.nan)
        margin_db[np.searchsorted(keys(rows), failing)] = failing_db
        otherwise.append(Otherwise(premise, margin_db, all_triggers[:, :zones], all_triggers[:, zones:]))
    return WorstCases(prepared, wanted, others, rows, triggers[:, :zones], triggers[:, zones:], otherwise)
