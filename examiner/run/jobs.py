"""What a worker does to a block: compute, count, merge with the rows that still hold, and encode.

It touches no file, so it runs on a thread or on another machine alike.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from examiner.examinations.base import Block, Examination
from examiner.findings.columns import conformed, filled, mapped, with_text_as
from examiner.findings.judge import FAVOURABLE, NOT_EXAMINED, RANK, UNFAVOURABLE
from examiner.findings.tables import SIDES, ResultTable
from examiner.findings.tally import TALLY, finding_ranks, least_margin_db, tally
from examiner.store import parts
from examiner.store.cache import Record, Stored
from examiner.store.changes import compared_columns, compared_margins
from examiner.store.parts import Part


class Earlier(NamedTuple):
    """A block's stored findings, of which the rows of the `valid` interferers still hold."""

    valid: frozenset[str]
    record: Record
    contents: Mapping[Part, bytes]


@dataclass(frozen=True)
class Job:
    examination: Examination
    block: Block
    digest: str
    keep_below_db: float | None
    earlier: tuple[Earlier, ...] = ()  # no interferer is valid in two


class Finished(NamedTuple):
    record: Record
    contents: Mapping[Part, bytes]


def without(block: Block, valid: frozenset[str]) -> Block:
    """The block with only the pairs that have to be computed."""
    if not valid:
        return block
    return replace(block, pairs={name: digest for name, digest in block.pairs.items() if name not in valid})


def perform(job: Job, prepared: Any) -> Finished:
    if not job.earlier:
        return _finish(job, job.examination.compute(prepared, job.block))
    stale = without(job.block, frozenset().union(*(each.valid for each in job.earlier)))
    return _finish(job, job.examination.compute(prepared, stale) if stale.pairs else {})


def leave_unexamined(job: Job, reason: str) -> Finished:
    """In place of a block that failed: a `not examined` row for each of its pairs."""
    tables = {}
    for spec in job.examination.tables:
        others = [*job.block.pairs] if spec.interfering and job.block.pairs else [""]
        same = {spec.wanted: job.block.wanted, "finding": NOT_EXAMINED, "assumptions": reason}
        columns = {name: [value] * len(others) for name, value in same.items()}
        if spec.interfering:
            columns[spec.interfering] = others
        tables[spec.name] = filled(with_text_as(spec.schema, pa.string()), columns, len(others))
    return _finish(replace(job, earlier=(), digest=""), tables)


def _finish(job: Job, computed: Mapping[str, pa.Table]) -> Finished:
    tables, tallies = {}, []
    contents: dict[Part, bytes] = {}
    for spec in job.examination.tables:
        rows = conformed(
            computed[spec.name] if spec.name in computed else spec.schema.empty_table(), spec.schema
        )
        counts, halves = tally(spec, rows), _split(spec, rows, job.keep_below_db)
        for earlier in job.earlier:
            counts, halves = _with_earlier(spec, job.block, earlier, counts, halves)
        encoded = [parts.encode(half) if half.num_rows else None for half in halves]
        tables[spec.name] = Stored(*(None if each is None else each[0] for each in encoded))
        contents.update(each for each in encoded if each is not None)
        tallies.append(counts)
    counts = pa.concat_tables([TALLY.empty_table(), *tallies]).combine_chunks()
    return Finished(Record(job.block.wanted, job.digest, job.block.pairs, tables, counts), contents)


def _split(spec: ResultTable, rows: pa.Table, keep_below_db: float | None) -> list[pa.Table]:
    """The rows to keep, and the gist of the others. A table with no `margin_db` is kept whole."""
    gist = rows.select(compared_columns(spec))
    if keep_below_db is None or spec.margin != "margin_db" or rows.num_rows == 0:
        return [rows, gist.slice(0, 0)]
    ranks, margin_db = finding_ranks(rows), rows[spec.margin].to_numpy().astype(float)
    keep = least_margin_db(rows, compared_margins(spec)) < keep_below_db
    keep |= (ranks == RANK[NOT_EXAMINED]) | ((ranks != RANK[FAVOURABLE]) & np.isnan(margin_db))
    keep |= (ranks == RANK[UNFAVOURABLE]) & (margin_db >= 0)  # something else decided it
    return [rows.filter(keep), gist.filter(~keep)]


def _with_earlier(
    spec: ResultTable, block: Block, earlier: Earlier, counts: pa.Table, halves: list[pa.Table]
) -> tuple[pa.Table, list[pa.Table]]:
    position = {name: index for index, name in enumerate(block.pairs)}
    still_valid = {name: position[name] for name in earlier.valid}

    def merged(old: pa.Table, new: pa.Table, column: str | None) -> pa.Table:
        """Rows in order of interferer, as a whole block has them."""
        order = np.concatenate(
            [mapped(old[column], still_valid), mapped(new[column], position, len(position))]
        )
        rows = np.argsort(order, kind="stable")[np.count_nonzero(order < 0) :]
        return pa.concat_tables([old, new]).take(rows)

    old_counts = earlier.record.tally
    old_counts = old_counts.filter(
        mapped(old_counts["table"], dict.fromkeys((spec.name, *map(spec.side, SIDES)), 1)) > 0
    )
    return merged(old_counts, counts, "interfering"), [
        half
        if part is None
        else merged(conformed(parts.decode(earlier.contents[part]), half.schema), half, spec.interfering)
        for part, half in zip(earlier.record.tables[spec.name], halves, strict=True)
    ]
