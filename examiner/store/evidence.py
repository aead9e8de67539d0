"""Whether a run shows that an earlier finding has ceased, or only fails to show the finding."""

from collections.abc import Iterable, Sequence

import numpy as np

from examiner.findings.obligations import FAILED, IN_DOUBT, Obligations
from examiner.register.database import Database
from examiner.store.history import Completeness, Manifest

_ANYONE = ""  # stands among the names for a fault that may have hidden a whole filing


def completeness_of(db: Database, obligations: Sequence[Obligations]) -> Completeness:
    with_gaps = {name for gap in db.gaps for name in gap.owners}.union(*(each.gaps for each in obligations))
    mentioned = {
        problem.network
        for problem in db.problems
        if problem.severity == "error" or (problem.severity == "warning" and problem.network)
    }
    if any(not gap.owners or gap.table in ("", "networks") for gap in db.gaps):
        mentioned.add(_ANYONE)
    parties = {each.examination: list(each.names) for each in obligations}
    failed = {each.examination: _failed_pairs(each, with_gaps) for each in obligations}
    return Completeness(sorted(with_gaps), sorted(mentioned), parties, failed)


def _failed_pairs(obligations: Obligations, but: set[str]) -> list[tuple[str, str]]:
    (ended, endings), names = obligations.endings, obligations.names
    has_failed = np.array([ending.outcome in (FAILED, IN_DOUBT) for ending in endings])[ended]
    counts = np.array([name not in but for name in names], bool)
    pairs = np.argwhere(has_failed & obligations.owed & counts & counts[:, None])
    return [(names[own], names[other]) for own, other in pairs.tolist()]


class Evidence:
    """What the newer of two runs can vouch for in one examination."""

    def __init__(self, run: Manifest, examination: str) -> None:
        known, agreements = run.completeness, run.inputs.agreements
        self._filed, self._with_gaps = run.inputs.filings.keys(), set(known.with_gaps)
        agreeing = {name for wanted, others in agreements.items() for name in (wanted, *others)}
        self._mentioned = {*known.mentioned, *filter(None, agreeing)}
        self._failed = {frozenset(pair) for pair in known.failed.get(examination, ())}
        # Of a run that recorded no parties, all that is known is whether the examination found anything.
        entries = run.blocks.get(examination, {}).values()
        has_rows = any(stored.parts() for entry in entries for stored in entry.tables.values())
        self._parties = set(known.parties.get(examination, self._filed if has_rows else ()))

    def settles_pair(self, wanted: str, interfering: str) -> bool:
        """Whether one of the two was withdrawn, or they were examined in full."""
        pair = frozenset((wanted, interfering))
        if any(map(self._is_withdrawn, pair)):
            return all(self._is_withdrawn(name) or self._is_whole(name) for name in pair)
        return all(map(self._takes_part, pair)) and pair not in self._failed

    def settles_sum(self, wanted: str, interferers: Iterable[str]) -> bool:
        """Whether the wanted network was withdrawn, or no term of its sum can have been lost."""
        return self.settles_pair(wanted, wanted) and (
            self._is_withdrawn(wanted)
            or all(self._is_withdrawn(name) or self._takes_part(name) for name in interferers)
        )

    def _is_withdrawn(self, name: str) -> bool:
        """Gone from the input, with no sign of it left."""
        return not (name in self._filed or name in self._with_gaps or {name, _ANYONE} & self._mentioned)

    def _is_whole(self, name: str) -> bool:
        return name in self._filed and name not in self._with_gaps

    def _takes_part(self, name: str) -> bool:
        return self._is_whole(name) and name in self._parties
