"""The trace of `Layers`, compiled, for very many paths that differ in height, frequency or water vapour.

Each path keeps its own layers. Only the air in them is interpolated, so results agree to about a part in a
million; at the very centre of a water vapour line, from far above the ground, to 1e-4.
"""

import numpy as np

from examiner.radio.arrays import Floats, Ints
from examiner.radio.jit import inner, kernel
from examiner.radio.propagation import p676
from examiner.radio.propagation.p619.geometry import EARTH_RADIUS_KM
from examiner.radio.propagation.p619.layers import HeightGrid, Legs, groups
from examiner.radio.propagation.p835 import Atmosphere

_MOST_DENSITIES = 200
_DENSITY_STEP = 0.04  # in the logarithm
_FREQUENCIES_AT_ONCE = 4096


def attenuation_db(legs: Legs, atmosphere: Atmosphere) -> Floats:
    """Eq. 31. NaN where a duct turns the ray back."""
    if len(np.unique(legs.water_vapour_g_m3)) <= _MOST_DENSITIES:
        return _by_density_db(legs, atmosphere)
    # Each density costs a millisecond, so a cubic through four fixed neighbours stands in for it. A nearly
    # level ray in very wet air is too close to a duct for that.
    density = legs.water_vapour_g_m3
    smooth = (density > 0) & ((density < 20) | (legs.elevation_deg > 0.5) & (density < 60))
    result = np.empty(len(density))
    result[smooth] = _between_densities_db(legs.take(smooth), atmosphere)
    direct = ~smooth | np.isnan(np.where(smooth, result, 0))
    result[direct] = _by_density_db(legs.take(direct), atmosphere)
    return result


def _between_densities_db(legs: Legs, atmosphere: Atmosphere) -> Floats:
    position = np.log(legs.water_vapour_g_m3) / _DENSITY_STEP
    below, neighbours = np.floor(position), (-1, 0, 1, 2)
    total_db = np.zeros(len(position))
    for node in neighbours:
        weight = np.prod(
            [(position - below - other) / (node - other) for other in neighbours if other != node], axis=0
        )
        density = np.exp((below + node) * _DENSITY_STEP)
        total_db += weight * _by_density_db(legs._replace(water_vapour_g_m3=density), atmosphere)
    return total_db


def _by_density_db(legs: Legs, atmosphere: Atmosphere) -> Floats:
    result = np.empty(len(legs.low_km))
    for rows in groups(legs.water_vapour_g_m3):
        result[rows] = _in_one_atmosphere_db(
            legs.take(rows), atmosphere.with_water_vapour(legs.water_vapour_g_m3[rows[0]])
        )
    return result


def _in_one_atmosphere_db(legs: Legs, atmosphere: Atmosphere) -> Floats:
    grid = HeightGrid(atmosphere)
    air = atmosphere.at(grid.heights_km.ravel())
    excess_index = grid.coefficients(air.refractive_index.reshape(grid.heights_km.shape) - 1)
    frequencies_ghz, spectrum_row = np.unique(legs.frequency_ghz, return_inverse=True)
    first, last = p676.layer_span(legs.low_km, legs.high_km)
    result = np.empty(len(spectrum_row))
    for start in range(0, len(frequencies_ghz), _FREQUENCIES_AT_ONCE):
        spectrum = p676.spectrum_db_km(frequencies_ghz[start : start + _FREQUENCIES_AT_ONCE], air)
        rows = (spectrum_row >= start) & (spectrum_row < start + _FREQUENCIES_AT_ONCE)
        result[rows] = _trace_db(
            legs.low_km[rows],
            legs.high_km[rows],
            (last - first)[rows],
            np.sin(np.radians(legs.elevation_deg[rows])) ** 2,
            spectrum_row[rows] - start,
            grid.coefficients(spectrum.reshape(-1, *grid.heights_km.shape)),
            excess_index,
            grid.edges_km,
            np.expm1(np.arange((last - first).max() + 1) / 100),
            np.empty((last - first).max()),
            np.empty(rows.sum()),
        )
    return result


@inner
def _polynomial(c: Floats, x: float) -> float:
    """Written out for `HeightGrid.ORDER` terms, so that the loop over layers vectorises."""
    value: float = c[0] + x * (
        c[1] + x * (c[2] + x * (c[3] + x * (c[4] + x * (c[5] + x * (c[6] + x * c[7])))))
    )
    return value


@kernel
def _trace_db(
    low_km: Floats,
    high_km: Floats,
    layer_count: Ints,
    sine_squared: Floats,
    spectrum_row: Ints,
    absorption: Floats,
    excess_index: Floats,
    edges_km: Floats,
    growth: Floats,
    layer_db: Floats,
    result: Floats,
) -> Floats:
    """Boundary k of a path is at low + scale × growth[k]. `layer_db` is room to work in."""
    for path in range(len(result)):
        low, count, rising = low_km[path], layer_count[path], sine_squared[path]
        scale, radius = (high_km[path] - low) / growth[count], EARTH_RADIUS_KM + low
        start, station_excess = 0, 0.0
        for piece in range(len(edges_km) - 1):
            stop = start
            while stop < count and low + scale * (growth[stop] + growth[stop + 1]) / 2 < edges_km[piece + 1]:
                stop += 1
            centre, stretch = (
                (edges_km[piece] + edges_km[piece + 1]) / 2,
                2 / (edges_km[piece + 1] - edges_km[piece]),
            )
            index, gamma = excess_index[piece], absorption[spectrum_row[path], piece]
            if start == 0 and stop > 0:
                station_excess = _polynomial(index, (low + scale * growth[1] / 2 - centre) * stretch)
            bottoms, tops, out = growth[start:stop], growth[start + 1 : stop + 1], layer_db[start:stop]
            for layer in range(stop - start):
                bottom, top = scale * bottoms[layer], scale * tops[layer]
                x = (low + (bottom + top) / 2 - centre) * stretch
                excess = _polynomial(index, x)
                # Eq. 32, with (ne / nn) re written as re + lift.
                lift = radius * (station_excess - excess) / (1 + excess)
                slant = (radius + lift) ** 2 * rising
                below = (bottom - lift) * (2 * radius + bottom + lift) + slant
                above = (top - lift) * (2 * radius + top + lift) + slant
                out[layer] = _polynomial(gamma, x) * (np.sqrt(above) - np.sqrt(below))
            start = stop
        total_db = 0.0
        for layer in range(count):
            total_db += layer_db[layer]
        result[path] = total_db
    return result
