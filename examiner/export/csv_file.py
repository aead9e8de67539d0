"""Writes CSV files."""

import codecs
import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

# Apostrophes before a formula count too, so that "=A" and "'=A" stay distinct.
_FORMULA = r"^['\t\r\n ]*[-=+@\t\r＝＋－＠]"
_NUMBER = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"


def write_csv(path: Path, pieces: Iterable[pa.Table], *, bom: bool = False) -> None:
    """To be opened in a spreadsheet, which must take no text for a formula."""
    with path.open("wb") as file:
        file.write(codecs.BOM_UTF8 if bom else b"")
        for number, piece in enumerate(pieces):
            safe = formula_safe(piece).rename_columns([*map(formula_safe_cell, piece.column_names)])
            pyarrow.csv.write_csv(safe, file, pyarrow.csv.WriteOptions(include_header=number == 0))


def write_verbatim_csv(
    path: Path, header: Iterable[str], rows: Iterable[Sequence[str]], *, bom: bool = False
) -> None:
    """To be edited and read again: each cell as it is, and in quotes only where it must be."""
    with path.open("w", encoding="utf-8-sig" if bom else "utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(header)
        writer.writerows(rows)


def formula_safe_cell(text: str) -> str:
    """The text, with an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{text}" if re.match(_FORMULA, text) and not re.fullmatch(_NUMBER, text) else text


def formula_safe(table: pa.Table) -> pa.Table:
    """The table with `formula_safe_cell` applied to all its text."""
    for position, column in enumerate(table.columns):
        kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
        if pa.types.is_string(kind) or pa.types.is_large_string(kind):
            chunks = [_formula_safe_chunk(chunk) for chunk in column.chunks]
            table = table.set_column(position, table.field(position), pa.chunked_array(chunks, column.type))
    return table


def _formula_safe_chunk(chunk: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(chunk.type):
        return pa.DictionaryArray.from_arrays(chunk.indices, _formula_safe_chunk(chunk.dictionary))
    risky = pc.match_substring_regex(chunk, _FORMULA)
    if not pc.any(risky).as_py():
        return chunk
    risky = pc.and_not(risky, pc.match_substring_regex(chunk, _NUMBER))
    return pc.if_else(risky, pc.utf8_replace_slice(chunk, 0, 0, "'"), chunk)
