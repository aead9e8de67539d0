"""A table's remarks, as rows of `problems` and as each row's `fault`."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import Column
from examiner.ingest.validation.table import Origin, Remark, Table
from examiner.radio.arrays import Ints
from examiner.register.database import Problem

# Of one kind of problem in one column. The rows beyond are counted by network, and are at fault all the same.
MAX_LISTED = 10_000


def list_problems(table: Table, network: Column) -> list[Problem]:
    """`network` names the network or system of each row."""
    found: list[Problem] = []
    for remark in table.remarks:
        entries = np.flatnonzero(~table.skipped[remark.rows])
        if remark.listed == "each":
            found += _each(table, remark, entries[:MAX_LISTED], network)
            found += _counted(table, remark, entries[MAX_LISTED:], network)
        elif remark.listed == "once" and len(entries):
            origin = table.origins[table.origin[remark.rows[0]]]
            found.append(_problem(table, remark, origin, 0, 0, ""))
    return sorted(found, key=lambda problem: (problem.source, problem.row or 0))


def _problem(table: Table, remark: Remark, origin: Origin, row: int, code: int, network: str) -> Problem:
    return Problem(
        "warning" if remark.severity == "doubt" else remark.severity,
        origin.source,
        origin.table or table.name,
        row or None,
        "" if remark.column == "*" else origin.headers.get(remark.column, remark.column),
        remark.values[code][:1000],
        network,
        placed(origin, row, remark.column, remark.messages[code])
        + (origin.row_key(row) if origin.row_key and row else ""),
    )


def _each(table: Table, remark: Remark, entries: Ints, network: Column) -> Iterator[Problem]:
    rows = remark.rows[entries]
    names = network.take(rows).cells().to_pylist()
    for origin, row, code, name in zip(
        table.origin[rows].tolist(),
        table.row[rows].tolist(),
        remark.codes[entries].tolist(),
        names,
        strict=True,
    ):
        yield _problem(table, remark, table.origins[origin], row, code, name)


def _counted(table: Table, remark: Remark, entries: Ints, network: Column) -> Iterator[Problem]:
    if not len(entries):
        return
    rows = remark.rows[entries]
    owner = network.take(rows).ranks() * len(table.origins) + table.origin[rows]
    _, first, counts = np.unique(owner, return_index=True, return_counts=True)
    for problem, count in zip(_each(table, remark, entries[first], network), counts.tolist(), strict=True):
        more = f" The like holds for {count - 1:,} later rows{' of this network' if problem.network else ''}."
        yield problem._replace(message=problem.message + more) if count > 1 else problem


def placed(origin: Origin, row: int, column: str, message: str) -> str:
    parts = origin.file, f"row {row}" if row else "", origin.headers.get(column, column)
    return f"{', '.join(part for part in parts if part not in ('', '*'))}: {message}"


def marks(table: Table, order: Ints) -> dict[str, pd.Categorical]:
    """`fault`, `doubt` and their columns, of the rows in `order`."""
    return _marks(table, order, "fault", table.errors()) | _marks(table, order, "doubt", table.doubts())


def _marks(table: Table, order: Ints, kind: str, errors: list[Remark]) -> dict[str, pd.Categorical]:
    if not errors:
        return {name: categorical([""], np.zeros(len(order), np.int8)) for name in (kind, f"{kind}_columns")}
    fault, columns = _Notes(len(table), " "), _Notes(len(table), ",")
    for remark in errors:
        # Rows that are not listed one by one share their text.
        row = np.zeros(len(remark.rows), np.int64)
        if remark.listed != "once":
            row[:MAX_LISTED] = table.row[remark.rows[:MAX_LISTED]]
        cases = pd.DataFrame({"origin": table.origin[remark.rows], "row": row, "code": remark.codes})
        texts = [
            placed(table.origins[origin], row, remark.column, remark.messages[code])
            for origin, row, code in cases.drop_duplicates().to_numpy().tolist()
        ]
        fault.add(
            remark.rows.astype(np.int64),
            cases.groupby(list(cases), sort=False).ngroup().to_numpy(np.int64),
            texts,
        )
    marked = {remark.column: np.zeros(len(table), bool) for remark in errors}
    for remark in errors:
        marked[remark.column][remark.rows] = True
    whole = marked.get("*", np.zeros(len(table), bool))
    for column in sorted({remark.column for remark in errors}):
        rows = np.flatnonzero(whole if column == "*" else marked[column] & ~whole)
        columns.add(rows, np.zeros(len(rows), np.int64), [column])
    return {kind: fault.categorical(order), f"{kind}_columns": columns.categorical(order)}


class _Notes:
    """A text for each row, which grows. Rows with the same text share it."""

    def __init__(self, size: int, separator: str) -> None:
        self.codes = np.zeros(size, np.int64)
        self.texts = [""]
        self.separator = separator

    def add(self, rows: Ints, codes: np.ndarray, texts: list[str]) -> None:
        new_codes, pairs = pd.factorize(self.codes[rows] * len(texts) + codes)
        self.codes[rows] = new_codes + len(self.texts)
        for pair in pairs.tolist():
            old, new = divmod(pair, len(texts))
            self.texts.append(self.texts[old] + self.separator + texts[new] if old else texts[new])

    def categorical(self, order: Ints) -> pd.Categorical:
        codes, used = pd.factorize(np.append(0, self.codes[order]))
        return categorical([self.texts[code] for code in used], codes[1:])


def categorical(texts: list[str], codes: np.ndarray) -> pd.Categorical:
    """`texts` may repeat."""
    position = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    if len(position) < len(texts):
        codes = np.array([position[text] for text in texts])[codes]
    dtype = (_few_categories if len(position) < 10 else _categories)(tuple(position))
    return pd.Categorical.from_codes(codes, dtype=dtype, validate=False)


def _categories(texts: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(texts, dtype="str"))


# Each takes pandas a millisecond to check, and most tables have the same few.
_few_categories = lru_cache(maxsize=64)(_categories)
