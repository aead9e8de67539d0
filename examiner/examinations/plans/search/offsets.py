"""How much of each interfering group's power falls in a wanted carrier: the offset rule D, compiled."""

import math
from typing import NamedTuple

import numpy as np

from examiner.radio import masks
from examiner.radio.arrays import Floats, Ints, Records
from examiner.radio.jit import inner, kernel

GROUP = np.dtype(
    [
        (name, np.int64)
        for name in ("first_frequency", "end_frequency", "first_emission", "end_emission", "label")
    ]
)
# Emissions with one signal on one list of frequencies have the same `comb`, and so the same share.
EMISSION = np.dtype([("signal", np.int64), ("comb", np.int64), ("power_w", np.float64), ("faulty", np.int64)])
_REMEMBERED = np.dtype(
    [("wanted", np.int64), ("interfering", np.int64), ("offset_mhz", np.float64), ("share", np.float64)]
)
_MEMORY = 4096


class OffsetRule(NamedTuple):
    least_mhz: float  # bands that share no more than this only touch
    weighting: float  # 10^(−K/10)
    tv_fm_reach_mhz: float
    tv_fm_segments: Floats


class Spectra(NamedTuple):
    groups: Records
    frequencies_mhz: Floats
    emissions: Records
    signals: Records
    rule: OffsetRule


class Received(NamedTuple):
    """By wanted carrier and interfering group."""

    power_w: Floats  # of its worst emission, over all of its assignments, less D; NaN where it is faulty
    emission: Ints  # that emission, or -1 where nothing of the group arrives
    density_w_mhz: Floats  # the greatest of its emissions that arrive


def received(spectra: Spectra, carriers: Records, groups: Ints) -> Received:
    shape = (len(carriers), len(groups))
    found = Received(np.zeros(shape), np.full(shape, -1), np.zeros(shape))
    shares, shared_for = np.empty(len(spectra.emissions)), np.full(len(spectra.emissions), -1)
    _receive(spectra, carriers, groups, np.zeros(_MEMORY, _REMEMBERED), shares, shared_for, found)
    return found


@inner
def _spectrum(signal: Records) -> masks.Spectrum:
    return masks.Spectrum(
        signal.symbol_rate_mbd, signal.roll_off, signal.sidelobe1_db, signal.sidelobe2_db, signal.filter_db
    )


@inner
def _share(spectra: Spectra, wanted: int, interfering: int, offset_mhz: float, memory: Records) -> float:
    """10^(−D/10) of one signal in another."""
    own, other, rule = spectra.signals[wanted], spectra.signals[interfering], spectra.rule
    if own.tv_fm and other.tv_fm:
        if offset_mhz > rule.tv_fm_reach_mhz:
            return 0.0
        segments, n = rule.tv_fm_segments, 0
        while offset_mhz > segments[n, 0]:
            n += 1
        return math.pow(10.0, (segments[n, 1] + segments[n, 2] * offset_mhz - segments[0, 1]) / 10)
    if own.shaped and other.shaped:
        slot = memory[(int(offset_mhz * 100) + 31 * wanted + 1021 * interfering) % _MEMORY]
        if not (
            slot.share
            and (slot.wanted, slot.interfering, slot.offset_mhz) == (wanted, interfering, offset_mhz)
        ):
            slot.wanted, slot.interfering, slot.offset_mhz = wanted, interfering, offset_mhz
            slot.share = masks.share(_spectrum(own), _spectrum(other), offset_mhz)
        return float(slot.share)
    overlap_mhz = masks.overlap_mhz(own.bandwidth_mhz, other.bandwidth_mhz, offset_mhz)
    if (own.bandwidth_mhz + other.bandwidth_mhz) / 2 - offset_mhz <= rule.least_mhz:
        return 0.0
    return float(overlap_mhz / other.bandwidth_mhz * rule.weighting)


@inner
def _comb_share(spectra: Spectra, carrier: Records, group: int, other: Records, memory: Records) -> float:
    """Summed over the group's assignments, other than the wanted one itself."""
    wanted, signal = spectra.emissions[carrier.emission].signal, other.signal
    limit_mhz = spectra.signals[wanted].span_mhz + spectra.signals[signal].reach_mhz - spectra.rule.least_mhz
    total = 0.0
    for n in range(spectra.groups[group].first_frequency, spectra.groups[group].end_frequency):
        offset_mhz = abs(spectra.frequencies_mhz[n] - carrier.frequency_mhz)
        if not (offset_mhz >= limit_mhz or (group == carrier.group and offset_mhz == 0)):
            unknown = other.faulty or math.isnan(offset_mhz)
            total += (
                1.0 if unknown else _share(spectra, wanted, signal, np.rint(offset_mhz * 1e6) / 1e6, memory)
            )
    return total


@kernel
def _receive(
    spectra: Spectra,
    carriers: Records,
    groups: Ints,
    memory: Records,
    shares: Floats,
    shared_for: Ints,
    found: Received,
) -> None:
    for c in range(len(carriers)):
        carrier = carriers[c]
        label = spectra.groups[carrier.group].label
        for h in range(len(groups)):
            group, is_own = spectra.groups[groups[h]], groups[h] == carrier.group
            if label >= 0 and group.label == label and not is_own:
                continue
            for e in range(group.first_emission, group.end_emission):
                emission = spectra.emissions[e]
                if is_own or shared_for[emission.comb] != c:
                    shares[emission.comb] = _comb_share(spectra, carrier, groups[h], emission, memory)
                    shared_for[emission.comb] = -1 if is_own else c
                if shares[emission.comb] == 0:
                    continue
                signal, power_w = spectra.signals[emission.signal], emission.power_w * shares[emission.comb]
                if emission.faulty:
                    found.power_w[c, h], found.emission[c, h] = np.nan, e
                    break
                if power_w > found.power_w[c, h]:
                    found.power_w[c, h], found.emission[c, h] = power_w, e
                density_w_mhz = emission.power_w / signal.bandwidth_mhz
                found.density_w_mhz[c, h] = max(found.density_w_mhz[c, h], density_w_mhz)
