"""ITU-R P.1815-1: rain attenuation on the paths from one satellite to two sites, as a joint distribution.

Probabilities are percentages of an average year.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from examiner.radio.arrays import Floats
from examiner.radio.propagation.limits import finite, percentage, positive, within
from examiner.radio.propagation.normal import both_exceed
from examiner.radio.propagation.p618 import RainFade

LEAST_RAIN_PERCENT = 0.03  # leaves two points to fit a line to
_FITTED_PERCENTS = np.array([0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5])
_STRIP_DB = 0.01


@dataclass(frozen=True)
class Site:
    fade: RainFade
    rain_percent: ArrayLike  # how often it rains there (P.837)

    @cached_property
    def lognormal(self) -> tuple[Floats, Floats]:
        """The mean and deviation of ln A during rain, fitted by least squares to the path's distribution."""
        rain = within("rain_percent", percentage("rain_percent", self.rain_percent), LEAST_RAIN_PERCENT, 100)
        reference_db = positive("the rain attenuation at 0.01 %", self.fade.reference_db)
        percent = _FITTED_PERCENTS.reshape(-1, *[1] * max(rain.ndim, reference_db.ndim))
        used = percent < rain
        x, y, weight = np.broadcast_arrays(
            -ndtri(np.where(used, percent / rain, 0.5)), np.log(self.fade.attenuation_db(percent)), used
        )
        x_mean, y_mean = np.average(x, 0, weight), np.average(y, 0, weight)
        slope = np.average((x - x_mean) * (y - y_mean), 0, weight) / np.average((x - x_mean) ** 2, 0, weight)
        return y_mean - slope * x_mean, slope

    def deviate(self, attenuation_db: ArrayLike) -> Floats:
        """A level of 0 dB or less is exceeded whenever it rains."""
        mean, sigma = self.lognormal
        return np.asarray(
            (np.log(np.maximum(finite("attenuation_db", attenuation_db), 1e-30)) - mean) / sigma
        )


@dataclass(frozen=True)
class SitePair:
    first: Site
    second: Site
    separation_km: ArrayLike

    def both_exceed_percent(self, first_db: ArrayLike, second_db: ArrayLike) -> Floats:
        """Pr(A1 ≥ a1, A2 ≥ a2), which is also the site diversity outage of P.618, §2.2.4.1."""
        d = within("separation_km", self.separation_km, 0)
        fades = both_exceed(
            self.first.deviate(first_db),
            self.second.deviate(second_db),
            0.94 * np.exp(-d / 30) + 0.06 * np.exp(-((d / 500) ** 2)),
        )
        rains = both_exceed(
            -ndtri(np.divide(self.first.rain_percent, 100)),
            -ndtri(np.divide(self.second.rain_percent, 100)),
            0.7 * np.exp(-d / 60) + 0.3 * np.exp(-((d / 700) ** 2)),
        )
        return np.asarray(100 * rains * fades)

    def second_below_percent(self, low_db: ArrayLike, high_db: ArrayLike, level_db: ArrayLike) -> Floats:
        """Pr(a < A1 ≤ b, A2 ≤ d)."""
        both = self.both_exceed_percent(low_db, level_db) - self.both_exceed_percent(high_db, level_db)
        return np.asarray(np.maximum(self._first_between_percent(low_db, high_db) - both, 0))

    def differential_percent(self, low_db: ArrayLike, high_db: ArrayLike, difference_db: ArrayLike) -> Floats:
        """Pr(a < A1 ≤ b, A2 ≤ A1 - c), summed over strips of A1 that are 0.01 dB wide."""
        # A2 is never negative, so only an A1 above c can exceed it by c.
        low_db = np.maximum(low_db, np.minimum(difference_db, high_db))
        between = self._first_between_percent(low_db, high_db)
        span_db = np.subtract(high_db, low_db)
        count = np.maximum(np.round(span_db / _STRIP_DB), 1)
        width_db = span_db / count
        dimensions = max(np.ndim(between), np.ndim(self.both_exceed_percent(low_db, difference_db)))
        both = np.zeros(())
        for start in range(0, int(np.max(count, initial=0)), 100):
            strip = np.arange(start, start + 100).reshape(-1, *[1] * dimensions)
            first_db = np.add(low_db, strip * width_db)
            second_db = np.subtract(first_db, difference_db)
            strips = self.both_exceed_percent(first_db - width_db / 2, second_db) - self.both_exceed_percent(
                first_db + width_db / 2, second_db
            )
            both = both + np.where(strip < count, strips, 0).sum(axis=0)
        return np.asarray(np.maximum(between - both, 0))

    def _first_between_percent(self, low_db: ArrayLike, high_db: ArrayLike) -> Floats:
        within("high_db - low_db", np.subtract(high_db, low_db), 0)
        return self.first.fade.time_percent(low_db) - self.first.fade.time_percent(high_db)
