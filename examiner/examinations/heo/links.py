"""The rows of `heo_links`, with what each takes from its system's orbits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from examiner.examinations.heo.ground_track import GroundTrack, arc_separation_deg
from examiner.examinations.systems import (
    Row,
    Unusable,
    constellation_of,
    doubts_of,
    given,
    require_sound,
    system_name,
)
from examiner.findings.faults import cited, gaps_in
from examiner.findings.notes import Effect, Note
from examiner.network.antennas import StationAntennas, transmitting_antennas
from examiner.register.database import Database, Problem
from examiner.rules.book import Rulebook
from examiner.rules.heo import HeoRules

_NEEDED = {"down": ("pfd_dbw_m2",), "up": ("power_dbw", "station_gain_dbi", "station_pattern")}
_NO_ORBITS = "no orbits, so Note 1 is not tested"


@dataclass(frozen=True)
class Link:
    row: Row
    track: GroundTrack | None = None
    antenna: StationAntennas | None = None  # of an uplink's one station
    fault: str = ""
    problem: Problem | None = None  # the fault, unless validation has listed it
    gap: Note | None = None  # why some of its system's orbits may be lost

    @property
    def is_down(self) -> bool:
        return bool(self.row["direction"] == "down")

    @property
    def system(self) -> str:
        return system_name(self.row["system"])

    @property
    def band_mhz(self) -> tuple[float, float]:
        """A band that cannot be read may be any."""
        low_mhz, high_mhz = self.row["low_mhz"], self.row["high_mhz"]
        at_fault = {"low_mhz", "high_mhz", "*"} & set(self.row["fault_columns"].split(","))
        return (low_mhz, high_mhz) if low_mhz < high_mhz and not at_fault else (0.0, np.inf)

    @property
    def count(self) -> float:
        return given(self.row["count"], self.most_active)

    @property
    def most_active(self) -> float:
        return self.track.most_active if self.track else np.nan

    @property
    def arc_separation_deg(self) -> float:
        """Anywhere on Earth. Only the system's own stations keep to its least elevation."""
        assert self.track
        elevation_deg = 0.0 if self.is_down else given(self.row["min_elevation_deg"], 0.0)
        return arc_separation_deg(self.track, elevation_deg)

    @property
    def follows_track(self) -> bool:
        """Whether it is simulated at each victim's own sites."""
        return self.is_down and self.track is not None and self.track.is_fixed

    def notes(self, rules: HeoRules) -> list[Note]:
        if self.fault:
            return [cited(f"{self.system}: {self.fault}")]
        notes = [*(self.antenna.assumptions.at(0) if self.antenna else ()), *doubts_of(self.row)]
        notes += _orbit_notes(self, self.track, rules) if self.track else [Note(_NO_ORBITS)]
        notes += [Note(self.gap.text, Effect.DOUBTFUL)] if self.gap else []
        # Whatever is assumed of an elliptical orbit's shape may move it away from the arc.
        shape = self.track.constellation.notes if self.track else ()
        named = [Note(f"{self.system}: {text}", effect) for text, effect in notes]
        return named + [Note(text, max(effect, Effect.OPTIMISTIC)) for text, effect in shape]

    def as_its_orbits_give(self, column: str) -> "Link | None":
        """With the orbits' "count", or with that and their "separation_deg", if the filed one is kinder."""
        if not self.track:
            return None
        row = self.row | {"count": max(self.count, self.most_active), column: np.nan}
        if column == "count":
            return replace(self, row=row) if self.row["count"] < self.most_active else None
        is_filed = not np.isnan(self.row[column])
        return replace(self, row=row) if is_filed and self.arc_separation_deg < self.row[column] else None


def links_of(db: Database, orbits: list[Row], rules: Rulebook) -> list[Link]:
    links, gaps = [], gaps_in(db, ["orbits"])
    for row in db.heo_links.to_dict("records"):
        try:
            links.append(replace(_link(row, orbits, rules), gap=gaps.get(row["system"])))
        except Unusable as fault:
            links.append(Link(row, fault=str(fault), problem=fault.problem))
    return links


def _link(row: Row, orbits: list[Row], rules: Rulebook) -> Link:
    require_sound("heo_links", row)
    for column in _NEEDED[row["direction"]]:
        if pd.isna(row[column]) or row[column] == "":
            message = f"it is empty, and every {row['direction']}link needs it; give it."
            raise Unusable.at("heo_links", row, column, message)
    link = Link(row, _ground_track(row, orbits, rules.section(HeoRules)))
    if link.is_down:
        return link
    pattern = pd.Series([row["station_pattern"]])
    antenna = transmitting_antennas(pattern, row["station_gain_dbi"], row["low_mhz"], rules)
    for fault in antenna.faults.at(0):
        raise Unusable.at("heo_links", row, "station_pattern", f"{fault.text}.")
    return replace(link, antenna=antenna)


def _ground_track(row: Row, orbits: list[Row], rules: HeoRules) -> GroundTrack | None:
    constellation = constellation_of(orbits, row["system"])
    if constellation is None:
        for column in ("separation_deg", "count"):
            if np.isnan(row[column]):
                message = f"it is empty, and {row['system']} has no orbits to derive it from; give either."
                raise Unusable.at("heo_links", row, column, message)
        return None
    track = GroundTrack.of(constellation, row, rules.heo_simulation)
    if not track.ever_active():
        message = f"no satellite of {row['system']} ever reaches its active arc; check the inclination."
        raise Unusable.at("orbits", constellation.rows[0], "active_above_lat_deg", message)
    return track


def _orbit_notes(link: Link, track: GroundTrack, rules: HeoRules) -> Iterator[Note]:
    row, is_derived = link.row, np.isnan(link.row["separation_deg"])
    if reasons := " and ".join(track.out_of_scope(rules.heo_orbit)):
        yield Note(
            f"S.1673 is used out of its scope, as the orbit fails Note 1 by {reasons}", Effect.OPTIMISTIC
        )
    if not track.has_arc:
        yield Note("no active arc, so active all round the orbit", Effect.CAUTIOUS)
    if link.follows_track:
        yield Note("kept on the repeating track whose node is at longitude raan_deg at the start")
    elif link.is_down:
        text = "no fixed ground track, so the worst place on Earth counts, with no time statistics"
        yield Note(text, Effect.CAUTIOUS if is_derived else Effect.NEUTRAL)
    if not link.is_down and is_derived:
        text = f"stations wherever a satellite is {given(row['min_elevation_deg'], 0):g}° or more high"
        yield Note(text, Effect.CAUTIOUS)
    if not link.is_down and np.isnan(row["count"]):
        yield Note("one station on a frequency for each active satellite")
    if link.as_its_orbits_give("separation_deg"):
        yield Note(
            f"it keeps the filed separation, though its orbit comes as near as {link.arc_separation_deg:g}°"
        )
    if link.as_its_orbits_give("count"):
        yield Note(
            f"it keeps to the filed count of {link.count:g}, though {link.most_active:g} are active at once"
        )
