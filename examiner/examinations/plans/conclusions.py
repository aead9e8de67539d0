"""A network's conclusion: whether it affects any other in its Plan."""

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.plans.tables import AFFECTED, EPM
from examiner.findings.conclusions import Conclusion
from examiner.findings.judge import FAVOURABLE, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.radio.geometry import separation_deg
from examiner.rules.plans import PlanRules

_MOST_NAMED = 5


def conclusions(context: Context, tally: pd.DataFrame, examination: str) -> list[Conclusion]:
    effects = tally[tally["table"] == AFFECTED.name]
    harmed, unexamined, open_ = (
        _others(effects, count, "interfering", "wanted")
        for count in ("unfavourable", "not_examined", "inconclusive")
    )
    harming = _others(effects, "unfavourable", "wanted", "interfering")
    own = tally[tally["table"] == EPM.name]
    incomplete, with_rows = set(own["wanted"][own["not_examined"] > 0]), set(own["wanted"])
    narrowed = _narrowed(context)
    received = dict(zip(context.db.networks["network"], context.db.networks["received"], strict=True))

    def dated(name: str, other: str) -> str:
        return f"{other} (received later)" if received[other] > received[name] else other

    found = []
    for name, plan in zip(
        context.db.networks["network"].tolist(), context.db.networks["plan"].tolist(), strict=True
    ):
        if not plan or (context.only and name not in context.only):
            continue
        if name in harmed:
            finding, reason = (
                UNFAVOURABLE,
                f"It affects {_named([dated(name, other) for other in harmed[name]])}.",
            )
        elif name in unexamined:
            finding, reason = NOT_EXAMINED, f"A fault hides its effect on {_named(unexamined[name])}."
        elif name in incomplete:
            finding, reason = NOT_EXAMINED, "A fault leaves some of its own margins unexamined."
        elif name not in with_rows:
            finding, reason = NOT_EXAMINED, "It has no group of assignments."
        elif name in open_:
            finding, reason = INCONCLUSIVE, f"No criterion decides its effect on {_named(open_[name])}."
        elif name in narrowed:
            finding, reason = (
                INCONCLUSIVE,
                "It affects none of those reported, but --within leaves out some that it could.",
            )
        else:
            finding, reason = FAVOURABLE, "It affects no other network of its Plan."
        if name in harming:
            reason += f" It is affected by {_named(harming[name])}."
        found.append(Conclusion(name, examination, finding, reason))
    return found


def _others(effects: pd.DataFrame, count: str, side: str, other_side: str) -> dict[str, list[str]]:
    rows = effects[effects[count] > 0]
    found: dict[str, list[str]] = {}
    for name, other in sorted(set(zip(rows[side].tolist(), rows[other_side].tolist(), strict=True))):
        found.setdefault(name, []).append(other)
    return found


def _named(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[:_MOST_NAMED])} and {len(names) - _MOST_NAMED} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _narrowed(context: Context) -> set[str]:
    """The networks that have another of their Plan inside its arc, but outside --within."""
    networks, within_deg = context.db.networks, context.options.within_deg
    found: set[str] = set()
    if within_deg is None:
        return found
    for name, plan in context.rules.section(PlanRules).plan.items():
        rows = (networks["plan"] == name).to_numpy()
        lon_deg, tolerance_deg = networks["longitude_deg"].to_numpy()[rows], context.tolerances_deg[rows]
        apart_deg = separation_deg(lon_deg[:, None], lon_deg)
        gap_deg = (apart_deg - tolerance_deg[:, None] - tolerance_deg).round(9)
        left_out = (apart_deg > within_deg) & (gap_deg <= (np.inf if plan.arc_deg is None else plan.arc_deg))
        found.update(networks["network"].to_numpy()[rows][left_out.any(axis=1)])
    return found
