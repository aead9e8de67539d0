"""A network's conclusion under No. 11.32A."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.tables import CI, COORDINATION, RESOLUTION_762
from examiner.findings.conclusions import Conclusion
from examiner.findings.judge import FAVOURABLE, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.phrasing import number_of
from examiner.radio.arrays import Bools, Ints
from examiner.register.database import Database


def counts(db: Database, network: str, others: Sequence[str]) -> Bools:
    """Which of the others count in a network's conclusion."""
    positions = pd.Index(db.networks["network"]).get_indexer(pd.Index([network, *others]))
    return _counts(db, np.full(len(others), positions[0]), positions[1:])


def _counts(db: Database, own: Ints, other: Ints) -> Bools:
    """Those of another administration, received no later. An unknown administration or date counts."""
    names = db.networks["administration"].str.upper()
    administration, received = pd.factorize(names.where(names != ""))[0], db.networks["received"].to_numpy()
    foreign = (administration[own] != administration[other]) | (administration[own] < 0)
    return np.asarray(foreign & ~(received[other] > received[own]))


def conclude(context: Context, tally: pd.DataFrame, examination: str) -> list[Conclusion]:
    db = context.db
    sums, screens = _sums(db, tally, CI.name), _sums(db, tally, COORDINATION.name)
    at_fault = {problem.network for problem in db.problems if problem.severity == "error"}
    within = "" if context.options.within_deg is None else f" within {context.options.within_deg:g}°"
    conclusions = []
    for name, plan, own, screen in zip(
        db.networks["network"], db.networks["plan"], sums, screens, strict=True
    ):
        partial = bool(context.only) and name not in context.only
        if not own["rows"] and (partial or plan):
            continue
        finding, reason = _verdict(own, within)
        if name in at_fault and finding in (FAVOURABLE, INCONCLUSIVE):
            finding, reason = NOT_EXAMINED, f"Its filing has a fault (see the problems). {reason}"
        if partial:
            finding = INCONCLUSIVE if finding == FAVOURABLE else finding
            reason += f" Only its pairs with {', '.join(sorted(context.only))} were examined."
        if "" in at_fault and finding == FAVOURABLE:
            reason += " An input row that belongs to no known network was left out (see the problems)."
        conclusions.append(Conclusion(name, examination, finding, reason + _remarks(own, screen)))
    return conclusions


def _sums(db: Database, tally: pd.DataFrame, table: str) -> list[dict[str, int]]:
    """For each network, over what it causes and receives."""
    rows, networks = tally[tally["table"] == table], pd.Index(db.networks["network"])
    wanted, interfering = (networks.get_indexer(pd.Index(rows[side])) for side in ("wanted", "interfering"))
    own, other = np.concatenate([wanted, interfering]), np.concatenate([interfering, wanted])
    counted = _counts(db, own, other)
    value = {name: np.tile(rows[name].to_numpy(), 2) for name in rows.select_dtypes("int64")}
    failing = value["unfavourable"] - value["cleared_unfavourable"]
    total = value["favourable"] + value["unfavourable"] + value["inconclusive"] + value["not_examined"]

    def summed(values: Ints) -> Ints:
        return np.bincount(own, values, len(networks)).astype(np.int64)

    def distinct(chosen: Bools) -> Ints:
        pairs = pd.unique(own[chosen] * len(networks) + other[chosen])
        return np.bincount(pairs // len(networks), minlength=len(networks))

    columns = {
        "rows": summed(total),
        "counted": summed(total * counted),
        "unfavourable": summed(failing * counted),
        "received": summed(failing * counted * (np.arange(len(own)) < len(rows))),
        "not_examined": summed(value["not_examined"] * counted),
        "inconclusive": summed(
            (value["inconclusive"] - value["cleared"] + value["cleared_unfavourable"]) * counted
        ),
        "cleared": summed(value["cleared"] * counted),
        "apart": summed(failing * ~counted),
        "opponents": distinct(counted & (failing > 0)),
    }
    return [dict(zip(columns, map(int, row), strict=True)) for row in zip(*columns.values(), strict=True)]


def _verdict(sums: dict[str, int], within: str) -> tuple[str, str]:
    scope = f"earlier networks of other administrations{within}"
    of_all = f"of {number_of(sums['counted'], 'C/I finding')} with {scope}"
    if sums["unfavourable"]:
        caused = sums["unfavourable"] - sums["received"]
        return UNFAVOURABLE, (
            f"Unfavourable in {sums['unfavourable']:,} {of_all}: {caused:,} caused and {sums['received']:,} "
            f"received, with {number_of(sums['opponents'], 'network')}."
        )
    if sums["not_examined"]:
        return NOT_EXAMINED, f"{sums['not_examined']:,} {of_all} could not be examined."
    if sums["inconclusive"]:
        return INCONCLUSIVE, f"Only an assumption passes {sums['inconclusive']:,} {of_all}."
    if sums["counted"]:
        return FAVOURABLE, f"None {of_all} stands against it."
    return FAVOURABLE, f"It shares no band and path with {scope}."


def _remarks(sums: dict[str, int], screens: dict[str, int]) -> str:
    remarks = {
        f" {RESOLUTION_762} clears {number_of(sums['cleared'], 'finding')}.": sums["cleared"],
        f" Not counted: {number_of(sums['apart'], 'unfavourable finding')} with later networks or its own "
        "administration's.": sums["apart"],
        f" Coordination is required with {number_of(screens['opponents'], 'network')}.": screens["opponents"],
    }
    return "".join(text for text, count in remarks.items() if count)
