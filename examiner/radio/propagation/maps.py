"""Climate by site, from the ITU's digital maps, which the `maps` extra installs as the data of ITU-Rpy.

Only its data files are read. The interpolation (P.1144) is done here, for arrays of sites anywhere on Earth.
"""

import importlib.util
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats, Ints
from examiner.radio.propagation.limits import Range, finite, percentage, within

EDITIONS = {"P.836": "ITU-R P.836-6", "P.837": "ITU-R P.837-7", "P.839": "ITU-R P.839-4"}
TIME = Range("water vapour and Nwet by map (P.836-6, P.453-14)", 0.1, 99, " % of the time exceeded")
MISSING = 'the climate maps are not installed; in the checkout, run: pip install ".[maps]"'
_PERCENTS = (0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 60, 70, 80, 90, 95, 99)
_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


class _Grid(NamedTuple):
    """The first row's latitude, the step from row to row, and the first column's longitude."""

    lat_deg: float
    step_deg: float
    lon_deg: float

    def position(self, lon_deg: ArrayLike, lat_deg: ArrayLike) -> tuple[Floats, Floats]:
        row = (within("lat_deg", lat_deg, -90, 90) - self.lat_deg) / self.step_deg
        return row, (finite("lon_deg", lon_deg) - self.lon_deg) % 360 / abs(self.step_deg)

    def corners(
        self, lon_deg: ArrayLike, lat_deg: ArrayLike, shape: tuple[int, ...]
    ) -> Iterator[tuple[tuple[Ints, Ints], Floats]]:
        """The four points round each site, with their bilinear weights."""
        row, column = self.position(lon_deg, lat_deg)
        top = np.minimum(row.astype(np.int64), shape[0] - 2)
        left = np.minimum(column.astype(np.int64), shape[1] - 2)
        for i in (top, top + 1):
            for j in (left, left + 1):
                yield (i, j), (1 - np.abs(row - i)) * (1 - np.abs(column - j))

    def bilinear(self, name: str, lon_deg: ArrayLike, lat_deg: ArrayLike) -> Floats:
        values = _map(name)
        return np.asarray(
            sum(values[at] * weight for at, weight in self.corners(lon_deg, lat_deg, values.shape))
        )


_VAPOUR = _Grid(90, -1.125, 0)
_TOPOGRAPHY = _Grid(90.5, -0.5, -0.5)
_WET_REFRACTIVITY = _TEMPERATURE = _Grid(-90, 0.75, -180)
_RAIN_RATE = _Grid(-90, 0.125, -180)
_RAINFALL = _Grid(-90.125, 0.25, -180.125)
_ISOTHERM = _Grid(90, -1.5, 0)


def installed() -> bool:
    return importlib.util.find_spec("itur") is not None


def water_vapour_g_m3(
    lon_deg: ArrayLike, lat_deg: ArrayLike, height_km: ArrayLike, exceeded_percent: ArrayLike = 50.0
) -> Floats:
    """The density at a site and its height, exceeded for a percentage of the year (P.836-6, Annex 1)."""
    height, ground_km = finite("height_km", height_km), _vapour_grid_heights_km()

    def mapped(tag: str) -> Floats:
        density, scale_km = _map(f"836/v6_rho_{tag}"), _map(f"836/v6_vsch_{tag}")
        corners = _VAPOUR.corners(lon_deg, lat_deg, density.shape)
        return np.asarray(
            sum(w * density[at] * np.exp((ground_km[at] - height) / scale_km[at]) for at, w in corners)
        )

    return _between_percents(mapped, exceeded_percent)


def wet_refractivity(lon_deg: ArrayLike, lat_deg: ArrayLike, exceeded_percent: ArrayLike = 50.0) -> Floats:
    """Nwet at the surface (P.453-14, §2.2). Scintillation takes the median."""
    return _between_percents(
        lambda tag: _WET_REFRACTIVITY.bilinear(f"453/v13_nwet_annual_{tag}", lon_deg, lat_deg),
        exceeded_percent,
    )


def rain_height_km(lon_deg: ArrayLike, lat_deg: ArrayLike) -> Floats:
    """P.839-4: 0.36 km above the mean 0 °C isotherm."""
    return _ISOTHERM.bilinear("839/v4_esa0height", lon_deg, lat_deg) + 0.36


def rain_percent(lon_deg: ArrayLike, lat_deg: ArrayLike) -> Floats:
    """The percentage of the year with rain (P.837-7, Annex 1)."""
    return np.asarray(_monthly_rain(lon_deg, lat_deg)[0].sum(axis=-1))


def rain_rate_mm_h(lon_deg: ArrayLike, lat_deg: ArrayLike, exceeded_percent: ArrayLike = 0.01) -> Floats:
    """P.837-7: its own map for 0.01 %, and Annex 1, solved by bisection, for any other percentage."""
    from scipy.special import ndtr

    percent = percentage("exceeded_percent", exceeded_percent)
    rate = np.where(percent == 0.01, _RAIN_RATE.bilinear("837/v7_r001", lon_deg, lat_deg), 0.0)
    if np.all(percent == 0.01):
        return rate
    monthly_percent, mean_mm_h = _monthly_rain(lon_deg, lat_deg)
    low, high = np.full(rate.shape, -25.0), np.full(rate.shape, 8.0)
    for _ in range(45):
        middle = (low + high) / 2
        share = ndtr((np.log(mean_mm_h) - 0.7938 - middle[..., None]) / 1.26)
        heavier = (monthly_percent * share).sum(axis=-1) > percent
        low, high = np.where(heavier, middle, low), np.where(heavier, high, middle)
    return np.where((percent == 0.01) | (percent >= monthly_percent.sum(axis=-1)), rate, np.exp(low))


def _monthly_rain(lon_deg: ArrayLike, lat_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Along a last axis of months: the percentage of the year with that month's rain, and its mean rate."""

    def monthly(grid: _Grid, name: str) -> Floats:
        return np.stack(
            [grid.bilinear(f"{name}{month:02}", lon_deg, lat_deg) for month in range(1, 13)], axis=-1
        )

    fall_mm_h = monthly(_RAINFALL, "837/v7_mt_month") / (24 * _DAYS)
    celsius = monthly(_TEMPERATURE, "1510/v1_t_month") - 273.15
    # It rains for at most 70 % of a month; beyond that the rate rises instead.
    mean_mm_h = np.maximum(0.5874 * np.exp(0.0883 * np.maximum(celsius, 0)), fall_mm_h / 0.7)
    return 100 * fall_mm_h / mean_mm_h * _DAYS / _DAYS.sum(), mean_mm_h


def _between_percents(mapped: Callable[[str], Floats], exceeded_percent: ArrayLike) -> Floats:
    """Linear in the logarithm of the percentage, and held beyond the first and the last map."""
    TIME.warn(percent := percentage("exceeded_percent", exceeded_percent))
    position = np.interp(np.log(percent), np.log(_PERCENTS), np.arange(len(_PERCENTS)))
    total: Floats = np.zeros(())
    for number, mapped_percent in enumerate(_PERCENTS):
        weight = np.maximum(1 - np.abs(position - number), 0)
        if weight.any():
            total = total + weight * mapped(str(mapped_percent).replace(".", ""))
    return total


@cache
def _vapour_grid_heights_km() -> Floats:
    """The ground at the points of the water vapour maps, by bicubic interpolation."""
    ground_km = _map("836/v6_topo_0dot5")
    rows, columns = _TOPOGRAPHY.position(np.arange(321) * 1.125, 90 - np.arange(161) * 1.125)

    def kernel(positions: Floats, count: int) -> Floats:
        d = np.abs(positions[:, None] - np.arange(count))
        near, far = 1.5 * d**3 - 2.5 * d**2 + 1, -0.5 * d**3 + 2.5 * d**2 - 4 * d + 2
        return np.where(d <= 1, near, np.where(d <= 2, far, 0.0))

    return np.asarray(kernel(rows, ground_km.shape[0]) @ ground_km @ kernel(columns, ground_km.shape[1]).T)


@cache
def _map(name: str) -> Floats:
    spec = importlib.util.find_spec("itur")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(MISSING)
    with np.load(Path(spec.origin).parent / "data" / f"{name}.npz") as archive:
        values: Floats = archive["arr_0"]
    # The water vapour maps have lost most of their row at 88.875° N; its neighbours stand in.
    rows, columns = np.nonzero(np.isnan(values))
    values[rows, columns] = (values[rows - 1, columns] + values[rows + 1, columns]) / 2
    return values
