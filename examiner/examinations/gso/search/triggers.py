"""The greatest ΔT/T (Appendix 8) and power flux-density (Resolution 762, Appendix 30) of a pair, by zone.

Both are in free space, and take the interferer's greatest density in place of its power.
"""

import math

from examiner.examinations.gso.search.overlap import lowest_shared
from examiner.examinations.gso.search.records import DOWN, Model
from examiner.examinations.gso.search.site_paths import Geometry
from examiner.examinations.gso.search.work import Work
from examiner.radio.antennas.compiled import curve_gain_dbi
from examiner.radio.arrays import Records
from examiner.radio.geometry import BOLTZMANN_DBW_K_HZ, FREE_SPACE_DB_AT_1_MHZ_1_KM
from examiner.radio.jit import greater, inner, lesser

NOISE_RISE_CONSTANT_DB = -FREE_SPACE_DB_AT_1_MHZ_1_KM - BOLTZMANN_DBW_K_HZ
_SPREADING_AT_1_KM_DB = 10 * math.log10(4 * math.pi * 1e6)


@inner
def _raise_trigger(
    model: Model,
    geometry: Geometry,
    work: Work,
    sites: Records,
    trigger: Records,
    group: int,
    interferer: Records,
    assignment: int,
) -> None:
    wanted, other = model.groups[group], model.groups[interferer.group]
    down = wanted.direction == DOWN
    owner = wanted if down else other
    to_rise_db = (
        interferer.density_dbw_hz + NOISE_RISE_CONSTANT_DB - model.assignments[assignment].frequency_db
    )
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
            pfd = interferer.density_dbw_hz + flux_db - _SPREADING_AT_1_KM_DB
            if pfd > trigger.pfd_dbw_m2_hz:
                trigger.pfd_dbw_m2_hz, trigger.pfd_group = pfd, interferer.group
                trigger.pfd_lon_deg, trigger.pfd_lat_deg = site.lon_deg, site.lat_deg
                trigger.pfd_station = station_index
            rise_db = to_rise_db + site.far_db + gain_dbi - noise_db
            if rise_db > trigger.noise_rise_db:
                trigger.noise_rise_db, trigger.lon_deg, trigger.lat_deg = rise_db, site.lon_deg, site.lat_deg
                trigger.group, trigger.other_group = group, interferer.group
                trigger.assignment, trigger.station = assignment, station_index


@inner
def _may_raise(
    trigger: Records, zone: Records, wanted: Records, bundle: Records, noise_db: float, flux_db: float
) -> bool:
    rise_db = noise_db + bundle.noise_gain_db + NOISE_RISE_CONSTANT_DB - wanted.lowest_db
    pfd = flux_db + bundle.flux_gain_db - _SPREADING_AT_1_KM_DB
    return bool(rise_db > trigger.noise_rise_db or (zone.has_pfd_limit and pfd > trigger.pfd_dbw_m2_hz))


@inner
def raise_triggers(
    model: Model, geometry: Geometry, work: Work, sites: Records, triggers: Records, group: int
) -> None:
    """Raise the pair's triggers by what one wanted group receives."""
    wanted = model.groups[group]
    for zone_index in range(wanted.first_zone, wanted.end_zone):
        zone, trigger = model.zones[zone_index], triggers[zone_index]
        kind_bits = model.zone_kind_bits[zone_index, wanted.kind]
        low_mhz, high_mhz = greater(zone.low_mhz, wanted.low_mhz), lesser(zone.high_mhz, wanted.high_mhz)
        for index in range(work.state[0].bundles if kind_bits else 0):
            bundle = work.bundles[index]
            if trigger.shared and not _may_raise(
                trigger, zone, wanted, bundle, bundle.most_noise_db, bundle.most_flux_db
            ):
                continue
            if not model.beams[bundle.beam].kind_bits & kind_bits:
                continue
            for position in range(bundle.first_interferer, bundle.end_interferer):
                interferer = work.interferers[position]
                if interferer.low_mhz >= high_mhz or interferer.high_mhz <= low_mhz:
                    continue
                noise_db = interferer.density_dbw_hz + interferer.free_space_gain_db
                may_raise = _may_raise(
                    trigger,
                    zone,
                    wanted,
                    bundle,
                    noise_db,
                    interferer.density_dbw_hz + interferer.flux_gain_db,
                )
                if trigger.shared and not may_raise:
                    continue
                other = model.groups[interferer.group]
                if not model.zone_applies[zone_index, wanted.kind, other.kind]:
                    continue
                assignment = lowest_shared(model, wanted, other, zone.low_mhz, zone.high_mhz)
                trigger.shared |= assignment >= 0
                if assignment >= 0 and may_raise:
                    _raise_trigger(model, geometry, work, sites, trigger, group, interferer, assignment)
