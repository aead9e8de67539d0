"""The aggregate interference, and the same without each network, in one pass (BO.1293-2, Annex 2, §3.1).

Terms and sets are those of `method.alternatives`. Without a network, each term that it leads falls to its
runner-up.
"""

import math
from typing import NamedTuple

import numpy as np

from examiner.examinations.plans.search.coupling import Couplings
from examiner.examinations.plans.search.offsets import Received
from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.radio.jit import inner, kernel

MEMBER = np.dtype([(name, np.int64) for name in ("network", "source", "term", "set")])
_ENDS_NOTHING, _ENDS_SET, _ENDS_PART, _ENDS_TERM = range(4)
# Below this share of the total, a reference is added up afresh: a subtraction would lose its digits.
_LEAST_REMAINDER = 1e-4


class Powers(NamedTuple):
    """By wanted carrier and site, and where a third axis is named, by network."""

    total: Floats
    reference: Floats  # by network: the total without it
    own: Floats  # by network: what it alone causes
    is_faulty: Bools  # by network
    faulty_emission: Ints  # one that enters the sum, or -1
    flux: Floats  # by carrier and network: the greatest power density times `Couplings.flux`


def add_up(members: Records, networks: int, received: Received, couplings: Couplings, band: Ints) -> Powers:
    """`band` is each carrier's row of the couplings."""
    shape = (len(band), couplings.interfering.shape[1], networks)
    sums = Powers(
        np.empty(shape[:2]),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape, dtype=bool),
        np.full(shape[:2], -1),
        np.zeros((len(band), networks)),
    )
    _add_all(
        members, received, couplings, band, np.empty((2, len(members)), np.int64), np.empty(networks), sums
    )
    return sums


@inner
def _total(
    members: Records,
    active: Ints,
    ends: Ints,
    power_w: Floats,
    coupling: Floats,
    own: Floats,
    loss: Floats,
    without: int,
) -> float:
    """Adds each network's parts to `own`, and to `loss` what the total would lose without it."""
    total = worst = part = best = second = 0.0
    leader = 0
    for k in range(len(active)):
        member = members[active[k]]
        value = power_w[active[k]] * coupling[member.source]
        if value > worst and member.network != without:
            worst = value
        if ends[k] >= _ENDS_SET:
            part, worst = part + worst, 0.0
        if ends[k] >= _ENDS_PART:
            own[member.network] += part
            if part > best:
                leader = member.network
            best, second, part = max(best, part), max(second, min(best, part)), 0.0
        if ends[k] == _ENDS_TERM:
            loss[leader] += best - second
            total, best, second = total + best, 0.0, 0.0
    return total


@inner
def _find_active(members: Records, power_w: Floats, active: Ints, ends: Ints) -> int:
    """Lists the members that share spectrum with a carrier, and what each is the last of."""
    count = 0
    for h in range(len(members)):
        if power_w[h] != 0:
            if count:
                before, member = members[active[count - 1]], members[h]
                if before.term == member.term:
                    same_set = _ENDS_NOTHING if before.set == member.set else _ENDS_SET
                    ends[count - 1] = same_set if before.network == member.network else _ENDS_PART
            active[count], ends[count] = h, _ENDS_TERM
            count += 1
    return count


@kernel
def _add_all(
    members: Records,
    received: Received,
    couplings: Couplings,
    band: Ints,
    lists: Ints,
    spare: Floats,
    sums: Powers,
) -> None:
    for c in range(len(band)):
        power_w = received.power_w[c]
        active, ends = lists[0, : _find_active(members, power_w, lists[0], lists[1])], lists[1]
        for h in active:
            network, source = members[h].network, members[h].source
            sums.flux[c, network] = max(
                sums.flux[c, network], received.density_w_mhz[c, h] * couplings.flux[source]
            )
            if math.isnan(power_w[h]):
                for j in range(sums.total.shape[1]):
                    if couplings.interfering[band[c], j, source] > 0:
                        sums.is_faulty[c, j, network] = True
                        sums.faulty_emission[c, j] = max(sums.faulty_emission[c, j], received.emission[c, h])
        for j in range(sums.total.shape[1]):
            coupling, own, reference = couplings.interfering[band[c], j], sums.own[c, j], sums.reference[c, j]
            total = sums.total[c, j] = _total(members, active, ends, power_w, coupling, own, reference, -1)
            for network in range(len(own)):
                reference[network] = total - reference[network]
                if reference[network] < total * _LEAST_REMAINDER:
                    reference[network] = _total(
                        members, active, ends, power_w, coupling, spare, spare, network
                    )
