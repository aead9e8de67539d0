"""The line spectra of short codes, and their separation coefficient against Doppler (ITU-R M.1831-0, §6).

A periodic code has lines one repetition rate apart. Their powers are the code's own, under the envelope of
its modulation. Data spreads each line into T sinc²(fT), T being the length of a symbol.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Floats, Ints
from examiner.radio.navigation.spectra import Filter, Modulated, Signal

MOST_LINES = 1_000_000
# The smoothed lines are followed to this many of their widths, which leaves out under 0.01 dB.
_TAIL_WIDTHS = 200
_STEPS_PER_WIDTH = 10


class Coded(NamedTuple):
    """A signal with the chips of each satellite as a row of 0s and 1s. No data: an infinite `symbol_s`."""

    signal: Signal
    chips: Ints
    symbol_s: float

    @property
    def spacing_hz(self) -> Fraction:
        assert isinstance(self.signal.spectrum, Modulated)
        return Fraction(round(self.signal.spectrum.chip_rate_hz), self.chips.shape[1])


class DopplerTable(NamedTuple):
    """β in 1/Hz, by wanted code, interfering code and Doppler shift (interfering less wanted)."""

    coefficients: Floats
    shifts_hz: Floats


def line_coefficients(
    wanted: Coded, interfering: Coded, receiver: Filter, most_shift_hz: float
) -> DopplerTable:
    """Eq. 2 for two line spectra. The wanted `symbol_s` is the receiver's coherent integration time."""
    grid, half = common_grid(wanted, interfering, receiver)
    grid_hz = float(grid)
    width_hz = 1 / min(wanted.symbol_s, interfering.symbol_s)
    steps = math.ceil(most_shift_hz / width_hz * _STEPS_PER_WIDTH)
    shifts_hz = np.arange(-steps, steps + 1) * width_hz / _STEPS_PER_WIDTH
    reach = math.ceil((most_shift_hz + _TAIL_WIDTHS * width_hz) / grid_hz)
    apart_hz = interfering.signal.carrier_hz - wanted.signal.carrier_hz
    apart = round(apart_hz / grid_hz)

    own_places = np.arange(-half, half + 1)
    own = _line_powers(wanted, grid, own_places) * receiver.response(own_places.astype(float) * grid_hz)
    other = _line_powers(interfering, grid, np.arange(-half - reach, half + reach + 1) - apart)
    met = np.stack([own @ other[:, lag : lag + own.shape[1]].T for lag in range(2 * reach + 1)], axis=-1)
    lags_hz = (np.arange(-reach, reach + 1) - apart) * grid_hz + apart_hz
    overlap = line_overlap_s(lags_hz[:, None] + shifts_hz, wanted.symbol_s, interfering.symbol_s)
    return DopplerTable(met @ overlap, shifts_hz)


def common_grid(wanted: Coded, interfering: Coded, receiver: Filter) -> tuple[Fraction, int]:
    """The spacing, in Hz, that holds the lines of both, and how many places count on each side."""
    a, b = wanted.spacing_hz, interfering.spacing_hz
    grid = Fraction(math.gcd(a.numerator, b.numerator), math.lcm(a.denominator, b.denominator))
    apart_hz = abs(interfering.signal.carrier_hz - wanted.signal.carrier_hz)
    far_hz = max(wanted.signal.spectrum.reach_hz, interfering.signal.spectrum.reach_hz) / 10
    other_hz = apart_hz + min(interfering.signal.bandwidth_hz / 2, far_hz)
    half = int(min(wanted.signal.bandwidth_hz / 2, receiver.reach_hz, other_hz) / float(grid))
    if 2 * half > MOST_LINES:
        raise ValueError(
            f"the two codes need {2 * half:,} spectral lines, and the model holds {MOST_LINES:,}"
        )
    return grid, half


def line_overlap_s(apart_hz: Floats, symbol_a_s: float, symbol_b_s: float) -> Floats:
    """The integral of the product of two smoothed lines: the transform of the product of two triangles."""
    short, long = sorted((symbol_a_s, symbol_b_s))
    ratio, x = short / long, 2 * np.pi * short * np.abs(apart_hz)
    safe = np.maximum(x, 1e-3)
    return np.asarray(
        short * (1 - ratio) * np.sinc(x / (2 * np.pi)) ** 2
        + short * ratio * 4 * (safe - np.sin(safe)) / safe**3
    )


def _line_powers(coded: Coded, grid_hz: Fraction, places: Ints) -> Floats:
    """By code and place on the grid, counted from the signal's own carrier."""
    number, between = np.divmod(places, int(coded.spacing_hz / grid_hz))
    length = coded.chips.shape[1]
    fine = np.abs(np.fft.fft(1 - 2 * coded.chips, axis=1)) ** 2 / length
    envelope = coded.signal.density(coded.signal.carrier_hz + places * float(grid_hz)) * (between == 0)
    return np.asarray(fine[:, number % length] * (envelope * float(coded.spacing_hz)))
