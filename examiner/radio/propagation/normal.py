"""The bivariate normal distribution, on which the joint statistics of rain rest."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, owens_t

from examiner.radio.arrays import Floats


def both_exceed(x: ArrayLike, y: ArrayLike, correlation: ArrayLike) -> Floats:
    """The chance that two standard normal variables exceed x and y, by Owen's T function."""
    h, k = (np.where(np.equal(value, 0), 1e-12, value) for value in (x, y))
    rho = np.minimum(correlation, 1 - 1e-15)
    root = np.sqrt((1 - rho) * (1 + rho))
    owen = owens_t(h, (k - rho * h) / (h * root)) + owens_t(k, (h - rho * k) / (k * root))
    return np.asarray(np.maximum((ndtr(-h) + ndtr(-k)) / 2 - owen - np.where(h * k < 0, 0.5, 0), 0))
