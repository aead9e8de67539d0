"""Whom each network is examined against under No. 11.32A, and on what ground a pair is skipped.

Matrices are [own, other], over the rows of `Database.networks`.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from examiner.examinations.base import Block, searched_pairs
from examiner.examinations.context import Context
from examiner.examinations.gso.coordination.bureau import said_of
from examiner.examinations.gso.coordination.whole_links import lost_links
from examiner.examinations.gso.standing import Standing
from examiner.examinations.gso.tables import CI, COORDINATION, RESOLUTION_762
from examiner.findings.faults import GSO_TABLES, errors_in, gaps_in, misplaced_in
from examiner.findings.obligations import NO_PATH, NO_SHARED_BAND, VERSIONS, Obligations
from examiner.findings.tables import CAUSED, RECEIVED
from examiner.network.sites import has_hidden_site
from examiner.phrasing import number_of
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.geometry import IN_SIGHT_DEG, separation_deg
from examiner.register import parties
from examiner.register.bands import assigned_bands, share_spectrum, widest_mhz
from examiner.register.coordination import COORDINATED
from examiner.register.digests import digest_of
from examiner.register.plan_membership import plan_members, versions_in_force
from examiner.rules.ci import CiRules

SAME_PLAN = "members of one Plan, which has its own examination"
NONE_COUNTS = "the groups that meet it are dated later, or coordinated"
_TABLES = (*GSO_TABLES, "agreements")
_RULES_READ = ("allocations", "antennas", "ci", "coordination", "geography", "sites")


def standing_in(context: Context) -> Standing:
    standing: Standing = context.memo.setdefault(Standing, Standing(context.db))
    return standing


def never_paired(context: Context) -> dict[str, Bools]:
    """By ground, the pairs that this method does not set against each other."""
    plan = plan_members(context.db, context.rules)
    return {VERSIONS: parties.are_versions(context.db), SAME_PLAN: (plan[:, None] == plan) & (plan >= 0)}


def list_blocks(context: Context) -> list[Block]:
    """Every other ordered pair that the options allow, whether it counts in a conclusion or not."""
    networks, skipped = context.db.networks, never_paired(context)
    if skipped[SAME_PLAN].all():
        return []
    names, digests = networks["network"].to_numpy(dtype=object), networks["digest"].to_numpy(dtype=object)
    digest_by_name = dict(zip(names, digests, strict=True))
    for name, versions in versions_in_force(context.db, context.rules).items():  # see plan_changes
        digests = np.where(names == name, digest_of(*map(digest_by_name.get, [name, *versions])), digests)
    paired = ~np.logical_or.reduce([*skipped.values(), *context.left_out(names.tolist()).values()])
    consents = {name: digest_of(rows) for name, rows in context.db.consents.groupby("network")}
    digests = np.array(
        [each + consents.get(name, "") for name, each in zip(names, digests, strict=True)], object
    )
    agreed: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for (victim, other), rows in context.db.agreements.groupby(["wanted_network", "interfering_network"]):
        agreed[str(victim)][str(other)].append(digest_of(rows))
        if rows["coordinated"].any():
            agreed[str(other)][str(victim)].append(digest_of(rows))
    basis = digest_of(
        [context.rules.sections[name].digest() for name in _RULES_READ], context.path_model.digest()
    )
    blocks, lost = [], lost_links(context.db)
    for wanted, (name, digest, others) in enumerate(zip(names, digests, paired, strict=True)):
        pairs = dict(zip(names[others], digests[others], strict=True))
        pairs |= {
            other: digest_of(pairs[other], terms) for other, terms in agreed[name].items() if other in pairs
        }
        pairs |= {
            other: f"{pairs[other]}{said}"
            for other, said in said_of(context, wanted).items()
            if other in pairs
        }
        blocks.append(Block(name, digest_of(digest, basis, lost.get(name)), pairs))
    return blocks


def obligations_of(
    context: Context, examination: str, blocks: Sequence[Block], tally: pd.DataFrame
) -> Obligations:
    db, names = context.db, context.db.networks["network"].tolist()
    searched = searched_pairs(names, blocks)
    standing, owed = standing_in(context), standing_in(context).owed
    exempt = {COORDINATED: standing.coordinated} | never_paired(context)
    gaps = misplaced_in(db) | gaps_in(db, _TABLES)
    index = pd.Index(names)
    ci, triggers = (tally[tally["table"] == spec.name] for spec in (CI, COORDINATION))
    # Between two satellites there is no C/I, and a bound on ΔT/T stands in its place.
    reverse = triggers[triggers["direction"] == "reverse"].assign(deciding_margin_db=np.nan)
    evidence = pd.concat([ci, reverse])
    pairs = wanted, other = tuple(
        index.get_indexer(pd.Index(evidence[side])) for side in ("wanted", "interfering")
    )
    meet = np.zeros(owed.shape, bool)
    meet[wanted, other] = meet[other, wanted] = True
    exempt |= {NONE_COUNTS: meet & standing.in_part} | _out_of_reach(context, searched & searched.T)

    def counting(side: str, own_and_other: tuple[Ints, ...]) -> pd.DataFrame:
        is_split = (
            standing.in_part[own_and_other]
            & ((evidence["table"] == CI.name) & (evidence["direction"] != "")).to_numpy()
        )
        whole = evidence[~(standing.coordinated[own_and_other] | is_split)]
        return pd.concat([whole, tally[tally["table"] == CI.side(side)]])

    # A Plan network, or one outside --only, is concluded on here only if there is something to say.
    settled = np.logical_or.reduce([searched, *exempt.values()])
    unsettled = owed & ~exempt[SAME_PLAN] & (~settled | index.isin(list(gaps)))
    due = (plan_members(db, context.rules) < 0) | unsettled.any(axis=1)
    return Obligations(
        examination,
        names,
        concluded=meet.any(axis=1) | (due & index.isin(context.only or names)),
        owed=owed,
        scope="earlier networks of other administrations",
        caused=counting(CAUSED, pairs[::-1]),
        received=counting(RECEIVED, pairs),
        in_full=evidence,
        exempt=exempt,
        left_out=context.left_out(names),
        in_doubt=_hidden_sites(context, searched, exempt),
        gaps=gaps,
        errors=errors_in(db.problems, _TABLES),
        cleared_by=RESOLUTION_762,
        remarks=_remarks(standing, ci, triggers),
    )


def _out_of_reach(context: Context, searched: Bools) -> dict[str, Bools]:
    """A pair that was left out needs a proof; for the others, it is the search that found no path."""
    db, least_mhz = context.db, context.rules.section(CiRules).overlap.least_khz / 1e3

    def sharing(width_mhz: Floats) -> tuple[Bools, Bools]:
        bands = assigned_bands(db, width_mhz).merged()
        reverse = share_spectrum(bands, bands.turned(), len(db.networks), least_mhz + 1e-5)
        return share_spectrum(bands, bands, len(db.networks), least_mhz) | reverse, reverse

    filed_mhz, at_most_mhz = db.groups["bandwidth_mhz"].to_numpy(), widest_mhz(db)
    shares, reverse = sharing(filed_mhz)
    may_share = shares if np.array_equal(filed_mhz, at_most_mhz, equal_nan=True) else sharing(at_most_mhz)[0]
    return {
        NO_SHARED_BAND: ~np.where(searched, shares, may_share),
        NO_PATH: _out_of_sight(context) | (searched & ~reverse),
    }


def _hidden_sites(context: Context, searched: Bools, exempt: dict[str, Bools]) -> dict[str, Bools]:
    """The lack of a path is no ground where a site that was dropped as misplaced might have had one."""
    misplaced, pathless = has_hidden_site(context.db), searched & exempt[NO_PATH] & ~exempt[NO_SHARED_BAND]
    reason = "no path was found, but a site that cannot see its own satellite was left out"
    return {reason: pathless & (misplaced | misplaced[:, None]) & ~_out_of_sight(context)}


def _out_of_sight(context: Context) -> Bools:
    lon_deg, tolerance_deg = context.db.networks["longitude_deg"].to_numpy(), context.tolerances_deg
    return np.asarray(
        separation_deg(lon_deg[:, None], lon_deg) - tolerance_deg[:, None] - tolerance_deg > IN_SIGHT_DEG
    )


def _remarks(standing: Standing, ci: pd.DataFrame, triggers: pd.DataFrame) -> dict[str, str]:
    """What a reader should know, though it does not bear on the conclusion."""
    names, owed = pd.Index(standing.db.networks["network"]), standing.owed & ~standing.coordinated

    def failing(rows: pd.DataFrame) -> np.ndarray:
        rows, found = rows[rows["unfavourable"] > 0], np.zeros((len(names),) * 2, np.int32)
        pairs = tuple(names.get_indexer(pd.Index(rows[side])) for side in ("wanted", "interfering"))
        np.add.at(found, pairs, (rows["unfavourable"] - rows["cleared_unfavourable"]).to_numpy())
        return np.asarray(found + found.T)

    apart = (failing(ci) * ~owed).sum(axis=1).tolist()
    required = ((failing(triggers) > 0) & owed).sum(axis=1).tolist()
    remarks = {}
    for name, findings, networks in zip(names, apart, required, strict=True):
        said = {
            f"Not counted: {number_of(findings, 'unfavourable finding')} with networks that are later, "
            "coordinated or of its own administration.": findings,
            f"Coordination is required with {number_of(networks, 'network')}.": networks,
        }
        remarks[name] = " ".join(text for text, count in said.items() if count)
    return remarks
