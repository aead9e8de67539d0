"""A network's findings at each of a range of longitudes."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.obligations import counts, list_blocks
from examiner.examinations.plans.tables import AFFECTED
from examiner.findings.judge import FINDINGS, NOT_EXAMINED, UNFAVOURABLE
from examiner.radio.arrays import Floats
from examiner.radio.geometry import separation_deg, wrap_deg
from examiner.study.lookup import blocks_of, computed
from examiner.study.moves import batches, hidden_sites, moved
from examiner.study.variants import ci_of

_POSITIONS_AT_ONCE = 16
_COLUMNS = ["position", "other", "caused", "margin_db", "finding", "cleared_by"]


def longitudes_deg(from_deg: float, to_deg: float, step_deg: float) -> Floats:
    """Eastward from one to the other, both included; they run past 180 where the range crosses it."""
    span_deg = (to_deg - from_deg) % 360 or (360.0 if to_deg != from_deg else 0.0)
    return np.unique(np.round(from_deg + np.append(np.arange(0, span_deg, step_deg), span_deg), 6))


def scan(
    context: Context, name: str, positions_deg: Floats, progress: Callable[[str, int, int], None]
) -> pd.DataFrame:
    """A row for each position. `--within` is measured from each position in turn."""
    within_deg, db = context.options.within_deg, context.db
    everyone = replace(context, options=replace(context.options, only=(name,), within_deg=None))
    others = pd.Index(
        [other for block in list_blocks(everyone) if block.wanted == name for other in block.pairs]
    )
    other_lon_deg = db.networks.set_index("network")["longitude_deg"][others].to_numpy()
    summaries: list[pd.DataFrame] = []
    for some_deg in batches(db, name, positions_deg, _POSITIONS_AT_ONCE):
        is_near = ~(
            separation_deg(some_deg[:, None], other_lon_deg) > (180 if within_deg is None else within_deg)
        )
        changed, copies = moved(db, name, some_deg, list(others[np.flatnonzero(is_near.any(axis=0))]))
        pairs = {copy: list(others[near]) for copy, near in zip(copies, is_near, strict=True)}
        pairs |= {other: list(pd.Index(copies)[near]) for other, near in zip(others, is_near.T, strict=True)}
        rows = pd.concat(
            [_by_position(ci_of(context, changed, pairs), copies), *_in_plan(context, name, some_deg)]
        )
        summary = _summary(context, name, rows).reindex(range(len(some_deg)))
        summaries.append(
            summary.assign(
                longitude_deg=wrap_deg(some_deg).round(6), hidden_sites=hidden_sites(context, changed, copies)
            )
        )
        progress("Scanning", sum(map(len, summaries)), len(positions_deg))
    table = pd.concat(summaries, ignore_index=True)
    for column in ("affected_networks", "counted_networks", "not_examined"):
        table[column] = table[column].fillna(0).astype(int)
    table["worst_network"], table["finding"] = (
        table["worst_network"].fillna(""),
        table["finding"].fillna(FINDINGS[0]),
    )
    # A position from which part of the service area is lost cannot pass on the strength of what is left.
    lost = table["hidden_sites"] > hidden_sites(context, db, [name])[0]
    table.loc[lost & (table["finding"] != UNFAVOURABLE), "finding"] = NOT_EXAMINED
    return table[["longitude_deg", *table.columns.drop("longitude_deg")]]


def _by_position(ci: pd.DataFrame, copies: list[str]) -> pd.DataFrame:
    caused = ci["interfering_network"].isin(copies)
    own = ci["interfering_network"].where(caused, ci["wanted_network"])
    other = ci["wanted_network"].where(caused, ci["interfering_network"])
    return ci.assign(position=pd.Index(copies).get_indexer(pd.Index(own)), other=other, caused=caused)[
        _COLUMNS
    ]


def _in_plan(context: Context, name: str, positions_deg: Floats) -> Iterator[pd.DataFrame]:
    """Within its own Plan a network affects and is affected through sums, so each position is a whole run."""
    networks = context.db.networks
    is_moved = networks["network"] == name
    for position, lon_deg in enumerate(wrap_deg(positions_deg) if networks["plan"][is_moved].iloc[0] else ()):
        db = replace(
            context.db,
            networks=networks.assign(longitude_deg=networks["longitude_deg"].mask(is_moved, lon_deg)),
        )
        there = Context(db, context.rules, replace(context.options, only=(name,)))
        rows = computed(there, AFFECTED.name, blocks_of(there, AFFECTED.name, set(), set())).rows
        caused = rows["interfering_network"] == name
        other = rows["network"].where(caused, rows["interfering_network"])
        yield rows.assign(position=position, other=other, caused=caused, cleared_by="")[_COLUMNS]


def _summary(context: Context, name: str, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.sort_values("margin_db", kind="stable")
    failing = rows[rows["finding"] == UNFAVOURABLE]
    standing = failing[failing["cleared_by"] == ""].drop_duplicates(["position", "other"])
    standing = standing[counts(context, name, list(standing["other"]))]
    by_position = rows.groupby("position")
    ranks = rows["finding"].map({finding: rank for rank, finding in enumerate(FINDINGS)})
    return pd.DataFrame(
        {
            "finding": ranks.groupby(rows["position"].to_numpy()).max().map(dict(enumerate(FINDINGS))),
            "worst_margin_db": by_position["margin_db"].min(),
            "worst_caused_db": rows[rows["caused"]].groupby("position")["margin_db"].min(),
            "worst_received_db": rows[~rows["caused"]].groupby("position")["margin_db"].min(),
            "worst_network": by_position["other"].first(),
            "affected_networks": failing.groupby("position")["other"].nunique(),
            "counted_networks": standing.groupby("position").size(),
            "not_examined": rows[rows["finding"] == NOT_EXAMINED].groupby("position").size(),
        }
    )


def best_first(table: pd.DataFrame) -> pd.DataFrame:
    """Positions that keep their sites and affect the fewest networks, then by margin."""
    keys = table[["hidden_sites", "affected_networks", "not_examined"]].assign(
        loss=-table["worst_margin_db"].fillna(np.inf)
    )
    return table.loc[keys.sort_values(list(keys.columns), kind="stable").index]
