"""The aggregate gain (§4) and short codes (§6), from the orbits. Each simulation is run once."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from examiner.examinations.systems import Constellation
from examiner.radio.arrays import Floats, db
from examiner.radio.navigation import lines, sky
from examiner.radio.navigation.sky import Reception, Sampling
from examiner.radio.navigation.spectra import Filter, Signal


class Sky(NamedTuple):
    """A constellation as one receiver sees it."""

    constellation: Constellation
    reception: Reception
    sampling: Sampling
    percentile: float


class Code(NamedTuple):
    """A `lines.Coded` that can be hashed, with the satellites that send it."""

    constellation: Constellation
    signal: Signal
    chips: tuple[bytes, ...]
    symbol_s: float

    def coded(self) -> lines.Coded:
        return lines.Coded(self.signal, np.array([list(row) for row in self.chips]), self.symbol_s)


class ShortCodes(NamedTuple):
    wanted: Code
    interfering: Code
    same_signal: bool
    receiver: Filter
    reception: Reception
    sampling: Sampling
    fine_step_s: float


class LineResult(NamedTuple):
    site: sky.WorstSite
    shifts_hz: Floats
    worst_db_hz: Floats  # the greatest coefficient of any two satellites at each Doppler shift


@lru_cache(maxsize=64)
def aggregate(seen: Sky) -> sky.Aggregate:
    return sky.aggregate_gain(seen.constellation.orbits, seen.reception, seen.sampling, seen.percentile)


@lru_cache(maxsize=64)
def line_result(codes: ShortCodes) -> LineResult:
    own, other = (sky.Transmitters(code.constellation.orbits, code.signal.carrier_hz) for code in codes[:2])
    most_hz = sky.most_doppler_hz(own, codes.sampling) + sky.most_doppler_hz(other, codes.sampling)
    table = lines.line_coefficients(codes.wanted.coded(), codes.interfering.coded(), codes.receiver, most_hz)
    interfering = None if codes.same_signal else other
    site = sky.worst_site(own, interfering, table, codes.reception, codes.sampling, codes.fine_step_s)
    pairs = ~np.eye(own.orbits.size, other.orbits.size, dtype=bool) | (not codes.same_signal)
    return LineResult(site, table.shifts_hz, db(table.coefficients[pairs].max(axis=0, initial=0)))
