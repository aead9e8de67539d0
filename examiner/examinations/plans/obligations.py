"""A member of a Plan must show that it affects none that is dated no later. Matrices are [own, other]."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from examiner.examinations.base import Block, searched_pairs
from examiner.examinations.context import Context
from examiner.examinations.plans.checks import problems_of
from examiner.examinations.plans.members import Members, by_name, members_of
from examiner.examinations.plans.tables import AFFECTED, EPM
from examiner.findings.faults import GSO_TABLES, errors_in, faults_in, gaps_in, misplaced_in, of_groups
from examiner.findings.notes import Note, Notes, gravest_of
from examiner.findings.obligations import NO_PATH, NO_SHARED_BAND, VERSIONS, Obligations
from examiner.findings.tables import CAUSED
from examiner.network.sites import has_hidden_site
from examiner.phrasing import named
from examiner.radio.arrays import Bools
from examiner.register.coordination import COORDINATED
from examiner.rules.plans import PlanRules


def obligations_of(context: Context, blocks: Sequence[Block], tally: pd.DataFrame) -> Obligations:
    members, rules = members_of(context), context.rules.section(PlanRules)
    names, db = members.names, members.context.db
    is_another, beyond_arc = ~np.eye(len(names), dtype=bool), np.zeros(members.in_its_plan.shape, bool)
    searched = searched_pairs(names, blocks).T & ~np.any([*members.left_out.values()], axis=0)
    slight = defaultdict[str, Bools](lambda: np.zeros_like(searched))
    gaps = misplaced_in(db) | _refused_frequencies(members) | members.gaps
    for name, plan in rules.plan.items():
        own = (db.networks["plan"] == name).to_numpy()
        beyond_arc[own] = plan.is_beyond_arc(members.separation_deg[own])
        least_db = rules.listed_from_db(plan)
        ground = f"degrades no margin by as much as {least_db:g} dB" if least_db else "enters no sum"
        slight[f"searched, and it {ground}"][own] = searched[own]
        if plan.decided_by == "oepm":
            straps = gaps_in(db, ["straps"])
            gaps = {each: straps[each] for each in straps.keys() & set(db.networks["network"][own])} | gaps
    affected, coordination = tally[tally["table"] == AFFECTED.name], members.coordination
    pairs = tuple(pd.Index(names).get_indexer(pd.Index(affected[side])) for side in ("interfering", "wanted"))
    is_split, is_excused = coordination.in_part[pairs], coordination.complete.copy()
    is_excused[pairs] |= is_split  # this ground is stated only where no row is left
    grounds = {
        "the other is dated later, and so cannot be affected": ~members.can_affect,
        COORDINATED: is_excused,
        VERSIONS: members.satellite[:, None] == members.satellite,
        NO_SHARED_BAND: ~members.shares_band.T,
        NO_PATH: members.share_no_earth,
        "beyond the arc": beyond_arc,
    }
    errors = errors_in([*db.problems, *problems_of(members)], [*GSO_TABLES, "straps"])
    own_sums = tally[tally["table"] == EPM.name]
    unexamined = own_sums["not_examined"].mask(own_sums["wanted"].isin(_hidden_by_later(members, errors)), 0)
    return Obligations(
        examination="plans",
        names=names,
        concluded=np.array([bool(plan) for plan in members.plan]) & _is_asked_for(context, names),
        owed=members.in_its_plan & members.can_affect,
        scope="networks of its Plan that are dated no later",
        caused=pd.concat([affected[~is_excused[pairs]], tally[tally["table"] == AFFECTED.side(CAUSED)]]),
        # Its own margins must all have been examined, but their signs do not count.
        received=own_sums.assign(
            favourable=0, inconclusive=0, unfavourable=0, not_examined=unexamined, deciding_margin_db=np.nan
        ),
        in_full=affected,
        exempt={ground: each & is_another for ground, each in (grounds | slight).items()},
        left_out=members.left_out,
        in_doubt=_in_doubt(members, ~beyond_arc & ~members.share_no_earth & ~grounds[VERSIONS]),
        gaps=gaps,
        errors=by_name(members.names, members.strays) | errors,
        remarks=_remarks(members, affected[affected["unfavourable"] > 0]),
    )


def _is_asked_for(context: Context, names: list[str]) -> Bools:
    return np.asarray(pd.Index(names).isin(context.only or names))


def _hidden_by_later(members: Members, errors: Collection[str]) -> list[str]:
    """Sound filings whose own margins can be hidden only by the faults of later ones."""
    is_faulty = np.array([name in errors for name in members.names], bool)
    enters = members.interferes & is_faulty
    by_later = enters.any(axis=1) & ~(enters & members.can_affect).any(axis=1) & ~is_faulty
    return [members.names[each] for each in np.flatnonzero(by_later)]


def _refused_frequencies(members: Members) -> dict[str, Note]:
    """One that is unreadable enters every sum. One that was read and refused may belong anywhere else."""
    db = members.context.db
    refused = faults_in(db.assignments).where(db.assignments["frequency_mhz"].notna())
    owner = db.groups["network_index"].to_numpy()
    return by_name(
        members.names, of_groups(db, db.assignments, refused).gravest_by(owner, len(members.names))
    )


def _in_doubt(members: Members, in_reach: Bools) -> dict[str, Bools]:
    """A position that may not be as read shows no exemption; nor does such a band or site in the arc."""
    db, found = members.context.db, dict[str, Bools]()
    position = gravest_of(faults_in(db.networks, ["longitude_deg", "tolerance_deg"]), members.position_doubts)
    hidden = Notes.on(has_hidden_site(db), "a site that cannot see its own satellite was left out")
    cases: list[tuple[Notes, Bools | bool]] = [
        (hidden, in_reach & members.shares_band.T),
        (members.strays, in_reach),
        (position, True),
    ]
    for notes, pairs in cases:
        texts = notes.texts
        for text in dict.fromkeys(texts[notes.present]):
            found[text] = ((texts == text)[:, None] | (texts == text)) & pairs
    return found


def _remarks(members: Members, failing: pd.DataFrame) -> dict[str, str]:
    complete, position = members.coordination.complete, {name: n for n, name in enumerate(members.names)}
    agreed, harming = defaultdict(list), defaultdict(list)
    for own, other in sorted(set(zip(failing["interfering"], failing["wanted"], strict=True))):
        harming[other].append(own)
        if complete[position[own], position[other]]:
            agreed[own].append(other)
    remarks = {
        name: f"It affects {named(others)}, with whom {COORDINATED}." for name, others in agreed.items()
    }
    for first in np.flatnonzero((members.in_its_plan & members.can_affect).sum(axis=1) == 1).tolist():
        remarks[members.names[first]] = "Every other network of its Plan is dated later."
    for alone in np.flatnonzero(members.in_its_plan.sum(axis=1) == 1).tolist():
        remarks[members.names[alone]] = "The input has no other network of its Plan."
    for name, others in harming.items():
        remark = f"It is affected by {named(others)}, which does not count against it."
        remarks[name] = f"{remarks.get(name, '')} {remark}".lstrip()
    return remarks
