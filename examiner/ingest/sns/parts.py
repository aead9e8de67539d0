"""The files that hold an SNS database: Access or SQLite files, which may be parts, or a CSV file a table."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from examiner.errors import ExaminerError
from examiner.ingest import native, sqlite
from examiner.ingest.sns.layout import LAYOUTS, TELLTALES

ACCESS_SUFFIXES = (".mdb", ".accdb")
_PART = re.compile(r"(.*?)[ _-]*part[ _]?(\d{1,2})[ _]?of[ _]?(\d{1,2})", re.IGNORECASE)


def is_access(path: Path) -> bool:
    return path.suffix.lower() in ACCESS_SUFFIXES and path.is_file()


def is_database(path: Path) -> bool:
    """An SQLite file is told by its tables, or by its name where it is a part."""
    if is_access(path):
        return True
    if path.suffix.lower() == ".gxt" or not path.is_file() or not sqlite.has_signature(path):
        return False
    return part_of(path) is not None or bool(TELLTALES & {name.lower() for name in sqlite.table_names(path)})


def exports_among(files: Collection[Path]) -> list[Path]:
    """The text files that are named after SNS tables, if they make a database."""
    texts = (path for path in files if path.suffix.lower() in native.TEXT_SUFFIXES)
    exports = [path for path in texts if path.stem.lower() in LAYOUTS]
    return exports if any(path.stem.lower() in TELLTALES for path in exports) else []


def part_of(path: Path) -> tuple[str, int, int] | None:
    """For srs3074_part2of4.mdb: srs3074, 2 and 4."""
    match = _PART.fullmatch(path.stem)
    return (match[1].lower(), int(match[2]), int(match[3])) if match else None


def all_parts(given: Sequence[Path]) -> tuple[list[Path], list[int]]:
    """These parts with the others that lie beside them, in order; and the numbers of those still missing."""
    numbered = {path: part for path in given if (part := part_of(path))}
    if not numbered:
        return list(given), []
    name, _, count = numbered[given[0]]
    found: dict[int, Path] = {}
    for path, (_, number, _) in numbered.items():
        if not found.setdefault(number, path).samefile(path):
            raise ExaminerError(
                f"{found[number]} and {path} are both part {number} of one database; give one."
            )
    for path in sorted(given[0].parent.iterdir()):
        part = part_of(path)
        if part and part[::2] == (name, count) and path.suffix.lower() == given[0].suffix.lower():
            found.setdefault(part[1], path)
    return [found[number] for number in sorted(found)], sorted(set(range(1, count + 1)) - found.keys())
