"""The shape that all examinations share.

An examination lists its blocks, prepares the ones that are out of date, and computes each of them. A block is
one wanted network or system against its interferers, and a pure function of the filings, rules and options.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.compute.budget import Budget
from examiner.database import Database, Problem
from examiner.errors import ExaminerError
from examiner.radio.arrays import Floats
from examiner.rules.base import Rule
from examiner.rules.book import Rulebook
from examiner.rules.ci import CiRules

FAVOURABLE = "favourable"
INCONCLUSIVE = "inconclusive"
NOT_EXAMINED = "not examined"
UNFAVOURABLE = "unfavourable"
FINDINGS = (FAVOURABLE, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE)  # from best to worst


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


@dataclass(frozen=True)
class ResultTable:
    """A table of findings. It has the columns `finding` and `assumptions`.

    A block may return any text column dictionary-encoded. An empty number is null, never NaN.
    """

    name: str
    schema: pa.Schema
    keys: tuple[str, ...]  # the columns that identify a row
    wanted: str  # the column that names the victim
    interfering: str | None  # the column that names the interferer; None for an aggregate
    margin: str | None = "margin_db"
    decisive: bool = True  # whether an unfavourable row meets `--fail-on`


@dataclass(frozen=True)
class Block:
    """One wanted network or system, and the digests that tell whether its stored findings still hold.

    `digest` covers what every row depends on: the wanted filing, the rules and the options. `pairs` has, for
    each interferer, a digest of what its rows also depend on.
    """

    wanted: str
    digest: str
    pairs: Mapping[str, str]


class Conclusion(NamedTuple):
    """A row of the `conclusions` table."""

    network: str  # or system
    examination: str
    finding: str
    reason: str


class Examination(ABC):
    """Its package is imported on every run, so it imports Numba, SciPy and the like only when it computes."""

    name: str
    tables: tuple[ResultTable, ...]
    # Whether a block with some of its pairs gives just those interferers' rows. Not so where they are summed.
    separable: bool = False

    def check(self, context: Context) -> list[Problem]:
        """Faults that show only in the light of the rules or the geometry. Quick: every run calls it."""
        return []

    @abstractmethod
    def blocks(self, context: Context) -> list[Block]:
        """All blocks, by name; none where the data does not allow this examination. Quick, as `check` is."""

    @abstractmethod
    def prepare(self, context: Context, blocks: Sequence[Block]) -> Any:
        """What `compute` needs for these blocks. It can be pickled, and threads share it without a lock."""

    @abstractmethod
    def compute(self, prepared: Any, block: Block) -> dict[str, pa.Table]:
        """The block's rows of each table, in an order that depends on content alone.

        The rows of a separable examination are in order of interferer, as in `block.pairs`.
        """

    @abstractmethod
    def conclude(self, context: Context, tally: pd.DataFrame) -> list[Conclusion]:
        """A conclusion for each network or system, from the counts of `examiner.compute.tally`."""

    @abstractmethod
    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        """One row's budget, worked out again from the input."""

    @abstractmethod
    def rules_used(self, context: Context, network: str) -> list[Rule]:
        """The rules that the findings of a network or system rest on."""

    def provenance(self, context: Context) -> dict[str, str]:
        """The editions of the documents that it follows, for run.json."""
        return {}


def digest_of(*parts: object) -> str:
    """A digest of text, numbers and rows of input tables, the last in any order."""
    digest = hashlib.blake2b(digest_size=16)
    for part in parts:
        if isinstance(part, pd.DataFrame):
            digest.update(np.sort(part["content_hash"].to_numpy()).tobytes())
        else:
            digest.update(repr(part).encode())
        digest.update(b"\0")
    return digest.hexdigest()
