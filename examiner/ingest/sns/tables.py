"""An SNS table as tidy text, the same whichever kind of file it came from."""

import contextlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from examiner.errors import ExaminerError
from examiner.ingest.cells.columns import text_column
from examiner.ingest.cells.spelling import DecimalMark, read_number
from examiner.ingest.raw import RawTable, RowFault
from examiner.ingest.schema import REFUSED, Field
from examiner.ingest.sns.layout import LAYOUTS, column_of
from examiner.radio.arrays import Ints
from examiner.register.database import Severity

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
_ANY_NUMBER = Field("", "", "number")
_ID_COLUMN = re.compile(r"(ntc|grp|pattern|orb|orb_sat)_id.*|seq_.*|area_no")
_FINE_COLUMN = re.compile(r"freq_.*|bdwdth")  # where the eighth digit can be meant
# A broken line of these tables leaves no native row that could hold its fault.
_SHARED = ("notice", "ant_type", "srv_area", "ex_op_grp")
_KEYS = ("ntc_id", "emi_rcp", "beam_name", "grp_id", "grp_id_up", "grp_id_dn", "seq_no")


class Cells(NamedTuple):
    """A table as its file holds it."""

    file: str
    cells: pa.Table
    rows: Ints
    decimal_comma: bool = False
    faults: Sequence[RowFault] = ()  # lines that are broken as lines


@dataclass(frozen=True)
class SnsTable:
    """Every column of the layout as text, and "" where empty or absent. A choice of rows keeps its index."""

    name: str
    file: str
    frame: pd.DataFrame

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, column: str) -> pd.Series:
        return self.frame[column]

    def where(self, rows: pd.Series) -> Self:
        return replace(self, frame=self.frame[rows])

    def codes(self, column: str) -> pd.Series:
        return self[column].str.upper()

    def numbers(self, column: str) -> pd.Series:
        return numbers_in(self[column])

    def first_of(self, *columns: str) -> pd.Series:
        """In each row, the first of these cells that is filled in."""
        return first_filled(*(self[column] for column in columns))


@dataclass
class Native:
    """A native table in the making, with a row for each of `origin`."""

    name: str
    origin: SnsTable
    columns: dict[str, pd.Series] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    faults: list[RowFault] = field(default_factory=list)

    def copy(self, **headers: str) -> Self:
        for column, header in headers.items():
            self.put(column, header, self.origin[header])
        return self

    def put(self, column: str, header: str, cells: pd.Series) -> Self:
        """`header` is what messages call the column."""
        self.columns[column], self.headers[column] = cells.reindex(self.origin.frame.index), header
        return self

    def flag(self, severity: Severity, column: str, values: pd.Series, message: Callable[[str], str]) -> None:
        """Remark on the rows that `values` has."""
        for value, rows in values.groupby(values).groups.items():
            positions = self.origin.frame.index.get_indexer(rows)
            self.faults.append(RowFault(positions, column, str(value), message(str(value)), severity))

    def finished(self) -> RawTable:
        columns = self.columns | {REFUSED: self.origin[REFUSED]}
        cells = pa.table({name: pa.array(column) for name, column in columns.items()})
        rows = self.origin["row"].to_numpy()
        keys = [column for column in _KEYS if column in LAYOUTS[self.origin.name].columns]
        return RawTable(
            self.name,
            self.origin.file,
            cells,
            rows,
            self.faults,
            table=self.origin.name,
            headers=self.headers,
            row_key=_RowKeys(self.origin.frame[["row", *keys]]),
        )


class _RowKeys:
    """Access shows rows in the order of their keys, so a row's number alone is of little use."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    @cached_property
    def _by_row(self) -> tuple[pd.Index, list[tuple[str, Any]]]:
        frame = self._frame.drop_duplicates("row", keep=False)
        return pd.Index(frame["row"]), [(name, frame[name].array) for name in frame.columns[1:]]

    def __call__(self, row: int) -> str:
        rows, columns = self._by_row
        if row not in rows:
            return ""
        keys = [f"{name} {cell}" for name, cells in columns if (cell := cells[rows.get_loc(row)])]
        return f" The row has {', '.join(keys)}." if keys else ""


def tidied(name: str, parts: Sequence[Cells]) -> SnsTable:
    """One table from the files that hold it, which may be none."""
    parts = [part for part in parts if len(part.rows)]
    parts = [part for n, part in enumerate(parts) if not any(part.cells == each.cells for each in parts[:n])]
    frames = [_frame(name, part) for part in parts or [Cells("", pa.table({}), np.zeros(0, np.int64))]]
    file = " and ".join(part.file for part in parts) or f"table {name}"
    return SnsTable(name, file, pd.concat(frames, ignore_index=True))


def _frame(name: str, part: Cells) -> pd.DataFrame:
    layout = LAYOUTS[name]
    given = {column_of(header): part.cells.column(n) for n, header in enumerate(part.cells.column_names)}
    if len(part.rows) and (missing := [key for key in layout.keys.split() if key not in given]):
        raise ExaminerError(f"{part.file} has no column {missing[0]}; export the table with all its columns.")
    blank = pd.array(pa.repeat(pa.scalar("", pa.large_string()), len(part.rows)), dtype="str")
    columns: dict[str, Any] = dict.fromkeys(layout.columns, blank)
    filled = np.zeros(len(part.rows), bool)
    for column in columns.keys() & given.keys():
        text = text_column(given[column])
        values = pc.utf8_trim_whitespace(text.values)
        if column in layout.numbers.split():
            fine = bool(_FINE_COLUMN.fullmatch(column))
            texts = values.to_pylist()
            mark: DecimalMark = "," if part.decimal_comma and any("," in each for each in texts) else ""
            numbers = [each and _without_noise(each, mark, fine) for each in texts]
            values = pa.array(numbers, pa.large_string())
        elif _ID_COLUMN.fullmatch(column):
            values = pc.replace_substring_regex(values, r"^0*([0-9]+)([.,]0*)?$", r"\1")
        columns[column] = pd.array(replace(text, values=values).cells(), dtype="str")
        filled |= columns[column] != ""
    frame = pd.DataFrame(columns | {"row": part.rows, REFUSED: blank})
    for fault in part.faults:
        if fault.severity == "error" and len(fault.positions):
            if name in _SHARED:
                raise ExaminerError(f"{part.file}, row {part.rows[fault.positions[0]]}: {fault.message}")
            frame.loc[list(fault.positions), REFUSED] = fault.message
            filled[list(fault.positions)] = True
    return frame if filled.all() else frame[filled]


def _without_noise(text: str, mark: DecimalMark, fine: bool) -> str:
    """27.3 for 27.299999, which is how single precision prints it. What is no number stays as it is."""
    try:
        value = float(text) if not mark and _NUMBER.fullmatch(text) else read_number(text, _ANY_NUMBER, mark)
    except ValueError:
        return text
    if abs(value) > 1e30:
        return text
    single, short = float(np.float32(value)), float(f"{value:.7g}")
    if float(np.float32(short)) == single and (not fine or abs(value - single) <= 1e-14 * abs(value)):
        value = short
    return f"{value:.15g}"


def mapped(texts: pd.Series, function: Callable[[str], Any], dtype: Any = "str") -> pd.Series:
    """The function of each cell, worked out once for each value."""
    codes, values = pd.factorize(texts)
    return pd.Series(pd.array([*map(function, values)], dtype=dtype).take(codes), texts.index, dtype)


def numbers_in(texts: pd.Series) -> pd.Series:
    """NaN for what is no number."""
    return mapped(texts, _number, "float64")


def _number(text: str) -> float:
    with contextlib.suppress(ValueError):
        return float(text)
    return np.nan


def as_text(numbers: pd.Series, otherwise: pd.Series | str = "") -> pd.Series:
    """Text again. A cell that was no number is passed on as `otherwise`, for validation to refuse."""
    known = np.isfinite(numbers)
    return mapped(numbers.where(known, 0.0), "{:.13g}".format).where(known, otherwise)


def first_filled(*choices: pd.Series) -> pd.Series:
    result = choices[0]
    for choice in choices[1:]:
        result = result.where(result != "", choice)
    return result


def unless_zero(texts: pd.Series) -> pd.Series:
    """For a quantity that cannot be zero, of which 0 means that none was filed."""
    return texts.where(texts != "0", "")


def is_in(keys: pd.Series, among: pd.Series) -> pd.Series:
    """As `Series.isin`, which converts each of its values on its own and is slow for many."""
    return pd.Series(pd.Index(among.unique()).get_indexer(pd.Index(keys)) >= 0, keys.index)


def looked_up(keys: pd.Series, among: pd.Series, values: pd.Series) -> pd.Series:
    """For each key, the value of the first row that has it, or ""."""
    first = ~among.duplicated()
    found = pd.Index(among[first]).get_indexer(pd.Index(keys))
    texts = values[among.index][first].array.take(found, allow_fill=True, fill_value="")
    return pd.Series(texts, keys.index, "str")


def joint(*columns: pd.Series) -> pd.Series:
    """One key of several."""
    result = columns[0]
    for column in columns[1:]:
        result = result + "\x1f" + column
    return result


Tables = Mapping[str, SnsTable]
