"""From a link's sums and notes to its findings, and to one network's rows of `epm` and `affected`."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from examiner.examinations.plans import method
from examiner.examinations.plans.bureau import beside
from examiner.examinations.plans.filings import Victim
from examiner.examinations.plans.links import Link
from examiner.examinations.plans.tables import AFFECTED, EPM, KEYS
from examiner.findings.columns import Names, choice_column, number_column
from examiner.findings.judge import FAVOURABLE, FINDINGS, INCONCLUSIVE, NOT_EXAMINED, RANK, UNFAVOURABLE
from examiner.findings.notes import Effect, Notes, joined
from examiner.findings.tables import ResultTable
from examiner.radio.arrays import Bools, Floats, Ints

_DIRECTIONS = ("", "up", "down", "overall")
# The ground of a finding in `affected`. The first that holds applies.
BASES = {
    "fault in the input": NOT_EXAMINED,
    "beyond the arc": FAVOURABLE,
    "margin holds": FAVOURABLE,
    "slight degradation": FAVOURABLE,
    "pfd within the limit": FAVOURABLE,
    "pfd unknown at a faulty site": NOT_EXAMINED,
    "no strap, so no OEPM": INCONCLUSIVE,
    "passes only on an assumption": INCONCLUSIVE,
    "margin lost": UNFAVOURABLE,
}


class Margins(NamedTuple):
    """By row. C/I is infinite where nothing interferes, and NaN where it is not examined."""

    ci_db: Floats
    protection_ratio_db: Floats
    margin_db: Floats
    finding: Ints  # a position in FINDINGS
    assumptions: Notes


class Effects(NamedTuple):
    """What some networks do to some rows of a link."""

    reference_margin_db: Floats
    margin_db: Floats
    degradation_db: Floats
    basis: Ints  # a position in BASES
    finding: Ints
    assumptions: Notes


def margins_of(victim: Victim, link: Link) -> Margins:
    filings, evidence = victim.filings, link.evidence
    filed_db = filings.members.emissions.protection_db[filings.carriers["emission"][link.carriers]]
    protection_db = victim.rules.protection_db(victim.plan, link.direction or "down", filed_db)
    protection_db, is_faulty = protection_db.repeat(len(link.sites)), evidence.fault.present
    ratio = np.where(is_faulty, np.nan, link.sums.total)
    margin_db = method.margin_db(ratio, protection_db)
    notes = joined(evidence.fault, joined(*evidence[1:]).where(~is_faulty))
    finding = np.select(
        [is_faulty, margin_db < 0, np.isnan(margin_db) | (notes.has(Effect.OPTIMISTIC) & (ratio > 0))],
        [RANK[NOT_EXAMINED], RANK[UNFAVOURABLE], RANK[INCONCLUSIVE]],
    )
    return Margins(-10 * np.log10(ratio), protection_db, margin_db, finding, notes)


def effects_of(victim: Victim, link: Link, margins: Margins, row: Ints, network: Ints) -> Effects:
    threshold_db = victim.plan.threshold_db
    margin_db = margins.margin_db[row]
    is_faulty = link.evidence.fault.present[row]
    degradation_db = 10 * np.log10(link.sums.total[row] / link.sums.reference[row, network])
    degradation_db[is_faulty] = np.nan
    small, high = degradation_db <= threshold_db, margin_db >= -threshold_db
    faint = (method.pfd_margin_db(victim, link.pfd_w_m2_mhz) >= 0)[row // len(link.sites), network]
    faint &= link.direction == "down"
    ends = victim.filings.ends
    sites = ends.sites_of(ends.of_group[victim.filings.carriers["group"][link.carriers[0]]])
    unplaced = np.isnan(ends.sites["x_km"][sites]).any()
    sampled = any("a sample of the area" in text for text in ends.notes.take(sites).texts)
    holds = [
        is_faulty,
        victim.beyond_arc[network],
        high & ~margins.assumptions.has(Effect.OPTIMISTIC)[row],
        small & (link.sums.standing[row, network] & method.UNDERSTATED == 0) & (not sampled),
        faint & (not unplaced and not sampled),
        faint & unplaced,
        np.isnan(margin_db),
        small | high | faint,
    ]
    basis = np.select(holds, range(len(holds)), len(holds))
    finding = np.array([RANK[each] for each in BASES.values()])[basis]
    return Effects(
        margin_db + degradation_db, margin_db, degradation_db, basis, finding, margins.assumptions.take(row)
    )


def bureau_margins_db(victim: Victim, link: Link, margins: Margins) -> Floats:
    filings = victim.filings
    if not filings.bureau_margins:
        return np.full(len(margins.ci_db), np.nan)
    names = map(filings.emission_names.at, filings.carriers["emission"][link.carriers])
    carriers = list(zip([filings.channels[each] for each in link.carriers], names, strict=True))
    points = list(map(filings.ends.point_names.at, link.sites))
    ours_db = margins.margin_db.reshape(len(carriers), -1)
    return beside(filings.bureau_margins, link.direction, carriers, points, ours_db).ravel()


def block_rows(victim: Victim, links: Iterable[Link]) -> dict[str, pa.Table]:
    filings, asked_for = victim.filings, np.ones(len(victim.position), bool)
    for pairs in filings.members.left_out.values():
        asked_for &= ~pairs[victim.index]
    reported = asked_for[victim.networks] & (victim.networks != victim.index)
    own: list[dict[str, Any]] = []
    caused: list[dict[str, Any]] = []
    feeders, count = [""], 0
    with np.errstate(divide="ignore", invalid="ignore"):  # no interferer is an infinite C/I, and a fault NaN
        for link in links:
            margins = margins_of(victim, link)
            bureau_db = bureau_margins_db(victim, link, margins)
            carrier, site = np.divmod(np.arange(len(margins.ci_db)), len(link.sites))
            columns = {
                "carrier": link.carriers[carrier],
                "site": link.sites[site],
                "direction": np.full(len(site), _DIRECTIONS.index(link.direction)),
                "feeder_link": (carrier + len(feeders)) * bool(link.straps),
                "worst": np.where(
                    np.isfinite(margins.ci_db), victim.networks[link.sums.own.argmax(axis=1)], -1
                ),
                "bureau_margin_db": bureau_db,
                "bureau_difference_db": margins.margin_db - bureau_db,
            }
            own.append(margins._asdict() | columns)
            if (decides := _decides(victim, link)).any() and reported.any():
                row, network, effects = _listed(victim, link, margins, decides[carrier, None] & reported)
                caused.append(effects._asdict() | {"row": row + count, "other": network})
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
            interfering_network=choice_column(rows["other"], [names[each] for each in victim.networks]),
            basis=choice_column(rows["basis"], list(BASES)),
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


def _listed(victim: Victim, link: Link, margins: Margins, asked_for: Bools) -> tuple[Ints, Ints, Effects]:
    """The rows and networks of `affected`: all that are not favourable, and the notable among the rest."""
    sums, listing, is_faulty = link.sums, victim.rules.affected_listing, link.evidence.fault.present
    notable = sums.reference <= sums.total[:, None] * 10 ** (-victim.rules.listed_from_db(victim.plan) / 10)
    notable |= ~(victim.separation_deg > max(listing.within_deg, victim.plan.arc_deg or 0.0))
    notable |= len(victim.networks) - 1 <= listing.all_up_to_interferers
    if is_faulty.any():
        notable[is_faulty] = ~victim.beyond_arc | (sums.standing[is_faulty] & method.FAULTY > 0)
    notable |= margins.assumptions.has(Effect.OPTIMISTIC)[:, None] & ~victim.beyond_arc
    row, network = np.divmod(np.flatnonzero(notable & asked_for & (sums.standing > 0)), notable.shape[1])
    return row, network, effects_of(victim, link, margins, row, network)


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
