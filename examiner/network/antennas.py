"""The antenna of every earth station and beam, from its pattern's name and the rulebook."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from examiner.findings.faults import cited
from examiner.findings.notes import Entry, Notes, joined
from examiner.network.station_patterns import COEFFICIENTS, Batch, batch_of
from examiner.radio.antennas.curves import Curves
from examiner.radio.antennas.satellite import KINDS
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.register.database import Database, Problem, problem_at
from examiner.rules.antennas import AntennaRules, name_key
from examiner.rules.base import Rule
from examiner.rules.book import Rulebook


@dataclass(frozen=True)
class StationAntennas:
    """For each station: its `curve` in `curves`, or -1 with a fault."""

    curve: Ints
    faults: Notes
    assumptions: Notes
    curves: Curves
    cross_curves: Curves  # numbered as `curves`; there are none unless they were asked for
    has_cross_polar: Bools  # by station: whether its pattern has such a curve

    def cross_polar_dbi(self, curve: ArrayLike, angle_deg: ArrayLike) -> Floats:
        """Never above the co-polar gain, and equal to it for a pattern with no cross-polar curve."""
        co_polar_dbi = self.curves.gain_dbi(curve, angle_deg)
        return np.asarray(np.minimum(co_polar_dbi, self.cross_curves.gain_dbi(curve, angle_deg)))


@dataclass(frozen=True)
class BeamPatterns:
    """For each beam: its `kind` in `radio.antennas.satellite`, or -1 where it names none or has a fault."""

    kind: Ints
    beamlet_deg: Floats
    unknown: dict[int, str]  # the message for each beam that rests on a name which is not known
    assumptions: Notes


def station_antennas(db: Database, rules: Rulebook, *, cross_polar: bool = False) -> StationAntennas:
    """For the rows of `db.stations`. A wavelength is that of the group's lowest assigned frequency."""
    return _antennas(db.stations["pattern"], _station_columns(db), rules, cross_polar)


def transmitting_antennas(
    pattern: "pd.Series[str]", gain_dbi: ArrayLike, frequency_mhz: ArrayLike, rules: Rulebook
) -> StationAntennas:
    """For stations outside `db.stations`, of which only these three things are known."""
    given = {"gain_dbi": gain_dbi, "frequency_mhz": frequency_mhz, "receiving": 0.0}
    columns = dict.fromkeys(("diameter_m", *COEFFICIENTS), np.nan) | given
    full = {name: np.broadcast_to(np.asarray(value, float), len(pattern)) for name, value in columns.items()}
    return _antennas(pattern, full, rules, cross_polar=False)


def station_problems(db: Database, rules: Rulebook) -> list[Problem]:
    """An error for each station that `station_antennas` refuses, unless its row has that fault already."""
    section, networks, problems = rules.section(AntennaRules), db.groups["network"].array, []
    for name, rows, batch in _by_name(db.stations["pattern"], _station_columns(db), section):
        faults = [("pattern", _unknown(name, section.stations, "station"))] if batch is None else batch.faults
        fault = np.zeros(len(rows), int) if batch is None else batch.fault[batch.antenna]
        for number in np.unique(fault[fault >= 0]):
            column, message = faults[number]
            problems += [
                problem_at("stations", row, column, message, network=networks[row["group_index"]])
                for row in db.stations.take(rows[fault == number]).to_dict("records")
                if not {column, "*"} & set(row["fault_columns"].split(","))
            ]
    return problems


def beam_patterns(db: Database, rules: Rulebook) -> BeamPatterns:
    """For the rows of `db.beams`. A beam with contours, or a steerable one, needs no known name."""
    section, beams = rules.section(AntennaRules), db.beams
    kind, beamlet_deg = np.full(len(beams), -1), np.ones(len(beams))
    unknown: dict[int, str] = {}
    assumption = np.full(len(beams), "", dtype=object)
    in_region_2 = (db.networks["plan"] == "R2").to_numpy()[beams["network_index"].to_numpy()]
    region_2_downlink = in_region_2 & (beams["direction"] == "down").to_numpy()
    by_name_alone = ((beams["contours"] == "") & ~beams["steerable"]).to_numpy()
    for name, rows in _rows_by_name(beams["pattern"]):
        if not name:
            continue
        pattern, reliant = section.beam(name), rows[by_name_alone[rows]]
        if pattern is None:
            unknown |= dict.fromkeys(reliant.tolist(), _unknown(name, section.beams, "beam"))
            continue
        if name_key(name) not in section.beams:
            assumption[reliant] = _fallen_back(name, section.antenna_options.beam_fallback)
        kind[rows] = KINDS.index(pattern.shape)
        beamlet_deg[rows] = pattern.beamlet_deg or 1.0
        if pattern.region_2_downlink_beamlet_deg:
            beamlet_deg[rows[region_2_downlink[rows]]] = pattern.region_2_downlink_beamlet_deg
    beamlet_deg = np.where(beams["beamlet_deg"] > 0, beams["beamlet_deg"], beamlet_deg)
    return BeamPatterns(kind, beamlet_deg, unknown, Notes.of(assumption))


def pattern_rules(rules: Rulebook, stations: Iterable[str] = (), beams: Iterable[str] = ()) -> list[Rule]:
    """The rules behind station and beam patterns of these names."""
    section = rules.section(AntennaRules)
    of_stations = [pattern for name in sorted(set(stations)) if name and (pattern := section.station(name))]
    of_beams = [shape for name in sorted(set(beams)) if name and (shape := section.beam(name))]
    used: list[Rule] = [section.antenna_options, *of_stations, *of_beams]
    if any(section.uses_aperture(pattern) for pattern in of_stations):
        used.append(section.aperture)
    return used


def _antennas(
    names: "pd.Series[str]", columns: Mapping[str, Floats], rules: Rulebook, cross_polar: bool
) -> StationAntennas:
    section = rules.section(AntennaRules)
    curve, (fault, assumption) = np.full(len(names), -1), np.zeros((2, len(names)), np.int64)
    has_cross_polar = np.zeros(len(names), bool)
    entries: list[Entry] = [()]
    curves: list[Curves] = []
    cross_curves: list[Curves] = []
    for name, rows, batch in _by_name(names, columns, section):
        if batch is None:
            fault[rows] = len(entries)
            entries.append((cited(_unknown(name, section.stations, "station")),))
            continue
        fault[rows] = np.where(batch.fault < 0, 0, len(entries) + batch.fault)[batch.antenna]
        entries += [(cited(message),) for _, message in batch.faults]
        known = name_key(name) in section.stations
        fallback = "" if known else _fallen_back(name, section.antenna_options.station_fallback)
        assumed = joined(Notes.on(True, fallback), batch.assumptions)
        assumption[rows] = len(entries) + assumed.codes[batch.antenna]
        entries += assumed.entries
        sound = batch.fault < 0
        number_of = np.where(sound, np.cumsum(sound) - 1 + sum(len(part.first) for part in curves), -1)
        curve[rows], has_cross_polar[rows] = number_of[batch.antenna], batch.pattern.has_cross_polar
        curves.append(batch.curves(cross_polar=False))
        if cross_polar:
            cross_curves.append(batch.curves(cross_polar=True))
    cross = Curves.joined(cross_curves)
    faults, assumptions = (Notes.coded(codes, entries) for codes in (fault, assumption))
    return StationAntennas(curve, faults, assumptions, Curves.joined(curves), cross, has_cross_polar)


def _station_columns(db: Database) -> dict[str, Floats]:
    lowest_mhz = np.full(len(db.groups), np.nan)
    assigned = db.assignments["group_index"].to_numpy()
    first = np.flatnonzero(np.diff(assigned, prepend=-1))
    if len(first):
        lowest_mhz[assigned[first]] = np.fmin.reduceat(db.assignments["frequency_mhz"].to_numpy(), first)
    group = db.stations["group_index"].to_numpy()
    receiving = (db.groups["direction"] == "down").to_numpy(dtype=float)
    columns = {name: db.stations[name].to_numpy() for name in ("gain_dbi", "diameter_m", *COEFFICIENTS)}
    return columns | {"frequency_mhz": lowest_mhz[group], "receiving": receiving[group]}


def _rows_by_name(names: "pd.Series[str]") -> Iterator[tuple[str, Ints]]:
    codes, distinct = pd.factorize(names)
    order = np.argsort(codes.astype(np.min_scalar_type(len(distinct))), kind="stable")
    yield from zip(distinct, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=False)


def _by_name(
    names: "pd.Series[str]", columns: Mapping[str, Floats], rules: AntennaRules
) -> Iterator[tuple[str, Ints, Batch | None]]:
    """Each spelling of a pattern with its stations, and their antennas unless the name is unknown."""
    for name, rows in _rows_by_name(names):
        pattern = rules.station(name)
        yield name, rows, None if pattern is None else batch_of(name, pattern, columns, rows, rules)


def _unknown(name: str, known: Iterable[str], owner: str) -> str:
    close = difflib.get_close_matches(name_key(name), list(known), n=1, cutoff=0.8)
    hint = f' (the nearest is "{close[0]}")' if close else ""
    own = "this one as a table in --rules" if owner == "station" else "the beam's contours"
    remedy = f"use a name that `examiner rules` lists, or give {own}"
    return f'"{name}" is not a known {owner} pattern{hint}; {remedy}.'


def _fallen_back(name: str, fallback: str) -> str:
    return f"pattern {fallback} in place of the unknown {name}"
