"""The largest input that is read. Each limit stands well above the ITU's whole register."""

from pathlib import Path

from examiner.errors import ExaminerError

MAX_FILE_BYTES = 4 * 2**30
MAX_UNPACKED_BYTES = 16 * 2**30
MAX_WORKBOOK_BYTES = 2 * 2**30  # unpacked; a workbook is held in memory whole
MAX_ROWS = 50_000_000  # in one table
MAX_COLUMNS = 1_000
MAX_SHEET_CELLS = 40_000_000  # empty ones too, up to the farthest that is used
# An SQLite view may be endless. It has an allowance for any file, and one for each byte of the file.
VIEW_SECONDS, VIEW_SECONDS_PER_BYTE = 10.0, 1e-6  # of CPU
VIEW_BYTES, VIEW_BYTES_PER_BYTE = 2**28, 100
MAX_VIEW_CELL_BYTES = 100_000
_SPLIT = "split it into several sources."


def check_file_size(path: Path) -> None:
    check_bytes(str(path), path.stat().st_size, MAX_FILE_BYTES, "holds")


def check_bytes(where: str, size: int, limit: int, verb: str = "unpacks to") -> None:
    if size > limit:
        raise ExaminerError(
            f"{where} {verb} {size / 2**30:,.1f} GiB, and the limit is {limit / 2**30:g} GiB; " + _SPLIT
        )


def check_shape(where: str, rows: int, columns: int = 0) -> None:
    if rows > MAX_ROWS:
        raise ExaminerError(f"{where} has more rows than the limit of {MAX_ROWS:,}; {_SPLIT}")
    if columns > MAX_COLUMNS:
        raise ExaminerError(
            f"{where} has {columns:,} columns, and the limit is {MAX_COLUMNS:,}; delete the unused ones."
        )


def check_sheet(where: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise ExaminerError(
            f"{where} reaches row {rows:,} and column {columns:,}, past the limit of "
            f"{MAX_SHEET_CELLS:,} cells; delete the rows and columns beyond the table."
        )
