"""The interfering groups that may reach a wanted beam, bundled by their own beam, and the paths to them."""

from examiner.examinations.gso.search.bounds import allow_for_excess, peak_dbi
from examiner.examinations.gso.search.records import DOWN, HUGE_DB, UP, Model
from examiner.examinations.gso.search.site_paths import Geometry, PathWork, build_path
from examiner.examinations.gso.search.work import Work
from examiner.radio.arrays import Records
from examiner.radio.jit import greater, inner


@inner
def list_interferers(model: Model, work: Work, beam: Records, other: Records) -> bool:
    """Those whose beam's frequencies span some of the wanted beam's. Returns whether any is in doubt."""
    state = work.state[0]
    interferers = bundles = 0
    in_doubt = False
    for far_index in range(other.first_beam, other.end_beam):
        far = model.beams[far_index]
        opposed = far.direction + beam.direction == UP + DOWN
        if opposed or far.low_mhz >= beam.high_mhz or far.high_mhz <= beam.low_mhz:
            continue
        bundle = work.bundles[bundles]
        bundle.beam, bundle.first_interferer = far_index, interferers
        for position in range(far.first_group, far.end_group):
            group, interferer = model.groups[model.groups_by_beam[position]], work.interferers[interferers]
            interferer.group, interferer.density_dbw_hz = model.groups_by_beam[position], group.density_dbw_hz
            interferer.low_mhz, interferer.high_mhz = group.low_mhz, group.high_mhz
            interferer.has_path = beam.direction != UP
            interferer.gain_db = -HUGE_DB if beam.direction == UP else 0.0
            interferer.free_space_gain_db = interferer.flux_gain_db = interferer.gain_db
            in_doubt |= group.flaw >= 0 or group.bare_types != 0
            interferers += 1
        bundle.end_interferer = interferers
        bundles += 1
    state.interferers, state.bundles = interferers, bundles
    return in_doubt


@inner
def open_paths(model: Model, geometry: Geometry, work: Work, path_work: PathWork, beam_index: int) -> int:
    """Every path between a wanted beam and its interferers. Returns the count of sites; -1 is too many."""
    state, beam, simplified = work.state[0], model.beams[beam_index], model.settings[0].simplified
    down = beam.direction == DOWN
    state.stamp += 1
    used = 0
    for position in range(beam.end_group - beam.first_group if down else state.interferers):
        group = (
            model.groups_by_beam[beam.first_group + position] if down else work.interferers[position].group
        )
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
                    used = build_path(
                        geometry,
                        path_work,
                        path,
                        area,
                        model.beams[far_beam].as_far_beam,
                        beam.direction,
                        simplified,
                        used,
                    )
                    if used < 0:
                        return -1
                    allow_for_excess(model, work, path_work.sites, path)
                if not down and path.end_site > path.first_site:
                    _add_transmitter(model, work.interferers[position], station, path)
    return used


@inner
def _add_transmitter(model: Model, interferer: Records, station: Records, path: Records) -> None:
    interferer.has_path = True
    if station.usable:
        gain_dbi = peak_dbi(model, station, path)
        interferer.gain_db = greater(interferer.gain_db, path.bound_far_db + gain_dbi)
        interferer.free_space_gain_db = greater(interferer.free_space_gain_db, path.most_far_db + gain_dbi)
        interferer.flux_gain_db = greater(interferer.flux_gain_db, gain_dbi - path.least_loss_db)


@inner
def weigh_interferers(model: Model, work: Work) -> None:
    """Each interferer's strength with its gain, and the greatest of each bundle."""
    for index in range(work.state[0].bundles):
        bundle = work.bundles[index]
        noise_db = flux_db = -HUGE_DB
        for position in range(bundle.first_interferer, bundle.end_interferer):
            interferer = work.interferers[position]
            noise_db = greater(noise_db, interferer.density_dbw_hz + interferer.free_space_gain_db)
            flux_db = greater(flux_db, interferer.density_dbw_hz + interferer.flux_gain_db)
        bundle.most_noise_db, bundle.most_flux_db = noise_db, flux_db
        for kind in range(len(model.classes)):
            most_db = -2 * HUGE_DB
            for position in range(bundle.first_interferer, bundle.end_interferer):
                interferer = work.interferers[position]
                strength_db = model.strength_db[interferer.group, kind] + interferer.gain_db
                work.interferer_strength_db[position, kind] = strength_db
                most_db = greater(most_db, strength_db)
            work.bundle_strength_db[index, kind] = most_db
