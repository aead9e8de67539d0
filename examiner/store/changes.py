"""The findings that differ from those of the last run that examined them, a block at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.cores import in_parallel
from examiner.examinations import registry
from examiner.findings.columns import ENCODED_TEXT, coded, conformed, filled, is_text, mapped, with_text_as
from examiner.findings.judge import FAVOURABLE, FINDINGS, INCONCLUSIVE, NOT_EXAMINED, RANK, UNFAVOURABLE
from examiner.findings.tables import ResultTable
from examiner.findings.tally import finding_ranks
from examiner.radio.arrays import Bools, Ints
from examiner.store.cache import Cache, DamagedPartError, Stored
from examiner.store.causes import Causes
from examiner.store.evidence import Evidence
from examiner.store.history import Entry, Manifest
from examiner.store.selection import Selection, names_in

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
    baseline: Sequence[Manifest] = ()  # earlier runs, newest first, for the pairs that it left out


class _Differing(NamedTuple):
    """A block whose rows of one table are not the same in two runs."""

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
    # A run between the two whose changes were never shown, though its tables may have been read.
    unshown: Side | None = None
    # The wanted networks whose stored findings could not be read, and so were not compared.
    unreadable: set[str] = field(default_factory=set)

    def pieces(self, threads: int) -> Iterator[pa.Table]:
        for examination in registry.examinations():
            sides = [_Since(side, self.new, examination.name) for side in (self.old, self.unshown) if side]
            for spec in examination.tables:
                differing = sorted(set().union(*(side.differing(spec) for side in sides)))
                for pieces in in_parallel(partial(self._compare, sides, spec), differing, threads):
                    yield from pieces

    def _compare(self, sides: Sequence["_Since"], spec: ResultTable, wanted: str) -> list[pa.Table]:
        try:
            found = [list(side.changes(spec, wanted)) for side in sides]
        except DamagedPartError:
            self.unreadable.add(wanted)
            return []
        if len(found) > 1 and all(found):
            return [_gravest_of_each_row(spec, [pa.concat_tables(pieces) for pieces in found])]
        return [piece for pieces in found for piece in pieces]


class _Since:
    """One examination of the new run against an older run and its baseline. Age 0 is that older run."""

    def __init__(self, old: Side, new: Side, examination: str) -> None:
        runs = [old.manifest, *old.baseline]
        inputs = [run.inputs for run in (new.manifest, *runs)]
        self._caches, self._names = (old.cache, new.cache), names_in(inputs)
        self._positions = {name: position for position, name in enumerate(self._names)}
        self._selection, *self._old_selections = (Selection.of(each, self._names, inputs) for each in inputs)
        self._blocks, *self._old_blocks = (run.blocks.get(examination, {}) for run in (new.manifest, *runs))
        self._evidence = [Evidence(run, new.manifest, examination) for run in runs]
        self._causes = [Causes(run.inputs, new.manifest.inputs) for run in runs]
        self._schema = with_text_as(changes_schema(), ENCODED_TEXT)

    def differing(self, spec: ResultTable) -> Iterator[str]:
        """The wanted networks that may have a change."""
        for wanted in set(self._blocks).union(*self._old_blocks):
            is_same = _stored(self._old_blocks[0], spec, wanted) == _stored(self._blocks, spec, wanted)
            if not is_same or (self._old_blocks[1:] and self._is_widened(wanted)):
                yield wanted

    def _is_widened(self, wanted: str) -> bool:
        position = self._positions.get(wanted, -1)
        return bool((self._selection.holds(position) & ~self._old_selections[0].holds(position)).any())

    def changes(self, spec: ResultTable, wanted: str) -> Iterator[pa.Table]:
        stored = [_stored(blocks, spec, wanted) for blocks in (*self._old_blocks, self._blocks)]
        gist = cache(lambda age: _gist(self._caches[age == -1], stored[age], spec))
        ages = self._ages(spec, wanted, gist) if self._old_blocks[1:] else np.zeros(1, np.int64)
        for age in np.unique(ages).tolist():
            if stored[age] == stored[-1]:
                continue
            entries = [blocks[wanted] for blocks in (self._old_blocks[age], self._blocks) if wanted in blocks]
            block = _Differing(spec, wanted, [stored[age], stored[-1]], entries, self._evidence[age])
            old, new = gist(age), gist(-1)
            # An earlier version may have lacked a column. Only the margins that both runs have can move.
            margins = set(compared_margins(spec)).intersection(old.column_names, new.column_names)
            tables = [_gist(self._caches[1], _NO_ROWS, spec), old, new]
            rows = _Rows(spec, pa.concat_tables(tables, promote_options="default").combine_chunks())
            before, after = rows.differences(old.num_rows, block.stored, margins)
            if len(ages) > 1:
                own = ages[self._placed(rows.interferers)][rows.interferer[np.maximum(before, after)]] == age
                before, after = before[own], after[own]
            if len(before):
                effect = rows.effects(before, after, old.num_rows, block)
                columns = _described(rows, wanted, before, after, effect, self._causes[age], entries)
                yield filled(self._schema, columns, len(before))

    def _ages(self, spec: ResultTable, wanted: str, gist: Callable[[int], pa.Table]) -> Ints:
        """By interferer, the last run that examined it. 0 where none did, or where the new run does not."""

        def examined(selection: Selection, rows: pa.Table) -> Bools:
            found = selection.holds(self._positions.get(wanted, -1))
            codes, interferers = _interferers(spec, rows)
            found[self._placed(interferers)[codes]] = True
            return found

        ages, sought = np.zeros(len(self._names) + 1, np.int64), examined(self._selection, gist(-1))
        for age, selection in enumerate(self._old_selections):
            if sought.any():
                found = sought & examined(selection, gist(age))
                ages[found], sought = age, sought & ~found
        return ages

    def _placed(self, names: Sequence[str]) -> Ints:
        return np.array([self._positions.get(name, -1) for name in names], np.int64)


def _stored(blocks: Mapping[str, Entry], spec: ResultTable, wanted: str) -> Stored:
    return blocks[wanted].tables.get(spec.name, _NO_ROWS) if wanted in blocks else _NO_ROWS


def _interferers(spec: ResultTable, rows: pa.Table) -> tuple[Ints, list[str]]:
    return coded(rows[spec.interfering]) if spec.interfering else (np.zeros(rows.num_rows, np.int64), [""])


def gravity(changes: pa.Table) -> Ints:
    """Each change's position in EFFECTS."""
    return mapped(changes["effect"], {effect: rank for rank, effect in enumerate(EFFECTS)})


def _gravest_of_each_row(spec: ResultTable, tables: Sequence[pa.Table]) -> pa.Table:
    """Of a row's changes since each of several runs. Rows with the same key are paired in order."""
    changes, names = pa.concat_tables(tables).combine_chunks(), list(spec.keys)
    keys = pd.DataFrame({name: coded(changes[name])[0] for name in names})
    since = np.repeat(np.arange(len(tables)), [table.num_rows for table in tables])
    keys = keys.assign(repeat=keys.assign(since=since).groupby([*names, "since"]).cumcount())
    gravest_first = keys.take(np.argsort(gravity(changes), kind="stable"))
    return changes.take(np.sort(gravest_first.drop_duplicates().index))


class _Rows:
    """A block's old rows and then its new ones. In `rank` and `margin_db`, row -1 is an absent one."""

    def __init__(self, spec: ResultTable, table: pa.Table) -> None:
        self.spec, self.table = spec, table
        self.rank = np.append(finding_ranks(table), _ABSENT)
        margin_db = table[spec.margin].to_numpy() if spec.margin else np.full(table.num_rows, np.nan)
        self.margin_db = np.append(margin_db, np.nan)
        self.interferer, self.interferers = _interferers(spec, table)

    def differences(self, old_count: int, stored: list[Stored], margins: Iterable[str]) -> tuple[Ints, Ints]:
        """As `matches`, for the keys whose rows differ."""
        before, after = self.matches(old_count)
        # A row that --keep-below dropped from both runs is listed only if its finding changed.
        is_kept = np.concatenate([_is_kept(stored[0]), _is_kept(stored[1]), [False]])
        differs = (self.rank[before] != self.rank[after]) | (
            self.moved(before, after, margins) & (is_kept[before] | is_kept[after])
        )
        return before[differs], after[differs]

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
        option = None if kind == 2 else causes.excluded_by(wanted, name, is_gone=bool(kind))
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
