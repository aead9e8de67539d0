"""The paths at one site, to the own satellite and to the far one.

A site may lie outside the region or beyond a horizon: the same formulas then serve to interpolate.
"""

import math

from examiner.network.worst_site.visible_border import is_in_region
from examiner.network.worst_site.workspace import SearchInputs, Space
from examiner.radio.antennas.compiled import curve_gain_dbi
from examiner.radio.arrays import Floats, Records
from examiner.radio.beams import BeamSet
from examiner.radio.bearings import angle_at_site_deg, range_km, sine_of_elevation
from examiner.radio.geometry import EARTH_RADIUS_KM, ORBIT_RADIUS_KM
from examiner.radio.jit import inner, routine
from examiner.radio.lobes import take_sample

OWN, FAR = 0, 1
_UNKNOWN = -1
_LOWEST_SINE = -0.05  # the excess loss goes on at its last slope this far below the horizon


@routine
def probe_at(space: Space, east_deg: float, lat_deg: float) -> int:
    """The probe of a place, which is made if there is none."""
    state, mask = space.state, len(space.slots) - 1
    slot = ((int(east_deg * 1e9) * 1_000_003 + int(lat_deg * 1e9)) * 2_654_435_761 >> 24) & mask
    known: int = space.slots[slot]
    while known >= 0:
        if space.probes[known].east_deg == east_deg and space.probes[known].lat_deg == lat_deg:
            return known
        known = space.probes[known].next_in_slot
    if state.probes == len(space.probes):
        state.full = True
        return 0
    index: int = state.probes
    state.probes += 1
    probe = space.probes[index]
    probe.east_deg, probe.lat_deg, probe.next_in_slot = east_deg, lat_deg, space.slots[slot]
    space.slots[slot] = index
    probe.far_stamp = probe.aim_stamp = probe.offered_stamp = probe.found_stamp = probe.in_region = _UNKNOWN
    space.samples[index, OWN].beam = space.samples[index, FAR].beam = _UNKNOWN
    lon, lat = math.radians(state.own_lon_deg + east_deg), math.radians(lat_deg)
    from_axis_km, probe.z_km = EARTH_RADIUS_KM * math.cos(lat), EARTH_RADIUS_KM * math.sin(lat)
    probe.x_km, probe.y_km = from_axis_km * math.cos(lon), from_axis_km * math.sin(lon)
    probe.own_km = range_km(probe.x_km * state.own_x + probe.y_km * state.own_y)
    probe.own_loss_db = 20 * math.log10(probe.own_km)
    return index


@inner
def sees_far(state: Records, probe: Records) -> bool:
    toward = probe.x_km * state.far_x + probe.y_km * state.far_y
    return bool(toward >= EARTH_RADIUS_KM**2 + 1e-8 * ORBIT_RADIUS_KM**2)


@routine
def is_a_site(edges: Floats, space: Space, index: int) -> bool:
    """Whether a probe is in the region and sees the far satellite."""
    state, probe = space.state, space.probes[index]
    if not sees_far(state, probe):
        return False
    if probe.in_region == _UNKNOWN:
        probe.in_region = is_in_region(edges, state, probe.east_deg, probe.lat_deg)
    return bool(probe.in_region)


@routine
def take_bearing(state: Records, probe: Records) -> None:
    if probe.far_stamp != state.far_stamp:
        probe.far_stamp = state.far_stamp
        probe.far_km = range_km(probe.x_km * state.far_x + probe.y_km * state.far_y)
        probe.far_loss_db = 20 * math.log10(probe.far_km)
        probe.angle_deg = angle_at_site_deg(state, probe.x_km, probe.y_km, probe.z_km, state.simplified)
        probe.log_angle = math.log10(max(probe.angle_deg, 1e-12))


@routine
def gain_db(beams: BeamSet, space: Space, index: int, side: int) -> float:
    """Of the own beam or the far one, relative to its peak."""
    state, probe, sample = space.state, space.probes[index], space.samples[index, side]
    beam = state.far_beam if side == FAR else state.own_beam
    if sample.beam != beam:
        take_sample(sample, beams, beam, probe.x_km, probe.y_km, probe.z_km, side == FAR)
    relative_db: float = sample.gain_db
    return relative_db


@inner
def _excess_db(excess_db: Floats, row: int, distance_km: float) -> float:
    if row < 0:
        return 0.0
    sine, last = sine_of_elevation(distance_km), excess_db.shape[1] - 1
    position = math.sqrt(min(sine, 1.0)) * last if sine > 0 else max(sine, _LOWEST_SINE) * last * last
    node = min(max(int(position), 0), last - 1)
    loss_db: float = excess_db[row, node] + (position - node) * (
        excess_db[row, node + 1] - excess_db[row, node]
    )
    return loss_db


@inner
def evaluate(inputs: SearchInputs, space: Space, index: int) -> None:
    """Works out a probe's level and carrier for the aim in hand."""
    if space.probes[index].aim_stamp != space.state.aim_stamp:
        _work_out(inputs, space, index)


@routine
def _work_out(inputs: SearchInputs, space: Space, index: int) -> None:
    state, aim, probe = space.state, space.aim, space.probes[index]
    probe.aim_stamp = state.aim_stamp
    take_bearing(state, probe)
    probe.station_db = 0.0
    if aim.first_piece >= 0:
        probe.station_db = curve_gain_dbi(
            inputs.station_pieces, aim.first_piece, probe.angle_deg, probe.log_angle
        )
    own_db = gain_db(inputs.beams, space, index, OWN) if aim.trades or aim.own_gain else 0.0
    far_db = gain_db(inputs.beams, space, index, FAR) if aim.far_gain else 0.0
    own_loss_db = probe.own_loss_db + _excess_db(inputs.excess_db, aim.excess_row, probe.own_km)
    far_loss_db = probe.far_loss_db + _excess_db(inputs.excess_db, aim.excess_row, probe.far_km)
    gains_db = probe.station_db + aim.far_gain * far_db + aim.own_gain * own_db
    probe.level_db = gains_db - aim.far_loss * far_loss_db - aim.own_loss * own_loss_db
    probe.carrier_db = own_db - own_loss_db if aim.trades else 0.0
