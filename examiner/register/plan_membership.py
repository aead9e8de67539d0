"""Which networks are members of a Plan. The `plan` label counts only if the filing bears it out."""

from collections import defaultdict

import numpy as np

from examiner.radio.arrays import Bools, Ints
from examiner.register.database import Database
from examiner.register.parties import are_versions, is_trusted, labels
from examiner.rules.book import Rulebook
from examiner.rules.plans import PlanRules


def plan_members(db: Database, rules: Rulebook) -> Ints:
    """For each network, a number that the members of one Plan share.

    It is -1 where the network names no Plan, its `plan` cell is at fault or in doubt, or one of its
    assignments lies outside that Plan's bands.
    """
    members = labels(db, "plan").astype(np.int64)
    if (members >= 0).any():
        group = db.assignments["group_index"].to_numpy()[outside_its_plan(db, rules)]
        members[db.groups["network_index"].to_numpy()[group]] = -1
    return members


def outside_its_plan(db: Database, rules: Rulebook) -> Bools:
    """The assignments of which some part lies outside the bands of the Plan that their network names."""
    width_mhz = np.zeros(len(db.groups))
    np.fmax.at(width_mhz, db.emissions["group_index"].to_numpy(), db.emissions["bandwidth_mhz"].to_numpy())
    group, centre_mhz = db.assignments["group_index"].to_numpy(), db.assignments["frequency_mhz"].to_numpy()
    low_mhz, high_mhz = centre_mhz - width_mhz[group] / 2, centre_mhz + width_mhz[group] / 2
    network = db.groups["network_index"].to_numpy()[group]
    outside = np.zeros(len(group), bool)
    for name, bands in rules.section(PlanRules).plan_bands.items():
        inside = np.isnan(centre_mhz)  # an unreadable frequency has its own error
        for edges_mhz, opposite in ((bands.down_mhz, "up"), (bands.up_mhz, "down")):
            may_be = (db.groups["direction"] != opposite).to_numpy()[group]
            for from_mhz, to_mhz in edges_mhz:
                inside |= may_be & (low_mhz >= from_mhz) & (high_mhz <= to_mhz)
        outside |= (db.networks["plan"] == name).to_numpy()[network] & ~inside
    return outside


def versions_in_force(db: Database, rules: Rulebook) -> dict[str, list[str]]:
    """Those that each pending member of a Plan would change, if it has any."""
    found = defaultdict(list)
    status, names = db.networks["status"].to_numpy(dtype=object), db.networks["network"]
    if (status == "pending").any():
        plan, entered = plan_members(db, rules), (status == "") & is_trusted(db.networks, "status")
        pairs = are_versions(db) & (plan[:, None] == plan) & (plan >= 0) & entered
        for pending, version in zip(*np.nonzero(pairs & (status == "pending")[:, None]), strict=True):
            found[names[pending]].append(names[version])
    return dict(found)
