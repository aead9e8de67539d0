"""The filings as arrays for the compiled loops, and one network's links from them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.plans import method
from examiner.examinations.plans.filings import Filings, Victim
from examiner.examinations.plans.link_ends import numbered
from examiner.examinations.plans.links import Feeders, Link, arrivals_of, link_of
from examiner.examinations.plans.search import aggregate, coupling, offsets
from examiner.findings.notes import Effect
from examiner.radio import arrays
from examiner.radio.arrays import Floats, Ints
from examiner.radio.beams import BeamSet, has_cross_polar
from examiner.radio.geometry import satellite_km, spreading_loss_db
from examiner.rules.ci import CiRules
from examiner.rules.plans import PlanRules

_CELLS = 1_000_000  # carriers × sites × networks at a time, which bounds the memory


class Search(NamedTuple):
    filings: Filings
    spectra: offsets.Spectra
    antennas: coupling.Antennas
    sender: Ints  # for each group, the first ends that interfere as its own do


class _Around(NamedTuple):
    """The groups that may interfere in one direction, in the order of the sum."""

    is_uplink: bool
    groups: Ints
    interferers: aggregate.Interferers
    senders: Ints  # the ends of each source


def search_of(filings: Filings) -> Search:
    ends, beams, stations = filings.ends, filings.ends.coverage.beams, filings.ends.antennas
    records = beams.records.copy()
    drawn = records["end_cross_ring"] > 0
    for end in ("first", "end"):
        records[f"{end}_ring"][drawn] = records[f"{end}_cross_ring"][drawn]
    crossed, pieces = BeamSet(records, beams.contours), (stations.curves.pieces, stations.cross_curves.pieces)
    # A downlink's stations play no part in what it causes.
    traits = ends.records[["beam", "sense", "angle_rad", "sends"]][ends.of_group].tolist()
    own_sites = np.where(filings.direction == "up", ends.of_group, -1).tolist()
    alike = numbered(zip(traits, own_sites, strict=True))
    sender = ends.of_group[np.unique(alike, return_index=True)[1]][alike]
    antennas = coupling.Antennas(ends.records, ends.sites, beams, crossed, has_cross_polar(beams), *pieces)
    return Search(filings, _spectra(filings), antennas, sender)


def _spectra(filings: Filings) -> offsets.Spectra:
    emissions, rulebook = filings.members.emissions, filings.members.context.rules
    rules, ci_rules = rulebook.section(PlanRules), rulebook.section(CiRules)
    groups, carriers = np.zeros(len(filings.label), offsets.GROUP), filings.carriers
    first_emission = arrays.offsets(emissions.group, len(groups))
    assigned = carriers[carriers["emission"] == first_emission[carriers["group"]]]
    first, frequency_mhz = arrays.offsets(assigned["group"], len(groups)), assigned["frequency_mhz"].copy()
    groups["first_frequency"], groups["end_frequency"], groups["label"] = first[:-1], first[1:], filings.label
    groups["first_emission"], groups["end_emission"] = first_emission[:-1], first_emission[1:]
    records = np.zeros(len(emissions.group), offsets.EMISSION)
    records["faulty"] = filings.notes.sending_faults.present
    records["power_w"] = 10 ** (emissions.power_dbw / 10)
    signal = records["signal"] = numbered(emissions.signals.tolist())
    lists = numbered(each.tobytes() for each in np.split(frequency_mhz, first[1:-1]))
    records["comb"] = pd.factorize((lists[emissions.group] * len(signal) + signal) * 2 + records["faulty"])[0]
    rule = offsets.OffsetRule(
        ci_rules.overlap.least_khz / 1e3,
        10 ** (-rules.offset_weighting.k_db / 10),
        rules.tv_fm_reach.offset_mhz,
        ci_rules.tv_fm_mask.as_array(),
    )
    signals = emissions.signals[np.unique(signal, return_index=True)[1]]
    return offsets.Spectra(groups, frequency_mhz, records, signals, rule)


def links_both_ways(search: Search, victim: Victim) -> Iterator[tuple[Link, Link]]:
    """Each link as the filings are read, and with the highest interfering gains that contours allow."""
    ends = search.antennas.ends
    beam = search.filings.ends.coverage.highest[ends["beam"]]
    if not ((beam != ends["beam"]) & (victim.position[ends["network"]] >= 0)).any():
        return ((link, link) for link in links(search, victim))
    raised = ends.copy()
    raised["beam"] = beam
    highest = search._replace(antennas=search.antennas._replace(ends=raised))
    return zip(links(search, victim), links(highest, victim), strict=True)


def links(search: Search, victim: Victim) -> Iterator[Link]:
    """The uplinks, then each downlink with its overall rows. A group of unknown direction is among those."""
    filings, feeders = search.filings, Feeders(victim)
    for up in _one_way(search, victim, is_uplink=True):
        feeders.add(up)
        yield up
    for down in _one_way(search, victim, is_uplink=False):
        yield down
        straps = (filings.straps.get(filings.channels[each], ()) for each in down.carriers.tolist())
        if strapped := [(position, strap) for position, own in enumerate(straps) for strap in own]:
            yield feeders.overall(down, strapped)


def _around(search: Search, victim: Victim, *, is_uplink: bool) -> _Around:
    filings, submissions, groups = (
        search.filings,
        victim.submissions,
        victim.groups_around(is_uplink=is_uplink),
    )
    term, of_set = method.alternatives(filings, groups)
    order = np.lexsort((of_set, filings.network[groups], term))
    groups, term, of_set, plan = groups[order], term[order], of_set[order], filings.members
    network, members, changes = filings.network[groups], np.zeros(len(groups), aggregate.MEMBER), False
    for name, key in (("term", term), ("part", network), ("set", of_set)):
        changes = changes | (key[1:] != key[:-1])
        members[name][1:] = np.cumsum(changes)
    members["network"], members["satellite"] = victim.position[network], plan.satellite[network]
    senders, members["source"] = np.unique(search.sender[groups], return_inverse=True)
    members["is_in_plan"], members["has_consent"] = (
        victim.is_in_plan(network),
        submissions.has_consent[groups],
    )
    is_beside_all = (network == victim.index) & plan.is_pending[victim.index]
    members["day"] = np.where(is_beside_all, plan.earliest_day[groups], plan.latest_day[groups])
    for end, side, of_all in (("first", "left", 0), ("end", "right", len(submissions))):
        own = np.searchsorted(submissions.network, network, side)  # type: ignore[call-overload]
        members[f"{end}_submission"] = np.where(is_beside_all, of_all, own)

    own, satellite = np.zeros(len(submissions), aggregate.SUBMISSION), plan.satellite[submissions.network]
    own_term = np.full(len(plan.names), len(groups))  # by satellite; the last term is empty
    own_term[term[term >= 0]] = members["term"][term >= 0]
    own["network"], own["satellite"], own["term"] = (
        victim.position[submissions.network],
        satellite,
        own_term[satellite],
    )
    own["day"], own["is_remainder"] = submissions.day, submissions.is_remainder
    own["shares_label"] = np.isin(satellite, members["satellite"][term < 0])
    reference = _timeline(
        np.where(plan.is_pending[network], np.inf, plan.earliest_day[groups]), submissions.day
    )
    certain = _timeline(submissions.certain_from(groups), submissions.certain_until)
    return _Around(is_uplink, groups, aggregate.Interferers(members, own, reference, certain), senders)


def _timeline(member_day: Floats, submission_day: Floats) -> aggregate.Timeline:
    """A member whose day is infinite never enters."""
    order = np.argsort(member_day, kind="stable")[: np.count_nonzero(member_day < np.inf)]
    return aggregate.Timeline(order, member_day, np.argsort(submission_day, kind="stable"), submission_day)


def _one_way(search: Search, victim: Victim, *, is_uplink: bool) -> Iterator[Link]:
    filings, around = search.filings, _around(search, victim, is_uplink=is_uplink)
    own = victim.carriers[
        (filings.direction[filings.carriers["group"][victim.carriers]] == "up") == is_uplink
    ]
    ends = filings.ends.of_group[filings.carriers["group"][own]]
    for record in dict.fromkeys(ends.tolist()):
        sites, carriers = filings.ends.sites_of(record), own[ends == record]
        step = max(
            _CELLS
            // max(len(sites) * max(len(victim.networks), len(victim.submissions)), len(around.groups)),
            1,
        )
        channel = numbered(filings.channels[each] for each in carriers.tolist())
        batch = np.searchsorted(channel, channel) // step  # a channel's emissions stay together
        for chosen in np.split(carriers, np.flatnonzero(np.diff(batch)) + 1):
            yield _link(search, victim, around, record, chosen)


def _link(search: Search, victim: Victim, around: _Around, record: int, chosen: Ints) -> Link:
    filings, ends, carriers = search.filings, search.filings.ends.records, search.filings.carriers[chosen]
    band, loss_db = np.zeros(len(chosen), np.int64), filings.excess_db[:0]
    if filings.members.context.path_model.has_excess:
        rows, band = np.unique(carriers["band"], return_inverse=True)
        loss_db = filings.excess_db[rows]
    others = ends[around.senders]
    crossing = np.sin(method.polarization_angle_rad(victim, ends[record], others)) ** 2
    closest_km = satellite_km(victim.closest_deg.T[victim.position[others["network"]]])
    sources = coupling.Sources(around.senders, crossing, closest_km[..., :2].reshape(-1, 4).copy())
    couplings = coupling.couplings(search.antennas, record, around.is_uplink, sources, loss_db)
    received = offsets.received(search.spectra, carriers, around.groups)
    is_seen = couplings.interfering[0].any(axis=0)[around.interferers.members["source"]]
    arrivals = arrivals_of(victim, chosen, np.where(is_seen, received.emission, -1))
    day = filings.members.earliest_day[carriers["group"]]
    wanted = aggregate.Wanted(band, day, arrivals.notes.has(Effect.CAUTIOUS))
    powers = aggregate.add_up(around.interferers, len(victim.networks), wanted, received, couplings)
    carrier_w = search.spectra.emissions["power_w"][carriers["emission"], None] * couplings.wanted[band]
    per_w, rows, sites = 1 / carrier_w[..., None], carrier_w.size, carrier_w.shape[1] // powers.total.shape[1]

    def ratio(power_w: Floats) -> Floats:
        if power_w is powers.beside and not power_w.any():  # as is usual
            return np.zeros((rows, power_w.shape[-1]))
        return np.asarray(power_w * per_w).reshape(rows, power_w.shape[-1])

    each_w = powers.reference, powers.reference + powers.added, powers.added, powers.least, powers.beside
    standing = powers.enters.repeat(sites, axis=1).reshape(rows, len(victim.submissions))
    reception = method.Reception(
        method.Sums((powers.total * per_w[..., 0]).ravel(), ratio(powers.by_network)),
        method.Situations._make([*map(ratio, each_w), standing]),
        powers.flux / 10 ** (spreading_loss_db(1.0) / 10),
        powers.faulty_emission.repeat(sites),
    )
    return link_of(victim, chosen, filings.ends.sites_of(record), arrivals, reception)
