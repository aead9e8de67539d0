"""A row of `epm` or `affected` as a budget: the figures of `method`, line by line."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from examiner.errors import ExaminerError
from examiner.examinations.context import Context
from examiner.examinations.plans import method
from examiner.examinations.plans.effects import BASES, CAUSED_FINDINGS, Effects, effects_of, of_networks
from examiner.examinations.plans.filings import Filings, Victim, filings_of
from examiner.examinations.plans.links import Feeders, Link, arrivals_of, link_of
from examiner.examinations.plans.members import members_of
from examiner.examinations.plans.rows import bureau_margins_db, margins_of
from examiner.examinations.plans.tables import AFFECTED
from examiner.findings.budget import Budget, InputRow, Line
from examiner.findings.judge import FINDINGS, NOT_EXAMINED
from examiner.findings.notes import Effect, gravest_of
from examiner.radio.arrays import Floats, Ints, Records

_LINKS = {"up": "feeder link", "down": "downlink", "overall": "both links"}
_IN_BRIEF = 5  # the interfering groups that have a line of their own


class Working(NamedTuple):
    """One carrier at some sites, by the method."""

    link: Link
    carrier: Records
    terms: pd.DataFrame


class MaskInUse(NamedTuple):
    title: str
    offsets_mhz: Floats
    levels_db: Floats  # −D
    filed_mhz: Floats  # the offsets of the interferer's assignments


@np.errstate(divide="ignore", invalid="ignore")
def explain(context: Context, table: str, row: Mapping[str, Any]) -> Budget:
    title, interferer = _title(table, row), _text(row, "interfering_network")
    if not _text(row, "group_id") and row.get("finding") == NOT_EXAMINED:
        return Budget(title, NOT_EXAMINED, (), (_text(row, "assumptions"),))
    victim, carrier, site = _located(context, row, title)
    beam_of = victim.filings.ends.coverage.highest
    own, link, uplinks = _row(victim, carrier, site, row, np.arange(len(beam_of)))
    highest = _row(victim, carrier, site, row, beam_of)[1] if beam_of.max() >= len(beam_of) else link
    margins = margins_of(victim, link, highest)
    effect, caused = (
        _effect(victim, link, highest, margins.protection_ratio_db) if table == AFFECTED.name else (None, [])
    )
    if effect is None:
        submission, evidence, ratio, judged = None, link.evidence, link.sums.total[0], margins[-2:]
    else:
        submission, evidence = int(effect.submission[0]), link.evidence_in(effect.row, effect.submission)
        ratio, judged = link.situations.total[0, submission], effect[-2:]
    if (fault := gravest_of(*evidence[:2])).present[0]:
        return Budget(title, NOT_EXAMINED, (), (fault.texts[0],))
    lines, notes, ci_db = _link_lines(victim, own, 0, submission), [], -10 * np.log10(ratio)
    if uplinks:
        ratios = [
            each.link.sums.total if submission is None else each.link.situations.total[:, submission]
            for each in uplinks
        ]
        worst, site = map(int, np.unravel_index(np.argmax(ratios), np.shape(ratios)))
        up = uplinks[worst]
        lines = _aside(lines, "Downlink. ") + _aside(_link_lines(victim, up, site, submission), "Uplink. ")
        point = victim.filings.ends.point_names.at(up.link.sites[site])
        notes = [f"The feeder link is {row['feeder_link']}, at its worst in {point}."]
        notes += ["In this Plan the OEPM is for information."] * (victim.plan.decided_by != "oepm")
        lines.append(Line("Overall C/I", ci_db, "dB", "Uplink ⊕ downlink; BO.1293-2, Annex 2, §3.1"))
    notes += ["No carrier interferes here, so there is no margin."] * math.isinf(ci_db)
    if math.isnan(margins.protection_ratio_db[0]):
        notes.append("This Plan has no margin for a link alone; the OEPM decides.")
    filed_db = victim.filings.members.emissions.protection_db[own.carrier["emission"]]
    filed = f"From the emission's overall ratio of {filed_db:g} dB; {victim.rules.feeder_link.cited()}"
    source = victim.plan.cited() if math.isnan(filed_db) else filed
    lines.append(Line("Less the protection ratio", -margins.protection_ratio_db[0], "dB", source))
    lines = lines if math.isfinite(ci_db - margins.protection_ratio_db[0]) else _aside(lines)
    bureau_db = bureau_margins_db(victim, link, margins)[0]
    source = "The table reference_margins; of all the rows that it covers, the worst"
    lines.append(Line("The Bureau's margin", bureau_db, "dB", source, summed=False))
    finding, assumed = judged[0][0], judged[1].at(0)
    if effect is not None:
        criteria, ground = _criteria(victim, link, effect, interferer)
        lines, notes = lines + _aside(criteria), [ground, *caused, *notes]
    notes += [f"Assumed: {note}." for note in assumed]
    shown = tuple(line._replace(value=float(line.value)) for line in lines if math.isfinite(line.value))
    return Budget(title, FINDINGS[finding], shown, tuple(notes), "OEPM" if link.straps else "EPM")


@np.errstate(divide="ignore", invalid="ignore")
def mask_in_use(context: Context, row: Mapping[str, Any]) -> MaskInUse:
    """Of a link's largest interferer; with none, of the wanted carrier against its like."""
    victim, carrier, site = _located(context, row, _title("epm", row))
    own = worked_out(victim, carrier, np.array([site]))
    filings = victim.filings
    wanted = own.carrier["emission"]
    largest = _counted(victim, own, 0, None)["emission"][:1]
    other, emissions = next(iter(largest), wanted), filings.members.emissions
    signals, group = emissions.signals[[wanted, other]], emissions.group[other]
    reach_mhz = signals["bandwidth_mhz"].sum() / 2 * (1.6 if signals["tv_fm"].all() else 1.05)
    if signals["shaped"].all():
        reach_mhz = signals["span_mhz"][0] + signals["reach_mhz"][1]
    filed_mhz = filings.carriers["frequency_mhz"][np.isin(filings.carriers["emission"], largest)]
    filed_mhz = filed_mhz - own.carrier["frequency_mhz"]
    filed_mhz = filed_mhz[(abs(filed_mhz) < reach_mhz) & ((filed_mhz != 0) | (group != own.carrier["group"]))]
    offsets_mhz = np.union1d(np.linspace(-reach_mhz, reach_mhz, 301), filed_mhz)
    levels_db = 10 * np.log10([method.share(filings, signals[0], signals[1], each) for each in offsets_mhz])
    name, network = filings.emission_names.at, filings.members.names[filings.network[group]]
    title = f"{method.offset_rule(*signals)}: {name(other)} of {network} into {name(wanted)}"
    return MaskInUse(title, offsets_mhz, levels_db, filed_mhz)


def _text(row: Mapping[str, Any], key: str) -> str:
    return value if isinstance(value := row.get(key), str) else ""


def _title(table: str, row: Mapping[str, Any]) -> str:
    frequency_mhz = row.get("frequency_mhz")
    parts = [
        f"{row['interfering_network']} into {row['network']}" if table == AFFECTED.name else row["network"],
        _LINKS.get(_text(row, "direction")),
        _text(row, "group_id") and f"group {row['group_id']}",
        f"{frequency_mhz:.10g} MHz" if frequency_mhz and not math.isnan(frequency_mhz) else "",
        *dict.fromkeys(_text(row, key) for key in ("emission", "station", "point")),
    ]
    return ", ".join(filter(None, parts))


def _no_such_row(title: str) -> ExaminerError:
    return ExaminerError(f"{title}: this input has no such row; run again, or name a row of the last run.")


def _located(context: Context, row: Mapping[str, Any], title: str) -> tuple[Victim, int, int]:
    """The row's network, carrier and site."""
    members, name = members_of(context), row["network"]
    if name not in members.names or not members.plan[members.names.index(name)]:
        raise ExaminerError(f'"{name}" is in no Plan of this input; name a network that has a `plan`.')
    if Filings not in context.memo:
        context.memo[Filings] = filings_of(members)
    victim = Victim(context.memo[Filings], name, of=_text(row, "interfering_network"))
    filings, ends, carriers = victim.filings, victim.filings.ends, victim.filings.carriers
    keys = tuple(_text(row, key) for key in ("group_id", "emission", "station", "point"))
    tuned = np.isclose(carriers["frequency_mhz"], row.get("frequency_mhz") or np.nan, 0, 1e-7, equal_nan=True)
    for carrier in victim.carriers[tuned[victim.carriers]].tolist():
        group, emission = carriers[["group", "emission"]][carrier]
        names = (filings.group_names.at(group), filings.emission_names.at(emission))
        is_alike = (filings.direction[group] == "up") == (row["direction"] == "up")
        for site in ends.sites_of(ends.of_group[group]) if is_alike else ():
            if (*names, ends.station_names.at(site), ends.point_names.at(site)) == keys:
                return victim, carrier, int(site)
    raise _no_such_row(title)


def worked_out(victim: Victim, carrier: int, sites: Ints, beam_of: Ints | None = None) -> Working:
    record, as_read = victim.filings.carriers[carrier], np.arange(len(victim.filings.ends.coverage.highest))
    terms = method.interference_terms(victim, record, as_read if beam_of is None else beam_of)
    worst = terms.sort_values("sent_dbw", ascending=False, kind="stable", na_position="first")
    worst = worst.drop_duplicates("group")  # a faulty emission, if it has one
    arrivals = arrivals_of(victim, np.array([carrier]), worst["emission"].to_numpy()[None])
    overstated = worst["group"].to_numpy()[arrivals.notes.has(Effect.CAUTIOUS)[0]]
    reception = method.receive(victim, record, sites, terms, overstated)
    return Working(link_of(victim, np.array([carrier]), sites, arrivals, reception), record, terms)


def _row(
    victim: Victim, carrier: int, site: int, row: Mapping[str, Any], beam_of: Ints
) -> tuple[Working, Link, list[Working]]:
    """The carrier's own link; the row's; and for an overall row, each emission of the feeder link."""
    filings, feeders = victim.filings, Feeders(victim)
    down = worked_out(victim, carrier, np.array([site]), beam_of)
    if row["direction"] != "overall":
        return down, down.link, []
    for strap in filings.straps.get(filings.channels[carrier], ()):
        if strap.name == row["feeder_link"]:
            group = strap.feeder[0]
            own = [each for each in victim.carriers.tolist() if filings.channels[each] == strap.feeder]
            sites = filings.ends.sites_of(filings.ends.of_group[group])
            uplinks = [worked_out(victim, each, sites, beam_of) for each in own]
            if uplinks and filings.direction[group] == "up":
                feeders.add(Link.stacked([each.link for each in uplinks]))
            return down, feeders.overall(down.link, [(0, strap)]), uplinks
    raise _no_such_row(_title("epm", row))


def _aside(lines: list[Line], prefix: str = "") -> list[Line]:
    return [line._replace(label=prefix + line.label, summed=False) for line in lines]


def _counted(victim: Victim, working: Working, site: int, submission: int | None) -> pd.DataFrame:
    """The terms that count, the largest first: in the Plan as it stands, or with a submission."""
    here = method.at_site(victim, working.carrier, working.terms, working.link.sites[site])
    if submission is None:
        return method.counted(here, method.in_plan(victim, here))
    parts = method.reference_and_added(victim, working.carrier, here, submission)
    both = pd.concat([method.counted(here, chosen) for chosen in parts])
    return both.sort_values("i_w", ascending=False, kind="stable")


def _link_lines(victim: Victim, working: Working, site: int, submission: int | None) -> list[Line]:
    """The summed ones add up to C/I. The submission's largest group, or any's, is shown in full."""
    filings, carrier, sites = victim.filings, working.carrier, working.link.sites[site : site + 1]
    at, wanted = filings.ends.sites[sites[0]], method.carrier_terms(filings, carrier, sites).iloc[0]
    points = filings.members.context.db.points
    point = (InputRow.of("points", points.iloc[at["point"]], "area", "point"),) if at["point"] >= 0 else ()
    toward = f"Co-polar, toward {at['lon_deg']:.2f}°, {at['lat_deg']:.2f}°"
    station = _station(filings, carrier["group"], at)
    lines = [
        _power(filings, carrier["emission"], "Power at the antenna"),
        Line("Satellite gain", at["own_gain_dbi"], "dBi", toward, (_beam(filings, carrier["group"]), *point)),
        Line("Earth-station gain", at["station_gain_dbi"], "dBi", "On its axis", (station,)),
        *_losses(filings, carrier, wanted),
        Line("Carrier, C", wanted["c_dbw"], "dBW", "The sum of the above", summed=False),
    ]
    counted = _counted(victim, working, site, submission)
    interferer = None if submission is None else filings.members.names[victim.submissions.network[submission]]
    names = [filings.members.names[each] for each in victim.networks[counted["network"]]]
    total_w, in_full = counted["i_w"].sum(), names.index(interferer) if interferer in names else 0
    shown = [rank for rank in range(len(counted)) if rank < _IN_BRIEF or rank == in_full]
    for rank, term in zip(shown, counted.take(shown).to_dict("records"), strict=True):
        group, part = filings.group_names.at(term["group"]), term["i_w"] / total_w
        source = f"{names[rank]}, group {group}; {part:.1%} of the aggregate"
        terms = _interferer_lines(filings, working, term) if rank == in_full else []
        lines += _aside([*terms, Line("I − D", term["i_dbw"], "dBW", source)], f"Interferer {rank + 1}: ")
    rest_w, total_dbw = np.delete(counted["i_w"].to_numpy(), shown), 10 * np.log10(total_w)
    source = f"{rest_w.sum() / total_w:.1%} of the aggregate"
    return [
        *lines,
        Line(f"{len(rest_w)} more: I − D", 10 * np.log10(rest_w.sum()), "dBW", source, summed=False),
        Line("Less the aggregate interference", -total_dbw, "dBW", "BO.1293-2, Annex 2, §3.1"),
        Line("Aggregate C/I", wanted["c_dbw"] - total_dbw, "dB", "C less the aggregate", summed=False),
    ]


def _interferer_lines(filings: Filings, working: Working, term: Any) -> list[Line]:
    at, carrier = filings.ends.sites[term["site"]], working.carrier
    space, ground = (term["group"], carrier["group"])[:: -1 if working.link.direction == "up" else 1]
    gains = "satellite {:.2f} and {:.2f} dBi, station {:.2f} and {:.2f} dBi".format(
        *map(term.get, method.GAINS)
    )
    formula = f"G1 cos²β + G2 sin²β; co- and cross-polar: {gains}"
    if math.isnan(term["beam_cross_dbi"] + term["station_cross_dbi"]):
        gains = f"satellite {term['beam_dbi']:.2f} dBi, station {term['station_dbi']:.2f} dBi"
        formula = f"Gtp Grp, for want of a cross-polar curve: {gains}"
    antennas = (_beam(filings, space), _station(filings, ground, at))
    beta_deg = abs(math.degrees(term["beta_rad"]))
    source = (
        f"{formula} at θ = "
        f"{term['theta_deg']:.2f}° from {at['lon_deg']:.2f}°, {at['lat_deg']:.2f}°; β = {beta_deg:g}°"
    )
    rule = method.offset_rule(*filings.members.emissions.signals[[carrier["emission"], term["emission"]]])
    return [
        _power(filings, term["emission"], "power"),
        Line("equivalent gain", term["gain_db"], "dB", source, antennas),
        *(line._replace(label=line.label.lower()) for line in _losses(filings, carrier, term)),
        Line("offset rule, −D", term["share_db"], "dB", f"{rule}, over its assignments"),
    ]


def _effect(victim: Victim, link: Link, highest: Link, protection_db: Floats) -> tuple[Effects, list[str]]:
    """Of the interferer's worst submission, with a word on completed coordination."""
    entering = np.flatnonzero(link.situations.standing[0])
    if not len(entering):
        raise ExaminerError(
            "that network does not enter this sum, or is earlier; name a row of the last run."
        )
    every = effects_of(victim, link, highest, protection_db, np.zeros_like(entering), entering)
    effect, finding, _ = of_networks(victim, link, every)
    if victim.filings.members.coordination.complete[victim.submissions.network[0], victim.index]:
        return effect, ["Coordination is complete, so this counts in no conclusion."]
    said = (
        f"Coordination is complete for some groups. In the conclusion this is {CAUSED_FINDINGS[finding[0]]}."
    )
    return effect, [said] if CAUSED_FINDINGS[finding[0]] else []


def _criteria(victim: Victim, link: Link, effect: Effects, interferer: str) -> tuple[list[Line], str]:
    """Their lines, and the basis."""
    plan, mask, own, reference_db = (
        victim.plan,
        victim.pfd_mask,
        effect.submission[0],
        effect.reference_margin_db[0],
    )
    day = victim.submissions.day[own]
    dated = f"dated no later than {np.datetime64(int(day), 'D')}" if math.isfinite(day) else "of any date"
    reference = f"The networks in force, {dated}, without {interferer} and its alternatives"
    arc = "" if plan.arc_deg is None else f"; the arc is {plan.arc_deg:g}°"
    criterion = f"{plan.threshold_db:g} dB under the lesser of 0 and the reference; {plan.cited()}"
    lines = [
        Line("Reference margin", reference_db, "dB", reference),
        Line("Degradation", effect.degradation_db[0], "dB", "The reference margin less the margin"),
        Line("Affected below", np.minimum(reference_db, 0) - plan.threshold_db, "dB", criterion),
        Line("Separation", victim.separation_deg[own], "°", f"Geocentric, less the tolerances{arc}"),
    ]
    if mask and link.direction == "down" and link.pfd_w_m2_mhz[0, own] and not victim.beyond_arc[own]:
        limit = mask.limit_dbw_m2(victim.separation_deg)[own]
        pfd = limit - method.pfd_margin_db(victim, link.pfd_w_m2_mhz)[0, own]
        source = f"In free space, per {mask.reference_bandwidth_mhz:g} MHz, over all test points"
        lines.append(Line("Greatest pfd", pfd, "dB(W/m²)", source))
        lines.append(Line("Limit on the pfd", limit, "dB(W/m²)", mask.cited()))
    source = "How far it is from being affected; 0 or more passes"
    lines.append(Line("Deciding margin", effect.deciding_margin_db[0], "dB", source))
    ground = f"Basis: {BASES[effect.basis[0]]}."
    if math.isinf(effect.degradation_db[0]):
        ground += " Nothing of the reference situation interferes here, so it has no margin."
    return lines, ground


def _losses(filings: Filings, carrier: Records, path: Any) -> list[Line]:
    frequency_mhz, elevation_deg = float(carrier["frequency_mhz"]), path["elevation_deg"]
    source = f"{path['path_km']:,.0f} km at {frequency_mhz:.10g} MHz"
    return [Line("Free-space loss", -path["free_space_db"], "dB", source)] + [
        Line(term.label, -term.loss_db, "dB", f"{term.source}; elevation {elevation_deg:.1f}°")
        for term in filings.members.context.path_model.excess_terms(frequency_mhz, elevation_deg)
    ]


def _power(filings: Filings, emission: int, label: str) -> Line:
    row = filings.members.context.db.emissions.iloc[filings.members.emissions.row[emission]]
    cited = InputRow.of("emissions", row, "group_id", "designator")
    return Line(label, row["power_dbw"], "dBW", "As filed", (cited,))


def _beam(filings: Filings, group: int) -> InputRow:
    db = filings.members.context.db
    return InputRow.of("beams", db.beams.iloc[db.groups["beam_index"].iloc[group]], "network", "beam")


def _station(filings: Filings, group: int, site: Records) -> InputRow:
    """A site names the station of the first group with these ends; this group's are in the same order."""
    stations = filings.members.context.db.stations
    owners = stations["group_index"].to_numpy()
    rank = site["station"] - np.searchsorted(owners, owners[site["station"]])
    return InputRow.of(
        "stations", stations.iloc[np.searchsorted(owners, group) + rank], "group_id", "station"
    )
