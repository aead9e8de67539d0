"""The Plans as an examination."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from examiner.examinations.base import Block, Examination
from examiner.examinations.context import Context
from examiner.examinations.plans.conclusions import conclusions
from examiner.examinations.plans.neighbours import interferers, plan_context
from examiner.examinations.plans.signals import signals_of
from examiner.examinations.plans.straps import strap_problems
from examiner.examinations.plans.tables import AFFECTED, EPM
from examiner.findings.budget import Budget
from examiner.findings.conclusions import Conclusion
from examiner.network.antennas import pattern_rules, station_problems
from examiner.network.sites import site_problems
from examiner.register.database import Problem
from examiner.register.digests import digest_of
from examiner.rules.base import Rule
from examiner.rules.ci import CiRules
from examiner.rules.plans import PlanRules

if TYPE_CHECKING:
    from examiner.examinations.plans.scene import Scene


class Plans(Examination):
    name = "plans"
    tables = (EPM, AFFECTED)

    def check(self, context: Context) -> list[Problem]:
        if not _has_plans(context):
            return []
        db = plan_context(context).db
        return station_problems(db, context.rules) + site_problems(db, context.rules) + strap_problems(db)

    def blocks(self, context: Context) -> list[Block]:
        if not _has_plans(context):
            return []
        own, only, options = plan_context(context), context.only, context.options
        names, digests = (own.db.networks[column].tolist() for column in ("network", "digest"))
        general = digest_of(_rule_digests(context), options.mask, options.propagation, options.within_deg)
        blocks = []
        for network, others in interferers(own).items():
            pairs = {names[other]: digests[other] for other in others.tolist()}
            asked_for = None if not only or names[network] in only else sorted(only & pairs.keys())
            if asked_for != []:
                blocks.append(Block(names[network], digest_of(general, digests[network], asked_for), pairs))
        return blocks

    def prepare(self, context: Context, blocks: Sequence[Block]) -> "Scene":
        from examiner.examinations.plans.scene import build_scene

        names = {block.wanted for block in blocks}.union(*(block.pairs for block in blocks))
        return build_scene(plan_context(context, names), context.only)

    def compute(self, prepared: "Scene", block: Block) -> dict[str, pa.Table]:
        from examiner.examinations.plans.rows import block_rows

        return block_rows(prepared, block)

    def conclude(self, context: Context, tally: pd.DataFrame) -> list[Conclusion]:
        return conclusions(context, tally, self.name)

    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        from examiner.examinations.plans.explain import explain

        return explain(context, table, row)

    def rules_used(self, context: Context, network: str) -> list[Rule]:
        """Those of its whole Plan, since any member may enter its sums."""
        networks, rulebook = context.db.networks, context.rules
        name = "".join(networks["plan"][networks["network"] == network])
        rules, ci_rules = rulebook.section(PlanRules), rulebook.section(CiRules)
        own = replace(context, db=context.db.subset(networks["network"][networks["plan"] == name].tolist()))
        db, signals = own.db, signals_of(own)
        used: list[Rule] = [
            rule for key, rule in (*rules.plan.items(), *rules.plan_pfd.items()) if key == name
        ]
        used += [rules.offset_weighting, rules.equivalent_gain, rules.affected_listing, ci_rules.overlap]
        for applies, more in (
            (db.emissions["protection_ratio_db"].notna().any(), [rules.feeder_link]),
            (db.networks["tolerance_deg"].isna().any(), [ci_rules.station_keeping]),
            (signals.records["tv_fm"].any(), [ci_rules.tv_fm_mask, rules.tv_fm_reach]),
            (signals.default_lobes.any(), list(rules.side_lobes.values())),
        ):
            used += more if applies else []
        used += context.path_model.rules_used()
        return used + pattern_rules(rulebook, db.stations["pattern"].unique(), db.beams["pattern"].unique())

    def provenance(self, context: Context) -> dict[str, str]:
        return {"BO.1293": "BO.1293-2 (2002)"} | context.path_model.editions()


def _has_plans(context: Context) -> bool:
    return bool((context.db.networks["plan"] != "").any())


def _rule_digests(context: Context) -> list[str]:
    """Of ci.toml, only what the Plans take from it."""
    sections, ci_rules = context.rules.sections, context.rules.section(CiRules)
    names = [
        "plans",
        "antennas",
        "sites",
    ]
    borrowed = ci_rules.model_dump_json(include={"carrier_type", "tv_fm_mask", "overlap", "station_keeping"})
    return [borrowed, context.path_model.digest(), *(sections[name].digest() for name in names)]
