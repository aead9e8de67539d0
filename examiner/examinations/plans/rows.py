"""From a link's sums and notes to its findings, and to one network's rows of `epm` and `affected`."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from examiner.examinations.plans import method
from examiner.examinations.plans.bureau import beside
from examiner.examinations.plans.filings import Victim
from examiner.examinations.plans.links import Link
from examiner.examinations.plans.tables import AFFECTED, EPM, KEYS
from examiner.findings.columns import Names, choice_column, number_column
from examiner.findings.judge import FAVOURABLE, FINDINGS, NOT_EXAMINED, RANK, UNFAVOURABLE, Reading, judge
from examiner.findings.notes import Effect, Note, Notes, joined
from examiner.findings.tables import ResultTable
from examiner.radio.arrays import Bools, Floats, Ints

_DIRECTIONS = ("", "up", "down", "overall")
BASES = (
    *("fault in the input", "pfd unknown at a faulty site", "margin lost"),
    *("beyond the arc", "margin holds", "slight degradation", "pfd within the limit"),
    *("no strap, so no OEPM", "passes only on an assumption"),
)
_AT_HIGHEST = "at the highest gain that the contours allow"
_WITH_LESS = "if the others interfere less than is assumed"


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
    deciding_margin_db: Floats
    basis: Ints  # a position in BASES
    finding: Ints
    assumptions: Notes


def margins_of(victim: Victim, link: Link, highest: Link) -> Margins:
    """`highest` is the same link with the highest interfering gains that contours allow."""
    filings, evidence, is_faulty = victim.filings, link.evidence, link.evidence.fault.present
    filed_db = filings.members.emissions.protection_db[filings.carriers["emission"][link.carriers]]
    protection_db = victim.rules.protection_db(victim.plan, link.direction or "down", filed_db)
    protection_db, ratio = protection_db.repeat(len(link.sites)), np.where(is_faulty, np.nan, link.sums.total)
    margin_db = method.margin_db(ratio, protection_db)
    assumed = joined(_without_effect(joined(*evidence[1:]), ratio == 0), _gap(victim, len(ratio)))
    readings = [Reading(_AT_HIGHEST, method.margin_db(highest.sums.total, protection_db))]
    judged = judge(margin_db, evidence.fault, assumed.where(~is_faulty), readings=readings)
    return Margins(-10 * np.log10(ratio), protection_db, margin_db, judged.rank, judged.notes)


def effects_of(
    victim: Victim, link: Link, highest: Link, margins: Margins, row: Ints, network: Ints
) -> Effects:
    """A network is not affected if any one criterion holds. Each rests on other notes."""
    threshold_db, beyond_arc = victim.plan.threshold_db, victim.beyond_arc[network]
    margin_db, is_faulty = margins.margin_db[row], link.evidence.fault.present[row]
    degradation_db = 10 * np.log10(link.sums.total[row] / link.sums.reference[row, network])
    degradation_db[is_faulty] = np.nan
    pfd_db = _pfd_margin_db(victim, link, row, network)
    level_db, fall_db = margin_db + threshold_db, threshold_db - degradation_db
    fall_db[np.isnan(margin_db) & (fall_db < 0)] = np.nan  # an OEPM could still hold
    has_lost_site = _has_lost_site(victim, link)
    is_pfd_unknown = (pfd_db >= 0) & has_lost_site
    relative_db = np.fmax(fall_db, np.where(is_pfd_unknown, np.nan, pfd_db))

    whole = joined(*link.evidence[1:])
    holds = (level_db >= 0) & (whole.gravest < Effect.OPTIMISTIC)[row]
    is_relative = (relative_db >= 0) & ~holds
    deciding_db = np.where(is_relative, relative_db, np.fmax(level_db, relative_db))
    deciding_db[beyond_arc] = np.inf
    is_pfd_unknown &= ~(deciding_db >= 0) & ~is_faulty
    deciding_db[is_faulty | is_pfd_unknown] = np.nan

    notes = _notes(victim, link, row, network, is_relative)
    lost = Notes.on(is_pfd_unknown, "the pfd at a faulty site of the group is not known", Effect.FAULT)
    # Where C may be lower, no level is known to be tolerated, and the degradation alone must hold.
    is_flattered = link.evidence.carrier.has(Effect.OPTIMISTIC)
    protection_db = np.where(is_flattered, np.nan, margins.protection_ratio_db)
    readings = rooms = _other_readings(victim, link, highest, protection_db, row, network)
    if rooms:  # the arc or the pfd may still clear the row
        faint_db = _pfd_margin_db(victim, highest, row, network) + (np.nan if has_lost_site else 0.0)
        faint_db[beyond_arc] = np.inf
        readings = [Reading(premise, np.where(faint_db > db, faint_db, db)) for premise, db in rooms]
    judged = judge(
        deciding_db, link.evidence.fault.take(row), notes.where(~is_faulty), lost, readings=readings
    )
    passes = judged.rows_that_are(FAVOURABLE)
    by_margin = passes & ~np.any([room_db < 0 for _, room_db in rooms], axis=0)
    cases = [is_faulty, judged.rows_that_are(NOT_EXAMINED), judged.rows_that_are(UNFAVOURABLE)]
    cases += [passes & beyond_arc, by_margin & holds, by_margin & (fall_db >= 0), passes]
    cases += [np.isnan(deciding_db)]  # in the order of BASES
    basis = np.select(cases, range(len(cases)), len(cases))
    reference_db = margin_db + degradation_db
    return Effects(reference_db, margin_db, degradation_db, deciding_db, basis, judged.rank, judged.notes)


def _pfd_margin_db(victim: Victim, link: Link, row: Ints, network: Ints) -> Floats:
    if link.direction != "down":
        return np.full(len(row), np.nan)
    return method.pfd_margin_db(victim, link.pfd_w_m2_mhz)[row // len(link.sites), network]


def _has_lost_site(victim: Victim, link: Link) -> bool:
    ends, group = victim.filings.ends, victim.filings.carriers["group"][link.carriers[0]]
    return bool(np.isnan(ends.sites["x_km"][ends.sites_of(ends.of_group[group])]).any())


def _gap(victim: Victim, rows: int) -> Notes:
    return Notes.on(np.ones(rows, bool), victim.filings.members.sum_gaps[victim.index], Effect.OPTIMISTIC)


def _without_effect(notes: Notes, rows: Bools, *effects: Effect) -> Notes:
    """Neutral on these rows, where it has one of these effects: by default, cautious or optimistic."""
    effects = effects or (Effect.CAUTIOUS, Effect.OPTIMISTIC)
    if not any(note.effect in effects for entry in notes.entries for note in entry):
        return notes
    neutral = notes.reworded(lambda note: Note(note.text) if note.effect in effects else note)
    return joined(notes.where(~rows), neutral.where(rows))


def _rests_on_nothing(victim: Victim, link: Link) -> bool:
    gap = victim.filings.members.sum_gaps[victim.index]
    return not (gap or any(each.codes.any() for each in link.evidence))


def _notes(victim: Victim, link: Link, row: Ints, network: Ints, is_relative: Bools) -> Notes:
    """With their effects on the criterion that decides each row.

    A degradation and a pfd do not depend on C. They gain by what overstates other networks, which
    `_other_readings` tries. The arc rests on the two positions alone.
    """
    if _rests_on_nothing(victim, link):
        return Notes.none(len(row))
    members, (_, wanted, carrier, interferers) = victim.filings.members, link.evidence.take(row)
    standing, beyond_arc = link.sums.standing[row, network], victim.beyond_arc[network]
    for flag, effect in method.FLAGS.items():
        interferers = _without_effect(interferers, is_relative & (standing & flag == 0), effect)
    notes = joined(wanted, _without_effect(carrier, is_relative), interferers, _gap(victim, len(row)))
    notes = _without_effect(notes, beyond_arc, Effect.CAUTIOUS, Effect.OPTIMISTIC, Effect.DOUBTFUL)
    pair = (np.where(beyond_arc, each, -1) for each in (victim.index, victim.networks[network]))
    return joined(notes, *map(joined(members.position_doubts, members.strays).take, pair))


def _other_readings(
    victim: Victim, link: Link, highest: Link, protection_db: Floats, row: Ints, network: Ints
) -> list[Reading]:
    """The room that the margin has left with other gains, or against another reference situation."""
    if highest is link and not any(notes.has(Effect.CAUTIOUS).any() for notes in link.evidence):
        return []
    sums, is_overstated = link.sums, link.sums.standing & method.OVERSTATED > 0
    all_are = link.evidence.wanted.has(Effect.CAUTIOUS)[row]
    reference, high = sums.reference[row, network], highest.sums.reference[row, network]
    added, ceilings = highest.sums.total[row] - high, sums.own * is_overstated
    low = np.where(all_are, 0.0, reference - (ceilings.sum(axis=1)[row] - ceilings[row, network])).clip(0)
    room_db = partial(method.room_db, victim, protection_db[row], added, high=high)
    at_highest_db = np.full(len(row), np.nan) if highest is link else room_db(reference)
    with_less_db = np.where((low < reference) & ~(at_highest_db < 0), room_db(low), np.nan)
    return [Reading(_AT_HIGHEST, at_highest_db), Reading(_WITH_LESS, with_less_db)]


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
    reported = asked_for[victim.networks] & (victim.networks != victim.index)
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
                    np.isfinite(margins.ci_db), victim.networks[link.sums.own.argmax(axis=1)], -1
                ),
                "bureau_margin_db": bureau_db,
                "bureau_difference_db": margins.margin_db - bureau_db,
            }
            own.append(margins._asdict() | columns)
            if (decides := _decides(victim, link)).any() and reported.any():
                row, network, effects = _listed(
                    victim, link, highest, margins, decides[carrier, None] & reported
                )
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


def _listed(
    victim: Victim, link: Link, highest: Link, margins: Margins, asked_for: Bools
) -> tuple[Ints, Ints, Effects]:
    """The rows and networks of `affected`: all that are not favourable, and the notable among the rest."""
    sums, listing, is_faulty = link.sums, victim.rules.affected_listing, link.evidence.fault.present
    notable = sums.reference <= sums.total[:, None] * 10 ** (-victim.rules.listed_from_db(victim.plan) / 10)
    notable |= ~(victim.separation_deg > max(listing.within_deg, victim.plan.arc_deg or 0.0))
    notable |= len(victim.networks) - 1 <= listing.all_up_to_interferers
    if is_faulty.any():
        notable[is_faulty] = ~victim.beyond_arc | (sums.standing[is_faulty] & method.FAULTY > 0)
    # Far and slight as it is, a row may not be favourable if it rests on an assumption or a doubt.
    is_plain = highest is link and not (joined(*link.evidence[1:]).gravest > Effect.NEUTRAL).any()
    is_plain &= not victim.filings.members.sum_gaps[victim.index]
    tried = notable if is_plain else notable | ~is_faulty[:, None]
    row, network = np.divmod(np.flatnonzero(tried & asked_for & (sums.standing > 0)), notable.shape[1])
    effects = effects_of(victim, link, highest, margins, row, network)
    if tried is notable:
        return row, network, effects
    kept = np.flatnonzero(notable[row, network] | (effects.finding != RANK[FAVOURABLE]))
    return row[kept], network[kept], Effects._make(each.take(kept) for each in effects)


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
