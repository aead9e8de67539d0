"""ITU-R P.531-14: ionospheric scintillation from a given index S4."""

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.propagation.limits import Range, percentage, positive, within

INDEX = Range("ionospheric scintillation (P.531-14)", 0, 1, " in S4")
SCALING = Range("frequency scaling of ionospheric scintillation (P.531-14)", 0, 0.6, " in S4")


def peak_to_peak_db(s4: ArrayLike) -> Floats:
    """The empirical span of the fluctuations."""
    INDEX.warn(index := within("s4", s4, 0))
    return np.asarray(27.5 * index**1.26)


def scaled_s4(s4: ArrayLike, from_ghz: ArrayLike, to_ghz: ArrayLike) -> Floats:
    """S4 at another frequency: it goes as f to the power -1.5 while it is weak or moderate."""
    index = within("s4", s4, 0)
    scaled = index * (positive("from_ghz", from_ghz) / positive("to_ghz", to_ghz)) ** 1.5
    SCALING.warn(np.maximum(index, scaled))
    return np.asarray(scaled)


def scintillation_db(s4: ArrayLike, time_percent: ArrayLike) -> Floats:
    """The attenuation not exceeded for a percentage of the event's time. A negative one is an enhancement.

    The intensity about its mean has a Nakagami distribution with m = 1 / S4².
    """
    from scipy.special import gammainccinv

    INDEX.warn(index := within("s4", s4, 0))
    m = 1 / np.maximum(index, 1e-6) ** 2
    intensity = gammainccinv(m, percentage("time_percent", time_percent) / 100) / m
    return np.where(index > 0, -10 * np.log10(intensity), 0.0)
