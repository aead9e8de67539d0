"""The aggregate interference, and the reference situation of each submission (BO.1293-2, Annex 2, §3.1).

Terms, parts and sets are those of `method.alternatives`. The groups enter a running sum in order of date, and
a reference situation is that sum on its submission's date, less the term of the submission's own satellite.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from examiner.examinations.plans.search.coupling import Couplings
from examiner.examinations.plans.search.offsets import Received
from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.radio.jit import inner, kernel, routine

# An interfering group. Terms, parts and sets are numbered from 0, and the members of a set stand together.
MEMBER = np.dtype(
    [
        *((name, np.int32) for name in ("network", "satellite", "source", "term", "part", "set")),
        *((name, np.int32) for name in ("first_submission", "end_submission")),  # those that it may be beside
        ("day", np.float64),
        ("is_in_plan", np.bool_),  # as it stands
        ("has_consent", np.bool_),
    ],
    align=True,
)
SUBMISSION = np.dtype(
    [
        *((name, np.int32) for name in ("network", "satellite", "term")),
        ("day", np.float64),
        ("is_remainder", np.bool_),
        ("shares_label", np.bool_),  # its satellite has a part in further terms
    ],
    align=True,
)
_SET, _PART, _TERM, _BARRED = range(4)  # the rows of a running sum, which is all 0 when not in use
# Below this share of the running sum, a reference is added up afresh: a subtraction would lose its digits.
_LEAST_REMAINDER = 1e-4


class Timeline(NamedTuple):
    """A member is in a submission's sum where its day is no later."""

    members: Ints  # in order of day, without those that are in no sum
    member_day: Floats
    submissions: Ints  # in order of day
    submission_day: Floats


class Interferers(NamedTuple):
    members: Records
    submissions: Records
    reference: Timeline
    certain: Timeline


class Wanted(NamedTuple):
    """By carrier."""

    band: Ints  # its row of the couplings
    day: Floats
    is_overstated: Bools  # and by member


class Powers(NamedTuple):
    """By wanted carrier and site, and then by network or, from `reference` on, by submission."""

    total: Floats
    faulty_emission: Ints  # one that enters the total, or -1
    by_network: Floats
    reference: Floats
    least: Floats
    added: Floats
    beside: Floats
    enters: NDArray[np.uint8]  # 1 for a sound group of its date, and 2 for a faulty one
    flux: Floats  # by carrier alone: the greatest power density times `Couplings.flux`


class _Scratch(NamedTuple):
    value: Floats  # by member: its power at the site
    running: Floats
    afresh: Floats
    worst: Floats  # by submission: its set so far, the worst of its added groups there, and of all its groups


def add_up(
    around: Interferers, networks: int, wanted: Wanted, received: Received, paths: Couplings
) -> Powers:
    rows, members = (len(wanted.band), paths.interfering.shape[1]), len(around.members)
    count = len(around.submissions)
    reference, least, added, beside = np.zeros((4, *rows, count))
    enters, flux = np.zeros((*rows, count), np.uint8), np.zeros((rows[0], count))
    total, faulty, by_network = np.zeros(rows), np.full(rows, -1), np.zeros((*rows, networks))
    sums = Powers(total, faulty, by_network, reference, least, added, beside, enters, flux)
    running, afresh = np.zeros((2, 4, members + 1))
    scratch = _Scratch(np.empty(members), running, afresh, np.empty((count, 3)))
    _add_all(around, wanted, received, paths, scratch, sums)
    return sums


@inner
def _enter(member: Records, value: float, running: Floats) -> float:
    """Adds a group to a running sum, and gives what the sum gains: only the worst alternative counts."""
    if not value > running[_SET, member.set]:
        return 0.0
    part = running[_PART, member.part] + (value - running[_SET, member.set])
    running[_SET, member.set], running[_PART, member.part] = value, part
    gain: float = part - running[_TERM, member.term]
    if gain <= 0:
        return 0.0
    running[_TERM, member.term] = part
    return gain


@inner
def _clear(member: Records, running: Floats) -> None:
    running[_SET, member.set] = running[_PART, member.part] = running[_TERM, member.term] = 0.0


@inner
def _is_added(member: Records, submission: Records, wanted_day: float) -> bool:
    is_own = member.network == submission.network and wanted_day <= member.day <= submission.day
    return bool(is_own and not (member.has_consent and submission.is_remainder))


@routine
def _afresh(
    members: Records, active: Ints, entered: Ints, own: Records, day: float, scratch: _Scratch
) -> float:
    """The sum of those that have entered, without a submission's versions and exclusive alternatives."""
    total, value, running = 0.0, scratch.value, scratch.afresh
    for h in active:
        if value[h] > 0 and _is_added(members[h], own, day):
            running[_BARRED, members[h].term] = 1.0
    for h in entered:
        if members[h].satellite != own.satellite and not running[_BARRED, members[h].term]:
            total += _enter(members[h], value[h], running)
    for h in active:
        _clear(members[h], running)
        running[_BARRED, members[h].term] = 0.0
    return total


@routine
def _by_date(
    around: Interferers, line: Timeline, active: Ints, order: Ints, day: float, scratch: _Scratch, out: Floats
) -> None:
    members, value, running, total, n = around.members, scratch.value, scratch.running, 0.0, 0
    for s in line.submissions:
        while n < len(order) and line.member_day[order[n]] <= line.submission_day[s]:
            total += _enter(members[order[n]], value[order[n]], running)
            n += 1
        own = around.submissions[s]
        out[s] = total - running[_TERM, own.term]
        if own.shares_label or out[s] < total * _LEAST_REMAINDER:
            out[s] = _afresh(members, active, order[:n], own, day, scratch)
    for h in order[:n]:
        _clear(members[h], running)


@routine
def _as_it_stands(members: Records, active: Ints, scratch: _Scratch, by_network: Floats) -> float:
    total, value, running = 0.0, scratch.value, scratch.running
    for h in active:
        if members[h].is_in_plan:
            before = running[_SET, members[h].set]
            total += _enter(members[h], value[h], running)
            by_network[members[h].network] += running[_SET, members[h].set] - before
    for h in active:
        _clear(members[h], running)
    return total


@routine
def _own_parts(
    around: Interferers, active: Ints, day: float, scratch: _Scratch, sums: Powers, c: int, j: int
) -> None:
    """What each submission adds, and what stands beside it in no reference situation."""
    added, beside, enters, worst = sums.added[c, j], sums.beside[c, j], sums.enters[c, j], scratch.worst
    for s in range(len(worst)):
        worst[s, 0] = -1.0
    for h in active:
        member, value = around.members[h], scratch.value[h]
        if value == 0:
            continue
        for s in range(member.first_submission, member.end_submission):
            submission = around.submissions[s]
            if member.day > submission.day:
                continue
            if worst[s, 0] != member.set:
                worst[s, 0], worst[s, 1], worst[s, 2] = member.set, 0.0, 0.0
            more_added = more = 0.0
            if _is_added(member, submission, day):
                if member.day == submission.day:
                    enters[s] |= 2 if math.isnan(value) else 1
                if value > worst[s, 1]:
                    more_added, worst[s, 1] = value - worst[s, 1], value
            if value > worst[s, 2]:
                more, worst[s, 2] = value - worst[s, 2], value
            added[s] += more_added
            beside[s] += more - more_added


@kernel
def _add_all(
    around: Interferers, wanted: Wanted, received: Received, paths: Couplings, scratch: _Scratch, sums: Powers
) -> None:
    members, value = around.members, scratch.value
    for c in range(len(wanted.band)):
        power_w, day = received.power_w[c], wanted.day[c]
        active = np.flatnonzero(power_w != 0)  # the members that share spectrum with the carrier
        for h in active:
            flux = received.density_w_mhz[c, h] * paths.flux[members[h].source]
            for s in range(members[h].first_submission, members[h].end_submission):
                if _is_added(members[h], around.submissions[s], day):
                    sums.flux[c, s] = max(sums.flux[c, s], flux)
        in_reference = around.reference.members[power_w[around.reference.members] > 0]
        certain = around.certain.members[power_w[around.certain.members] > 0]
        certain = certain[~wanted.is_overstated[c][certain]]
        for j in range(sums.total.shape[1]):
            coupling = paths.interfering[wanted.band[c], j]
            for h in active:
                value[h] = (
                    power_w[h] * coupling[members[h].source] if coupling[members[h].source] > 0 else 0.0
                )
                if math.isnan(power_w[h]) and value[h] != 0 and members[h].is_in_plan:
                    sums.faulty_emission[c, j] = max(sums.faulty_emission[c, j], received.emission[c, h])
            sums.total[c, j] = _as_it_stands(members, active, scratch, sums.by_network[c, j])
            _by_date(around, around.reference, active, in_reference, day, scratch, sums.reference[c, j])
            _by_date(around, around.certain, active, certain, day, scratch, sums.least[c, j])
            _own_parts(around, active, day, scratch, sums, c, j)
