"""CSV and its relatives. Arrow reads a regular file; one with ragged rows or stray quotes is read by line."""

import csv
import hashlib
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from examiner.errors import ExaminerError
from examiner.ingest import limits
from examiner.ingest.delimited.encoding import as_utf8, code_page
from examiner.ingest.in_memory import table_of_rows
from examiner.ingest.names import MAX_TITLE_ROWS, Known, header_position
from examiner.ingest.raw import RawSource, RawTable, RowFault
from examiner.register.database import Gap

_SEPARATORS = ",;\t|\u060c\u061b"
_HEAD_BYTES = 2**16
_STRAY_QUOTE = "a quotation mark is not closed; close it, or delete it."
_CUT_SHORT = "the file ends within this row, so it seems cut short; copy it again, or end the row."


class _Layout(NamedTuple):
    separator: str
    header: list[str]
    header_row: int
    start: int  # the first byte after the header


def read_delimited(
    path: Path, name: str, known: Known, source: RawSource, siblings: Sequence[Path]
) -> RawTable:
    """The cells as text, under the file's own headers. The header is the row with most `known` names.

    The file's hash and notes go to `source`. `siblings` are the text files that share its code page.
    """
    data = _text(path, source, siblings)
    layout = _layout(data, known)
    limits.check_shape(str(path), data.count(b"\n") if len(data) > limits.MAX_ROWS else 0, len(layout.header))
    faults: list[RowFault] = []
    cells = _regular(data, layout)
    if cells is None:
        lines = io.StringIO(data[layout.start :].decode(), newline="").readlines()
        cells = table_of_rows(layout.header, _even_rows(lines, layout, known, faults), str(path))
    if any(fault.message == _CUT_SHORT for fault in faults):
        source.gaps.append(
            Gap(name, frozenset(), f"{path.name}, row {layout.header_row + len(cells)}: {_CUT_SHORT}")
        )
    return RawTable(name, path.name, cells, layout.header_row + 1, faults, separator=layout.separator)


def _text(path: Path, source: RawSource, siblings: Sequence[Path]) -> bytes:
    limits.check_file_size(path)
    data = path.read_bytes()
    source.hashes[str(path)] = hashlib.sha256(data).hexdigest()
    text = as_utf8(data, path)
    if text is None:
        page = code_page(siblings)
        text = data.removeprefix(b"\xef\xbb\xbf").decode(page, "backslashreplace").encode()
        source.note(
            f"{path.name} is not Unicode, and is read as Windows code page {page[2:]}; "
            "if names look wrong, save it as UTF-8."
        )
    if b"\0" in text[:_HEAD_BYTES].partition(b"\n")[0]:
        raise ExaminerError(
            f"{path} is not a text file; save it as CSV, or give it the suffix of its format."
        )
    return text.removesuffix(b"\x1a")


def _layout(data: bytes, known: Known) -> _Layout:
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    lines = io.StringIO(head, newline="").readlines()[: 2 * MAX_TITLE_ROWS]
    best, best_score = _Layout(",", [], 1, len(data)), -1
    for separator in _SEPARATORS:
        if separator != "," and not any(separator in line for line in lines):
            continue
        records = list(_records(lines, separator))
        position = header_position([cells for cells, _, _ in records], known)
        if position is not None and (score := sum(map(known, records[position][0]))) > best_score:
            header, end, _ = records[position]
            start = len("".join(lines[:end]).encode())
            best, best_score = _Layout(separator, header, position + 1, start), score
    return best


def _regular(data: bytes, layout: _Layout) -> pa.Table | None:
    """None unless every row is one line with the header's number of cells."""
    has_quotes = data.find(b'"', layout.start) >= 0
    if not layout.header or not layout.separator.isascii():
        return None
    if has_quotes and (data.find(b' "', layout.start) >= 0 or data.count(b'"', layout.start) % 2):
        return None
    names = [str(position) for position in range(len(layout.header))]
    try:
        cells = pyarrow.csv.read_csv(
            pa.py_buffer(data)[layout.start :],
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**22),
            pyarrow.csv.ParseOptions(
                delimiter=layout.separator, newlines_in_values=has_quotes, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
            ),
        )
    except pa.ArrowInvalid:
        return None
    distinct = (chunk.dictionary for column in cells.columns for chunk in column.chunks)
    if has_quotes and any(pc.any(pc.match_substring_regex(each, "[\r\n]")).as_py() for each in distinct):
        return None
    return cells.rename_columns(layout.header)


def _records(
    lines: list[str], separator: str, one_line: Sequence[int] = ()
) -> Iterator[tuple[list[str], int, bool]]:
    """Each row's cells, the line after it, and whether its quotes are sound.

    A stray quote would swallow the rows that follow, so the columns in `one_line` may not span rows.
    """
    start = 0
    while start < len(lines):
        base = start
        rest = (lines[number] for number in range(base, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                end = base + reader.line_num
                if end > start + 1 and any(
                    separator in cells[n] and re.search("[\r\n]", cells[n].strip())
                    for n in one_line
                    if n < len(cells)
                ):
                    break
                yield cells, end, True
                start = end
            else:
                return
        except csv.Error:
            pass
        start += 1
        yield _line_alone(lines[start - 1], separator, start)


def _line_alone(line: str, separator: str, end: int) -> tuple[list[str], int, bool]:
    if line.count('"') % 2 == 0 and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True)), end, True
    return line.rstrip("\r\n").replace('"', "").split(separator), end, '"' not in line


def _even_rows(
    lines: list[str], layout: _Layout, known: Known, faults: list[RowFault]
) -> Iterator[list[str]]:
    """Rows as wide as the header. When they have all been taken, `faults` says which were not."""
    width = len(layout.header)
    named = max((n + 1 for n, name in enumerate(layout.header) if name.strip()), default=0)
    one_line = [n for n, name in enumerate(layout.header) if known(name) and name != "refused"]
    stray: list[int] = []
    too_long: dict[int, list[int]] = defaultdict(list)
    by_width: dict[int, list[int]] = defaultdict(list)
    for position, (cells, _, sound) in enumerate(_records(lines, layout.separator, one_line)):
        if not sound:
            stray.append(position)
        elif "".join(cells[width:]).strip():
            too_long[len(cells)].append(position)
        elif "".join(cells).strip():
            by_width[len(cells)].append(position)
        yield cells if len(cells) == width else (cells + [""] * width)[:width]
    if lines and not lines[-1].endswith(("\r", "\n")) and "".join(cells).strip():
        # Some writers leave out the empty cells that end a row, and then other rows are short too.
        is_habit = any(count < named and rows != [position] for count, rows in by_width.items())
        if (len(cells) < named and not is_habit) or not sound:
            by_width = {count: rows for count, rows in by_width.items() if rows != [position]}
            faults.append(RowFault([position], "*", "", _CUT_SHORT))
    if stray:
        faults.append(RowFault(stray, "*", '"', _STRAY_QUOTE))
    counted = f"the row has {{}} cells and the header {width};"
    for count, positions in too_long.items():
        remedy = f'put quotation marks round a value that holds "{layout.separator}".'
        faults.append(RowFault(positions, "*", "", f"{counted.format(count)} {remedy}"))
    for count, positions in by_width.items():
        if count < named or (count > width and len(by_width) > 1):
            message = f"{counted.format(count)} check that each value is in its column."
            faults.append(RowFault(positions, "*", "", message, "warning"))
