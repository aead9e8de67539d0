"""The one place where a network's conclusion is drawn, for every examination.

Reports, studies and exit codes read these conclusions, and derive none of their own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.findings.judge import FAVOURABLE, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.findings.notes import Effect, Note
from examiner.findings.obligations import EXAMINED, EXEMPT, FAILED, IN_DOUBT, LEFT_OUT, Obligations
from examiner.phrasing import named, number_of

_MOST_OTHERS_LISTED = 20
_MOST_GROUNDS_SAID = 3
_OUTCOMES = (FAILED, IN_DOUBT, LEFT_OUT, EXEMPT, EXAMINED)  # the gravest first
_SAID = {
    FAILED: "Not examined against {others}: {ground}.",
    IN_DOUBT: "In doubt against {others}: {ground}.",
    LEFT_OUT: "The option {ground} left out {others}.",
    EXEMPT: "Exempt against {others}: {ground}.",
}


class Conclusion(NamedTuple):
    """A row of the `conclusions` table."""

    network: str  # or system
    examination: str
    finding: str
    reason: str
    margin_db: float | None = None  # the least deciding margin of the findings that count


class Account(NamedTuple):
    """A row of the `obligations` table: those of one network that ended alike."""

    network: str
    examination: str
    outcome: str
    ground: str
    obligations: int
    others: str


_KINDS = {"margin_db": pa.float64(), "obligations": pa.int64()}
CONCLUSIONS, OBLIGATIONS = (
    pa.schema([(name, _KINDS.get(name, pa.string())) for name in row._fields])
    for row in (Conclusion, Account)
)


class _Findings(NamedTuple):
    """Those that count in one network's conclusion. One that is cleared has passed."""

    total: int
    passed: int
    cleared: int
    caused: int  # unfavourable
    received: int
    not_examined: int
    inconclusive: int
    margin_db: float
    opponents: dict[str, list[str]]  # by finding


def conclude(obligations: Obligations) -> Iterator[tuple[Conclusion, list[Account]]]:
    """Each conclusion, with the account of the obligations behind it."""
    for position, findings in _counted(obligations):
        name, accounts = obligations.names[position], _accounts(obligations, position)
        own = [notes[name] for notes in (obligations.gaps, obligations.errors) if name in notes]
        own_fault = max(own, key=lambda note: note.effect, default=None)
        finding = _finding(findings, {account.outcome for account in accounts}, own_fault)
        margin_db = None if finding == NOT_EXAMINED or np.isnan(findings.margin_db) else findings.margin_db
        reason = " ".join(filter(None, _reasons(obligations, name, findings, accounts, own_fault)))
        yield Conclusion(name, obligations.examination, finding, reason, margin_db), accounts


def _finding(findings: _Findings, outcomes: set[str], own_fault: Note | None) -> str:
    if findings.passed == findings.total and outcomes <= {EXAMINED, EXEMPT} and own_fault is None:
        return FAVOURABLE
    if findings.caused or findings.received:
        return UNFAVOURABLE
    if findings.not_examined or FAILED in outcomes or (own_fault and own_fault.effect == Effect.FAULT):
        return NOT_EXAMINED
    return INCONCLUSIVE


def _counted(obligations: Obligations) -> Iterator[tuple[int, _Findings]]:
    rows, names = obligations.evidence, np.array(obligations.names, dtype=object)
    rows = rows[obligations.owed[rows["own"], rows["other"]]]
    own, other = rows["own"].to_numpy(), rows["other"].to_numpy()
    failing = rows["unfavourable"] - rows["cleared_unfavourable"]
    undecided = rows["inconclusive"] - rows["cleared"] + rows["cleared_unfavourable"]
    counts = (
        rows["favourable"] + rows["inconclusive"] + rows["not_examined"] + rows["unfavourable"],
        rows["favourable"] + rows["cleared"],
        rows["cleared"],
        failing * rows["is_caused"],
        failing * ~rows["is_caused"],
        rows["not_examined"],
        undecided,
    )
    sums = np.array([np.bincount(own, count, len(names)) for count in counts], np.int64).T.tolist()
    least_db = np.full(len(names), np.nan)
    np.fmin.at(least_db, own, rows["deciding_margin_db"].to_numpy(float))

    def against(count: "pd.Series[int]") -> np.ndarray:
        found, chosen = np.zeros(obligations.owed.shape, bool), (count.to_numpy() > 0) & (own != other)
        found[own[chosen], other[chosen]] = True
        return found

    pairs = {UNFAVOURABLE: failing, NOT_EXAMINED: rows["not_examined"], INCONCLUSIVE: undecided}
    matrices = {finding: against(count) for finding, count in pairs.items()}
    for position in np.flatnonzero(obligations.concluded).tolist():
        opponents = {finding: names[matrix[position]].tolist() for finding, matrix in matrices.items()}
        yield position, _Findings._make([*sums[position], float(least_db[position]), opponents])


def _accounts(obligations: Obligations, position: int) -> list[Account]:
    (ended, endings), names = obligations.endings, obligations.names
    others = np.flatnonzero(obligations.owed[position])
    codes, accounts = ended[position, others], []
    for code in pd.unique(codes).tolist():
        alike = others[codes == code]
        first = [
            names[other] if other != position else "its own sums" for other in alike[:_MOST_OTHERS_LISTED]
        ]
        more = f" and {len(alike) - len(first):,} more" if len(alike) > len(first) else ""
        text = ", ".join(first) + more
        outcome, ground = endings[code]
        accounts.append(Account(names[position], obligations.examination, outcome, ground, len(alike), text))
    return sorted(accounts, key=lambda account: (_OUTCOMES.index(account.outcome), account.ground))


def _reasons(
    obligations: Obligations, name: str, findings: _Findings, accounts: list[Account], own_fault: Note | None
) -> Iterator[str]:
    def among(finding: str) -> str:
        return f", with {named(findings.opponents[finding])}" if findings.opponents[finding] else ""

    of_all = f"of {number_of(findings.total, 'finding')} with {obligations.scope}"
    if failing := findings.caused + findings.received:
        sides = f"{findings.caused:,} caused and {findings.received:,} received"
        yield f"Unfavourable in {failing:,} {of_all}: {sides}{among(UNFAVOURABLE)}."
    if own_fault:
        state = "has a fault" if own_fault == obligations.errors.get(name) else "may not be whole"
        state = state if own_fault.effect == Effect.FAULT else "is in doubt"
        yield f"Its filing {state}: {own_fault.text}."
    if findings.not_examined:
        yield f"Not examined in {findings.not_examined:,} {of_all}{among(NOT_EXAMINED)}."
    if findings.inconclusive and not failing:
        yield f"Inconclusive in {findings.inconclusive:,} {of_all}{among(INCONCLUSIVE)}."
    if findings.total and findings.passed == findings.total:
        yield f"None {of_all} stands against it."
    if not accounts:
        yield f"The input has no {obligations.scope}."
    said = [
        each
        for each in accounts
        if each.outcome in _SAID and not (own_fault and each.ground == own_fault.text)
    ]
    for account in said[:_MOST_GROUNDS_SAID]:
        others = account.others if account.obligations <= 3 else f"{account.obligations:,} others"
        yield _SAID[account.outcome].format(others=others, ground=account.ground)
    if len(said) > _MOST_GROUNDS_SAID:
        yield "The obligations table has the other grounds."
    if findings.cleared:
        yield f"{obligations.cleared_by} clears {number_of(findings.cleared, 'finding')}."
    yield obligations.remarks.get(name, "")
