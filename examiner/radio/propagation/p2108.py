"""ITU-R P.2108-1, §3.3: clutter loss on an Earth-space path from an urban or suburban site."""

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.propagation.limits import Range, percentage, positive, within

FREQUENCY = Range("clutter loss (P.2108-1, §3.3)", 10, 100, " GHz")
ELEVATION = Range("clutter loss (P.2108-1, §3.3)", 0, 90, "° of elevation")


def clutter_loss_db(
    frequency_ghz: ArrayLike, elevation_deg: ArrayLike, location_percent: ArrayLike
) -> Floats:
    """The loss not exceeded at this percentage of locations."""
    from scipy.special import ndtri

    FREQUENCY.warn(frequency := positive("frequency_ghz", frequency_ghz))
    elevation = within("elevation_deg", elevation_deg, 0, 90)
    return loss_at_deviate_db(
        frequency, elevation, ndtri(percentage("location_percent", location_percent) / 100)
    )


def loss_at_deviate_db(frequency_ghz: Floats, elevation_deg: Floats, deviate: Floats) -> Floats:
    """The same, unchecked, with the percentage as a standard normal deviate: the form that sampling needs."""
    from scipy.special import log_ndtr

    from_zenith = 1 - elevation_deg / 90
    scale = 93 * frequency_ghz**0.175 / np.tan(0.05 * from_zenith + np.radians(elevation_deg))
    return np.asarray((-log_ndtr(-deviate) * np.abs(scale)) ** (from_zenith / 2) - 1 + 0.6 * deviate)
