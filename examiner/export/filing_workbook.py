"""A workbook with a sheet for each table. Each header carries a note with its unit and meaning."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from examiner.errors import ExaminerError
from examiner.export.sheet import Sheet, Value
from examiner.export.sheet_rows import CHARACTERS_PER_CELL
from examiner.export.workbook import ROWS_PER_SHEET, open_workbook, write_cell
from examiner.ingest.cells.columns import number_text
from examiner.ingest.native import HELP_SHEET
from examiner.ingest.schema import FORMAT_VERSION, REFUSED, TABLES, Field
from examiner.ingest.workbooks.xlsx import VERSION_PROPERTY

_REFUSED = Field(REFUSED, "Why this row is not examined. Correct the row, then empty this cell.")


def write_workbook(sheets: Sequence[Sheet], path: Path) -> None:
    for sheet in sheets:
        texts = (
            value for cells in sheet.columns.values() for value in cells.values if isinstance(value, str)
        )
        if sheet.size > ROWS_PER_SHEET or max(map(len, texts), default=0) > CHARACTERS_PER_CELL:
            raise ExaminerError(
                f"the table {sheet.name} ({sheet.size:,} rows) is too big for a sheet of "
                f"{ROWS_PER_SHEET:,} rows and {CHARACTERS_PER_CELL:,} characters a cell; "
                "write a folder or an .sqlite file."
            )
    with open_workbook(path, constant_memory=False, tmpdir=str(path.parent)) as book:
        book.set_custom_property(VERSION_PROPERTY, FORMAT_VERSION)
        for sheet in sheets:
            _add_sheet(book, sheet)
        _add_help(book, sheets)


def _add_sheet(book: Any, sheet: Sheet) -> None:
    page = book.add_worksheet(sheet.name)
    page.freeze_panes(1, 0)
    fields = {field.name: field for field in (*TABLES[sheet.name].fields, _REFUSED)}
    text = book.add_format({"num_format": "@"})  # so that an id such as 007 stays as it is typed
    for column, name in enumerate(sheet.columns):
        field = fields[name]
        heading = book.add_format({"bold": field.required, "bg_color": "#DDE6F0", "bottom": 1})
        page.set_column(column, column, max(14, len(name) + 3), None if field.is_numeric else text)
        page.write_string(0, column, name, heading)
        page.write_comment(0, column, _note(field), {"width": 260, "height": 90})
        if field.choices:
            page.data_validation(
                1, column, ROWS_PER_SHEET, column, {"validate": "list", "source": [*field.choices]}
            )
    for row, values in enumerate(sheet.rows(_exact), 1):
        for column, value in enumerate(values):
            write_cell(page, row, column, value)


def _exact(value: Value) -> Value:
    """A workbook keeps 16 digits of a number; one that needs 17 is kept as text."""
    return number_text(value) if isinstance(value, float) and float(f"{value:.16g}") != value else value


def _note(field: Field) -> str:
    unit = f"Unit: {field.unit}. " if field.unit else ""
    return f"{field.help}\n{unit}{'Required' if field.required else 'Optional'}."


def _add_help(book: Any, sheets: Sequence[Sheet]) -> None:
    page = book.add_worksheet(HELP_SHEET)
    bold = book.add_format({"bold": True})
    page.set_column(0, 1, 26)
    page.set_column(2, 3, 14)
    page.set_column(4, 4, 90)
    page.freeze_panes(1, 0)
    page.write_row(0, 0, ["sheet", "column", "unit", "required", "meaning"], bold)
    row = 1
    for sheet in sheets:
        page.write_row(row, 0, [sheet.name, "", "", "", TABLES[sheet.name].help], bold)
        for field in TABLES[sheet.name].fields:
            row += 1
            page.write_row(row, 1, [field.name, field.unit, "yes" if field.required else "", field.help])
        row += 2
