"""C/I between geostationary networks (No. 11.32A; Rules of Procedure B3), and the coordination triggers.

- `method`: B3 for one case, in plain code. Start here; `budget` lays its figures out.
- `coordination/`: the same for ΔT/T, with the arcs, Resolution 762, the Plans' masks and the reverse band.
- `search/`: the worst case among all of them, compiled. One pass fills both tables.
- `faults`, `readings`: what may be wrong with the filings, and the other ways to read them.
- `prepared`, `block`, `rows`: from the filings through the search to the judge.
- `standing`, `obligations`: who counts in whose conclusion, and on what ground a pair is skipped.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.examinations.base import Block, Examination
from examiner.examinations.context import Context
from examiner.examinations.gso import checks, obligations
from examiner.examinations.gso.coordination.bureau import said_among
from examiner.examinations.gso.tables import CI, COORDINATION
from examiner.findings.budget import Budget
from examiner.findings.columns import plain
from examiner.findings.obligations import Obligations
from examiner.register.database import Problem
from examiner.register.plan_membership import versions_in_force
from examiner.rules.base import Rule


class Geostationary(Examination):
    name = "gso"
    tables = (CI, COORDINATION)
    separable = True

    def check(self, context: Context) -> list[Problem]:
        return checks.problems(context)

    def blocks(self, context: Context) -> list[Block]:
        return obligations.list_blocks(context)

    def prepare(self, context: Context, blocks: Sequence[Block]) -> Any:
        from examiner.examinations.gso.prepared import prepare

        names = {block.wanted for block in blocks if block.pairs}.union(*(block.pairs for block in blocks))
        in_force = versions_in_force(context.db, context.rules)
        names.update(*(in_force[name] for name in names & in_force.keys()))
        own = replace(context, db=context.db.subset(names)) if names else None
        return own and prepare(own, said_among(context, names))

    def compute(self, prepared: Any, block: Block) -> dict[str, pa.Table]:
        from examiner.examinations.gso.block import compute_block

        return compute_block(prepared, block)

    def obligations(self, context: Context, blocks: Sequence[Block], tally: pd.DataFrame) -> Obligations:
        return obligations.obligations_of(context, self.name, blocks, tally)

    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        from examiner.examinations.gso.budget import ci_budget
        from examiner.examinations.gso.coordination.budget import noise_rise_budget

        return ci_budget(context, row) if table == CI.name else noise_rise_budget(context, row)

    def as_counted(self, context: Context, row: Mapping[str, Any], side: str) -> dict[str, Any]:
        """A row of a pair that counts only in part, worked out again on the groups that count on one side."""
        from examiner.examinations.gso.block import side_table

        pair = row["wanted_network"], row["interfering_network"]
        prepared = self.prepare(context, [Block(pair[0], "", {pair[1]: ""})])
        wanted, other = (prepared.index_of[name] for name in pair)
        rows = plain(side_table(prepared, wanted, np.array([other]), side)[1]).to_pandas()
        return dict(rows[rows["wanted_group"] == row["wanted_group"]].iloc[0])

    def surely_fails(self, prepared: Any, block: Block) -> bool:
        """Whether some margin of the block is negative as filed: quicker to tell than all its rows."""
        from examiner.examinations.gso.block import has_negative_margin

        return has_negative_margin(prepared, block)

    def rules_used(self, context: Context, network: str) -> list[Rule]:
        return checks.rules_used(context, network)

    def provenance(self, context: Context) -> dict[str, str]:
        b3 = "Rules of Procedure B3, as set out in WRS-20 document 13 (2020)"
        return {"C/I": b3} | context.path_model.editions()


EXAMINATION = Geostationary()
