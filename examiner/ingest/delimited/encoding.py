"""Text files in the encodings that spreadsheets and editors save."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa

from examiner.errors import ExaminerError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A word in these scripts is a run of bytes above 127; in a Latin one such bytes stand among ASCII letters.
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[\xa8\xb8\xc0-\xff]{3,}(?![A-Za-z\x80-\xff])")
_SCRIPTS = {"cp1256": ("[ء-ي]+", "اليمونرتبعةسق"), "cp1251": ("[А-ЯЁ]+|[А-ЯЁ]?[а-яё]+", "оеаинтсрвлкмп")}
_SAMPLE_BYTES = 2**20


def as_utf8(data: bytes, path: Path) -> bytes | None:
    """Unicode text as UTF-8 with no byte order mark. None for text in a code page."""
    encoding = _wide_encoding(data)
    if encoding:
        try:
            return data.decode(encoding).encode()
        except UnicodeDecodeError as error:
            raise ExaminerError(
                f"{path} starts as {encoding.upper()} but breaks at byte {error.start}; save it as UTF-8."
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    return data if data.isascii() or _is_utf8(data) else None


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        pa.array([data], pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        return False
    return True


def code_page(paths: Iterable[Path]) -> str:
    """The Windows code page that suits these files best: Western, Arabic or Cyrillic.

    One guess serves all files of a source, so that their names match even where it is wrong.
    """
    words: set[bytes] = set()
    for path in paths:
        with path.open("rb") as stream:
            sample = stream.read(_SAMPLE_BYTES) + stream.readline(_SAMPLE_BYTES)
        if not _wide_encoding(sample) and not _is_utf8(sample):
            words.update(_FOREIGN_WORD.findall(sample))
    return max(_SCRIPTS, key=lambda page: _score(words, page)) if words else "cp1252"


def _score(words: set[bytes], page: str) -> int:
    """How many of the script's commonest letters stand in words that it could have written."""
    shape, common = _SCRIPTS[page]
    texts = (word.decode(page, "replace") for word in words)
    return sum(letter in common for text in texts if re.fullmatch(shape, text) for letter in text.lower())
