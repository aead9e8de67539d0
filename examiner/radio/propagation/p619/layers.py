"""A ray through the spherical layers of the atmosphere (P.619-5, eqs. 29 to 32)."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev, polynomial

from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.propagation import p453, p676
from examiner.radio.propagation.p619.geometry import EARTH_RADIUS_KM
from examiner.radio.propagation.p835 import LOWEST_KM, TOP_KM, Air, Atmosphere

_RAYS_AT_ONCE = 32
_SERIES_DEGREE = 63


class Legs(NamedTuple):
    """Rays from a lower height to a higher one, an element of each array to a ray."""

    frequency_ghz: Floats
    water_vapour_g_m3: Floats
    low_km: Floats
    high_km: Floats
    elevation_deg: Floats

    def take(self, rows: Ints | Bools) -> "Legs":
        return Legs(*(column[rows] for column in self))


def groups(*keys: Floats) -> Iterator[Ints]:
    """The rows of each distinct combination of keys."""
    order = np.lexsort(keys)
    starts = np.flatnonzero(np.any([np.diff(key[order], prepend=np.nan) != 0 for key in keys], axis=0))
    for start, stop in itertools.pairwise([*starts, len(order)]):
        yield order[start:stop]


@dataclass(frozen=True)
class Layers:
    """The layers of P.676 between two heights, each with the air at its middle."""

    boundaries_km: Floats
    air: Air

    @classmethod
    def between(cls, low_km: float, high_km: float, atmosphere: Atmosphere) -> "Layers":
        boundaries_km = p676.layer_boundaries_km(low_km, min(high_km, TOP_KM))
        return cls(boundaries_km, atmosphere.at((boundaries_km[:-1] + boundaries_km[1:]) / 2))

    @property
    def middles_km(self) -> Floats:
        return (self.boundaries_km[:-1] + self.boundaries_km[1:]) / 2

    def lengths_km(self, elevation_deg: Floats) -> Floats:
        """Eq. 32 by ray and layer, for rays that rise from the bottom. NaN where a duct turns one back."""
        below, above, weight = self._terms()
        sine_squared = np.sin(np.radians(elevation_deg))[:, None] ** 2
        with np.errstate(invalid="ignore"):
            return np.asarray(weight * (np.sqrt(sine_squared + above) - np.sqrt(sine_squared + below)))

    def attenuation_db(self, absorption_db_km: Floats, elevation_deg: Floats) -> Floats:
        """Eq. 31. Many rays are read off a Chebyshev series through a few, which is exact to 1e-9."""
        below, above, weight = self._terms()
        squares = np.concatenate([above, below])
        weights = np.concatenate([weight * absorption_db_km, -weight * absorption_db_km])
        sine = np.sin(np.radians(elevation_deg))
        if len(sine) < 4 * _SERIES_DEGREE or squares.min() < 0:
            return _sum_of_roots(sine, squares, weights)
        # Each root bends where the sine is near the root of its square, so the variable is logarithmic there.
        finest = np.sqrt(squares[squares > 0].min())
        series = Chebyshev.interpolate(
            lambda t: _sum_of_roots(finest * np.sinh(t), squares, weights),
            _SERIES_DEGREE,
            domain=(0, np.arcsinh(1 / finest)),
        )
        return np.asarray(series(np.arcsinh(sine / finest)))

    def escape_elevation_deg(self) -> float:
        """The least elevation at which a ray gets through every layer: 0 unless there is a duct (eq. 37)."""
        return float(np.degrees(np.arcsin(np.sqrt(max(0.0, -self._terms()[0].min())))))

    def _terms(self) -> tuple[Floats, Floats, Floats]:
        """Eq. 32 rearranged as w (√(sin²φ + above) - √(sin²φ + below)), which is exact at grazing angles."""
        radius_km, index = EARTH_RADIUS_KM + self.boundaries_km, self.air.refractive_index
        weight = radius_km[0] * (index[0] / index)
        return (radius_km[:-1] / weight) ** 2 - 1, (radius_km[1:] / weight) ** 2 - 1, weight


def _sum_of_roots(sine: Floats, squares: Floats, weights: Floats) -> Floats:
    """A few rays at a time, so that memory does not grow with their number."""
    result = np.empty(len(sine))
    with np.errstate(invalid="ignore"):
        for start in range(0, len(result), _RAYS_AT_ONCE):
            roots = sine[start : start + _RAYS_AT_ONCE, None] ** 2 + squares
            result[start : start + _RAYS_AT_ONCE] = np.sqrt(roots, out=roots) @ weights
    return result


class HeightGrid:
    """Heights at which a smooth property of the air is worked out, and polynomials through them.

    Summing the spectral lines is the cost of a trace. Between the joints of an atmosphere, polynomials
    through some 150 heights stand in for its 900 layers to a part in a million.
    """

    ORDER = 8
    _NODES = chebyshev.chebpts1(ORDER)
    _FIT = np.linalg.inv(polynomial.polyvander(_NODES, ORDER - 1))

    def __init__(self, atmosphere: Atmosphere) -> None:
        joints = {LOWEST_KM, *atmosphere.joints_km, *_drying_heights_km(atmosphere), TOP_KM}
        edges = [LOWEST_KM]
        for low, high in itertools.pairwise(sorted(h for h in joints if LOWEST_KM <= h <= TOP_KM)):
            count = int(np.ceil((high - low) / (3 if low < 10 else 5 if low < 20 else 10)))
            edges += [low + (high - low) * step / count for step in range(1, count + 1)]
        self.edges_km = np.array(edges)
        self.heights_km = self.edges_km[:-1, None] + np.diff(self.edges_km)[:, None] * (self._NODES + 1) / 2

    def coefficients(self, values: Floats) -> Floats:
        """From values at `heights_km`, each piece's polynomial in a variable that runs from -1 to 1."""
        return np.asarray(np.einsum("...n,cn->...c", values, self._FIT))

    def locate(self, height_km: Floats) -> tuple[Ints, Floats]:
        """The piece of each height, and the weight that each node of that piece has there."""
        piece = np.searchsorted(self.edges_km[1:-1], height_km, side="right")
        position = 2 * (height_km - self.edges_km[piece]) / np.diff(self.edges_km)[piece] - 1
        return piece, np.einsum("hc,cn->hn", polynomial.polyvander(position, self.ORDER - 1), self._FIT)


def _drying_heights_km(atmosphere: Atmosphere) -> list[float]:
    """Where the water vapour meets the least mixing ratio, which is a joint too."""
    if atmosphere.least_mixing_ratio == 0 or atmosphere.water_vapour_g_m3 == 0:
        return []
    height = np.linspace(0, 50, 101)
    density = atmosphere.water_vapour_g_m3 * atmosphere.vapour_ratio(height)
    vapour_hpa = p453.vapour_pressure_hpa(density, atmosphere.temperature_k(height))
    excess = np.log(vapour_hpa / (atmosphere.least_mixing_ratio * atmosphere.pressure_hpa(height)))
    at = np.flatnonzero((excess[:-1] > 0) != (excess[1:] > 0))
    return list(height[at] + np.diff(height)[at] * excess[at] / (excess[at] - excess[at + 1]))


def attenuation_table_db(
    frequencies_ghz: Floats, elevations_deg: Floats, height_km: float, atmosphere: Atmosphere
) -> Floats:
    """Eq. 31 out to space, by frequency and apparent elevation (0° or more), for one station.

    No step mixes frequencies or goes through BLAS, so a row is the same bit for bit in any company.
    """
    layers, grid = Layers.between(height_km, TOP_KM, atmosphere), HeightGrid(atmosphere)
    lengths_km = layers.lengths_km(elevations_deg)
    piece, weight = grid.locate(layers.middles_km)
    node_lengths_km = np.concatenate(
        [np.einsum("el,ln->ne", lengths_km[:, piece == p], weight[piece == p]) for p in np.unique(piece)]
    )
    air = atmosphere.at(grid.heights_km[np.unique(piece)].ravel())
    table = np.empty((len(frequencies_ghz), len(elevations_deg)))
    for start in range(0, len(table), 4096):
        spectrum = p676.spectrum_db_km(frequencies_ghz[start : start + 4096], air)
        for row, absorption_db_km in zip(table[start:], spectrum, strict=False):
            np.einsum("n,ne->e", absorption_db_km, node_lengths_km, out=row)
    return table
