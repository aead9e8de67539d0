"""Highly elliptical systems into geostationary networks (ITU-R S.1673-1). A block is one wanted network.

method         the Recommendation's equations: start here
inputs         gathers the systems' `links` and `ground_track`, the `cases` in which a station shares
               spectrum with them, and those `victims` with their `service_areas`
levels         applies the method to a link, with the `simulation` of its ground track
rows           judges the levels and their sums, and keeps the worst, for the table in `tables`
budget         one row, line by line
obligations    whom each system must be examined against
checks         faults that show only when the tables are put together
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from examiner.examinations.base import Block, Examination
from examiner.examinations.context import Context
from examiner.examinations.heo.tables import HEO
from examiner.examinations.systems import orbits_for, read_once, stray_orbits
from examiner.findings.budget import Budget
from examiner.findings.obligations import Obligations
from examiner.register.database import Database, Problem
from examiner.register.digests import digest_of
from examiner.rules.base import Rule

if TYPE_CHECKING:
    from examiner.examinations.heo.inputs import Inputs


def inputs_of(context: Context) -> "Inputs":
    from examiner.examinations.heo.inputs import Inputs

    return read_once(context, Inputs)


def _applies(db: Database) -> bool:
    """Beside geostationary networks alone, orbits are those of a system whose links are lost."""
    if len(db.heo_links):
        return True
    return bool(len(db.networks) and db.rnss_signals.empty and db.rnss_receivers.empty and stray_orbits(db))


class EllipticalExamination(Examination):
    name = "heo"
    tables = (HEO,)

    def check(self, context: Context) -> list[Problem]:
        if not _applies(context.db):
            return []
        from examiner.examinations.heo.checks import problems

        return problems(inputs_of(context))

    def blocks(self, context: Context) -> list[Block]:
        db = context.db
        if not _applies(db) or (db.networks.empty and db.rnss_receivers.empty):
            return []
        inputs, blocks = inputs_of(context), []
        rules = [context.rules.sections[name].digest() for name in ("heo", "antennas", "sites")]
        gaps = [link.gap for link in inputs.links]
        shared, met = (
            digest_of(db.heo_links, orbits_for(db, db.heo_links["system"]), gaps, rules),
            inputs.systems_met(),
        )
        for network, digest, systems in zip(db.networks["network"], db.networks["digest"], met, strict=True):
            whole = not context.only or network in context.only
            if pairs := {name: shared for name in systems if whole or name in context.only}:
                blocks.append(Block(network, digest_of(digest, shared, whole), pairs))
        # Where nothing shares spectrum there are still conclusions to draw, so one block has no rows.
        names = [*db.networks["network"], *inputs.systems]
        return blocks or [Block(name, shared, {}) for name in names if name in (context.only or [name])][:1]

    def prepare(self, context: Context, blocks: Sequence[Block]) -> dict[str, pa.Table]:
        from examiner.examinations.heo.rows import rows_by_network

        paired = [block for block in blocks if block.pairs]
        return rows_by_network(inputs_of(context), paired) if paired else {}

    def compute(self, prepared: dict[str, pa.Table], block: Block) -> dict[str, pa.Table]:
        return {"heo": prepared[block.wanted].cast(HEO.schema) if block.pairs else HEO.schema.empty_table()}

    def obligations(self, context: Context, blocks: Sequence[Block], tally: pd.DataFrame) -> Obligations:
        from examiner.examinations.heo.obligations import obligations_of

        return obligations_of(context, inputs_of(context), tally)

    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        from examiner.examinations.heo.budget import budget

        return budget(inputs_of(context), row)

    def rules_used(self, context: Context, network: str) -> list[Rule]:
        return inputs_of(context).rules_used(network) if len(context.db.heo_links) else []

    def provenance(self, context: Context) -> dict[str, str]:
        return {"heo": "ITU-R S.1673-1 (2010); Article 22 (2007)"} if len(context.db.heo_links) else {}


EXAMINATION = EllipticalExamination()
