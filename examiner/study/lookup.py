"""Findings computed on demand, and the ones among them that a user points at."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.cores import local_cores
from examiner.errors import ExaminerError
from examiner.examinations import registry
from examiner.examinations.base import Block
from examiner.examinations.context import Context
from examiner.findings.columns import conformed, plain
from examiner.findings.judge import FINDINGS, INCONCLUSIVE
from examiner.findings.tables import ResultTable


def specs() -> dict[str, ResultTable]:
    return {spec.name: spec for examination in registry.examinations() for spec in examination.tables}


def rows_of(
    context: Context,
    table: str,
    blocks: Sequence[Block],
    keep: Callable[[pd.DataFrame], pd.DataFrame] | None = None,
) -> pd.DataFrame:
    """A table's rows from these blocks. `keep` thins each block's as it is computed."""
    examination, schema = registry.examination_of(table), specs()[table].schema
    prepared = examination.prepare(context, blocks) if blocks else None

    def compute(block: Block) -> pd.DataFrame:
        rows = examination.compute(prepared, block).get(table, schema.empty_table())
        frame: pd.DataFrame = plain(conformed(rows, schema)).to_pandas()
        return keep(frame) if keep else frame

    with ThreadPoolExecutor(local_cores()) as pool:
        frames = [frame for frame in pool.map(compute, blocks) if len(frame)]
    return pd.concat(frames or [schema.empty_table().to_pandas()], ignore_index=True)


def table_of(context: Context, table: str) -> pd.DataFrame:
    return rows_of(context, table, registry.examination_of(table).blocks(context))


def worst_rows(
    context: Context,
    table: str,
    wanted: set[str],
    interfering: set[str],
    where: Mapping[str, str],
    count: int,
) -> pd.DataFrame:
    """The gravest rows of these networks (any, if empty) that have these values."""
    spec, examination = specs()[table], registry.examination_of(table)
    blocks = [block for block in examination.blocks(context) if not wanted or block.wanted in wanted]
    if examination.separable and interfering:
        blocks = [
            replace(block, pairs={name: "" for name in block.pairs if name in interfering})
            for block in blocks
        ]

    def keep(rows: pd.DataFrame) -> pd.DataFrame:
        chosen = np.ones(len(rows), dtype=bool)
        if interfering:
            chosen &= rows[spec.interfering or "worst_interferer"].isin(interfering).to_numpy()
        for column, text in where.items():
            chosen &= _matches(rows[column], spec.schema.field(column).type, column, text).to_numpy()
        return gravest(rows[chosen], spec).head(count)

    return keep(rows_of(context, table, blocks, keep))


def gravest(rows: pd.DataFrame, spec: ResultTable) -> pd.DataFrame:
    """From the worst finding to the best, and within each from the least margin up."""
    margins = rows[spec.margin].to_numpy(dtype=float) if spec.margin else np.zeros(len(rows))
    ranks = pd.Index(FINDINGS).get_indexer(pd.Index(rows["finding"]))
    # Such as a sum that no limit applies to.
    undecidable = np.isnan(margins) & (ranks == FINDINGS.index(INCONCLUSIVE))
    return rows.take(np.lexsort((margins, -ranks, undecidable)))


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
