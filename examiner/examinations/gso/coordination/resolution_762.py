"""Resolution 762: beyond the arc, a power flux-density within its limit clears that band and direction.

It does so for a group that it lists, if it lists every group that reaches that network in the band.
"""

import itertools
from typing import NamedTuple

import numpy as np

from examiner.examinations.gso.pair_results import WorstCases
from examiner.examinations.gso.search.records import DIRECTIONS, NO_LEVEL_DB, PEAKY_TYPES
from examiner.findings.notes import Effect, Note, Notes
from examiner.radio.arrays import Bools, Floats, Ints, Records

_BY_ALLOCATION = Note("no service filed: Resolution 762 is applied as the band is allocated")
_NOT_SURELY = Note("Resolution 762 does not list every service and Region that may apply", Effect.CAUTIOUS)


class FluxMargins(NamedTuple):
    """The limit less the greatest flux-density; NaN where no limit applies."""

    by_zone_db: Floats  # [interferer, zone]
    exceeded_db: Floats  # by row: the least margin in its group's bands, where that is below 0
    cleared: Bools  # by row
    notes: Notes  # by row; worth saying only of one that fails in some reading


def flux_margins(found: WorstCases) -> FluxMargins:
    prepared, zones, model = found.prepared, found.prepared.zones, found.prepared.model

    def margins_db(triggers: Records) -> Floats:
        pfd, margin_db = triggers["pfd_dbw_m2_hz"], np.full(triggers.shape, np.nan)
        for index in np.flatnonzero((pfd > NO_LEVEL_DB).any(axis=0)):
            if limit := zones[index].provisions.pfd_limit:
                applies = (found.separation_deg > limit.beyond_deg) & (pfd[:, index] > NO_LEVEL_DB)
                margin_db[applies, index] = limit.at_dbw_m2_hz(found.gap_deg[applies]) - pfd[applies, index]
        return margin_db

    # A limit is met only on sound filings, and in every reading of them.
    filed_db = least_db = margins_db(found.triggers)
    reached = found.triggers["pfd_dbw_m2_hz"] > NO_LEVEL_DB
    for reading in found.otherwise:
        least_db = np.fmin(least_db, margins_db(reading.triggers))
        reached |= reading.triggers["pfd_dbw_m2_hz"] > NO_LEVEL_DB
    unsound = found.in_any_row(found.flaws.present | (found.rows["bare_types"] & PEAKY_TYPES != 0))
    may_clear = ~unsound & prepared.triggers.resolution_762.clears_findings

    own = model.networks[found.wanted]
    groups = model.groups[own["first_group"] : own["end_group"]]
    met, barred, unlisted, assumed = np.zeros((4, len(found.others), len(groups)), bool)
    exceeded_db = np.full(met.shape, np.nan)
    for _, in_band in itertools.groupby(np.flatnonzero(reached.any(axis=0)), lambda zone: zones[zone][:2]):
        band = list(map(int, in_band))
        provisions, shared = [zones[zone].provisions for zone in band], reached[:, band]
        spans = (groups["first_zone"] <= band[0]) & (band[0] < groups["end_zone"])
        margin_db = np.fmin.reduce(least_db[:, band], axis=1)
        is_met = (margin_db >= 0) & may_clear[:, DIRECTIONS.index(zones[band[0]].direction)]
        barred |= (shared.any(axis=1) & ~is_met)[:, None] & spans
        limited = ~np.isnan(margin_db)[:, None] & spans
        if not limited.any():
            continue
        listed, may_be_listed, is_assumed = _standing(found, band[0], groups["kind"])
        others_unlisted = shared @ np.array([[not each.interferer_is_listed] for each in provisions])
        others_assumed = shared @ np.array([[each.interferer_is_assumed] for each in provisions])
        met |= limited & may_be_listed & (filed_db[:, band] >= 0).any(axis=1, keepdims=True)
        barred |= limited & ~may_be_listed
        unlisted |= limited & (others_unlisted | ~listed)
        assumed |= limited & (others_assumed | is_assumed)
        cases = np.ix_(margin_db < 0, spans & may_be_listed)
        exceeded_db[cases] = np.fmin(exceeded_db[cases], margin_db[cases[0]])

    met &= ~barred
    said = (met | (exceeded_db < 0)) * (assumed + 2 * unlisted)
    row = found.turn * len(groups) + found.group - own["first_group"]
    notes = Notes(said.take(row), [(), (_BY_ALLOCATION,), (_NOT_SURELY,), (_BY_ALLOCATION, _NOT_SURELY)])
    return FluxMargins(
        filed_db, exceeded_db.take(row), (met & ~unlisted).take(row), notes.where(~found.flaws.faulty)
    )


def _standing(found: WorstCases, zone: int, kinds: Ints) -> Bools:
    """Of groups in this zone's band: whether they are listed, may be listed, and have an assumed service.

    The zone that holds between a kind and itself tells.
    """
    zones, applies = found.prepared.zones, found.prepared.model.zone_applies
    band = [index for index, each in enumerate(zones) if each[:2] == zones[zone][:2]]
    provisions = (zones[index].provisions for index in band)
    marks = [
        (each.interferer_is_listed, bool(each.pfd_limit), each.interferer_is_assumed) for each in provisions
    ]
    return np.asarray((np.array(marks).T @ applies[band].diagonal(axis1=1, axis2=2))[:, kinds])
