"""ITU-R P.618-13: rain attenuation (§2.2.1), scintillation intensity (§2.4.1) and rain XPD (§4.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats
from examiner.radio.propagation import p838
from examiner.radio.propagation.limits import Range, finite, percentage, positive, within

RAIN_FREQUENCY = Range("rain attenuation (P.618-13)", 1, 55, " GHz")
RAIN_TIME = Range("rain attenuation (P.618-13)", 0.001, 5, " % of the time")
# P.618 stops at 20 GHz; P.619-5, §2.5.2 takes the model on to 100 GHz.
SCINTILLATION_FREQUENCY = Range("tropospheric scintillation (P.619-5, §2.5.2)", 4, 100, " GHz")
SCINTILLATION_ELEVATION = Range("tropospheric scintillation (P.619-5, §2.5.2)", 5, 90, "° of elevation")
XPD_FREQUENCY = Range("rain XPD (P.618-13)", 4, 55, " GHz")
XPD_ELEVATION = Range("rain XPD (P.618-13)", 0, 60, "° of elevation")
XPD_TIME = Range("rain XPD (P.618-13)", 0.001, 1, " % of the time")
XPD_SCALED_BELOW_GHZ = 6.0

_EFFECTIVE_RADIUS_KM = 8500.0
_TURBULENT_LAYER_M = 1000.0


@dataclass(frozen=True)
class RainFade:
    """The distribution of rain attenuation on a path over an average year."""

    reference_db: Floats  # exceeded for 0.01 % of the time
    latitude_deg: Floats
    elevation_deg: Floats

    def attenuation_db(self, time_percent: ArrayLike) -> Floats:
        """The attenuation exceeded for this percentage of the time (step 10)."""
        RAIN_TIME.warn(percent := percentage("time_percent", time_percent))
        return self._attenuation_db(percent)

    def time_percent(self, attenuation_db: ArrayLike) -> Floats:
        """The percentage of time for which this is exceeded: step 10 solved by bisection."""
        level_db = positive("attenuation_db", attenuation_db)
        # Below 0.001 % the curve soon turns over, so a deeper fade is given the search's limit.
        low, high = np.array(-4.0), np.array(2.0)
        for _ in range(50):
            middle = (low + high) / 2
            deeper = self._attenuation_db(10**middle) > level_db
            low, high = np.where(deeper, middle, low), np.where(deeper, high, middle)
        percent = np.where(self.reference_db > 0, 10**low, 0.0)
        RAIN_TIME.warn(percent.round(9), percent > 0)
        return percent

    def _attenuation_db(self, percent: Floats) -> Floats:
        sine, tropical_deg = np.sin(np.radians(self.elevation_deg)), 36 - np.abs(self.latitude_deg)
        beta = 0.005 * tropical_deg + np.where(self.elevation_deg >= 25, 0, 1.8 - 4.25 * sine)
        beta = np.where((percent >= 1) | (tropical_deg <= 0), 0, beta)
        log_reference = np.log(np.where(self.reference_db > 0, self.reference_db, 1))
        exponent = 0.655 + 0.033 * np.log(percent) - 0.045 * log_reference - beta * (1 - percent) * sine
        return np.asarray(self.reference_db * (percent / 0.01) ** -exponent)


def rain_fade(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    latitude_deg: ArrayLike,
    *,
    rain_rate_mm_h: ArrayLike,
    rain_height_km: ArrayLike,
    station_height_km: ArrayLike = 0.0,
    tilt_deg: ArrayLike = 45.0,
) -> RainFade:
    """Steps 2 to 9, from the rain rate exceeded for 0.01 % of the time."""
    RAIN_FREQUENCY.warn(frequency := positive("frequency_ghz", frequency_ghz))
    elevation = within("elevation_deg", positive("elevation_deg", elevation_deg), 0, 90)
    latitude = within("latitude_deg", latitude_deg, -90, 90)
    depth_km, ground_km = _in_rain_km(elevation, rain_height_km, station_height_km)
    sine, cosine = np.sin(np.radians(elevation)), np.cos(np.radians(elevation))

    rain_db_km = p838.specific_attenuation_db_km(frequency, rain_rate_mm_h, elevation, tilt_deg)
    reduction = 1 / (1 + 0.78 * np.sqrt(ground_km * rain_db_km / frequency) + 0.38 * np.expm1(-2 * ground_km))
    # Step 7 chooses by the angle ζ; that comes to the shorter of the two lengths.
    rain_km = np.minimum(ground_km * reduction / cosine, depth_km / sine)
    shape = -31 * np.expm1(-elevation / (1 + np.maximum(36 - np.abs(latitude), 0)))
    adjustment = 1 / (1 + np.sqrt(sine) * (shape * np.sqrt(rain_km * rain_db_km) / frequency**2 - 0.45))
    return RainFade(rain_db_km * rain_km * adjustment, latitude, elevation)


def rain_on_path_percent(
    rain_percent: ArrayLike,
    elevation_deg: ArrayLike,
    rain_height_km: ArrayLike,
    station_height_km: ArrayLike = 0.0,
) -> Floats:
    """§2.2.1.2: how often the path has any rain attenuation, from how often it rains at the station."""
    from scipy.special import ndtri

    from examiner.radio.propagation.normal import both_exceed

    elevation = within("elevation_deg", positive("elevation_deg", elevation_deg), 0, 90)
    depth_km, d = _in_rain_km(elevation, rain_height_km, station_height_km)
    chance = np.clip(within("rain_percent", rain_percent, 0, 100) / 100, 1e-12, 1 - 1e-12)
    both = both_exceed(-ndtri(chance), -ndtri(chance), 0.59 * np.exp(-d / 31) + 0.41 * np.exp(-d / 800))
    correlation = np.clip((both - chance**2) / (chance * (1 - chance)), 1e-12, 1)
    return np.where(depth_km > 0, 100 * (1 - (1 - chance) * correlation**chance), 0.0)


def _in_rain_km(
    elevation_deg: Floats, rain_height_km: ArrayLike, station_height_km: ArrayLike
) -> tuple[Floats, Floats]:
    """The height and the length over the ground of the path below the rain height (steps 2 and 3)."""
    depth_km = finite("rain_height_km", rain_height_km) - finite("station_height_km", station_height_km)
    depth_km = np.maximum(depth_km, 0)
    sine, cosine = np.sin(np.radians(elevation_deg)), np.cos(np.radians(elevation_deg))
    curved_km = 2 * depth_km / (np.sqrt(sine**2 + 2 * depth_km / _EFFECTIVE_RADIUS_KM) + sine)
    return depth_km, cosine * np.where(elevation_deg >= 5, depth_km / sine, curved_km)


def scintillation_sigma_db(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    wet_refractivity: ArrayLike,
    effective_diameter_m: ArrayLike,
) -> Floats:
    """The standard deviation of the signal (steps 3 to 7). The effective diameter is √η D."""
    SCINTILLATION_FREQUENCY.warn(frequency := positive("frequency_ghz", frequency_ghz))
    SCINTILLATION_ELEVATION.warn(elevation := positive("elevation_deg", elevation_deg))
    sine = np.sin(np.radians(within("elevation_deg", elevation, 0, 90)))
    reference_db = 3.6e-3 + 1e-4 * within("wet_refractivity", wet_refractivity, 0)
    length_m = 2 * _TURBULENT_LAYER_M / (np.sqrt(sine**2 + 2.35e-4) + sine)
    x = 1.22 * within("effective_diameter_m", effective_diameter_m, 0) ** 2 * frequency / length_m
    square = 3.86 * (x**2 + 1) ** (11 / 12) * np.sin(11 / 6 * np.arctan2(1, x)) - 7.08 * x ** (5 / 6)
    averaging = np.where(x < 7, np.sqrt(np.maximum(square, 0)), 0)
    return np.asarray(reference_db * frequency ** (7 / 12) * averaging / sine**1.2)


def rain_xpd_db(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    rain_attenuation_db: ArrayLike,
    time_percent: ArrayLike,
    tilt_deg: ArrayLike = 45.0,
) -> Floats:
    """The XPD not exceeded for the time for which the rain attenuation is exceeded, with ice.

    Below 6 GHz it is scaled from 6 GHz (§4.3), where the attenuation is then to be given.
    """
    XPD_FREQUENCY.warn(frequency := positive("frequency_ghz", frequency_ghz))
    XPD_ELEVATION.warn(elevation := within("elevation_deg", elevation_deg, 0, 90))
    XPD_TIME.warn(percent := percentage("time_percent", time_percent))
    f = np.maximum(frequency, XPD_SCALED_BELOW_GHZ)
    by_frequency = np.select(
        [f < 9, f < 36], [60 * np.log10(f) - 28.3, 26 * np.log10(f) + 4.1], 35.9 * np.log10(f) - 11.3
    )
    per_decade = np.select([f < 9, f < 20, f < 40], [30.8 * f**-0.21, 12.8 * f**0.19, 22.6], 13.0 * f**0.15)
    by_rain = per_decade * np.log10(positive("rain_attenuation_db", rain_attenuation_db))
    by_tilt = -10 * np.log10(1 - 0.484 * (1 + np.cos(4 * np.radians(finite("tilt_deg", tilt_deg)))))
    by_elevation = -40 * np.log10(np.cos(np.radians(elevation)))
    canting_deg = np.clip(-5 * np.log10(percent), 0, 15)  # through 0°, 5°, 10° and 15° at 1 % to 0.001 %
    rain_db = by_frequency - by_rain + by_tilt + by_elevation + 0.0053 * canting_deg**2
    ice_db = rain_db * (0.3 + 0.1 * np.log10(percent)) / 2
    return np.asarray(rain_db - ice_db - 20 * np.log10(frequency / f))
