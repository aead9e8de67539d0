"""Tropospheric scintillation, as enhancement and as fade (P.619-5, Attachment D)."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.propagation import p618
from examiner.radio.propagation.limits import Range, finite, percentage, positive

TIME = Range("tropospheric scintillation (P.619-5, Attachment D)", 0.001, 99.999, " % of the time")


def effective_diameter_m(frequency_ghz: ArrayLike, gain_dbi: ArrayLike) -> Floats:
    """Eq. 48, from the gain along the path."""
    return np.asarray(
        0.3 * 10 ** (0.05 * finite("gain_dbi", gain_dbi)) / (np.pi * positive("frequency_ghz", frequency_ghz))
    )


def tropospheric_db(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    time_percent: ArrayLike,
    wet_refractivity: ArrayLike,
    effective_diameter_m: ArrayLike = 0.0,
) -> Floats:
    """The attenuation not exceeded for a percentage of the time (eqs. 49 and 50). Below 50 % it is negative.

    At 50 % it is 0, as §4 has it; eq. 49a would leave a thousandth of σ.
    """
    TIME.warn(percent := percentage("time_percent", time_percent))
    sigma_db = p618.scintillation_sigma_db(
        frequency_ghz, elevation_deg, wet_refractivity, effective_diameter_m
    )
    enhancement = polyval(np.log10(percent), (2.672, -1.258, -0.0835, -0.0597))
    fade = polyval(np.log10(100 - percent), (3.0, -1.71, 0.072, -0.061))
    return np.asarray(sigma_db * np.select([percent < 50, percent > 50], [-enhancement, fade]))
