"""The greatest ΔT/T (Appendix 8) and power flux-density (Resolution 762) of a pair, zone by zone.

Both are in free space, and take the interferer's greatest density in place of its power.
"""

import math

from examiner.examinations.gso.overlap import lowest_shared
from examiner.examinations.gso.paths import Geometry
from examiner.examinations.gso.records import DOWN, Model
from examiner.examinations.gso.work import Work
from examiner.radio.antennas.compiled import curve_gain_dbi
from examiner.radio.arrays import Records
from examiner.radio.geometry import BOLTZMANN_DBW_K_HZ, FREE_SPACE_DB_AT_1_MHZ_1_KM
from examiner.radio.jit import greater, inner

_NOISE_RISE_CONSTANT_DB = -FREE_SPACE_DB_AT_1_MHZ_1_KM - BOLTZMANN_DBW_K_HZ
_SPREADING_AT_1_KM_DB = 10 * math.log10(4 * math.pi * 1e6)


@inner
def _raise_screen(
    model: Model,
    geometry: Geometry,
    work: Work,
    sites: Records,
    screen: Records,
    group: int,
    rival: Records,
    assignment: int,
) -> None:
    wanted, other = model.groups[group], model.groups[rival.group]
    down = wanted.direction == DOWN
    owner = wanted if down else other
    to_rise_db = rival.density_dbw_hz + _NOISE_RISE_CONSTANT_DB - model.assignments[assignment].frequency_db
    for station_index in range(owner.first_station, owner.end_station):
        station = model.stations[station_index]
        if not station.usable:
            continue
        noise_db = station.noise_db if down else model.stations[wanted.first_station].noise_db
        path = work.paths[
            geometry.areas[station.service_area].slot,
            other.beam - work.state[0].first_far_beam if down else 0,
        ]
        for index in range(path.first_site, path.end_site):
            site = sites[index]
            gain_dbi = curve_gain_dbi(model.pieces, station.first_piece, site.angle_deg, site.log_angle)
            flux_db = site.far_db if down else gain_dbi - site.far_loss_db
            screen.pfd_dbw_m2_hz = greater(
                screen.pfd_dbw_m2_hz, rival.density_dbw_hz + flux_db - _SPREADING_AT_1_KM_DB
            )
            rise_db = to_rise_db + site.far_db + gain_dbi - noise_db
            if rise_db > screen.noise_rise_db:
                screen.noise_rise_db, screen.lon_deg, screen.lat_deg = rise_db, site.lon_deg, site.lat_deg
                screen.group, screen.other_group = group, rival.group
                screen.assignment, screen.station = assignment, station_index


@inner
def _may_raise(
    screen: Records, zone: Records, wanted: Records, bundle: Records, noise_db: float, flux_db: float
) -> bool:
    rise_db = noise_db + bundle.noise_gain_db + _NOISE_RISE_CONSTANT_DB - wanted.lowest_db
    pfd = flux_db + bundle.flux_gain_db - _SPREADING_AT_1_KM_DB
    return bool(rise_db > screen.noise_rise_db or (zone.has_pfd_limit and pfd > screen.pfd_dbw_m2_hz))


@inner
def screen_group(
    model: Model, geometry: Geometry, work: Work, sites: Records, screens: Records, group: int
) -> None:
    """Raise the pair's screens by what one wanted group receives."""
    wanted = model.groups[group]
    for zone_index in range(wanted.first_zone, wanted.end_zone):
        zone, screen = model.zones[zone_index], screens[zone_index]
        for index in range(work.state[0].bundles):
            bundle = work.bundles[index]
            if screen.shared and not _may_raise(
                screen, zone, wanted, bundle, bundle.most_noise_db, bundle.most_flux_db
            ):
                continue
            for position in range(bundle.first_rival, bundle.end_rival):
                rival = work.rivals[position]
                noise_db = rival.density_dbw_hz + rival.free_space_gain_db
                may_raise = _may_raise(
                    screen, zone, wanted, bundle, noise_db, rival.density_dbw_hz + rival.flux_gain_db
                )
                if screen.shared and not may_raise:
                    continue
                assignment = lowest_shared(
                    model, wanted, model.groups[rival.group], zone.low_mhz, zone.high_mhz
                )
                screen.shared |= assignment >= 0
                if assignment >= 0 and may_raise:
                    _raise_screen(model, geometry, work, sites, screen, group, rival, assignment)
