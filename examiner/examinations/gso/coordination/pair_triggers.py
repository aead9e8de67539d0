"""What the triggers of each zone come to, for each interferer and direction: down, up, reverse and link."""

from functools import cached_property

import numpy as np

from examiner.examinations.gso.coordination.provisions import ANY_SERVICE
from examiner.examinations.gso.pair_results import WorstCases
from examiner.examinations.gso.search.records import DIRECTIONS, NO_LEVEL_DB
from examiner.findings.notes import Effect, Note, Notes, joined
from examiner.radio.arrays import Bools, Floats, Records

REVERSE, WHOLE_LINK = 2, 3
LINKS = (*DIRECTIONS[:REVERSE], "reverse", "link")
_STRICTEST = "the services or Regions that may apply have different rules, and the strictest counts"


class Triggers:
    """In one reading of the filings. No zone is for the reverse band, and whole links have theirs anew."""

    def __init__(self, found: WorstCases, by_zone: Records, of_links: Records) -> None:
        zones = found.prepared.zones
        if of_links.size:
            by_zone, zones = (
                np.hstack([by_zone, of_links]),
                zones + [each._replace(direction="link") for each in zones],
            )
        self._found, self._by_zone, self._shared = found, by_zone, by_zone["shared"]
        self._provisions = [zone.provisions for zone in zones]
        self._of_link = np.array([[zone.direction == each for each in LINKS] for zone in zones])

    def by_link(self, by_zone: Floats, empty: float) -> Floats:
        """[interferer, zone, link]"""
        return np.where(self._of_link[: by_zone.shape[1]], by_zone[:, :, None], empty)

    def _shares(self, zones: Bools | list[bool]) -> Bools:
        return np.asarray((self._shared & zones) @ self._of_link)

    def _greatest_case(self, by_zone: Floats) -> Records:
        return np.take_along_axis(self._by_zone, self.by_link(by_zone, -np.inf).argmax(axis=1), axis=1)

    # Appendix 5

    @cached_property
    def in_arc(self) -> Bools:
        arc_deg = np.array([each.arc_deg for each in self._provisions])
        return self._shares(self._found.separation_deg[:, None] <= arc_deg)

    # Appendix 8

    @property
    def noise_rise_case(self) -> Records:
        return self._greatest_case(self._by_zone["noise_rise_db"])

    def _noise_rise_db(self, zones: list[bool]) -> Floats:
        rise_db = np.where(zones, self._by_zone["noise_rise_db"], -np.inf)
        return np.asarray(self.by_link(rise_db, -np.inf).max(axis=1))

    @property
    def deciding_rise_db(self) -> Floats:
        """The greatest ΔT/T where it decides."""
        return self._noise_rise_db([each.delta_t_decides for each in self._provisions])

    @property
    def counted_rise_db(self) -> Floats:
        """The greatest ΔT/T where it decides or is ground to ask under No. 9.41."""
        return self._noise_rise_db([each.delta_t_counts for each in self._provisions])

    @property
    def needs_no_delta_t(self) -> Bools:
        counts = np.array([each.delta_t_counts for each in self._provisions])
        return self._shares(~counts) & ~self._shares(counts)

    # Appendix 30, Annexes 1 and 4

    @cached_property
    def _mask_margins_db(self) -> Floats:
        margin_db = np.full(self._by_zone.shape, np.inf)
        for zone, provisions in enumerate(self._provisions):
            for mask in provisions.masks:
                pfd = self._by_zone["pfd_dbw_m2_hz"][:, zone]
                pfd_dbw_m2 = pfd + 10 * np.log10(mask.reference_bandwidth_mhz * 1e6)
                under_db = np.where(
                    pfd > NO_LEVEL_DB, mask.limit_dbw_m2(self._found.gap_deg) - pfd_dbw_m2, np.inf
                )
                margin_db[:, zone] = np.fmin(margin_db[:, zone], under_db)
        return margin_db

    @property
    def mask_margin_db(self) -> Floats:
        """The mask less the greatest flux-density; infinite where no mask applies."""
        return np.asarray(self.by_link(self._mask_margins_db, np.inf).min(axis=1))

    @property
    def mask_case(self) -> Records:
        return self._greatest_case(-self._mask_margins_db)

    @property
    def rises_slightly(self) -> Bools:
        return self._shares([bool(each.slight_rise) for each in self._provisions])

    def assumptions(self) -> Notes:
        """One note for all the assumed services of a row, and one if the choice among readings matters."""
        names = sorted({name for each in self._provisions for name in each.assumed})
        bits = np.array([sum(1 << names.index(name) for name in each.assumed) for each in self._provisions])
        assumed = np.bitwise_or.reduce((self._shared * bits)[:, :, None] * self._of_link, axis=1)
        distinct, codes = np.unique(assumed, return_inverse=True)
        entries = [
            _service_note([name for at, name in enumerate(names) if each >> at & 1]) for each in distinct
        ]
        differ = self._shares([each.readings_differ for each in self._provisions])
        return joined(
            Notes.coded(codes.reshape(differ.shape), entries), Notes.on(differ, _STRICTEST, Effect.CAUTIOUS)
        )


def _service_note(names: list[str]) -> tuple[Note, ...]:
    if ANY_SERVICE in names:
        return (Note("no service filed, and no allocation known: taken as any service"),)
    return (Note(f"no service filed: taken as {' or '.join(names)}, as allocated"),) if names else ()
