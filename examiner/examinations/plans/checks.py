"""Faults of a Plan's filings that show only in the light of the rules or of other rows."""

import numpy as np

from examiner.examinations.plans.members import Members
from examiner.examinations.plans.straps import unusable_straps
from examiner.network.antennas import station_problems
from examiner.network.sites import site_problems
from examiner.register.database import Problem, problem_at
from examiner.register.plan_membership import outside_its_plan


def problems_of(members: Members) -> list[Problem]:
    db, rules = members.context.db, members.context.rules
    problems = station_problems(db, rules) + site_problems(db, rules)
    for position, column, reason in unusable_straps(db):
        row = db.straps.iloc[position]
        network = db.groups["network"].iloc[row["down_group_index"]]
        problems.append(problem_at("straps", row, column, reason, network=network))
    outside = np.flatnonzero(outside_its_plan(db, rules))
    owners = db.groups["network_index"].to_numpy()[db.assignments["group_index"].to_numpy()[outside]]
    for owner, first in zip(*np.unique(owners, return_index=True), strict=True):
        row, name, plan = db.assignments.iloc[outside[first]], members.names[owner], members.plan[owner]
        reason = (
            f"the carrier on {row['frequency_mhz']:.10g} MHz is not within the bands of the {plan} Plan, so "
            f"{name} is examined for C/I too, and is in doubt in the Plan; correct the frequency or the plan."
        )
        problems.append(problem_at("assignments", row, "frequency_mhz", reason, "warning", name))
    return problems
