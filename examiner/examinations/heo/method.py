"""The worst case of ITU-R S.1673-1: ΔT/T by Annex 1, and the epfd by Annex 2.

Each figure is a number, or an array with one for each victim. `station_dbi` is the earth station's gain at
the least separation from the geostationary arc: the victim's in a downlink, the interferer's in an uplink.
"""

from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Floats, db
from examiner.radio.geometry import BOLTZMANN_DBW_K_HZ, spreading_loss_db
from examiner.radio.orbits import LIGHT_KM_S

UPLINK_SPREADING_DB = float(spreading_loss_db(35786.0))


class Arrival(NamedTuple):
    """One transmitter's emission at the victim's antenna."""

    pfd_dbw_m2: float | Floats
    bandwidth_khz: float  # that the pfd is in
    gain_dbi: Floats  # the victim's, toward the transmitter


class NoiseRise(NamedTuple):
    """The lines of Tables 1 and 2."""

    aperture_db_m2: Floats
    power_dbw: Floats
    density_dbw_hz: Floats
    i0_dbw_hz: Floats
    n0_dbw_hz: Floats
    i0_n0_db: Floats


class Epfd(NamedTuple):
    """The lines of Tables 3 and 4."""

    one_dbw_m2: Floats
    scaled_dbw_m2: Floats  # to the limit's bandwidth
    all_dbw_m2: Floats


def downlink(pfd_dbw_m2: float, bandwidth_khz: float, station_dbi: Floats) -> Arrival:
    return Arrival(pfd_dbw_m2, bandwidth_khz, station_dbi)


def uplink(power_dbw: float, bandwidth_khz: float, station_dbi: Floats, satellite_dbi: Floats) -> Arrival:
    return Arrival(power_dbw + station_dbi - UPLINK_SPREADING_DB, bandwidth_khz, satellite_dbi)  # eqs. 4, 16


def noise_rise(arrival: Arrival, count: float, frequency_mhz: Floats, noise_temp_k: Floats) -> NoiseRise:
    """Annex 1, for so many transmitters at once: eqs. 1 to 3 down, and 5 to 7 up."""
    wavelength_m = LIGHT_KM_S / 1e3 / frequency_mhz
    aperture_db_m2 = arrival.gain_dbi + db(wavelength_m**2 / (4 * np.pi))
    power_dbw = arrival.pfd_dbw_m2 + aperture_db_m2
    density_dbw_hz = power_dbw - db(arrival.bandwidth_khz * 1e3)  # eqs. 1 and 5
    n0_dbw_hz = BOLTZMANN_DBW_K_HZ + db(noise_temp_k)  # eqs. 2 and 6
    i0_dbw_hz = density_dbw_hz + db(count)  # eqs. 3 and 7
    return NoiseRise(aperture_db_m2, power_dbw, density_dbw_hz, i0_dbw_hz, n0_dbw_hz, i0_dbw_hz - n0_dbw_hz)


def delta_t_percent(i0_n0_db: Floats) -> Floats:
    """Eqs. 10 and 13."""
    return 100 * 10 ** (i0_n0_db / 10)


def epfd(arrival: Arrival, count: float, peak_dbi: Floats, limit_bandwidth_khz: float) -> Epfd:
    """Annex 2, for so many transmitters at once: eqs. 14 and 15 down, and 17 and 18 up."""
    one_dbw_m2 = arrival.pfd_dbw_m2 + arrival.gain_dbi - peak_dbi  # eqs. 14 and 17
    scaled_dbw_m2 = one_dbw_m2 + db(limit_bandwidth_khz / arrival.bandwidth_khz)
    return Epfd(one_dbw_m2, scaled_dbw_m2, scaled_dbw_m2 + db(count))  # eqs. 15 and 18


def summed_db(levels_db: Floats) -> Floats:
    """§5 of both annexes, over the first axis: eqs. 8 and 11 for I0/N0, and 19 and 20 for the epfd."""
    return db(sum(10 ** (levels_db / 10)))
