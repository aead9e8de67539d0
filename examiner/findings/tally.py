"""Counts of findings: all that conclusions, summaries and exit codes need of a table of any size."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from examiner.findings.columns import coded, mapped
from examiner.findings.judge import FINDINGS, RANK, UNFAVOURABLE
from examiner.findings.tables import SIDES, ResultTable
from examiner.radio.arrays import Floats, Ints

COUNTS = tuple(finding.replace(" ", "_") for finding in FINDINGS)
TALLY = pa.schema(
    [(name, pa.string()) for name in ("table", "wanted", "interfering", "direction")]
    + [(name, pa.int64()) for name in (*COUNTS, "cleared", "cleared_unfavourable")]
    + [(name, pa.float64()) for name in ("worst_margin_db", "deciding_margin_db")]
)


def finding_ranks(rows: pa.Table) -> Ints:
    """Each row's position in FINDINGS."""
    ranks = mapped(rows["finding"], RANK)
    if (ranks < 0).any():
        raise ValueError(f"{rows['finding'][int(ranks.argmin())].as_py()!r} is not a finding")
    return ranks


def tally(spec: ResultTable, rows: pa.Table) -> pa.Table:
    """A row for each wanted, interfering and direction, in the order in which they first appear.

    The findings of each side, where a pair counts only in part, follow under the name of that side.
    """
    counts = [_counted(spec, rows)]
    for side in SIDES if spec.has_sides and rows.num_rows else ():
        if (
            f"{side}_finding" in spec.schema.names
            and (counted := mapped(rows[f"{side}_finding"], RANK) >= 0).any()
        ):
            own = rows.drop_columns("finding").rename_columns({f"{side}_finding": "finding"}).filter(counted)
            counts.append(
                _counted(replace(spec, name=spec.side(side), margin=f"{side}_margin_db", deciding=()), own)
            )
    return pa.concat_tables(counts)


def _counted(spec: ResultTable, rows: pa.Table) -> pa.Table:
    if rows.num_rows == 0:
        return TALLY.empty_table()
    keys = [_labels(rows, column) for column in (spec.wanted, spec.interfering, "direction")]
    cell, first = _cells(
        np.ravel_multi_index([codes for codes, _ in keys], [len(names) for _, names in keys])
    )
    ranks = finding_ranks(rows)
    counts = np.bincount(ranks * len(first) + cell, minlength=len(FINDINGS) * len(first))
    codes, grounds = _labels(rows, "cleared_by")
    is_cleared = (ranks > 0) & (codes != grounds.index(""))
    return pa.table(
        [
            [spec.name] * len(first),
            *([names[code] for code in codes[first]] for codes, names in keys),
            *counts.reshape(len(FINDINGS), -1),
            np.bincount(cell[is_cleared], minlength=len(first)),
            np.bincount(cell[is_cleared & (ranks == RANK[UNFAVOURABLE])], minlength=len(first)),
            _least(least_margin_db(rows, spec.margins), cell, len(first)),
            _least(
                np.where(is_cleared, np.nan, least_margin_db(rows, spec.deciding_margins)), cell, len(first)
            ),
        ],
        schema=TALLY,
    )


def least_margin_db(rows: pa.Table, columns: Sequence[str]) -> Floats:
    """For each row, the least of these margins, or NaN."""
    least_db = np.full(rows.num_rows, np.nan)
    for column in columns:
        least_db = np.fmin(least_db, rows[column].to_numpy().astype(float))
    return least_db


def _least(margins_db: Floats, cell: Ints, count: int) -> pa.Array:
    least_db = np.full(count, np.nan)
    np.fmin.at(least_db, cell, margins_db)
    return pa.array(least_db, mask=np.isnan(least_db))


def _labels(rows: pa.Table, column: str | None) -> tuple[Ints, list[str]]:
    if column not in rows.column_names:
        return np.zeros(rows.num_rows, dtype=np.int64), [""]
    return coded(rows[column])


def _cells(keys: Ints) -> tuple[Ints, Ints]:
    """Number equal keys in order of appearance: each row's number, and each number's first row."""
    encoded = pa.array(keys).dictionary_encode()
    cell = encoded.indices.to_numpy().astype(np.int64)
    return cell, np.searchsorted(np.maximum.accumulate(cell), np.arange(len(encoded.dictionary)))
