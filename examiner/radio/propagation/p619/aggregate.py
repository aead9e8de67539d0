"""Many sources into one receiver (P.619-5, §5): the distribution of their summed power over locations.

Each source draws its own clutter loss, building entry loss and activity, independently (§3.2).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.propagation import p2108, p2109
from examiner.radio.propagation.limits import finite, percentage, positive, within

_NEPERS = np.log(10) / 10
_VALUES_AT_ONCE = 1 << 16
# Moments are sums over a normal deviate. A low path's few clear sites lie far out in its tail.
_DEVIATES = np.linspace(-8, 8, 81)
_WEIGHTS = np.exp(-(_DEVIATES**2) / 2) / np.exp(-(_DEVIATES**2) / 2).sum()


@dataclass(frozen=True)
class Sources:
    """Kinds of source, whose properties broadcast together."""

    level_dbw: ArrayLike  # of one source at the receiver, before the losses that are drawn
    frequency_ghz: ArrayLike
    elevation_deg: ArrayLike
    count: ArrayLike = 1
    in_clutter: ArrayLike = False
    building: ArrayLike = ""  # one of p2109.BUILDINGS, or outdoors
    activity_percent: ArrayLike = 100.0


class Cumulants(NamedTuple):
    """The first two cumulants of the sum, and the log-normal distribution that has them (§5.2)."""

    mean_w: float
    variance_w2: float

    def exceeded_dbw(self, percent: ArrayLike) -> Floats:
        median, sigma = self._lognormal()
        return np.asarray((median - sigma * ndtri(percentage("percent", percent) / 100)) / _NEPERS)

    def percent_above(self, level_dbw: ArrayLike) -> Floats:
        median, sigma = self._lognormal()
        return np.asarray(100 * ndtr((median - finite("level_dbw", level_dbw) * _NEPERS) / max(sigma, 1e-12)))

    def _lognormal(self) -> tuple[float, float]:
        variance = float(np.log1p(self.variance_w2 / self.mean_w / self.mean_w))
        return float(np.log(self.mean_w)) - variance / 2, variance**0.5


class _Table(NamedTuple):
    power_w: Floats
    frequency_ghz: Floats
    elevation_deg: Floats
    number: Ints
    in_clutter: Bools
    building: Ints  # -1 outdoors
    activity: Floats

    @classmethod
    def of(cls, sources: Sources) -> "_Table":
        names = np.asarray(sources.building)
        count = within("count", sources.count, 0)
        if np.any(count % 1):
            raise ValueError(
                "count has a fraction; give whole numbers, and use activity_percent for a share."
            )
        columns = np.broadcast_arrays(
            10 ** (finite("level_dbw", sources.level_dbw) / 10),
            positive("frequency_ghz", sources.frequency_ghz),
            within("elevation_deg", sources.elevation_deg, -90, 90),
            count.astype(np.int64),
            np.asarray(sources.in_clutter, dtype=bool),
            np.where(names == "", -1, p2109.building_index(np.where(names == "", p2109.BUILDINGS[0], names))),
            within("activity_percent", sources.activity_percent, 0, 100) / 100,
        )
        table = cls(*(column.ravel() for column in columns))
        p2108.FREQUENCY.warn(table.frequency_ghz, table.in_clutter)
        p2109.FREQUENCY.warn(table.frequency_ghz, table.building >= 0)
        return table

    @property
    def is_random(self) -> Bools:
        return np.asarray(self.in_clutter | (self.building >= 0) | (self.activity < 1))

    def clutter_gain(self, rows: Ints, deviate: Floats) -> Floats:
        """With a source to each row of the result."""
        elevation_deg = np.maximum(self.elevation_deg[rows, None], 0)
        return _gain(p2108.loss_at_deviate_db(self.frequency_ghz[rows, None], elevation_deg, deviate))

    def building_gain(self, rows: Ints, deviate: Floats) -> Floats:
        frequency_ghz, elevation_deg = self.frequency_ghz[rows, None], self.elevation_deg[rows, None]
        return _gain(
            p2109.loss_at_deviate_db(frequency_ghz, elevation_deg, deviate, self.building[rows, None])
        )


def _gain(loss_db: Floats) -> Floats:
    return np.asarray(np.exp(-_NEPERS * loss_db))


def moments(sources: Sources) -> tuple[Floats, Floats]:
    """What each kind of source adds to the mean, in W, and to the variance, in W²."""
    table = _Table.of(sources)
    first, second = table.activity.copy(), table.activity.copy()
    step = _VALUES_AT_ONCE // len(_DEVIATES)
    for applies, gain in ((table.in_clutter, table.clutter_gain), (table.building >= 0, table.building_gain)):
        rows = np.flatnonzero(applies)
        for start in range(0, len(rows), step):
            piece = rows[start : start + step]
            gains = gain(piece, _DEVIATES)
            first[piece] *= gains @ _WEIGHTS
            second[piece] *= gains**2 @ _WEIGHTS
    return table.number * table.power_w * first, table.number * table.power_w**2 * (second - first**2)


def cumulants(sources: Sources) -> Cumulants:
    """Cumulants of independent sources add."""
    mean_w, variance_w2 = moments(sources)
    return Cumulants(float(mean_w.sum()), float(variance_w2.sum()))


def random_count(sources: Sources) -> int:
    """How many sources each trial draws, which sets its cost."""
    table = _Table.of(sources)
    return int(table.number[table.is_random].sum())


def monte_carlo_w(sources: Sources, trials: int, seed: int) -> Floats:
    """The summed power in each trial (eqs. 16 and 17; §5.1)."""
    table, random = _Table.of(sources), np.random.default_rng(seed)
    total_w = np.full(trials, (table.number * table.power_w)[~table.is_random].sum())
    ends = np.cumsum(np.where(table.is_random, table.number, 0))
    drawn, step = int(ends.max(initial=0)), max(1, _VALUES_AT_ONCE // max(trials, 1))
    for start in range(0, drawn, step):
        rows = np.searchsorted(ends, np.arange(start, min(start + step, drawn)), side="right")
        power_w = np.repeat(table.power_w[rows, None], trials, axis=1)
        for applies, gain in (
            (table.in_clutter, table.clutter_gain),
            (table.building >= 0, table.building_gain),
        ):
            at = applies[rows]
            power_w[at] *= gain(rows[at], random.standard_normal((at.sum(), trials)))
        at = table.activity[rows] < 1
        power_w[at] *= random.random((at.sum(), trials)) < table.activity[rows[at], None]
        total_w += power_w.sum(axis=0)
    return total_w
