"""The geostationary side of each case: its antenna, its noise and the limit that protects it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from examiner.examinations.heo.cases import Cases, Cell
from examiner.examinations.heo.service_areas import sites_of
from examiner.findings.faults import doubts_in, faults_in, of_groups
from examiner.findings.notes import Effect, Notes, joined
from examiner.network.antennas import station_antennas
from examiner.network.sites import station_doubts
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.orbits import LIGHT_KM_S
from examiner.register.database import Database
from examiner.rules.antennas import AntennaRules
from examiner.rules.book import Rulebook
from examiner.rules.heo import HeoRules, LimitCurve

_NO_NOISE = "ΔT/T needs the receiver's noise_temp_k, which is empty"


class Victims:
    """By case. The receiver is the earth station of a downlink, or the satellite of an uplink."""

    def __init__(self, db: Database, rules: Rulebook, cells: Sequence[Cell], cases: Cases, tracked: Bools):
        """`tracked` marks the cells in which a system is simulated at the victim's sites."""
        section, down, antennas = rules.section(HeoRules), cases.is_down, station_antennas(db, rules)
        beam, station = db.groups["beam_index"].to_numpy()[cases.group], np.where(down, cases.station, -1)
        self.peak_dbi = np.where(down, _of(db.stations["gain_dbi"], station), _of(db.beams["gain_dbi"], beam))
        satellite_k = _of(db.groups["noise_temp_k"], cases.group)
        self.noise_temp_k = np.where(down, _of(db.stations["noise_temp_k"], station), satellite_k)
        self.antennas, self.antenna = antennas.curves, np.append(antennas.curve, -1)[station]
        faults = _row_faults(db, cases, beam)
        faults = joined(faults, antennas.faults.take(station).where(~faults.present))
        self.lacks_noise = np.isnan(self.noise_temp_k) & ~cases.is_epfd & ~faults.present

        filed_cm = 100 * _of(db.stations["diameter_m"], station)
        dish_cm = np.where(np.isnan(filed_cm), _dish_cm(self.peak_dbi, cases.frequency_mhz, rules), filed_cm)
        rule = np.array([cell.limit for cell in cells], dtype=np.int64)[cases.cell]
        # A position in `curves`, or -1 where the limit has no percentages of time.
        self.curve, self.curves = _nearest_curves(section, rule, dish_cm)
        # Per cent, or dB(W/m²) for all of the time; NaN for none.
        self.limit = np.array([*(each.level_dbw_m2 for each in section.heo_limit), np.nan])[rule]
        self.limit[~cases.is_epfd] = section.heo_delta_t.percent
        outside = ~np.array([cell.in_scope for cell in cells], dtype=bool)[cases.cell]
        low_ghz, high_ghz = (edge / 1e3 for edge in section.heo_scope.band_mhz)
        scope = f"S.1673 is used out of its scope, which is {low_ghz:g} to {high_ghz:g} GHz"
        self.notes = joined(
            faults,
            Notes.on(self.lacks_noise, _NO_NOISE, Effect.FAULT),
            _row_doubts(db, cases, beam, station),
            antennas.assumptions.take(station),
            Notes.on((self.curve >= 0) & np.isnan(filed_cm), "dish size from its gain"),
            Notes.on(outside, scope, Effect.OPTIMISTIC),
        )

        least_cm = [
            each.high_latitude.above_cm if each.high_latitude else np.inf for each in section.heo_limit
        ]
        by_latitude = dish_cm > np.array([*least_cm, np.inf])[rule]
        placed = (by_latitude | tracked[cases.cell]) & (station >= 0)
        self.sites = sites_of(db, rules, station[placed]) if placed.any() else None
        self.area = np.full(len(rule), -1)  # in `sites`, where something depends on them
        self.site_notes = Notes.none(len(rule))
        if self.sites:
            self.area[placed] = self.sites.areas.station_area[station[placed]]
            for number in np.unique(rule[by_latitude]):
                rows = by_latitude & (rule == number)
                top_lat_deg = self.sites.top_lat_deg[self.area[rows]]
                self.limit[rows] = section.heo_limit[number].level_at_dbw_m2(top_lat_deg)
            hidden = station_doubts(db, self.sites.areas, self.sites.beam_lon_deg).take(station)
            drawn = np.append(self.sites.areas.whole_beam, False)[self.area]
            of_beams = doubts_in(db.beams).take(beam).where(drawn)
            self.site_notes = joined(self.sites.notes.take(self.area), hidden.where(placed), of_beams)
            self.notes = joined(self.notes, self.site_notes.where(by_latitude))
        lowest = np.array([*(curve.points[0][0] for curve in self.curves), np.inf])
        self.floor = np.minimum(self.limit, lowest[self.curve])  # meets the limit at every percentage of time


def _row_faults(db: Database, cases: Cases, beam: Ints) -> Notes:
    """No emission enters a finding, and no station enters an uplink's, so a group may lack those."""
    return joined(
        faults_in(db.groups, but=["emissions"]).take(np.where(cases.is_down, cases.group, -1)),
        faults_in(db.groups, but=["emissions", "stations"]).take(np.where(cases.is_down, -1, cases.group)),
        faults_in(db.networks).take(cases.network),
        faults_in(db.beams).take(beam),
        of_groups(db, db.assignments, faults_in(db.assignments)).take(cases.group),
        faults_in(db.stations).take(cases.station),
    )


def _row_doubts(db: Database, cases: Cases, beam: Ints, station: Ints) -> Notes:
    return joined(
        doubts_in(db.groups, ["direction", "bandwidth_mhz", "noise_temp_k"]).take(cases.group),
        doubts_in(db.networks, ["longitude_deg"]).take(cases.network),
        doubts_in(db.beams, ["gain_dbi"]).take(np.where(cases.is_down, -1, beam)),
        of_groups(db, db.assignments, doubts_in(db.assignments)).take(cases.group),
        doubts_in(db.stations).take(station),
    )


def _nearest_curves(rules: HeoRules, rule: Ints, dish_cm: Floats) -> tuple[Ints, list[LimitCurve]]:
    """Midway between two reference dishes, the larger one's."""
    curve = np.full(len(rule), -1)
    curves: list[LimitCurve] = []
    for number, limit in enumerate(rules.heo_limit):
        if limit.curves:
            own = sorted(limit.curves, key=lambda each: each.diameter_cm)
            sizes_cm, rows = np.array([each.diameter_cm for each in own]), rule == number
            midway_cm = (sizes_cm[:-1] + sizes_cm[1:]) / 2
            curve[rows] = len(curves) + np.searchsorted(midway_cm, dish_cm[rows], "right")
            curves += own
    return curve, curves


def _dish_cm(gain_dbi: Floats, frequency_mhz: Floats, rules: Rulebook) -> Floats:
    efficiency = rules.section(AntennaRules).aperture.efficiency
    return np.asarray(LIGHT_KM_S / (10 * frequency_mhz) * np.sqrt(10 ** (gain_dbi / 10) / efficiency) / np.pi)


def _of(column: "pd.Series[float]", rows: Ints) -> Floats:
    return np.append(column.to_numpy(), np.nan)[rows]
