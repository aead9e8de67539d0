"""One satellite's downlink into another's uplink, where the two share a band.

Filings give no gains toward the orbit, so ΔT/T is taken with both peak gains: a bound, which can only clear.
"""

from typing import NamedTuple

import numpy as np

from examiner.examinations.gso.records import DOWN, UP, Model, layout
from examiner.radio.arrays import Bools, Ints, Records, offsets
from examiner.radio.geometry import (
    BOLTZMANN_DBW_K_HZ,
    EARTH_RADIUS_KM,
    FREE_SPACE_DB_AT_1_MHZ_1_KM,
    ORBIT_RADIUS_KM,
)
from examiner.register.database import Database

# Beyond this separation the Earth stands between two geostationary satellites.
IN_SIGHT_DEG = 2 * np.degrees(np.arccos(EARTH_RADIUS_KM / ORBIT_RADIUS_KM))
# level_db is density + peak gain for a transmitter, and peak gain - 10 log T - 20 log f for a receiver.
_BAND = layout(floats="low_mhz high_mhz level_db", ints="group assignment", flags="unknown")


class ReverseBands(NamedTuple):
    """The assignments in spectrum that is used both ways, and each network's range of them."""

    receivers: Records
    first_receiver: Ints
    transmitters: Records
    first_transmitter: Ints


class ReverseCase(NamedTuple):
    level_db: float  # ΔT/T in dB at 1 km
    group: int
    other_group: int
    assignment: int
    unknown: bool  # a group that takes part lacks something


def reverse_bands(db: Database, model: Model) -> ReverseBands:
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

    def bands(rows: Ints, receiving: bool) -> tuple[Records, Ints]:
        groups, result = model.groups[group[rows]], np.zeros(len(rows), _BAND)
        result["low_mhz"], result["high_mhz"] = low_mhz[rows], high_mhz[rows]
        result["group"], result["assignment"] = group[rows], rows
        noise_db = 10 * np.log10(db.groups["noise_temp_k"].to_numpy()[group[rows]] * centre_mhz[rows] ** 2)
        level_db = db.beams["gain_dbi"].to_numpy()[groups["beam"]]
        level_db = level_db + (-noise_db if receiving else groups["density_dbw_hz"])
        result["level_db"] = np.nan_to_num(level_db, nan=-np.inf)
        result["unknown"] = (
            np.isnan(level_db) | groups["faulty_as_wanted" if receiving else "faulty_as_interferer"]
        )
        return result, offsets(db.groups["network_index"].to_numpy()[group[rows]], len(db.networks))

    return ReverseBands(*bands(up, receiving=True), *bands(down, receiving=False))


def worst_reverse(
    bands: ReverseBands, wanted: int, other: int, least_overlap_mhz: float
) -> ReverseCase | None:
    receivers = bands.receivers[bands.first_receiver[wanted] : bands.first_receiver[wanted + 1]]
    transmitters = bands.transmitters[bands.first_transmitter[other] : bands.first_transmitter[other + 1]]
    worst, unknown = None, False
    step = max(1, 1_000_000 // max(len(transmitters), 1))
    for start in range(0, len(receivers), step):
        some = receivers[start : start + step]
        shared_mhz = np.minimum.outer(some["high_mhz"], transmitters["high_mhz"])
        shared_mhz -= np.maximum.outer(some["low_mhz"], transmitters["low_mhz"])
        receiver, transmitter = np.nonzero(shared_mhz > least_overlap_mhz)
        if len(receiver):
            levels_db = some["level_db"][receiver] + transmitters["level_db"][transmitter]
            unknown |= bool((some["unknown"][receiver] | transmitters["unknown"][transmitter]).any())
            level_db = levels_db.max() - FREE_SPACE_DB_AT_1_MHZ_1_KM - BOLTZMANN_DBW_K_HZ
            own, far = some[receiver[levels_db.argmax()]], transmitters[transmitter[levels_db.argmax()]]
            if worst is None or level_db > worst.level_db:
                worst = ReverseCase(
                    level_db, int(own["group"]), int(far["group"]), int(own["assignment"]), False
                )
    return None if worst is None else worst._replace(unknown=unknown)


def satellite_distance_km(gap_deg: float) -> float:
    """WRS-20 document 13, eq. 10."""
    return float(2 * ORBIT_RADIUS_KM * np.sin(np.radians(gap_deg) / 2))
