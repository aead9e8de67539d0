"""The gain of each interfering path into the wanted one, with both polarizations, compiled.

A coupling is the equivalent gain over the square of the distance in km. The rest of the free-space loss is
the same on every path, and so leaves C/I. A coupling is 0 behind the horizon, and 1 where a fault hides it.
"""

import math
from typing import NamedTuple

import numpy as np

from examiner.radio.antennas.compiled import (
    cross_curve_dbi,
    curve_gain_dbi,
    relative_cross_db,
    relative_gain_db,
)
from examiner.radio.antennas.curves import LEAST_ANGLE_DEG
from examiner.radio.antennas.satellite import FLAT
from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.radio.beams import BeamSet, beam_gain_dbi, off_axis
from examiner.radio.geometry import EARTH_RADIUS_KM
from examiner.radio.jit import inner, kernel

_PER_DB = math.log(10) / 10


class Antennas(NamedTuple):
    ends: Records
    sites: Records
    beams: BeamSet
    crossed_beams: BeamSet  # with cross-polar contours in place of the co-polar ones, where there are any
    has_cross_polar: Bools  # by beam
    pieces: Records
    cross_pieces: Records


class Sources(NamedTuple):
    """The ends of the interfering links."""

    ends: Ints
    crossing: Floats  # sin²β
    closest_km: Floats  # x and y of the wanted satellite, then of the interfering one, at their closest


class Couplings(NamedTuple):
    """The first axis has a row for each frequency of the table of losses, or one in free space."""

    interfering: Floats  # by wanted site and source; an uplink has one entry for all sites
    wanted: Floats  # by wanted site
    flux: Floats  # by source alone: the co-polar gain over the squared distance, at its greatest


def couplings(antennas: Antennas, own: int, is_uplink: bool, sources: Sources, loss_db: Floats) -> Couplings:
    sites = antennas.ends["end_site"][own] - antennas.ends["first_site"][own]
    bands, count = max(len(loss_db), 1), len(sources.ends)
    found = Couplings(
        np.zeros((bands, 1 if is_uplink else sites, count)), np.empty((bands, sites)), np.zeros(count)
    )
    _couple(antennas, own, is_uplink, sources, loss_db, found)
    return found


@inner
def _beam_dbi(antennas: Antennas, beam: int, site: Records) -> tuple[float, float]:
    """Co-polar and cross-polar."""
    record = antennas.beams.records[beam]
    if record.end_ring or record.kind == FLAT:
        co_dbi = beam_gain_dbi(antennas.beams, beam, site.x_km, site.y_km, site.z_km)
        return co_dbi, min(
            co_dbi, beam_gain_dbi(antennas.crossed_beams, beam, site.x_km, site.y_km, site.z_km)
        )
    r, phi0_deg = off_axis(record, site.x_km, site.y_km, site.z_km)
    co_db = relative_gain_db(record.kind, r, phi0_deg, record.beamlet_deg)
    cross_db = relative_cross_db(record.kind, r, co_db)
    return max(record.peak_dbi + co_db, record.floor_dbi), max(record.peak_dbi + cross_db, record.floor_dbi)


@inner
def _station_dbi(antennas: Antennas, site: Records, sources: Sources, source: int) -> tuple[float, float]:
    """Co-polar and cross-polar, at the topocentric angle."""
    ax, ay = sources.closest_km[source, 0] - site.x_km, sources.closest_km[source, 1] - site.y_km
    bx, by = sources.closest_km[source, 2] - site.x_km, sources.closest_km[source, 3] - site.y_km
    z2 = site.z_km * site.z_km
    across = math.sqrt(z2 * ((ax - bx) ** 2 + (ay - by) ** 2) + (ax * by - ay * bx) ** 2)
    angle_deg = math.degrees(math.atan2(across, ax * bx + ay * by + z2))
    log_angle = math.log10(max(angle_deg, LEAST_ANGLE_DEG))
    co_dbi = curve_gain_dbi(antennas.pieces, site.first_piece, angle_deg, log_angle)
    if site.first_cross_piece < 0:
        return co_dbi, co_dbi
    return co_dbi, min(
        co_dbi, cross_curve_dbi(antennas.cross_pieces, site.first_cross_piece, angle_deg, log_angle)
    )


@inner
def _equivalent(beam_dbi: tuple[float, float], station_dbi: tuple[float, float], crossing: float) -> float:
    """G1 cos²β + G2 sin²β over Gtp Grp, with G1 = Gtp Grp + Gtc Grc and G2 = (√(Gtp Grc) + √(Gtc Grp))²."""
    x = math.exp((beam_dbi[1] - beam_dbi[0]) * (_PER_DB / 2))
    y = math.exp((station_dbi[1] - station_dbi[0]) * (_PER_DB / 2))
    return (1 + (x * y) ** 2) * (1 - crossing) + (x + y) ** 2 * crossing


@inner
def _sight(beam: Records, site: Records) -> tuple[float, float]:
    """The squared distance to the beam's satellite, and the sine of its elevation."""
    square_km2 = (beam.sat_x_km - site.x_km) ** 2 + (beam.sat_y_km - site.y_km) ** 2 + site.z_km**2
    height_km = (beam.sat_x_km * site.x_km + beam.sat_y_km * site.y_km - EARTH_RADIUS_KM**2) / EARTH_RADIUS_KM
    return square_km2, height_km / math.sqrt(square_km2)


@inner
def _clear_air(loss_db: Floats, band: int, sine: float) -> float:
    """The power that the atmosphere lets through, from the path model's table."""
    if len(loss_db) == 0 or math.isnan(sine):
        return 1.0
    position = math.sqrt(max(sine, 0.0)) * (loss_db.shape[1] - 1)
    node = min(int(position), loss_db.shape[1] - 2)
    below_db = loss_db[band, node]
    return math.exp(-_PER_DB * (below_db + (position - node) * (loss_db[band, node + 1] - below_db)))


@kernel
def _couple(
    antennas: Antennas, own: int, is_uplink: bool, sources: Sources, loss_db: Floats, found: Couplings
) -> None:
    wanted, bands = antennas.ends[own], len(found.wanted)
    for j in range(wanted.end_site - wanted.first_site):
        site = antennas.sites[wanted.first_site + j]
        square_km2, sine = _sight(antennas.beams.records[wanted.beam], site)
        gain = math.exp((site.own_gain_dbi + site.station_gain_dbi) * _PER_DB) / square_km2
        for band in range(bands):
            found.wanted[band, j] = gain * _clear_air(loss_db, band, sine)
    for source in range(len(sources.ends)):
        other = antennas.ends[sources.ends[source]]
        # An uplink's interference comes from the other's sites to the wanted beam; a downlink's, the reverse.
        ground, beam = (other, wanted.beam) if is_uplink else (wanted, other.beam)
        if is_uplink and not other.sends:
            found.interfering[:, 0, source] = 1.0
            continue
        for n in range(ground.first_site, ground.end_site):
            site, j = antennas.sites[n], 0 if is_uplink else n - ground.first_site
            square_km2, sine = _sight(antennas.beams.records[beam], site)
            if sine < 0:
                continue
            gain = 1.0
            if other.sends and wanted.receives and not math.isnan(sine):
                beam_dbi = _beam_dbi(antennas, beam, site)
                if not is_uplink:
                    found.flux[source] = max(found.flux[source], math.exp(beam_dbi[0] * _PER_DB) / square_km2)
                if site.first_piece >= 0:
                    station_dbi = _station_dbi(antennas, site, sources, source)
                    gain = math.exp((beam_dbi[0] + station_dbi[0]) * _PER_DB) / square_km2
                    if antennas.has_cross_polar[beam] and site.first_cross_piece >= 0:
                        gain *= _equivalent(beam_dbi, station_dbi, sources.crossing[source])
            for band in range(bands):
                arriving = gain * _clear_air(loss_db, band, sine)
                found.interfering[band, j, source] = max(found.interfering[band, j, source], arriving)
