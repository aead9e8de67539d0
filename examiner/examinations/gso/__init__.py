"""C/I between geostationary networks (No. 11.32A; Rules of Procedure B3), and the coordination screens.

- pairs, faults, carriers, model, prepared: the filings and rules as arrays
- paths, overlap, margin, bounds, screens: the compiled parts, which `search` drives
- block, ci_rows, coordination_rows: its output as findings
- filing, trace, trace_screens: one case again, plainly, as a budget
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import pyarrow as pa

from examiner.examinations.base import Block, Examination
from examiner.examinations.context import Context
from examiner.examinations.gso import checks, conclusion, pairs
from examiner.examinations.gso.tables import CI, COORDINATION
from examiner.findings.budget import Budget
from examiner.findings.conclusions import Conclusion
from examiner.register.database import Problem
from examiner.rules.base import Rule


class Geostationary(Examination):
    name = "gso"
    tables = (CI, COORDINATION)
    separable = True

    def check(self, context: Context) -> list[Problem]:
        return checks.problems(context)

    def blocks(self, context: Context) -> list[Block]:
        return pairs.list_blocks(context)

    def prepare(self, context: Context, blocks: Sequence[Block]) -> Any:
        from examiner.examinations.gso.prepared import prepare

        names = {block.wanted for block in blocks if block.pairs}.union(*(block.pairs for block in blocks))
        return prepare(replace(context, db=context.db.subset(names))) if names else None

    def compute(self, prepared: Any, block: Block) -> dict[str, pa.Table]:
        from examiner.examinations.gso.block import compute_block

        return compute_block(prepared, block)

    def conclude(self, context: Context, tally: pd.DataFrame) -> list[Conclusion]:
        return conclusion.conclude(context, tally, self.name)

    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        from examiner.examinations.gso.trace import explain_ci
        from examiner.examinations.gso.trace_screens import explain_screen

        return explain_ci(context, row) if table == CI.name else explain_screen(context, row)

    def rules_used(self, context: Context, network: str) -> list[Rule]:
        return checks.rules_used(context, network)

    def provenance(self, context: Context) -> dict[str, str]:
        return {
            "C/I": "Rules of Procedure B3, as set out in WRS-20 document 13 (2020)"
        } | context.path_model.editions()


EXAMINATION = Geostationary()
