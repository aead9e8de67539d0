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
from examiner.register.digests import digest_of
from examiner.register.parties import are_versions, labels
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

    @cached_property
    def sum_gaps(self) -> list[str]:
        """For each network, the note on a gap in a filing that could enter its sums, or ""."""
        texts = np.array([self.gaps[name].text if name in self.gaps else "" for name in self.names], object)
        is_another = (self.satellite[:, None] != self.satellite) | np.eye(len(texts), dtype=bool)
        could_enter = self.in_its_plan & is_another & ~self.share_no_earth & (texts != "")
        return [
            f"the sum may be incomplete: {texts[row.argmax()]}" if row.any() else "" for row in could_enter
        ]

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
