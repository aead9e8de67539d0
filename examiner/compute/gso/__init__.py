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

from examiner.compute.base import Block, Conclusion, Context, Examination
from examiner.compute.budget import Budget
from examiner.compute.gso import checks, conclusion, pairs
from examiner.compute.gso.tables import CI, COORDINATION
from examiner.database import Problem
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
        from examiner.compute.gso.prepared import prepare

        names = {block.wanted for block in blocks if block.pairs}.union(*(block.pairs for block in blocks))
        return prepare(replace(context, db=context.db.subset(names))) if names else None

    def compute(self, prepared: Any, block: Block) -> dict[str, pa.Table]:
        from examiner.compute.gso.block import compute_block

        return compute_block(prepared, block)

    def conclude(self, context: Context, tally: pd.DataFrame) -> list[Conclusion]:
        return conclusion.conclude(context, tally, self.name)

    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        from examiner.compute.gso.trace import explain_ci
        from examiner.compute.gso.trace_screens import explain_screen

        return explain_ci(context, row) if table == CI.name else explain_screen(context, row)

    def rules_used(self, context: Context, network: str) -> list[Rule]:
        return checks.rules_used(context, network)

    def provenance(self, context: Context) -> dict[str, str]:
        editions = {"C/I": "Rules of Procedure B3, as set out in WRS-20 document 13 (2020)"}
        if context.options.propagation == "p619":
            from examiner.compute.path_loss import EDITIONS

            editions |= EDITIONS
        return editions


EXAMINATION = Geostationary()
