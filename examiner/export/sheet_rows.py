"""Rows of a sheet as SpreadsheetML (ECMA-376, Part 1, §18.3.1), made a column at a time.

XlsxWriter takes some ten microseconds a cell. So it writes a table's sheet with the header alone, and the
rows are put into its file afterwards.
"""

import math
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

from examiner.export.whole_files import replacing
from examiner.findings.columns import is_text

CHARACTERS_PER_CELL = 32_767
_STYLE = "\0"  # stands for the style of a column of decibels, which has its number only in the finished file
_ESCAPED = re.compile("_(?=x[0-9a-fA-F]{4}_)|[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_CHUNK_BYTES = 2**22


class Rows(NamedTuple):
    """Those of one sheet."""

    xml: IO[bytes]
    last_cell: str


def is_decibels(column: str) -> bool:
    return "_db" in column


def can_spell(schema: pa.Schema) -> bool:
    kinds = [kind.value_type if pa.types.is_dictionary(kind) else kind for kind in schema.types]
    plain = (is_text, pa.types.is_floating, pa.types.is_integer, pa.types.is_boolean, pa.types.is_null)
    return bool(kinds) and all(any(is_kind(kind) for is_kind in plain) for kind in kinds)


def rows_xml(batch: pa.RecordBatch, first_row: int) -> tuple[pa.Buffer, int]:
    """Also returns how many cells were cut short. Each distinct value of a column is spelled once."""
    numbers, cut = pa.array(np.arange(batch.num_rows) + first_row).cast(pa.string()), 0
    parts = ['<row r="', numbers, '">']
    for position, (name, column) in enumerate(zip(batch.column_names, batch.columns, strict=True)):
        if column.null_count == len(column):
            continue
        encoded = (
            column.dictionary_decode() if pa.types.is_dictionary(column.type) else column
        ).dictionary_encode()
        values, style = encoded.dictionary.to_pylist(), _STYLE * is_decibels(name)
        if is_text(encoded.type.value_type):
            is_long = pc.greater(pc.utf8_length(encoded.dictionary), CHARACTERS_PER_CELL)
            cut += is_long.take(encoded.indices).true_count
        contents = pa.array(map(_content, values), pa.string()).take(encoded.indices)
        start = f'<c r="{xl_col_to_name(position)}'
        parts.append(pc.binary_join_element_wise(start, numbers, f'"{style}', contents, "").fill_null(""))
    rows = pc.binary_join_element_wise(*parts, "</row>", "")
    return rows.buffers()[2][: pc.sum(pc.binary_length(rows)).as_py()], cut


def _content(value: Any) -> str | None:
    """What follows a cell's place and style, as `workbook.write_cell` would have it."""
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v></c>'
    if isinstance(value, float | int) and not math.isinf(value):
        return None if math.isnan(value) else f"><v>{value:.16G}</v></c>"
    if not value:
        return None
    text = escape(_ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)[:CHARACTERS_PER_CELL]))
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f' t="inlineStr"><is><t{space}>{text}</t></is></c>'


def put_in(path: Path, sheets: Mapping[int, Rows]) -> None:
    """Add their rows to the sheets of a finished workbook, which are numbered from 1."""
    members = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in sheets.items()}
    with (
        replacing(path) as aside,
        zipfile.ZipFile(path) as old,
        zipfile.ZipFile(aside, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            if name not in members:
                new.writestr(name, old.read(name))
                continue
            xml, last_cell = members[name]
            head, end, tail = old.read(name).partition(b"</sheetData>")
            head = re.sub(
                rb'<dimension ref="[^"]*"', f'<dimension ref="A1:{last_cell}"'.encode(), head, count=1
            )
            style = re.search(rb'<col [^>]*?( style="\d+")', head)
            attribute = style[1].replace(b"style", b"s") if style else b""
            with new.open(name, "w", force_zip64=xml.tell() > zipfile.ZIP64_LIMIT // 2) as member:
                member.write(head)
                xml.seek(0)
                while chunk := xml.read(_CHUNK_BYTES):
                    member.write(chunk.replace(_STYLE.encode(), attribute))
                member.write(end + tail)
