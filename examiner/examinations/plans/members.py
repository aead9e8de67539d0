"""The networks of the Plans, and whose carriers can enter whose sums. Every run needs it, so it is quick."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from examiner.examinations.context import Context
from examiner.examinations.plans.emissions import Emissions, emissions_of
from examiner.findings.faults import faults_in
from examiner.radio.arrays import Bools, Ints
from examiner.radio.geometry import separation_deg
from examiner.radio.view import HORIZON_DEG
from examiner.register.bands import Bands, assigned_bands, share_spectrum
from examiner.register.parties import are_versions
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
