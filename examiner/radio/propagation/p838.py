"""ITU-R P.838-3: specific attenuation by rain."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.propagation.limits import Range, finite, positive, within

FREQUENCY = Range("specific attenuation by rain (P.838-3)", 1, 1000, " GHz")


class _Curve(NamedTuple):
    """Eqs. 2 and 3: Gaussians on a straight line in log f."""

    a: tuple[float, ...]
    b: tuple[float, ...]
    c: tuple[float, ...]
    slope: float
    intercept: float

    def at(self, log_frequency: Floats) -> Floats:
        gaussians = np.exp(-(((log_frequency[..., None] - self.b) / self.c) ** 2)) @ np.array(self.a)
        return np.asarray(gaussians + self.slope * log_frequency + self.intercept)


# Tables 1 to 4.
_LOG_K_HORIZONTAL = _Curve(
    (-5.33980, -0.35351, -0.23789, -0.94158),
    (-0.10008, 1.26970, 0.86036, 0.64552),
    (1.13098, 0.45400, 0.15354, 0.16817),
    -0.18961,
    0.71147,
)
_LOG_K_VERTICAL = _Curve(
    (-3.80595, -3.44965, -0.39902, 0.50167),
    (0.56934, -0.22911, 0.73042, 1.07319),
    (0.81061, 0.51059, 0.11899, 0.27195),
    -0.16398,
    0.63297,
)
_ALPHA_HORIZONTAL = _Curve(
    (-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
    (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
    (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
    0.67849,
    -1.95537,
)
_ALPHA_VERTICAL = _Curve(
    (-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
    (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
    (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
    -0.053739,
    0.83433,
)


def coefficients(
    frequency_ghz: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike
) -> tuple[Floats, Floats]:
    """k and α (eqs. 4 and 5). Polarization tilts 0° if horizontal, 90° if vertical, 45° if circular."""
    FREQUENCY.warn(frequency := positive("frequency_ghz", frequency_ghz))
    log_frequency = np.asarray(np.log10(frequency))
    elevation = np.radians(within("elevation_deg", elevation_deg, -90, 90))
    horizontal_share = (1 + np.cos(elevation) ** 2 * np.cos(2 * np.radians(finite("tilt_deg", tilt_deg)))) / 2
    horizontal = horizontal_share * 10 ** _LOG_K_HORIZONTAL.at(log_frequency)
    vertical = (1 - horizontal_share) * 10 ** _LOG_K_VERTICAL.at(log_frequency)
    k = horizontal + vertical
    return k, (
        horizontal * _ALPHA_HORIZONTAL.at(log_frequency) + vertical * _ALPHA_VERTICAL.at(log_frequency)
    ) / k


def specific_attenuation_db_km(
    frequency_ghz: ArrayLike, rain_rate_mm_h: ArrayLike, elevation_deg: ArrayLike, tilt_deg: ArrayLike
) -> Floats:
    """Eq. 1."""
    k, alpha = coefficients(frequency_ghz, elevation_deg, tilt_deg)
    return np.asarray(k * within("rain_rate_mm_h", rain_rate_mm_h, 0) ** alpha)
