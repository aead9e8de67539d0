"""One wanted network against its interferers: the search, then its rows as tables."""

import numpy as np
import pyarrow as pa

from examiner.examinations.base import Block
from examiner.examinations.gso.coordination.resolution_762 import flux_margins
from examiner.examinations.gso.coordination.rows import coordination_table
from examiner.examinations.gso.pair_results import find_worst_cases
from examiner.examinations.gso.prepared import Prepared
from examiner.examinations.gso.rows import ci_table
from examiner.examinations.gso.tables import CI, COORDINATION

_ROWS_AT_ONCE = 250_000


def compute_block(prepared: Prepared, block: Block) -> dict[str, pa.Table]:
    pieces: dict[str, list[pa.Table]] = {CI.name: [], COORDINATION.name: []}
    if block.pairs:
        wanted = prepared.index_of[block.wanted]
        others = np.array([prepared.index_of[name] for name in block.pairs], dtype=np.int64)
        network = prepared.model.networks[wanted]
        groups = int(network["end_group"] - network["first_group"])
        step = max(1, _ROWS_AT_ONCE // max(groups, 1))
        for at in range(0, len(others) if groups else 0, step):
            found = find_worst_cases(prepared, wanted, others[at : at + step])
            flux = flux_margins(found)
            pieces[CI.name].append(ci_table(found, flux))
            pieces[COORDINATION.name].append(coordination_table(found, flux))
    return {
        spec.name: pa.concat_tables(pieces[spec.name] or [spec.schema.empty_table()])
        for spec in (CI, COORDINATION)
    }
