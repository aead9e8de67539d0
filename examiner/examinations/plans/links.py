"""A link's sums together with the notes that they rest on, and the two links joined by each strap."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from examiner.examinations.plans import method
from examiner.examinations.plans.evidence import AN_INTERFERER
from examiner.examinations.plans.filings import Victim
from examiner.examinations.plans.link_ends import LINEAR
from examiner.examinations.plans.method import Reception, Situations, Sums
from examiner.examinations.plans.straps import Channel, Strap
from examiner.findings.notes import Effect, Note, Notes, gravest_of, joined
from examiner.radio.arrays import Floats, Ints

_NO_CROSS_POLAR = "an antenna has no cross-polar curve: co-polar gains alone"
_MOST_NAMED = {Effect.DOUBTFUL: 3, Effect.FAULT: 1}  # in the sums of one submission


class Evidence(NamedTuple):
    """By row, with the effects on its margin."""

    fault: Notes  # of the wanted side
    hidden: Notes  # a fault of an interferer
    wanted: Notes
    carrier: Notes  # those of the wanted side that bear on C, but on no I
    interferers: Notes

    @property
    def assumed(self) -> tuple[Notes, Notes, Notes]:
        return self.wanted, self.carrier, self.interferers

    @staticmethod
    def stacked(parts: Sequence["Evidence"]) -> "Evidence":
        return Evidence._make(map(Notes.stacked, zip(*parts, strict=True)))

    def take(self, rows: Ints) -> "Evidence":
        return Evidence._make(each.take(rows) for each in self)


class Arrivals(NamedTuple):
    """By wanted carrier and interfering group."""

    emission: Ints  # the worst that reaches it at any site, or -1
    notes: Notes


@dataclass(frozen=True)
class Link:
    """A row for each of some carriers at each of some sites."""

    direction: str  # or "overall"
    carriers: Ints
    sites: Ints
    sums: Sums
    evidence: Evidence  # of those sums
    situations: Situations
    pfd_w_m2_mhz: Floats  # by carrier and submission, as the next two are
    hidden: Notes
    interferers: Notes
    straps: tuple[Strap, ...] = ()  # of each carrier of an overall link

    @staticmethod
    def stacked(links: Sequence["Link"]) -> "Link":
        """Of several carriers at the same sites."""
        return replace(
            links[0],
            carriers=np.concatenate([each.carriers for each in links]),
            sums=method.stacked([each.sums for each in links]),
            evidence=Evidence.stacked([each.evidence for each in links]),
            situations=method.stacked([each.situations for each in links]),
            hidden=Notes.stacked([each.hidden for each in links]),
            interferers=Notes.stacked([each.interferers for each in links]),
        )

    def evidence_in(self, row: Ints, submission: Ints) -> Evidence:
        """Of the interferers, it has only those that are in the submission's sums."""
        cell, own = row // len(self.sites) * self.hidden.codes.shape[1] + submission, self.evidence
        fault, wanted, carrier = (each.take(row) for each in (own.fault, own.wanted, own.carrier))
        return Evidence(fault, self.hidden.take(cell), wanted, carrier, self.interferers.take(cell))


def arrivals_of(victim: Victim, carriers: Ints, arriving: Ints) -> Arrivals:
    filings, ends, emissions = victim.filings, victim.filings.ends, victim.filings.members.emissions
    own, has_contours = filings.carriers[carriers], len(ends.coverage.beams.contours.rings) > 0
    if len(filings.notes.sending.entries) == 1 and not has_contours and ends.all_have_cross_polar:
        return Arrivals(arriving, Notes.none(arriving.shape))
    record, is_uplink = ends.of_group[own["group"][0]], filings.direction[own["group"][0]] == "up"
    reached, column = np.nonzero(arriving >= 0)
    emission, wanted = arriving[reached, column], ends.records[record]
    others = ends.of_group[emissions.group[emission]]
    case = 2 * emissions.signals["shaped"][own["emission"]][reached] + (wanted["sense"] == LINEAR)
    notes = filings.notes.sending.take(case * len(emissions.group) + emission)
    if has_contours:
        gains = ends.interfering_gain_notes(record, others, is_uplink=is_uplink)
        notes = joined(notes, gains.prefixed(AN_INTERFERER))
    # Signals of one polarization need no cross-polar curve. Any others lose their discrimination.
    space, ground = (wanted, ends.records) if is_uplink else (ends.records, wanted)
    is_bare = ~(space["beam_cross_polar"] & ground["stations_cross_polar"])[others]
    is_crossed = np.sin(method.polarization_angle_rad(victim, wanted, ends.records))[others] ** 2 > 1e-12
    crossed = Notes.on(is_bare & is_crossed, f"{_NO_CROSS_POLAR}, and no discrimination", Effect.CAUTIOUS)
    notes = joined(notes, Notes.on(is_bare & ~is_crossed, _NO_CROSS_POLAR), crossed)
    codes = np.zeros(arriving.shape, np.int64)
    codes[reached, column] = notes.codes
    return Arrivals(arriving, Notes(codes, notes.entries))


def link_of(victim: Victim, carriers: Ints, sites: Ints, arrivals: Arrivals, reception: Reception) -> Link:
    filings, ends, filed = victim.filings, victim.filings.ends, victim.filings.notes
    carrier, site = np.divmod(np.arange(len(carriers) * len(sites)), len(sites))
    situations, interferers = reception.situations, Notes.none(len(carriers))
    network = filings.network[filings.members.emissions.group[arrivals.emission]]
    if arrivals.notes.codes.any():
        reached = np.arange(len(carriers)).repeat(network.shape[1])
        standing = arrivals.notes.where(victim.is_in_plan(network))
        interferers = Notes(standing.codes.ravel(), standing.entries).joined_by(reached, len(carriers))
        flags = np.zeros((len(carriers), len(victim.position)), np.uint8)
        for flag, effect in method.FLAGS.items():
            rows = arrivals.notes.has(effect)
            flags[np.nonzero(rows)[0], network[rows]] |= flag
        flags = flags[:, victim.submissions.network][carrier] * (situations.standing > 0)
        situations = situations._replace(standing=situations.standing | flags)
    is_pending = ((arrivals.emission >= 0) & ~victim.is_in_plan(network)).any(axis=1)
    evidence = Evidence(
        gravest_of(filed.wanted_faults.take(carriers[carrier]), ends.faults.take(sites[site])),
        filed.sending_faults.take(reception.faulty_emission),
        joined(filed.wanted.take(carriers[carrier]), ends.notes.take(sites[site])),
        ends.carrier_notes.take(sites[site]),
        joined(interferers, Notes.on(is_pending, "pending submissions are not in the sum")).take(carrier),
    )
    direction = str(filings.direction[filings.carriers["group"][carriers[0]]])
    faults = filed.sending_faults.take(arrivals.emission)
    hidden, assumed = (_by_submission(victim, arrivals.emission, each) for each in (faults, arrivals.notes))
    pfd = reception.pfd_w_m2_mhz
    return Link(direction, carriers, sites, reception.sums, evidence, situations, pfd, hidden, assumed)


def _by_submission(victim: Victim, arriving: Ints, notes: Notes) -> Notes:
    """For each carrier and submission, the notes of the arrivals that it rests on, in order of text."""
    shape, (carrier, column) = (len(arriving), len(victim.submissions)), np.nonzero(notes.codes)
    if not len(carrier):
        return Notes.none(shape)
    groups = victim.filings.members.emissions.group[arriving[carrier, column]]
    distinct, inverse = np.unique(groups, return_inverse=True)
    rests_on, codes, codes_of = (
        victim.submissions.rests_on(distinct),
        notes.codes[carrier, column],
        defaultdict(list),
    )
    for code in np.unique(codes).tolist():
        for note in notes.entries[code]:
            codes_of[note].append(code)
    parts, named = [], np.zeros(shape, np.int64)
    for note in sorted(codes_of):
        rows, found = np.flatnonzero(np.isin(codes, codes_of[note])), np.zeros(shape, bool)
        reached, first = np.unique(carrier[rows], return_index=True)
        found[reached] = np.logical_or.reduceat(rests_on[inverse[rows]], first)
        if note.effect in _MOST_NAMED:
            found &= named < _MOST_NAMED[note.effect]
            named += found
        parts.append(Notes.on(found, *note))
    return joined(*parts)


class Feeders:
    """The worst row of each uplink channel. The first entry stands for a feeder link that is not known.

    Where the EPM decides, the OEPM affects nobody, and so an overall link has no submissions.
    """

    def __init__(self, victim: Victim) -> None:
        self._victim, self._row = victim, dict[Channel, int]()
        self._count = len(victim.submissions) * (victim.plan.decided_by == "oepm")
        nothing = np.zeros((1, self._count))
        self._sums = [Sums(np.zeros(1), np.zeros((1, len(victim.networks))))]
        self._situations = [Situations._make([*[nothing] * 5, np.full(nothing.shape, method.ENTERS)])]
        self._evidence = [Evidence._make([Notes.none(1)] * 5)]
        self._hidden, self._interferers = [Notes.none(nothing.shape)], [Notes.none(nothing.shape)]

    def add(self, up: Link) -> None:
        """It has all the emissions of each of its channels, at all sites, and is the next in order."""
        start, channels = sum(len(each.total) for each in self._sums), self._victim.filings.channels
        rows = [self._row.setdefault(channels[each], len(self._row) + 1) for each in up.carriers.tolist()]
        channel = (np.array(rows) - start).repeat(len(up.sites))
        first = np.flatnonzero(np.diff(channel, prepend=-1))
        sums, situations = method.worst_feeder_rows(up.sums, self._narrowed(up.situations), first)
        self._sums.append(sums)
        self._situations.append(situations)
        faults = (each.gravest_by(channel, len(first)) for each in up.evidence[:2])
        notes = (each.joined_by(channel, len(first)) for each in up.evidence.assumed)
        self._evidence.append(Evidence._make([*faults, *notes]))
        cell = (channel[:: len(up.sites), None] * self._count + np.arange(self._count)).ravel()
        for found, own, gather in (
            (self._hidden, up.hidden, Notes.gravest_by),
            (self._interferers, up.interferers, Notes.joined_by),
        ):
            own = gather(Notes(own.codes[:, : self._count].ravel(), own.entries), cell, situations.total.size)
            found.append(Notes(own.codes.reshape(situations.total.shape), own.entries))

    def overall(self, down: Link, strapped: Sequence[tuple[int, Strap]]) -> Link:
        """For these positions among the downlink's carriers, each with a strap."""
        chosen, straps = np.array([each for each, _ in strapped]), tuple(strap for _, strap in strapped)
        rows = (chosen[:, None] * len(down.sites) + np.arange(len(down.sites))).ravel()
        feeder = np.array([0 if strap.is_faulty else self._row.get(strap.feeder, 0) for strap in straps])
        of_straps = Notes.listed(
            strap.notes
            or [Note(f"the feeder link {strap.name} has no readable direction", Effect.FAULT)][: row == 0]
            for strap, row in zip(straps, feeder.tolist(), strict=True)
        ).take(np.arange(len(straps)).repeat(len(down.sites)))
        up, own = (
            Evidence.stacked(self._evidence).take(feeder.repeat(len(down.sites))),
            down.evidence.take(rows),
        )
        evidence = Evidence(
            gravest_of(own.fault, of_straps.where(of_straps.faulty), up.fault),
            gravest_of(own.hidden, up.hidden),
            joined(own.carrier, own.wanted, up.carrier, up.wanted, of_straps),  # each C weighs its link
            Notes.none(len(rows)),
            joined(own.interferers, up.interferers),
        )
        is_whole = np.array_equal(chosen, np.arange(len(down.carriers)))

        def both(feeders: list[method.Arrays], own: method.Arrays) -> method.Arrays:
            own = own if is_whole else method.taken(own, rows)
            return method.overall(method.taken(method.stacked(feeders), feeder), own)

        def of_both(feeders: list[Notes], own: Notes) -> tuple[Notes, Notes]:
            up = Notes.stacked(feeders)
            return Notes(own.codes[chosen, : self._count], own.entries), Notes(up.codes[feeder], up.entries)

        return Link(
            "overall",
            down.carriers[chosen],
            down.sites,
            both(self._sums, down.sums),
            evidence,
            both(self._situations, self._narrowed(down.situations)),
            down.pfd_w_m2_mhz[chosen],
            gravest_of(*of_both(self._hidden, down.hidden)),
            joined(*of_both(self._interferers, down.interferers)),
            straps,
        )

    def _narrowed(self, situations: Situations) -> Situations:
        return Situations._make(each[:, : self._count] for each in situations)
