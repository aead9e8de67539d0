"""ITU-R P.835-6, Annex 1: the six reference atmospheres, from sea level to 100 km."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.propagation import p453
from examiner.radio.propagation.limits import finite, positive, within

TOP_KM = 100.0
LOWEST_KM = -0.5  # the shore of the Dead Sea; the lowest formulas are continued down to it
VAPOUR_SCALE_HEIGHT_KM = 2.0

Name = Literal[
    "global",
    "low_latitude",
    "mid_latitude_summer",
    "mid_latitude_winter",
    "high_latitude_summer",
    "high_latitude_winter",
]
NAMES: tuple[Name, ...] = get_args(Name)
Formula = Callable[[Floats], ArrayLike] | float


class Air(NamedTuple):
    temperature_k: Floats
    dry_hpa: Floats
    vapour_hpa: Floats

    @property
    def refractive_index(self) -> Floats:
        return 1 + 1e-6 * p453.refractivity(self.dry_hpa, self.vapour_hpa, self.temperature_k)


class Profile:
    """A quantity against height: each formula holds from its height up to the next one's."""

    def __init__(self, *pieces: tuple[float, Formula]) -> None:
        self.joints_km = [height_km for height_km, _ in pieces[1:]]
        self._formulas = [formula for _, formula in pieces]

    def __call__(self, height_km: Floats) -> Floats:
        piece = np.searchsorted(self.joints_km, height_km, side="right")
        values = np.empty_like(height_km)
        for number in np.flatnonzero(np.bincount(piece.ravel())):
            formula, inside = self._formulas[number], piece == number
            values[inside] = formula(height_km[inside]) if callable(formula) else formula
        return values


@dataclass(frozen=True)
class Atmosphere:
    temperature_k: Callable[[Floats], Floats]
    pressure_hpa: Callable[[Floats], Floats]
    vapour_ratio: Callable[[Floats], Floats]  # the water vapour density over that at sea level
    water_vapour_g_m3: float  # at sea level
    joints_km: tuple[float, ...]  # where a formula gives way to the next
    least_mixing_ratio: float = 0.0

    def at(self, height_km: ArrayLike, water_vapour_g_m3: ArrayLike | None = None) -> Air:
        """The air at these heights. A sea-level density, if given, scales the water vapour at all heights."""
        height = np.asarray(height_km, dtype=float)
        temperature_k, pressure_hpa = self.temperature_k(height), self.pressure_hpa(height)
        sea_level = self.water_vapour_g_m3 if water_vapour_g_m3 is None else water_vapour_g_m3
        vapour_hpa = p453.vapour_pressure_hpa(
            np.multiply(sea_level, self.vapour_ratio(height)), temperature_k
        )
        vapour_hpa = np.maximum(vapour_hpa, self.least_mixing_ratio * pressure_hpa)
        return Air(temperature_k, pressure_hpa - vapour_hpa, vapour_hpa)

    def with_water_vapour(self, sea_level_g_m3: float) -> "Atmosphere":
        return replace(self, water_vapour_g_m3=float(within("water_vapour_g_m3", sea_level_g_m3, 0)))


def measured(
    height_km: ArrayLike, temperature_k: ArrayLike, pressure_hpa: ArrayLike, water_vapour_g_m3: ArrayLike
) -> Atmosphere:
    """A radiosonde's profile, with total pressure. Beyond its ends it follows the global one's shape."""
    levels_km = finite("height_km", height_km)
    if levels_km.ndim != 1 or not np.all(np.diff(levels_km) > 0):
        raise ValueError("height_km does not rise from level to level; sort the profile and drop repeats.")

    def through(
        name: str, values: ArrayLike, shape: Callable[[Floats], Floats]
    ) -> Callable[[Floats], Floats]:
        departure = np.log(positive(name, values) / shape(levels_km))
        return lambda height: shape(height) * np.exp(np.interp(height, levels_km, departure))

    density = through("water_vapour_g_m3", water_vapour_g_m3, GLOBAL.vapour_ratio)
    sea_level_g_m3 = float(density(np.zeros(1))[0])
    return Atmosphere(
        through("temperature_k", temperature_k, GLOBAL.temperature_k),
        through("pressure_hpa", pressure_hpa, GLOBAL.pressure_hpa),
        lambda height: density(height) / sea_level_g_m3,
        sea_level_g_m3,
        tuple(sorted({*levels_km.tolist(), *GLOBAL.joints_km})),
        GLOBAL.least_mixing_ratio,
    )


def _geopotential_km(height_km: Floats) -> Floats:
    return 6356.766 * height_km / (6356.766 + height_km)


def _standard_layer(
    base_km: float, base_k: float, lapse_k_km: float, base_hpa: float
) -> tuple[tuple[float, Formula], tuple[float, Formula]]:
    """Temperature and pressure above a geopotential height (eqs. 2 and 3)."""

    def temperature_k(height_km: Floats) -> Floats:
        return base_k + lapse_k_km * (_geopotential_km(height_km) - base_km)

    def pressure_hpa(height_km: Floats) -> Floats:
        if lapse_k_km == 0:
            return base_hpa * np.exp(-34.1632 * (_geopotential_km(height_km) - base_km) / base_k)
        return base_hpa * (base_k / temperature_k(height_km)) ** (34.1632 / lapse_k_km)

    geometric_km = 6356.766 * base_km / (6356.766 - base_km)
    return (geometric_km, temperature_k), (geometric_km, pressure_hpa)


def _global() -> Atmosphere:
    """§1: the mean annual global atmosphere."""
    layers = [
        _standard_layer(0, 288.15, -6.5, 1013.25),
        _standard_layer(11, 216.65, 0, 226.3226),
        _standard_layer(20, 216.65, 1, 54.74980),
        _standard_layer(32, 228.65, 2.8, 8.680422),
        _standard_layer(47, 270.65, 0, 1.109106),
        _standard_layer(51, 270.65, -2.8, 0.6694167),
        _standard_layer(71, 214.65, -2, 0.03956649),
    ]
    temperature = Profile(
        *(layer[0] for layer in layers),
        (86, 186.8673),
        (91, lambda h: 263.1905 - 76.3232 * np.sqrt(1 - ((h - 91) / 19.9429) ** 2)),
    )
    pressure = Profile(
        *(layer[1] for layer in layers),
        (86, lambda h: np.exp(polyval(h, (95.571899, -4.011801, 6.424731e-2, -4.789660e-4, 1.340543e-6)))),
    )
    return Atmosphere(
        temperature,
        pressure,
        lambda h: np.exp(-h / VAPOUR_SCALE_HEIGHT_KM),
        water_vapour_g_m3=7.5,
        joints_km=tuple(temperature.joints_km),
        least_mixing_ratio=2e-6,
    )


def _regional(
    temperature: Profile,
    low_pressure: Sequence[float],
    pressure_decay: tuple[float, float],
    water_vapour_g_m3: float,
    vapour_exponent: Sequence[float],
    dry_above_km: float,
) -> Atmosphere:
    """§2 to §4. Pressure is a parabola up to 10 km, then decays at one rate to 72 km and at another above."""
    at_10_km = float(polyval(10.0, low_pressure))
    at_72_km = at_10_km * np.exp(-pressure_decay[0] * 62)
    pressure = Profile(
        (0, lambda h: polyval(h, low_pressure)),
        (10, lambda h: at_10_km * np.exp(-pressure_decay[0] * (h - 10))),
        (72, lambda h: at_72_km * np.exp(-pressure_decay[1] * (h - 72))),
    )
    vapour = Profile((0, lambda h: np.exp(h * polyval(h, vapour_exponent))), (dry_above_km, 0.0))
    joints_km = sorted({*temperature.joints_km, *pressure.joints_km, dry_above_km})
    return Atmosphere(temperature, pressure, vapour, water_vapour_g_m3, tuple(joints_km))


GLOBAL = _global()
ATMOSPHERES: dict[str, Atmosphere] = {
    "global": GLOBAL,
    "low_latitude": _regional(
        Profile(
            (0, lambda h: 300.4222 - 6.3533 * h + 0.005886 * h**2),
            (17, lambda h: 194 + 2.533 * (h - 17)),
            (47, 270.0),
            (52, lambda h: 270 - 3.0714 * (h - 52)),
            (80, 184.0),
        ),
        low_pressure=(1012.0306, -109.0338, 3.6316),
        pressure_decay=(0.147, 0.165),
        water_vapour_g_m3=19.6542,
        vapour_exponent=(-0.2313, -0.1122, 0.01351, -0.0005923),
        dry_above_km=15,
    ),
    "mid_latitude_summer": _regional(
        Profile(
            (0, lambda h: 294.9838 - 5.2159 * h - 0.07109 * h**2),
            (13, 215.15),
            (17, lambda h: 215.15 * np.exp(0.008128 * (h - 17))),
            (47, 275.0),
            (53, lambda h: 275 + 20 * (1 - np.exp(0.06 * (h - 53)))),
            (80, 175.0),
        ),
        low_pressure=(1012.8186, -111.5569, 3.8646),
        pressure_decay=(0.147, 0.165),
        water_vapour_g_m3=14.3542,
        vapour_exponent=(-0.4174, -0.02290, 0.001007),
        dry_above_km=15,
    ),
    "mid_latitude_winter": _regional(
        Profile(
            (0, lambda h: 272.7241 - 3.6217 * h - 0.1759 * h**2),
            (10, 218.0),
            (33, lambda h: 218 + 3.3571 * (h - 33)),
            (47, 265.0),
            (53, lambda h: 265 - 2.0370 * (h - 53)),
            (80, 210.0),
        ),
        low_pressure=(1018.8627, -124.2954, 4.8307),
        pressure_decay=(0.147, 0.155),
        water_vapour_g_m3=3.4742,
        vapour_exponent=(-0.2697, -0.03604, 0.0004489),
        dry_above_km=10,
    ),
    "high_latitude_summer": _regional(
        Profile(
            (0, lambda h: 286.8374 - 4.7805 * h - 0.1402 * h**2),
            (10, 225.0),
            (23, lambda h: 225 * np.exp(0.008317 * (h - 23))),
            (48, 277.0),
            (53, lambda h: 277 - 4.0769 * (h - 53)),
            (79, 171.0),
        ),
        low_pressure=(1008.0278, -113.2494, 3.9408),
        pressure_decay=(0.140, 0.165),
        water_vapour_g_m3=8.988,
        vapour_exponent=(-0.3614, -0.005402, -0.001955),
        dry_above_km=15,
    ),
    "high_latitude_winter": _regional(
        Profile(
            (0, lambda h: 257.4345 + 2.3474 * h - 1.5479 * h**2 + 0.08473 * h**3),
            (8.5, 217.5),
            (30, lambda h: 217.5 + 2.125 * (h - 30)),
            (50, 260.0),
            (54, lambda h: 260 - 1.667 * (h - 54)),
        ),
        low_pressure=(1010.8828, -122.2411, 4.554),
        pressure_decay=(0.147, 0.150),
        water_vapour_g_m3=1.2319,
        vapour_exponent=(0.07481, -0.0981, 0.00281),
        dry_above_km=10,
    ),
}
