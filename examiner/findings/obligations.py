"""Whom each network must be examined against, and how each of those obligations ended.

An obligation has failed until there is evidence that it was met.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from examiner.findings.notes import Effect, Note
from examiner.radio.arrays import Bools

EXAMINED = "examined"
EXEMPT = "exempt"
LEFT_OUT = "left out"
IN_DOUBT = "in doubt"
FAILED = "failed"

NO_SHARED_BAND = "no shared band"
VERSIONS = "versions of one party's satellite"
NO_PATH = "no path in a shared band"


class Ending(NamedTuple):
    outcome: str
    ground: str


_UNACCOUNTED = Ending(FAILED, "neither a finding nor an exemption was established")


@dataclass(frozen=True)
class Obligations:
    """What one examination owes, and its evidence. A matrix is [own, other], over `names`.

    The diagonal stands for a network's own sums over all its interferers.
    """

    examination: str
    names: Sequence[str]  # every network or system on either side
    concluded: Bools  # those that get a conclusion
    owed: Bools  # before any option narrows the run
    scope: str  # whom that is, in words: "earlier networks of other administrations"
    caused: pd.DataFrame  # the rows of the tally that count against their interferer
    received: pd.DataFrame  # those that count against their victim; a sum has no interferer among `names`
    # By ground, the pairs for which it is true. Only a pair with no finding needs one; the first is stated.
    exempt: Mapping[str, Bools] = field(default_factory=dict)
    left_out: Mapping[str, Bools] = field(default_factory=dict)  # by option
    # By reason, pairs whose exemption cannot be trusted.
    in_doubt: Mapping[str, Bools] = field(default_factory=dict)
    # Why a filing may not be whole, or its bands and position not as read. It then shows no exemption.
    gaps: Mapping[str, Note] = field(default_factory=dict)
    errors: Mapping[str, Note] = field(default_factory=dict)  # which bar only its own pass
    in_full: pd.DataFrame | None = None  # the tally, if the two above leave out some of an owed pair's rows
    cleared_by: str = ""  # what clears the findings that the tally counts as cleared
    remarks: Mapping[str, str] = field(default_factory=dict)  # sentences that end a conclusion

    @cached_property
    def evidence(self) -> pd.DataFrame:
        """The rows of the tally from each side's view, with positions `own` and `other`, and `is_caused`."""
        names, sides = pd.Index(self.names), []
        for rows, own_side, other_side in (
            (self.caused, "interfering", "wanted"),
            (self.received, "wanted", "interfering"),
        ):
            own, other = (names.get_indexer(pd.Index(rows[side])) for side in (own_side, other_side))
            placed = rows.select_dtypes("number").assign(
                own=own, other=np.where(other < 0, own, other), is_caused=own_side == "interfering"
            )
            sides.append(placed[own >= 0])
        return pd.concat(sides, ignore_index=True)

    @cached_property
    def endings(self) -> tuple[NDArray[np.int32], list[Ending]]:
        """Each pair's position, owed or not, in a list of endings. Later lines overrule earlier ones."""
        ended, endings = np.zeros(self.owed.shape, np.int32), [_UNACCOUNTED]

        def end(pairs: Bools, outcome: str, ground: str = "") -> None:
            ended[pairs] = len(endings)
            endings.append(Ending(outcome, ground))

        has_findings = np.zeros(self.owed.shape, bool)
        has_findings[self.evidence["own"], self.evidence["other"]] = True
        end(has_findings, EXAMINED)
        for option, pairs in reversed(list(self.left_out.items())):
            end(pairs, LEFT_OUT, option)
        for ground, pairs in reversed(list(self.exempt.items())):
            end(pairs & ~has_findings, EXEMPT, ground)
        for reason, pairs in self.in_doubt.items():
            end(pairs & ~has_findings, IN_DOUBT, reason)
        incomplete = defaultdict(list)
        for position, name in enumerate(self.names):
            if name in self.gaps:
                incomplete[self.gaps[name]].append(position)
        for note in sorted(incomplete, key=lambda note: note.effect):
            ended[incomplete[note], :] = ended[:, incomplete[note]] = len(endings)
            endings.append(Ending(FAILED if note.effect == Effect.FAULT else IN_DOUBT, note.text))
        return ended, endings

    def ending(self, own: str, other: str) -> Ending:
        ended, endings = self.endings
        return endings[int(ended[self.names.index(own), self.names.index(other)])]
