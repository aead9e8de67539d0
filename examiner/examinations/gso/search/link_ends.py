"""The greatest ΔT/T of a network's whole links (Appendix 8): ΔTs and ΔTe by end, then their sums by zone."""

import math

from examiner.examinations.gso.search.link_model import OwnLinks
from examiner.examinations.gso.search.overlap import covered_mhz
from examiner.examinations.gso.search.records import DOWN, HUGE_DB, Model
from examiner.examinations.gso.search.site_paths import Geometry
from examiner.examinations.gso.search.triggers import NOISE_RISE_CONSTANT_DB
from examiner.examinations.gso.search.work import Work
from examiner.radio.antennas.compiled import curve_gain_dbi
from examiner.radio.arrays import Records
from examiner.radio.jit import greater, inner, lesser


@inner
def _worst_site(
    model: Model, geometry: Geometry, work: Work, sites: Records, first: int, end: int, far_slot: int
) -> tuple[float, int, int]:
    """Of a range of stations: the greatest gain less loss toward the far satellite, its station and site."""
    worst_db, worst_station, worst_site = -HUGE_DB, -1, -1
    for station_index in range(first, end):
        station = model.stations[station_index]
        if station.usable:
            path = work.paths[geometry.areas[station.service_area].slot, far_slot]
            for index in range(path.first_site, path.end_site):
                site = sites[index]
                gain_dbi = curve_gain_dbi(model.pieces, station.first_piece, site.angle_deg, site.log_angle)
                if site.far_db + gain_dbi > worst_db:
                    worst_db, worst_station, worst_site = site.far_db + gain_dbi, station_index, index
    return worst_db, worst_station, worst_site


@inner
def clear_ends(own: OwnLinks) -> None:
    for index in range(len(own.slots) - 1):
        slot = own.slots[index]
        slot.noise_rise_db, slot.kelvin, slot.station, slot.shared = -HUGE_DB / 4, 0.0, -1, False


@inner
def raise_ends(
    model: Model, geometry: Geometry, work: Work, sites: Records, own: OwnLinks, group: int
) -> None:
    """Raise the ends by what one wanted group receives."""
    wanted, state = model.groups[group], work.state[0]
    down, half_mhz = wanted.direction == DOWN, wanted.bandwidth_mhz / 2
    for index in range(state.bundles):
        bundle = work.bundles[index]
        far_slot = bundle.beam - state.first_far_beam if down else 0
        gain_db, station, site, measured = 0.0, -1, -1, -1
        for number in range(own.first_receiver[group], own.first_receiver[group + 1]):
            receiver = own.receivers[number]
            rise, assignment = own.slots[receiver.slot], model.assignments[receiver.assignment]
            to_kelvin_db = NOISE_RISE_CONSTANT_DB - assignment.frequency_db
            most_db = bundle.noise_gain_db + model.stations[receiver.station].noise_db + 1e-9 if down else 0.0
            if rise.shared and bundle.most_noise_db + most_db + to_kelvin_db <= rise.noise_rise_db:
                continue
            zone = model.zones[receiver.zone]
            low_mhz = greater(assignment.frequency_mhz - half_mhz, zone.low_mhz)
            high_mhz = lesser(assignment.frequency_mhz + half_mhz, zone.high_mhz)
            for position in range(bundle.first_interferer, bundle.end_interferer):
                interferer = work.interferers[position]
                level_db = interferer.density_dbw_hz + to_kelvin_db
                may_raise = level_db + interferer.free_space_gain_db + most_db > rise.noise_rise_db
                if (
                    (interferer.low_mhz >= high_mhz)
                    | (interferer.high_mhz <= low_mhz)
                    | (rise.shared & ~may_raise)
                ):
                    continue
                other = model.groups[interferer.group]
                if not model.zone_applies[receiver.zone, wanted.kind, other.kind]:
                    continue
                if (
                    covered_mhz(model.assignments, other, low_mhz, high_mhz)
                    <= model.settings[0].least_overlap_mhz
                ):
                    continue
                rise.shared = True
                # The station is the wanted one going down, and any of the interferer's going up.
                if may_raise and measured != (receiver.station if down else position):
                    measured = receiver.station if down else position
                    first = receiver.station if down else other.first_station
                    end = first + 1 if down else other.end_station
                    gain_db, station, site = _worst_site(model, geometry, work, sites, first, end, far_slot)
                if may_raise and level_db + gain_db > rise.noise_rise_db:
                    rise.noise_rise_db, rise.station = level_db + gain_db, station
                    rise.lon_deg, rise.lat_deg = sites[site].lon_deg, sites[site].lat_deg
                    rise.group, rise.other_group, rise.assignment = (
                        group,
                        interferer.group,
                        receiver.assignment,
                    )


@inner
def _worst_slot(slots: Records, first: int, end: int) -> int:
    """Or the empty one."""
    worst = len(slots) - 1
    for index in range(first, end):
        worst = index if slots[index].kelvin > slots[worst].kelvin else worst
    return worst


@inner
def _raise_link(trigger: Records, link: Records, up: Records, down: Records) -> None:
    ratio = up.kelvin * link.up_per_k + down.kelvin * link.down_per_k
    if ratio > trigger.link_ratio:
        trigger.link_ratio, trigger.noise_rise_db, trigger.link = ratio, 10 * math.log10(ratio), link.row
        trigger.group, trigger.other_group, trigger.assignment = down.group, down.other_group, down.assignment
        trigger.station, trigger.lon_deg, trigger.lat_deg = down.station, down.lon_deg, down.lat_deg
        trigger.up_group, trigger.up_other_group, trigger.up_assignment = (
            up.group,
            up.other_group,
            up.assignment,
        )
        trigger.up_station, trigger.up_lon_deg, trigger.up_lat_deg = up.station, up.lon_deg, up.lat_deg


@inner
def join_ends(own: OwnLinks, triggers: Records) -> None:
    """For each zone, the worst link that has an end's case in it, with the worst of its other end."""
    slots, cases = own.slots, 0
    for index in range(len(slots) - 1):
        slot = slots[index]
        triggers[slot.zone].shared |= slot.shared
        if slot.station >= 0:
            slot.kelvin, cases = math.exp(slot.noise_rise_db * (math.log(10) / 10)), cases + 1
    for number in range(len(own.links) if cases else 0):
        link = own.links[number]
        up = slots[_worst_slot(slots, link.first_up, link.end_up)]
        down = slots[_worst_slot(slots, link.first_down, link.end_down)]
        for index in range(link.first_up, link.end_up):
            if slots[index].kelvin > 0:
                _raise_link(triggers[slots[index].zone], link, slots[index], down)
        for index in range(link.first_down, link.end_down):
            if slots[index].kelvin > 0:
                _raise_link(triggers[slots[index].zone], link, up, slots[index])
