"""The earth-station formulas by name, and what each needs to know of an antenna."""

from collections.abc import Callable
from typing import NamedTuple

from examiner.radio.antennas import broadcasting, dishes
from examiner.radio.antennas.curves import Piece
from examiner.radio.antennas.dishes import Dish


class Shape(NamedTuple):
    co_polar: Callable[[Dish], list[Piece]]
    needs: tuple[str, ...] = ("x",)  # fields of `Dish`, besides the gain
    cross_polar: Callable[[Dish], list[Piece]] | None = None


SHAPES = {
    "flat": Shape(dishes.flat, ()),
    "ap7": Shape(dishes.ap7),
    "ap8": Shape(dishes.ap8),
    "ap30b": Shape(dishes.ap30b, ("x", "coef_a")),
    "m694": Shape(dishes.m694),
    "m1091": Shape(dishes.m1091, ()),
    "s465_3": Shape(dishes.s465_3),
    "s465_5": Shape(dishes.s465_5),
    "s465_6": Shape(dishes.s465_6, ("x", "receiving")),
    "s580_2": Shape(dishes.s580_2),
    "s580_6": Shape(dishes.s580_6),
    "s1855": Shape(dishes.s1855, ("x", "receiving")),
    "a_25_log": Shape(dishes.a_25_log, ("x", "coef_a")),
    "a_b_log": Shape(dishes.a_b_log, ("coef_a", "coef_b")),
    "abcd": Shape(dishes.abcd, ("coef_a", "coef_b", "coef_c", "coef_d", "phi1_deg")),
    "bo1213": Shape(broadcasting.bo1213, ("x",), broadcasting.bo1213_cross),
    "bo1900": Shape(broadcasting.bo1213, ("x",), broadcasting.bo1900_cross),
    "modtes": Shape(broadcasting.modtes, (), broadcasting.modtes_cross),
    "r13tes": Shape(broadcasting.r13tes, (), broadcasting.r13tes_cross),
    "r2tes": Shape(broadcasting.r2tes, ("diameter_m",), broadcasting.r2tes_cross),
    "r13res": Shape(broadcasting.r13res, ("beamwidth_deg",), broadcasting.r13res_cross),
    "r2res": Shape(broadcasting.r2res, ("beamwidth_deg",), broadcasting.r2res_cross),
}
