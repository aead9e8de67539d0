"""Whose effect on a wanted network is examined, and which groups make the reference situation of each.

A submission is a network as it stood on the date of one of its groups; most networks are just one. A date
that is not known may be any, so it is both the earliest and the latest. Matrices are [group, submission].
"""

from functools import cached_property

import numpy as np

from examiner.examinations.plans.members import Members
from examiner.findings.notes import Effect, Notes
from examiner.radio.arrays import Bools, Floats, Ints


class Submissions:
    """Those of some networks that can affect the wanted one, in order of network.

    Where a network has consent for only some of its groups, each comes again as a remainder, without those.
    """

    def __init__(self, members: Members, wanted: int, networks: Bools) -> None:
        self._members, self._wanted = members, wanted
        own_days = members.earliest_day[members.owner == wanted]
        self._first_day = own_days.min(initial=np.inf)
        self.agreed, self.has_consent = members.excused(wanted)
        network, day = members.dates_filed
        rows = np.flatnonzero(networks[network] & (day >= self._first_day))
        again = rows[np.bincount(members.owner, self.has_consent)[network[rows]] > 0]
        order = np.argsort(network[both := np.append(rows, again)], kind="stable")
        self.network: Ints = network[both[order]]
        self.day: Floats = day[both[order]]
        self.is_remainder: Bools = order >= len(rows)

        self.has_others: Bools = np.bincount(self.network)[self.network] > 1  # of the same network

    def __len__(self) -> int:
        return len(self.network)

    def own(self, groups: Ints) -> Bools:
        """Its network's groups up to its date."""
        is_its = self._members.owner[groups, None] == self.network
        return np.asarray(is_its & (self._members.latest_day[groups, None] <= self.day))

    def added(self, groups: Ints, wanted_group: int) -> Bools:
        """Those of its own that count against a wanted group, which is dated no later."""
        can_affect = self._members.latest_day[groups, None] >= self._members.earliest_day[wanted_group]
        return np.asarray(
            self.own(groups) & can_affect & ~(self.has_consent[groups, None] & self.is_remainder)
        )

    def reference(self, groups: Ints) -> Bools:
        """Those dated no later that are not pending, without its own satellite's."""
        members, network = self._members, self._members.owner[groups, None]
        is_another = members.satellite[network] != members.satellite[self.network]
        return np.asarray(self._no_later(groups) & ~members.is_pending[network] & is_another)

    def pending_of_wanted(self, groups: Ints) -> Bools:
        """A pending network's carriers are in no reference situation, though they do reach each other."""
        is_wanted = self._members.owner[groups, None] == self._wanted
        return np.asarray(self._no_later(groups) & is_wanted & self._members.is_pending[self._wanted])

    def certain(self, groups: Ints) -> Bools:
        """Those of the reference situation that are known to have been in force before it came."""
        return np.asarray(self.reference(groups) & (self.certain_from(groups)[:, None] <= self.certain_until))

    def certain_from(self, groups: Ints) -> Floats:
        """The day after each group's date. The wanted network's first groups are there whenever it is."""
        members, network = self._members, self._members.owner[groups]
        is_undated = np.isinf(members.earliest_day[members.owner == self._wanted]).all()
        is_first = (network == self._wanted) & ((members.latest_day[groups] == self._first_day) | is_undated)
        day = np.where(is_first, -np.inf, members.latest_day[groups] + 1)
        return np.where(members.is_in_force[network], day, np.inf)

    @cached_property
    def certain_until(self) -> Floats:
        """One of unknown date affects the wanted network only if it came no earlier."""
        return np.where(np.isinf(self.day), self._first_day, self.day)

    def rests_on(self, groups: Ints) -> Bools:
        """The groups whose faults, doubts and assumptions bear on its effect."""
        return np.asarray(self.own(groups) | self.reference(groups) | self.pending_of_wanted(groups))

    @cached_property
    def gaps(self) -> Notes:
        """Why its sums may be incomplete."""
        members, found = self._members, Notes.none(len(self))
        if len(torn := members.gaps_around(self._wanted)):
            enters = (members.first_day[torn, None] <= self.day) & ~members.is_pending[torn, None]
            enters |= (torn[:, None] == self.network) | (torn[:, None] == self._wanted)
            texts = np.array([members.sum_gap(each) for each in torn], object)
            found = Notes.worded(
                texts[enters.argmax(axis=0)], np.asarray(enters.any(axis=0)), str, Effect.OPTIMISTIC
            )
        return found

    def _no_later(self, groups: Ints) -> Bools:
        return np.asarray(self._members.earliest_day[groups, None] <= self.day)
