"""Tells a command's earlier output, which it may replace, from any other file of that name.

A file is known by its content, so it may have been moved, or written by an earlier version. A table that
a spreadsheet has saved again is no longer known, and so is kept.
"""

import os
import struct
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

from examiner.errors import ExaminerError

_HEAD_BYTES = 2**20
_POINTS_PER_INCH = 72


def refuse_foreign(path: Path, *signs: bytes) -> None:
    """`signs` all stand in the head of a file that the command wrote."""
    if not os.path.lexists(path):
        return
    head = _head(path)
    if not all(sign in head for sign in signs):
        raise ExaminerError(
            f"{path}: this command did not write this file and will not replace it; "
            "move it away, or choose another name."
        )


def refuse_foreign_table(path: Path, columns: Sequence[str]) -> None:
    """For a file of `write_table`, which has these columns among others."""
    spelling = "<t>{}</t>" if path.suffix.lower() == ".xlsx" else '"{}"'
    refuse_foreign(path, *(spelling.format(name).encode() for name in columns))


def refuse_foreign_plot(path: Path, size_in: tuple[float, float], dpi: int) -> None:
    """A command's plot is known by its maker and its size."""
    box = "0 0 {:g} {:g}".format(*(side * _POINTS_PER_INCH for side in size_in))
    sizes = {
        ".pdf": f"/MediaBox [ {box} ]".encode(),
        ".svg": f'viewBox="{box}"'.encode(),
        ".png": b"IHDR" + struct.pack(">2I", *(round(side * dpi) for side in size_in)),
    }
    refuse_foreign(path, b"Matplotlib", sizes[path.suffix.lower()])


def _head(path: Path) -> bytes:
    """A table's header, the top of a workbook's first sheet, or both ends of any other file."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    suffix = path.suffix.lower()
    if not path.is_file():
        return b""
    try:
        if suffix == ".xlsx":
            with zipfile.ZipFile(path) as book, book.open("xl/worksheets/sheet1.xml") as sheet:
                # XlsxWriter gives itself out as Excel 12, and puts the text of results in the sheets.
                is_as_written = b"<AppVersion>12.0000<" in book.read("docProps/app.xml")
                is_as_written &= "xl/sharedStrings.xml" not in book.namelist()
                return sheet.read(_HEAD_BYTES) if is_as_written else b""
        with path.open("rb") as file:
            if suffix == ".parquet":
                schema = pq.read_schema(file)
                return b"" if schema.metadata else "".join(f'"{name}"' for name in schema.names).encode()
            head = file.read(_HEAD_BYTES)
            if suffix == ".csv":
                return head.partition(b'"\n')[0] + b'"'
            file.seek(max(len(head), path.stat().st_size - _HEAD_BYTES))
            return head + file.read()
    except (OSError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error, pa.ArrowException):
        return b""
