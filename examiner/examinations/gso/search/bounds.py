"""Lower bounds on a margin, which spare most pairs of groups the exact calculation.

A bound supposes full overlap at the lowest frequency, and each geometric term at its own worst site. With
U the least wanted-less-interfering gain and V the greatest interfering gain, a wanted carrier tolerates

    U + t            where the requirement is fixed, or is its objective (BY_FIXED, BY_OBJECTIVE)
    -V + noise + t   where the requirement follows the computed C/N (BY_NOISE)
    the greater      where the C/N is the lesser of the two (BY_OBJECTIVE and BY_NOISE_OR_OBJECTIVE)

Each t is the least over the group's carriers, for each class of interfering carrier.
"""

import math

from examiner.examinations.gso.search.margin import CN_CONSTANT_DB, interpolate
from examiner.examinations.gso.search.records import DOWN, EQUIVALENT, HUGE_DB, WHOLE, Model
from examiner.examinations.gso.search.site_paths import Geometry
from examiner.examinations.gso.search.work import (
    BY_FIXED,
    BY_NOISE,
    BY_NOISE_OR_OBJECTIVE,
    BY_OBJECTIVE,
    Work,
)
from examiner.radio.antennas.compiled import curve_peak_dbi
from examiner.radio.arrays import Floats, Records
from examiner.radio.jit import greater, inner, lesser


@inner
def set_tolerances(model: Model, tolerance_db: Floats, wanted: Records) -> None:
    for kind in range(len(model.classes)):
        spread = model.classes[kind].spread
        fixed_db = noise_db = objective_db = either_db = HUGE_DB
        for index in range(wanted.first_emission, wanted.end_emission):
            emission = model.emissions[index]
            for wider in range(2 * emission.usable_as_wanted):
                criterion = model.criteria[emission.type, model.classes[kind].type, wider]
                if (spread == EQUIVALENT) != (criterion.method == 2) or (
                    spread == WHOLE and criterion.method != 3
                ):
                    continue
                needs_db = model.settings[0].mask_peak_db if spread == WHOLE else emission.bandwidth_db
                needs_db += criterion.level_db + criterion.per_decade_db * 0.1 * emission.bandwidth_db
                over_noise_db = (
                    emission.bandwidth_db + model.allowance_db[emission.type] - CN_CONSTANT_DB - needs_db
                )
                if not criterion.above_cn:
                    fixed_db = lesser(fixed_db, emission.power_dbw - needs_db)
                elif math.isnan(emission.objective_db):
                    noise_db = lesser(noise_db, over_noise_db)
                else:
                    objective_db = lesser(objective_db, emission.power_dbw - emission.objective_db - needs_db)
                    either_db = lesser(either_db, over_noise_db)
        tolerance_db[BY_FIXED, kind], tolerance_db[BY_NOISE, kind] = fixed_db, noise_db
        tolerance_db[BY_OBJECTIVE, kind], tolerance_db[BY_NOISE_OR_OBJECTIVE, kind] = objective_db, either_db


@inner
def allow_for_excess(model: Model, work: Work, sites: Records, path: Records) -> None:
    """The path's U and V, less the station's part, at whichever of the wanted beam's frequencies is worst."""
    path.bound_ratio_db, path.bound_far_db = path.least_ratio_db, path.most_far_db
    if model.settings[0].has_excess:
        extremes_db = work.excess_range_db[work.state[0].beam_slot]
        path.bound_ratio_db, path.bound_far_db = HUGE_DB, -HUGE_DB
        for index in range(path.first_site, path.end_site):
            site = sites[index]
            far_db = site.far_db - interpolate(extremes_db[0], site.far_node)
            own_db = site.own_db - interpolate(extremes_db[1], site.own_node)
            path.bound_ratio_db = lesser(path.bound_ratio_db, own_db - far_db)
            path.bound_far_db = greater(path.bound_far_db, far_db)


@inner
def peak_dbi(model: Model, station: Records, path: Records) -> float:
    """The most that a station's antenna can give toward the far satellite over a path's sites."""
    return curve_peak_dbi(
        model.pieces, station.first_piece, path.low_deg, path.log_low, path.high_deg, path.log_high
    )


@inner
def _weakest_db(model: Model, geometry: Geometry, work: Work, station: Records) -> float:
    area = geometry.areas[station.service_area]
    weakest_db = float(geometry.own_sites[area.weakest_site].own_db)
    if model.settings[0].has_excess:
        most_db = work.excess_range_db[work.state[0].beam_slot, 1]
        for index in range(area.first_site, area.end_site):
            own = geometry.own_sites[index]
            weakest_db = lesser(weakest_db, own.own_db - interpolate(most_db, own.own_node))
    return weakest_db


@inner
def bound_bundles(model: Model, geometry: Geometry, work: Work, wanted: Records, slot: int) -> None:
    """For each bundle: whether a path exists, what the wanted group tolerates, and the triggers' bounds."""
    state, classes = work.state[0], len(model.classes)
    tolerance_db = work.tolerance_db
    # An agreed requirement and the simplified geometry fall outside the bounds' terms: examine every group.
    unbounded = model.settings[0].simplified or not math.isnan(state.required_db)
    for index in range(state.bundles):
        bundle = work.bundles[index]
        bundle.has_path = wanted.direction != DOWN
        bundle.limit = index if wanted.direction == DOWN else 0
        if bundle.limit != index:
            bundle.noise_gain_db, bundle.flux_gain_db = (
                work.bundles[0].noise_gain_db,
                work.bundles[0].flux_gain_db,
            )
            continue
        bundle.noise_gain_db = bundle.flux_gain_db = -HUGE_DB
        for kind in range(classes):
            work.limit_db[index, kind] = HUGE_DB
        for station_index in range(wanted.first_station, wanted.end_station):
            station = model.stations[station_index]
            if station.service_area < 0:
                continue
            if wanted.direction == DOWN:
                path = work.paths[
                    geometry.areas[station.service_area].slot, bundle.beam - state.first_far_beam
                ]
                if path.end_site == path.first_site:
                    continue
                bundle.has_path = True
                if not station.usable:
                    continue
                gain_dbi = peak_dbi(model, station, path)
                ratio_db = station.gain_dbi + path.bound_ratio_db - gain_dbi
                quiet_db = station.noise_db + wanted.lowest_db - path.bound_far_db - gain_dbi
                bundle.noise_gain_db = greater(
                    bundle.noise_gain_db, path.most_far_db + gain_dbi - station.noise_db
                )
                bundle.flux_gain_db = greater(bundle.flux_gain_db, path.most_far_db)
            elif station.usable:
                ratio_db = station.gain_dbi + _weakest_db(model, geometry, work, station)
                quiet_db = station.noise_db + wanted.lowest_db
                bundle.noise_gain_db, bundle.flux_gain_db = -station.noise_db, 0.0
            else:
                continue
            for kind in range(classes):
                limit_db = ratio_db + tolerance_db[slot, BY_OBJECTIVE, kind]
                if not state.may_be_incoming:
                    limit_db = greater(limit_db, quiet_db + tolerance_db[slot, BY_NOISE_OR_OBJECTIVE, kind])
                limit_db = lesser(limit_db, ratio_db + tolerance_db[slot, BY_FIXED, kind])
                limit_db = lesser(limit_db, quiet_db + tolerance_db[slot, BY_NOISE, kind])
                limit_db = -HUGE_DB if unbounded else limit_db + state.isolation_db
                work.limit_db[index, kind] = lesser(work.limit_db[index, kind], limit_db)


@inner
def bound_db(model: Model, work: Work, bundle: Records, strength_db: Floats, index: int) -> float:
    """The least margin that the interferer of these strengths, in this bundle, may leave."""
    least_db = HUGE_DB
    for kind in range(len(model.classes)):
        least_db = lesser(least_db, work.limit_db[bundle.limit, kind] - strength_db[index, kind])
    return least_db
