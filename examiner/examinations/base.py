"""The shape that all examinations share.

An examination lists its blocks, prepares the ones that are out of date, and computes each of them. A block is
one wanted network or system against its interferers, and a pure function of the filings, rules and options.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.examinations.context import Context
from examiner.findings.budget import Budget
from examiner.findings.obligations import Obligations
from examiner.findings.tables import ResultTable
from examiner.radio.arrays import Bools
from examiner.register.database import Problem
from examiner.rules.base import Rule


@dataclass(frozen=True)
class Block:
    """One wanted network or system, and the digests that tell whether its stored findings still hold.

    `digest` covers what every row depends on: the wanted filing, the rules and the options. `pairs` has, for
    each interferer, a digest of what its rows also depend on.
    """

    wanted: str
    digest: str
    pairs: Mapping[str, str]


def searched_pairs(names: Sequence[str], blocks: Sequence[Block]) -> Bools:
    """[wanted, interferer] over these names: whether a block holds the pair."""
    position, found = {name: index for index, name in enumerate(names)}, np.zeros((len(names),) * 2, bool)
    for block in blocks:
        found[position[block.wanted], [position[name] for name in block.pairs]] = True
    return found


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
    def obligations(self, context: Context, blocks: Sequence[Block], tally: pd.DataFrame) -> Obligations:
        """Whom each network or system must be examined against, with the evidence. It concludes nothing."""

    @abstractmethod
    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        """One row's budget, worked out again from the input."""

    @abstractmethod
    def rules_used(self, context: Context, network: str) -> list[Rule]:
        """The rules that the findings of a network or system rest on."""

    def provenance(self, context: Context) -> dict[str, str]:
        """The editions of the documents that it follows, for run.json."""
        return {}
