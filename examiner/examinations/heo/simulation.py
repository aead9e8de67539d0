"""A system on its ground track, seen from one victim's sites: the finer analysis that Note 4 invites.

Every approximation errs upward. A step takes its least angle, angles are rounded down, the gain is the
greatest at or beyond the angle, and each active satellite in view gives the greatest pfd.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from examiner.examinations.heo.ground_track import timeline_of
from examiner.examinations.heo.links import Link
from examiner.examinations.heo.service_areas import Sites
from examiner.examinations.systems import given
from examiner.radio.active_arcs import separations_deg
from examiner.radio.antennas.curves import Curves
from examiner.radio.arrays import Floats, Ints
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM, satellite_km
from examiner.rules.heo import LimitCurve

_LEAST_RUNG_DEG = 0.01
_RUNG_RATIO = 1.002  # from one tabulated angle to the next: 0.02 dB of a side lobe


class Distribution(NamedTuple):
    """By site: the summed gain toward the satellites, falling, and the share of time that reaches it."""

    gain_dbi: Floats
    share: Floats

    def headroom_db(self, curve: LimitCurve) -> Floats:
        """For each site, the greatest pfd less peak gain that would meet the curve at every percentage."""
        return np.asarray((curve.level_dbw_m2(self.share) - self.gain_dbi).min(axis=1))


class Simulated:
    """One link from the sites of one area."""

    def __init__(self, link: Link, sites: Sites, area: int) -> None:
        assert link.track
        line = timeline_of(link.track)
        assert line
        sites_km, reach_km = sites.sites_km(area)
        angles_deg = separations_deg(line, sites_km, satellite_km(sites.sat_lon_deg(area)), reach_km)
        if reach_km:
            lowest_km = np.linalg.norm(line.start_km[line.active], axis=-1).min() - EARTH_RADIUS_KM
            parallax_deg = np.degrees(reach_km / lowest_km + reach_km / (ORBIT_RADIUS_KM - EARTH_RADIUS_KM))
            angles_deg = np.maximum(angles_deg - parallax_deg, link.arc_separation_deg)
        self.least_deg = given(link.row["separation_deg"], float(angles_deg.min()))
        self._angles_deg, self._shares, self._count = angles_deg, line.shares, int(link.count)
        self._headroom_db: dict[tuple[bytes, LimitCurve], float] = {}

    def distribution(self, antennas: Curves, antenna: int) -> Distribution:
        return self._distribution(self._gains(antennas, antenna))

    def headroom_db(self, antennas: Curves, antenna: int, curve: LimitCurve) -> float:
        """At the worst site. Stations whose side lobes are alike share the work."""
        gains = self._gains(antennas, antenna)
        key = gains.tobytes(), curve
        if key not in self._headroom_db:
            self._headroom_db[key] = float(self._distribution(gains).headroom_db(curve).min())
        return self._headroom_db[key]

    @cached_property
    def _rungs(self) -> tuple[Floats, Ints]:
        """A ladder of angles from the least, and the rung of each satellite that counts; -1 for none."""
        angles_deg = np.sort(self._angles_deg, axis=-1)[..., : self._count]
        seen = np.isfinite(angles_deg)
        first_deg = np.clip(self.least_deg, _LEAST_RUNG_DEG, 180)
        above = np.log(np.maximum(np.where(seen, angles_deg, 0), first_deg) / first_deg)
        rung = np.where(seen, (above / np.log(_RUNG_RATIO)).astype(np.int64), -1)
        ladder_deg = first_deg * _RUNG_RATIO ** np.arange(max(rung.max(), 0) + 1)
        ladder_deg[0] = min(self.least_deg, 180)
        return ladder_deg, rung

    def _gains(self, antennas: Curves, antenna: int) -> Floats:
        return np.append(10 ** (antennas.peak_dbi(antenna, self._rungs[0], 180.0) / 10), 0.0)

    def _distribution(self, gains: Floats) -> Distribution:
        summed = sum(gains[slot] for slot in np.moveaxis(self._rungs[1], -1, 0))
        order = np.argsort(-np.asarray(summed), axis=1)
        with np.errstate(divide="ignore"):
            gain_dbi = 10 * np.log10(np.take_along_axis(np.asarray(summed), order, axis=1))
        return Distribution(gain_dbi, np.cumsum(self._shares[order], axis=1))
