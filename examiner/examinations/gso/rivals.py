"""The interfering groups that may reach a wanted beam, bundled by their own beam, and the paths to them."""

from examiner.examinations.gso.bounds import allow_for_excess, peak_dbi
from examiner.examinations.gso.paths import Geometry, PathWork, trace_path
from examiner.examinations.gso.records import DOWN, HUGE_DB, UP, Model
from examiner.examinations.gso.work import Work
from examiner.radio.arrays import Records
from examiner.radio.jit import greater, inner


@inner
def list_rivals(model: Model, work: Work, beam: Records, other: Records) -> bool:
    """Those whose beam's frequencies span some of the wanted beam's. Returns whether any is in doubt."""
    state = work.state[0]
    rivals = bundles = 0
    in_doubt = False
    for far_index in range(other.first_beam, other.end_beam):
        far = model.beams[far_index]
        opposed = far.direction + beam.direction == UP + DOWN
        if opposed or far.low_mhz >= beam.high_mhz or far.high_mhz <= beam.low_mhz:
            continue
        bundle = work.bundles[bundles]
        bundle.beam, bundle.first_rival = far_index, rivals
        for position in range(far.first_group, far.end_group):
            group, rival = model.groups[model.groups_by_beam[position]], work.rivals[rivals]
            rival.group, rival.density_dbw_hz = model.groups_by_beam[position], group.density_dbw_hz
            rival.low_mhz, rival.high_mhz = group.low_mhz, group.high_mhz
            rival.has_path = beam.direction != UP
            rival.gain_db = -HUGE_DB if beam.direction == UP else 0.0
            rival.free_space_gain_db = rival.flux_gain_db = rival.gain_db
            in_doubt |= group.faulty_as_interferer or group.bare_types != 0
            rivals += 1
        bundle.end_rival = rivals
        bundles += 1
    state.rivals, state.bundles = rivals, bundles
    return in_doubt


@inner
def open_paths(model: Model, geometry: Geometry, work: Work, path_work: PathWork, beam_index: int) -> int:
    """Trace every path between a wanted beam and its rivals. Returns the count of sites; -1 is too many."""
    state, beam, simplified = work.state[0], model.beams[beam_index], model.settings[0].simplified
    down = beam.direction == DOWN
    state.stamp += 1
    used = 0
    for position in range(beam.end_group - beam.first_group if down else state.rivals):
        group = model.groups_by_beam[beam.first_group + position] if down else work.rivals[position].group
        for station_index in range(model.groups[group].first_station, model.groups[group].end_station):
            station = model.stations[station_index]
            area = station.service_area
            if area < 0:
                continue
            for bundle in range(state.bundles if down else 1):
                far_beam = work.bundles[bundle].beam if down else beam_index
                path = work.paths[geometry.areas[area].slot, far_beam - state.first_far_beam if down else 0]
                if path.stamp == state.stamp and down:
                    break
                if path.stamp != state.stamp:
                    path.stamp = state.stamp
                    used = trace_path(
                        geometry, path_work, path, area, far_beam, beam.direction, simplified, used
                    )
                    if used < 0:
                        return -1
                    allow_for_excess(model, work, path_work.sites, path)
                if not down and path.end_site > path.first_site:
                    _add_transmitter(model, work.rivals[position], station, path)
    return used


@inner
def _add_transmitter(model: Model, rival: Records, station: Records, path: Records) -> None:
    rival.has_path = True
    if station.usable:
        gain_dbi = peak_dbi(model, station, path)
        rival.gain_db = greater(rival.gain_db, path.bound_far_db + gain_dbi)
        rival.free_space_gain_db = greater(rival.free_space_gain_db, path.most_far_db + gain_dbi)
        rival.flux_gain_db = greater(rival.flux_gain_db, gain_dbi - path.least_loss_db)


@inner
def weigh_rivals(model: Model, work: Work) -> None:
    """Each rival's strength with its gain, and the greatest of each bundle."""
    for index in range(work.state[0].bundles):
        bundle = work.bundles[index]
        noise_db = flux_db = -HUGE_DB
        for position in range(bundle.first_rival, bundle.end_rival):
            rival = work.rivals[position]
            noise_db = greater(noise_db, rival.density_dbw_hz + rival.free_space_gain_db)
            flux_db = greater(flux_db, rival.density_dbw_hz + rival.flux_gain_db)
        bundle.most_noise_db, bundle.most_flux_db = noise_db, flux_db
        for kind in range(len(model.classes)):
            most_db = -2 * HUGE_DB
            for position in range(bundle.first_rival, bundle.end_rival):
                rival = work.rivals[position]
                strength_db = model.strength_db[rival.group, kind] + rival.gain_db
                work.rival_strength_db[position, kind] = strength_db
                most_db = greater(most_db, strength_db)
            work.bundle_strength_db[index, kind] = most_db
