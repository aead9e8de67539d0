"""Which pairs `--only` and `--within` select, and so which run last examined a finding."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from examiner.radio.arrays import Bools, Floats
from examiner.radio.geometry import separation_deg
from examiner.register.digests import digest_of
from examiner.store.history import Inputs, Manifest


def selection_key(only: Sequence[str], within_deg: float | None) -> str:
    """Empty for a run of all pairs."""
    return digest_of(sorted(set(only)), within_deg) if only or within_deg is not None else ""


def key_of(run: Manifest) -> str:
    return selection_key(run.inputs.options["only"], run.inputs.options["within_deg"])


def names_in(runs: Sequence[Inputs]) -> pd.Index:
    return pd.Index(sorted(set().union(*(run.filings for run in runs))), dtype=object)


class Selection(NamedTuple):
    """Over a list of filings. Position -1 stands for what is no filing, such as a sum."""

    chosen: Bools
    longitudes_deg: Floats  # NaN may be anywhere
    within_deg: float | None

    @classmethod
    def of(cls, run: Inputs, names: pd.Index, others: Sequence[Inputs]) -> Self:
        """A filing that the run lacks is taken as the first of the `others` that has it."""
        chosen, longitudes_deg = set(run.selected), dict[str, float]()
        for other in reversed(others):
            longitudes_deg |= other.longitudes_deg
            if other.options["only"] == run.options["only"]:
                chosen |= other.selected - run.filings.keys()
        known = [
            (run.longitudes_deg if name in run.filings else longitudes_deg).get(name, np.nan)
            for name in names.tolist()
        ]
        is_chosen = np.append(names.isin(chosen), False) | (not chosen)
        return cls(is_chosen, np.array([*known, np.nan]), run.options["within_deg"])

    def is_named(self, wanted: int, interfering: Any = slice(None)) -> Bools:
        return np.asarray(self.chosen[wanted] | self.chosen[interfering])

    def holds(self, wanted: int, interfering: Any = slice(None)) -> Bools:
        """By default, for every interferer."""
        if self.within_deg is None:
            return self.is_named(wanted, interfering)
        apart_deg = separation_deg(self.longitudes_deg[wanted], self.longitudes_deg[interfering])
        return np.asarray(self.is_named(wanted, interfering) & ~(apart_deg > self.within_deg))


def baseline(run: Inputs, earlier: Sequence[Manifest]) -> list[Manifest]:
    """Those of the earlier runs, newest first, that stay the last to have examined some pair.

    All are judged at today's longitudes, so a run always takes the place of one with the same options.
    """
    own_key = selection_key(run.options["only"], run.options["within_deg"])
    earlier = [each for each in earlier if own_key and key_of(each) != own_key]
    if not earlier:
        return []
    runs = [run, *(each.inputs for each in earlier)]
    names = names_in(runs)
    today_deg = Selection.of(run, names, runs).longitudes_deg
    selections = [Selection.of(each, names, runs)._replace(longitudes_deg=today_deg) for each in runs]
    last_to_examine: set[int] = set()
    for wanted in range(len(names)):
        holds = np.array([selection.holds(wanted, slice(-1)) for selection in selections])
        last_to_examine.update(np.unique(holds.argmax(axis=0)).tolist())
    return [each for age, each in enumerate(earlier, start=1) if age in last_to_examine]
