"""What an examination is given: the filings, the rules and the options."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from examiner.errors import ExaminerError
from examiner.propagation.path_model import PathModel, path_model
from examiner.radio.arrays import Bools, Floats
from examiner.radio.geometry import separation_deg
from examiner.register.database import Database
from examiner.rules.book import Rulebook
from examiner.rules.ci import CiRules


@dataclass(frozen=True)
class Options:
    """The options that bear on findings. `only` and `within_deg` choose rows; they never shorten a sum."""

    only: tuple[str, ...] = ()
    within_deg: float | None = None
    mask: Literal["annex1", "annex3"] = "annex1"
    propagation: Literal["free-space", "p619"] = "free-space"


@dataclass(frozen=True)
class Context:
    db: Database
    rules: Rulebook
    options: Options = field(default_factory=Options)

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """Room for what an examination works out once and explains many findings with."""
        return {}

    @cached_property
    def path_model(self) -> PathModel:
        return path_model(self.options.propagation, self.rules)

    @cached_property
    def tolerances_deg(self) -> Floats:
        """Each network's station-keeping tolerance, or the rulebook's where none is filed."""
        default_deg = self.rules.section(CiRules).station_keeping.default_tolerance_deg
        return self.db.networks["tolerance_deg"].fillna(default_deg).to_numpy()

    @cached_property
    def only(self) -> frozenset[str]:
        """The networks and systems that `--only` names, directly or by satellite. Empty stands for all."""
        db, networks = self.db, self.db.networks
        systems = {*db.heo_links["system"], *db.rnss_signals["system"], *db.rnss_receivers["system"]}
        chosen: set[str] = set()
        for name in self.options.only:
            found = {*networks["network"][(networks["network"] == name) | (networks["satellite"] == name)]}
            found |= systems & {name}
            if not found or not name:
                raise ExaminerError(
                    f'--only "{name}": no network, satellite or system has this name; '
                    "spell it as the input does."
                )
            chosen |= found
        return frozenset(chosen)

    def left_out(self, names: Sequence[str]) -> dict[str, Bools]:
        """By option, the pairs of these networks and systems that it leaves out of the run.

        A system, or a network with no readable longitude, may be anywhere.
        """
        found = {}
        if self.only:
            unchosen = ~pd.Index(names).isin(self.only)
            found[f"--only {', '.join(self.options.only)}"] = unchosen[:, None] & unchosen
        if self.options.within_deg is not None:
            lon_deg = self.db.networks.set_index("network")["longitude_deg"].reindex(list(names)).to_numpy()
            apart_deg = separation_deg(lon_deg[:, None], lon_deg)
            found[f"--within {self.options.within_deg:g}"] = apart_deg > self.options.within_deg
        return found
