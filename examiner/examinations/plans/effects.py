"""What a submission does to a margin, and whether that affects the wanted network (Annex 1 of each Plan)."""

from functools import partial
from typing import NamedTuple

import numpy as np

from examiner.examinations.plans import method
from examiner.examinations.plans.filings import Victim
from examiner.examinations.plans.links import Evidence, Link
from examiner.findings.judge import FAVOURABLE, FINDINGS, NOT_EXAMINED, UNFAVOURABLE, Reading, judge
from examiner.findings.notes import Effect, Note, Notes, gravest_of, joined
from examiner.findings.tables import NOT_COUNTED
from examiner.radio.arrays import Bools, Floats, Ints

BASES = (
    *("fault in the input", "pfd unknown at a faulty site", "margin lost"),
    *("beyond the arc", "margin holds", "slight degradation", "pfd within the limit"),
    *("no strap, so no OEPM", "passes only on an assumption"),
)
CAUSED_FINDINGS = (*FINDINGS, NOT_COUNTED, "")
AT_HIGHEST = "at the highest gain that the contours allow"
_BESIDE = "with the carriers of these two networks that the reference situation leaves out"
_WITH_LESS = "if the others interfere less than is assumed"
_UNDATED = "without the networks that are not known to be earlier and in force"
_ROUNDING = 1e-9


class Effects(NamedTuple):
    """What some submissions do to some rows of a link."""

    row: Ints
    submission: Ints
    reference_margin_db: Floats
    margin_db: Floats
    degradation_db: Floats
    deciding_margin_db: Floats
    basis: Ints  # a position in BASES
    finding: Ints
    assumptions: Notes

    def take(self, rows: Ints) -> "Effects":
        return Effects._make(each.take(rows) for each in self)


def effects_of(
    victim: Victim, link: Link, highest: Link, protection_db: Floats, row: Ints, submission: Ints
) -> Effects:
    """A network is not affected if any one criterion holds. Each rests on other notes.

    `highest` is the same link with the highest interfering gains that contours allow.
    """
    cell, evidence = row * len(victim.submissions) + submission, link.evidence_in(row, submission)
    threshold_db, beyond_arc = victim.plan.threshold_db, victim.beyond_arc[submission]
    fault, protection_db = gravest_of(evidence.fault, evidence.hidden), protection_db[row]
    is_faulty, total = fault.present, link.situations.total.take(cell)
    total[is_faulty] = np.nan
    margin_db = method.margin_db(total, protection_db)
    degradation_db = 10 * np.log10(total / link.situations.reference.take(cell))
    pfd_db = _pfd_margin_db(victim, link, row, submission)
    level_db, fall_db = margin_db + threshold_db, threshold_db - degradation_db
    fall_db[np.isnan(margin_db) & (fall_db < 0)] = np.nan  # an OEPM could still hold
    has_lost_site = _has_lost_site(victim, link)
    is_pfd_unknown = (pfd_db >= 0) & has_lost_site
    relative_db = np.fmax(fall_db, np.where(is_pfd_unknown, np.nan, pfd_db))

    holds = (level_db >= 0) & (joined(*evidence.assumed).gravest < Effect.OPTIMISTIC)
    is_relative = (relative_db >= 0) & ~holds
    deciding_db = np.where(is_relative, relative_db, np.fmax(level_db, relative_db))
    deciding_db[beyond_arc] = np.inf
    is_pfd_unknown &= ~(deciding_db >= 0) & ~is_faulty
    deciding_db[is_faulty | is_pfd_unknown] = np.nan

    notes = _notes(victim, link, evidence, cell, is_relative)
    lost = Notes.on(is_pfd_unknown, "the pfd at a faulty site of the group is not known", Effect.FAULT)
    # Where C may be lower, no level is known to be tolerated, and the degradation alone must hold.
    tolerance_db = np.where(evidence.carrier.has(Effect.OPTIMISTIC), np.nan, protection_db)
    may_turn = (deciding_db >= 0) & ~beyond_arc
    if highest is link:  # a margin that holds does so with less interference too
        may_turn &= ~holds | (link.situations.beside.take(cell) > 0)
    readings = rooms = _other_readings(victim, link, highest, evidence, tolerance_db, cell, may_turn)
    if rooms:  # the pfd may still clear the row
        faint_db = pfd_db if highest is link else _pfd_margin_db(victim, highest, row, submission)
        faint_db = faint_db + (np.nan if has_lost_site else 0.0)
        readings = [Reading(premise, np.where(faint_db > db, faint_db, db)) for premise, db in rooms]
    judged = judge(deciding_db, fault, notes.where(~is_faulty), lost, readings=readings)
    passes = judged.rows_that_are(FAVOURABLE)
    by_margin = passes & ~np.any([room_db < 0 for _, room_db in rooms], axis=0)
    cases = [is_faulty, judged.rows_that_are(NOT_EXAMINED), judged.rows_that_are(UNFAVOURABLE)]
    cases += [passes & beyond_arc, by_margin & holds, by_margin & (fall_db >= 0), passes]
    cases += [np.isnan(deciding_db)]  # in the order of BASES
    basis = np.select(cases, range(len(cases)), len(cases))
    figures_db = margin_db + degradation_db, margin_db, degradation_db, deciding_db
    return Effects(row, submission, *figures_db, basis, judged.rank, judged.notes)


def of_networks(victim: Victim, link: Link, effects: Effects) -> tuple[Effects, Ints, Floats]:
    """The worst of each network's submissions in each row.

    With it come the finding, of CAUSED_FINDINGS, and the deciding margin that are left where coordination is
    complete for only some groups.
    """
    submissions, members, rest = victim.submissions, victim.filings.members, effects
    if submissions.has_others.any():
        is_remainder = submissions.is_remainder[effects.submission]
        effects, rest = (_worst(victim, effects, rows) for rows in (~is_remainder, is_remainder))
    finding = np.full(len(effects.row), CAUSED_FINDINGS.index(""))
    margin_db = np.full(len(effects.row), np.nan)
    if members.coordination.in_part[:, victim.index].any():
        network = submissions.network[effects.submission]
        in_part = members.coordination.in_part[network, victim.index]
        is_whole = in_part & ~np.isin(network, submissions.network[submissions.is_remainder])
        finding[in_part] = CAUSED_FINDINGS.index(NOT_COUNTED)
        finding[is_whole], margin_db[is_whole] = (
            effects.finding[is_whole],
            effects.deciding_margin_db[is_whole],
        )
        if rest is not effects:
            at = np.searchsorted(_pairs(victim, effects), _pairs(victim, rest))
            finding[at], margin_db[at] = rest.finding, rest.deciding_margin_db
        group = victim.filings.carriers["group"][link.carriers[effects.row // len(link.sites)]]
        size = len(members.owner)
        is_agreed = in_part & np.isin(network * size + group, submissions.agreed @ (size, 1))
        finding[is_agreed], margin_db[is_agreed] = CAUSED_FINDINGS.index(NOT_COUNTED), np.nan
    return effects, finding, margin_db


def _pairs(victim: Victim, effects: Effects) -> Ints:
    """A number for each row and network, in their order."""
    return np.asarray(effects.row * len(victim.position) + victim.submissions.network[effects.submission])


def _worst(victim: Victim, effects: Effects, chosen: Bools) -> Effects:
    pair = _pairs(victim, effects)
    order = np.lexsort((effects.deciding_margin_db, -effects.finding, pair))
    order = order[chosen[order]]
    return effects.take(order[np.diff(pair[order], prepend=-1) > 0])


def without_effect(notes: Notes, rows: Bools, *effects: Effect) -> Notes:
    """Neutral on these rows, where it has one of these effects: by default, cautious or optimistic."""
    effects = effects or (Effect.CAUTIOUS, Effect.OPTIMISTIC)
    if not any(note.effect in effects for entry in notes.entries for note in entry):
        return notes
    neutral = notes.reworded(lambda note: Note(note.text) if note.effect in effects else note)
    return joined(notes.where(~rows), neutral.where(rows))


def _pfd_margin_db(victim: Victim, link: Link, row: Ints, submission: Ints) -> Floats:
    if link.direction != "down":
        return np.full(len(row), np.nan)
    return method.pfd_margin_db(victim, link.pfd_w_m2_mhz)[row // len(link.sites), submission]


def _has_lost_site(victim: Victim, link: Link) -> bool:
    ends, group = victim.filings.ends, victim.filings.carriers["group"][link.carriers[0]]
    return bool(np.isnan(ends.sites["x_km"][ends.sites_of(ends.of_group[group])]).any())


def _notes(victim: Victim, link: Link, evidence: Evidence, cell: Ints, is_relative: Bools) -> Notes:
    """With their effects on the criterion that decides each row.

    A degradation and a pfd do not depend on C. They gain by what overstates other networks, which
    `_other_readings` tries. The arc rests on the two positions alone.
    """
    submissions, members, (wanted, carrier, interferers) = (
        victim.submissions,
        victim.filings.members,
        evidence.assumed,
    )
    if not any(each.codes.any() for each in (*evidence.assumed, submissions.gaps)):
        return Notes.none(len(cell))
    submission = cell % len(submissions)
    standing, beyond_arc = link.situations.standing.take(cell), victim.beyond_arc[submission]
    for flag, effect in method.FLAGS.items():
        interferers = without_effect(interferers, is_relative & (standing & flag == 0), effect)
    notes = joined(
        wanted, without_effect(carrier, is_relative), interferers, submissions.gaps.take(submission)
    )
    notes = without_effect(notes, beyond_arc, Effect.CAUTIOUS, Effect.OPTIMISTIC, Effect.DOUBTFUL)
    pair = (np.where(beyond_arc, each, -1) for each in (victim.index, submissions.network[submission]))
    return joined(notes, *map(joined(members.position_doubts, members.strays).take, pair))


def _other_readings(
    victim: Victim,
    link: Link,
    highest: Link,
    evidence: Evidence,
    protection_db: Floats,
    cell: Ints,
    rows: Bools,
) -> list[Reading]:
    """The room that these rows have left with other gains, or against another reference situation.

    Each reading takes in those before it, and is stated only where they pass.
    """
    if not rows.any():
        return []
    at, cell = np.flatnonzero(rows), cell[rows]
    reference, high = (each.situations.reference.take(cell) for each in (link, highest))
    most = high + highest.situations.beside.take(cell)
    all_are, some_are = (each.has(Effect.CAUTIOUS)[at] for each in (evidence.wanted, evidence.interferers))
    least = np.where(all_are, 0.0, link.situations.least.take(cell))
    is_less, is_overstated = least < reference * (1 - _ROUNDING), all_are | some_are
    room_db = partial(method.room_db, victim, protection_db[at], highest.situations.added.take(cell))
    readings, passes = [], np.ones(len(at), bool)
    for premise, applies, bounds in (
        (AT_HIGHEST, highest is not link, (reference, high)),
        (_BESIDE, most > high * (1 + _ROUNDING), (reference, most)),
        (_WITH_LESS, is_less & is_overstated, (least, most)),
        (_UNDATED, is_less & ~is_overstated, (least, most)),
    ):
        if (tried := passes & applies).any():
            readings.append(Reading(premise, np.full(len(rows), np.nan)))
            readings[-1].margin_db[at] = own_db = np.where(tried, room_db(*bounds), np.nan)
            passes &= ~(own_db < 0)
    return readings
