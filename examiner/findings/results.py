"""A finished run's findings, as the reports read them."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import pandas as pd
import pyarrow as pa


class Results(ABC):
    """The tables of findings can outgrow memory, so they are read by network or in pieces.

    `tally` has one row for each table, wanted, interfering ("" in an aggregate) and direction ("" where the
    table has none), with the counts favourable, unfavourable, inconclusive and not_examined, `cleared` (rows
    that are not favourable but have a `cleared_by`) and worst_margin_db. It counts rows that were not kept.
    """

    tally: pd.DataFrame
    conclusions: pd.DataFrame
    obligations: pd.DataFrame
    problems: pd.DataFrame
    # What differs from the run before, with a `cause`; None where there was no run before.
    changes: pd.DataFrame | None
    # The content of run.json, with `run_id` and `started`.
    run: Mapping[str, Any]

    @abstractmethod
    def table_names(self) -> list[str]:
        """The tables of findings that this run has."""

    @abstractmethod
    def rows(
        self, table: str, wanted: Collection[str] | None = None, interfering: Collection[str] | None = None
    ) -> pd.DataFrame:
        """The stored rows, or those of some networks. Text is `str`; an absent table gives no rows."""

    @abstractmethod
    def pieces(self, table: str) -> Iterator[pa.Table]:
        """The whole table, a block at a time."""

    @abstractmethod
    def digest(self, network: str) -> str:
        """Changes whenever a finding with this network or system on either side may have changed."""
