"""The test of whether rain scatter needs a full calculation (P.619-5, Attachment F)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Bools, Floats
from examiner.radio.propagation import p838
from examiner.radio.propagation.limits import Range, finite, positive, within

ANGLE = Range("the rain-scatter test (P.619-5, Attachment F)", 10, 90, "° of scatter angle")
EXTENT = Range("the rain-scatter test (P.619-5, Attachment F)", 0, 1, " rain cell of 6600 R^-0.08 m across")


class Scatter(NamedTuple):
    narrow_length_m: Floats  # L1
    wide_length_m: Floats  # L2
    flux_dbw_m2: Floats
    rain_db_km: Floats
    entering_dbw: Floats
    leaving_dbw: Floats
    scattered_dbw: Floats
    scattered_eirp_dbw: Floats
    anisotropy_db: Floats
    received_dbw: Floats  # by an isotropic antenna: eq. 67 has no receiving gain

    def needs_full_calculation(self, threshold_dbw: ArrayLike, receiver_gain_dbi: ArrayLike = 0.0) -> Bools:
        """Whether the estimate is within 20 dB of the receiver's interference threshold, or above it."""
        level_dbw = self.received_dbw + finite("receiver_gain_dbi", receiver_gain_dbi)
        return np.asarray(finite("threshold_dbw", threshold_dbw) - level_dbw < 20)


def rain_cell_m(rain_rate_mm_h: ArrayLike) -> Floats:
    """The widest common volume for which the test may be used."""
    return np.asarray(6600 * positive("rain_rate_mm_h", rain_rate_mm_h) ** -0.08)


def scatter(
    *,
    frequency_ghz: ArrayLike,
    eirp_dbw: ArrayLike,
    transmit_radius_m: ArrayLike,
    receive_radius_m: ArrayLike,
    transmit_distance_km: ArrayLike,
    receive_distance_km: ArrayLike,
    scatter_angle_deg: ArrayLike,
    rain_rate_mm_h: ArrayLike,
    gas_db_km: ArrayLike = 0.0,
    elevation_deg: ArrayLike = 0.0,
    tilt_deg: ArrayLike = 45.0,
) -> Scatter:
    """Eqs. 60 to 67. Radii are of the half-power beams where they cross, and distances are to that place.

    The elevation and the tilt of polarization are those of the interfering beam.
    """
    frequency, rain = positive("frequency_ghz", frequency_ghz), positive("rain_rate_mm_h", rain_rate_mm_h)
    transmit_m, receive_m = (
        positive("transmit_radius_m", transmit_radius_m),
        positive("receive_radius_m", receive_radius_m),
    )
    transmit_km = positive("transmit_distance_km", transmit_distance_km)
    receive_km, gas = positive("receive_distance_km", receive_distance_km), within("gas_db_km", gas_db_km, 0)
    ANGLE.warn(
        angle_deg := within("scatter_angle_deg", positive("scatter_angle_deg", scatter_angle_deg), 0, 179)
    )
    sine, cosine = np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))

    narrow_m, wide_m = np.minimum(transmit_m, receive_m), np.maximum(transmit_m, receive_m)
    narrow_length_m = 2 * wide_m / sine
    # Eq. 60b prints 2 r1 sin θ. The quotient is the geometry's, and alone treats equal beams alike.
    wide_length_m = np.maximum(narrow_length_m * cosine, 2 * narrow_m / sine)
    EXTENT.warn(narrow_length_m / rain_cell_m(rain))
    length_m = np.where(transmit_m <= receive_m, narrow_length_m, wide_length_m)

    flux_dbw_m2 = finite("eirp_dbw", eirp_dbw) - 20 * np.log10(transmit_km) - gas * transmit_km - 71.0
    entering_dbw = flux_dbw_m2 + 10 * np.log10(np.pi * transmit_m**2)
    rain_db_km = p838.specific_attenuation_db_km(frequency, rain, elevation_deg, tilt_deg)
    rain_db = 0.001 * rain_db_km * length_m
    scattered_dbw = entering_dbw + 10 * np.log10(-np.expm1(-rain_db * np.log(10) / 10))
    eirp = scattered_dbw - 10 * np.log10(transmit_m**2 * length_m / (narrow_m**2 * narrow_length_m))
    above_ghz = np.maximum(frequency - 10, 0)
    anisotropy_db = 1e-3 * rain**0.4 * cosine * (2 * above_ghz**1.6 - 2.5 * above_ghz**1.7)
    received_dbw = eirp + anisotropy_db - 20 * np.log10(receive_km * frequency) - gas * receive_km - 92.4
    return Scatter(
        narrow_length_m=narrow_length_m,
        wide_length_m=wide_length_m,
        flux_dbw_m2=flux_dbw_m2,
        rain_db_km=rain_db_km,
        entering_dbw=entering_dbw,
        leaving_dbw=entering_dbw - rain_db,
        scattered_dbw=scattered_dbw,
        scattered_eirp_dbw=eirp,
        anisotropy_db=anisotropy_db,
        received_dbw=received_dbw,
    )
