"""The antennas and sites of each group. Groups of a network that have the same ones share a path."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.plans.faults import Texts, faults_in, first_of, network_faults
from examiner.examinations.plans.wording import joined
from examiner.network.antennas import StationAntennas, station_antennas
from examiner.network.coverage import Coverage, build_coverage
from examiner.radio.arrays import Bools, Ints, Records, offsets
from examiner.register.database import Database, without_rows

UNKNOWN, LEFT, RIGHT, LINEAR = range(4)
PATH = np.dtype(
    [
        *((name, np.int64) for name in ("network", "beam", "first_site", "end_site", "sense")),
        ("angle_rad", np.float64),  # of a linear polarization
        ("sends", np.bool_),  # all is known that it needs as an interferer
        ("receives", np.bool_),  # and as the wanted side, but for single sites
        ("is_sampled", np.bool_),  # some of its sites stand for an area that has no test points
    ],
    align=True,
)
_PLACE = ("x_km", "y_km", "z_km", "lon_deg", "lat_deg", "own_gain_dbi", "own_distance_km")
SITE = np.dtype(
    [
        *((name, np.float64) for name in (*_PLACE, "station_gain_dbi")),
        *((name, np.int64) for name in ("first_piece", "first_cross_piece")),  # -1 at a faulty site
        *((name, np.int64) for name in ("station", "curve", "point")),
    ],
    align=True,
)
SAMPLED = "no test points: a sample of the area"
NO_SITE = "no site of the group can see its satellite"


class _Entry(NamedTuple):
    """A station at one site. What is lacking is -1."""

    station: int
    site: int  # in the coverage
    point: int
    name: str
    fault: str
    assumption: str = ""
    flattered: bool = False
    sampled: bool = False


@dataclass(frozen=True)
class Paths:
    of_group: Ints
    records: Records
    sender: Ints  # the first path that interferes as this one does; a downlink's stations play no part
    sending_fault: Texts
    sending_assumption: Texts
    sites: Records
    # By site, as the wanted side.
    station_name: Texts
    point_name: Texts
    fault: Texts
    assumption: Texts
    flattered: Bools
    coverage: Coverage
    antennas: StationAntennas


def distinct_names(parent: Ints, names: "pd.Series[str]") -> list[str]:
    """The names, with a number after any that its parent has already, so that each row has its own key."""
    seen: dict[tuple[int, str], int] = {}
    distinct = []
    for key in zip(parent.tolist(), names.tolist(), strict=True):
        count = seen[key] = seen.get(key, 0) + 1
        distinct.append(key[1] if count == 1 else f"{key[1]} ({count})")
    return distinct


def build_paths(context: Context) -> Paths:
    db, groups = context.db, context.db.groups
    coverage = build_coverage(db, context.rules)
    antennas = station_antennas(db, context.rules, cross_polar=True)
    stations = _Stations(db, coverage, antennas)
    beam, area = groups["beam_index"].to_numpy(), groups["area_index"].to_numpy()
    beam_assumption = coverage.beam_assumptions.texts
    beam_fault = first_of(
        faults_in(groups, ["beam"]),
        np.array(list(map(without_rows, coverage.beam_faults.texts)), dtype=object)[beam],
    )
    own_fault = first_of(network_faults(db), faults_in(groups), beam_fault)
    polarization = groups["polarization"].tolist()
    numbers: dict[object, int] = {}
    keys = zip(beam.tolist(), area.tolist(), polarization, own_fault, stations.keys_by_group(), strict=True)
    of_group = np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)
    examples = np.unique(of_group, return_index=True)[1].tolist()

    is_up, of_area = (groups["direction"] == "up").tolist(), faults_in(groups, ["area", "stations"])
    of_network, network = network_faults(db), groups["network_index"].tolist()
    records, sending = [], []
    sender: list[int] = []
    senders: dict[object, int] = {}
    entries: list[_Entry] = []
    for group in examples:
        own = stations.entries(group, area[group], of_area[group])
        is_sampled = any(entry.sampled for entry in own)
        if is_up[group]:
            by_footprint = area[group] < 0 and is_sampled
            faults = [beam_fault[group] if by_footprint else "", *(entry.fault for entry in own)]
            assumption = joined(*dict.fromkeys(entry.assumption for entry in own))
        else:
            faults, assumption = [beam_fault[group]], beam_assumption[beam[group]]
        sending.append((of_network[group] or next(filter(None, faults), ""), assumption))
        sites = (len(entries), len(entries) + len(own))
        known = (not sending[-1][0], not own_fault[group], is_sampled)
        records.append((network[group], beam[group], *sites, *_polarization(polarization[group]), *known))
        likeness = group if is_up[group] else (beam[group], polarization[group], known[0])
        sender.append(senders.setdefault(likeness, len(sender)))
        entries += own
    table = np.array(records, dtype=PATH)
    of_site = np.repeat(np.array(examples, dtype=np.int64), table["end_site"] - table["first_site"])
    columns = _Entry(*np.array(entries, dtype=object).reshape(-1, len(_Entry._fields)).T)._asdict()
    station, fault = columns["station"].astype(np.int64), first_of(own_fault[of_site], columns["fault"])
    of_beam = [beam_assumption[each] for each in beam[of_site].tolist()]
    return Paths(
        of_group=of_group,
        records=table,
        sender=np.array(sender, dtype=np.int64),
        sending_fault=np.array([fault for fault, _ in sending], dtype=object),
        sending_assumption=np.array([assumption for _, assumption in sending], dtype=object),
        sites=_sites(db, coverage, antennas, station, columns["site"].astype(np.int64), columns["point"]),
        station_name=np.array([*stations.name, ""], dtype=object)[station],
        point_name=columns["name"],
        fault=fault,
        assumption=np.array(list(map(joined, of_beam, columns["assumption"])), dtype=object),
        flattered=columns["flattered"].astype(bool),
        coverage=coverage,
        antennas=antennas,
    )


class _Stations:
    """Finds the sites of a group's stations."""

    def __init__(self, db: Database, coverage: Coverage, antennas: StationAntennas) -> None:
        stations, points = db.stations, db.points
        group, area = stations["group_index"].to_numpy(), points["area_index"].to_numpy()
        self.coverage = coverage
        self.first, self.first_point = offsets(group, len(db.groups)), offsets(area, len(db.areas))
        self.name = distinct_names(group, stations["station"])
        self.fault = first_of(faults_in(stations), antennas.faults.texts).tolist()
        self.misplaced = (faults_in(stations, ["lon_deg", "lat_deg"]) != "").tolist()
        self.typical = stations[["lon_deg", "lat_deg"]].isna().all(axis=1).tolist()
        self.assumption, self.curve = list(antennas.assumptions.texts), antennas.curve.tolist()
        self.area, self.site_point = coverage.station_area.tolist(), coverage.sites["point"].tolist()
        self.point_fault = faults_in(points).tolist()
        places = zip(*(points[name].tolist() for name in ("point", "lon_deg", "lat_deg")), strict=True)
        names = [name or f"{lon_deg:g}, {lat_deg:g}" for name, lon_deg, lat_deg in places]
        self.point_name = distinct_names(area, pd.Series(names, dtype=object))

    def keys_by_group(self) -> list[object]:
        keys = list(zip(self.name, self.curve, self.area, self.fault, self.assumption, strict=True))
        return [tuple(keys[start:end]) for start, end in zip(self.first, self.first[1:], strict=False)]

    def entries(self, group: int, area: int, group_fault: str) -> list[_Entry]:
        """At least one: a faulty site keeps its place, so that it has a row."""
        stations = range(self.first[group], self.first[group + 1])
        entries = [entry for station in stations for entry in self._of_station(station, area, group_fault)]
        return entries or [_Entry(stations[0] if stations else -1, -1, -1, "", group_fault or NO_SITE)]

    def _of_station(self, station: int, area: int, area_fault: str) -> list[_Entry]:
        service_area, typical = self.area[station], self.typical[station]
        fault = self.fault[station] or (area_fault if typical else "")
        if self.misplaced[station] or (service_area < 0 and fault):
            return [_Entry(station, -1, -1, "", fault)]
        points = range(*self.first_point[area : area + 2]) if typical and area >= 0 else range(0)
        lost = [
            _Entry(station, -1, p, self.point_name[p], self.point_fault[p])
            for p in points
            if self.point_fault[p]
        ]
        if service_area < 0:
            return lost
        sites = range(*self.coverage.area_first_site[service_area : service_area + 2])
        assumption = joined(
            self.assumption[station],
            *(
                note.text
                for notes in (self.coverage.area_assumptions, self.coverage.area_gain_assumptions)
                for note in notes.at(service_area)
            ),
        )
        flattered = bool(self.coverage.area_flattered[service_area])
        if not typical:
            return [_Entry(station, sites[0], -1, self.name[station], fault, assumption, flattered)]
        return [
            _Entry(station, site, point, self.point_name[point], fault, assumption, flattered)
            for site in sites
            if (point := self.site_point[site]) >= 0 and not self.point_fault[point]
        ] + lost or [
            _Entry(station, site, -1, f"sample {number}", fault, joined(assumption, SAMPLED), True, True)
            for number, site in enumerate(sites, 1)
        ]


def _polarization(text: str) -> tuple[int, float]:
    senses = {"": UNKNOWN, "CL": LEFT, "CR": RIGHT}
    if text in senses:
        return senses[text], 0.0
    return LINEAR, math.radians(float({"H": "0", "V": "90"}.get(text, text)))


def _sites(
    db: Database, coverage: Coverage, antennas: StationAntennas, station: Ints, site: Ints, point: Ints
) -> Records:
    """The last entry of each array that is appended to serves an index of -1."""
    sites = np.zeros(len(site), SITE)
    for name in _PLACE:
        sites[name] = np.append(coverage.sites[name], np.nan)[site]
    curve = np.where(site < 0, -1, np.append(antennas.curve, -1)[station])
    sites["station"], sites["curve"], sites["point"] = station, curve, point
    sites["station_gain_dbi"] = np.append(db.stations["gain_dbi"].to_numpy(), np.nan)[station]
    sites["first_piece"] = np.append(antennas.curves.first, -1)[curve]
    sites["first_cross_piece"] = np.append(antennas.cross_curves.first, -1)[curve]
    return sites
