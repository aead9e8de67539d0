"""Keeps users' text as text: in spreadsheets, in file names and on the page."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyarrow as pa

# Apostrophes before a formula count too, so that "=A" and "'=A" stay distinct.
_FORMULA = r"^['\t\r\n ]*[-=+@\t\r＝＋－＠]"
_NUMBER = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_ORDINARY = re.compile(r"\w([\w .+()-]*[\w+()-])?")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?")
_LONGEST_STEM_BYTES = 80


def formula_safe_cell(text: str) -> str:
    """The text, with an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{text}" if re.match(_FORMULA, text) and not re.fullmatch(_NUMBER, text) else text


def formula_safe(table: "pa.Table") -> "pa.Table":
    """The table with `formula_safe_cell` applied to all its text."""
    import pyarrow as pa

    for position, column in enumerate(table.columns):
        kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
        if pa.types.is_string(kind) or pa.types.is_large_string(kind):
            chunks = [_formula_safe_chunk(chunk) for chunk in column.chunks]
            table = table.set_column(position, table.field(position), pa.chunked_array(chunks, column.type))
    return table


def _formula_safe_chunk(chunk: "pa.Array") -> "pa.Array":
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_dictionary(chunk.type):
        return pa.DictionaryArray.from_arrays(chunk.indices, _formula_safe_chunk(chunk.dictionary))
    risky = pc.match_substring_regex(chunk, _FORMULA)
    if not pc.any(risky).as_py():
        return chunk
    risky = pc.and_not(risky, pc.match_substring_regex(chunk, _NUMBER))
    return pc.if_else(risky, pc.utf8_replace_slice(chunk, 0, 0, "'"), chunk)


def printable(text: str) -> str:
    """The text with control characters, and those that reverse what follows them, spelled out."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A file name for each name, safe on every system and distinct even where case is ignored.

    An ordinary name is kept. Any other is simplified and gets a tag that depends on it alone. Of names that
    differ only in case, the one in capitals is kept.
    """
    distinct = sorted(set(names))
    alike = Counter(_folded(name) for name in distinct)
    capitals = Counter(_folded(name) for name in distinct if name.isupper())

    def is_kept(name: str) -> bool:
        folded = _folded(name)
        return _is_ordinary(name) and (alike[folded] == 1 or (name.isupper() and capitals[folded] == 1))

    return {name: name if is_kept(name) else _tagged(name) for name in distinct}


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).upper().casefold()


def _is_ordinary(name: str) -> bool:
    return (
        _ORDINARY.fullmatch(name) is not None
        and _DEVICE.fullmatch(_folded(name)) is None
        and ".." not in name
        and unicodedata.is_normalized("NFC", name)
        and len(name.encode()) <= _LONGEST_STEM_BYTES
    )


def _tagged(name: str) -> str:
    simple = re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFC", name)).strip("_-")
    short = simple.encode()[: _LONGEST_STEM_BYTES - 20].decode(errors="ignore")
    return f"{short or 'network'}~{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:10]}"
