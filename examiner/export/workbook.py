"""Writes workbooks in which text stays text."""

import contextlib
import math
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_rowcol_to_cell

from examiner.export import sheet_rows
from examiner.export.colours import INK, TINTS
from examiner.export.sheet_rows import CHARACTERS_PER_CELL, Rows

ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the header
_CELLS_AT_ONCE = 200_000
_LARGE = {"constant_memory": True, "use_zip64": True}
_TEXT = {"strings_to_formulas": False, "strings_to_urls": False}
_DATES = {"default_date_format": "yyyy-mm-dd", "remove_timezone": True}


@contextlib.contextmanager
def open_workbook(path: Path, **options: Any) -> Iterator[Any]:
    """An XlsxWriter workbook. By default it keeps one row in memory, so a sheet is written from the top."""
    book = xlsxwriter.Workbook(path, _LARGE | _TEXT | _DATES | options)
    book.rows_to_put_in = {}  # by the number of their sheet
    try:
        try:
            yield book
        finally:
            book.close()
        if book.rows_to_put_in:
            sheet_rows.put_in(path, book.rows_to_put_in)
    except FileCreateError as error:
        raise OSError(
            f"{path.parent}: a workbook could not be written ({error}); free some space."
        ) from error
    finally:
        for rows in book.rows_to_put_in.values():
            rows.xml.close()


def write_cell(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Text as text, whatever it looks like. An empty value or NaN leaves the cell blank."""
    if isinstance(value, float) and not math.isfinite(value):
        value = None if math.isnan(value) else str(value)
    if value is None or value == "":
        sheet.write_blank(row, column, None, style)
    elif not isinstance(value, str):
        sheet.write(row, column, value, style)
    elif value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would copy such text into the file as markup.
        pieces = (value[0], value[1], value[2:CHARACTERS_PER_CELL])
        sheet.write_rich_string(row, column, *pieces, *([style] if style else []))
    else:
        sheet.write_string(row, column, value, style)


def write_tables(path: Path, tables: Mapping[str, Iterable[pa.Table]]) -> list[str]:
    """A sheet for each table, given in pieces. Returns warnings."""
    with open_workbook(path) as book:
        return [warning for name, pieces in tables.items() for warning in add_table(book, name, pieces)]


def add_table(book: Any, name: str, pieces: Iterable[pa.Table]) -> list[str]:
    """A sheet with a frozen header and filters, continued on "NAME (2)" when it is full. Returns warnings."""
    sheets: list[Any] = []
    count = cut = 0
    for piece in pieces:
        if not sheets:
            sheets.append(_add_sheet(book, name, piece.column_names))
        for batch in piece.to_batches(max(1, _CELLS_AT_ONCE // max(1, piece.num_columns))):
            while batch.num_rows:
                number, row = divmod(count, ROWS_PER_SHEET)
                if number == len(sheets):
                    sheets.append(_add_sheet(book, f"{name} ({number + 1})", piece.column_names))
                fitting, batch = (
                    batch.slice(0, ROWS_PER_SHEET - row),
                    batch.slice(min(len(batch), ROWS_PER_SHEET - row)),
                )
                cut += _add_rows(book, sheets[-1], row + 1, fitting)
                count += fitting.num_rows
    if not sheets:
        book.add_worksheet(name)
    warnings = []
    if len(sheets) > 1:
        warnings.append(
            f"{name}: {count:,} rows are more than a sheet holds; they fill {len(sheets)} sheets."
        )
    if cut:
        warnings.append(
            f"{name}: {cut:,} cells were cut to Excel's {CHARACTERS_PER_CELL:,} characters; "
            "the CSV and Parquet tables have them whole."
        )
    return warnings


def _add_rows(book: Any, sheet: Any, first_row: int, batch: pa.RecordBatch) -> int:
    """Returns how many cells were cut short."""
    if sheet_rows.can_spell(batch.schema):
        number, (xml, cut) = len(book.worksheets()), sheet_rows.rows_xml(batch, first_row + 1)
        earlier = book.rows_to_put_in.get(number)
        file = earlier.xml if earlier else tempfile.TemporaryFile()  # noqa: SIM115 (closed with the book)
        last_cell = xl_rowcol_to_cell(first_row + batch.num_rows - 1, batch.num_columns - 1)
        book.rows_to_put_in[number] = Rows(file, last_cell)
        file.write(xml)
        return cut
    cut = 0
    for row, values in enumerate(zip(*(each.to_pylist() for each in batch.columns), strict=True), first_row):
        for column, value in enumerate(values):
            write_cell(sheet, row, column, value)
            cut += isinstance(value, str) and len(value) > CHARACTERS_PER_CELL
    return cut


def _add_sheet(book: Any, name: str, columns: Sequence[str]) -> Any:
    sheet = book.add_worksheet(name)
    header = book.add_format({"bold": True, "font_color": "#ffffff", "bg_color": INK})
    decibels = book.add_format({"num_format": "0.00"})
    for position, column in enumerate(columns):
        width = 60 if column in ("assumptions", "message", "reason") else max(len(column) + 4, 14)
        sheet.set_column(position, position, width, decibels if sheet_rows.is_decibels(column) else None)
        write_cell(sheet, 0, position, column, header)
        if column.endswith("finding"):
            for finding, tint in TINTS.items():
                rule = {"type": "cell", "criteria": "==", "value": f'"{finding}"'}
                rule["format"] = book.add_format({"bg_color": tint})
                sheet.conditional_format(1, position, ROWS_PER_SHEET, position, rule)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, ROWS_PER_SHEET, max(len(columns) - 1, 0))
    return sheet
