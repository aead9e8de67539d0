"""ITU-R P.676-13, Annex 1: specific attenuation by gases, line by line, and the layers of a slant path."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats, Ints
from examiner.radio.propagation import p453
from examiner.radio.propagation.limits import Range, positive, within
from examiner.radio.propagation.p835 import Air

FREQUENCY = Range("gaseous attenuation (P.676-13)", 1, 1000, " GHz")
_SAMPLES_AT_ONCE = 128  # keeps the arrays of samples by lines within the processor's cache


class _Lines(NamedTuple):
    """Spectral lines along the last axis, in air along the others."""

    centre_ghz: Floats
    strength: Floats
    width_ghz: Floats
    interference: Floats | None

    def refractivity(self, frequency_ghz: Floats) -> Floats:
        """The sum of strength times shape (eqs. 2 and 5)."""
        scale = self.strength / self.centre_ghz
        peak, width_squared = scale * self.width_ghz, self.width_ghz**2
        skew = None if self.interference is None else scale * self.interference
        total = np.zeros(())
        for offset in (
            self.centre_ghz - frequency_ghz[..., None],
            self.centre_ghz + frequency_ghz[..., None],
        ):
            shape = offset**2 + width_squared
            np.divide(peak if skew is None else peak - skew * offset, shape, out=shape)
            total = total + shape.sum(axis=-1)
        return frequency_ghz * total


@cache
def _table(gas: str) -> Floats:
    path = Path(__file__).with_name("data") / f"p676_{gas}.csv"
    return np.ascontiguousarray(np.loadtxt(path, delimiter=",", encoding="utf-8").T)


def _oxygen_lines(theta: Floats, dry: Floats, vapour: Floats) -> _Lines:
    """Eqs. 3, 6 and 7 with Table 1, whose a4 is 0 on every line."""
    centre, a1, a2, a3, _, a5, a6 = _table("oxygen")
    width = a3 * (1e-4 * (dry * theta**0.8 + 1.1 * vapour * theta))
    return _Lines(
        centre,
        strength=a1 * (1e-7 * dry * theta**3) * np.exp(a2 * (1 - theta)),
        width_ghz=np.sqrt(width**2 + 2.25e-6),
        interference=(a5 + a6 * theta) * (1e-4 * (dry + vapour) * theta**0.8),
    )


def _water_lines(theta: Floats, dry: Floats, vapour: Floats) -> _Lines:
    """Eqs. 3 and 6 with Table 2."""
    centre, b1, b2, b3, b4, b5, b6 = _table("water_vapour")
    log_theta = np.log(theta)
    width = b3 * 1e-4 * (dry * np.exp(b4 * log_theta) + b5 * vapour * np.exp(b6 * log_theta))
    return _Lines(
        centre,
        strength=b1 * (0.1 * vapour * theta**3.5) * np.exp(b2 * (1 - theta)),
        width_ghz=0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * centre**2 / theta),
        interference=None,
    )


def _dry_continuum(frequency_ghz: Floats, theta: Floats, dry: Floats, vapour: Floats) -> Floats:
    """Eqs. 8 and 9."""
    width = 5.6e-4 * (dry + vapour) * theta**0.8
    debye = 6.14e-5 * width / (width**2 + frequency_ghz**2)
    nitrogen = 1.4e-12 * dry * theta**1.5 / (1 + 1.9e-5 * frequency_ghz * np.sqrt(frequency_ghz))
    return np.asarray(frequency_ghz * dry * theta**2 * (debye + nitrogen))


def _by_gas_db_km(frequency_ghz: Floats, air: Air) -> tuple[Floats, Floats]:
    state = (300 / air.temperature_k, air.dry_hpa, air.vapour_hpa)
    per_line = [np.asarray(value)[..., None] for value in state]
    dry = _oxygen_lines(*per_line).refractivity(frequency_ghz) + _dry_continuum(frequency_ghz, *state)
    wet = _water_lines(*per_line).refractivity(frequency_ghz)
    return 0.1820 * frequency_ghz * dry, 0.1820 * frequency_ghz * wet


def _in_pieces_db_km(frequency_ghz: ArrayLike, air: Air) -> Floats:
    """Dry air and water vapour along a new first axis."""
    columns = np.broadcast_arrays(np.asarray(frequency_ghz, dtype=float), *air)
    flat = [column.ravel() for column in columns]
    result = np.empty((2, flat[0].size))
    for start in range(0, flat[0].size, _SAMPLES_AT_ONCE):
        piece = slice(start, start + _SAMPLES_AT_ONCE)
        result[:, piece] = _by_gas_db_km(flat[0][piece], Air(*(column[piece] for column in flat[1:])))
    return result.reshape(2, *columns[0].shape)


def specific_attenuation_db_km(
    frequency_ghz: ArrayLike, dry_hpa: ArrayLike, temperature_k: ArrayLike, water_vapour_g_m3: ArrayLike
) -> tuple[Floats, Floats]:
    """γo of dry air and γw of water vapour (eq. 1)."""
    FREQUENCY.warn(frequency := positive("frequency_ghz", frequency_ghz))
    temperature = positive("temperature_k", temperature_k)
    vapour_hpa = p453.vapour_pressure_hpa(within("water_vapour_g_m3", water_vapour_g_m3, 0), temperature)
    dry, wet = _in_pieces_db_km(frequency, Air(temperature, within("dry_hpa", dry_hpa, 0), vapour_hpa))
    return dry, wet


def absorption_db_km(frequency_ghz: ArrayLike, air: Air) -> Floats:
    """γo + γw."""
    return np.asarray(_in_pieces_db_km(frequency_ghz, air).sum(axis=0))


def spectrum_db_km(frequencies_ghz: Floats, air: Air) -> Floats:
    """γo + γw by frequency and sample of air. The lines are worked out once for all the frequencies."""
    state = (300 / air.temperature_k, air.dry_hpa, air.vapour_hpa)
    per_line = [value[:, None] for value in state]
    oxygen, water = _oxygen_lines(*per_line), _water_lines(*per_line)
    result = np.empty((len(frequencies_ghz), len(air.dry_hpa)))
    for start in range(0, len(frequencies_ghz), 8):
        frequency = frequencies_ghz[start : start + 8, None]
        total = oxygen.refractivity(frequency) + _dry_continuum(frequency, *state)
        result[start : start + 8] = 0.1820 * frequency * (total + water.refractivity(frequency))
    return result


def layer_span(low_km: ArrayLike, high_km: ArrayLike) -> tuple[Ints, Ints]:
    """The numbers of the first and the last boundary between two heights (eqs. 16a and 16b)."""

    def number(height_km: ArrayLike) -> Floats:
        return np.asarray(100 * np.log1p(1e4 * np.expm1(0.01) * np.maximum(height_km, 0)) + 1)

    # A path that starts below sea level is layered like one of the same depth that starts there.
    first = np.floor(number(low_km)).astype(np.int64)
    last = np.ceil(number(np.subtract(high_km, np.minimum(low_km, 0)))).astype(np.int64)
    return first, np.maximum(last, first + 1)


def layer_boundaries_km(low_km: float, high_km: float) -> Floats:
    """Each layer is 1 % thicker than the one below, and together they fill the span (eqs. 16c and 16d)."""
    first, last = layer_span(low_km, high_km)
    growth = np.expm1(np.arange(int(last - first) + 1) / 100)
    return np.asarray(low_km + (high_km - low_km) * growth / growth[-1])


def lowest_layer_km(low_km: ArrayLike, high_km: ArrayLike) -> Floats:
    """The thickness of the first of those layers."""
    first, last = layer_span(low_km, high_km)
    return np.asarray(np.subtract(high_km, low_km) * np.expm1(0.01) / np.expm1((last - first) / 100))
