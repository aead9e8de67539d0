"""Workbooks: .xlsx, .xls, .xlsb and .ods."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

from examiner.errors import ExaminerError
from examiner.ingest import limits
from examiner.ingest.in_memory import cell_text, table_of_rows
from examiner.ingest.names import MAX_TITLE_ROWS, Known, header_position
from examiner.ingest.raw import RawTable
from examiner.ingest.workbooks import xlsx

_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, EOFError, RuntimeError)


class Workbook(NamedTuple):
    path: Path
    content: Any  # a CalamineWorkbook

    def read_sheet(self, sheet: str, name: str, known: Known) -> RawTable:
        """The cells under the row with most `known` names, numbered as the spreadsheet shows them."""
        where = f"{self.path}, sheet {sheet}"
        failed = xlsx.inspect_sheet(self.path, sheet, where)
        rows: list[list[Any]] = self.content.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        for (row, column), text in failed.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        head = [[cell_text(cell) for cell in row] for row in rows[:MAX_TITLE_ROWS]]
        position = header_position(head, known) or 0
        width = max(map(len, rows), default=0)
        header = ((head[position] if head else []) + [""] * width)[:width]
        body = (row if len(row) == width else row + [""] * (width - len(row)) for row in rows[position + 1 :])
        cells = table_of_rows(header, body, where)
        return RawTable(name, f"{self.path.name}, sheet {sheet}", cells, position + 2)


@contextmanager
def opened_workbook(path: Path) -> Iterator[Workbook]:
    from python_calamine import CalamineError, CalamineWorkbook

    limits.check_file_size(path)
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                size = sum(member.file_size for member in archive.infolist())
                limits.check_bytes(str(path), size, limits.MAX_WORKBOOK_BYTES)
                xlsx.check_version(archive, str(path))
        with path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:
            yield Workbook(path, book)
    except BaseException as error:
        # The Rust reader gives up on some damaged files with a PanicException, which cannot be imported.
        if not isinstance(error, (CalamineError, *_DAMAGE)) and type(error).__name__ != "PanicException":
            raise
        remedy = "save it again as .xlsx, with no password."
        raise ExaminerError(f"{path} cannot be read as a workbook ({error}); {remedy}") from None
