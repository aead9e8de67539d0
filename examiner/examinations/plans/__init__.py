"""EPM and OEPM in the broadcasting-satellite Plans, and who is affected (ITU-R BO.1293-2).

method              the method in plain code: open this first
members, emissions  the networks of each Plan, their spectra, and so whose sums each enters
submissions         who can affect a network, and who is in each one's reference situation
filings             the input as the method reads it, with link_ends, straps and bureau
evidence, links     the faults and assumptions of each carrier, and of each sum
effects             whether a submission affects a margin
rows, tables        the tables `epm` and `affected`
obligations         what each network must show to be favourable
checks              what is wrong with a filing as one of a Plan
budget              one row, line by line
search/             the same sums for a whole network at once, compiled
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.examinations.base import Block, Examination
from examiner.examinations.context import Context
from examiner.examinations.plans.checks import problems_of
from examiner.examinations.plans.emissions import emissions_of
from examiner.examinations.plans.members import Members, members_of
from examiner.examinations.plans.obligations import obligations_of
from examiner.examinations.plans.tables import AFFECTED, EPM
from examiner.findings.budget import Budget
from examiner.findings.obligations import Obligations
from examiner.network.antennas import pattern_rules
from examiner.register.database import Problem
from examiner.register.digests import digest_of
from examiner.rules.base import Rule
from examiner.rules.ci import CiRules
from examiner.rules.plans import PlanRules

if TYPE_CHECKING:
    from examiner.examinations.plans.search.sums import Search


class Plans(Examination):
    name = "plans"
    tables = (EPM, AFFECTED)

    def check(self, context: Context) -> list[Problem]:
        return problems_of(members_of(context)) if _has_plans(context) else []

    def blocks(self, context: Context) -> list[Block]:
        if not _has_plans(context):
            return []
        members, only, options = members_of(context), context.only, context.options
        names, digests = members.names, members.digests
        general = digest_of(_rule_digests(context), options.mask, options.propagation, options.within_deg)
        blocks = []
        for network in (network for network, plan in enumerate(members.plan) if plan):
            others = np.flatnonzero(members.interferes[network]).tolist()
            pairs = {names[other]: digests[other] for other in others}
            asked_for = None if not only or names[network] in only else sorted(only & pairs.keys())
            if asked_for != []:
                digest = digest_of(general, digests[network], *_beyond_the_pairs(members, network), asked_for)
                blocks.append(Block(names[network], digest, pairs))
        return blocks

    def prepare(self, context: Context, blocks: Sequence[Block]) -> "Search":
        from examiner.examinations.plans.filings import filings_of
        from examiner.examinations.plans.search.sums import search_of

        return search_of(filings_of(members_of(context)))

    def compute(self, prepared: "Search", block: Block) -> dict[str, pa.Table]:
        from examiner.examinations.plans.filings import Victim
        from examiner.examinations.plans.rows import block_rows
        from examiner.examinations.plans.search.sums import links_both_ways

        victim = Victim(prepared.filings, block.wanted)
        return block_rows(victim, links_both_ways(prepared, victim))

    def obligations(self, context: Context, blocks: Sequence[Block], tally: pd.DataFrame) -> Obligations:
        return obligations_of(context, blocks, tally)

    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        from examiner.examinations.plans.budget import explain

        return explain(context, table, row)

    def rules_used(self, context: Context, network: str) -> list[Rule]:
        """Those of its whole Plan, since any member may enter its sums."""
        members, rulebook = members_of(context), context.rules
        name = dict(zip(members.names, members.plan, strict=True)).get(network)
        rules, ci_rules = rulebook.section(PlanRules), rulebook.section(CiRules)
        networks = members.context.db.networks
        db = members.context.db.subset(networks["network"][networks["plan"] == name].tolist())
        emissions = emissions_of(Context(db, rulebook, context.options))
        by_plan: list[Mapping[Any, Rule]] = [rules.plan, rules.plan_bands, rules.plan_pfd]
        used: list[Rule] = [rule for each in by_plan for key, rule in each.items() if key == name]
        used += [rules.offset_weighting, rules.equivalent_gain, rules.affected_listing, ci_rules.overlap]
        for applies, more in (
            (db.emissions["protection_ratio_db"].notna().any(), [rules.feeder_link]),
            (db.networks["tolerance_deg"].isna().any(), [ci_rules.station_keeping]),
            (emissions.signals["tv_fm"].any(), [ci_rules.tv_fm_mask, rules.tv_fm_reach]),
            (emissions.default_lobes.any(), list(rules.side_lobes.values())),
        ):
            used += more if applies else []
        used += context.path_model.rules_used()
        return used + pattern_rules(rulebook, db.stations["pattern"].unique(), db.beams["pattern"].unique())

    def provenance(self, context: Context) -> dict[str, str]:
        return {"BO.1293": "BO.1293-2 (2002)"} | context.path_model.editions()


def _has_plans(context: Context) -> bool:
    return bool((context.db.networks["plan"] != "").any())


def _beyond_the_pairs(members: Members, wanted: int) -> list[object]:
    """What a block rests on besides the filings in its sums: gaps, and coordination of some groups."""
    parts: list[object] = [
        (members.names[each], members.sum_gap(each), members.first_day[each], members.is_pending[each])
        for each in members.gaps_around(wanted).tolist()
    ]
    if len(in_part := np.flatnonzero(members.coordination.in_part[:, wanted])):
        (agreed, has_consent), group_id = members.excused(wanted), members.context.db.groups["group_id"]
        excused = [*agreed.tolist(), *((members.owner[each], each) for each in np.flatnonzero(has_consent))]
        parts += [members.names[each] for each in in_part]
        parts += sorted(
            {(members.names[n], bool(has_consent[group]), group_id[group]) for n, group in excused}
        )
    return parts


def _rule_digests(context: Context) -> list[str]:
    """Of ci.toml, only what the Plans take from it."""
    sections, ci_rules = context.rules.sections, context.rules.section(CiRules)
    names = ("plans", "antennas", "sites")
    borrowed = ci_rules.model_dump_json(include={"carrier_type", "tv_fm_mask", "overlap", "station_keeping"})
    return [borrowed, context.path_model.digest(), *(sections[name].digest() for name in names)]


EXAMINATION = Plans()
