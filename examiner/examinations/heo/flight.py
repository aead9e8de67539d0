"""A system's orbits as S.1673 needs them: the test of Note 1, the repeating track and the active arcs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from examiner.examinations.systems import Constellation, Row, given
from examiner.radio.active_arcs import (
    ActiveArc,
    Timeline,
    active_spans_rad,
    least_arc_separation_deg,
    timeline,
)
from examiner.radio.arrays import Floats
from examiner.radio.orbits import SIDEREAL_DAY_S, Orbits
from examiner.rules.heo import OrbitTest, Simulation

# Beyond these, a system is not followed in time: every satellite counts as active, at its worst longitude.
_MOST_SATELLITES, _MOST_DAYS = 100, 16


@dataclass(frozen=True)
class Flight:
    constellation: Constellation
    arcs: tuple[ActiveArc, ...]
    rule: Simulation

    @classmethod
    def of(cls, constellation: Constellation, link: Row, rule: Simulation) -> "Flight":
        """The link's active arc serves the satellites that have no latitude of their own."""
        whole = ActiveArc()
        arcs = (
            ActiveArc(
                given(row["active_above_lat_deg"], given(link["active_above_lat_deg"], whole.above_lat_deg)),
                given(row["active_below_lat_deg"], whole.below_lat_deg),
                given(row["active_above_km"], whole.above_km),
            )
            for row in constellation.rows
        )
        return cls(constellation, tuple(arcs), rule)

    @property
    def days(self) -> list[Fraction | None]:
        """Each period in sidereal days, where it is near a ratio of small integers."""
        return [
            _small_ratio(period_s / SIDEREAL_DAY_S, self.rule)
            for period_s in self.constellation.orbits.period_s
        ]

    @property
    def cycle_days(self) -> int | None:
        """After how many sidereal days the ground tracks repeat, if they do."""
        days = [each for each in self.days if each]
        cycle = math.lcm(*(each.numerator for each in days))
        return cycle if len(days) == len(self.arcs) <= _MOST_SATELLITES and cycle <= _MOST_DAYS else None

    @property
    def has_track(self) -> bool:
        return self.rule.track_is_known and self.cycle_days is not None

    @property
    def has_arc(self) -> bool:
        return ActiveArc() not in self.arcs

    @property
    def period_s(self) -> Floats:
        if self.cycle_days is None:
            return self.constellation.orbits.period_s
        return np.asarray(np.array(self.days, dtype=float) * SIDEREAL_DAY_S)

    @property
    def most_active(self) -> int:
        line = timeline_of(self)
        return line.most_active if line else len(self.arcs)

    def shapes(self) -> list[tuple[tuple[float, ...], ActiveArc]]:
        """The distinct orbits and arcs, whatever their node and phase."""
        a, e, inclination, _, perigee, _ = self.constellation.elements
        cases = zip(a, e, inclination, perigee, self.arcs, strict=True)
        return sorted({((a, e, tilt, 0.0, perigee, 0.0), arc) for a, e, tilt, perigee, arc in cases})

    def ever_active(self) -> bool:
        return any(len(active_spans_rad(Orbits.of(*elements), arc)) for elements, arc in self.shapes())

    def out_of_scope(self, test: OrbitTest) -> list[str]:
        """Why the orbits fail Note 1, if they do."""
        orbits = self.constellation.orbits
        cases = zip(
            orbits.eccentricity, orbits.inclination_deg, orbits.apogee_height_km, self.days, strict=True
        )
        return sorted({reason for case in cases for reason in _failures(*case, test)})


@lru_cache(maxsize=32)
def timeline_of(flight: Flight) -> Timeline | None:
    """One cycle of the tracks; or one orbit, for satellites of one period; or None."""
    period_s, days = flight.period_s, flight.cycle_days
    if days is None and (len(period_s) > _MOST_SATELLITES or np.ptp(period_s) > 0):
        return None
    cycle_s = days * SIDEREAL_DAY_S if days else period_s[0]
    return timeline(flight.constellation.orbits, list(flight.arcs), period_s, cycle_s, flight.rule.step_s)


@lru_cache(maxsize=64)
def arc_separation_deg(flight: Flight, min_elevation_deg: float = 0.0) -> float:
    """From the visible geostationary arc, anywhere on Earth."""
    least_deg = np.inf
    for elements, arc in flight.shapes():
        least_deg = min(least_deg, least_arc_separation_deg(Orbits.of(*elements), arc, min_elevation_deg))
        if least_deg < 0.01:
            break
    return float(np.floor(least_deg * 100) / 100)


def _small_ratio(days: float, rule: Simulation) -> Fraction | None:
    ratio = Fraction(days).limit_denominator(rule.largest_integer)
    near = 0 < ratio.numerator <= rule.largest_integer and abs(days / ratio - 1) <= rule.period_tolerance
    return ratio if near else None


def _failures(
    eccentricity: float, inclination_deg: float, apogee_km: float, days: Fraction | None, test: OrbitTest
) -> Iterator[str]:
    low_deg, high_deg = test.inclination_deg
    if not low_deg <= inclination_deg <= high_deg:
        yield f"an inclination outside {low_deg:g}° to {high_deg:g}°"
    if eccentricity <= test.circular_eccentricity:
        if days != 1:
            yield "a circular orbit that is not geosynchronous"
        return
    if eccentricity < test.least_eccentricity:
        yield f"an eccentricity between {test.circular_eccentricity:g} and {test.least_eccentricity:g}"
    if apogee_km < test.least_apogee_km:
        yield f"an apogee under {test.least_apogee_km:g} km"
    if days is None:
        yield "a period that is no simple ratio of the sidereal day"
