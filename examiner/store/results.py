"""A run's findings as they lie in the store."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import pyarrow as pa

from examiner.findings.columns import mapped, plain
from examiner.findings.tables import ResultTable
from examiner.register.digests import digest_of
from examiner.store.cache import Cache, Record, StoredTable
from examiner.store.parts import Part


@dataclass
class Results:
    """The tables of findings can outgrow memory, so they are read by network or in pieces."""

    cache: Cache
    specs: Mapping[str, ResultTable]
    blocks: Mapping[str, Mapping[str, Part]]  # by table, then wanted
    records: Mapping[str, Sequence[Record]]  # by examination
    separable: Collection[str]
    tally: pd.DataFrame  # it also counts the rows that were not kept
    evidence: pd.DataFrame  # the tally, with the counts of each side where a pair counts only in part
    conclusions: pd.DataFrame
    obligations: pd.DataFrame
    problems: pd.DataFrame
    changes: pd.DataFrame | None  # the gravest; None where there was no run before
    run: Mapping[str, Any]  # the content of run.json

    def table_names(self) -> list[str]:
        return list(self.specs)

    def table(self, name: str) -> StoredTable:
        return StoredTable(self.specs[name].schema, self.cache, list(self.blocks[name].values()))

    def rows(
        self, table: str, wanted: Collection[str] | None = None, interfering: Collection[str] | None = None
    ) -> pd.DataFrame:
        """The stored rows, or those of some networks. Text is `str`; an absent table gives no rows."""
        if table not in self.specs:
            return pd.DataFrame()
        spec, names = self.specs[table], set(self.blocks[table] if wanted is None else wanted)
        if interfering is not None:
            names &= {name for other in interfering for name in self._victims.get((table, other), ())}
        chosen = [part for name, part in self.blocks[table].items() if name in names]
        pieces = StoredTable(spec.schema, self.cache, chosen).pieces()
        if interfering is not None and spec.interfering is not None:
            numbers = dict.fromkeys(interfering, 1)
            pieces = (piece.filter(mapped(piece[spec.interfering], numbers) > 0) for piece in pieces)
        frame: pd.DataFrame = pa.concat_tables(map(plain, pieces)).to_pandas()
        return frame

    def pieces(self, table: str) -> Iterator[pa.Table]:
        return map(plain, self.table(table).pieces()) if table in self.specs else iter(())

    def digest(self, network: str) -> str:
        """Changes whenever a finding with this network or system on either side may have changed."""
        return self._digests.get(network, "")

    @cached_property
    def _digests(self) -> dict[str, str]:
        return _network_digests(self.records, self.separable)

    @cached_property
    def _victims(self) -> dict[tuple[str, str], list[str]]:
        """By table and interferer, the blocks that have rows of it."""
        victims = defaultdict(list)
        columns = (self.tally[name].tolist() for name in ("table", "interfering", "wanted"))
        for table, interfering, wanted in zip(*columns, strict=True):
            victims[table, interfering].append(wanted)
        return dict(victims)


def _network_digests(records: Mapping[str, Sequence[Record]], separable: Collection[str]) -> dict[str, str]:
    """For each network or system, a digest of what its findings were computed from, on either side."""
    bearing = defaultdict(list)
    for examination, each in records.items():
        for record in each:
            whole = (
                record.digest if examination in separable else digest_of(record.digest, dict(record.pairs))
            )
            bearing[record.wanted].append(whole)
            # A pair with no rows bears on neither side.
            for name in record.tally["interfering"].unique().to_pylist():
                pair = f"{examination} {record.wanted} {name} {whole} {record.pairs.get(name)}"
                bearing[record.wanted].append(pair)
                bearing[name].append(pair)
    return {name: digest_of(*sorted(digests)) for name, digests in bearing.items()}
