"""The share of an interfering carrier that a receiver takes in at a frequency offset (ITU-R BO.1293-2).

A share is 10^(−D/10). The functions are compiled, and take one offset at a time, as floats.
"""

import math
from typing import NamedTuple

from examiner.radio.jit import inner, kernel


class Spectrum(NamedTuple):
    """A raised-cosine carrier. The side lobes and their filter matter only in an interferer."""

    symbol_rate_mbd: float
    roll_off: float
    sidelobe1_db: float = -math.inf
    sidelobe2_db: float = -math.inf
    filter_db: float = 0.0


class Powers(NamedTuple):
    """Steps 1 to 4 of Annex 3, §1: Pw, P0, P1 and P2."""

    wanted: float
    main_lobe: float
    first_side_lobe: float
    second_side_lobe: float


@kernel
def overlap_mhz(wanted_mhz: float, interfering_mhz: float, offset_mhz: float) -> float:
    """b of Annex 1: what two bandwidths have in common."""
    return max(min((wanted_mhz + interfering_mhz) / 2 - abs(offset_mhz), wanted_mhz, interfering_mhz), 0.0)


@kernel
def limits_mhz(wanted: Spectrum, interfering: Spectrum, offset_mhz: float) -> tuple[tuple[float, float], ...]:
    """L and U of the nine intervals of Annex 3, §3.1."""
    a, b = _skirt_mhz(wanted)
    c, d = _skirt_mhz(interfering)
    f = offset_mhz
    return (
        (max(-a, f - c), min(a, f + c)),
        (max(-a - f, c), min(a - f, d)),
        (max(-a + f, c), min(a + f, d)),
        (max(a, f - c), min(b, f + c)),
        (max(a, -f - c), min(b, -f + c)),
        (max(a, f + c), min(b, f + d)),
        (max(a, -f + c), min(b, -f + d)),
        (max(-b, -f + c), min(-a, -f + d)),
        (max(-b, f + c), min(-a, f + d)),
    )


@kernel
def contributions(wanted: Spectrum, interfering: Spectrum, offset_mhz: float) -> tuple[float, ...]:
    """C1 to C5 of Annex 3, §3.3.

    A skirt is ½(1 − sin θ). The differences f(U) − f(L) of §3.2 are written as width × mean, with the mean of
    a sinusoid as its value at the middle times a sinc. That is the same integral, but it has no 0/0 where
    the two roll-off widths are equal, nearly equal or zero.
    """
    c1 = c2 = c3 = c4 = c5 = 0.0
    limits = limits_mhz(wanted, interfering, offset_mhz)
    for n in range(1, 10):
        lower, upper = limits[n - 1]
        if upper <= lower:
            continue
        width, middle = upper - lower, (upper + lower) / 2
        weight = width / interfering.symbol_rate_mbd * (1.0 if n == 1 else 0.5 if n <= 5 else 0.25)
        c1 += weight
        if n in (2, 3):
            c2 -= weight * _mean_sine(*_phase(interfering, middle, width))
        elif n in (4, 5):
            c3 -= weight * _mean_sine(*_phase(wanted, middle, width))
        elif n > 5:
            side = 1.0 if n <= 7 else -1.0
            own, own_swing = _phase(wanted, side * middle, side * width)
            other, swing = _phase(interfering, middle + (offset_mhz if n in (7, 8) else -offset_mhz), width)
            c2 -= weight * _mean_sine(other, swing)
            c3 -= weight * _mean_sine(own, own_swing)
            difference = _mean_sine(own - other + math.pi / 2, own_swing - swing)
            product = weight * (difference - _mean_sine(own + other + math.pi / 2, own_swing + swing)) / 2
            c4, c5 = (c4 + product, c5) if n <= 7 else (c4, c5 + product)
    return c1, c2, c3, c4, c5


@kernel
def lobe_powers(wanted: Spectrum, interfering: Spectrum, offset_mhz: float) -> Powers:
    offset_mhz, rate, filter_db = abs(offset_mhz), interfering.symbol_rate_mbd, interfering.filter_db
    return Powers(
        1 - wanted.roll_off / 4,
        _power(wanted, interfering, offset_mhz, 0.0),
        _power(wanted, interfering, offset_mhz - rate, interfering.sidelobe1_db - filter_db),
        _power(wanted, interfering, offset_mhz - 2 * rate, interfering.sidelobe2_db - filter_db),
    )


@kernel
def share(wanted: Spectrum, interfering: Spectrum, offset_mhz: float) -> float:
    """(P0 + P1 + P2) / Pw."""
    powers = lobe_powers(wanted, interfering, offset_mhz)
    return (powers.main_lobe + powers.first_side_lobe + powers.second_side_lobe) / powers.wanted


def relative_interference_db(wanted: Spectrum, interfering: Spectrum, offset_mhz: float) -> float:
    """I(Δf) of Annex 3, §1, step 5; −∞ beyond the second side lobe."""
    ratio = share(wanted, interfering, float(offset_mhz))
    return 10 * math.log10(ratio) if ratio > 0 else -math.inf


@inner
def _power(wanted: Spectrum, interfering: Spectrum, offset_mhz: float, level_db: float) -> float:
    """§3.4."""
    c1, c2, c3, c4, c5 = contributions(wanted, interfering, offset_mhz)
    total = c1 + c2 + c3 + c4 + c5
    return total * math.pow(10.0, level_db / 10) if total > 0 else 0.0


@inner
def _skirt_mhz(carrier: Spectrum) -> tuple[float, float]:
    """Where the skirt starts and ends."""
    half_mhz = carrier.symbol_rate_mbd / 2
    return (1 - carrier.roll_off) * half_mhz, (1 + carrier.roll_off) * half_mhz


@inner
def _phase(carrier: Spectrum, middle_mhz: float, width_mhz: float) -> tuple[float, float]:
    """θ = π (f − R/2) / αR at the middle of an interval, and its change from end to end."""
    # Rounding can leave a sliver of an interval to a skirt of no width.
    per_mhz = math.pi / max(carrier.roll_off * carrier.symbol_rate_mbd, 1e-30)
    return per_mhz * (middle_mhz - carrier.symbol_rate_mbd / 2), per_mhz * width_mhz


@inner
def _mean_sine(middle: float, swing: float) -> float:
    return math.sin(middle) * (math.sin(swing / 2) / (swing / 2) if abs(swing) > 1e-9 else 1.0)
