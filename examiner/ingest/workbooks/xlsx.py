"""What the workbook reader does not tell about an .xlsx file: failed formulas, far cells and its version."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.etree import ElementTree

from examiner.ingest import limits
from examiner.ingest.schema import check_format_version

VERSION_PROPERTY = "Examiner format"

_ROW = re.compile(rb'<(?:\w+:)?row [^>]*?\br="(\d{1,9})"')
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d')
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})([1-9]\d{0,6})"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_NEAR_COLUMNS = 26


def check_version(archive: zipfile.ZipFile, where: str) -> None:
    if "docProps/custom.xml" in archive.namelist():
        for entry in ElementTree.fromstring(archive.read("docProps/custom.xml")):
            text = "".join(entry.itertext()).strip()
            if entry.get("name") == VERSION_PROPERTY and text.isdecimal():
                check_format_version(where, int(text[:9]))


def inspect_sheet(path: Path, sheet: str, where: str) -> dict[tuple[int, int], str]:
    """The text of cells that would otherwise read as empty, by row and column from 0.

    Refuses a sheet whose farthest cell would make the reader fill the memory with empty ones.
    """
    if not zipfile.is_zipfile(path):
        return {}
    failed: dict[tuple[int, int], str] = {}
    rows, columns = 0, _NEAR_COLUMNS
    with zipfile.ZipFile(path) as archive:
        member = _member(archive, sheet)
        if member is None:
            return {}
        with archive.open(member) as stream:
            for piece in _pieces(stream):
                rows = max([rows, *map(int, _ROW.findall(piece))])
                columns = max([columns, *map(_column_number, set(_FAR_COLUMN.findall(piece)))])
                if b't="e"' in piece or _FORMULA.search(piece):
                    failed.update(_failed_cells(piece))
    limits.check_sheet(where, rows, columns)
    return failed


def _member(archive: zipfile.ZipFile, sheet: str) -> str | None:
    names = archive.namelist()
    if "xl/workbook.xml" not in names or "xl/_rels/workbook.xml.rels" not in names:
        return None
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    ids = [
        value
        for each in sheets
        if each.get("name") == sheet
        for key, value in each.items()
        if key.endswith("}id")
    ]
    for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels")):
        target = link.get("Target", "")
        member = target[1:] if target.startswith("/") else f"xl/{target}"
        if link.get("Id") in ids and member in names:
            return member
    return None


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """The sheet's XML, cut between rows."""
    rest = b""
    while block := stream.read(2**22):
        piece, end, rest = (rest + block).rpartition(b"row>")
        if not end:
            piece, rest = rest, b""
        yield piece + end
    yield rest


def _failed_cells(piece: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    for attributes, content in _CELL.findall(piece):
        value, address = _VALUE.search(content), _ADDRESS.search(attributes)
        uncalculated = not value and b't="str"' not in attributes and _FORMULA.search(content)
        if address and (uncalculated or b't="e"' in attributes):
            place = int(address[2]) - 1, _column_number(address[1]) - 1
            yield place, value[1].decode(errors="replace") if value else "#UNCALCULATED!"


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
