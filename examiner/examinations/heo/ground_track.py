"""A system's orbits as S.1673 needs them: the test of Note 1, the repeating track and the active arcs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from examiner.examinations.systems import Constellation, Row, given
from examiner.radio import active_arcs
from examiner.radio.active_arcs import ActiveArc, Timeline, active_spans_rad, timeline
from examiner.radio.arrays import Floats
from examiner.radio.orbits import SIDEREAL_DAY_S, Orbits
from examiner.rules.heo import OrbitTest, Simulation

# Beyond these, a system is not followed in time: every satellite counts as active, at its worst longitude.
_MOST_SATELLITES, _MOST_DAYS = 100, 16
Days = Fraction | None


@dataclass(frozen=True)
class GroundTrack:
    constellation: Constellation
    arcs: tuple[ActiveArc, ...]
    rule: Simulation

    @classmethod
    def of(cls, constellation: Constellation, link: Row, rule: Simulation) -> "GroundTrack":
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
    def days(self) -> list[Days]:
        """Each period in sidereal days, where it is near a ratio of small integers."""
        return [_small_ratio(each / SIDEREAL_DAY_S, self.rule) for each in self.constellation.orbits.period_s]

    @property
    def cycle_days(self) -> int | None:
        """After how many sidereal days the ground tracks repeat, if they do."""
        days = [each for each in self.days if each]
        cycle = math.lcm(*(each.numerator for each in days))
        return cycle if len(days) == len(self.arcs) <= _MOST_SATELLITES and cycle <= _MOST_DAYS else None

    @property
    def is_fixed(self) -> bool:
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

    def shapes(self) -> list[tuple[Orbits, ActiveArc]]:
        """The distinct orbits and arcs, whatever their node and phase."""
        a, e, inclination, _, perigee, _ = self.constellation.elements
        cases = sorted(set(zip(a, e, inclination, perigee, self.arcs, strict=True)))
        return [(Orbits.of(a, e, tilt, 0.0, perigee, 0.0), arc) for a, e, tilt, perigee, arc in cases]

    def ever_active(self) -> bool:
        return any(len(active_spans_rad(orbit, arc)) for orbit, arc in self.shapes())

    def out_of_scope(self, test: OrbitTest) -> list[str]:
        """Why the orbits fail Note 1, if they do."""
        orbits = self.constellation.orbits
        shapes = orbits.eccentricity, orbits.inclination_deg, orbits.apogee_height_km, self.days
        return sorted({reason for shape in zip(*shapes, strict=True) for reason in _failures(test, *shape)})


@lru_cache(maxsize=32)
def timeline_of(track: GroundTrack) -> Timeline | None:
    """One cycle of the tracks; or one orbit, for satellites of one period; or None."""
    period_s, days = track.period_s, track.cycle_days
    if days is None and (len(period_s) > _MOST_SATELLITES or np.ptp(period_s) > 0):
        return None
    cycle_s = days * SIDEREAL_DAY_S if days else period_s[0]
    return timeline(track.constellation.orbits, list(track.arcs), period_s, cycle_s, track.rule.step_s)


@lru_cache(maxsize=64)
def arc_separation_deg(track: GroundTrack, min_elevation_deg: float = 0.0) -> float:
    """From the visible geostationary arc, anywhere on Earth."""
    least_deg = np.inf
    for orbit, arc in track.shapes():
        least_deg = min(least_deg, active_arcs.least_arc_separation_deg(orbit, arc, min_elevation_deg))
        if least_deg < 0.01:
            break
    return float(np.floor(least_deg * 100) / 100)


def _small_ratio(days: float, rule: Simulation) -> Days:
    ratio = Fraction(days).limit_denominator(rule.largest_integer)
    near = 0 < ratio.numerator <= rule.largest_integer and abs(days / ratio - 1) <= rule.period_tolerance
    return ratio if near else None


def _failures(test: OrbitTest, e: float, tilt_deg: float, apogee_km: float, days: Days) -> Iterator[str]:
    low_deg, high_deg = test.inclination_deg
    if not low_deg <= tilt_deg <= high_deg:
        yield f"an inclination outside {low_deg:g}° to {high_deg:g}°"
    if e <= test.circular_eccentricity:
        if days != 1:
            yield "a circular orbit that is not geosynchronous"
        return
    if e < test.least_eccentricity:
        yield f"an eccentricity between {test.circular_eccentricity:g} and {test.least_eccentricity:g}"
    if apogee_km < test.least_apogee_km:
        yield f"an apogee under {test.least_apogee_km:g} km"
    if days is None:
        yield "a period that is no simple ratio of the sidereal day"
