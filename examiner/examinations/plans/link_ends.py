"""The two ends of each group's link: its beam, and its stations at their sites.

Groups of a network that have the same ends share one record of them.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from examiner.examinations.context import Context
from examiner.examinations.plans.members import NETWORK_COLUMNS
from examiner.findings.columns import Names
from examiner.findings.faults import doubts_in, faults_in
from examiner.findings.notes import Effect, Notes, gravest_of, joined
from examiner.network.antennas import StationAntennas, station_antennas
from examiner.network.coverage import Coverage, build_coverage, interfering_gain_notes
from examiner.radio.arrays import Ints, Records, offsets
from examiner.radio.beams import has_cross_polar
from examiner.radio.geometry import is_visible, satellite_km, site_km
from examiner.register.database import Database

UNKNOWN, LEFT, RIGHT, LINEAR = range(4)
ENDS = np.dtype(
    [
        *((name, np.int64) for name in ("network", "beam", "first_site", "end_site", "sense")),
        ("angle_rad", np.float64),  # of a linear polarization
        ("sends", np.bool_),  # all is known that it needs as an interferer
        ("receives", np.bool_),  # and as the wanted side, but for single sites
        *((f"{end}_cross_polar", np.bool_) for end in ("beam", "stations")),  # all have such a curve
    ],
    align=True,
)
_UNREAD = ("noise_temp_k",)
_PLACE = ("x_km", "y_km", "z_km", "lon_deg", "lat_deg", "own_gain_dbi")
SITE = np.dtype(
    [
        *((name, np.float64) for name in (*_PLACE, "station_gain_dbi")),
        *((name, np.int64) for name in ("station", "curve", "point", "first_piece", "first_cross_piece")),
    ],
    align=True,
)


@dataclass(frozen=True)
class LinkEnds:
    of_group: Ints
    records: Records
    sending_faults: Notes  # by record, as an interferer
    sending_notes: Notes
    sites: Records  # a station at a place; what is lacking is -1 or NaN
    station_names: Names  # by site, and so is the rest, as the wanted side
    point_names: Names
    faults: Notes
    notes: Notes
    carrier_notes: Notes  # which bear on C, but on no I
    coverage: Coverage
    antennas: StationAntennas

    @cached_property
    def all_have_cross_polar(self) -> bool:
        return bool((self.records["beam_cross_polar"] & self.records["stations_cross_polar"]).all())

    def sites_of(self, record: int) -> Ints:
        return np.arange(self.records["first_site"][record], self.records["end_site"][record])

    def interfering_paths(self, wanted: int, others: Ints, *, is_uplink: bool) -> tuple[Ints, Ints, Ints]:
        """The position in `others`, the site and the beam of each path from those ends into the wanted ones.

        An uplink's run from the interferer's sites to the wanted beam; a downlink's, the reverse.
        """
        own = np.full(len(others), wanted)
        ground, space = (self.records[each] for each in ((others, own) if is_uplink else (own, others)))
        counts = ground["end_site"] - ground["first_site"]
        other = np.arange(len(others)).repeat(counts)
        return (
            other,
            np.arange(len(other)) + (ground["end_site"] - np.cumsum(counts))[other],
            space["beam"][other],
        )

    def interfering_gain_notes(self, wanted: int, others: Ints, *, is_uplink: bool) -> Notes:
        """For each of the others, what contours leave open about the gain on its paths."""
        beams, (distinct, inverse) = self.coverage.beams, np.unique(others, return_inverse=True)
        other, site, beam = self.interfering_paths(wanted, distinct, is_uplink=is_uplink)
        lon_deg, lat_deg = self.sites["lon_deg"][site], self.sites["lat_deg"][site]
        is_seen = is_visible(site_km(lon_deg, lat_deg), satellite_km(beams.records["sat_lon_deg"][beam]))
        notes = interfering_gain_notes(beams, np.where(is_seen, beam, -1), lon_deg, lat_deg)
        return notes.joined_by(other, len(distinct)).take(inverse)


def distinct_names(parent: Ints, names: Iterable[str]) -> list[str]:
    """The names, with a number after any that its parent has already, so that each row has its own key."""
    seen, distinct = Counter[tuple[int, str]](), []
    for key in zip(parent.tolist(), names, strict=True):
        seen[key] += 1
        distinct.append(key[1] if seen[key] == 1 else f"{key[1]} ({seen[key]})")
    return distinct


def numbered(keys: Iterable[Any]) -> Ints:
    """A number that equal keys share, in order of appearance."""
    numbers: dict[Any, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)


def link_ends(context: Context) -> LinkEnds:
    db, groups, stations = context.db, context.db.groups, context.db.stations
    coverage = build_coverage(db, context.rules)
    antennas = station_antennas(db, context.rules, cross_polar=True)
    network, beam, area = (groups[f"{name}_index"].to_numpy() for name in ("network", "beam", "area"))
    network_faults = faults_in(db.networks, NETWORK_COLUMNS).take(network)
    beam_faults = gravest_of(faults_in(groups, ["beam"]), coverage.beam_faults.take(beam))
    group_faults = gravest_of(network_faults, faults_in(groups), beam_faults)
    of_station = stations["group_index"].to_numpy()
    typical = stations[["lon_deg", "lat_deg"]].isna().all(axis=1)
    area_faults = faults_in(groups, ["area", "stations"])
    station_faults = gravest_of(
        faults_in(stations), antennas.faults, area_faults.take(of_station).where(typical)
    )
    station_notes = joined(antennas.assumptions, doubts_in(stations, but=_UNREAD), coverage.station_doubts)
    station_names = distinct_names(of_station, stations["station"].tolist())

    traits = (antennas.curve, coverage.station_area, station_faults.codes, station_notes.codes)
    each, first = list(zip(station_names, *traits, strict=True)), offsets(of_station, len(groups)).tolist()
    of_group = numbered(
        (*key, *each[first[n] : first[n + 1]])
        for n, key in enumerate(zip(beam, area, groups["polarization"], group_faults.codes, strict=True))
    )
    example = np.unique(of_group, return_index=True)[1]
    found = list(_sites(db, coverage, example, station_faults, station_names))
    record, station, place, point, sampled = np.array([row[1:] for row in found], np.int64).reshape(-1, 5).T
    group = example[record]
    service_area = np.where(place < 0, -1, np.append(coverage.station_area, -1)[station])

    site_faults = gravest_of(
        faults_in(db.points).take(point),
        station_faults.take(station),
        area_faults.take(group).where(place < 0),
        Notes.on(place < 0, "no site of the group can see its satellite", Effect.FAULT),
    )
    # A station that sees no satellite has no site, but leaves the others of its group in doubt.
    stranded = coverage.station_doubts.where(coverage.station_area < 0).gravest_by(of_station, len(groups))
    site_notes = joined(
        stranded.take(group),
        station_notes.take(station),
        doubts_in(db.points).take(point),
        doubts_in(db.areas).take(np.where(np.append(typical, False)[station], area[group], -1)),
        coverage.area_assumptions.take(service_area),
        Notes.on(sampled, "no test points: a sample of the area", Effect.OPTIMISTIC),
    )
    is_up, count = (groups["direction"] == "up").to_numpy()[example], len(example)
    by_footprint = (area[example] < 0) & (np.bincount(record, sampled, count) > 0)
    sending_faults = gravest_of(
        network_faults.take(example),
        beam_faults.take(example).where(~is_up | by_footprint),
        site_faults.gravest_by(record, count).where(is_up),
    )
    beam_notes = joined(coverage.beam_assumptions, doubts_in(db.beams, but=_UNREAD)).take(beam[example])
    records, first_site = np.zeros(count, ENDS), offsets(record, count)
    records["network"], records["beam"] = network[example], beam[example]
    records["first_site"], records["end_site"] = first_site[:-1], first_site[1:]
    records[["sense", "angle_rad"]] = list(map(_polarization, groups["polarization"].take(example)))
    records["sends"], records["receives"] = ~sending_faults.present, ~group_faults.present[example]

    sites = np.zeros(len(place), SITE)  # the entry that is appended to each array serves an index of -1
    for name in _PLACE:
        sites[name] = np.append(coverage.sites[name], np.nan)[place]
    curve = np.where(place < 0, -1, np.append(antennas.curve, -1)[station])
    sites["station"], sites["curve"], sites["point"] = station, curve, point
    sites["station_gain_dbi"] = np.append(stations["gain_dbi"].to_numpy(), np.nan)[station]
    sites["first_piece"] = np.append(antennas.curves.first, -1)[curve]
    has_curve = np.append(antennas.has_cross_polar, False)[station]
    sites["first_cross_piece"] = np.where(has_curve, np.append(antennas.cross_curves.first, -1)[curve], -1)
    records["beam_cross_polar"] = has_cross_polar(coverage.beams)[records["beam"]]
    records["stations_cross_polar"] = np.bincount(record, (curve >= 0) & ~has_curve, count) == 0
    return LinkEnds(
        of_group=of_group,
        records=records,
        sending_faults=sending_faults,
        sending_notes=joined(
            site_notes.joined_by(record, count).where(is_up), beam_notes.reversed().where(~is_up)
        ),
        sites=sites,
        station_names=Names.of(np.array([*station_names, ""], object)[station]),
        point_names=Names.of([row[0] for row in found]),
        faults=gravest_of(group_faults.take(group), site_faults),
        notes=joined(beam_notes.where(is_up).take(record), site_notes),
        carrier_notes=joined(
            beam_notes.where(~is_up).take(record), coverage.area_gain_assumptions.take(service_area)
        ),
        coverage=coverage,
        antennas=antennas,
    )


def _sites(
    db: Database, coverage: Coverage, groups: Ints, faults: Notes, station_names: list[str]
) -> Iterator[tuple[Any, ...]]:
    """The name, position in `groups`, station, site in the coverage and point of each; and if it is a sample.

    Each group has at least one: a faulty site keeps its place, so that it has a row.
    """
    stations, points, area_of = db.stations, db.points, db.groups["area_index"].tolist()
    first = offsets(stations["group_index"].to_numpy(), len(db.groups))
    first_point = offsets(points["area_index"].to_numpy(), len(db.areas))
    places = zip(*(points[name].tolist() for name in ("point", "lon_deg", "lat_deg")), strict=True)
    names = [name or f"{lon_deg:g}, {lat_deg:g}" for name, lon_deg, lat_deg in places]
    names = distinct_names(points["area_index"].to_numpy(), names)
    misplaced = faults_in(stations, ["lon_deg", "lat_deg"]).present
    is_lost = faults_in(points).present.tolist()
    typical = stations[["lon_deg", "lat_deg"]].isna().all(axis=1).tolist()
    point_at = coverage.sites["point"].tolist()

    def of_station(station: int, area: int) -> list[tuple[str, int, int, bool]]:
        service_area = coverage.station_area[station]
        if misplaced[station] or (service_area < 0 and faults.codes[station]):
            return [("", -1, -1, False)]
        sites = range(*coverage.area_first_site[service_area : service_area + 2]) if service_area >= 0 else ()
        if not typical[station]:
            return [(station_names[station], site, -1, False) for site in sites[:1]]
        filed = range(*first_point[area : area + 2]) if area >= 0 else ()
        sound = [
            (names[p], site, p, False) for site in sites if (p := point_at[site]) >= 0 and not is_lost[p]
        ]
        lost = [(names[p], -1, p, False) for p in filed if is_lost[p]]
        return sound + lost or [(f"sample {n}", site, -1, True) for n, site in enumerate(sites, 1)]

    for number, group in enumerate(groups.tolist()):
        own = range(first[group], first[group + 1])
        found = [(name, number, s, *rest) for s in own for name, *rest in of_station(s, area_of[group])]
        yield from found or [("", number, own[0] if own else -1, -1, -1, False)]


def _polarization(text: str) -> tuple[int, float]:
    senses = {"": UNKNOWN, "CL": LEFT, "CR": RIGHT}
    if text in senses:
        return senses[text], 0.0
    return LINEAR, math.radians(float({"H": "0", "V": "90"}.get(text, text)))
