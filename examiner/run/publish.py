"""Puts a run's files in their directory, and touches no file that Examiner did not write.

Everything is first written to a staging folder. A journal then lists the renames that are left, so a run that
dies before the journal changes nothing, and one that dies after it is completed by the next.
"""

import contextlib
import json
import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from examiner.errors import ExaminerError
from examiner.export.whole_files import rename
from examiner.store import sealed_files
from examiner.store.directory import Store

RUN_JSON = "run.json"
PARTS = "parts"  # in place of the digest of a table that is a folder
_PART_NAME = re.compile(r"part-\d{6}\.parquet")


def part_name(number: int) -> str:
    return f"part-{number:06d}.parquet"


@dataclass(frozen=True)
class Publisher:
    """Files are named by their path within `out`, with forward slashes."""

    out: Path
    store: Path

    @property
    def staging(self) -> Path:
        return self.store / "staging" / "new"

    @property
    def _journal(self) -> Path:
        return self.store / "staging" / "journal"

    @property
    def _markers(self) -> Path:
        """An empty file for each that was published: a ledger that damage to contents cannot spoil."""
        return self.store / "written"

    def staged(self, name: str | Path) -> Path:
        """Where to write a file, given by its name or by its final path."""
        path = self.staging / (self.out / name).relative_to(self.out)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def ledger(self) -> dict[str, str | None]:
        """The files that Examiner wrote, each with its digest where that is known."""
        marked = (path for path in self._markers.rglob("*") if path.is_file())
        ledger: dict[str, str | None] = {path.relative_to(self._markers).as_posix(): None for path in marked}
        run = sealed_files.read_json(self.out / RUN_JSON)
        if "store_format" in run and isinstance(run.get("files"), dict):
            ledger |= {RUN_JSON: None} | {
                name: digest for name, digest in run["files"].items() if _is_inside(name)
            }
        return ledger

    def refuse_foreign(self, names: Iterable[str]) -> None:
        ledger = self.ledger()
        by_folded_name = {name.casefold(): self.out / name for name in ledger}
        for name in names:
            path, twin = self.out / name, by_folded_name.get(name.casefold())
            is_ours = name in ledger or (twin and twin.exists() and path.exists() and twin.samefile(path))
            if path.parent.is_file() or (os.path.lexists(path) and not is_ours):
                raise ExaminerError(
                    f"{path.parent if path.parent.is_file() else path}: Examiner did not write this file and "
                    "will not replace it; move it away, or choose another directory with --out."
                )

    def commit(
        self,
        written: Collection[str],
        unchanged: Collection[str],
        internal: Iterable[Path],
        run: Mapping[str, Any],
    ) -> list[str]:
        """Publish the staged files and run.json, and withdraw the last run's others. Returns warnings."""
        ledger = self.ledger()
        digests = {name: _digest(self.staging / name) for name in sorted({*written, *unchanged})}
        text = json.dumps({**run, "files": digests}, indent=2, ensure_ascii=False) + "\n"
        self.staged(RUN_JSON).write_bytes(text.encode(errors="backslashreplace"))
        placed = [*written, RUN_JSON]
        stale = {name: digest for name, digest in ledger.items() if name not in digests and name != RUN_JSON}
        self.refuse_foreign(placed)
        for name in (*placed, *stale):
            self._require_replaceable(name)
        warnings = [
            f"{self.out / name} is from an earlier run, but it was edited, so it is left in place."
            for name, digest in stale.items()
            if (self.out / name).exists() and not _is_as_written(self.out / name, digest)
        ]
        # What needs space on the disk comes before the journal.
        for name in placed:
            (self.out / name).parent.mkdir(parents=True, exist_ok=True)
            (self._markers / name).parent.mkdir(parents=True, exist_ok=True)
            (self._markers / name).touch()
        others = [path.relative_to(self.out).as_posix() for path in internal]
        sealed_files.write_document(
            self._journal, {"withdraw": stale, "place": [*written, *others, RUN_JSON]}
        )
        try:
            self.finish_commit()
        except KeyboardInterrupt:  # the rest takes a moment, and leaves the files of one run
            self.finish_commit()
            raise
        return warnings

    def finish_commit(self) -> None:
        """Carry out the journal, if there is one. Every step can be repeated."""
        journal = sealed_files.read_document(self._journal)
        try:
            for name, digest in journal["withdraw"].items() if journal else ():
                self._withdraw(name, digest)
            for name in journal["place"] if journal else ():
                self._place(name)
        except PermissionError as error:
            raise ExaminerError(
                f"{self.out / name} is open in another program, or may not be replaced; close it and run "
                f"again. Until then {self.out} holds files of two runs. The next run completes them, and "
                "reports the changes."
            ) from error
        self._journal.unlink(missing_ok=True)

    def discard_staged(self) -> None:
        if not self._journal.exists():
            sealed_files.remove(self._journal.parent)

    def _require_replaceable(self, name: str) -> None:
        path = self.out / name
        if path.is_dir() and (self.staging / name).is_file() and (strangers := _strangers(path)):
            raise ExaminerError(
                f"{strangers[0]}: Examiner did not write this file, whose folder must go; move it away."
            )
        try:
            with contextlib.suppress(FileNotFoundError):
                path.rename(path)  # changes nothing, but fails on Windows if the file is open
        except PermissionError as error:
            raise ExaminerError(f"{path} is open in another program; close it and run again.") from error

    def _withdraw(self, name: str, digest: str | None) -> None:
        path = self.out / name
        if path.exists() and _is_as_written(path, digest) and not self._aside(name).exists():
            self._set_aside(name)
        self._bring_back_strangers(name)
        (self._markers / name).unlink(missing_ok=True)
        if path.parent != self.out and not (self.staging / name).parent.exists():
            with contextlib.suppress(OSError):
                path.parent.rmdir()

    def _place(self, name: str) -> None:
        staged, path = self.staging / name, self.out / name
        if staged.exists():
            if path.exists() and (staged.is_dir() or path.is_dir()):
                self._set_aside(name)  # no system renames over a folder
            path.parent.mkdir(parents=True, exist_ok=True)
            rename(staged, path)
        self._bring_back_strangers(name)

    def _aside(self, name: str) -> Path:
        return self.store / "staging" / "old" / name

    def _set_aside(self, name: str) -> None:
        self._aside(name).parent.mkdir(parents=True, exist_ok=True)
        rename(self.out / name, self._aside(name))

    def _bring_back_strangers(self, name: str) -> None:
        if self._aside(name).is_dir():
            for stranger in _strangers(self._aside(name)):
                (self.out / name).mkdir(exist_ok=True)
                rename(stranger, self.out / name / stranger.name)


@contextlib.contextmanager
def open_publisher(store: Store) -> Iterator[Publisher]:
    """First completes what a killed run left half published. What is only staged at the end is discarded."""
    publisher = Publisher(store.out, store.folder)
    publisher.finish_commit()
    publisher.discard_staged()
    try:
        yield publisher
    finally:
        publisher.discard_staged()


def _strangers(folder: Path) -> list[Path]:
    """What a folder of parts holds besides them."""
    return sorted(path for path in folder.iterdir() if not _PART_NAME.fullmatch(path.name))


def _digest(path: Path) -> str | None:
    return PARTS if path.is_dir() else sealed_files.file_digest(path)


def _is_as_written(path: Path, digest: str | None) -> bool:
    return digest is None or _digest(path) == digest


def _is_inside(name: str) -> bool:
    path = PureWindowsPath(name)  # it knows both kinds of slash
    return bool(path.parts) and not path.anchor and ".." not in path.parts
