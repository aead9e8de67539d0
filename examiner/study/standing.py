"""How two networks stand with each other, by the obligations and conclusions that a run would give."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.tables import CI
from examiner.examinations.registry import examination_of
from examiner.findings.conclusions import Conclusion, conclude
from examiner.findings.judge import NOT_EXAMINED, RANK
from examiner.findings.obligations import EXAMINED, EXEMPT, FAILED, IN_DOUBT, LEFT_OUT, Ending, Obligations
from examiner.register.parties import parties
from examiner.study.lookup import blocks_of, computed

_SAID = {
    EXAMINED: "the pair was examined, and has only other findings",
    EXEMPT: "exempt: {}",
    LEFT_OUT: "left out by {}",
    IN_DOUBT: "in doubt: {}",
    FAILED: "not examined: {}",
}


def in_words(ending: Ending) -> str:
    """Why a pair has no finding."""
    return _SAID[ending.outcome].format(ending.ground)


def examined_pair(context: Context, table: str, names: set[str]) -> tuple[pd.DataFrame, Obligations]:
    """Their rows with each other, and obligations that have evidence for them alone."""
    blocks = blocks_of(context, table, names, names)
    rows, tally = computed(context, table, blocks)
    return rows, examination_of(table).obligations(context, blocks, tally)


def grounds(context: Context, tables: Collection[str], wanted: str, other: str) -> Iterator[str]:
    """Why a pair has no finding, in each examination that sets the two against each other."""
    for examination, table in {examination_of(table): table for table in tables}.items():
        is_ci = CI in examination.tables and {wanted, other} <= {*context.db.networks["network"]}
        if is_ci or examination.blocks(context):
            _, obligations = examined_pair(context, table, {wanted, other})
            names = list(obligations.names)
            if wanted in names and other in names:
                own, second = names.index(other), names.index(wanted)
                if obligations.owed[own, second] or is_ci:
                    yield in_words(obligations.ending(other, wanted))
                elif obligations.owed[second, own]:
                    yield in_words(obligations.ending(wanted, other))


def conclusion_of(obligations: Obligations, own: Collection[str], others: Collection[str] = ()) -> Conclusion:
    """The worst conclusion of these networks; given others, as if just they counted, whoever filed first."""
    names = pd.Index(obligations.names)
    obligations = replace(obligations, concluded=names.isin(own))
    if others:
        owed = (names.to_numpy()[:, None] != names.to_numpy()) & names.isin(others)
        obligations = replace(obligations, owed=owed, scope="the other side", remarks={})
        if obligations.in_full is not None:
            obligations = replace(obligations, caused=obligations.in_full, received=obligations.in_full)
    return max((each for each, _ in conclude(obligations)), key=lambda each: RANK[each.finding])


class Standing(NamedTuple):
    """The C/I of two networks, both ways."""

    rows: pd.DataFrame
    conclusion: Conclusion  # as if each counted for the other
    ending: Ending

    def into(self, wanted: str) -> pd.DataFrame:
        return self.rows[self.rows["wanted_network"] == wanted]

    def is_incomplete(self) -> bool:
        return self.ending.outcome == FAILED or bool((self.rows["finding"] == NOT_EXAMINED).any())


def standing_of(context: Context, first: str, second: str) -> Standing:
    pair = {first, second}
    rows, obligations = examined_pair(context, CI.name, pair)
    worst = conclusion_of(obligations, pair, pair)
    return Standing(
        rows, worst._replace(reason=f"{worst.network}: {worst.reason}"), obligations.ending(first, second)
    )


def why_none_stands(context: Context, obligations: Obligations, tally: pd.DataFrame) -> Iterator[str]:
    """For each row of a tally, why its unfavourable findings make no conclusion unfavourable."""
    place = {name: position for position, name in enumerate(obligations.names)}
    party = dict(zip(context.db.networks["network"], parties(context.db), strict=True))
    for row in tally.to_dict("records"):
        pair = row["wanted"], row["interfering"]
        is_due = (
            obligations.owed[place[a], place[b]] for a, b in (pair, pair[::-1]) if a in place and b in place
        )
        unconcluded = [
            name
            for name, due in zip(pair, is_due, strict=False)
            if due and not obligations.concluded[place[name]]
        ]
        if row["cleared_unfavourable"] == row["unfavourable"]:
            yield f"cleared by {obligations.cleared_by}"
        elif unconcluded and context.only:
            yield f"{unconcluded[0]} has no conclusion under --only"
        elif party.get(pair[0], -1) == party.get(pair[1]) != -1:
            yield "of one administration"
        elif grounds := [
            obligations.ending(*each)
            for each in (pair, pair[::-1])
            if {*each} <= place.keys() and obligations.ending(*each).outcome == EXEMPT
        ]:
            yield grounds[0].ground
        else:
            yield "counted in no conclusion"
