"""A C/I finding as a budget. Its case is worked out again from the input by `method`, not by the search."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.filing import Filing, Site
from examiner.examinations.gso.method import Carrier, Case, Loss
from examiner.findings.budget import Budget, InputRow, Line
from examiner.findings.judge import NOT_EXAMINED
from examiner.findings.tables import SIDES

STANDARD = "WRS-20 document 13"
_TYPE_NAMES = {"digital": "digital", "analogue": "analogue", "tv_fm": "TV-FM", "other": "other"}


def notes_of(row: Mapping[str, Any]) -> tuple[str, ...]:
    return (f"Assumptions: {row['assumptions']}.",) if row["assumptions"] else ()


def emission_input(carrier: Carrier) -> InputRow:
    return carrier.group.cite("emissions", carrier.emission, "designator")


def ci_budget(context: Context, row: Mapping[str, Any]) -> Budget:
    link = {"up": "Uplink", "down": "Downlink"}.get(row["direction"], "Link")
    victim = f"{row['wanted_network']}, group {row['wanted_group']}"
    title = f"{link} C/I of {victim}, against {row['interfering_network']}"
    if row["finding"] == NOT_EXAMINED:
        return Budget(title, NOT_EXAMINED, (), (f"Not examined: {row['assumptions']}.",))
    notes = notes_of(row)
    if row["cleared_by"]:
        notes += (f"{row['cleared_by']} is met in this band and direction.",)
    for side, name in zip(SIDES, (row["wanted_network"], row["interfering_network"]), strict=True):
        if finding := row.get(f"{side}_finding"):
            figure = "" if pd.isna(row[f"{side}_margin_db"]) else f", at {row[f'{side}_margin_db']:+.2f} dB"
            notes += (f"On the groups that count in the conclusion of {name}: {finding}{figure}.",)
    if not row["interfering_group"]:
        return Budget(title, row["finding"], (), ("As filed, the two share no band and path.", *notes))
    return Budget(title, row["finding"], tuple(_lines(case_of(context, row))), notes)


def case_of(context: Context, row: Mapping[str, Any]) -> Case:
    """Several cases may fit a row, where emissions or stations of a group share a name."""
    return min(_cases(context, row), key=lambda case: abs(case.margin_db - row["margin_db"]))


def _cases(context: Context, row: Mapping[str, Any]) -> Iterator[Case]:
    def carriers(side: str) -> list[Carrier]:
        filing = Filing.of(context, row[f"{side}_network"])
        group = filing.groups[row[f"{side}_group"]]
        return [
            Carrier(filing, group, each)
            for each in group.emissions
            if each["designator"] == row[f"{side}_emission"]
        ]

    for wanted, other in itertools.product(carriers("wanted"), carriers("interfering")):
        for site in wanted.filing.sites(wanted.group, row["wanted_station"], row["lon_deg"], row["lat_deg"]):
            far_place = row["interfering_station"], row["interfering_lon_deg"], row["interfering_lat_deg"]
            for far_site in (
                [site] if row["direction"] == "down" else other.filing.sites(other.group, *far_place)
            ):
                yield Case(context, row["frequency_mhz"], wanted, other, site, far_site)


def _figure(label: str, value: float, unit: str, source: str, *inputs: InputRow) -> Line:
    return Line(label, value, unit, source, inputs, summed=False)


def _lines(case: Case) -> Iterator[Line]:
    """Each term has the sign that it has in the margin."""
    wanted, other, site, far_site, down = case.wanted, case.other, case.site, case.far_site, case.down
    label = f"Wanted power, {wanted.emission['designator']}"
    yield Line(label, wanted.emission["power_dbw"], "dBW", "filed", (emission_input(wanted),))
    yield _beam("Wanted", wanted, site, case.wanted_beam_dbi)
    yield Line(f"Wanted station's gain, {site.name}", site.station["gain_dbi"], "dBi", "filed", (site.input,))
    yield from _losses(case, "Wanted", case.wanted_loss, -1, "eq. 7")
    yield _figure("Carrier C", case.carrier_dbw, "dBW", f"{STANDARD}, eq. {6 if down else 3}")

    simplified, filings = case.rules.ci_options.simplified_geometry, (wanted.filing.input, other.filing.input)
    label = f"Interfering power, {other.emission['designator']} of group {other.group.row['group_id']}"
    yield Line(label, -other.emission["power_dbw"], "dBW", "filed", (emission_input(other),))
    yield _beam("Interfering" if down else "Wanted", case.far, far_site, -case.far_beam_dbi)
    source = f"{STANDARD}, {'§8: geocentric' if simplified else 'eq. 15'}"
    yield _figure("Off-axis angle, with tolerances", case.off_axis_deg, "°", source, *filings)
    label = f"{'Wanted' if down else 'Interfering'} station's off-axis gain, {far_site.name}"
    yield Line(label, -case.off_axis_dbi, "dBi", f"pattern {far_site.station['pattern']}", (far_site.input,))
    source = "§8: as the wanted path's" if simplified else "eq. 7"
    yield from _losses(case, "Interfering", case.interfering_loss, 1, source)
    yield _figure("Interference I", case.interference_dbw, "dBW", f"{STANDARD}, eq. {13 if down else 11}")

    yield from _agreed(case, "polarization_isolation_db", "Polarization isolation", 1)
    yield _adjustment(case)
    yield _figure("Adjusted C/I", case.adjusted_ci_db, "dB", f"{STANDARD}, eq. {14 if down else 12} and §4")
    yield from _agreed(case, "ci_required_db", "Required C/I", -1) or _requirement(case)
    yield _figure("Required C/I in all", case.required_db, "dB", f"{STANDARD}, §5")


def _beam(role: str, owner: Carrier, toward: Site, gain_dbi: float) -> Line:
    label = f"{role} satellite's gain toward {toward.place}"
    return Line(label, gain_dbi, "dBi", owner.group.beam_shape, (owner.group.beam_input,))


def _losses(case: Case, role: str, loss: Loss, sign: int, source: str) -> Iterator[Line]:
    group = case.wanted.group
    assignment = min(group.assignments, key=lambda row: abs(row["frequency_mhz"] - case.frequency_mhz))
    label = f"{role} path's free-space loss: {loss.distance_km:,.0f} km at {case.frequency_mhz:.10g} MHz"
    inputs = loss.satellite.input, group.cite("assignments", assignment, "frequency_mhz")
    yield Line(label, sign * loss.free_space_db, "dB", f"{STANDARD}, {source}", inputs)
    for term in loss.excess:
        label = f"{role} path: {term.label.lower()} at {loss.elevation_deg:.1f}° elevation"
        yield Line(label, sign * term.loss_db, "dB", term.source)


def _agreed(case: Case, term: str, label: str, sign: int) -> list[Line]:
    if not (row := case.agreement(term)):
        return []
    cited = InputRow.of("agreements", row, "wanted_network", "interfering_network")
    return [Line(label, sign * row[term], "dB", "agreed", (cited,))]


def _adjustment(case: Case) -> Line:
    found, inputs = case.adjustment, [case.wanted.group.own_input, case.other.group.own_input]
    words = f"the protection mask at an offset of {found.offset_mhz:.4g} MHz"
    if found.method != 3:
        kind = "equivalent" if found.method == 2 else "necessary"
        words = f"{found.overlap_mhz:.4g} MHz of overlap, {found.spread_mhz:.4g} MHz of {kind} bandwidth"
        inputs.append(emission_input(case.other))
    label = f"Adjustment, method {found.method}: {words}{', capped' if found.capped else ''}"
    return Line(label, -found.factor_db, "dB", found.rule.cited(), tuple(inputs))


def _requirement(case: Case) -> Iterator[Line]:
    wanted, other, rules, rule = case.wanted, case.other, case.rules, case.criterion
    formula = f"{rule.level_db:g}" + (f" + {rule.per_decade_db:g} log BW" if rule.per_decade_db else "")
    if rule.fixed_db is None:
        formula, source = f"C/N + {formula}", f"{STANDARD}, eq. {5 if case.down else 2}"
        receiver = case.site.input if case.down else wanted.group.own_input
        figures = (
            _figure(f"Computed C/N at {case.noise_k:g} K", case.computed_cn_db, "dB", source, receiver),
            _figure("Allowance for other systems", case.allowance_db, "dB", rules.allowance.cited()),
            _figure(
                "C/N objective", wanted.emission["cn_objective_db"], "dB", "filed", emission_input(wanted)
            ),
        )
        yield from (line for line in figures if not math.isnan(line.value))
        (cn_db, why), filings = case.cn_to_use, (wanted.filing.input, other.filing.input)
        yield Line(f"C/N to use: {why}", -cn_db, "dB", rules.objective.cited(), filings)
    label = f"Criterion for {' against '.join(_TYPE_NAMES[kind] for kind in case.types)}: {formula}"
    yield Line(label, -case.criterion_db, "dB", rule.cited(), (emission_input(wanted), emission_input(other)))
