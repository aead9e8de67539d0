"""Interference between navigation systems (ITU-R M.1831-0). A block is one wanted system.

method         the Recommendation's equations: start here
inputs         the rows, as spectra, curves and codes
couplings      which model takes each signal to a receiver; `simulation` runs those that need orbits
terms          what each signal adds to the receiver's noise
criteria       the margins that the input's limits leave
rows           judges them, for the table in `tables`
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
from examiner.examinations.rnss.tables import INPUT_TABLES, RNSS
from examiner.examinations.systems import ALL, orbits_for, read_once, system_name, system_names
from examiner.findings.budget import Budget
from examiner.findings.obligations import Obligations
from examiner.register.database import Problem
from examiner.register.digests import digest_of
from examiner.rules.base import Rule
from examiner.rules.rnss import RnssRules

if TYPE_CHECKING:
    from examiner.examinations.rnss.inputs import Inputs
    from examiner.examinations.rnss.terms import Case


def inputs_of(context: Context) -> "Inputs":
    from examiner.examinations.rnss.inputs import Inputs

    return read_once(context, Inputs)


class NavigationExamination(Examination):
    name = "rnss"
    tables = (RNSS,)

    def check(self, context: Context) -> list[Problem]:
        if not any(len(getattr(context.db, table)) for table in INPUT_TABLES):
            return []
        from examiner.examinations.rnss.checks import problems

        return problems(inputs_of(context))

    def blocks(self, context: Context) -> list[Block]:
        db = context.db
        if db.rnss_receivers.empty and (db.rnss_signals.empty or db.networks.empty):
            return []
        from examiner.examinations.rnss.checks import gaps_of

        systems = system_names(db.rnss_signals)
        tables = [getattr(db, table) for table in INPUT_TABLES] + [orbits_for(db, systems)]
        gaps = sorted(gaps_of(inputs_of(context)).items())
        shared = digest_of(*tables, gaps, context.rules.section(RnssRules).digest())
        blocks = []
        for wanted in system_names(db.rnss_receivers):
            whole = not context.only or wanted in context.only
            others = [name for name in systems if name != wanted and (whole or name in context.only)]
            if whole or others:
                blocks.append(Block(wanted, shared, dict.fromkeys(others, shared)))
        # With no receiver there are still conclusions to draw, so one block has no rows.
        return blocks or [Block(name, shared, {}) for name in systems if name in (context.only or [name])][:1]

    def prepare(self, context: Context, blocks: Sequence[Block]) -> dict[str, list["Case"]]:
        from examiner.examinations.rnss.terms import cases_of

        return {block.wanted: cases_of(inputs_of(context), block.wanted) for block in blocks}

    def compute(self, prepared: dict[str, list["Case"]], block: Block) -> dict[str, pa.Table]:
        from examiner.examinations.rnss.rows import row_of

        rows = [row_of(case, other) for case in prepared[block.wanted] for other in (*block.pairs, ALL)]
        return {"rnss": pa.Table.from_pylist(rows, RNSS.schema)}

    def obligations(self, context: Context, blocks: Sequence[Block], tally: pd.DataFrame) -> Obligations:
        from examiner.examinations.rnss.obligations import obligations_of

        return obligations_of(context, inputs_of(context), tally)

    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        from examiner.examinations.rnss.budget import budget
        from examiner.examinations.rnss.rows import judged
        from examiner.examinations.rnss.terms import cases_of

        case = cases_of(inputs_of(context), row["wanted_system"], row["wanted_signal"])[0]
        return budget(judged(case, row["interfering_system"]))

    def rules_used(self, context: Context, network: str) -> list[Rule]:
        signals, receivers = context.db.rnss_signals, context.db.rnss_receivers
        if network not in map(system_name, {*signals["system"], *receivers["system"]}):
            return []
        rules = context.rules.section(RnssRules)
        used: list[Rule] = [rules.rnss_scope, rules.rnss_noise, rules.rnss_alpha]
        if signals["aggregate_gain_db"].isna().any() or (signals["code"] != "").any():
            used += [rules.rnss_aggregate, rules.rnss_sampling]
        if (receivers["threshold_dbhz"].notna() & receivers["external_dbw_hz"].isna()).any():
            used.append(rules.rnss_external)
        if receivers["acceptable_dbw_hz"].notna().any():
            used += [rules.rnss_shares, rules.rnss_satellite_share]
        return used

    def provenance(self, context: Context) -> dict[str, str]:
        return {"rnss": "ITU-R M.1831-0 (2007)"} if len(context.db.rnss_receivers) else {}


EXAMINATION = NavigationExamination()
