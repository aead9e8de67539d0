"""ITU-R P.453-14: the radio refractive index."""

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats


def vapour_pressure_hpa(water_vapour_g_m3: ArrayLike, temperature_k: ArrayLike) -> Floats:
    """The partial pressure of water vapour (§1)."""
    return np.asarray(np.multiply(water_vapour_g_m3, temperature_k) / 216.7)


def wet_refractivity(vapour_hpa: ArrayLike, temperature_k: ArrayLike) -> Floats:
    """Nwet in N-units (eq. 4)."""
    return np.asarray(np.divide(vapour_hpa, temperature_k) * (72 + np.divide(3.75e5, temperature_k)))


def refractivity(dry_hpa: ArrayLike, vapour_hpa: ArrayLike, temperature_k: ArrayLike) -> Floats:
    """N = (n - 1) × 10⁶ (eq. 2), of which P.619-5 eq. 7 is the two-term approximation."""
    return np.asarray(77.6 * np.divide(dry_hpa, temperature_k) + wet_refractivity(vapour_hpa, temperature_k))
