"""A row of `epm` or `affected` as a budget."""

import math
import weakref
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from examiner.errors import ExaminerError
from examiner.examinations.context import Context
from examiner.examinations.plans.link_budget import Case, LinkBudget, MaskInUse, aside
from examiner.examinations.plans.links import Batch, Neighbourhood
from examiner.examinations.plans.neighbours import interferers, plan_context
from examiner.examinations.plans.rows import bureau_margins_db, key_texts
from examiner.examinations.plans.scene import Scene, build_scene
from examiner.examinations.plans.tables import AFFECTED
from examiner.examinations.plans.verdicts import BASES, Judge, Margins
from examiner.findings.budget import Budget, Line
from examiner.findings.judge import FINDINGS, NOT_EXAMINED
from examiner.radio.arrays import Ints

_LINKS = {"up": "feeder link", "down": "downlink", "overall": "both links"}
# A report asks for a few budgets of every network, so a context's scene is kept for as long as it lives.
_SCENES: dict[int, tuple[Scene, dict[int, Ints]]] = {}


def neighbourhood(context: Context, network: str) -> Neighbourhood:
    if id(context) not in _SCENES:
        own = plan_context(context)
        _SCENES[id(context)] = build_scene(own), interferers(own)
        weakref.finalize(context, _SCENES.pop, id(context), None)
    scene, others = _SCENES[id(context)]
    index = scene.networks.position.get(network)
    if index not in others:
        raise ExaminerError(f'"{network}" is in no Plan of this input; name a network that has a `plan`.')
    return Neighbourhood(scene, network, [scene.networks.name[other] for other in others[index]])


def explain(context: Context, table: str, row: Mapping[str, Any]) -> Budget:
    title = _title(table, row)
    if not _text(row, "group_id") and row.get("finding") == NOT_EXAMINED:
        return Budget(title, NOT_EXAMINED, (), (_text(row, "assumptions"),))
    around = neighbourhood(context, row["network"])
    with np.errstate(divide="ignore", invalid="ignore"):
        case, links = _located(around, row, title)
        judge = Judge(around)
        margins, at = judge.margins(case.batch), (case.carrier, case.site)
        if fault := case.batch.fault[at]:
            return Budget(title, NOT_EXAMINED, (), (around.phrases[fault],))
        lines, notes = _margin(judge, margins, case, links, _text(row, "interfering_network"))
        finding = FINDINGS[margins.finding[at]]
        if table == AFFECTED.name:
            finding, effect, ground = _effect(judge, margins, case, row["interfering_network"])
            lines, notes = lines + effect, [ground, *notes]
    notes += [f"Assumed: {text}." for text in around.phrases[case.batch.assumption[at]].split("; ") if text]
    return Budget(title, finding, tuple(lines), tuple(notes), "OEPM" if case.batch.straps else "EPM")


def mask_in_use(context: Context, row: Mapping[str, Any]) -> MaskInUse | None:
    """For an examined row of `epm`, unless it is an overall one."""
    around = neighbourhood(context, row["network"])
    with np.errstate(divide="ignore", invalid="ignore"):
        case, _ = _located(around, row, _title("epm", row))
        return LinkBudget(around, case, case.batch.working).mask() if case.batch.working else None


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


def _matches(around: Neighbourhood, batch: Batch, row: Mapping[str, Any]) -> Iterator[Case]:
    by_carrier, by_site = key_texts(around, batch)
    carriers, sites = (
        np.all([np.asarray(texts, dtype=object) == _text(row, key) for key, texts in keys.items()], axis=0)
        for keys in (by_carrier, by_site)
    )
    frequencies_mhz = around.scene.carriers["frequency_mhz"][batch.carriers]
    carriers &= np.isclose(frequencies_mhz, row.get("frequency_mhz") or np.nan, 0, 1e-7, equal_nan=True)
    return (Case(batch, int(c), int(j)) for c in np.flatnonzero(carriers) for j in np.flatnonzero(sites))


def _located(around: Neighbourhood, row: Mapping[str, Any], title: str) -> tuple[Case, list[Case]]:
    """The row; and for an overall row, the downlink's and the worst of the feeder link's."""
    worst_up: dict[tuple[int, int], Case] = {}
    down: list[Case] = []
    for batch in around.batches():
        for case in _matches(around, batch, row):
            feeder = worst_up.get(batch.straps[case.carrier].feeder) if batch.straps else None
            return case, [*down, feeder] if feeder else []
        if _text(row, "direction") != "overall":
            continue
        down += _matches(around, batch, {**row, "direction": "down", "feeder_link": ""})
        for c, channel in enumerate(around.channels(batch) if batch.direction == "up" else ()):
            case = Case(batch, c, int(batch.ratio[c].argmax()))
            worst_up[channel] = min(worst_up.get(channel, case), case, key=lambda each: each.ci_db)
    raise ExaminerError(f"{title}: this input has no such row; run again, or name a row of the last run.")


def _link_lines(around: Neighbourhood, case: Case, focus: str) -> list[Line]:
    return LinkBudget(around, case, case.batch.working).lines(focus) if case.batch.working else []


def _margin(
    judge: Judge, margins: Margins, case: Case, links: list[Case], focus: str
) -> tuple[list[Line], list[str]]:
    around = judge.around
    scene, lines, notes = around.scene, _link_lines(around, case, focus), []
    for link in links:
        prefix = f"{link.batch.direction.capitalize()}link. "
        lines += [aside(line, prefix) for line in _link_lines(around, link, focus)]
    if links:
        point = scene.paths.point_name[links[1].batch.sites][links[1].site]
        notes.append(f"The feeder link is {case.batch.straps[case.carrier].name}, at its worst in {point}.")
        if math.isfinite(case.ci_db):
            lines.append(Line("Overall C/I", case.ci_db, "dB", "Uplink ⊕ downlink; BO.1293-2, Annex 2, §3.1"))
        if judge.plan.decided_by != "oepm":
            notes.append("In this Plan the OEPM is for information.")
    protection_db = float(margins.protection_db[case.carrier])
    if math.isinf(case.ci_db):
        notes.append("No carrier interferes here, so there is no margin.")
    if math.isnan(protection_db):
        notes.append("This Plan has no margin for a link alone; the OEPM decides.")
    else:
        filed_db = scene.emissions.protection_db[
            scene.carriers["emission"][case.batch.carriers[case.carrier]]
        ]
        filed = f"From the emission's overall ratio of {filed_db:g} dB; {judge.rules.feeder_link.cited()}"
        lines.append(
            Line(
                "Less the protection ratio",
                -protection_db,
                "dB",
                judge.plan.cited() if math.isnan(filed_db) else filed,
            )
        )
    if not math.isfinite(margins.margin_db[case.carrier, case.site]):
        lines = [aside(line) for line in lines]
    bureau_db = float(bureau_margins_db(around, case.batch, margins)[case.carrier, case.site])
    if not math.isnan(bureau_db):
        lines.append(
            Line("The Bureau's margin", bureau_db, "dB", "The table reference_margins", summed=False)
        )
    return lines, notes


def _effect(judge: Judge, margins: Margins, case: Case, interferer: str) -> tuple[str, list[Line], str]:
    around, plan = judge.around, judge.plan
    neighbour = np.flatnonzero(around.networks == around.scene.networks.position.get(interferer, -1))
    if not len(neighbour):
        raise ExaminerError(f'"{interferer}" does not enter this sum; name a row of the last run.')
    row = np.array([case.carrier * case.batch.ratio.shape[1] + case.site])
    effect = judge.effects(case.batch, margins, row, neighbour)
    reference_db = float(effect.reference_margin_db[0])
    arc = "" if plan.arc_deg is None else f"; the arc is {plan.arc_deg:g}°"
    lines = [
        Line("Reference margin", reference_db, "dB", f"The same sum without {interferer}"),
        Line("Degradation", float(effect.degradation_db[0]), "dB", "The reference margin less the margin"),
        Line(
            "Affected below",
            float(np.minimum(reference_db, 0)) - plan.threshold_db,
            "dB",
            f"{plan.threshold_db:g} dB under the lesser of 0 and the reference; {plan.cited()}",
        ),
        Line("Separation", float(around.gap_deg[neighbour[0]]), "°", f"Geocentric, less the tolerances{arc}"),
    ]
    if judge.pfd_mask is not None:
        pfd_margin_db = float(judge.pfd_margin_db(case.batch)[case.carrier, neighbour[0]])
        limit_dbw_m2 = float(judge.pfd_mask.limit_dbw_m2(around.gap_deg[neighbour])[0])
        source = f"In free space, per {judge.pfd_mask.reference_bandwidth_mhz:g} MHz, over all test points"
        if math.isfinite(pfd_margin_db) and not judge.beyond_arc[neighbour[0]]:
            lines.append(Line("Greatest pfd", limit_dbw_m2 - pfd_margin_db, "dB(W/m²)", source))
            lines.append(Line("Limit on the pfd", limit_dbw_m2, "dB(W/m²)", judge.pfd_mask.cited()))
    ground = f"Basis: {list(BASES)[effect.basis[0]]}."
    if math.isinf(effect.degradation_db[0]):
        ground += f" Nothing but {interferer} interferes here, so there is no reference margin."
    return FINDINGS[effect.finding[0]], [aside(line) for line in lines if math.isfinite(line.value)], ground
