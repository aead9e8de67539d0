"""Who counts in whose conclusion under No. 11.32A. Matrices are [own, other], over `Database.networks`.

A group counts against another party's group that is dated no earlier, unless their coordination is complete.
An unknown party or date counts. Most pairs of networks count whole or not at all; in the others, a finding
is judged again for each side, on the groups that count there.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from examiner.findings.tables import RECEIVED
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.register import parties
from examiner.register.coordination import Coordination
from examiner.register.database import Database


@dataclass(frozen=True)
class Standing:
    db: Database

    @cached_property
    def owed(self) -> Bools:
        """Another party's network, with some group that is dated no later than some group of the own one."""
        first, last = self._earliest[0], self._latest[1]
        return np.asarray(
            ~parties.same_party(self.db) & (first <= last[:, None]) & ~np.eye(len(first), dtype=bool)
        )

    @property
    def coordinated(self) -> Bools:
        return self._coordination.complete

    @cached_property
    def in_part(self) -> Bools:
        """Some of the groups count, and some do not."""
        some_later = self._earliest[1] > self._latest[0][:, None]
        return np.asarray(self.owed & ~self.coordinated & (some_later | self._coordination.in_part))

    def counts(self, network: str, others: Sequence[str]) -> tuple[Bools, Bools]:
        """Which of the others count in a network's conclusion, and which of them only in part."""
        positions = np.array([self._positions.get(name, -1) for name in (network, *others)])
        pairs = positions[0], positions[1:]
        return np.asarray(self.owed[pairs] & ~self.coordinated[pairs]), np.asarray(self.in_part[pairs])

    def why_not(self, network: str, other: str) -> str:
        """Why the other does not count, or not whole, in a network's conclusion."""
        own, second = self._positions[network], self._positions.get(other, -1)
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
        """What agreements and consents take out of one side of a wanted network's findings."""
        return self._coordination.excused(wanted, as_received=side == RECEIVED)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.db.networks["network"].tolist())}

    @cached_property
    def _earliest(self) -> tuple[Floats, Floats]:
        """Each network's first and last date, with an unknown one as early as can be."""
        return parties.network_days(self.db, -np.inf)

    @cached_property
    def _latest(self) -> tuple[Floats, Floats]:
        return parties.network_days(self.db, np.inf)

    @cached_property
    def _parties(self) -> Ints:
        return parties.parties(self.db)

    @cached_property
    def _coordination(self) -> Coordination:
        return Coordination(self.db)
