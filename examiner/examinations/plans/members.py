"""The networks of the Plans, and whose carriers can enter whose sums. Every run needs it, so it is quick."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from examiner.examinations.context import Context
from examiner.examinations.plans.emissions import Emissions, emissions_of
from examiner.findings.faults import GSO_TABLES, doubts_in, faults_in, gaps_in
from examiner.findings.notes import Effect, Note, Notes
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.geometry import closest_longitudes_deg, separation_deg
from examiner.radio.view import HORIZON_DEG
from examiner.register.bands import Bands, assigned_bands, share_spectrum
from examiner.register.coordination import Coordination
from examiner.register.digests import digest_of
from examiner.register.parties import are_versions, days_of, group_days, is_trusted, labels, network_days
from examiner.register.plan_membership import outside_its_plan
from examiner.rules.ci import CiRules

NETWORK_COLUMNS = ("network", "longitude_deg", "tolerance_deg", "plan", "satellite")


@dataclass(frozen=True)
class Members:
    """The networks that are or may be of a Plan, and any strapped to one. Matrices are [wanted, other]."""

    context: Context  # with these networks alone
    names: list[str]
    plan: list[Any]
    emissions: Emissions
    left_out: dict[str, Bools]  # by option

    @cached_property
    def in_its_plan(self) -> Bools:
        """One whose `plan` is unreadable may be in either."""
        plan = np.array(self.plan, dtype=str)
        unknown = faults_in(self.context.db.networks, ["plan"]).present
        return np.asarray((plan[:, None] != "") & ((plan[:, None] == plan) | unknown))

    @cached_property
    def satellite(self) -> Ints:
        """The first network of those that are all versions of one satellite."""
        first: dict[bytes, int] = {}
        versions = are_versions(self.context.db)
        return np.array([first.setdefault(row.tobytes(), n) for n, row in enumerate(versions)], np.int64)

    @cached_property
    def namesakes(self) -> Bools:
        """Those that share their satellite's name with a network that is not taken as a version of it."""
        name = labels(self.context.db, "satellite")
        clash = (name[:, None] == name) & (self.satellite[:, None] != self.satellite)
        return np.asarray(clash.any(axis=1) & (name >= 0))

    @cached_property
    def closest_deg(self) -> Floats:
        """The longitudes of the wanted satellites, then of the others, each moved by its tolerance."""
        lon_deg, slack_deg = self.context.db.networks["longitude_deg"].to_numpy(), self.context.tolerances_deg
        return np.array(closest_longitudes_deg(lon_deg[:, None], slack_deg[:, None], lon_deg, slack_deg))

    @cached_property
    def separation_deg(self) -> Floats:
        """Geocentric, less both tolerances."""
        return np.asarray(np.abs(self.closest_deg[1] - self.closest_deg[0]).round(9))

    @cached_property
    def share_no_earth(self) -> Bools:
        lon_deg = self.context.db.networks["longitude_deg"].to_numpy()
        return separation_deg(lon_deg[:, None], lon_deg) > 2 * HORIZON_DEG

    @cached_property
    def shares_band(self) -> Bools:
        def bands(half_width: str) -> Bands:
            width_mhz = np.zeros(len(self.context.db.groups))
            np.maximum.at(width_mhz, self.emissions.group, 2 * self.emissions.signals[half_width])
            return assigned_bands(self.context.db, width_mhz)

        least_mhz = self.context.rules.section(CiRules).overlap.least_khz / 1e3
        return share_spectrum(bands("span_mhz"), bands("reach_mhz"), len(self.names), least_mhz)

    @cached_property
    def interferes(self) -> Bools:
        is_another = self.satellite[:, None] != self.satellite
        return np.asarray(self.in_its_plan & is_another & self.shares_band & ~self.share_no_earth)

    @cached_property
    def position_doubts(self) -> Notes:
        return doubts_in(self.context.db.networks, ["longitude_deg", "tolerance_deg", "plan"])

    @cached_property
    def strays(self) -> Notes:
        """Those with an assignment outside the bands of the Plan that they name."""
        db = self.context.db
        group = db.assignments["group_index"].to_numpy()[outside_its_plan(db, self.context.rules)]
        say = "{} has an assignment outside the bands of its Plan".format
        is_stray = np.isin(np.arange(len(self.names)), db.groups["network_index"].to_numpy()[group])
        return Notes.worded(np.array(self.names, object), is_stray, say, Effect.DOUBTFUL)

    @cached_property
    def gaps(self) -> dict[str, Note]:
        """Why a filing may not be whole."""
        db = self.context.db
        return gaps_in(db, GSO_TABLES) | by_name(self.names, faults_in(db.networks, ["groups"]))

    def gaps_around(self, wanted: int) -> Ints:
        """The networks that may not be whole, and could enter its sums."""
        is_another = (self.satellite != self.satellite[wanted]) | (np.arange(len(self.names)) == wanted)
        return np.flatnonzero(
            self._has_gap & self.in_its_plan[wanted] & is_another & ~self.share_no_earth[wanted]
        )

    def sum_gap(self, network: int) -> str:
        return f"the sum may be incomplete: {self.gaps[self.names[network]].text}"

    @cached_property
    def _has_gap(self) -> Bools:
        return np.array([name in self.gaps for name in self.names], bool)

    @cached_property
    def owner(self) -> Ints:
        """Each group's network."""
        return self.context.db.groups["network_index"].to_numpy()

    @cached_property
    def earliest_day(self) -> Floats:
        """By group: the earliest that its date may be."""
        return np.nan_to_num(group_days(self.context.db), nan=-np.inf)

    @cached_property
    def latest_day(self) -> Floats:
        return np.where(np.isinf(self.earliest_day), np.inf, self.earliest_day)

    @cached_property
    def dates_filed(self) -> tuple[Ints, Floats]:
        """Each network with each latest day that its groups have, in order."""
        network, day = np.unique(np.stack([self.owner, self.latest_day]), axis=1)
        return network.astype(np.int64), day

    @cached_property
    def first_day(self) -> Floats:
        """By network: the earliest that any group's date may be, be it one that was lost."""
        db = self.context.db
        lost = (
            np.nan_to_num(days_of(db.networks), nan=-np.inf)
            if db.groups["received"].isna().all()
            else -np.inf
        )
        return np.minimum(network_days(db, -np.inf)[0], np.where(self._has_gap, lost, np.inf))

    @cached_property
    def can_affect(self) -> Bools:
        """[own, other]: the other may have a group that is dated no later than some group of the own one."""
        return np.asarray(self.first_day <= network_days(self.context.db, np.inf)[1][:, None])

    @cached_property
    def is_pending(self) -> Bools:
        """By network. One whose status is at fault or in doubt is neither this nor `is_in_force`."""
        networks = self.context.db.networks
        return np.asarray(is_trusted(networks, "status") & (networks["status"] == "pending"))

    @cached_property
    def is_in_force(self) -> Bools:
        return is_trusted(self.context.db.networks, "status") & ~self.is_pending

    @cached_property
    def coordination(self) -> Coordination:
        return Coordination(self.context.db)

    def excused(self, wanted: int) -> tuple[Ints, Bools]:
        """Where coordination with a wanted network is complete for some groups only.

        The first is rows of an interfering network and a wanted group; the second is by interfering group.
        """
        in_part = self.coordination.in_part[:, wanted]
        if not in_part.any():
            return np.zeros((0, 2), np.int64), np.zeros(len(self.owner), bool)
        agreed, has_consent = self.coordination.excused(wanted, as_received=False)
        return agreed[in_part[agreed[:, 0]]], has_consent & in_part[self.owner]

    @cached_property
    def digests(self) -> list[str]:
        """Of each filing, and of how the others bear on the way that it is counted."""
        parts = zip(self.context.db.networks["digest"], self.satellite, self.namesakes.tolist(), strict=True)
        return [digest_of(own, self.names[first], is_namesake) for own, first, is_namesake in parts]


def by_name(names: list[str], notes: Notes) -> dict[str, Note]:
    """The first note of each network that has one."""
    return {names[network]: notes.at(network)[0] for network in np.flatnonzero(notes.present).tolist()}


def members_of(context: Context) -> Members:
    if Members not in context.memo:
        db = context.db
        chosen = (db.networks["plan"] != "").to_numpy() | faults_in(db.networks, ["plan"]).present
        strapped = db.straps[["up_group_index", "down_group_index"]].to_numpy()
        ends = db.groups["network_index"].to_numpy()[strapped]
        chosen[ends[chosen[ends].any(axis=1)]] = True
        names, plan = (db.networks[column][chosen].tolist() for column in ("network", "plan"))
        own = replace(context, db=db.subset(names))
        context.memo[Members] = Members(own, names, plan, emissions_of(own), context.left_out(names))
    members: Members = context.memo[Members]
    return members
