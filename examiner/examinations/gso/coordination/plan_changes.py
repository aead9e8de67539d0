"""By how much a pending change to a Plan raises the flux-density (Appendix 30, Annex 1, §6).

The rise is taken only where it is the same at every place: where the version in force has a group in the same
bands, with a beam of the same shape, from the same position. It is then the rise in peak gain and density.
"""

import numpy as np

from examiner.examinations.context import Context
from examiner.examinations.gso.filing import Filing, Group
from examiner.examinations.gso.method import Carrier
from examiner.radio.arrays import Floats
from examiner.register.plan_membership import versions_in_force

_SHAPE = (
    "direction", "pattern", "aim_lon_deg", "aim_lat_deg", "major_deg", "minor_deg", "orientation_deg",
    "beamlet_deg", "contours", "steerable",
)  # fmt: skip


def pfd_rises_db(context: Context) -> Floats:
    """By group; infinite where it is not known."""
    groups = context.db.groups
    rises_db = np.full(len(groups), np.inf)
    for name, versions in versions_in_force(context.db, context.rules).items():
        new, olds = Filing.of(context, name), [Filing.of(context, version) for version in versions]
        rises_db[(groups["network"] == name).to_numpy()] = [
            min(
                (
                    round(_level_db(new, group) - _level_db(old, before), 9)
                    for old in olds
                    for before in old.groups.values()
                    if _compare(new, group, old, before)
                ),
                default=np.inf,
            )
            for group in new.groups.values()
        ]
    return rises_db


def _level_db(filing: Filing, group: Group) -> float:
    density_dbw_hz = max(Carrier(filing, group, emission).density_dbw_hz for emission in group.emissions)
    return float(group.beam["gain_dbi"] + density_dbw_hz)


def _compare(new: Filing, group: Group, old: Filing, before: Group) -> bool:
    """Whether both are sound, and the old group lights all of the new one's bands in just the same shape."""
    room_mhz = (before.row["bandwidth_mhz"] - group.row["bandwidth_mhz"]) / 2
    rows = (
        row for each in (group, before) for row in (each.row, each.beam, *each.assignments, *each.emissions)
    )
    has_shape = not group.beam["steerable"] and (group.beam["contours"] or group.beam["major_deg"] > 0)
    return bool(
        new.lon_deg == old.lon_deg
        and new.tolerance_deg <= old.tolerance_deg
        and all(str(group.beam[name]) == str(before.beam[name]) for name in _SHAPE)
        and has_shape
        and not any(row["fault"] or row["doubt"] for row in (new.row, old.row, *rows))
        and all(
            any(abs(own["frequency_mhz"] - each["frequency_mhz"]) <= room_mhz for each in before.assignments)
            for own in group.assignments
        )
    )
