"""The .gxt files of a run: those that cells name, and loose ones."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from examiner.ingest.gxt.drawings import Drawing, unreadable
from examiner.ingest.gxt.reader import MAX_FILE_BYTES, parse_gxt


@dataclass
class LooseFile:
    """A file that attaches by its own labels."""

    path: Path
    name: str
    homes: set[int] = field(default_factory=set)  # the sources that it lies in or beside
    named: bool = False  # whether it, or a folder of nothing else, was given as a SOURCE


class RealPaths:
    """One path for each file, however it is reached. A folder is resolved only once."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}

    def of(self, path: Path) -> Path:
        if (folder := self._folders.get(path.parent)) is None:
            folder = self._folders[path.parent] = path.parent.resolve()
        return folder / path.name


def is_gxt(path: Path) -> bool:
    return path.suffix.lower() == ".gxt" and path.is_file()


def read_gxt(path: Path, name: str) -> tuple[list[Drawing], str]:
    """The drawings in a file that messages call `name`, and its hash. A fault is returned, never raised."""
    try:
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size, MAX_FILE_BYTES) + 1)
    except OSError as error:
        return [unreadable(name, f"{name} cannot be opened ({error.strerror}); check the path.")], ""
    return parse_gxt(data, name), hashlib.sha256(data).hexdigest()


def located(folder: Path, text: str) -> Path | None:
    """The file that a cell names. The slashes and the letter case of Windows work elsewhere too."""
    text = text.replace("\\", "/")
    try:
        if not (path := folder / text).is_file():
            path = folder
            for part in Path(text).parts:
                alike = [each for each in path.iterdir() if each.name.casefold() == part.casefold()]
                path = alike[0] if len(alike) == 1 else path / part
            if not path.is_file():
                return None
    except (OSError, ValueError):
        return None
    return path
