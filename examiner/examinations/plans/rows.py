"""From a link's sums and notes to its findings, and to one network's rows of `epm` and `affected`."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from examiner.examinations.plans import method
from examiner.examinations.plans.bureau import beside
from examiner.examinations.plans.effects import (
    AT_HIGHEST,
    BASES,
    CAUSED_FINDINGS,
    Effects,
    effects_of,
    of_networks,
    without_effect,
)
from examiner.examinations.plans.filings import Victim
from examiner.examinations.plans.links import Link
from examiner.examinations.plans.tables import AFFECTED, EPM, KEYS
from examiner.findings.columns import Names, choice_column, number_column
from examiner.findings.judge import FAVOURABLE, FINDINGS, RANK, Reading, judge
from examiner.findings.notes import Effect, Notes, gravest_of, joined
from examiner.findings.tables import ResultTable
from examiner.radio.arrays import Bools, Floats, Ints

_DIRECTIONS = ("", "up", "down", "overall")


class Margins(NamedTuple):
    """By row. C/I is infinite where nothing interferes, and NaN where it is not examined."""

    ci_db: Floats
    protection_ratio_db: Floats
    margin_db: Floats
    finding: Ints  # a position in FINDINGS
    assumptions: Notes


def margins_of(victim: Victim, link: Link, highest: Link) -> Margins:
    """`highest` is the same link with the highest interfering gains that contours allow."""
    filings, members, fault = victim.filings, victim.filings.members, gravest_of(*link.evidence[:2])
    filed_db = members.emissions.protection_db[filings.carriers["emission"][link.carriers]]
    protection_db = victim.rules.protection_db(victim.plan, link.direction or "down", filed_db)
    protection_db, ratio = (
        protection_db.repeat(len(link.sites)),
        np.where(fault.present, np.nan, link.sums.total),
    )
    margin_db, assumed = method.margin_db(ratio, protection_db), joined(*link.evidence.assumed)
    assumed = joined(without_effect(assumed, ratio == 0), Notes.on(True, victim.gap, Effect.OPTIMISTIC))
    readings = [Reading(AT_HIGHEST, method.margin_db(highest.sums.total, protection_db))]
    judged = judge(margin_db, fault, assumed.where(~fault.present), readings=readings)
    return Margins(-10 * np.log10(ratio), protection_db, margin_db, judged.rank, judged.notes)


def bureau_margins_db(victim: Victim, link: Link, margins: Margins) -> Floats:
    filings = victim.filings
    if not filings.bureau_margins:
        return np.full(len(margins.ci_db), np.nan)
    names = map(filings.emission_names.at, filings.carriers["emission"][link.carriers])
    carriers = list(zip([filings.channels[each] for each in link.carriers], names, strict=True))
    points = list(map(filings.ends.point_names.at, link.sites))
    ours_db = margins.margin_db.reshape(len(carriers), -1)
    return beside(filings.bureau_margins, link.direction, carriers, points, ours_db).ravel()


def block_rows(victim: Victim, links: Iterable[tuple[Link, Link]]) -> dict[str, pa.Table]:
    filings, asked_for = victim.filings, np.ones(len(victim.position), bool)
    for pairs in filings.members.left_out.values():
        asked_for &= ~pairs[victim.index]
    reported = asked_for[victim.submissions.network]
    own: list[dict[str, Any]] = []
    caused: list[dict[str, Any]] = []
    feeders, count = [""], 0
    with np.errstate(divide="ignore", invalid="ignore"):  # no interferer is an infinite C/I, and a fault NaN
        for link, highest in links:
            margins = margins_of(victim, link, highest)
            bureau_db = bureau_margins_db(victim, link, margins)
            carrier, site = np.divmod(np.arange(len(margins.ci_db)), len(link.sites))
            columns = {
                "carrier": link.carriers[carrier],
                "site": link.sites[site],
                "direction": np.full(len(site), _DIRECTIONS.index(link.direction)),
                "feeder_link": (carrier + len(feeders)) * bool(link.straps),
                "worst": np.where(
                    np.isfinite(margins.ci_db), victim.networks[link.sums.by_network.argmax(axis=1)], -1
                ),
                "bureau_margin_db": bureau_db,
                "bureau_difference_db": margins.margin_db - bureau_db,
            }
            own.append(margins._asdict() | columns)
            if (decides := _decides(victim, link)).any() and reported.any():
                effects = _listed(victim, link, highest, margins, decides[carrier, None] & reported)
                effects, finding, margin_db = of_networks(victim, link, effects)
                sides = {"caused_finding": finding, "caused_margin_db": margin_db}
                caused.append(effects._asdict() | sides | {"row": effects.row + count})
            feeders, count = feeders + [strap.name for strap in link.straps], count + len(site)
    if not own:
        return {spec.name: spec.schema.empty_table() for spec in (EPM, AFFECTED)}
    rows, names = _stacked(own), [*filings.members.names, ""]
    carriers, sites = filings.carriers[rows["carrier"]], rows["site"]
    epm = _table(
        EPM,
        rows,
        network=choice_column(np.zeros(count), [victim.name]),
        group_id=filings.group_names.column(carriers["group"]),
        direction=choice_column(rows["direction"], _DIRECTIONS),
        frequency_mhz=carriers["frequency_mhz"],
        emission=filings.emission_names.column(carriers["emission"]),
        station=filings.ends.station_names.column(sites),
        point=filings.ends.point_names.column(sites),
        feeder_link=Names.of(feeders).column(rows["feeder_link"]),
        worst_interferer=Names.of(names).column(rows["worst"]),
        **{name: filings.ends.sites[name][sites] for name in ("lon_deg", "lat_deg")},
    )
    affected = AFFECTED.schema.empty_table()
    if caused:
        rows = _stacked(caused)
        affected = _table(
            AFFECTED,
            rows,
            interfering_network=choice_column(
                victim.position[victim.submissions.network][rows["submission"]],
                [names[each] for each in victim.networks],
            ),
            caused_finding=choice_column(rows["caused_finding"], CAUSED_FINDINGS),
            basis=choice_column(rows["basis"], BASES),
            **{name: epm[name].chunk(0).take(rows["row"]) for name in KEYS},
        )
    return {EPM.name: epm if asked_for[victim.index] else EPM.schema.empty_table(), AFFECTED.name: affected}


def _decides(victim: Victim, link: Link) -> Bools:
    """By carrier. Where OEPM decides, a link that has no strap cannot pass unnoticed."""
    by_epm, filings = victim.plan.decided_by == "epm", victim.filings
    if by_epm or link.direction == "overall":
        return np.full(len(link.carriers), by_epm != (link.direction == "overall"))
    strapped = filings.feeders if link.direction == "up" else filings.straps
    return np.array([filings.channels[each] not in strapped for each in link.carriers])


def _listed(victim: Victim, link: Link, highest: Link, margins: Margins, asked_for: Bools) -> Effects:
    """For the rows of `affected`: all that are not favourable, and the notable among the rest."""
    sums, listing, submissions = link.situations, victim.rules.affected_listing, victim.submissions
    notable = sums.reference <= sums.total * 10 ** (-victim.rules.listed_from_db(victim.plan) / 10)
    is_near = ~(victim.separation_deg > max(listing.within_deg, victim.plan.arc_deg or 0.0))
    notable |= is_near | (len(victim.networks) - 1 <= listing.all_up_to_interferers)
    is_faulty = link.evidence.fault.present[:, None]
    if link.hidden.codes.any():
        is_faulty = is_faulty | link.hidden.present.repeat(len(link.sites), axis=0)
    if is_faulty.any():
        notable = np.where(is_faulty, ~victim.beyond_arc | (sums.standing & method.FAULTY > 0), notable)
    if submissions.has_others.any():  # the worst is taken of them all
        notable |= submissions.has_others
    # Far and slight as it is, a row may not be favourable if it rests on an assumption, a doubt or a date.
    notes = link.evidence.wanted, link.evidence.carrier, link.interferers, submissions.gaps
    is_plain = highest is link and not any((each.gravest > Effect.NEUTRAL).any() for each in notes)
    may_fail = ~is_near & ~victim.beyond_arc if is_plain else ~is_near
    tried = notable | (may_fail & ~is_faulty) if may_fail.any() else notable
    row, submission = np.divmod(np.flatnonzero(tried & asked_for & (sums.standing > 0)), len(submissions))
    effects = effects_of(victim, link, highest, margins.protection_ratio_db, row, submission)
    if tried is notable:
        return effects
    return effects.take(np.flatnonzero(notable[row, submission] | (effects.finding != RANK[FAVOURABLE])))


def _stacked(parts: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        name: (Notes.stacked if name == "assumptions" else np.concatenate)([part[name] for part in parts])
        for name in parts[0]
    }


def _table(spec: ResultTable, rows: dict[str, Any], **columns: Any) -> pa.Table:
    judged = {
        "finding": choice_column(rows["finding"], FINDINGS),
        "assumptions": rows["assumptions"].column(),
    }
    columns = rows | judged | columns
    for name in (each.name for each in spec.schema if isinstance(columns[each.name], np.ndarray)):
        columns[name] = number_column(columns[name], pa.float64(), ~np.isfinite(columns[name]))
    return pa.table({name: columns[name] for name in spec.schema.names})
