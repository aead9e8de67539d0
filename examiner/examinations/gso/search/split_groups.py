"""Groups of one interfering beam that cover a wanted carrier together, though none covers it alone.

B3 takes one group at a time. Here the wanted carrier is filled from the strongest group down, each adding
what it alone covers, and their powers are summed. Equal groups give what they would give as one group.
"""

import math

from examiner.examinations.gso.search.bounds import bound_db
from examiner.examinations.gso.search.margin import examine_groups
from examiner.examinations.gso.search.overlap import covered_mhz
from examiner.examinations.gso.search.records import HUGE_DB, Model
from examiner.examinations.gso.search.site_paths import Geometry
from examiner.examinations.gso.search.work import Work
from examiner.radio.arrays import Floats, Records
from examiner.radio.jit import greater, inner, lesser, routine


@inner
def _cover(gaps_mhz: Floats, count: int, low_mhz: float, high_mhz: float) -> tuple[int, float]:
    """Take a band out of the gaps that are left. Returns their new count, and the length taken."""
    taken_mhz = 0.0
    for index in range(count):
        start_mhz, end_mhz = gaps_mhz[index, 0], gaps_mhz[index, 1]
        if low_mhz < end_mhz and high_mhz > start_mhz and end_mhz > start_mhz:
            taken_mhz += lesser(end_mhz, high_mhz) - greater(start_mhz, low_mhz)
            if low_mhz <= start_mhz:
                gaps_mhz[index, 0] = high_mhz
                continue
            gaps_mhz[index, 1] = low_mhz
            if high_mhz < end_mhz:
                gaps_mhz[count, 0], gaps_mhz[count, 1] = high_mhz, end_mhz
                count += 1
    return count, taken_mhz


@inner
def _filled_db(
    model: Model, work: Work, count: int, low_mhz: float, high_mhz: float, width_mhz: float
) -> float:
    """The margin under the sum of the shares, or HUGE_DB if one group is all that enters it."""
    work.gaps_mhz[0, 0], work.gaps_mhz[0, 1] = low_mhz, high_mhz
    gaps, entered, total = 1, 0, 0.0
    while width_mhz > model.settings[0].least_overlap_mhz:
        share = work.shares[0]
        for index in range(1, count):
            share = work.shares[index] if work.shares[index].per_mhz > share.per_mhz else share
        if share.per_mhz == 0:
            break
        other, added_mhz = model.groups[share.group], 0.0
        for index in range(other.first_assignment, other.end_assignment):
            centre_mhz, half_mhz = model.assignments[index].frequency_mhz, other.bandwidth_mhz / 2
            gaps, taken_mhz = _cover(work.gaps_mhz, gaps, centre_mhz - half_mhz, centre_mhz + half_mhz)
            added_mhz += taken_mhz
        entered += added_mhz > model.settings[0].least_overlap_mhz
        total += share.per_mhz * lesser(added_mhz, width_mhz)
        share.per_mhz, width_mhz = 0.0, width_mhz - added_mhz
    return -10 * math.log10(total) if entered > 1 else HUGE_DB


@routine
def _summed_db(
    model: Model, geometry: Geometry, work: Work, sites: Records, count: int, width_mhz: float
) -> float:
    """For the one carrier of `work.carrier`, against the first `count` of `work.shares`."""
    carrier, result = work.carrier[0], work.spare[0]
    for index in range(count):
        share = work.shares[index]
        result.margin_db = HUGE_DB / 2
        examine_groups(model, geometry, work, sites, result, carrier, share.group)
        share.per_mhz = 10 ** (-result.margin_db / 10) / lesser(width_mhz, share.covered_mhz)
    centre_mhz, half_mhz = (
        model.assignments[carrier.first_assignment].frequency_mhz,
        carrier.bandwidth_mhz / 2,
    )
    return _filled_db(model, work, count, centre_mhz - half_mhz, centre_mhz + half_mhz, width_mhz)


@inner
def split_margin_db(
    model: Model, geometry: Geometry, work: Work, sites: Records, group: int, worst_db: float
) -> float:
    """The least margin of a wanted group in this reading, or `worst_db` if that is less."""
    wanted, least_mhz = model.groups[group], model.settings[0].least_overlap_mhz
    for index in range(work.state[0].bundles):
        bundle = work.bundles[index]
        # The bound fills the wanted carrier with the strongest group, so it holds for the sum too.
        if bound_db(model, work, bundle, work.bundle_strength_db, index) >= worst_db:
            continue
        for assignment in range(wanted.first_assignment, wanted.end_assignment):
            low_mhz = model.assignments[assignment].frequency_mhz - wanted.bandwidth_mhz / 2
            high_mhz, count, narrowest_mhz = low_mhz + wanted.bandwidth_mhz, 0, wanted.bandwidth_mhz
            for position in range(bundle.first_interferer, bundle.end_interferer):
                interferer, share = work.interferers[position], work.shares[count]
                if interferer.low_mhz >= high_mhz or interferer.high_mhz <= low_mhz:
                    continue
                share.group = interferer.group
                share.covered_mhz = covered_mhz(
                    model.assignments, model.groups[share.group], low_mhz, high_mhz
                )
                if share.covered_mhz > least_mhz:
                    count += 1
                    if bound_db(model, work, bundle, work.interferer_strength_db, position) < worst_db:
                        narrowest_mhz = lesser(narrowest_mhz, share.covered_mhz)
            if count < 2 or narrowest_mhz + least_mhz >= wanted.bandwidth_mhz:
                continue
            for emission in range(wanted.first_emission, wanted.end_emission):
                width_mhz = lesser(10 ** (model.emissions[emission].bandwidth_db / 10), wanted.bandwidth_mhz)
                if narrowest_mhz + least_mhz < width_mhz:
                    work.carrier[0] = wanted
                    carrier = work.carrier[0]
                    carrier.first_assignment, carrier.end_assignment = assignment, assignment + 1
                    carrier.first_emission, carrier.end_emission = emission, emission + 1
                    worst_db = lesser(worst_db, _summed_db(model, geometry, work, sites, count, width_mhz))
    return worst_db
