"""A results directory, and the store in its `.examiner` folder."""

import contextlib
import errno
import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from examiner.errors import ExaminerError
from examiner.export.whole_files import write_whole
from examiner.store import sealed_files
from examiner.store.cache import Cache
from examiner.store.history import History, Manifest
from examiner.store.selection import key_of

FORMAT = 1
STORE_FOLDER = ".examiner"
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))


@dataclass(frozen=True)
class Store:
    out: Path

    @property
    def folder(self) -> Path:
        return self.out / STORE_FOLDER

    @property
    def cache(self) -> Cache:
        return Cache(self.folder)

    @property
    def history(self) -> History:
        return History(self.folder / "runs")

    def require_known_format(self) -> None:
        """The version is stated twice, so that damage to one file cannot hide it."""
        for path in (self.folder / "format.json", self.out / "run.json"):
            version = sealed_files.read_json(path).get("store_format")
            if isinstance(version, int) and version > FORMAT:
                raise ExaminerError(
                    f"{path}: these results have format {version}, and this Examiner reads up to {FORMAT}; "
                    "upgrade Examiner, or choose another directory."
                )

    def tidy(self, runs: Sequence[Manifest], compared: Collection[int], history: int) -> None:
        """Remove what nothing needs. `runs` are the last run and its baseline.

        The runs that it was `compared` with stay for `diff`, or for the next run to show its changes.
        """
        last = runs[0].run_id
        needs_them = history > 1 or self.history.unshown_mark(last).exists()
        needed = {*runs[0].baseline, *(compared if needs_them else ())}
        keys = map(key_of, runs)
        blocks = (
            (examination, wanted, key)
            for run, key in zip(runs, keys, strict=True)
            for examination, entries in run.blocks.items()
            for wanted in entries
        )
        self.cache.keep_only(blocks, self.history.keep_last(history, needed))


@contextlib.contextmanager
def open_store(out: Path, sources: Sequence[Path]) -> Iterator[Store]:
    """The store, for this process alone. The system releases the lock however the process ends."""
    import filelock

    _require_separate(out, sources)
    store = Store(out.absolute())
    store.require_known_format()
    try:
        store.folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(store.folder / "lock", timeout=0):
            _make_ready(store)
            yield store
    except filelock.Timeout as error:
        raise ExaminerError(
            f"--out {out}: another run is using this directory; wait until it ends, or choose another."
        ) from error
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise ExaminerError(
            f"--out {out}: {error.strerror}; free some space and run again. "
            "The last complete results and the finished blocks are kept."
        ) from error


def _require_separate(out: Path, sources: Sequence[Path]) -> None:
    if out.exists() and not out.is_dir():
        raise ExaminerError(f"--out {out}: this is a file; name a directory.")
    for source in sources:
        if not source.exists():
            raise ExaminerError(f"{source}: there is no such file or folder; check the path.")
        if out.exists() and out.samefile(source):
            raise ExaminerError(
                f"--out {out}: this is an input folder; choose another, such as {out / 'findings'}."
            )


def _make_ready(store: Store) -> None:
    marker = store.folder / "format.json"
    if sealed_files.read_json(marker) != {"store_format": FORMAT}:
        write_whole(marker, json.dumps({"store_format": FORMAT}).encode())
    store.cache.make_folders()
    store.history.folder.mkdir(exist_ok=True)
