"""From a batch's sums to its margins and findings, and to whom it lists as affecting it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from examiner.examinations.plans.aggregate import ABSENT, FAULTY, ROUGH
from examiner.examinations.plans.links import Batch, Neighbourhood
from examiner.findings import judge
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.geometry import separation_deg, spreading_loss_db

FAVOURABLE, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE = (
    judge.FINDINGS.index(finding)
    for finding in (judge.FAVOURABLE, judge.INCONCLUSIVE, judge.NOT_EXAMINED, judge.UNFAVOURABLE)
)
# The ground of a finding in `affected`. The first that holds applies.
BASES = {
    "fault in the input": NOT_EXAMINED,
    "beyond the arc": FAVOURABLE,
    "margin holds": FAVOURABLE,
    "slight degradation": FAVOURABLE,
    "pfd within the limit": FAVOURABLE,
    "pfd unknown at a faulty site": NOT_EXAMINED,
    "no strap, so no OEPM": INCONCLUSIVE,
    "passes only on an assumption": INCONCLUSIVE,
    "margin lost": UNFAVOURABLE,
}
_FINDING_OF_BASIS = np.array(list(BASES.values()))


class Margins(NamedTuple):
    """By carrier and site. C/I is infinite where nothing interferes, and NaN where it is not examined."""

    ci_db: Floats
    protection_db: Floats  # by carrier alone
    margin_db: Floats
    finding: Ints  # a position in FINDINGS


class Effects(NamedTuple):
    """An entry for each row of `affected`."""

    row: Ints  # of the batch: carrier × sites + site
    interfering_network: Ints  # in the neighbourhood
    reference_margin_db: Floats
    margin_db: Floats
    degradation_db: Floats
    basis: Ints  # a position in BASES

    @property
    def finding(self) -> Ints:
        return _FINDING_OF_BASIS[self.basis]


class Judge:
    """Applies the wanted network's Plan."""

    def __init__(self, around: Neighbourhood) -> None:
        self.around, self.rules = around, around.scene.rules
        name = around.scene.networks.plan[around.wanted]
        self.plan, self.pfd_mask = self.rules.plan[name], self.rules.plan_pfd.get(name)
        self.beyond_arc = around.gap_deg > (np.inf if self.plan.arc_deg is None else self.plan.arc_deg)

    def margins(self, batch: Batch) -> Margins:
        scene = self.around.scene
        filed_db = scene.emissions.protection_db[scene.carriers["emission"][batch.carriers]]
        protection_db = self.rules.protection_db(self.plan, batch.direction or "down", filed_db)
        ci_db = -10 * np.log10(batch.ratio)
        margin_db = ci_db - protection_db[:, None]
        doubtful = batch.flattered & batch.sums.standing.any(axis=-1) if batch.flattered.any() else False
        finding = np.where(np.isnan(margin_db) | doubtful, INCONCLUSIVE, FAVOURABLE)
        finding[margin_db < 0] = UNFAVOURABLE
        finding[np.isnan(ci_db)] = NOT_EXAMINED
        return Margins(ci_db, protection_db, margin_db, finding)

    def listed(self, batch: Batch) -> Bools | None:
        """By carrier, site and network: whether `affected` has the row. None where the batch has none."""
        deciding = self._deciding(batch)
        if not (deciding.any() and self._reported.any()):
            return None
        sums, listing = batch.sums, self.rules.affected_listing
        least_db = min(listing.least_degradation_db, self.plan.threshold_db)
        few = len(self.around.networks) - 1 <= listing.all_up_to_interferers
        near = ~(self.around.gap_deg > max(listing.within_deg, self.plan.arc_deg or 0.0))
        listed = sums.reference <= (sums.total * 10 ** (-least_db / 10))[..., None]
        listed |= near | few
        listed &= sums.standing != ABSENT
        if batch.flattered.any():
            listed |= (
                (sums.standing != ABSENT) & ~self.beyond_arc & batch.flattered.max(axis=1)[:, None, None]
            )
        unexamined = np.isnan(batch.ratio)[..., None]
        if unexamined.any():
            at_stake = ((sums.standing != ABSENT) & ~self.beyond_arc) | (sums.standing == FAULTY)
            listed = np.where(unexamined, at_stake, listed)
        listed &= self._reported
        listed[~deciding] = False
        return np.broadcast_to(listed, (*batch.ratio.shape, listed.shape[-1]))

    def effects(self, batch: Batch, margins: Margins, row: Ints, network: Ints) -> Effects:
        sums, threshold_db = batch.sums, self.plan.threshold_db
        carrier = row // batch.ratio.shape[1]
        summed = row if sums.total.shape == batch.ratio.shape else carrier
        total, reference = (
            sums.total.ravel()[summed],
            sums.reference.reshape(-1, len(self.beyond_arc))[summed, network],
        )
        margin_db, unexamined = margins.margin_db.ravel()[row], np.isnan(batch.ratio).ravel()[row]
        degradation_db = np.where(unexamined, np.nan, 10 * np.log10(total / reference))
        # Below min(0, reference) by more than the threshold: both a fall and a margin beyond it.
        small, high = degradation_db <= threshold_db, margin_db >= -threshold_db
        flattered = batch.flattered.ravel()[row]
        rough = sums.standing.reshape(-1, len(self.beyond_arc))[summed, network] == ROUGH
        faint = (self.pfd_margin_db(batch) >= 0)[carrier, network]
        paths = self.around.scene.paths
        sampled, unplaced = (
            paths.records["is_sampled"][batch.path],
            np.isnan(paths.sites["x_km"][batch.sites]).any(),
        )
        holds = [
            unexamined,
            self.beyond_arc[network],
            high & ~flattered,
            small & ~rough & (not sampled),
            faint & (not unplaced and not sampled),
            faint & unplaced,
            np.isnan(margin_db),
            small | high | faint,
        ]
        basis = np.full(len(row), len(holds))
        for number in reversed(range(len(holds))):
            basis[holds[number]] = number
        return Effects(row, network, margin_db + degradation_db, margin_db, degradation_db, basis)

    def pfd_margin_db(self, batch: Batch) -> Floats:
        """By carrier and network: the limit less the greatest pfd at the test points, or NaN."""
        if batch.direction != "down" or self.pfd_mask is None:
            return np.full((len(batch.carriers), len(self.beyond_arc)), np.nan)
        pfd_dbw_m2 = 10 * np.log10(
            batch.sums.flux * self.pfd_mask.reference_bandwidth_mhz
        ) - spreading_loss_db(1.0)
        return np.asarray(self.pfd_mask.limit_dbw_m2(self.around.gap_deg) - pfd_dbw_m2)

    def _deciding(self, batch: Batch) -> Bools:
        """By carrier. Where OEPM decides, a link that has no strap cannot pass unnoticed."""
        by_epm, straps = self.plan.decided_by == "epm", self.around.scene.straps
        if by_epm or batch.direction == "overall":
            return np.full(len(batch.carriers), by_epm != (batch.direction == "overall"))
        strapped = self.around.scene.feeders if batch.direction == "up" else straps
        return np.array([channel not in strapped for channel in self.around.channels(batch)])

    @cached_property
    def _reported(self) -> Bools:
        """By network: whether --only and --within ask for its rows."""
        around, networks = self.around, self.around.scene.networks
        only, within_deg = around.scene.only, around.scene.context.options.within_deg
        chosen = around.networks != around.wanted
        if only and networks.name[around.wanted] not in only:
            chosen &= [networks.name[network] in only for network in around.networks]
        if within_deg is not None:
            chosen &= ~(
                separation_deg(networks.lon_deg[around.wanted], networks.lon_deg[around.networks])
                > within_deg
            )
        return np.asarray(chosen)
