"""The geostationary side of each case: its antenna, its noise and the limit that protects it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from examiner.examinations.heo.cases import Cases, Cell
from examiner.examinations.heo.places import Places, places_of
from examiner.examinations.heo.texts import Texts
from examiner.network.antennas import station_antennas
from examiner.radio.antennas.curves import Curves
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.orbits import LIGHT_KM_S
from examiner.register.database import Database
from examiner.rules.antennas import AntennaRules
from examiner.rules.book import Rulebook
from examiner.rules.heo import HeoRules, LimitCurve


@dataclass(frozen=True)
class Victims:
    """By case. The receiver is the earth station of a downlink, or the satellite of an uplink."""

    peak_dbi: Floats
    noise_temp_k: Floats
    antenna: Ints  # in `antennas`, or -1
    antennas: Curves
    limit: Floats  # per cent, or dB(W/m²) for all of the time; NaN for none
    curve: Ints  # in `curves`, or -1 where the limit has no percentages of time
    curves: list[LimitCurve]
    area: Ints  # in `places`, or -1 where nothing depends on the sites
    places: Places | None
    lacks_noise: Bools
    faults: Texts
    notes: Texts

    @cached_property
    def floor(self) -> Floats:
        """The level that meets the limit at every percentage of time."""
        lowest = np.array([*(curve.points[0][0] for curve in self.curves), np.inf])
        return np.asarray(np.minimum(self.limit, lowest[self.curve]))


def victims_of(db: Database, rules: Rulebook, cells: Sequence[Cell], cases: Cases, tracked: Bools) -> Victims:
    """`tracked` marks the cells in which a system is simulated at the victim's sites."""
    section, down = rules.section(HeoRules), cases.is_down
    beam = db.groups["beam_index"].to_numpy()[cases.group]
    receiving = np.where(down, cases.station, -1)
    antennas = station_antennas(db, rules)
    peak_dbi = np.where(down, _of(db.stations["gain_dbi"], receiving), _of(db.beams["gain_dbi"], beam))
    noise_k = np.where(
        down, _of(db.stations["noise_temp_k"], receiving), _of(db.groups["noise_temp_k"], cases.group)
    )
    faults = _row_faults(db, cases, beam)
    faults = faults.plus(Texts.of(list(antennas.faults.texts)).take(receiving).where(~faults.present()))
    lacks_noise = np.isnan(noise_k) & ~cases.is_epfd & ~faults.present()
    faults = faults.noting(lacks_noise, "ΔT/T needs the receiver's noise_temp_k, which is empty")

    filed_cm = 100 * _of(db.stations["diameter_m"], receiving)
    dish_cm = np.where(np.isnan(filed_cm), _dish_cm(peak_dbi, cases.frequency_mhz, rules), filed_cm)
    rule = np.array([cell.limit for cell in cells], dtype=np.int64)[cases.cell]
    curve, curves = _nearest_curves(section, rule, dish_cm)
    least_cm = [each.high_latitude.above_cm if each.high_latitude else np.inf for each in section.heo_limit]
    by_latitude = dish_cm > np.array([*least_cm, np.inf])[rule]
    limit = np.array([*(each.level_dbw_m2 for each in section.heo_limit), np.nan])[rule]
    limit[~cases.is_epfd] = section.heo_delta_t.percent
    notes = Texts.of(list(antennas.assumptions.texts)).take(receiving)
    notes = notes.noting((curve >= 0) & np.isnan(filed_cm), "dish size from its gain")
    outside = ~np.array([cell.in_scope for cell in cells], dtype=bool)[cases.cell]
    low_ghz, high_ghz = (edge / 1e3 for edge in section.heo_scope.band_mhz)
    notes = notes.noting(
        outside, f"S.1673 is used out of its scope, which is {low_ghz:g} to {high_ghz:g} GHz"
    )

    area, places = np.full(len(rule), -1), None
    placed = (by_latitude | tracked[cases.cell]) & (receiving >= 0)
    if placed.any():
        places = places_of(db, rules, receiving[placed])
        area[placed] = places.areas.station_area[receiving[placed]]
        for number in np.unique(rule[by_latitude]):
            rows = by_latitude & (rule == number)
            limit[rows] = section.heo_limit[number].level_at_dbw_m2(places.top_lat_deg[area[rows]])
        faults = faults.plus(places.faults.take(area).where(by_latitude))
        notes = notes.plus(places.notes.take(area).where(by_latitude))
    antenna = np.append(antennas.curve, -1)[receiving]
    return Victims(
        peak_dbi,
        noise_k,
        antenna,
        antennas.curves,
        limit,
        curve,
        curves,
        area,
        places,
        lacks_noise,
        faults,
        notes,
    )


def _row_faults(db: Database, cases: Cases, beam: Ints) -> Texts:
    """No emission enters a finding, and no station enters an uplink's, so a group may lack those."""
    lacking = db.groups["fault_columns"]
    unused = {
        way: lacking.isin(
            [text for text in lacking.cat.categories if set(text.split(",")) <= spare]
        ).to_numpy()
        for way, spare in {"down": {"emissions"}, "up": {"emissions", "stations"}}.items()
    }
    excused = np.where(cases.is_down, unused["down"][cases.group], unused["up"][cases.group])
    faulty = np.flatnonzero(db.assignments["fault"] != "")
    assignment = np.full(len(db.groups), -1)
    assignment[db.assignments["group_index"].to_numpy()[faulty]] = faulty
    faults = Texts.of(db.groups["fault"]).take(cases.group).where(~excused)
    for table, rows in (
        (db.networks, cases.network),
        (db.beams, beam),
        (db.assignments, assignment[cases.group]),
        (db.stations, cases.station),
    ):
        faults = faults.plus(Texts.of(table["fault"]).take(rows))
    return faults


def _nearest_curves(rules: HeoRules, rule: Ints, dish_cm: Floats) -> tuple[Ints, list[LimitCurve]]:
    """Midway between two reference dishes, the larger one's."""
    curve = np.full(len(rule), -1)
    curves: list[LimitCurve] = []
    for number, limit in enumerate(rules.heo_limit):
        if limit.curves:
            own = sorted(limit.curves, key=lambda each: each.diameter_cm)
            sizes_cm, rows = np.array([each.diameter_cm for each in own]), rule == number
            curve[rows] = len(curves) + np.searchsorted(
                (sizes_cm[:-1] + sizes_cm[1:]) / 2, dish_cm[rows], "right"
            )
            curves += own
    return curve, curves


def _dish_cm(gain_dbi: Floats, frequency_mhz: Floats, rules: Rulebook) -> Floats:
    efficiency = rules.section(AntennaRules).aperture.efficiency
    return np.asarray(LIGHT_KM_S / (10 * frequency_mhz) * np.sqrt(10 ** (gain_dbi / 10) / efficiency) / np.pi)


def _of(column: "pd.Series[float]", rows: Ints) -> Floats:
    return np.append(column.to_numpy(), np.nan)[rows]
