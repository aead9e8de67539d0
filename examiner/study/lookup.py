"""Findings computed on demand, and the ones among them that a user points at."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.cores import local_cores
from examiner.errors import ExaminerError
from examiner.examinations import registry
from examiner.examinations.base import Block
from examiner.examinations.context import Context
from examiner.findings.budget import Budget
from examiner.findings.columns import conformed, plain
from examiner.findings.judge import FINDINGS, INCONCLUSIVE, NOT_EXAMINED
from examiner.findings.notes import Effect, notes_in
from examiner.findings.tables import ResultTable
from examiner.findings.tally import TALLY, tally

DECIDING = "deciding_margin_db"
EFFECTS = {
    Effect.NEUTRAL: "neutral",
    Effect.CAUTIOUS: "cautious: the true margin can only be higher",
    Effect.OPTIMISTIC: "optimistic: the true margin may be lower",
    Effect.DOUBTFUL: "in doubt: the margin may err either way",
    Effect.FAULT: "not examined",
}


class Found(NamedTuple):
    rows: pd.DataFrame  # of one table, with their deciding margins
    tally: pd.DataFrame  # of all the examination's tables


def specs() -> dict[str, ResultTable]:
    return {spec.name: spec for examination in registry.examinations() for spec in examination.tables}


def with_deciding(rows: pd.DataFrame, spec: ResultTable) -> pd.DataFrame:
    return rows.assign(**{DECIDING: rows[list(spec.deciding_margins)].astype(float).min(axis=1)})


def computed(
    context: Context,
    table: str,
    blocks: Sequence[Block],
    keep: Callable[[pd.DataFrame], pd.DataFrame] = lambda rows: rows,
) -> Found:
    """The findings of these blocks. `keep` thins each block's rows as they are computed."""
    examination, spec = registry.examination_of(table), specs()[table]
    prepared = examination.prepare(context, blocks) if blocks else None

    def compute(block: Block) -> tuple[pd.DataFrame, list[pa.Table]]:
        found = examination.compute(prepared, block)
        tables = {
            each.name: conformed(found.get(each.name, each.schema.empty_table()), each.schema)
            for each in examination.tables
        }
        counts = [tally(each, tables[each.name]) for each in examination.tables]
        return keep(with_deciding(plain(tables[table]).to_pandas(), spec)), counts

    with ThreadPoolExecutor(local_cores()) as pool:
        parts = list(pool.map(compute, blocks))
    frames = [rows for rows, _ in parts if len(rows)] or [
        with_deciding(spec.schema.empty_table().to_pandas(), spec)
    ]
    counts = pa.concat_tables([TALLY.empty_table(), *(each for _, tallies in parts for each in tallies)])
    return Found(pd.concat(frames, ignore_index=True), counts.to_pandas())


def blocks_of(context: Context, table: str, wanted: set[str], interfering: set[str]) -> list[Block]:
    """The least that gives the rows of these networks (any, if empty)."""
    examination = registry.examination_of(table)
    blocks = [block for block in examination.blocks(context) if not wanted or block.wanted in wanted]
    if examination.separable and interfering:
        return [
            replace(block, pairs=dict.fromkeys(sorted(interfering & {*block.pairs}), "")) for block in blocks
        ]
    return blocks


def worst_rows(
    context: Context,
    table: str,
    wanted: set[str],
    interfering: set[str],
    where: Mapping[str, str],
    count: int,
) -> pd.DataFrame:
    """The gravest rows of these networks (any, if empty) that have these values."""
    spec = specs()[table]

    def keep(rows: pd.DataFrame) -> pd.DataFrame:
        chosen = np.ones(len(rows), dtype=bool)
        if interfering:
            chosen &= rows[spec.interfering or "worst_interferer"].isin(interfering).to_numpy()
        for column, text in where.items():
            chosen &= _matches(rows[column], spec.schema.field(column).type, column, text).to_numpy()
        return gravest(rows[chosen]).head(count)

    return keep(computed(context, table, blocks_of(context, table, wanted, interfering), keep).rows)


def gravest(rows: pd.DataFrame) -> pd.DataFrame:
    """From the worst finding to the best, and within each from the least deciding margin up."""
    margins = rows[DECIDING].to_numpy()
    ranks = pd.Index(FINDINGS).get_indexer(pd.Index(rows["finding"]))
    # Such as a sum that no limit applies to.
    undecidable = np.isnan(margins) & (ranks == FINDINGS.index(INCONCLUSIVE))
    return rows.take(np.lexsort((margins, -ranks, undecidable)))


def explained(context: Context, table: str, row: Mapping[str, Any]) -> Budget:
    """A row's budget, whose notes end with each of the row's assumptions and its effect."""
    budget = registry.examination_of(table).explain(context, table, row)
    assumed = notes_in(row["assumptions"] or "", is_examined=row["finding"] != NOT_EXAMINED)
    said = {row["assumptions"], *(text for note in assumed for text in (note.text, str(note)))}
    notes = [note for note in budget.notes if not {note, note.partition(": ")[2].removesuffix(".")} & said]
    notes += [f"{note.text[:1].upper()}{note.text[1:]} ({EFFECTS[note.effect]})." for note in assumed]
    return replace(budget, notes=tuple(notes))


def _matches(values: "pd.Series[str]", kind: pa.DataType, column: str, text: str) -> "pd.Series[bool]":
    if pa.types.is_boolean(kind):
        return values.astype(str).str.lower() == text.lower()
    if not (pa.types.is_floating(kind) or pa.types.is_integer(kind)):
        return values.fillna("") == text
    try:
        return (values.astype(float) - float(text)).abs() <= 1e-6 * max(1.0, abs(float(text)))
    except ValueError:
        raise ExaminerError(
            f'--where {column}={text}: "{text}" is no number, and this column holds numbers.'
        ) from None
