"""One link's level in each case, and its margins: the method, at the filed or the simulated separation."""

from typing import NamedTuple

import numpy as np

from examiner.examinations.heo import method
from examiner.examinations.heo.inputs import Inputs
from examiner.examinations.heo.links import Link
from examiner.examinations.heo.simulation import Simulated
from examiner.radio.arrays import Bools, Floats, Ints, db


class Levels(NamedTuple):
    """The level is I0/N0 under Annex 1, and the epfd under Annex 2."""

    separation_deg: Floats  # infinite where no active satellite is ever in view
    station_dbi: Floats
    level_db: Floats
    margin_db: Floats
    time_margin_db: Floats  # against the limit's curve, where it was simulated


def worst_case(
    inputs: Inputs, link: Link, case: Ints, station_dbi: Floats, count: float
) -> tuple[method.Arrival, method.NoiseRise, method.Epfd]:
    row, victims, bandwidth_khz = link.row, inputs.victims, link.row["reference_bandwidth_khz"]
    if link.is_down:
        arrival = method.downlink(row["pfd_dbw_m2"], bandwidth_khz, station_dbi)
    else:
        arrival = method.uplink(row["power_dbw"], bandwidth_khz, station_dbi, victims.peak_dbi[case])
    return (
        arrival,
        method.noise_rise(arrival, count, inputs.cases.frequency_mhz[case], victims.noise_temp_k[case]),
        method.epfd(arrival, count, victims.peak_dbi[case], inputs.rules.heo_epfd.reference_bandwidth_khz),
    )


def isotropic_epfd_dbw_m2(inputs: Inputs, link: Link, case: Ints) -> Floats:
    """Of one satellite, toward which the station has 0 dBi."""
    return worst_case(inputs, link, case, np.zeros(len(case)), 1)[2].all_dbw_m2


def levels_of(inputs: Inputs, link: Link, case: Ints) -> Levels:
    victims, filed_deg = inputs.victims, link.row["separation_deg"]
    if not link.follows_track:
        return _at(inputs, link, case, link.arc_separation_deg if np.isnan(filed_deg) else filed_deg)
    assert victims.sites
    figures, needed = np.full((len(Levels._fields), len(case)), np.nan), np.arange(len(case))
    levels = Levels(*figures)
    if not np.isnan(filed_deg):
        figures[:] = _at(inputs, link, case, filed_deg)
        needed = np.flatnonzero(within_curve(inputs, case, levels.level_db))
    needed = needed[np.argsort(victims.area[case[needed]], kind="stable")]
    areas, starts = np.unique(victims.area[case[needed]], return_index=True)
    for area, rows in zip(areas.tolist(), np.split(needed, starts[1:]), strict=False):
        simulated = Simulated(link, victims.sites, area)
        figures[:, rows] = _at(inputs, link, case[rows], simulated.least_deg)
        rows = rows[within_curve(inputs, case[rows], levels.level_db[rows])]
        headroom_db = [
            simulated.headroom_db(victims.antennas, victims.antenna[at], victims.curves[victims.curve[at]])
            for at in case[rows]
        ]
        levels.time_margin_db[rows] = headroom_db - isotropic_epfd_dbw_m2(inputs, link, case[rows])
    return levels


def within_curve(inputs: Inputs, case: Ints, level_db: Floats) -> Bools:
    """Under the limit for all of the time, but over the lowest point of its curve."""
    victims = inputs.victims
    over_floor = (victims.curve[case] >= 0) & (level_db > victims.floor[case])
    return np.asarray(over_floor & (level_db <= victims.limit[case]))


def assured_margin_db(inputs: Inputs, case: Ints, levels: Levels) -> Floats:
    """What is known to be spare at every percentage of time."""
    to_floor_db = np.where(
        inputs.victims.curve[case] >= 0, inputs.victims.floor[case] - levels.level_db, np.nan
    )
    to_curve_db = np.where(np.isnan(levels.time_margin_db), to_floor_db, levels.time_margin_db)
    return np.asarray(np.fmin(levels.margin_db, to_curve_db))


def _at(inputs: Inputs, link: Link, case: Ints, separation_deg: float) -> Levels:
    victims, is_epfd = inputs.victims, inputs.cases.is_epfd[case]
    curves = link.antenna.curves if link.antenna else victims.antennas
    curve = link.antenna.curve if link.antenna else victims.antenna[case]
    station_dbi = np.full(len(case), -np.inf)
    if np.isfinite(separation_deg):
        station_dbi[:] = curves.peak_dbi(curve, separation_deg, 180.0)
    _, noise_rise, epfd = worst_case(inputs, link, case, station_dbi, link.count)
    level_db = np.where(is_epfd, epfd.all_dbw_m2, noise_rise.i0_n0_db)
    margin_db = np.where(is_epfd, victims.limit[case], db(inputs.rules.heo_delta_t.percent / 100)) - level_db
    unknown = np.full(len(case), np.nan)
    return Levels(np.full(len(case), separation_deg), station_dbi, level_db, margin_db, unknown)
