"""The compiled loops of `sky`. Satellites come by time, satellite and (x, y, z); results by time and site."""

import math

import numpy as np

from examiner.radio.arrays import Floats
from examiner.radio.geometry import EARTH_RADIUS_KM
from examiner.radio.jit import inner, kernel

Motion = tuple[Floats, Floats, float]


@inner
def _looked_up(table: Floats, sine: float) -> float:
    place = sine * (len(table) - 2)
    below = int(place)
    return float(table[below] + (place - below) * (table[below + 1] - table[below]))


@kernel
def summed_powers(
    sites_km: Floats, satellites_km: Floats, table: Floats, least_sine: float
) -> tuple[Floats, int]:
    """ITU-R M.1831-0, eq. 8, over P_max; and the most satellites in view at once."""
    totals = np.zeros((len(satellites_km), len(sites_km)))
    counts = np.zeros(len(sites_km))
    most = 0.0
    for step in range(len(satellites_km)):
        for satellite in range(satellites_km.shape[1]):
            x, y, z = (
                satellites_km[step, satellite, 0],
                satellites_km[step, satellite, 1],
                satellites_km[step, satellite, 2],
            )
            horizon_km2 = x * x + y * y + z * z - EARTH_RADIUS_KM**2
            for site in range(len(sites_km)):
                rise_km2 = (
                    x * sites_km[site, 0] + y * sites_km[site, 1] + z * sites_km[site, 2] - EARTH_RADIUS_KM**2
                )
                if rise_km2 >= 0:
                    sine = rise_km2 / (EARTH_RADIUS_KM * math.sqrt(horizon_km2 - 2 * rise_km2))
                    if sine >= least_sine:
                        totals[step, site] += _looked_up(table, sine)
                        counts[site] += 1
        for site in range(len(sites_km)):
            most = max(most, counts[site])
            counts[site] = 0
    return totals, int(most)


@inner
def _in_view(sites_km: Floats, site: int, motion: Motion, step: int, least_sine: float, found: Floats) -> int:
    """Fill a row of `found` for each in view: its number, the sine of its elevation, its Doppler shift."""
    places_km, velocities_km_s, hz_per_km_s = motion
    count = 0
    for satellite in range(places_km.shape[1]):
        range_km2 = rise_km2 = receding = 0.0
        for axis in range(3):
            sight_km = places_km[step, satellite, axis] - sites_km[site, axis]
            range_km2 += sight_km * sight_km
            rise_km2 += sight_km * sites_km[site, axis]
            receding += sight_km * velocities_km_s[step, satellite, axis]
        range_km = math.sqrt(range_km2)
        if rise_km2 >= least_sine * range_km * EARTH_RADIUS_KM:
            found[count, 0] = satellite
            found[count, 1] = rise_km2 / (range_km * EARTH_RADIUS_KM)
            found[count, 2] = -hz_per_km_s * receding / range_km
            count += 1
    return count


@kernel
def doppler_sums(
    sites_km: Floats,
    wanted: Motion,
    interfering: Motion,
    same_signal: bool,
    table: Floats,
    least_sine: float,
    coefficients: Floats,
    shift_step_hz: float,
) -> tuple[Floats, Floats]:
    """The greatest Σ (P / P_max) β over the wanted satellites in view (eq. 7), and which of them has it."""
    worst = np.zeros((len(wanted[0]), len(sites_km)))
    victims = np.zeros(worst.shape)
    own, other = np.zeros((wanted[0].shape[1], 3)), np.zeros((interfering[0].shape[1], 3))
    last = coefficients.shape[2] - 1
    for step in range(len(worst)):
        for site in range(len(sites_km)):
            others = _in_view(sites_km, site, interfering, step, least_sine, other)
            for j in range(others):
                other[j, 1] = _looked_up(table, other[j, 1])
            for i in range(_in_view(sites_km, site, wanted, step, least_sine, own)):
                total = 0.0
                for j in range(others):
                    if not (same_signal and own[i, 0] == other[j, 0]):
                        shift = int((other[j, 2] - own[i, 2]) / shift_step_hz + last / 2 + 0.5)
                        total += (
                            other[j, 1]
                            * coefficients[int(own[i, 0]), int(other[j, 0]), min(max(shift, 0), last)]
                        )
                if total > worst[step, site]:
                    worst[step, site], victims[step, site] = total, own[i, 0]
    return worst, victims
