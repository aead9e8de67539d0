"""Finds the reader for each SOURCE."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from examiner.errors import ExaminerError
from examiner.ingest import native
from examiner.ingest.memory import Frames, read_frames
from examiner.ingest.names import table_named
from examiner.ingest.raw import RawSource

Source = str | os.PathLike[str] | Frames


@dataclass
class Input:
    """All that was read, in the order of merging."""

    raws: list[RawSource] = field(default_factory=list)
    gxt_paths: list[Path] = field(default_factory=list)  # given as a SOURCE, or found in or beside one


def read_sources(sources: Sequence[Source]) -> Input:
    if not sources:
        raise ExaminerError("no source was given; name a folder of tables, a workbook or a database.")
    paths = [Path(source) for source in sources if not isinstance(source, Mapping)]
    for path in paths:
        if not path.exists():
            raise ExaminerError(f"{path}: there is no such file or folder; check the path.")
    found = Input()
    for number, source in enumerate(sources, 1):
        if isinstance(source, Mapping):
            found.raws.append(read_frames(source, f"tables {number}"))
        elif Path(source).is_dir():
            _read_folder(Path(source), found)
        else:
            _read_file(Path(source), paths, found)
    found.gxt_paths = list(dict.fromkeys(found.gxt_paths))
    return found


def _read_folder(folder: Path, found: Input) -> None:
    files = _files_in(folder)
    drawings = _gxt_among(files)
    found.gxt_paths += drawings
    source = native.read_files(str(folder), folder, files)
    if not source.tables and not drawings:
        raise ExaminerError(native.nothing_found(source))
    found.raws.append(source)


def _read_file(path: Path, given: Sequence[Path], found: Input) -> None:
    if _gxt_among([path]):
        found.gxt_paths.append(path)
        return
    if native.is_table_file(path) and table_named(path.stem):
        # Tables of one folder that are named one by one, as `filing/*.csv` does, are one source.
        files = [
            each
            for each in dict.fromkeys(given)
            if each.parent == path.parent and native.is_table_file(each) and table_named(each.stem)
        ]
        if path != files[0]:
            return
        source = native.read_files(str(path.parent if len(files) > 1 else path), path.parent, files)
    elif native.is_sqlite(path):
        source = native.read_sqlite(path)
    elif native.is_workbook(path):
        source = native.read_workbook(path)
    else:
        raise ExaminerError(native.unknown_file(path))
    if not source.tables:
        raise ExaminerError(native.nothing_found(source))
    found.raws.append(source)
    found.gxt_paths += _gxt_among(_files_in(path.parent))


def _files_in(folder: Path) -> list[Path]:
    """Without hidden files, and the lock files of a spreadsheet that is open."""
    return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))


def _gxt_among(paths: Iterable[Path]) -> list[Path]:
    return [path for path in paths if path.suffix.lower() == ".gxt" and path.is_file()]
