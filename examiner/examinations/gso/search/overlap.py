"""How much spectrum a wanted assignment shares with an interfering group."""

import math

from examiner.examinations.gso.search.records import HUGE_DB, Model
from examiner.radio.arrays import Floats, Records
from examiner.radio.jit import greater, inner, lesser


@inner
def covered_mhz(assignments: Records, other: Records, low_mhz: float, high_mhz: float) -> float:
    """The length of a band that the union of a group's assigned bands covers."""
    half_mhz = other.bandwidth_mhz / 2
    covered = 0.0
    reached_mhz = low_mhz
    for index in range(other.first_assignment, other.end_assignment):  # in order of frequency
        centre_mhz = assignments[index].frequency_mhz
        end_mhz = lesser(centre_mhz + half_mhz, high_mhz)
        covered += greater(end_mhz - greater(centre_mhz - half_mhz, reached_mhz), 0.0)
        reached_mhz = greater(reached_mhz, end_mhz)
        if reached_mhz >= high_mhz:
            break
    return covered


@inner
def lowest_shared(model: Model, wanted: Records, other: Records, low_mhz: float, high_mhz: float) -> int:
    """The lowest wanted assignment that the other group overlaps between two frequencies, or -1."""
    half_mhz = wanted.bandwidth_mhz / 2
    for index in range(wanted.first_assignment, wanted.end_assignment):
        centre_mhz = model.assignments[index].frequency_mhz
        start_mhz, end_mhz = greater(centre_mhz - half_mhz, low_mhz), lesser(centre_mhz + half_mhz, high_mhz)
        if covered_mhz(model.assignments, other, start_mhz, end_mhz) > model.settings[0].least_overlap_mhz:
            return index
    return -1


@inner
def _mask_db(mask: Floats, offset_mhz: float) -> float:
    """PR(F) - PR(0)."""
    segment = 0
    while offset_mhz > mask[segment, 0]:
        segment += 1
    return float(mask[segment, 1] + mask[segment, 2] * offset_mhz - mask[0, 1])


@inner
def television_overlap(
    model: Model, wanted: Records, centre_mhz: float, other: Records
) -> tuple[float, float, float]:
    """For method 3, which goes by pairs of assignments: the overlap in dB(MHz) of one on the same frequency,
    and the mask's worst level over those that are offset, each -HUGE_DB for none; and the least offset."""
    least_mhz = model.settings[0].least_overlap_mhz
    narrower_mhz = lesser(wanted.bandwidth_mhz, other.bandwidth_mhz)
    reach_mhz = (wanted.bandwidth_mhz + other.bandwidth_mhz) / 2
    same_db, offset_db, nearest_mhz = -HUGE_DB, -HUGE_DB, math.inf
    for index in range(other.first_assignment, other.end_assignment):
        offset_mhz = abs(model.assignments[index].frequency_mhz - centre_mhz)
        if lesser(reach_mhz - offset_mhz, narrower_mhz) <= least_mhz:
            continue
        nearest_mhz = lesser(nearest_mhz, offset_mhz)
        if offset_mhz <= least_mhz:
            same_db = 10 * math.log10(narrower_mhz)
        else:
            offset_db = greater(offset_db, _mask_db(model.mask, offset_mhz))
    return same_db, offset_db, nearest_mhz


@inner
def nearest_adjustment_db(
    model: Model, wanted: Records, emission: Records, other: Records, interferer: Records, offset_mhz: float
) -> float:
    """Method 3 with each carrier moved toward the other as far as its band allows."""
    width_mhz, other_width_mhz = 10 ** (emission.bandwidth_db / 10), 10 ** (interferer.bandwidth_db / 10)
    room_mhz = greater(wanted.bandwidth_mhz - width_mhz, 0.0) + greater(
        other.bandwidth_mhz - other_width_mhz, 0.0
    )
    if offset_mhz - room_mhz / 2 > model.settings[0].least_overlap_mhz:
        return _mask_db(model.mask, offset_mhz - room_mhz / 2) if offset_mhz < math.inf else -HUGE_DB
    shared_mhz = lesser((wanted.bandwidth_mhz + other.bandwidth_mhz) / 2 - offset_mhz, other.bandwidth_mhz)
    return 10 * math.log10(lesser(lesser(width_mhz, wanted.bandwidth_mhz), shared_mhz) / other_width_mhz)
