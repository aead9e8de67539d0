"""An SNS table as tidy text, the same whichever kind of file it came from."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from examiner.errors import ExaminerError
from examiner.ingest.cells.columns import text_column
from examiner.ingest.cells.spelling import DecimalMark, read_number, shown
from examiner.ingest.raw import RawTable, RowFault
from examiner.ingest.schema import NETWORK_PARTS, REFUSED, Field
from examiner.ingest.sns.layout import LAYOUTS, column_of
from examiner.ingest.sns.texts import numbers_in
from examiner.register.database import Severity

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
_ANY_NUMBER = Field("", "", "number")
_ID_COLUMN = re.compile(
    r"(tgt_|aff_)?(ntc|grp|rec|strp|pattern|orb|orb_sat)_id.*|seq_.*|area_no|st_cur|wic_.*"
)
_FINE_COLUMN = re.compile(r"freq_.*|bdwdth")  # where the eighth digit can be meant
# A broken line of these tables leaves no native row that could hold its fault.
_SHARED = ("notice", "ant_type", "srv_area", "srv_cls", "ex_op_grp")
_KEYS = ("ntc_id", "emi_rcp", "beam_name", "grp_id", "grp_id_up", "grp_id_dn", "seq_no")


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

    @property
    def is_broken(self) -> bool:
        return bool((self[REFUSED] != "").any())

    def where(self, rows: pd.Series) -> Self:
        return replace(self, frame=self.frame[rows])

    def codes(self, column: str) -> pd.Series:
        return self[column].str.upper()

    def meanings(self, column: str, by_code: Mapping[str, str]) -> pd.Series:
        return self.codes(column).map(by_code).astype("str").fillna("")

    def numbers(self, column: str) -> pd.Series:
        return numbers_in(self[column])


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

    def flag(
        self, severity: Severity | Literal["doubt"], column: str, values: pd.Series, message: str
    ) -> None:
        """Remark on the rows that `values` has. Each one's value stands for `{}`."""
        for value, rows in values.groupby(values).groups.items():
            positions, text = (
                self.origin.frame.index.get_indexer(rows),
                message.replace("{}", shown(str(value))),
            )
            self.faults.append(RowFault(positions, column, str(value), text, severity))

    def finished(self) -> RawTable:
        origin, columns = self.origin, self.columns | {REFUSED: self.origin[REFUSED]}
        cells = pa.table({name: pa.array(column) for name, column in columns.items()})
        table = RawTable(self.name, origin.file, cells, origin["row"].to_numpy(), self.faults)
        keys = [column for column in _KEYS if column in LAYOUTS[origin.name].columns]
        # Under its ITU name, an error would bar the network's conclusion, which rests on none of these parts.
        name = self.name if self.name in NETWORK_PARTS else origin.name
        return replace(
            table, table=name, headers=self.headers, row_key=_row_key(origin.frame[["row", *keys]])
        )


def _row_key(frame: pd.DataFrame) -> Callable[[int], str]:
    """Access shows rows in the order of their keys, so a row's number alone is of little use."""

    @cache
    def by_row() -> tuple[pd.Index, list[tuple[str, Any]]]:
        once = frame.drop_duplicates("row", keep=False)
        return pd.Index(once["row"]), [(name, once[name].array) for name in once.columns[1:]]

    def sentence(row: int) -> str:
        rows, columns = by_row()
        cells = [(name, cells[rows.get_loc(row)]) for name, cells in columns if row in rows]
        keys = ", ".join(f"{name} {cell}" for name, cell in cells if cell)
        return keys and f" The row has {keys}."

    return sentence


def rows_where(table: RawTable, column: str, test: Callable[[str], bool]) -> RawTable:
    """Before it is tidied, which costs far more. The table has no errors, and its warnings are dropped."""
    given = dict(zip(map(column_of, table.cells.column_names), table.cells.columns, strict=True))
    rows = text_column(given[column]).matches(test) if column in given else np.zeros(len(table.cells), bool)
    return replace(table, cells=table.cells.filter(rows), numbering=table.rows[rows], faults=[])


def tidied(name: str, parts: Sequence[RawTable]) -> SnsTable:
    """One table from the files that hold it, which may be none."""
    parts = [part for part in parts if len(part.cells)]
    parts = [part for n, part in enumerate(parts) if not any(part.cells == each.cells for each in parts[:n])]
    frames = [_frame(name, part) for part in parts or [RawTable(name, "", pa.table({}))]]
    file = " and ".join(part.file for part in parts) or f"table {name}"
    return SnsTable(name, file, pd.concat(frames, ignore_index=True))


def _frame(name: str, part: RawTable) -> pd.DataFrame:
    layout = LAYOUTS[name]
    given = {column_of(header): part.cells.column(n) for n, header in enumerate(part.cells.column_names)}
    if len(part.cells) and (missing := [key for key in layout.keys.split() if key not in given]):
        raise ExaminerError(f"{part.file} has no column {missing[0]}; export the table with all its columns.")
    blank = pd.array(pa.repeat(pa.scalar("", pa.large_string()), len(part.cells)), dtype="str")
    columns: dict[str, Any] = dict.fromkeys(layout.columns, blank)
    filled, may_have_commas = np.zeros(len(part.cells), bool), part.separator not in ("", ",")
    for column in columns.keys() & given.keys():
        text = text_column(given[column])
        values = pc.utf8_trim_whitespace(text.values)
        if column in layout.numbers.split():
            fine = bool(_FINE_COLUMN.fullmatch(column))
            texts = values.to_pylist()
            mark: DecimalMark = "," if may_have_commas and any("," in each for each in texts) else ""
            numbers = [each and _without_noise(each, mark, fine) for each in texts]
            values = pa.array(numbers, pa.large_string())
        elif _ID_COLUMN.fullmatch(column):
            values = plain_ids(values)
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


def plain_ids(texts: pa.Array) -> pa.Array:
    """7 for 007 and for 7.0."""
    return pc.replace_substring_regex(texts, r"^\s*0*([0-9]+)([.,]0*)?\s*$", r"\1")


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


Tables = Mapping[str, SnsTable]
