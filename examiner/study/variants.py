"""Changed copies of filings, and their C/I findings."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from examiner.errors import ExaminerError
from examiner.examinations.base import Block
from examiner.examinations.context import Context
from examiner.examinations.gso.obligations import never_paired
from examiner.examinations.gso.tables import CI
from examiner.radio.arrays import Ints, offsets
from examiner.register.database import Database
from examiner.study.lookup import Found, computed

Split = Literal["assignments", "emissions"]
_CHILDREN = ("assignments", "emissions", "stations")


def network_named(db: Database, name: str) -> str:
    """The network of this name, or the one network of the satellite of this name."""
    names = db.networks["network"]
    found = names[names == name] if (names == name).any() else names[db.networks["satellite"] == name]
    if len(found) == 1 and name:
        return str(found.iloc[0])
    choices = ", ".join((found if name and len(found) else names).head(8))
    raise ExaminerError(f'"{name}" does not name one network; name one as the input does, such as {choices}.')


def groups_of(db: Database, name: str, direction: str | None = None) -> pd.DataFrame:
    """A part of a plan for `rebuilt`: a network's groups as they are."""
    chosen = (db.groups["network"] == name) & (
        direction is None or db.groups["direction"].isin([direction, ""])
    )
    return pd.DataFrame(
        {"network": name, "group": np.flatnonzero(chosen), "assignments": -1, "emissions": -1}
    )


def split(db: Database, plan: pd.DataFrame, table: Split) -> pd.DataFrame:
    """The plan with a group for each row of this table. A group with no such row stays as it is."""
    rows = getattr(db, table)["group_index"].rename("group").rename_axis("row").reset_index()
    merged = plan.merge(rows, on="group", how="left")
    return merged.assign(**{table: merged["row"].fillna(-1).astype(int)}).drop(columns="row")


def rebuilt(db: Database, *parts: pd.DataFrame) -> tuple[Database, pd.DataFrame]:
    """A database with a group for each row of the plan, which is returned too, in the order of the groups.

    A row gives the new group's `network`, the `group` that it copies, and the one row of `assignments` or
    `emissions` that it keeps, or -1 for all. A new group's id is its position.
    """
    plan = pd.concat(parts).sort_values("network", kind="stable").reset_index(drop=True)
    old = db.groups.take(plan["group"].to_numpy()).reset_index(drop=True)
    network, names = pd.factorize(plan["network"])
    beams, beam = np.unique(network * len(db.beams) + old["beam_index"].to_numpy(), return_inverse=True)
    beam_network, old_beam = np.divmod(beams, max(len(db.beams), 1))
    first_group = np.searchsorted(network, np.arange(len(names)))
    networks = db.networks.take(old["network_index"].to_numpy()[first_group]).reset_index(drop=True)
    groups = old.assign(
        network=plan["network"], network_index=network, beam_index=beam, group_id=plan.index.astype(str)
    )
    children = {table: _children(db, table, plan) for table in _CHILDREN}
    changed = replace(
        db,
        networks=networks.assign(network=names),
        beams=db.beams.take(old_beam)
        .reset_index(drop=True)
        .assign(network=names[beam_network], network_index=beam_network),
        groups=groups,
        assignments=children["assignments"],
        emissions=children["emissions"],
        stations=children["stations"],
        straps=db.straps.iloc[:0],
        links=db.links.iloc[:0],  # they bear on no C/I
        bureau_list=db.bureau_list.iloc[:0],
        reference_margins=db.reference_margins.iloc[:0],
        agreements=_agreements(db, old, groups),
    )
    return changed, plan


def _children(db: Database, table: str, plan: pd.DataFrame) -> pd.DataFrame:
    rows: pd.DataFrame = getattr(db, table)
    edges, group = offsets(rows["group_index"].to_numpy(), len(db.groups)), plan["group"].to_numpy()
    only: Ints = plan[table].to_numpy() if table in plan else np.full(len(plan), -1)
    first, counts = np.where(only < 0, edges[group], only), np.where(only < 0, np.diff(edges)[group], 1)
    parent = np.repeat(np.arange(len(plan)), counts)
    taken = first[parent] + np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
    return rows.take(taken).reset_index(drop=True).assign(group_index=parent)


def _agreements(db: Database, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Each agreement, for every copy of its networks and of its group."""
    if db.agreements.empty:
        return db.agreements
    columns = {"wanted_network": old["network"], "wanted_group": old["group_id"]}
    of_groups = pd.DataFrame(columns | {"new_network": new["network"], "new_group": new["group_id"]})
    of_networks = of_groups.assign(wanted_group="", new_group="").drop_duplicates()
    others = pd.DataFrame(
        {"interfering_network": old["network"], "new_other": new["network"]}
    ).drop_duplicates()
    rows = db.agreements.merge(pd.concat([of_networks, of_groups])).merge(others)
    rows = rows.assign(
        wanted_network=rows["new_network"],
        wanted_group=rows["new_group"],
        interfering_network=rows["new_other"],
    )
    return rows[db.agreements.columns]


def ci_of(context: Context, db: Database, pairs: Mapping[str, Iterable[str]]) -> Found:
    """The `ci` rows of each wanted network of `db` against the interferers listed for it."""
    present = set(db.networks["network"])
    blocks = [
        Block(wanted, "", {other: "" for other in others if other in present})
        for wanted, others in pairs.items()
        if wanted in present
    ]
    return computed(replace(context, db=db), CI.name, blocks)


def copy_names(name: str, count: int) -> list[str]:
    """Names that sort in order, and that no filing can have."""
    return [f"{name}\x1f{number:09d}" for number in range(count)]


def pair_of(context: Context, first: str, second: str) -> Context:
    """The two alone. It refuses networks that the C/I examination does not set against each other."""
    if first == second:
        raise ExaminerError(f'"{first}" is named twice; name two networks.')
    pair = replace(context, db=context.db.subset([first, second]))
    for ground, skipped in never_paired(pair).items():
        if skipped[0, 1]:
            raise ExaminerError(f"{first} and {second} have no C/I between them: they are {ground}.")
    return pair
