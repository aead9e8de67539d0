"""The share of an interfering carrier that a receiver takes in at a frequency offset (ITU-R BO.1293-2).

A share is 10^(−D/10). All arguments broadcast.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats


class Spectrum(NamedTuple):
    """A raised-cosine carrier. The side lobes and their filter matter only in an interferer."""

    symbol_rate_mbd: ArrayLike
    roll_off: ArrayLike
    sidelobe1_db: ArrayLike = -np.inf
    sidelobe2_db: ArrayLike = -np.inf
    filter_db: ArrayLike = 0.0


class Powers(NamedTuple):
    """Steps 1 to 4 of Annex 3, §1: Pw, P0, P1 and P2."""

    wanted: Floats
    main_lobe: Floats
    first_side_lobe: Floats
    second_side_lobe: Floats

    @property
    def share(self) -> Floats:
        return (self.main_lobe + self.first_side_lobe + self.second_side_lobe) / self.wanted


def overlap_mhz(wanted_mhz: ArrayLike, interfering_mhz: ArrayLike, offset_mhz: ArrayLike) -> Floats:
    """b of Annex 1: what two bandwidths have in common."""
    reach_mhz = np.add(wanted_mhz, interfering_mhz) / 2 - np.abs(offset_mhz)
    return np.asarray(np.clip(reach_mhz, 0.0, np.minimum(wanted_mhz, interfering_mhz)))


def lobe_powers(wanted: Spectrum, interfering: Spectrum, offset_mhz: ArrayLike) -> Powers:
    def lobe(number: int, level_db: ArrayLike) -> Floats:
        lobe_offset_mhz = np.abs(offset_mhz) - np.multiply(number, interfering.symbol_rate_mbd)
        total = np.sum(contributions(wanted, interfering, lobe_offset_mhz), axis=0)
        return np.asarray(10 ** np.divide(level_db, 10) * np.maximum(total, 0.0))

    return Powers(
        np.asarray(1 - np.divide(wanted.roll_off, 4)),
        lobe(0, 0.0),
        lobe(1, np.subtract(interfering.sidelobe1_db, interfering.filter_db)),
        lobe(2, np.subtract(interfering.sidelobe2_db, interfering.filter_db)),
    )


def relative_interference_db(wanted: Spectrum, interfering: Spectrum, offset_mhz: ArrayLike) -> Floats:
    """I(Δf) of Annex 3, §1, step 5; −∞ beyond the second side lobe."""
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(lobe_powers(wanted, interfering, offset_mhz).share))


def limits_mhz(wanted: Spectrum, interfering: Spectrum, offset_mhz: ArrayLike) -> tuple[Floats, Floats]:
    """L1 to L9 and U1 to U9 of Annex 3, §3.1, along the first axis."""
    a, b, c, d, f = np.broadcast_arrays(*_edges_mhz(wanted), *_edges_mhz(interfering), offset_mhz)
    lower = np.maximum(
        [-a, -a - f, -a + f, a, a, a, a, -b, -b], [f - c, c, c, f - c, -f - c, f + c, c - f, c - f, f + c]
    )
    upper = np.minimum(
        [a, a - f, a + f, b, b, b, b, -a, -a], [f + c, d, d, f + c, c - f, f + d, d - f, d - f, f + d]
    )
    return lower, upper


def contributions(wanted: Spectrum, interfering: Spectrum, offset_mhz: ArrayLike) -> Floats:
    """C1 to C5 of Annex 3, §3.3, along the first axis.

    A skirt is ½(1 − sin θ). The differences f(U) − f(L) of §3.2 are written as width × mean, with the mean of
    a sinusoid as its value at the middle times a sinc. That is the same integral, but it has no 0/0 where
    the two roll-off widths are equal, nearly equal or zero.
    """
    lower, upper = limits_mhz(wanted, interfering, offset_mhz)
    width, middle = np.maximum(upper - lower, 0.0), (upper + lower) / 2
    f = np.asarray(offset_mhz, dtype=float)

    def alone(carrier: Spectrum, n: int) -> Floats:
        return np.asarray(width[n] * _phase(carrier, middle[n], width[n]).mean_sine() / -2)

    c1 = width[0] + width[1:5].sum(axis=0) / 2 + width[5:].sum(axis=0) / 4
    c2 = alone(interfering, 1) + alone(interfering, 2)
    c3 = alone(wanted, 3) + alone(wanted, 4)
    both = []
    for n, side, shift in ((5, 1, -f), (6, 1, f), (7, -1, f), (8, -1, -f)):
        own = _phase(wanted, side * middle[n], side * width[n])
        other = _phase(interfering, middle[n] + shift, width[n])
        c2 = c2 - width[n] * other.mean_sine() / 4
        c3 = c3 - width[n] * own.mean_sine() / 4
        both.append(width[n] * own.mean_product(other) / 4)
    return np.asarray(
        np.stack([c1, c2, c3, both[0] + both[1], both[2] + both[3]]) / interfering.symbol_rate_mbd
    )


class _Phase(NamedTuple):
    """θ of a skirt over an interval: its value at the middle, and its change from end to end."""

    middle: Floats
    swing: Floats

    def mean_sine(self) -> Floats:
        return np.asarray(np.sin(self.middle) * np.sinc(self.swing / (2 * np.pi)))

    def mean_product(self, other: "_Phase") -> Floats:
        """The mean of sin θ sin θ'."""
        difference = np.cos(self.middle - other.middle) * np.sinc((self.swing - other.swing) / (2 * np.pi))
        total = np.cos(self.middle + other.middle) * np.sinc((self.swing + other.swing) / (2 * np.pi))
        return np.asarray((difference - total) / 2)


def _phase(carrier: Spectrum, middle_mhz: Floats, width_mhz: Floats) -> _Phase:
    """θ = π (f − R/2) / αR. A skirt of no width has no interval either, so any finite slope serves there."""
    per_mhz = np.pi / np.maximum(np.multiply(carrier.roll_off, carrier.symbol_rate_mbd), 1e-30)
    return _Phase(per_mhz * (middle_mhz - np.divide(carrier.symbol_rate_mbd, 2)), per_mhz * width_mhz)


def _edges_mhz(carrier: Spectrum) -> tuple[Floats, Floats]:
    """Where the skirt starts and ends."""
    half_mhz = np.divide(carrier.symbol_rate_mbd, 2)
    return np.subtract(1, carrier.roll_off) * half_mhz, np.add(1, carrier.roll_off) * half_mhz
