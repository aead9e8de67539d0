"""A network's findings at each of a range of longitudes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from examiner.examinations.base import Block
from examiner.examinations.context import Context
from examiner.examinations.gso import EXAMINATION as GSO
from examiner.examinations.gso.obligations import standing_in
from examiner.examinations.gso.standing import Standing
from examiner.examinations.gso.tables import CI
from examiner.examinations.plans import EXAMINATION as PLANS
from examiner.examinations.plans.tables import AFFECTED
from examiner.findings.conclusions import Conclusion
from examiner.findings.judge import FINDINGS, NOT_EXAMINED, RANK
from examiner.findings.tally import COUNTS
from examiner.radio.arrays import Floats
from examiner.radio.geometry import wrap_deg
from examiner.study.lookup import DECIDING, computed
from examiner.study.moves import batches, hidden_sites, moved, placed
from examiner.study.standing import conclusion_of
from examiner.study.variants import ci_of

_POSITIONS_AT_ONCE = 16
_CONCLUSION = ["conclusion", "conclusion_margin_db", "reason"]


def longitudes_deg(from_deg: float, to_deg: float, step_deg: float) -> Floats:
    """Eastward from one to the other, both included; they run past 180 where the range crosses it."""
    span_deg = (to_deg - from_deg) % 360 or (360.0 if to_deg != from_deg else 0.0)
    return np.unique(np.round(from_deg + np.append(np.arange(0, span_deg, step_deg), span_deg), 6))


def scan(
    context: Context, name: str, positions_deg: Floats, progress: Callable[[str, int, int], None]
) -> pd.DataFrame:
    """A row for each position. `--within` is measured from each position in turn."""
    db, options = context.db, replace(context.options, only=(name,))
    hidden_as_filed = hidden_sites(context, db, [name])[0]
    rows: list[dict[str, Any]] = []
    for some_deg in batches(db, name, positions_deg, _POSITIONS_AT_ONCE):
        places = [Context(placed(db, name, lon_deg), context.rules, options) for lon_deg in some_deg]
        for place in places:  # who counts for whom is the same at every longitude
            place.memo[Standing] = standing_in(context)
        blocks = [GSO.blocks(place) for place in places]
        near = [[other for block in each if block.wanted == name for other in block.pairs] for each in blocks]
        # A copy at each position, so that the others are prepared once for them all.
        others = sorted(set().union(*near))
        changed, copies = moved(db, name, some_deg, others)
        pairs: dict[str, list[str]] = {other: [] for other in others} | dict(zip(copies, near, strict=True))
        for copy in copies:
            for other in pairs[copy]:
                pairs[other].append(copy)
        tally, hidden = ci_of(context, changed, pairs).tally, hidden_sites(context, changed, copies)
        for at, copy in enumerate(copies):
            own = tally[(tally["wanted"] == copy) | (tally["interfering"] == copy)].replace(copy, name)
            row = _at_position(places[at], name, blocks[at], own, loses_sites=hidden[at] > hidden_as_filed)
            rows.append({"longitude_deg": wrap_deg(some_deg).round(6)[at], **row, "hidden_sites": hidden[at]})
        progress("Scanning", len(rows), len(positions_deg))
    table = pd.DataFrame(rows)
    return table[[*table.columns.drop(_CONCLUSION), *_CONCLUSION]]


def _at_position(
    context: Context, name: str, blocks: list[Block], tally: pd.DataFrame, *, loses_sites: bool
) -> dict[str, Any]:
    """Its conclusion there, and its findings with every network, whether that counts or not."""
    obligations = GSO.obligations(context, blocks, tally)
    conclusions = [conclusion_of(obligations, [name])]
    with_anyone = conclusion_of(obligations, [name], obligations.names)
    is_in_plan = context.db.networks.set_index("network")["plan"][name]
    if sums := is_in_plan and PLANS.blocks(context):  # each position is then a whole run of the Plan
        in_plan = computed(context, AFFECTED.name, sums).tally
        conclusions.insert(0, conclusion_of(PLANS.obligations(context, sums, in_plan), [name]))
        tally = pd.concat([tally, in_plan], ignore_index=True)
    if loses_sites:  # it cannot pass on the strength of the service area that is left
        conclusions.append(Conclusion(name, GSO.name, NOT_EXAMINED, "Some of its sites cannot see it there."))
    conclusion = max(conclusions, key=lambda each: RANK[each.finding])

    is_caused = tally["interfering"] == name
    tally = tally.assign(caused=is_caused, other=tally["wanted"].where(is_caused, tally["interfering"]))
    tally = tally[tally["table"].isin([CI.name, AFFECTED.name]) & (is_caused | (tally["wanted"] == name))]
    tally = tally.sort_values(DECIDING, kind="stable")
    standing = tally["other"][tally["unfavourable"] > tally["cleared_unfavourable"]].unique().tolist()
    findings = [finding for finding, count in zip(FINDINGS, COUNTS, strict=True) if tally[count].any()]
    return {
        "finding": max(conclusion.finding, with_anyone.finding, *findings, key=RANK.__getitem__),
        "worst_margin_db": tally[DECIDING].min(),
        "worst_caused_db": tally[DECIDING][tally["caused"]].min(),
        "worst_received_db": tally[DECIDING][~tally["caused"]].min(),
        "worst_network": next(iter(tally["other"]), ""),
        "affected_networks": tally["other"][tally["unfavourable"] > 0].nunique(),
        "counted_networks": int(standing_in(context).counts(name, standing)[0].sum()),
        "not_examined": tally["not_examined"].sum(),
        "conclusion": conclusion.finding,
        "conclusion_margin_db": np.nan if conclusion.margin_db is None else conclusion.margin_db,
        "reason": conclusion.reason,
    }


def best_first(table: pd.DataFrame) -> pd.DataFrame:
    """Positions that keep their sites, then by conclusion, by finding, by networks affected and by margin."""
    ranks = table[["conclusion", "finding"]].map(RANK.__getitem__)
    keys = table[["hidden_sites"]].join(ranks).join(table[["affected_networks", "not_examined"]])
    keys["loss_db"] = -table["worst_margin_db"].fillna(np.inf)
    return table.loc[keys.sort_values(list(keys.columns), kind="stable").index]
