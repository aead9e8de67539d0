"""One wanted network against its interferers: the search, then its rows as tables."""

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.examinations.base import Block
from examiner.examinations.gso.coordination.resolution_762 import flux_margins
from examiner.examinations.gso.coordination.rows import coordination_table
from examiner.examinations.gso.pair_results import WorstCases, find_worst_cases
from examiner.examinations.gso.prepared import Prepared
from examiner.examinations.gso.rows import ci_table
from examiner.examinations.gso.search.records import ANY_DATE, NO_EARLIER, NO_LATER
from examiner.examinations.gso.search.runner import Choice
from examiner.examinations.gso.tables import CI, COORDINATION
from examiner.findings.columns import choice_column, number_column
from examiner.findings.judge import FINDINGS
from examiner.findings.tables import NOT_COUNTED, RECEIVED, SIDES
from examiner.findings.tally import finding_ranks, least_margin_db
from examiner.radio.arrays import Ints

_SIDE_FINDINGS = (*FINDINGS, NOT_COUNTED, "")
_ROWS_AT_ONCE = 250_000


def compute_block(prepared: Prepared, block: Block) -> dict[str, pa.Table]:
    pieces: dict[str, list[pa.Table]] = {CI.name: [], COORDINATION.name: []}
    if block.pairs:
        wanted = prepared.index_of[block.wanted]
        others = np.array([prepared.index_of[name] for name in block.pairs], dtype=np.int64)
        network = prepared.model.networks[wanted]
        groups = int(network["end_group"] - network["first_group"])
        step = max(1, _ROWS_AT_ONCE // max(groups, 1))
        everyone = Choice(ANY_DATE, np.zeros(len(prepared.model.groups), bool))
        for at in range(0, len(others) if groups else 0, step):
            found = find_worst_cases(prepared, wanted, others[at : at + step], everyone)
            flux = flux_margins(found)
            pieces[CI.name].append(_with_sides(ci_table(found, flux), found))
            pieces[COORDINATION.name].append(coordination_table(found, flux))
    return {
        spec.name: pa.concat_tables(pieces[spec.name] or [spec.schema.empty_table()])
        for spec in (CI, COORDINATION)
    }


def has_negative_margin(prepared: Prepared, block: Block) -> bool:
    others = np.array([prepared.index_of[name] for name in block.pairs], dtype=np.int64)
    everyone = Choice(ANY_DATE, np.zeros(len(prepared.model.groups), bool))
    found = find_worst_cases(prepared, prepared.index_of[block.wanted], others, everyone)
    return bool((found.rows["margin_db"] < 0).any())


def side_table(prepared: Prepared, wanted: int, others: Ints, side: str) -> tuple[Ints, pa.Table]:
    """Rows as in `ci`, with their keys, on the groups that count on one side."""
    rows, groups = prepared.standing.excused(side, wanted)
    found = find_worst_cases(
        prepared, wanted, others, Choice(NO_LATER if side == RECEIVED else NO_EARLIER, groups)
    )
    kept = ~np.isin(found.keys, rows[:, 0] * len(groups) + rows[:, 1])
    return found.keys[kept], ci_table(found, flux_margins(found)).filter(kept)


def _with_sides(ci: pa.Table, found: WorstCases) -> pa.Table:
    """Where a pair counts only in part, each row is judged again for either side."""
    in_part = found.prepared.standing.in_part
    for side, is_split in zip(
        SIDES, (in_part[found.wanted, found.others], in_part[found.others, found.wanted]), strict=True
    ):
        finding = np.where(is_split, *map(_SIDE_FINDINGS.index, (NOT_COUNTED, "")))[found.turn]
        margin_db = np.full(ci.num_rows, np.nan, np.float32)
        if is_split.any():
            keys, judged = side_table(found.prepared, found.wanted, found.others[is_split], side)
            at = pd.Index(found.keys).get_indexer(pd.Index(keys))
            finding[at], margin_db[at] = finding_ranks(judged), least_margin_db(judged, CI.deciding)
        ci = ci.append_column(f"{side}_finding", choice_column(finding, _SIDE_FINDINGS))
        ci = ci.append_column(
            f"{side}_margin_db", number_column(margin_db, pa.float32(), np.isnan(margin_db))
        )
    return ci.select(CI.schema.names)
