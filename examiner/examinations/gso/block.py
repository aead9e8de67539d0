"""One wanted network against its interferers: the search, then its rows as tables."""

import numpy as np
import pyarrow as pa

from examiner.examinations.base import Block
from examiner.examinations.gso.ci_rows import ci_table, doubts_of
from examiner.examinations.gso.coordination_rows import coordination_table, decide
from examiner.examinations.gso.paths import new_path_work
from examiner.examinations.gso.prepared import Prepared
from examiner.examinations.gso.records import AGREEMENT, HUGE_DB, ROW, SCREEN
from examiner.examinations.gso.regions import find_paths
from examiner.examinations.gso.search import search
from examiner.examinations.gso.tables import CI, COORDINATION
from examiner.examinations.gso.work import new_work
from examiner.radio.arrays import Ints, Records

_ROWS_AT_ONCE = 250_000
_FIRST_SITE_CAPACITY = 1 << 14


def compute_block(prepared: Prepared, block: Block) -> dict[str, pa.Table]:
    nothing = {spec.name: spec.schema.empty_table() for spec in (CI, COORDINATION)}
    if not block.pairs:
        return nothing
    wanted = prepared.index_of[block.wanted]
    interferers = np.array([prepared.index_of[name] for name in block.pairs], dtype=np.int64)
    network = prepared.model.networks[wanted]
    groups = int(network["end_group"] - network["first_group"])
    if not groups:
        return nothing
    step = max(1, _ROWS_AT_ONCE // groups)
    pieces = [
        _tables(prepared, wanted, interferers[at : at + step]) for at in range(0, len(interferers), step)
    ]
    return {name: pa.concat_tables([piece[name] for piece in pieces]) for name in pieces[0]}


def _tables(prepared: Prepared, wanted: int, interferers: Ints) -> dict[str, pa.Table]:
    rows, screens = _search(prepared, wanted, interferers)
    doubts = doubts_of(prepared, wanted, interferers, rows)
    decisions = decide(prepared, wanted, interferers, screens, doubts)
    return {
        CI.name: ci_table(prepared, wanted, interferers, rows, doubts, decisions.cleared_groups),
        COORDINATION.name: coordination_table(prepared, wanted, interferers, screens, decisions),
    }


def _search(prepared: Prepared, wanted: int, interferers: Ints) -> tuple[Records, Records]:
    model, geometry = prepared.model, prepared.geometry
    network = model.networks[wanted]
    rows = np.zeros(int(network["end_group"] - network["first_group"]) * len(interferers), ROW)
    agreements = prepared.agreements.get(wanted, np.zeros(0, AGREEMENT))
    found = find_paths(prepared.regions, model, wanted, interferers)
    site_capacity = _FIRST_SITE_CAPACITY
    while True:
        screens = np.zeros((len(interferers), len(model.zones)), SCREEN)
        screens["noise_rise_db"] = screens["pfd_dbw_m2_hz"] = -HUGE_DB / 4
        work = new_work(model, geometry, wanted, interferers, site_capacity)
        path_work = new_path_work(geometry, site_capacity, found)
        count = search(model, geometry, work, path_work, wanted, interferers, agreements, rows, screens)
        if count >= 0:
            return rows[:count], screens
        site_capacity *= 4
