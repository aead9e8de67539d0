"""C/I and the coordination triggers in a geostationary network's report."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso import EXAMINATION
from examiner.examinations.gso.obligations import standing_in
from examiner.examinations.gso.tables import CI, COORDINATION
from examiner.findings.budget import Budget
from examiner.findings.judge import FAVOURABLE, INCONCLUSIVE, UNFAVOURABLE
from examiner.findings.notes import Effect, notes_in
from examiner.findings.tables import CAUSED, RECEIVED
from examiner.radio.geometry import separation_deg
from examiner.report import charts, gso_figures
from examiner.report.dossier import Column, Drawing, Figure, Row, Study, Table, also_named, table
from examiner.report.finished_run import DECIDING_MARGIN, FINDING, WORST_MARGIN, count_columns, totals
from examiner.report.gso_rows import SideRows, gravest_first
from examiner.report.pair_studies import budget_of, stored_budget
from examiner.report.palette import CLEARED
from examiner.report.subject import Subject
from examiner.report.wording import number, signed
from examiner.study.lookup import DECIDING
from examiner.study.remedies import Remedy, remedies

TITLE = "C/I under No. 11.32A"
_MOST_NETWORKS = 25
_MOST_ROWS = 20
_FEWEST_ROWS = 3  # shown even where all are favourable
_MOST_GROUPS_FOR_REMEDIES = 1_000
_MOST_REGIONS_FOR_REMEDIES = 8  # groups whose stations may stand anywhere in a region
_NETWORK = Column("other", "Network")
_ROW_COLUMNS = (
    Column("wanted_group", "Wanted group"),
    Column("direction", "Link"),
    Column("frequency_mhz", "MHz", "number", 1),
    Column("wanted_emission", "Wanted emission"),
    Column("interfering_emission", "Interfering emission"),
    Column("ci_db", "C/I (dB)", "number"),
    Column("ci_required_db", "Required (dB)", "number"),
    Column(DECIDING, "Deciding margin (dB)", "margin"),
    FINDING,
)


@dataclass(frozen=True)
class Side:
    """The interference caused or received, among the networks that count."""

    networks: Table
    rows: Table


@dataclass(frozen=True)
class Case:
    side: str
    other: str
    counted: bool
    budget: Budget
    map: Figure | None


@dataclass(frozen=True)
class Remedies:
    wanted: str
    interfering: str
    options: Table  # empty where the search was not made


@dataclass(frozen=True)
class Dossier:
    highlights: list[str]
    counts: Table
    picture: Figure | None
    caused: Side
    received: Side
    apart: Table
    apart_rows: Table
    has_cleared: bool
    triggers: Table
    not_triggered: int
    cases: list[Study]  # each gives a Case
    remedies: Study | None  # it gives Remedies
    spectrum: Figure | None
    screens, screens_passed = also_named("triggers"), also_named("not_triggered")


def dossier(subject: Subject) -> Dossier:
    sums = _sums(subject, CI.name)
    pairs, others = _described(subject, sums), _described(subject, totals(sums, ["other", "counted"]))
    others.sort(key=_counted_first)
    sides = _rows(subject, CI.name, pairs)
    rows = gravest_first(row for side in sides for row in side.gravest(_MOST_ROWS))
    worst = _worst_rows(rows)
    apart = [pair for pair in pairs if not pair["counted"]]
    triggers, not_triggered = _triggers(subject)
    return Dossier(
        highlights=[
            _highlight(row)
            for row in _worst_rows(row for row in rows if row["counted"] and row["finding"] != CLEARED)
        ],
        counts=_counts(sums),
        picture=_arc(subject, others),
        caused=_side(CAUSED, pairs, rows),
        received=_side(RECEIVED, pairs, rows),
        apart=_apart(subject, apart),
        apart_rows=_listed(
            [row for row in rows if not row["counted"]], apart, Column("side", "Side"), limit=10, fewest=0
        ),
        has_cleared=any(pair["cleared"] for pair in pairs),
        triggers=triggers,
        not_triggered=not_triggered,
        cases=[_case(subject, row, min(each[DECIDING] for each in worst)) for row in worst],
        remedies=_remedies(subject, worst),
        spectrum=gso_figures.spectrum(
            subject.context, subject.name, [each["other"] for each in others[:8]], sides
        ),
    )


def _sums(subject: Subject, name: str) -> pd.DataFrame:
    """The counts for each `other` network and `side`, and whether they are `counted` in the conclusion."""
    own = _columns(subject.tally, (subject.tally["table"] == name).to_numpy())
    is_received = own["wanted"] == subject.name
    other = np.where(is_received, own["interfering"], own["wanted"])
    counted, in_part = standing_in(subject.context).counts(subject.name, list(other))
    in_part &= name == CI.name
    side = np.where(is_received, RECEIVED, CAUSED)
    parts = [own | {"other": other, "side": side, "counted": counted & ~in_part}]
    if in_part.any():  # such a pair stands twice: with the groups that count, and whole
        evidence = subject.run.results.evidence
        for each, near, far in ((RECEIVED, "wanted", "interfering"), (CAUSED, "interfering", "wanted")):
            part = evidence[(evidence["table"] == CI.side(each)) & (evidence[near] == subject.name)]
            parts.append(_columns(part.assign(other=part[far], side=each, counted=True), slice(None)))
    joined = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return totals(joined, ["other", "side", "counted"])


def _columns(frame: pd.DataFrame, rows: Any) -> dict[Any, Any]:
    return {key: column.to_numpy()[rows] for key, column in frame.items()}


def _described(subject: Subject, sums: pd.DataFrame) -> list[Row]:
    """The worst first, with what the filing says of the other network."""
    filed, unknown = subject.run.filed, {"longitude_deg": math.nan}  # a failed block may name no interferer
    rows = [row | filed.get(row["other"], unknown) for row in sums.to_dict("records")]
    lon_deg = np.array([row["longitude_deg"] for row in rows], float)
    for row, apart_deg in zip(
        rows, separation_deg(lon_deg, filed[subject.name]["longitude_deg"]), strict=True
    ):
        row["apart_deg"] = float(apart_deg)
    return gravest_first(rows, "worst_margin_db")


def _rows(subject: Subject, name: str, pairs: list[Row]) -> list[SideRows]:
    """The rows caused to the networks that fare worst, and all rows received."""
    victims: dict[bool, list[str]] = {True: [], False: []}
    for pair in pairs:
        if pair["side"] == CAUSED:
            victims[pair["counted"]].append(pair["other"])
    worst = {other for each in victims.values() for other in each[:_MOST_NETWORKS]}
    counted = {pair["other"] for pair in pairs if pair["counted"]}
    return [
        SideRows(subject.rows(name, side, worst), subject.run.specs[name], side, counted)
        for side in (CAUSED, RECEIVED)
    ]


def _counted_first(row: Row) -> bool:
    return not row["counted"]


def _first_of_each(rows: Iterable[Row], key: str) -> list[Row]:
    first: dict[str, Row] = {}
    for row in rows:
        first.setdefault(row[key], row)
    return list(first.values())


def _counts(pairs: pd.DataFrame) -> Table:
    rows = sorted(totals(pairs, ["counted", "side"]).to_dict("records"), key=_counted_first)
    for row in rows:
        row["title"] = (
            f"{row['side'].capitalize()}, {'' if row['counted'] else 'not '}counted in the conclusion"
        )
        row[DECIDING] = (
            row[DECIDING] if row["counted"] else None
        )  # the first page has only margins that count
    cleared = [Column("cleared", "Cleared by Res. 762", "count")] if pairs["cleared"].any() else []
    return table(rows, "ci", Column("title", "Findings"), *count_columns(rows), *cleared, DECIDING_MARGIN)


def _side(side: str, pairs: list[Row], rows: list[Row]) -> Side:
    pairs, rows = ([row for row in each if row["side"] == side and row["counted"]] for each in (pairs, rows))
    columns = (
        _NETWORK,
        Column("administration", "Adm."),
        Column("longitude_deg", "Position", "longitude"),
        Column("apart_deg", "Apart (°)", "number"),
        *count_columns(pairs),
        WORST_MARGIN,
        FINDING,
    )
    listed = _listed(rows, pairs, limit=_MOST_ROWS, fewest=_FEWEST_ROWS)
    return Side(table(pairs, "ci", *columns, limit=_MOST_NETWORKS), listed)


def _listed(rows: list[Row], pairs: list[Row], *first: Column, limit: int, fewest: int) -> Table:
    """The rows that are not favourable, or failing them the few with the least margin."""
    shown = min(max(sum(row["finding"] != FAVOURABLE for row in rows), fewest), limit)
    total = sum(pair["total"] for pair in pairs) if shown else 0
    return table(rows[:shown], "ci", _NETWORK, *first, *_ROW_COLUMNS, limit=limit, total=total)


def _apart(subject: Subject, pairs: list[Row]) -> Table:
    worst_db = {(pair["other"], pair["side"]): pair["worst_margin_db"] for pair in pairs}
    networks = _first_of_each(pairs, "other")  # with the worse of its two sides
    rows = [
        row
        | {side: worst_db.get((row["other"], side)) for side in (CAUSED, RECEIVED)}
        | {"why": standing_in(subject.context).why_not(subject.name, row["other"])}
        for row in networks[:15]
    ]
    columns = (
        _NETWORK,
        Column("administration", "Adm."),
        Column("longitude_deg", "Position", "longitude"),
        Column("why", "Why it does not count"),
        Column(CAUSED, "Worst caused (dB)", "margin"),
        Column(RECEIVED, "Worst received (dB)", "margin"),
        FINDING,
    )
    return table(rows, "ci", *columns, total=len(networks))


def _triggers(subject: Subject) -> tuple[Table, int]:
    """For each network, its worst trigger and its greatest ΔT/T; and the number that trigger none."""
    pairs = _described(subject, _sums(subject, COORDINATION.name))
    rows = gravest_first(row for side in _rows(subject, COORDINATION.name, pairs) for row in side.every())
    rises: dict[tuple[str, str], list[float]] = defaultdict(list)
    for row in rows:
        if row["direction"] != "reverse" and not math.isnan(row["delta_t_percent"]):
            rises[row["other"], row["side"]].append(row["delta_t_percent"])
    outcomes = {UNFAVOURABLE: "required", INCONCLUSIVE: "may be needed"}
    worst = [
        row
        | {side: max(rises[row["other"], side], default=None) for side in (CAUSED, RECEIVED)}
        | {"outcome": outcomes.get(row["finding"], row["finding"])}
        for row in _first_of_each((row for row in rows if row["finding"] != FAVOURABLE), "other")
    ]
    columns = (
        _NETWORK,
        Column("counted", "Earlier, foreign"),
        Column("separation_deg", "Apart (°)", "number"),
        Column(CAUSED, "ΔT/T caused (%)", "number", 1),
        Column(RECEIVED, "ΔT/T received (%)", "number", 1),
        Column("outcome", "Coordination"),
        Column("basis", "Basis"),
    )
    total = len({pair["other"] for pair in pairs if pair["finding"] != FAVOURABLE})
    listed = table(
        sorted(worst, key=_counted_first), "coordination", *columns, limit=_MOST_NETWORKS, total=total
    )
    return listed, len({pair["other"] for pair in pairs}) - total


def _worst_rows(rows: Iterable[Row]) -> list[Row]:
    """Of each side, the worst row with a margin, among the networks that count if there are any."""
    computed = sorted((row for row in rows if not math.isnan(row[DECIDING])), key=_counted_first)
    return sorted(_first_of_each(computed, "side"), key=lambda row: row["side"])


def _study(subject: Subject, row: Row, work: "partial[Any]", shown: Callable[[Any], Any]) -> Study:
    return subject.run.study(EXAMINATION.name, _pair_of(row), work, shown)


def _pair_of(row: Row) -> tuple[str, str]:
    return row["wanted_network"], row["interfering_network"]


def _case(subject: Subject, row: Row, least_db: float) -> Study:
    """A favourable case gets a map only if it is the worst of all."""
    is_mapped = row["finding"] != FAVOURABLE or row[DECIDING] == least_db
    return _study(subject, row, partial(_budget_and_map, row, is_mapped), partial(_shown_case, row))


def _budget_and_map(row: Row, is_mapped: bool, context: Context, warnings: list[str]) -> tuple[Budget, Any]:
    if row["is_partial"]:
        row = row | EXAMINATION.as_counted(context, row, row["side"])
        row |= dict.fromkeys(("received_finding", "caused_finding"), "")
    budget = budget_of(CI.name, row | {"finding": row["computed"]}, context, warnings)
    return budget, gso_figures.map_lines(context, row) if is_mapped else None


def _shown_case(row: Row, stored: list[Any]) -> Case:
    budget, lines = stored
    return Case(
        row["side"],
        row["other"],
        row["counted"],
        stored_budget(budget),
        lines and gso_figures.case_map(*lines),
    )


def _remedies(subject: Subject, worst: list[Row]) -> Study | None:
    """For the one worst pair that stands against the network, since a search costs more than all the rest."""
    adverse = [row for row in worst if row["counted"] and row["finding"] == UNFAVOURABLE]
    if not adverse:
        return None
    row = min(adverse, key=lambda row: row[DECIDING])
    return _study(subject, row, partial(_searched, _pair_of(row)), partial(_shown_remedies, _pair_of(row)))


def _searched(pair: tuple[str, str], context: Context, warnings: list[str]) -> list[Remedy]:
    db = context.db
    areas = db.groups["area_index"][db.groups["network"].isin(pair)]
    is_region = (areas < 0) | areas.isin(list(db.outlines))
    is_quick = len(areas) <= _MOST_GROUPS_FOR_REMEDIES and is_region.sum() <= _MOST_REGIONS_FOR_REMEDIES
    return remedies(context, *pair) if is_quick else []


def _shown_remedies(pair: tuple[str, str], stored: list[Any]) -> Remedies:
    columns = (
        Column("direction", "Link"),
        Column("text", "Remedy"),
        Column("margin_db", "Margin then (dB)", "margin"),
        Column("other_way_margin_db", "The other way (dB)", "margin"),
        Column("finding", "The pair then", "finding"),
    )
    return Remedies(*pair, table([Remedy(*each)._asdict() for each in stored], "", *columns))


def _highlight(row: Row) -> str:
    """With what bars a pass, where that is not the margin of B3 itself."""
    where = f"{'to' if row['side'] == 'caused' else 'from'} {row['other']}, on the {row['direction']}link"
    where += f" at {number(row['frequency_mhz'], 1)} MHz" if pd.notna(row.get("frequency_mhz")) else ""
    against = [note.text for note in notes_in(row["assumptions"]) if note.effect >= Effect.OPTIMISTIC]
    is_open = against and row["finding"] == INCONCLUSIVE
    remark = f" It is inconclusive: {'; '.join(against[:2])}." if is_open else ""
    return f"Worst finding {row['side']}: {signed(row[DECIDING])} dB, {where}.{remark}"


def _arc(subject: Subject, others: list[Row]) -> Figure | None:
    own_deg = subject.run.filed[subject.name]["longitude_deg"]
    known = [row for row in others if not math.isnan(row["worst_margin_db"] + row["longitude_deg"])]
    if not known or math.isnan(own_deg):
        return None
    names, findings, counted = ([row[key] for row in known] for key in ("other", "finding", "counted"))
    lon_deg, margin_db = (
        np.array([row[key] for row in known]) for key in ("longitude_deg", "worst_margin_db")
    )
    points = charts.ArcPoints(names, lon_deg, margin_db, findings, counted)
    caption = "The orbital arc: the worst margin with each network, caused or received."
    return Drawing(charts.arc, (points, (subject.name, own_deg)), caption, height_mm=60)
