"""Earth-station patterns of the unplanned services (ITU Antenna Pattern Library), as pieces.

x is D/λ. Each function takes many antennas at once. Where a gain is below the pattern's first side lobe, the
pattern is undefined and a limit is NaN.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.antennas.curves import Piece, through
from examiner.radio.arrays import Bools, Floats

LIGHT_M_MHZ = 299.792458


class Dish(NamedTuple):
    """Antennas of one pattern. What the pattern does not use may be NaN."""

    gain_dbi: Floats
    x: Floats
    diameter_m: Floats
    beamwidth_deg: Floats
    coef_a: Floats
    coef_b: Floats
    coef_c: Floats
    coef_d: Floats
    phi1_deg: Floats
    receiving: Floats  # 1 or 0

    @property
    def log_x(self) -> Floats:
        return np.asarray(np.log10(self.x))


def x_by_7_7(gain_dbi: Floats) -> Floats:
    """20 log x = Gmax − 7.7 (Radio Regulations, Appendix 8, Annex 3)."""
    return np.asarray(10 ** ((gain_dbi - 7.7) / 20))


def x_by_efficiency(gain_dbi: Floats, efficiency: float) -> Floats:
    """Gmax = η (πx)²."""
    return np.asarray(np.sqrt(10 ** (gain_dbi / 10) / efficiency) / np.pi)


def main_lobe(dish: Dish, g1_dbi: ArrayLike, phi_r_deg: ArrayLike) -> list[Piece]:
    """Gmax − 0.0025 (xφ)² down to the first side lobe G1, which lasts to φr."""
    with np.errstate(invalid="ignore"):
        phi_m_deg = 20 / dish.x * np.sqrt(np.subtract(dish.gain_dbi, g1_dbi))
    return [_parabola(dish, phi_m_deg), Piece(phi_r_deg, a=g1_dbi)]


def flat(dish: Dish) -> list[Piece]:
    return [Piece(a=dish.gain_dbi)]


def ap8(dish: Dish) -> list[Piece]:
    return main_lobe(dish, 2 + 15 * dish.log_x, _phi_r_deg(dish)) + _ap8_side_lobes(dish)


def ap7(dish: Dish) -> list[Piece]:
    g1_dbi = np.where(dish.x >= 100, -1 + 15 * dish.log_x, -21 + 25 * dish.log_x)
    return [*main_lobe(dish, g1_dbi, _phi_r_deg(dish)), Piece(36, e=29, d=-25), Piece(a=-10)]


def s465_3(dish: Dish) -> list[Piece]:
    g1_dbi = np.where(dish.x >= 100, 32, 2 + 15 * dish.log_x)
    return main_lobe(dish, g1_dbi, np.maximum(1, 100 / dish.x)) + _ap8_side_lobes(dish)


def s465_5(dish: Dish) -> list[Piece]:
    return a_25_log(dish._replace(coef_a=np.full_like(dish.x, 32)))


def s465_6(dish: Dish) -> list[Piece]:
    x = dish.x
    phi_min_deg = np.where(x >= 50, np.maximum(1, 100 / x), np.maximum(2, 114 * x**-1.09))
    is_short = (dish.receiving > 0) & (x < 33.3)
    phi_min_deg, phi_r_deg = np.where(is_short, 2.5, phi_min_deg), 15.85 * x**-0.6
    small = [
        _parabola(dish, np.where(is_short, phi_min_deg, _phi_1_deg(dish))),
        _parabola(dish, np.minimum(phi_min_deg, 10 ** (42 / 25)))._replace(e=32, d=-25),  # down to −10 dBi
        _parabola(dish, phi_min_deg)._replace(e=-10),
    ]
    large = main_lobe(dish, 32 - 25 * np.log10(phi_r_deg), phi_r_deg)
    return [*_only(x > 54.5, large), *_only(x <= 54.5, small), Piece(a=-10, e=32, d=-25)]


def s580_2(dish: Dish) -> list[Piece]:
    x = dish.x
    return [
        *main_lobe(dish, np.where(x > 150, -1, 2) + 15 * dish.log_x, _phi_r_deg(dish)),
        *_only(x > 150, _s580_side_lobes(20, 48)),
        *_only((x >= 50) & (x < 100), [Piece(20, e=32, d=-25)]),
        *_ap8_side_lobes(dish),
    ]


def s580_6(dish: Dish) -> list[Piece]:
    x, log_x = dish.x, dish.log_x
    g1_dbi = np.select([x < 50, x < 100], [2 + 15 * log_x, -21 + 25 * log_x], -1 + 15 * log_x)
    return [
        *main_lobe(dish, g1_dbi, _phi_r_deg(dish)),
        *_only(x >= 50, _s580_side_lobes(19.95, 47.86)),
        *_small_side_lobes(dish, 47.86),
    ]


def m694(dish: Dish) -> list[Piece]:
    return [
        *main_lobe(dish, 2 + 15 * dish.log_x, 100 / dish.x),
        Piece(120 * dish.x**-0.4, e=52 - 10 * dish.log_x, d=-25),
        Piece(a=0),
    ]


def m1091(dish: Dish) -> list[Piece]:
    return [Piece(40, a=dish.gain_dbi), Piece(through(90), e=44, d=-25), Piece(a=-5)]


def s1855(dish: Dish) -> list[Piece]:
    """For a round dish with x of 15 or more, whose φmin is under 7°."""
    x, phi_r_deg = dish.x, 15.85 * dish.x**-0.6
    phi_min_deg = np.maximum(phi_r_deg, 118 * x**-1.06)
    phi_min_deg = np.where(dish.receiving > 0, np.minimum(phi_min_deg, 2.5), phi_min_deg)  # Note 7
    lobe = main_lobe(dish, 29 - 25 * np.log10(phi_r_deg), phi_r_deg)
    is_broad = np.asarray(lobe[0].until_deg) >= phi_r_deg  # φm ≥ φr: there is no first side lobe
    broad = [_parabola(dish, _phi_1_deg(dish)), _parabola(dish, phi_min_deg)._replace(e=29, d=-25)]
    inner = [*_only(is_broad, broad), *_only(~is_broad, lobe)]
    return [
        *(piece._replace(until_deg=np.minimum(piece.until_deg, phi_min_deg)) for piece in inner),
        Piece(through(7), e=29, d=-25),
        Piece(through(9.2), a=7.9),
        Piece(np.where(x >= 46.8, np.inf, 30.2), a=-10, e=32, d=-25),
        Piece(through(70), a=-5),
        Piece(a=0),
    ]


def a_25_log(dish: Dish) -> list[Piece]:
    g1_dbi = np.where(dish.x > 100, dish.coef_a, dish.coef_a - 50 + 25 * dish.log_x)
    return [*main_lobe(dish, g1_dbi, np.maximum(1, 100 / dish.x)), Piece(a=-10, e=dish.coef_a, d=-25)]


def ap30b(dish: Dish) -> list[Piece]:
    raised_db = np.where(dish.x >= 100, 0, 20 - 10 * dish.log_x)
    return [
        *main_lobe(dish, dish.coef_a - 30 + 15 * dish.log_x, _phi_r_deg(dish)),
        Piece(a=raised_db - 10, e=dish.coef_a + raised_db, d=-25),
    ]


def a_b_log(dish: Dish) -> list[Piece]:
    return [Piece(through(1), a=dish.gain_dbi), Piece(a=-10, e=dish.coef_a, d=-dish.coef_b)]


def abcd(dish: Dish) -> list[Piece]:
    with np.errstate(invalid="ignore", divide="ignore"):
        at_phi1_dbi = dish.coef_a - dish.coef_b * np.log10(dish.phi1_deg)
    return [
        Piece(1, a=dish.gain_dbi),
        Piece(np.where(dish.phi1_deg > 0, through(dish.phi1_deg), np.nan), e=dish.coef_a, d=-dish.coef_b),
        Piece(a=-10, e=dish.coef_c, d=-dish.coef_d, cap=np.maximum(at_phi1_dbi, -10)),
    ]


def tabulated(angles_deg: Sequence[float], gains_dbi: Sequence[ArrayLike]) -> list[Piece]:
    """Straight lines between points, the first of which is at 0°. The last gain holds from its angle on."""
    pieces = []
    for start, end, first, last in zip(angles_deg, angles_deg[1:], gains_dbi, gains_dbi[1:], strict=False):
        slope = np.subtract(last, first) / (end - start)
        pieces.append(Piece(end, a=np.subtract(first, slope * start), b=slope))
    return [*pieces, Piece(a=gains_dbi[-1])]


def _parabola(dish: Dish, until_deg: ArrayLike) -> Piece:
    return Piece(until_deg, a=dish.gain_dbi, c=-0.0025 * dish.x**2)


def _phi_1_deg(dish: Dish) -> Floats:
    """Up to here the parabola holds alone. It has no floor of 2°, as φmin has."""
    return np.asarray(0.9 * 114 * dish.x**-1.09)


def _phi_r_deg(dish: Dish) -> Floats:
    return np.where(dish.x >= 100, 15.85 * dish.x**-0.6, 100 / dish.x)


def _only(antennas: Bools, pieces: list[Piece]) -> list[Piece]:
    """Pieces that the other antennas skip."""
    return [piece._replace(until_deg=np.where(antennas, piece.until_deg, 0.0)) for piece in pieces]


def _small_side_lobes(dish: Dish, break_deg: float) -> list[Piece]:
    return [Piece(break_deg, e=52 - 10 * dish.log_x, d=-25), Piece(a=10 - 10 * dish.log_x)]


def _ap8_side_lobes(dish: Dish) -> list[Piece]:
    return _only(dish.x >= 100, [Piece(48, e=32, d=-25), Piece(a=-10)]) + _small_side_lobes(dish, 48)


def _s580_side_lobes(near_deg: float, far_deg: float) -> list[Piece]:
    return [Piece(through(near_deg), e=29, d=-25), Piece(far_deg, e=32, d=-25, cap=-3.5), Piece(a=-10)]
