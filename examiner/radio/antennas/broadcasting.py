"""Earth-station patterns of the broadcasting-satellite Plans (Appendices 30 and 30A), as pieces.

A cross-polar curve here may rise above its co-polar one; the lesser of the two applies.
"""

import numpy as np

from examiner.radio.antennas.curves import Piece, through
from examiner.radio.antennas.dishes import Dish, main_lobe


def bo1213(dish: Dish) -> list[Piece]:
    phi_r_deg = 95 / dish.x
    lobe = main_lobe(dish, 29 - 25 * np.log10(phi_r_deg), phi_r_deg)
    return [*lobe, Piece(70, a=-5, e=29, d=-25), Piece(a=0)]


def bo1213_cross(dish: Dish) -> list[Piece]:
    p0_deg = 2 / dish.x * np.sqrt(1200)
    slope = 8 / (0.19 * p0_deg)
    return [
        Piece(0.25 * p0_deg, a=dish.gain_dbi - 25),
        Piece(0.44 * p0_deg, a=dish.gain_dbi - 25 - slope * 0.25 * p0_deg, b=slope),
        *bo1900_cross(dish),
    ]


def bo1900_cross(dish: Dish) -> list[Piece]:
    p0_deg = 2 / dish.x * np.sqrt(1200)
    p1_deg = p0_deg / 2 * np.sqrt(10.1875)
    plateau_dbi = dish.gain_dbi - 17
    slope = (21 - 25 * np.log10(p1_deg) - plateau_dbi) / (p1_deg - p0_deg)
    return [
        Piece(p0_deg, a=plateau_dbi),
        Piece(p1_deg, a=plateau_dbi - slope * p0_deg, b=slope),
        Piece(70, a=-5, e=21, d=-25),
        Piece(a=0),
    ]


def modtes(dish: Dish) -> list[Piece]:
    return _feeder_link(dish, 0.54, -28, 36.31)


def modtes_cross(dish: Dish) -> list[Piece]:
    return [Piece(a=dish.gain_dbi - 35)]


def r13tes(dish: Dish) -> list[Piece]:
    return _feeder_link(dish, 0.44, -25, 48)


def r13tes_cross(dish: Dish) -> list[Piece]:
    return [Piece(a=dish.gain_dbi - 30)]


def r2tes(dish: Dish) -> list[Piece]:
    return [
        Piece(through(0.1), a=dish.gain_dbi),
        Piece(through(0.32), e=36, d=-20),
        Piece(through(0.54), a=51.3, c=-53.2),
        Piece(a=-10, e=29, d=-25),
    ]


def r2tes_cross(dish: Dish) -> list[Piece]:
    most_dbi = dish.gain_dbi - 30
    return [Piece(through(0.6 / dish.diameter_m), a=most_dbi), Piece(a=-10, e=9, d=-20, cap=most_dbi)]


def r13res(dish: Dish) -> list[Piece]:
    return [
        _line(dish, 0.25, 0),
        _parabola(dish, 0.707),
        _line(dish, 1.26, -9, -20),
        _line(dish, 9.55, -8.5, -25),
        _line(dish, np.inf, -33),
    ]


def r13res_cross(dish: Dish) -> list[Piece]:
    return [
        _line(dish, 0.25, -25),
        _line(dish, 0.44, -30, -40, origin_r=1),
        _line(dish, 1.4, -20),
        _line(dish, 2, -30, -25, origin_r=1),
        _line(dish, np.inf, -30),
    ]


def r2res(dish: Dish) -> list[Piece]:
    return [
        _line(dish, 0.25, 0),
        _parabola(dish, 1.13),
        _line(dish, 14.7, -14, -25),
        _line(dish, 35, -43.2),
        _line(dish, 45.1, -85.2, 27.2),
        _line(dish, 70, -40.2),
        _line(dish, 80, 55.2, -51.7),
        _line(dish, np.inf, -43.2),
    ]


def r2res_cross(dish: Dish) -> list[Piece]:
    return [
        _line(dish, 0.25, -25),
        _line(dish, 0.44, -30, -40, origin_r=1),
        _line(dish, 1.28, -20),
        _line(dish, 3.22, -17.3, -25),
        _line(dish, np.inf, -30),
    ]


def _feeder_link(dish: Dish, main_until_deg: float, side_db: float, side_until_deg: float) -> list[Piece]:
    return [
        Piece(through(0.1), a=dish.gain_dbi),
        Piece(through(0.32), e=dish.gain_dbi - 21, d=-20),
        Piece(through(main_until_deg), a=dish.gain_dbi - 5.7, c=-53.2),
        Piece(through(side_until_deg), e=dish.gain_dbi + side_db, d=-25),
        Piece(a=dish.gain_dbi - 67),
    ]


def _line(
    dish: Dish, until_r: float, level_db: float, per_decade_db: float = 0, origin_r: float = 0
) -> Piece:
    """Gmax + level + per_decade × log|r − origin|, with r = φ/φ0."""
    phi0_deg = dish.beamwidth_deg
    at_1_deg_dbi = dish.gain_dbi + level_db - per_decade_db * np.log10(phi0_deg)
    return Piece(through(until_r * phi0_deg), e=at_1_deg_dbi, d=per_decade_db, origin_deg=origin_r * phi0_deg)


def _parabola(dish: Dish, until_r: float) -> Piece:
    """Gmax − 12 r²."""
    return Piece(through(until_r * dish.beamwidth_deg), a=dish.gain_dbi, c=-12 / dish.beamwidth_deg**2)
