"""Counts of findings: all that conclusions, summaries and exit codes need of a table of any size."""

import numpy as np
import pyarrow as pa

from examiner.compute.base import FINDINGS, UNFAVOURABLE, ResultTable
from examiner.compute.columns import coded, mapped
from examiner.radio.arrays import Ints

COUNTS = tuple(finding.replace(" ", "_") for finding in FINDINGS)
TALLY = pa.schema(
    [(name, pa.string()) for name in ("table", "wanted", "interfering", "direction")]
    + [(name, pa.int64()) for name in (*COUNTS, "cleared", "cleared_unfavourable")]
    + [("worst_margin_db", pa.float64())]
)
_RANKS = {finding: rank for rank, finding in enumerate(FINDINGS)}


def finding_ranks(rows: pa.Table) -> Ints:
    """Each row's position in FINDINGS."""
    ranks = mapped(rows["finding"], _RANKS)
    if (ranks < 0).any():
        raise ValueError(f"{rows['finding'][int(ranks.argmin())].as_py()!r} is not a finding")
    return ranks


def tally(spec: ResultTable, rows: pa.Table) -> pa.Table:
    """A row for each wanted, interfering and direction, in the order in which they first appear."""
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
    worst_db = np.full(len(first), np.nan)
    if spec.margin is not None:
        np.fmin.at(worst_db, cell, rows[spec.margin].to_numpy().astype(float))
    return pa.table(
        [
            [spec.name] * len(first),
            *([names[code] for code in codes[first]] for codes, names in keys),
            *counts.reshape(len(FINDINGS), -1),
            np.bincount(cell[is_cleared], minlength=len(first)),
            np.bincount(cell[is_cleared & (ranks == _RANKS[UNFAVOURABLE])], minlength=len(first)),
            pa.array(worst_db, mask=np.isnan(worst_db)),
        ],
        schema=TALLY,
    )


def _labels(rows: pa.Table, column: str | None) -> tuple[Ints, list[str]]:
    if column not in rows.column_names:
        return np.zeros(rows.num_rows, dtype=np.int64), [""]
    return coded(rows[column])


def _cells(keys: Ints) -> tuple[Ints, Ints]:
    """Number equal keys in order of appearance: each row's number, and each number's first row."""
    encoded = pa.array(keys).dictionary_encode()
    cell = encoded.indices.to_numpy().astype(np.int64)
    return cell, np.searchsorted(np.maximum.accumulate(cell), np.arange(len(encoded.dictionary)))
