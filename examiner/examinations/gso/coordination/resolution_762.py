"""Resolution 762: beyond the arc, a power flux-density within its limit clears that band and direction."""

from typing import NamedTuple

import numpy as np

from examiner.examinations.gso.pair_results import WorstCases
from examiner.examinations.gso.search.records import DIRECTIONS, NO_LEVEL_DB, PEAKY_TYPES, UNKNOWN_DIRECTION
from examiner.radio.arrays import Bools, Floats, Records


class FluxMargins(NamedTuple):
    """The limit less the greatest flux-density; NaN where no limit applies."""

    by_zone_db: Floats  # [interferer, zone]
    exceeded_db: Floats  # by row: the least margin in its group's bands, where that is below 0
    cleared: Bools  # by row


def flux_margins(found: WorstCases) -> FluxMargins:
    prepared, zones = found.prepared, found.prepared.zones

    def margins_db(triggers: Records) -> Floats:
        pfd, margin_db = triggers["pfd_dbw_m2_hz"], np.full(triggers.shape, np.nan)
        for index, zone in enumerate(zones):
            if zone.pfd_limit is not None:
                applies = (found.separation_deg > zone.pfd_limit.beyond_deg) & (pfd[:, index] > NO_LEVEL_DB)
                margin_db[applies, index] = (
                    zone.pfd_limit.at_dbw_m2_hz(found.gap_deg[applies]) - pfd[applies, index]
                )
        return margin_db

    # A limit is met only on sound filings, and in every reading of them.
    filed_db, shared = margins_db(found.triggers), found.triggers["shared"].copy()
    met, least_db = filed_db >= 0, filed_db
    for reading in found.otherwise:
        read_db = margins_db(reading.triggers)
        met, least_db, shared = (
            met & (read_db >= 0),
            np.fmin(least_db, read_db),
            shared | reading.triggers["shared"],
        )
    unsound = found.in_any_row(found.flaws.present | (found.rows["bare_types"] & PEAKY_TYPES != 0))
    direction = [DIRECTIONS[:UNKNOWN_DIRECTION].index(zone.direction) for zone in zones]
    met &= ~unsound[:, direction] & prepared.triggers.resolution_762.clears_findings

    own = prepared.model.networks[found.wanted]
    groups, slot = (
        prepared.model.groups[own["first_group"] : own["end_group"]],
        found.group - own["first_group"],
    )
    cleared, barred = np.zeros((2, len(found.others), len(groups)), bool)
    exceeded_db = np.full(cleared.shape, np.nan)
    for zone in np.flatnonzero(shared.any(axis=0)):
        spans = (groups["first_zone"] <= zone) & (zone < groups["end_zone"])
        cleared |= met[:, zone, None] & spans
        barred |= (shared & ~met)[:, zone, None] & spans
        cases = np.ix_(least_db[:, zone] < 0, spans)
        exceeded_db[cases] = np.fmin(exceeded_db[cases], least_db[cases[0], zone])
    return FluxMargins(filed_db, exceeded_db[found.turn, slot], (cleared & ~barred)[found.turn, slot])
