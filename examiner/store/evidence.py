"""Whether a run shows that an earlier finding has ceased, or only fails to show the finding."""

from collections.abc import Collection, Sequence

import numpy as np

from examiner.findings.obligations import FAILED, IN_DOUBT, Obligations
from examiner.register.database import Database
from examiner.store.history import Completeness, Manifest

_ANYONE = ""  # stands among the names for a fault that may have hidden a whole filing
_TABLES_OF_SYSTEMS = ("heo_links", "orbits", "rnss_signals", "rnss_receivers")


def completeness_of(db: Database, obligations: Sequence[Obligations]) -> Completeness:
    with_gaps = {name for gap in db.gaps for name in gap.owners}.union(*(each.gaps for each in obligations))
    with_errors = {each.network for each in db.problems if each.severity == "error"}
    mentioned = with_errors | {
        each.network for each in db.problems if each.severity == "warning" and each.network
    }
    if any(not gap.owners or gap.table in ("", "networks") for gap in db.gaps):
        mentioned.add(_ANYONE)
    parties = {each.examination: list(each.names) for each in obligations}
    failed = {each.examination: _failed_pairs(each, with_gaps) for each in obligations}
    owners = _owners_by_table(db)
    return Completeness(sorted(with_gaps), sorted(with_errors), sorted(mentioned), parties, failed, owners)


def _owners_by_table(db: Database) -> dict[str, list[str]]:
    """Of the tables that a filing can lose and still look whole."""
    owners = {name: getattr(db, name)["system"] for name in _TABLES_OF_SYSTEMS}
    owners["straps"] = db.groups["network"].iloc[db.straps["down_group_index"].to_numpy()]
    owners["links"] = db.links["network"]
    return {table: sorted(names.unique()) for table, names in owners.items()}


def _failed_pairs(obligations: Obligations, but: set[str]) -> list[tuple[str, str]]:
    (ended, endings), names = obligations.endings, obligations.names
    has_failed = np.array([ending.outcome in (FAILED, IN_DOUBT) for ending in endings])[ended]
    counts = np.array([name not in but for name in names], bool)
    pairs = np.argwhere(has_failed & obligations.owed & counts & counts[:, None])
    return [(names[own], names[other]) for own, other in pairs.tolist()]


class Evidence:
    """What the newer of two runs can vouch for in one examination."""

    def __init__(self, old: Manifest, new: Manifest, examination: str) -> None:
        known, known_before = new.completeness, old.completeness
        self._filed, self._filed_before = new.inputs.filings.keys(), old.inputs.filings.keys()
        # A filing that stays, but has lost all its rows of a table, counts as having a gap.
        self._with_gaps = set(known.with_gaps)
        for table, owners in known.owners.items():
            self._with_gaps |= (self._filed & known_before.owners.get(table, ())) - set(owners)
        self._with_errors = set(known.with_errors) - {_ANYONE}
        agreeing = {name for wanted, others in new.inputs.agreements.items() for name in (wanted, *others)}
        self._mentioned = {*known.mentioned, *filter(None, agreeing)}
        if (self._with_gaps & self._filed_before) - set(known_before.with_gaps):
            self._mentioned.add(_ANYONE)  # what has just cut one filing short may have taken another whole
        self._failed = {frozenset(pair) for pair in known.failed.get(examination, ())}
        # Of a run that recorded no parties, all that is known is whether the examination found anything.
        entries = new.blocks.get(examination, {}).values()
        has_rows = any(stored.parts() for entry in entries for stored in entry.tables.values())
        self._parties = set(known.parties.get(examination, self._filed if has_rows else ()))

    def has_ceased(self, wanted: str, interfering: str, summed: Collection[str]) -> bool:
        """Whether the run shows it of a finding that is gone or passes.

        Those `summed` bear on every row. An interferer that is no other filing stands for their sum.
        """
        if not self._with_gaps.isdisjoint(summed):
            return False
        if interfering in self._filed_before and interfering != wanted:
            return self._is_settled(wanted, {interfering})
        if self._is_withdrawn(wanted):
            return True
        return self._is_settled(wanted, set(summed) - {wanted}) and frozenset([wanted]) not in self._failed

    def may_hide_rows(self, wanted: str, interfering: str) -> bool:
        """Whether either filing has an error, which can take a row's key with it."""
        return not self._with_errors.isdisjoint((wanted, interfering))

    def _is_settled(self, wanted: str, interferers: set[str]) -> bool:
        """Whether one side was withdrawn, or all that remain were examined in full."""
        remaining = {name for name in (wanted, *interferers) if not self._is_withdrawn(name)}
        if any(name not in self._filed or name in self._with_gaps for name in remaining):
            return False
        if wanted not in remaining or (interferers and remaining == {wanted}):
            return True
        return remaining <= self._parties and not any({wanted, name} in self._failed for name in interferers)

    def _is_withdrawn(self, name: str) -> bool:
        """Gone from the input, with no sign of it left."""
        return not (name in self._filed or name in self._with_gaps or {name, _ANYONE} & self._mentioned)
