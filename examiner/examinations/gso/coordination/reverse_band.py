"""One satellite's downlink into another's uplink, where the two share a band.

Filings give no gains toward the orbit, so ΔT/T is taken with both peak gains: a bound, which can only clear.
"""

from typing import NamedTuple

import numpy as np

from examiner.examinations.gso.faults import READ_BOTH_WAYS, Faults
from examiner.examinations.gso.search.records import DOWN, UP, Model, layout
from examiner.findings.faults import doubts_in, of_groups
from examiner.findings.notes import Effect, gravest_of
from examiner.radio.arrays import Bools, Ints, Records, offsets
from examiner.radio.geometry import (
    BOLTZMANN_DBW_K_HZ,
    FREE_SPACE_DB_AT_1_MHZ_1_KM,
    IN_SIGHT_DEG,
    satellite_distance_km,
)
from examiner.register.database import Database

# level_db is density + peak gain for a transmitter, and peak gain - 10 log T - 20 log f for a receiver.
_BAND = layout(floats="low_mhz high_mhz level_db", ints="group assignment effect")


class ReverseBands(NamedTuple):
    """The assignments in spectrum that is used both ways, and each network's range of them."""

    receivers: Records
    first_receiver: Ints
    transmitters: Records
    first_transmitter: Ints
    least_overlap_mhz: float

    def of(self, network: int, *, receiving: bool) -> Records:
        bands, first = (
            (self.receivers, self.first_receiver)
            if receiving
            else (self.transmitters, self.first_transmitter)
        )
        return bands[first[network] : first[network + 1]]


class ReverseCase(NamedTuple):
    noise_rise_db: float  # ΔT/T; infinite where the satellites may meet
    group: int
    other_group: int
    assignment: int
    effect: int  # the gravest on any group that takes part


def reverse_bands(db: Database, model: Model, faults: Faults) -> ReverseBands:
    group = db.assignments["group_index"].to_numpy()
    centre_mhz, half_mhz = (
        db.assignments["frequency_mhz"].to_numpy(),
        model.groups["bandwidth_mhz"][group] / 2,
    )
    low_mhz, high_mhz, direction = (
        centre_mhz - half_mhz,
        centre_mhz + half_mhz,
        model.groups["direction"][group],
    )
    up, down = (np.flatnonzero((direction == each) & np.isfinite(centre_mhz)) for each in (UP, DOWN))

    def meeting(rows: Ints, others: Ints) -> Bools:
        order = others[np.argsort(low_mhz[others])]
        reach_mhz = np.append(-np.inf, np.maximum.accumulate(high_mhz[order]))
        return np.asarray(reach_mhz[np.searchsorted(low_mhz[order], high_mhz[rows])] > low_mhz[rows])

    up = up[meeting(up, down)]
    down = down[meeting(down, up)]

    contradicted = of_groups(db, db.emissions, doubts_in(db.emissions, READ_BOTH_WAYS))

    def bands(rows: Ints, receiving: bool) -> tuple[Records, Ints]:
        groups, result = model.groups[group[rows]], np.zeros(len(rows), _BAND)
        result["low_mhz"], result["high_mhz"] = low_mhz[rows], high_mhz[rows]
        result["group"], result["assignment"] = group[rows], rows
        noise_db = 10 * np.log10(db.groups["noise_temp_k"].to_numpy()[group[rows]] * centre_mhz[rows] ** 2)
        level_db = db.beams["gain_dbi"].to_numpy()[groups["beam"]]
        level_db = level_db + (-noise_db if receiving else groups["density_dbw_hz"])
        result["level_db"] = np.nan_to_num(level_db, nan=-np.inf)
        flaws = gravest_of(faults.as_wanted if receiving else faults.as_interferer, contradicted)
        result["effect"] = np.where(np.isnan(level_db), Effect.FAULT, flaws.gravest[group[rows]])
        return result, offsets(db.groups["network_index"].to_numpy()[group[rows]], len(db.networks))

    return ReverseBands(
        *bands(up, receiving=True), *bands(down, receiving=False), model.settings[0]["least_overlap_mhz"]
    )


def worst_reverse(bands: ReverseBands, wanted: int, other: int, gap_deg: float) -> ReverseCase | None:
    receivers, transmitters = bands.of(wanted, receiving=True), bands.of(other, receiving=False)
    worst, effect = None, -1
    step = max(1, 1_000_000 // max(len(transmitters), 1))
    for start in range(0, 0 if gap_deg > IN_SIGHT_DEG else len(receivers), step):
        some = receivers[start : start + step]
        shared_mhz = np.minimum.outer(some["high_mhz"], transmitters["high_mhz"])
        shared_mhz -= np.maximum.outer(some["low_mhz"], transmitters["low_mhz"])
        receiver, transmitter = np.nonzero(shared_mhz > bands.least_overlap_mhz)
        if len(receiver):
            own, far = some[receiver], transmitters[transmitter]
            levels_db = own["level_db"] + far["level_db"]
            effect, at = max(effect, own["effect"].max(), far["effect"].max()), levels_db.argmax()
            if worst is None or levels_db[at] > worst[0]:
                worst = levels_db[at], own[at], far[at]
    if worst is None:
        return None
    level_db, own, far = worst[0] - FREE_SPACE_DB_AT_1_MHZ_1_KM - BOLTZMANN_DBW_K_HZ, worst[1], worst[2]
    rise_db = level_db - 20 * np.log10(satellite_distance_km(gap_deg)) if gap_deg > 0 else np.inf
    return ReverseCase(rise_db, int(own["group"]), int(far["group"]), int(own["assignment"]), effect)
