"""The worst-case level of one link in each case (ITU-R S.1673-1, Annexes 1 and 2), and its finding."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.examinations.heo.links import Link
from examiner.examinations.heo.scene import Scene
from examiner.examinations.heo.simulation import Sighting
from examiner.examinations.heo.texts import Texts
from examiner.findings.judge import FAVOURABLE, FINDINGS, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.geometry import BOLTZMANN_DBW_K_HZ, spreading_loss_db
from examiner.radio.orbits import LIGHT_KM_S

UPLINK_SPREADING_DB = float(spreading_loss_db(35786.0))  # eqs. 4 and 16
RANK = {finding: rank for rank, finding in enumerate(FINDINGS)}


class Levels(NamedTuple):
    """Each a link in a case. The level is I0/N0 under Annex 1, and the epfd under Annex 2."""

    case: Ints
    link: Ints
    separation_deg: Floats
    gain_dbi: Floats  # the earth station's, at the separation
    level_db: Floats
    margin_db: Floats
    time_margin_db: Floats  # against the curve, where it was simulated
    rank: Ints  # in FINDINGS
    notes: Texts  # the faults, where it is not examined
    reasons: Texts  # for the finding


def db(ratio: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(ratio))


def aperture_db_m2(frequency_mhz: ArrayLike) -> Floats:
    """Of an isotropic antenna: λ²/4π in eqs. 1 and 5."""
    return db(np.square(np.divide(LIGHT_KM_S / 1e3, frequency_mhz)) / (4 * np.pi))


def noise_dbw_hz(noise_temp_k: ArrayLike) -> Floats:
    """Eqs. 2 and 6."""
    return BOLTZMANN_DBW_K_HZ + db(noise_temp_k)


def source_db(link: Link) -> float:
    """The pfd of one transmitter in its reference bandwidth, but for the earth station's gain."""
    is_down = link.row["direction"] == "down"
    return float(link.row["pfd_dbw_m2"] if is_down else link.row["power_dbw"] - UPLINK_SPREADING_DB)


def coupling_db(scene: Scene, link: Link, case: Ints) -> Floats:
    """From one transmitter to the level, but for the earth station's gain: eqs. 1 to 7 and 14 to 18."""
    cases, victims = scene.cases, scene.victims
    peak_dbi, is_down = victims.peak_dbi[case], link.row["direction"] == "down"
    to_epfd_db = db(scene.rules.heo_epfd.reference_bandwidth_khz * 1e3) - (peak_dbi if is_down else 0)
    to_noise_db = aperture_db_m2(cases.frequency_mhz[case]) - noise_dbw_hz(victims.noise_temp_k[case])
    to_noise_db += 0 if is_down else peak_dbi
    per_hz_db = source_db(link) - db(link.row["reference_bandwidth_khz"] * 1e3)
    return np.asarray(per_hz_db + np.where(cases.is_epfd[case], to_epfd_db, to_noise_db))


def levels_of(scene: Scene, chosen: Ints) -> Levels:
    """Of every link, in those of the chosen cases that it reaches."""
    cell = scene.cases.cell[chosen]
    parts = [
        _link_levels(scene, number, chosen[scene.cells_with(number)[cell]])
        for number in range(len(scene.links))
    ]
    columns = list(zip(*parts, strict=True))
    return Levels._make([*map(np.concatenate, columns[:-2]), *map(Texts.stacked, columns[-2:])])


def _link_levels(scene: Scene, number: int, case: Ints) -> Levels:
    link, victims = scene.links[number], scene.victims
    faults, notes = victims.faults.take(case), victims.notes.take(case)
    if link.follows_track and victims.places:
        area = victims.area[case]
        faults = faults.plus(victims.places.faults.take(area).where(area >= 0))
        notes = notes.plus(victims.places.notes.take(area).where(area >= 0))
    faults = faults.noting(bool(link.fault), f"{link.system}: {link.fault}")
    sound = ~faults.present()
    figures = np.full((5, len(case)), np.nan)
    rank, reasons = np.full(len(case), RANK[NOT_EXAMINED]), Texts.none(len(case))
    if sound.any():
        figures[:, sound] = _figures(scene, link, case[sound])
        judged, reasons = _judged(scene, link, case, *figures[2:])
        rank[sound] = judged[sound]
        notes = notes.noting(True, *link.notes(scene.rules))
        narrower = scene.rules.heo_epfd.reference_bandwidth_khz < link.row["reference_bandwidth_khz"]
        notes = notes.noting(
            narrower & scene.cases.is_epfd[case], f"{link.system}: flat over its reference bandwidth"
        )
    texts = notes.where(sound).plus(faults), reasons.where(sound)
    return Levels._make([case, np.full(len(case), number), *figures, rank, *texts])


def _figures(scene: Scene, link: Link, case: Ints) -> Floats:
    """The five figures of `Levels`."""
    victims, filed_deg = scene.victims, link.row["separation_deg"]
    if not link.follows_track:
        return _bound(scene, link, case, link.arc_separation_deg if np.isnan(filed_deg) else filed_deg)
    assert victims.places
    figures, simulated = np.full((5, len(case)), np.nan), np.arange(len(case))
    if not np.isnan(filed_deg):
        figures = _bound(scene, link, case, filed_deg)
        simulated = np.flatnonzero(_between(scene, case, figures[2]))
    simulated = simulated[np.argsort(victims.area[case[simulated]], kind="stable")]
    areas, starts = np.unique(victims.area[case[simulated]], return_index=True)
    for area, rows in zip(areas.tolist(), np.split(simulated, starts[1:]), strict=False):
        sighting = Sighting(link, victims.places, area)
        figures[:, rows] = _bound(scene, link, case[rows], sighting.least_deg)
        rows = rows[_between(scene, case[rows], figures[2, rows])]
        headroom_db = [
            sighting.headroom_db(victims.antennas, victims.antenna[each], victims.curves[victims.curve[each]])
            for each in case[rows]
        ]
        figures[4, rows] = headroom_db - coupling_db(scene, link, case[rows])
    return figures


def _bound(scene: Scene, link: Link, case: Ints, separation_deg: float) -> Floats:
    """The Recommendation's own figures. The separation is infinite where no active satellite is ever seen."""
    victims, figures = scene.victims, np.full((5, len(case)), np.nan)
    curves, curve = (
        (link.antenna.curves, link.antenna.curve)
        if link.antenna
        else (victims.antennas, victims.antenna[case])
    )
    figures[0] = separation_deg
    figures[1] = curves.peak_dbi(curve, separation_deg, 180.0) if np.isfinite(separation_deg) else -np.inf
    figures[2] = coupling_db(scene, link, case) + figures[1] + db(link.count)
    limit_db, is_ratio = victims.limit[case], ~scene.cases.is_epfd[case]
    limit_db[is_ratio] = db(limit_db[is_ratio] / 100)
    figures[3] = limit_db - figures[2]
    return figures


def _between(scene: Scene, case: Ints, level_db: Floats) -> Bools:
    """Under the limit for all of the time, but over the lowest point of its curve."""
    victims = scene.victims
    return (victims.curve[case] >= 0) & (level_db > victims.floor[case]) & (level_db <= victims.limit[case])


def _judged(
    scene: Scene, link: Link, case: Ints, level_db: Floats, margin_db: Floats, time_margin_db: Floats
) -> tuple[Ints, Texts]:
    unseen, between = np.isneginf(level_db), _between(scene, case, level_db)
    unlimited, unsettled = np.isnan(margin_db) & ~unseen, between & np.isnan(time_margin_db)
    to_floor_db = np.where(scene.victims.curve[case] >= 0, scene.victims.floor[case] - level_db, margin_db)
    spare_db = np.where(between, np.minimum(margin_db, time_margin_db), to_floor_db)
    miscounted = (spare_db >= 0) & (spare_db < link.uncounted_db)
    rank = np.select(
        [(margin_db < 0) | (time_margin_db < 0), unlimited | unsettled | miscounted],
        [RANK[UNFAVOURABLE], RANK[INCONCLUSIVE]],
        RANK[FAVOURABLE],
    )
    reasons = Texts.none(len(case))
    for rows, reason in (
        (unseen, "no active satellite is ever in view"),
        (unlimited, "the rulebook has no epfd limit in this band"),
        (unsettled, "the level is within the limit's curve, and only the orbit's time statistics can decide"),
        (time_margin_db < 0, "the simulated distribution crosses the limit's curve"),
        (miscounted, "the pass may not hold with all the satellites that are active at once"),
    ):
        reasons = reasons.noting(rows, reason)
    return rank, reasons
