"""Faults of a Plan's filings that show only in the light of the rules or of other rows."""

from examiner.examinations.plans.members import Members
from examiner.examinations.plans.straps import unusable_straps
from examiner.network.antennas import station_problems
from examiner.network.sites import site_problems
from examiner.register.database import Problem, problem_at


def problems_of(members: Members) -> list[Problem]:
    db, rules = members.context.db, members.context.rules
    problems = station_problems(db, rules) + site_problems(db, rules)
    for position, column, reason in unusable_straps(db):
        row = db.straps.iloc[position]
        network = db.groups["network"].iloc[row["down_group_index"]]
        problems.append(problem_at("straps", row, column, reason, network=network))
    return problems
