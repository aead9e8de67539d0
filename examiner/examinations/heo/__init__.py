"""Highly elliptical systems into geostationary networks (ITU-R S.1673-1). A block is one wanted network.

method         the Recommendation's equations: start here
inputs         gathers the systems' `links` and `ground_track`, the `cases` in which a station shares
               spectrum with them, and those `victims` with their `service_areas`
levels         applies the method to a link, with the `simulation` of its ground track
rows           judges the levels and their sums, and keeps the worst, for the table in `tables`
budget         one row, line by line
checks         faults that show only when the tables are put together
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from examiner.examinations.base import Block, Examination
from examiner.examinations.context import Context
from examiner.examinations.heo.tables import HEO
from examiner.examinations.systems import conclusions, orbits_for
from examiner.findings.budget import Budget
from examiner.findings.conclusions import Conclusion
from examiner.register.database import Problem
from examiner.register.digests import digest_of
from examiner.rules.base import Rule

if TYPE_CHECKING:
    from examiner.examinations.heo.inputs import Inputs


def inputs_of(context: Context) -> "Inputs":
    from examiner.examinations.heo.inputs import Inputs

    if Inputs not in context.memo:
        context.memo[Inputs] = Inputs(context.db, context.rules)
    inputs: Inputs = context.memo[Inputs]
    return inputs


class EllipticalExamination(Examination):
    name = "heo"
    tables = (HEO,)

    def check(self, context: Context) -> list[Problem]:
        if context.db.heo_links.empty:
            return []
        from examiner.examinations.heo.checks import problems

        return problems(inputs_of(context))

    def blocks(self, context: Context) -> list[Block]:
        db = context.db
        if db.heo_links.empty:
            return []
        rules = [context.rules.sections[name].digest() for name in ("heo", "antennas", "sites")]
        shared, blocks = digest_of(db.heo_links, orbits_for(db, db.heo_links["system"]), rules), []
        met = inputs_of(context).systems_met()
        for network, digest, systems in zip(db.networks["network"], db.networks["digest"], met, strict=True):
            whole = not context.only or network in context.only
            if pairs := {name: shared for name in systems if whole or name in context.only}:
                blocks.append(Block(network, digest_of(digest, shared, whole), pairs))
        return blocks

    def prepare(self, context: Context, blocks: Sequence[Block]) -> dict[str, pa.Table]:
        from examiner.examinations.heo.rows import rows_by_network

        return rows_by_network(inputs_of(context), blocks)

    def compute(self, prepared: dict[str, pa.Table], block: Block) -> dict[str, pa.Table]:
        return {"heo": prepared[block.wanted].cast(HEO.schema)}

    def conclude(self, context: Context, tally: pd.DataFrame) -> list[Conclusion]:
        found, links = conclusions(context, tally, self.name, "under S.1673"), inputs_of(context).links
        idle = {link.system for link in links}.difference(*inputs_of(context).systems_met())
        for name in sorted(idle & context.only if context.only else idle):
            faulty = any(link.fault for link in links if link.system == name)
            found.append(Conclusion(name, "heo", "not examined" if faulty else "favourable", "No finding."))
        return found

    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        from examiner.examinations.heo.budget import budget

        return budget(inputs_of(context), row)

    def rules_used(self, context: Context, network: str) -> list[Rule]:
        return inputs_of(context).rules_used(network) if len(context.db.heo_links) else []

    def provenance(self, context: Context) -> dict[str, str]:
        return {"heo": "ITU-R S.1673-1 (2010); Article 22 (2007)"} if len(context.db.heo_links) else {}


EXAMINATION = EllipticalExamination()
