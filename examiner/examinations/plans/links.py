"""A link's sums together with the notes that they rest on, and the two links joined by each strap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from examiner.examinations.plans import method
from examiner.examinations.plans.evidence import AN_INTERFERER
from examiner.examinations.plans.filings import Victim
from examiner.examinations.plans.link_ends import LINEAR
from examiner.examinations.plans.method import Reception, Sums
from examiner.examinations.plans.straps import Channel, Strap
from examiner.findings.notes import Effect, Note, Notes, gravest_of, joined
from examiner.radio.arrays import Floats, Ints


class Evidence(NamedTuple):
    """By row, with the effects on its margin."""

    fault: Notes
    wanted: Notes
    carrier: Notes  # those of the wanted side that bear on C, but on no I
    interferers: Notes

    @staticmethod
    def stacked(parts: Sequence["Evidence"]) -> "Evidence":
        return Evidence._make(map(Notes.stacked, zip(*parts, strict=True)))

    def take(self, rows: Ints) -> "Evidence":
        return Evidence._make(each.take(rows) for each in self)


@dataclass(frozen=True)
class Link:
    """A row for each of some carriers at each of some sites."""

    direction: str  # or "overall"
    carriers: Ints
    sites: Ints
    sums: Sums
    pfd_w_m2_mhz: Floats
    evidence: Evidence
    straps: tuple[Strap, ...] = ()  # of each carrier of an overall link

    @staticmethod
    def stacked(links: Sequence["Link"]) -> "Link":
        """Of several carriers at the same sites."""
        return replace(
            links[0],
            carriers=np.concatenate([each.carriers for each in links]),
            sums=Sums.stacked([each.sums for each in links]),
            evidence=Evidence.stacked([each.evidence for each in links]),
        )


def link_of(victim: Victim, carriers: Ints, sites: Ints, reception: Reception) -> Link:
    filings, ends, filed = victim.filings, victim.filings.ends, victim.filings.notes
    own, emissions = filings.carriers[carriers], filings.members.emissions
    carrier, site = np.divmod(np.arange(len(carriers) * len(sites)), len(sites))
    sums, interferers = reception.sums, Notes.none(len(carriers))
    record, has_contours = ends.of_group[own["group"][0]], len(ends.coverage.beams.contours.rings) > 0
    direction = str(filings.direction[own["group"][0]])
    if len(filed.sending.entries) > 1 or has_contours:
        reached, column = np.nonzero(reception.arriving >= 0)
        emission = reception.arriving[reached, column]
        is_shaped = emissions.signals["shaped"][own["emission"]]
        is_linear = ends.records["sense"][record] == LINEAR
        notes = filed.sending.take((2 * is_shaped[reached] + is_linear) * len(emissions.group) + emission)
        if has_contours:
            others = ends.of_group[emissions.group[emission]]
            gains = ends.interfering_gain_notes(record, others, is_uplink=direction == "up")
            notes = joined(notes, gains.prefixed(AN_INTERFERER))
        network = victim.position[filings.network[emissions.group[emission]]]
        flags = np.zeros((len(carriers), len(victim.networks)), np.uint8)
        for flag, effect in method.FLAGS.items():
            rows = notes.has(effect)
            flags[reached[rows], network[rows]] |= flag
        sums = sums._replace(standing=sums.standing | flags[carrier] * (sums.standing > 0))
        interferers = notes.joined_by(reached, len(carriers))
    evidence = Evidence(
        gravest_of(
            filed.wanted_faults.take(carriers[carrier]),
            ends.faults.take(sites[site]),
            filed.sending_faults.take(reception.faulty_emission),
        ),
        joined(filed.wanted.take(carriers[carrier]), ends.notes.take(sites[site])),
        ends.carrier_notes.take(sites[site]),
        interferers.take(carrier),
    )
    return Link(direction, carriers, sites, sums, reception.pfd_w_m2_mhz, evidence)


class Feeders:
    """The worst row of each uplink channel. The first entry stands for a feeder link that is not known."""

    def __init__(self, victim: Victim) -> None:
        nothing = np.zeros((1, len(victim.networks)))
        self._victim, self._row = victim, dict[Channel, int]()
        self._sums = [Sums(nothing[:, 0], nothing, nothing, np.full(nothing.shape, method.ENTERS))]
        self._evidence = [Evidence(*[Notes.none(1)] * 4)]

    def add(self, up: Link) -> None:
        """It has all the emissions of each of its channels, at all sites, and is the next in order."""
        start, channels = sum(len(each.total) for each in self._sums), self._victim.filings.channels
        rows = [self._row.setdefault(channels[each], len(self._row) + 1) for each in up.carriers.tolist()]
        channel = (np.array(rows) - start).repeat(len(up.sites))
        first = np.flatnonzero(np.diff(channel, prepend=-1))
        self._sums.append(method.worst_feeder_rows(up.sums, first))
        notes = (each.joined_by(channel, len(first)) for each in up.evidence[1:])
        self._evidence.append(Evidence(up.evidence.fault.gravest_by(channel, len(first)), *notes))

    def overall(self, down: Link, strapped: Sequence[tuple[int, Strap]]) -> Link:
        """For these positions among the downlink's carriers, each with a strap."""
        chosen, straps = np.array([each for each, _ in strapped]), tuple(strap for _, strap in strapped)
        rows = (chosen[:, None] * len(down.sites) + np.arange(len(down.sites))).ravel()
        feeder = [0 if strap.is_faulty else self._row.get(strap.feeder, 0) for strap in straps]
        of_straps = Notes.listed(
            strap.notes
            or [Note(f"the feeder link {strap.name} has no readable direction", Effect.FAULT)][: row == 0]
            for strap, row in zip(straps, feeder, strict=True)
        ).take(np.arange(len(straps)).repeat(len(down.sites)))
        at = np.repeat(feeder, len(down.sites))
        up, own = Evidence.stacked(self._evidence).take(at), down.evidence.take(rows)
        evidence = Evidence(
            gravest_of(own.fault, of_straps.where(of_straps.faulty), up.fault),
            joined(own.carrier, own.wanted, up.carrier, up.wanted, of_straps),  # each C weighs its link
            Notes.none(len(rows)),
            joined(own.interferers, up.interferers),
        )
        is_whole = np.array_equal(chosen, np.arange(len(down.carriers)))
        strapped_sums = down.sums if is_whole else down.sums.take(rows)
        sums = method.overall(Sums.stacked(self._sums).take(np.array(feeder)), strapped_sums)
        pfd = down.pfd_w_m2_mhz[chosen]
        return Link("overall", down.carriers[chosen], down.sites, sums, pfd, evidence, straps)
