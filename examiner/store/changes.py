"""The findings that differ between two runs, a block at a time."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.cores import in_parallel
from examiner.examinations import registry
from examiner.findings.columns import ENCODED_TEXT, coded, conformed, filled, is_text, with_text_as
from examiner.findings.judge import FAVOURABLE, FINDINGS, INCONCLUSIVE, NOT_EXAMINED, RANK, UNFAVOURABLE
from examiner.findings.tables import ResultTable
from examiner.findings.tally import finding_ranks
from examiner.radio.arrays import Bools, Ints
from examiner.store.cache import Cache, DamagedPartError, Stored
from examiner.store.causes import Causes
from examiner.store.evidence import Evidence
from examiner.store.history import Entry, Manifest

LEAST_MOVE_DB = 0.001
NO_LONGER_EXAMINED = "no longer examined"
EFFECTS = (  # the gravest first
    "turned unfavourable",
    NO_LONGER_EXAMINED,
    "cleared",
    "moved",
    "added",
    "removed",
    "entered the selection",
    "left the selection",
)
_TURNED, _UNEXAMINED, _CLEARED, _MOVED, _ADDED, _REMOVED, _ENTERED, _LEFT = range(len(EFFECTS))
_ABSENT = len(FINDINGS)
_NO_ROWS = Stored(None, None)


class Side(NamedTuple):
    """One of the two runs that are compared."""

    cache: Cache
    manifest: Manifest


class _Differing(NamedTuple):
    """A block whose rows of one table are not the same in the two runs."""

    spec: ResultTable
    wanted: str
    stored: list[Stored]  # old and new
    entries: list[Entry]  # of the runs that have the block
    evidence: Evidence


def compared_margins(spec: ResultTable) -> list[str]:
    """The margin that is shown, and all that decide."""
    return list(dict.fromkeys((*spec.margins, *spec.deciding_margins)))


def compared_columns(spec: ResultTable) -> list[str]:
    """What `changes` reads of a row."""
    names = (*spec.keys, spec.wanted, spec.interfering, *compared_margins(spec), "finding")
    return list(dict.fromkeys(name for name in names if name))


def changes_schema() -> pa.Schema:
    """After its own columns it has the keys of every table, so it is the same whatever was examined."""
    text = ("examination", "change", "effect", "cause", "wanted", "interfering", "old_finding", "new_finding")
    kinds = dict.fromkeys(text, pa.string()) | dict.fromkeys(("old_margin_db", "new_margin_db"), pa.float32())
    for spec in (spec for examination in registry.examinations() for spec in examination.tables):
        for key in spec.keys:
            kinds.setdefault(key, pa.string() if is_text(spec.schema.field(key).type) else pa.float64())
    return pa.schema(kinds.items())


@dataclass
class Comparison:
    old: Side
    new: Side
    # The wanted networks whose stored findings could not be read, and so were not compared.
    unreadable: set[str] = field(default_factory=set)

    def pieces(self, threads: int) -> Iterator[pa.Table]:
        causes = Causes(self.old.manifest.inputs, self.new.manifest.inputs)
        schema = with_text_as(changes_schema(), ENCODED_TEXT)

        def compare(block: _Differing) -> pa.Table | None:
            try:
                columns = self._compare(block, causes)
            except DamagedPartError:
                self.unreadable.add(block.wanted)
                return None
            return None if columns is None else filled(schema, columns, len(columns["change"]))

        return (piece for piece in in_parallel(compare, self._differing(), threads) if piece is not None)

    def _differing(self) -> Iterator[_Differing]:
        for examination in registry.examinations():
            sides = [side.manifest.blocks.get(examination.name, {}) for side in (self.old, self.new)]
            evidence = Evidence(self.old.manifest, self.new.manifest, examination.name)
            for spec, wanted in itertools.product(examination.tables, sorted(set().union(*sides))):
                stored = [
                    side[wanted].tables.get(spec.name, _NO_ROWS) if wanted in side else _NO_ROWS
                    for side in sides
                ]
                if stored[0] != stored[1]:
                    entries = [side[wanted] for side in sides if wanted in side]
                    yield _Differing(spec, wanted, stored, entries, evidence)

    def _compare(self, block: _Differing, causes: Causes) -> dict[str, pa.Array] | None:
        spec, wanted, stored, entries, _ = block
        old, new = _gist(self.old.cache, stored[0], spec), _gist(self.new.cache, stored[1], spec)
        # An earlier version may have lacked a column. Only the margins that both runs have can move.
        margins = set(compared_margins(spec)).intersection(old.column_names, new.column_names)
        tables = [_gist(self.new.cache, _NO_ROWS, spec), old, new]
        rows = _Rows(spec, pa.concat_tables(tables, promote_options="default").combine_chunks())
        before, after = rows.matches(old.num_rows)
        # A row that --keep-below dropped from both runs is listed only if its finding changed.
        is_kept = np.concatenate([_is_kept(stored[0]), _is_kept(stored[1]), [False]])
        differs = (rows.rank[before] != rows.rank[after]) | (
            rows.moved(before, after, margins) & (is_kept[before] | is_kept[after])
        )
        if not differs.any():
            return None
        before, after = before[differs], after[differs]
        effect = rows.effects(before, after, old.num_rows, block)
        return _described(rows, wanted, before, after, effect, causes, entries)


class _Rows:
    """A block's old rows and then its new ones. In `rank` and `margin_db`, row -1 is an absent one."""

    def __init__(self, spec: ResultTable, table: pa.Table) -> None:
        self.spec, self.table = spec, table
        self.interferer: Ints
        self.interferers: list[str]
        self.rank = np.append(finding_ranks(table), _ABSENT)
        margin_db = table[spec.margin].to_numpy() if spec.margin else np.full(table.num_rows, np.nan)
        self.margin_db = np.append(margin_db, np.nan)
        self.interferer, self.interferers = (
            coded(table[spec.interfering]) if spec.interfering else (np.zeros(table.num_rows, np.int64), [""])
        )

    def matches(self, old_count: int) -> tuple[Ints, Ints]:
        """For each key, its row in the old run and in the new."""
        key = np.zeros(self.table.num_rows, dtype=np.int64)
        for name in self.spec.keys:
            codes, values = coded(self.table[name])
            key = pd.factorize(key * len(values) + codes)[0]
        sides = np.split(key, [old_count])
        if any(np.bincount(side, minlength=1).max() > 1 for side in sides):
            # Rows with the same key are paired in order.
            repeat = np.concatenate([pd.Series(side).groupby(side).cumcount() for side in sides])
            key = pd.factorize(key * len(key) + repeat)[0]
        before, after = np.full((2, key.max() + 1), -1)
        before[key[:old_count]] = np.arange(old_count)
        after[key[old_count:]] = np.arange(old_count, len(key))
        return before, after

    def moved(self, before: Ints, after: Ints, margins: Iterable[str]) -> Bools:
        moved = np.zeros(len(before), bool)
        for name in margins:
            margin_db = np.append(self.table[name].to_numpy(), np.nan)
            old_db, new_db = margin_db[before], margin_db[after]
            moved |= ~np.isclose(old_db, new_db, rtol=0, atol=LEAST_MOVE_DB, equal_nan=True)
        return moved

    def effects(self, before: Ints, after: Ints, old_count: int, block: _Differing) -> Ints:
        old, new = self.rank[before], self.rank[after]
        interferer = self.interferer[np.maximum(before, after)]
        is_gone, had_failed = new == _ABSENT, old == RANK[UNFAVOURABLE]
        has_ceased = is_gone | (had_failed & (new == RANK[FAVOURABLE]))
        evidence, summed = block.evidence, {name for entry in block.entries for name in entry.summed}
        names = {code: self.interferers[code] for code in np.unique(interferer[has_ceased]).tolist()}
        unsettled = [code for code in names if not evidence.has_ceased(block.wanted, names[code], summed)]
        # A row may be gone only because a fault hides it, or because it is in doubt under another key.
        at_fault = self.interferer[old_count:][self.rank[old_count:-1] == RANK[NOT_EXAMINED]]
        is_hidden = np.isin(interferer, at_fault) | (self.interferers.index("") in at_fault)
        is_hidden |= np.isin(
            interferer, [code for code in names if evidence.may_hide_rows(block.wanted, names[code])]
        )
        in_doubt = np.isin(interferer, interferer[(old == _ABSENT) & (new == RANK[INCONCLUSIVE])])
        cases = {
            _TURNED: (new == RANK[UNFAVOURABLE]) & ~had_failed,
            _ADDED: old == _ABSENT,
            _UNEXAMINED: ((new == RANK[NOT_EXAMINED]) & (old != new))
            | (is_gone & is_hidden)
            | (has_ceased & np.isin(interferer, unsettled)),
            _CLEARED: had_failed & has_ceased & ~(is_gone & in_doubt),
            _REMOVED: is_gone & ~had_failed,
        }
        return np.select(list(cases.values()), list(cases), _MOVED)


def _described(
    rows: _Rows, wanted: str, before: Ints, after: Ints, effect: Ints, causes: Causes, entries: list[Entry]
) -> dict[str, pa.Array]:
    row = np.maximum(before, after)
    change = np.select([before < 0, after < 0], [0, 1], 2)
    case, cases = pd.factorize(rows.interferer[row] * 3 + change)
    cause_of = cache(lambda interferer: causes.of(wanted, interferer, entries))
    texts, is_selection = [], []
    for interferer, kind in zip(*np.divmod(cases, 3), strict=True):
        name = rows.interferers[interferer]
        option = None if kind == 2 else causes.excluded_by((causes.old, causes.new)[kind], wanted, name)
        texts.append(option or cause_of(name))
        is_selection.append(option is not None)
    effect = np.where(np.array(is_selection)[case], np.where(change == 0, _ENTERED, _LEFT), effect)
    same = np.zeros(len(row), dtype=np.int64)
    keys = {name: rows.table[name].take(row) for name in rows.spec.keys}
    return keys | {
        "examination": _text(same, [rows.spec.name]),
        "change": _text(change, ["new", "gone", "changed"]),
        "effect": _text(effect, EFFECTS),
        "cause": pa.array(texts).dictionary_encode().take(case),
        "wanted": _text(same, [wanted]),
        "interfering": _text(rows.interferer[row], rows.interferers),
        "old_finding": _text(rows.rank[before], [*FINDINGS, ""]),
        "new_finding": _text(rows.rank[after], [*FINDINGS, ""]),
        "old_margin_db": pa.array(rows.margin_db[before].astype(np.float32), from_pandas=True),
        "new_margin_db": pa.array(rows.margin_db[after].astype(np.float32), from_pandas=True),
    }


def _text(codes: Ints, values: Sequence[str]) -> pa.Array:
    return pa.DictionaryArray.from_arrays(codes.astype(np.int32), pa.array(values, pa.string()))


def _gist(store: Cache, stored: Stored, spec: ResultTable) -> pa.Table:
    """The compared columns of the kept rows and then of the dropped ones, as far as both have them."""
    tables = [store.read(part, compared_columns(spec)) for part in stored.parts()]
    fields = (spec.schema.field(name) for name in compared_columns(spec))
    schema = pa.schema([each for each in fields if all(each.name in table.schema.names for table in tables)])
    return pa.concat_tables(conformed(table, schema) for table in tables or [schema.empty_table()])


def _is_kept(stored: Stored) -> Bools:
    return np.repeat([True, False], [0 if part is None else part.rows for part in stored])
