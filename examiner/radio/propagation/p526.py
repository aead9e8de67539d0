"""ITU-R P.526-15: diffraction by a knife edge and by a screen of finite width."""

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.propagation.limits import finite


def knife_edge_db(nu: ArrayLike) -> Floats:
    """J(ν) (eq. 31)."""
    value = finite("nu", nu)
    return np.where(value > -0.78, 6.9 + 20 / np.log(10) * np.arcsinh(value - 0.1), 0.0)


def screen_least_db(nu_top: ArrayLike, nu_left: ArrayLike, nu_right: ArrayLike) -> Floats:
    """Jmin (§5.1): the three edges add in phase. This is the one for an interfering path."""
    amplitude = sum(10 ** (-knife_edge_db(nu) / 20) for nu in (nu_top, nu_left, nu_right))
    return np.asarray(-20 * np.log10(amplitude))


def screen_average_db(nu_top: ArrayLike, nu_left: ArrayLike, nu_right: ArrayLike) -> Floats:
    """Jav (§5.1): the three edges add in power."""
    power = sum(10 ** (-knife_edge_db(nu) / 10) for nu in (nu_top, nu_left, nu_right))
    return np.asarray(-10 * np.log10(power))
