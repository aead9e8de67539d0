"""Depolarization (P.619-5, §2.2).

The labels of eqs. 2 and 3 are crossed: 2a and 3a give the co-polar loss, 2b and 3b the cross-polar.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.propagation import p618
from examiner.radio.propagation.limits import finite, positive, within


class PolarLosses(NamedTuple):
    co_polar_db: Floats
    cross_polar_db: Floats


def xpd_losses(xpd_db: ArrayLike) -> PolarLosses:
    """Eqs. 2a and 2b. Eq. 6 is eq. 2a written another way."""
    xpd, nepers = finite("xpd_db", xpd_db), np.log(10) / 10
    return PolarLosses(np.logaddexp(0, -nepers * xpd) / nepers, np.logaddexp(0, nepers * xpd) / nepers)


def faraday_rotation_rad(frequency_ghz: ArrayLike, field_t: ArrayLike, electrons_m2: ArrayLike) -> Floats:
    """Eq. 4, from the Earth's mean magnetic field and the total electron content of the path."""
    product = finite("field_t", field_t) * within("electrons_m2", electrons_m2, 0)
    return np.asarray(2.36e-14 * product / positive("frequency_ghz", frequency_ghz) ** 2)


def faraday_losses(rotation_rad: ArrayLike) -> PolarLosses:
    """Eqs. 3a and 3b, for linear polarization. With no rotation the cross-polar loss is infinite."""
    rotation = finite("rotation_rad", rotation_rad)
    with np.errstate(divide="ignore"):
        return PolarLosses(
            20 * np.log10(1 / np.abs(np.cos(rotation))), 20 * np.log10(1 / np.abs(np.sin(rotation)))
        )


def transmitted_fields(
    vertical: ArrayLike, horizontal: ArrayLike, rotation_rad: ArrayLike
) -> tuple[Floats, Floats]:
    """Eq. 5: the vertical and horizontal fields before a Faraday rotation, from those received."""
    cosine, sine = np.cos(rotation_rad), np.sin(rotation_rad)
    return cosine * vertical + sine * horizontal, cosine * horizontal - sine * vertical


def hydrometeor_losses(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    rain_attenuation_db: ArrayLike,
    time_percent: ArrayLike,
    tilt_deg: ArrayLike = 45.0,
) -> PolarLosses:
    """Eq. 6, with the XPD of rain and ice from P.618."""
    return xpd_losses(
        p618.rain_xpd_db(frequency_ghz, elevation_deg, rain_attenuation_db, time_percent, tilt_deg)
    )
