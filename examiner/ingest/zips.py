"""Zip files, unpacked within limits into a temporary folder."""

import re
import shutil
import tempfile
import zipfile
from pathlib import Path

from examiner.errors import ExaminerError
from examiner.ingest import limits

MAX_MEMBERS = 500_000
MAX_DEPTH = 2  # a zip of zips, as the register is handed out
# A database packs to about a tenth. Only what is made to fill a disk packs to less than this part.
MAX_RATIO = 250
RATIO_FROM_BYTES = 2**28
USEFUL_SUFFIXES = ".mdb .accdb .gxt .zip .csv .tsv .txt .tab .parquet .sqlite .sqlite3 .db .db3"
_UNSAFE = re.compile(r'[\x00-\x1f<>:"|?*]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE)


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and path.is_file()


class Archives:
    """The zips of a run. What they hold is named after them, never after the temporary folder."""

    def __init__(self) -> None:
        self._root: Path | None = None
        self.zips: list[Path] = []  # each is unpacked into a folder named by its position
        self._unpacked_bytes = 0

    def close(self) -> None:
        if self._root is not None:
            shutil.rmtree(self._root, ignore_errors=True)

    def holds(self, path: Path) -> bool:
        return self._root is not None and path.is_relative_to(self._root)

    def shown(self, path: Path) -> Path:
        """Where the user would look for it: ific3074.zip/ific3074.mdb."""
        if self._root is None or not self.holds(path):
            return path
        number, *inner = path.relative_to(self._root).parts
        return self.shown(self.zips[int(number)]).joinpath(*inner)

    def reworded(self, message: str) -> str:
        for number in reversed(range(len(self.zips))):
            folder = Path(self._root or "", str(number))
            message = message.replace(str(folder), str(self.shown(folder)))
        return message

    def unpack(self, path: Path) -> Path:
        """The folder that now holds the zip's files of the kinds that are read."""
        limits.check_file_size(path)
        if self._depth(path) >= MAX_DEPTH:
            raise ExaminerError(f"{path} lies more than {MAX_DEPTH} zips deep; unpack it and give its files.")
        self._root = self._root or Path(tempfile.mkdtemp(prefix="examiner-")).resolve()
        folder = self._root / str(len(self.zips))
        self.zips.append(path)
        folder.mkdir()
        try:
            with zipfile.ZipFile(path) as archive:
                for member in self._members(archive, path):
                    _extract(archive, member, folder, path)
        except ExaminerError:
            raise
        except Exception as error:  # each way of packing has errors of its own
            raise ExaminerError(
                f"{path} cannot be unpacked ({error}); download it again, or unpack it and give its files."
            ) from error
        return folder

    def _depth(self, path: Path) -> int:
        """How many zips it lies within."""
        if self._root is None or not self.holds(path):
            return 0
        return 1 + self._depth(self.zips[int(path.relative_to(self._root).parts[0])])

    def _members(self, archive: zipfile.ZipFile, path: Path) -> list[zipfile.ZipInfo]:
        """Checked by their stated sizes, beyond which zipfile never reads."""
        if len(archive.infolist()) > MAX_MEMBERS:
            raise ExaminerError(f"{path} holds more files than the limit of {MAX_MEMBERS:,}; split it.")
        members = [member for member in archive.infolist() if _is_useful(member.filename)]
        size = sum(member.file_size for member in members)
        self._unpacked_bytes += size
        limits.check_bytes(str(path), self._unpacked_bytes, limits.MAX_UNPACKED_BYTES)
        for member in members:
            limits.check_bytes(f"{path}: {member.filename}", member.file_size, limits.MAX_FILE_BYTES)
        if size > max(RATIO_FROM_BYTES, MAX_RATIO * path.stat().st_size):
            raise ExaminerError(
                f"{path} unpacks to {size / 2**20:,.0f} MiB, past the limit of {MAX_RATIO} times its size; "
                "if you trust it, unpack it and give its files."
            )
        return members


def _parts(name: str) -> list[str]:
    """A member's path, such that it stays within the folder on any system."""
    return [_UNSAFE.sub("_", part) for part in re.split(r"[/\\]", name) if part.strip(". ")]


def _is_useful(name: str) -> bool:
    parts = _parts(name)
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in parts)
    is_file = bool(parts) and not name.endswith(("/", "\\"))
    return is_file and not hidden and Path(parts[-1]).suffix.lower() in USEFUL_SUFFIXES.split()


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, folder: Path, path: Path) -> None:
    target = folder.joinpath(*_parts(member.filename))
    if target.exists():
        raise ExaminerError(f'{path} holds "{member.filename}" twice; pack it again with one.')
    target.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(member) as packed, target.open("xb") as unpacked:
        shutil.copyfileobj(packed, unpacked, 2**20)
