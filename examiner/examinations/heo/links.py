"""The rows of `heo_links`, with what each takes from its system's orbits."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from examiner.examinations.heo.flight import Flight, arc_separation_deg
from examiner.examinations.systems import (
    Row,
    Unusable,
    constellation_of,
    given,
    orbits_for,
    problem_at,
    require_sound,
    system_name,
)
from examiner.network.antennas import StationAntennas, transmitting_antennas
from examiner.register.database import Database, Problem
from examiner.rules.book import Rulebook
from examiner.rules.heo import HeoRules

_NEEDED = {"down": ("pfd_dbw_m2",), "up": ("power_dbw", "station_gain_dbi", "station_pattern")}


@dataclass(frozen=True)
class Link:
    row: Row
    flight: Flight | None = None
    antenna: StationAntennas | None = None  # of an uplink's one station
    fault: str = ""

    @property
    def system(self) -> str:
        return system_name(self.row["system"])

    @property
    def band_mhz(self) -> tuple[float, float]:
        """A band that cannot be read may be any."""
        if {"low_mhz", "high_mhz", "*"} & set(self.row["fault_columns"].split(",")) or not (
            self.row["low_mhz"] < self.row["high_mhz"]
        ):
            return 0.0, np.inf
        return self.row["low_mhz"], self.row["high_mhz"]

    @property
    def count(self) -> float:
        return given(self.row["count"], self.most_active)

    @property
    def most_active(self) -> float:
        return self.flight.most_active if self.flight else np.nan

    @property
    def uncounted_db(self) -> float:
        """How much more the satellites in the stated active arcs would give than the filed count does."""
        if not (self.flight and self.flight.has_arc):
            return 0.0
        return float(10 * np.log10(max(self.most_active / self.count, 1)))

    @property
    def arc_separation_deg(self) -> float:
        """Anywhere on Earth. Only the system's own stations keep to its least elevation."""
        assert self.flight
        is_up = self.row["direction"] == "up"
        return arc_separation_deg(self.flight, given(self.row["min_elevation_deg"], 0.0) if is_up else 0.0)

    @property
    def follows_track(self) -> bool:
        """Whether it is simulated at each victim's own sites."""
        return self.row["direction"] == "down" and self.flight is not None and self.flight.has_track

    def notes(self, rules: HeoRules) -> list[str]:
        notes = [str(self.antenna.assumptions.texts[0])] if self.antenna else []
        notes += (
            _orbit_notes(self, self.flight, rules) if self.flight else ["no orbits, so Note 1 is not tested"]
        )
        named = [f"{self.system}: {note}" for note in notes if note]
        return [*named, *(self.flight.constellation.assumptions if self.flight else ())]


def links_of(db: Database, rules: Rulebook) -> tuple[list[Link], list[Problem]]:
    links, problems = [], []
    orbits = orbits_for(db, db.heo_links["system"]).to_dict("records")
    for row in db.heo_links.to_dict("records"):
        try:
            links.append(_link(row, orbits, rules))
        except Unusable as fault:
            links.append(Link(row, fault=str(fault)))
            problems += [fault.problem] if fault.problem else []
    return links, [*problems, *_overlapping([link for link in links if not link.fault])]


def _link(row: Row, orbits: list[Row], rules: Rulebook) -> Link:
    require_sound("heo_links", row)
    for column in _NEEDED[row["direction"]]:
        if pd.isna(row[column]) or row[column] == "":
            raise Unusable.at(
                "heo_links", row, column, f"it is empty, and every {row['direction']}link needs it; give it."
            )
    link = Link(row, _flight(row, orbits, rules.section(HeoRules)))
    if row["direction"] == "down":
        return link
    antenna = transmitting_antennas(
        pd.Series([row["station_pattern"]]), row["station_gain_dbi"], row["low_mhz"], rules
    )
    if antenna.faults.texts[0]:
        raise Unusable.at("heo_links", row, "station_pattern", str(antenna.faults.texts[0]))
    return replace(link, antenna=antenna)


def _flight(row: Row, orbits: list[Row], rules: HeoRules) -> Flight | None:
    constellation = constellation_of(orbits, row["system"])
    if constellation is None:
        for column in ("separation_deg", "count"):
            if np.isnan(row[column]):
                message = f"it is empty, and {row['system']} has no orbits to derive it from; give either."
                raise Unusable.at("heo_links", row, column, message)
        return None
    flight = Flight.of(constellation, row, rules.heo_simulation)
    if not flight.ever_active():
        message = (
            f"no satellite of {row['system']} ever reaches its active arc; check it against the inclination."
        )
        raise Unusable.at("orbits", constellation.rows[0], "active_above_lat_deg", message)
    return flight


def _orbit_notes(link: Link, flight: Flight, rules: HeoRules) -> Iterator[str]:
    if reasons := flight.out_of_scope(rules.heo_orbit):
        yield f"S.1673 is used out of its scope, as the orbit fails Note 1 by {' and '.join(reasons)}"
    if not flight.has_arc:
        yield "no active arc, so active all round the orbit"
    if link.follows_track:
        yield "kept on the repeating track whose node is at longitude raan_deg at the start"
    elif link.row["direction"] == "down":
        yield "no fixed ground track, so the worst place on Earth counts, with no time statistics"
    if link.row["direction"] == "up" and np.isnan(link.row["separation_deg"]):
        yield f"stations wherever a satellite is {given(link.row['min_elevation_deg'], 0):g}° or more high"
    if not np.isnan(link.row["separation_deg"]) and link.arc_separation_deg < link.row["separation_deg"]:
        yield f"it keeps the filed separation, though its orbit comes as near as {link.arc_separation_deg:g}°"
    if link.uncounted_db:
        yield f"it keeps to the filed count of {link.count:g}, though {link.most_active:g} are active at once"


def _overlapping(links: list[Link]) -> Iterator[Problem]:
    for a, b in itertools.combinations(links, 2):
        alike = all(a.row[column] == b.row[column] for column in ("system", "direction"))
        if alike and max(a.band_mhz[0], b.band_mhz[0]) < min(a.band_mhz[1], b.band_mhz[1]):
            message = (
                f"the band overlaps another link of {b.system}, and only the worse counts; "
                "if both transmit at once, give one row with their whole count."
            )
            yield problem_at("heo_links", b.row, "low_mhz", message, "warning")
