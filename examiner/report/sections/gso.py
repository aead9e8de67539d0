"""C/I and the coordination triggers in a geostationary network's report."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from examiner.examinations.gso import EXAMINATION
from examiner.examinations.gso.obligations import standing_in
from examiner.examinations.gso.tables import CI
from examiner.findings.budget import Budget
from examiner.findings.judge import FAVOURABLE, FINDINGS, INCONCLUSIVE, UNFAVOURABLE
from examiner.findings.notes import Effect, notes_in
from examiner.findings.tables import NOT_COUNTED
from examiner.radio.geometry import separation_deg
from examiner.register.parties import party_names
from examiner.report import charts, gso_figures
from examiner.report.dossier import Column, Figure, Table, also_named, table, worst_first
from examiner.report.finished_run import DECIDING_MARGIN, FINDING, WORST_MARGIN, count_columns, totals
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
    cases: list[Case]
    remedies: Remedies | None
    spectrum: Figure | None
    screens, screens_passed = also_named("triggers"), also_named("not_triggered")


def dossier(subject: Subject) -> Dossier:
    pairs = _pairs(subject, "ci")
    rows = _rows(subject, "ci", pairs)
    others = worst_first(totals(pairs, ["other", "counted"]), "worst_margin_db")
    others = others.join(subject.context.db.networks.set_index("network")["longitude_deg"], on="other")
    others = others.sort_values("counted", ascending=False, kind="stable")
    worst = [_with_its_case(subject, row) for row in _worst_rows(rows)]
    apart = pairs[~pairs["counted"]]
    triggers, not_triggered = _triggers(subject)
    adverse = rows[rows["finding"] == UNFAVOURABLE]
    return Dossier(
        highlights=[
            _highlight(row) for row in _worst_rows(rows[rows["counted"] & (rows["finding"] != CLEARED)])
        ],
        counts=_counts(pairs),
        picture=_arc(subject, others),
        caused=_side("caused", pairs, rows),
        received=_side("received", pairs, rows),
        apart=_apart(subject, apart),
        apart_rows=_listed(rows[~rows["counted"]], apart, Column("side", "Side"), limit=10, fewest=0),
        has_cleared=bool(pairs["cleared"].any()),
        triggers=triggers,
        not_triggered=not_triggered,
        cases=[_case(subject, row, min(each[DECIDING] for each in worst)) for row in worst],
        remedies=_remedies(subject, worst),
        spectrum=gso_figures.spectrum(subject.context.db, subject.name, list(others["other"][:8]), adverse),
    )


def _pairs(subject: Subject, name: str) -> pd.DataFrame:
    """The counts for each `other` network and `side`, the worst first, with what the filing says of it."""
    db, tally = subject.context.db, subject.tally[subject.tally["table"] == name]
    is_received = tally["wanted"] == subject.name
    other = tally["interfering"].where(is_received, tally["wanted"])
    tally = tally.assign(other=other, side=np.where(is_received, "received", "caused"))
    counted, in_part = standing_in(subject.context).counts(subject.name, list(other))
    in_part &= name == CI.name
    tallies = [tally.assign(counted=counted & ~in_part)]
    if in_part.any():  # such a pair stands twice: with the groups that count, and whole
        evidence = subject.results.evidence
        for side, own, far in (("received", "wanted", "interfering"), ("caused", "interfering", "wanted")):
            part = evidence[(evidence["table"] == CI.side(side)) & (evidence[own] == subject.name)]
            tallies.append(part.assign(other=part[far], side=side, counted=True))
    pairs = totals(pd.concat(tallies, ignore_index=True), ["other", "side", "counted"])
    networks = db.networks.set_index("network")[["longitude_deg"]]
    pairs = pairs.join(networks.assign(administration=party_names(db.networks).to_numpy()), on="other")
    pairs["apart_deg"] = separation_deg(pairs["longitude_deg"], networks["longitude_deg"][subject.name])
    return worst_first(pairs, "worst_margin_db")


def _rows(subject: Subject, name: str, pairs: pd.DataFrame) -> pd.DataFrame:
    """All rows received, and those caused to the networks that fare worst."""
    victims = pairs[pairs["side"] == "caused"].groupby("counted").head(_MOST_NETWORKS)["other"]
    caused, received = subject.caused(name, list(victims)), subject.received(name)
    rows = pd.concat(
        [
            caused.assign(side="caused", other=caused["wanted_network"]),
            received.assign(side="received", other=received["interfering_network"]),
        ],
        ignore_index=True,
    )
    rows["counted"] = rows["other"].isin(pairs["other"][pairs["counted"]])
    rows = _as_counted(rows) if name == CI.name else rows
    rows["computed"] = rows["finding"]
    if "cleared_by" in rows:
        rows["finding"] = rows["finding"].mask(
            (rows["cleared_by"] != "") & (rows["finding"] != FAVOURABLE), CLEARED
        )
    return worst_first(rows, DECIDING)


def _as_counted(rows: pd.DataFrame) -> pd.DataFrame:
    """A row whose worst case does not count stands apart, beside the margin of the groups that do."""
    finding, margin_db = (
        rows[f"caused_{name}"].where(rows["side"] == "caused", rows[f"received_{name}"]).astype(kind)
        for name, kind in (("finding", str), ("margin_db", float))
    )
    differs = finding.isin([*FINDINGS, NOT_COUNTED]) & ~(
        (finding == rows["finding"]) & np.isclose(margin_db, rows[DECIDING].astype(float), equal_nan=True)
    )
    counted = rows[
        ["wanted_network", "wanted_group", "interfering_network", "direction", "cleared_by", "side", "other"]
    ]
    counted = counted.assign(
        finding=finding, counted=True, is_partial=True, assumptions="", **{DECIDING: margin_db}
    )
    whole = rows.assign(counted=rows["counted"] & ~differs, is_partial=False)
    return pd.concat([whole, counted[differs & (finding != NOT_COUNTED)]], ignore_index=True)


def _counts(pairs: pd.DataFrame) -> Table:
    sums = totals(pairs.assign(apart=~pairs["counted"]), ["apart", "side"])
    titles = [
        f"{side.capitalize()}, {'not counted' if apart else 'counted'} in the conclusion"
        for apart, side in zip(sums["apart"], sums["side"], strict=True)
    ]
    cleared = [Column("cleared", "Cleared by Res. 762", "count")] if sums["cleared"].any() else []
    columns = Column("title", "Findings"), *count_columns(sums), *cleared, DECIDING_MARGIN
    sums[DECIDING] = sums[DECIDING].mask(sums["apart"])  # the first page has only margins that count
    return table(sums.assign(title=titles), "ci", *columns)


def _side(side: str, pairs: pd.DataFrame, rows: pd.DataFrame) -> Side:
    own = pairs[(pairs["side"] == side) & pairs["counted"]]
    columns = (
        _NETWORK,
        Column("administration", "Adm."),
        Column("longitude_deg", "Position", "longitude"),
        Column("apart_deg", "Apart (°)", "number"),
        *count_columns(own),
        WORST_MARGIN,
        FINDING,
    )
    listed = _listed(
        rows[(rows["side"] == side) & rows["counted"]], own, limit=_MOST_ROWS, fewest=_FEWEST_ROWS
    )
    return Side(table(own, "ci", *columns, limit=_MOST_NETWORKS), listed)


def _listed(rows: pd.DataFrame, pairs: pd.DataFrame, *first: Column, limit: int, fewest: int) -> Table:
    """The rows that are not favourable, or failing them the few with the least margin."""
    shown = min(max(int((rows["finding"] != FAVOURABLE).sum()), fewest), limit)
    total = int(pairs["total"].sum()) if shown else 0
    return table(rows.head(shown), "ci", _NETWORK, *first, *_ROW_COLUMNS, limit=limit, total=total)


def _apart(subject: Subject, pairs: pd.DataFrame) -> Table:
    rows = pairs.drop_duplicates("other")  # with the worse of its two sides
    for side in ("caused", "received"):
        rows[f"{side}_db"] = rows["other"].map(
            pairs[pairs["side"] == side].set_index("other")["worst_margin_db"]
        )
    rows["why"] = [standing_in(subject.context).why_not(subject.name, other) for other in rows["other"]]
    columns = (
        _NETWORK,
        Column("administration", "Adm."),
        Column("longitude_deg", "Position", "longitude"),
        Column("why", "Why it does not count"),
        Column("caused_db", "Worst caused (dB)", "margin"),
        Column("received_db", "Worst received (dB)", "margin"),
        FINDING,
    )
    return table(rows, "ci", *columns, limit=15)


def _triggers(subject: Subject) -> tuple[Table, int]:
    """For each network, its worst trigger and its greatest ΔT/T; and the number that trigger none."""
    pairs = _pairs(subject, "coordination")
    rows = _rows(subject, "coordination", pairs)
    worst = rows[rows["finding"] != FAVOURABLE].drop_duplicates("other")
    for side in ("caused", "received"):
        links = rows[(rows["side"] == side) & (rows["direction"] != "reverse")]
        worst[side] = worst["other"].map(links.groupby("other")["delta_t_percent"].max())
    worst["outcome"] = worst["finding"].replace({UNFAVOURABLE: "required", "inconclusive": "may be needed"})
    columns = (
        _NETWORK,
        Column("counted", "Earlier, foreign"),
        Column("separation_deg", "Apart (°)", "number"),
        Column("caused", "ΔT/T caused (%)", "number", 1),
        Column("received", "ΔT/T received (%)", "number", 1),
        Column("outcome", "Coordination"),
        Column("basis", "Basis"),
    )
    total = pairs["other"][pairs["finding"] != FAVOURABLE].nunique()
    worst = worst.sort_values("counted", ascending=False, kind="stable")
    return table(worst, "coordination", *columns, limit=_MOST_NETWORKS, total=total), pairs[
        "other"
    ].nunique() - total


def _worst_rows(rows: pd.DataFrame) -> list[dict[Any, Any]]:
    """Of each side, the worst row with a margin, among the networks that count if there are any."""
    computed = rows[rows[DECIDING].notna()].sort_values("counted", ascending=False, kind="stable")
    return computed.drop_duplicates("side").sort_values("side").to_dict("records")


def _with_its_case(subject: Subject, row: dict[str, Any]) -> dict[str, Any]:
    if not row["is_partial"]:
        return row
    sides = dict.fromkeys(("received_finding", "caused_finding"), "")
    return (
        row | EXAMINATION.as_counted(subject.context, row, row["side"]) | sides | {"finding": row["finding"]}
    )


def _case(subject: Subject, row: dict[str, Any], least_db: float) -> Case:
    """A favourable case gets a map only if it is the worst of all."""
    (budget,) = subject.budgets("ci", pd.DataFrame([row | {"finding": row["computed"]}]))
    is_mapped = row["finding"] != FAVOURABLE or row[DECIDING] == least_db
    figure = gso_figures.case_map(subject.context, row) if is_mapped else None
    return Case(row["side"], row["other"], row["counted"], budget, figure)


def _remedies(subject: Subject, worst: list[dict[str, Any]]) -> Remedies | None:
    """For the one worst pair that stands against the network, since a search takes a second or more."""
    adverse = [row for row in worst if row["counted"] and row["finding"] == UNFAVOURABLE]
    if not adverse:
        return None
    row = min(adverse, key=lambda row: row[DECIDING])
    pair = row["wanted_network"], row["interfering_network"]
    db = subject.context.db
    areas = db.groups["area_index"][db.groups["network"].isin(pair)]
    is_region = (areas < 0) | areas.isin(list(db.outlines))
    is_quick = len(areas) <= _MOST_GROUPS_FOR_REMEDIES and is_region.sum() <= _MOST_REGIONS_FOR_REMEDIES
    found = remedies(subject.context, *pair) if is_quick else []
    rows = pd.DataFrame(found, columns=Remedy._fields)
    columns = (
        Column("direction", "Link"),
        Column("text", "Remedy"),
        Column("margin_db", "Margin then (dB)", "margin"),
        Column("other_way_margin_db", "The other way (dB)", "margin"),
        Column("finding", "The pair then", "finding"),
    )
    return Remedies(*pair, table(rows, "", *columns))


def _highlight(row: dict[str, Any]) -> str:
    """With what bars a pass, where that is not the margin of B3 itself."""
    where = f"{'to' if row['side'] == 'caused' else 'from'} {row['other']}, on the {row['direction']}link"
    where += f" at {number(row['frequency_mhz'], 1)} MHz" if pd.notna(row["frequency_mhz"]) else ""
    against = [note.text for note in notes_in(row["assumptions"]) if note.effect >= Effect.OPTIMISTIC]
    is_open = against and row["finding"] == INCONCLUSIVE
    remark = f" It is inconclusive: {'; '.join(against[:2])}." if is_open else ""
    return f"Worst finding {row['side']}: {signed(row[DECIDING])} dB, {where}.{remark}"


def _arc(subject: Subject, others: pd.DataFrame) -> Figure | None:
    networks = subject.context.db.networks
    own_deg = float(networks["longitude_deg"][networks["network"] == subject.name].iloc[0])
    known = others.dropna(subset=["worst_margin_db", "longitude_deg"])
    if known.empty or np.isnan(own_deg):
        return None
    names, findings, counted = (known[key].tolist() for key in ("other", "finding", "counted"))
    lon_deg, margin_db = known["longitude_deg"].to_numpy(), known["worst_margin_db"].to_numpy()
    points = charts.ArcPoints(names, lon_deg, margin_db, findings, counted)
    caption = "The orbital arc: the worst margin with each network, caused or received."
    return Figure(charts.arc, (points, (subject.name, own_deg)), caption, height_mm=60)
