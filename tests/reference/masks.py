"""The overlap of two raised-cosine spectra by Gauss-Legendre quadrature. Shares no code with the product."""

from functools import cache
from itertools import pairwise

import numpy as np

NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)


def raised_cosine(frequency, rate, roll_off):
    beyond = np.abs(frequency) - rate * (1 - roll_off) / 2
    if roll_off * rate < 1e-13:
        return 1.0 * (beyond < 0)
    return np.cos(np.pi / 2 * np.clip(beyond / (roll_off * rate), 0, 1)) ** 2 * (beyond < roll_off * rate)


@cache
def lobe_integral(rate, roll_off, other_rate, other_roll_off, offset):
    corners = sorted(
        centre + side * each_rate * (1 + edge * each_roll_off) / 2
        for centre, each_rate, each_roll_off in ((0, rate, roll_off), (offset, other_rate, other_roll_off))
        for side in (-1, 1)
        for edge in (-1, 1)
    )
    total = 0.0
    for low, high in pairwise(corners):
        f = (low + high) / 2 + NODES * (high - low) / 2
        product = raised_cosine(f, rate, roll_off) * raised_cosine(f - offset, other_rate, other_roll_off)
        total += product @ WEIGHTS * (high - low) / 2
    return total / other_rate
