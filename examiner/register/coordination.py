"""Whose coordination is complete, by the tables `agreements` and `consents`.

Matrices are [own, other], over `Database.networks`. A row that is at fault or in doubt shows nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from examiner.radio.arrays import Bools, Ints
from examiner.register import parties
from examiner.register.database import Database

COORDINATED = "coordination is complete"
_NONE = pd.DataFrame(np.zeros((0, 3), np.int64), columns=["own", "other", "group"])


@dataclass(frozen=True)
class Coordination:
    db: Database

    @cached_property
    def complete(self) -> Bools:
        """For all groups. An agreement serves both networks; a consent, the one that obtained it."""
        agreed, consents = (self._matrix(rows[rows["group"] < 0]) for rows in (self._agreed, self._consents))
        return np.asarray(agreed | agreed.T | consents)

    @cached_property
    def in_part(self) -> Bools:
        """For some groups only."""
        agreed = self._matrix(self._agreed)
        return np.asarray(~self.complete & (agreed | agreed.T | self._matrix(self._consents)))

    def excused(self, wanted: int, *, as_received: bool) -> tuple[Ints, Bools]:
        """What is taken out of a wanted network's findings: in its own conclusion, or in its interferers'.

        The first is rows of an interfering network and a wanted group; the second is by interfering group.
        """
        agreed, consents = self._agreed[self._agreed["own"] == wanted], self._consents
        rows = pd.concat([agreed, consents[(consents["own"] == wanted) & as_received]])
        theirs = consents["group"][
            (consents["other"] == wanted) & (consents["group"] >= 0) & (not as_received)
        ]
        return rows[["other", "group"]].to_numpy(np.int64), np.isin(np.arange(len(self.db.groups)), theirs)

    @cached_property
    def _agreed(self) -> pd.DataFrame:
        if self.db.agreements.empty:
            return _NONE
        rows = _sound(self.db.agreements[self.db.agreements["coordinated"]])
        other = self._positions(rows["interfering_network"])
        return self._placed(rows["wanted_network"], rows["wanted_group"], other)

    @cached_property
    def _consents(self) -> pd.DataFrame:
        if self.db.consents.empty:
            return _NONE
        rows, networks = _sound(self.db.consents), self.db.networks
        others = pd.DataFrame(
            {
                "party": parties.party_names(networks),
                "name": networks["satellite"].where(networks["satellite"] != "", networks["network"]),
            }
        )
        rows = rows.assign(party=parties.party_names(rows)).merge(others[others["party"] != ""].reset_index())
        rows = rows[(rows["satellite"] == "") | (rows["satellite"] == rows["name"])]
        placed = self._placed(rows["network"], rows["group_id"], rows["index"].to_numpy())
        # An agreement under No. 9.7 does not cover the party's Plan networks, nor the reverse.
        plan = networks["plan"].to_numpy()
        return placed.take(np.flatnonzero(plan[placed["own"]] == plan[placed["other"]]))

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
    return rows[(rows["fault"] == "") & (rows["doubt"] == "")]
