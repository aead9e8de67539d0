"""One way to read a table, for each kind of file."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Protocol

from examiner.errors import ExaminerError
from examiner.ingest.names import Known
from examiner.ingest.raw import RawSource, RawTable, numbered_from
from examiner.ingest.sns.access import Access
from examiner.ingest.sns.containers import exports_among, is_access
from examiner.ingest.sns.layout import LAYOUTS, column_of
from examiner.ingest.sns.tables import Cells
from examiner.ingest.tabular import sqlite
from examiner.ingest.tabular.delimited import read_delimited


class Part(Protocol):
    """`names` are its tables, in lower case."""

    @property
    def names(self) -> Collection[str]: ...

    @property
    def reads_in_parallel(self) -> bool: ...

    def read(self, name: str) -> Cells: ...


def opened(files: Sequence[Path], source: RawSource, shown: Callable[[Path], Path]) -> list[Part]:
    if exports_among(files):
        return [_Exports(files, source)]
    return [Access(path, shown(path).name) if is_access(path) else _Sqlite(path) for path in files]


class _Exports:
    reads_in_parallel = False

    def __init__(self, files: Sequence[Path], source: RawSource) -> None:
        self._files, self._source = files, source
        self.names: dict[str, Path] = {}
        for path in files:
            if (first := self.names.setdefault(path.stem.lower(), path)) != path:
                raise ExaminerError(f"{first} and {path.name} hold the same table; keep one.")

    def read(self, name: str) -> Cells:
        return _cells(read_delimited(self.names[name], name, _known(name), self._source, self._files))


class _Sqlite:
    reads_in_parallel = False

    def __init__(self, path: Path) -> None:
        self._path = path
        self.names = {name.lower(): name for name in sqlite.table_names(path)}

    def read(self, name: str) -> Cells:
        return _cells(sqlite.read_table(self._path, self.names[name], name, _known(name)))


def _known(name: str) -> Known:
    return lambda header: column_of(header) in LAYOUTS[name].columns


def _cells(raw: RawTable) -> Cells:
    rows = numbered_from(2, raw.cells.num_rows) if raw.rows is None else raw.rows
    return Cells(raw.file, raw.cells, rows, raw.separator not in ("", ","), raw.faults)
