"""Who counts in whose conclusion under No. 11.32A. Matrices are [own, other], over `Database.networks`.

A group counts against another party's group that is dated no earlier, unless their coordination is complete.
An unknown party or date counts. Most pairs of networks count whole or not at all; in the others, a finding
is judged again for each side, on the groups that count there.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from examiner.findings.faults import doubts_in, faults_in
from examiner.findings.tables import CAUSED, RECEIVED
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.register import parties
from examiner.register.database import Database


@dataclass(frozen=True)
class Standing:
    db: Database

    @cached_property
    def owed(self) -> Bools:
        """Another party's network, with some group that is dated no later than some group of the own one."""
        first, last = self._days(-np.inf)[0], self._days(np.inf)[1]
        return np.asarray(
            ~parties.same_party(self.db) & (first <= last[:, None]) & ~np.eye(len(first), dtype=bool)
        )

    @cached_property
    def coordinated(self) -> Bools:
        """For all groups. An agreement serves both networks; a consent, the one that obtained it."""
        agreed, consents = (
            self._agreed[self._agreed["group"] < 0],
            self._consents[self._consents["group"] < 0],
        )
        found = self._matrix(agreed)
        return np.asarray(found | found.T | self._matrix(consents))

    @cached_property
    def in_part(self) -> Bools:
        """Some of the groups count, and some do not."""
        by_group, consents = self._matrix(self._agreed), self._matrix(self._consents)
        some_later = self._days(-np.inf)[1] > self._days(np.inf)[0][:, None]
        return np.asarray(self.owed & ~self.coordinated & (some_later | by_group | by_group.T | consents))

    def counts(self, network: str, others: Sequence[str]) -> tuple[Bools, Bools]:
        """Which of the others count in a network's conclusion, and which of them only in part."""
        positions = pd.Index(self.db.networks["network"]).get_indexer(pd.Index([network, *others]))
        pairs = positions[0], positions[1:]
        return np.asarray(self.owed[pairs] & ~self.coordinated[pairs]), np.asarray(self.in_part[pairs])

    def why_not(self, network: str, other: str) -> str:
        """Why the other does not count, or not whole, in a network's conclusion."""
        own, second = pd.Index(self.db.networks["network"]).get_indexer(pd.Index([network, other]))
        if self._parties[own] == self._parties[second] != -1:
            return "same administration"
        if not self.owed[own, second]:
            return "received later"
        return (
            "coordinated"
            if self.coordinated[own, second]
            else "in part: some groups are later or coordinated"
        )

    def excused(self, side: str, wanted: int) -> tuple[Ints, Bools]:
        """What agreements and consents take out of one side of a wanted network's findings.

        The first is rows of an interfering network and a wanted group; the second is by interfering group.
        """
        agreed, consents = self._agreed[self._agreed["own"] == wanted], self._consents
        rows = pd.concat([agreed, consents[(consents["own"] == wanted) & (side == RECEIVED)]])
        theirs = consents["group"][
            (consents["other"] == wanted) & (consents["group"] >= 0) & (side == CAUSED)
        ]
        return rows[["other", "group"]].to_numpy(np.int64), np.bincount(
            theirs, minlength=len(self.db.groups)
        ) > 0

    def _days(self, unknown: float) -> tuple[Floats, Floats]:
        """Each network's first and last date of protection, with this in place of an unknown one."""
        db, owner = self.db, self.db.groups["network_index"].to_numpy()
        days = pd.Series(np.nan_to_num(self._group_days, nan=unknown, posinf=np.inf, neginf=-np.inf)).groupby(
            owner
        )
        own = pd.Series(parties.days_of(db.networks)).fillna(unknown)
        first, last = (each.reindex(own.index).fillna(own).to_numpy() for each in (days.min(), days.max()))
        return np.asarray(first, float), np.asarray(last, float)

    @cached_property
    def _parties(self) -> Ints:
        return parties.parties(self.db)

    @cached_property
    def _group_days(self) -> Floats:
        return parties.group_days(self.db)

    @cached_property
    def _agreed(self) -> pd.DataFrame:
        rows = _sound(self.db.agreements[self.db.agreements["coordinated"]])
        other = self._positions(rows["interfering_network"])
        return self._placed(rows["wanted_network"], rows["wanted_group"], other)

    @cached_property
    def _consents(self) -> pd.DataFrame:
        rows, networks = _sound(self.db.consents), self.db.networks
        others = pd.DataFrame(
            {
                "party": parties.party_names(networks),
                "name": networks["satellite"].where(networks["satellite"] != "", networks["network"]),
            }
        )
        rows = rows.assign(party=parties.party_names(rows)).merge(others[others["party"] != ""].reset_index())
        rows = rows[(rows["satellite"] == "") | (rows["satellite"] == rows["name"])]
        return self._placed(rows["network"], rows["group_id"], rows["index"].to_numpy())

    def _placed(self, network: "pd.Series[str]", group_id: "pd.Series[str]", other: Ints) -> pd.DataFrame:
        """Positions `own`, `other` and `group` (-1 for all), without the rows that name the unknown."""
        own, group, named = self._positions(network), np.full(len(network), -1), (group_id != "").to_numpy()
        if named.any():
            keys = self.db.groups[["network", "group_id"]].drop_duplicates()
            found = pd.MultiIndex.from_frame(keys).get_indexer(pd.MultiIndex.from_arrays([network, group_id]))
            group = np.append(keys.index, -1)[found]
        rows = pd.DataFrame({"own": own, "other": other, "group": group})
        return rows.take(np.flatnonzero((own >= 0) & (other >= 0) & ((group >= 0) == named)))

    def _positions(self, names: "pd.Series[str]") -> Ints:
        return np.asarray(pd.Index(self.db.networks["network"]).get_indexer(pd.Index(names)))

    def _matrix(self, rows: pd.DataFrame) -> Bools:
        found = np.zeros((len(self.db.networks),) * 2, bool)
        found[rows["own"], rows["other"]] = True
        return found


def _sound(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[~(faults_in(rows).present | doubts_in(rows).present)]
