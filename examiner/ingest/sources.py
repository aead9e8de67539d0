"""Finds the reader for each SOURCE."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from examiner.errors import ExaminerError
from examiner.ingest import native
from examiner.ingest.almanacs.orbit_file import kind_of
from examiner.ingest.almanacs.systems import OrbitFile, attach_orbits
from examiner.ingest.gxt.library import LooseFile, RealPaths, is_gxt
from examiner.ingest.in_memory import Frames, read_frames
from examiner.ingest.names import table_named
from examiner.ingest.raw import RawSource, sha256_of
from examiner.ingest.sns import parts as sns
from examiner.ingest.zips import Archives, is_zip

if TYPE_CHECKING:
    from examiner.rules.book import Rulebook

Source = str | os.PathLike[str] | Frames


@dataclass
class Input:
    """All that was read, in the order of merging."""

    archives: Archives
    raws: list[RawSource] = field(default_factory=list)
    loose: dict[Path, LooseFile] = field(default_factory=dict)
    real: RealPaths = field(default_factory=RealPaths)
    # The files of each ITU database, by the name that its parts share, and its position in `raws`.
    databases: dict[object, tuple[int, list[Path]]] = field(default_factory=dict)
    orbit_files: list[OrbitFile] = field(default_factory=list)

    def add_orbit_file(self, path: Path) -> bool:
        """Whether it is one. It is read last, when the systems are known."""
        could_be = path.suffix.lower() != ".gxt" and table_named(path.stem) in (None, "orbits")
        kind = kind_of(path) if could_be else None
        if kind:
            self.raws.append(RawSource(str(self.archives.shown(path))))
            self.orbit_files.append(OrbitFile(path, kind, self.raws[-1]))
        return kind is not None

    def add_loose(self, paths: Sequence[Path], base: Path, homes: Sequence[int] = ()) -> None:
        """.gxt files, named from `base` on. Those with no home were given for their own sake."""
        for path in filter(is_gxt, paths):
            real = self.real.of(path)
            name = self.archives.shown(path).relative_to(base).as_posix()
            file = self.loose.setdefault(real, LooseFile(real, name))
            file.homes.update(homes)
            file.named |= not homes

    def add_database(self, files: Sequence[Path]) -> int:
        """Gives its position. It is read last, when all its parts are known."""
        part = sns.part_of(files[0])
        key = part[::2] if part else files[0].resolve()
        if key not in self.databases:
            self.databases[key] = len(self.raws), []
            whole = files[0].parent if len(files) > 1 else files[0]
            self.raws.append(RawSource(str(self.archives.shown(whole))))
        number, known = self.databases[key]
        known += [path for path in files if path not in known]
        return number

    def hashes(self, of_drawings: Mapping[Path, str]) -> dict[str, str]:
        """A zip's hash stands for all that it holds."""
        found = {file: digest for raw in self.raws for file, digest in raw.hashes.items()}
        found |= {str(path): digest for path, digest in of_drawings.items()}
        found |= {str(path): sha256_of(path) for path in self.archives.zips}
        return {file: digest for file, digest in found.items() if not self.archives.holds(Path(file))}


@contextmanager
def read_sources(sources: Sequence[Source], rulebook: Callable[[], "Rulebook"]) -> Iterator[Input]:
    """The files that were unpacked from zips last until the block ends."""
    if not sources:
        raise ExaminerError("no source was given; name a folder of tables, a workbook or a database.")
    paths = list(dict.fromkeys(Path(source) for source in sources if not isinstance(source, Mapping)))
    for path in paths:
        if not path.exists():
            raise ExaminerError(f"{path}: there is no such file or folder; check the path.")
    with closing(Archives()) as archives:
        found = Input(archives)
        try:
            for number, source in enumerate(sources, 1):
                if isinstance(source, Mapping):
                    found.raws.append(read_frames(source, f"tables {number}"))
                elif Path(source).is_dir() or is_zip(Path(source)):
                    _read_folder(Path(source), found)
                else:
                    _read_file(Path(source), paths, found)
            _read_databases(found, rulebook)
            attach_orbits(found.raws, found.orbit_files)
            yield found
        except ExaminerError as error:
            raise ExaminerError(archives.reworded(str(error))) from error.__cause__


def _read_folder(path: Path, found: Input) -> None:
    """A folder or a zip. With a table networks it is one native source; otherwise it may hold ITU files."""
    folder = _unpacked(path, found) if is_zip(path) else path
    label, files = str(found.archives.shown(folder)), _files_in(folder)
    is_whole = any(table_named(file.stem) == "networks" and native.is_table_file(file) for file in files)
    homes, taken = ([], set()) if is_whole else _add_databases(folder, found)
    taken |= {file for file in files if file not in taken and found.add_orbit_file(file)}
    source = native.read_files(label, folder, [file for file in files if file not in taken])
    if source.tables:
        homes.append(len(found.raws))
    near = files if is_whole and not found.archives.holds(folder) else _files_below(folder)
    drawings = [file for file in near if is_gxt(file)]
    if not homes and not drawings and not taken:
        raise ExaminerError(native.nothing_found(source))
    found.raws.append(source)
    found.add_loose(drawings, found.archives.shown(folder).parent, homes)


def _unpacked(path: Path, found: Input) -> Path:
    """The zip's files, or the one folder that holds them all."""
    folder = found.archives.unpack(path)
    while len(inside := _files_in(folder)) == 1 and inside[0].is_dir():
        folder = inside[0]
    return folder


def _add_databases(folder: Path, found: Input) -> tuple[list[int], set[Path]]:
    """The positions of the ITU databases in a folder, or anywhere in a zip, and the files they take."""
    files = _files_below(folder) if found.archives.holds(folder) else _files_in(folder)
    homes, taken = [], set()
    for parent in dict.fromkeys(file.parent for file in files):
        if exports := sns.exports_among([file for file in files if file.parent == parent]):
            homes.append(found.add_database(exports))
            taken |= {file for file in files if file.parent == parent and not table_named(file.stem)}
    has_tables = any(table_named(file.stem) and native.is_table_file(file) for file in files)
    for file in files:
        if is_zip(file) and not has_tables:  # beside native tables, a zip is more likely a copy of them
            _read_folder(file, found)
            taken.add(file)
        elif sns.is_database(file):
            homes.append(found.add_database([file]))
            taken.add(file)
    return homes, taken


def _read_file(path: Path, given: Sequence[Path], found: Input) -> None:
    if is_gxt(path) or found.add_orbit_file(path):
        found.add_loose([path], path.parent)
        return
    # Tables of one folder that are named one by one, as `filing/*.csv` does, are one source.
    fellows = [each for each in given if each.parent == path.parent and native.is_table_file(each)]
    exports = sns.exports_among(fellows) if path in fellows and not table_named(path.stem) else []
    if exports or sns.is_database(path):
        home = found.add_database(exports or [path])
    else:
        files = [each for each in fellows if table_named(each.stem) and not kind_of(each)]
        if path in files[1:]:
            return
        home = len(found.raws)
        label = str(path.parent if len(files) > 1 else path)
        source = (
            native.read_files(label, path.parent, files) if path in files else native.read_container(path)
        )
        if not source.tables:
            raise ExaminerError(native.nothing_found(source))
        found.raws.append(source)
    found.add_loose(_files_in(path.parent), path.parent, [home])


def _read_databases(found: Input, rulebook: Callable[[], "Rulebook"]) -> None:
    """A file that is no SNS database, such as a GIMS one, is passed over only if another is one."""
    if not found.databases:
        return
    from examiner.ingest.sns.database import read_databases

    read = read_databases(dict(found.databases.values()), found.raws, rulebook(), found.archives.shown)
    if not any(raw.tables for raw in found.raws) and not read:
        raise ExaminerError("\n".join(problem.message for raw in found.raws for problem in raw.problems))


def _files_in(folder: Path) -> list[Path]:
    """Without hidden files, and the lock files of a spreadsheet that is open."""
    return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))


def _files_below(folder: Path) -> list[Path]:
    files = _files_in(folder)
    inner = (path for path in files if path.is_dir() and not path.is_symlink())
    return files + [file for path in inner for file in _files_below(path)]
