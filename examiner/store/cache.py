"""The finished blocks. A block counts as finished once its record is written, which is after its parts."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import pyarrow as pa

from examiner.errors import ExaminerError
from examiner.export.whole_files import write_whole
from examiner.findings.columns import ENCODED_TEXT, conformed, with_text_as
from examiner.register.digests import digest_of
from examiner.store import parts, sealed_files
from examiner.store.parts import Part


class DamagedPartError(ExaminerError):
    """A part is absent, or is not what was written."""


class Stored(NamedTuple):
    """One block's rows of one table. Of the rows that `--keep-below` drops, only what `changes` needs."""

    kept: Part | None
    dropped: Part | None

    @classmethod
    def from_json(cls, values: Sequence[Any]) -> Self:
        return cls(*(None if value is None else Part(*value) for value in values))

    def parts(self) -> list[Part]:
        return [part for part in self if part is not None]


@dataclass(frozen=True)
class Record:
    """A block's findings, and what they were computed from."""

    wanted: str
    digest: str  # the block's own, with the engine and the level that rows are kept below
    pairs: Mapping[str, str]
    tables: Mapping[str, Stored]
    tally: pa.Table

    def parts(self) -> Iterator[Part]:
        for stored in self.tables.values():
            yield from stored.parts()


@dataclass(frozen=True)
class Cache:
    """A block has a record for each selection of pairs, so that a narrowed run spoils no wider one's."""

    folder: Path

    def make_folders(self) -> None:
        for name in ("blocks", "parts"):
            (self.folder / name).mkdir(exist_ok=True)

    def path(self, part: Part) -> Path:
        return self.folder.joinpath("parts", part.name)

    def is_intact(self, part: Part) -> bool:
        try:
            self.content(part)
        except DamagedPartError:
            return False
        return True

    def content(self, part: Part) -> bytes:
        try:
            content = self.path(part).read_bytes()
        except OSError:
            content = b""
        if sealed_files.content_digest(content) != part.digest:
            raise DamagedPartError(
                f"{self.path(part)} is missing or damaged; `examiner run` rebuilds the cache."
            )
        return content

    def read(self, part: Part, columns: Sequence[str] | None = None) -> pa.Table:
        return parts.decode(self.content(part), columns)

    def put(self, part: Part, content: bytes) -> None:
        if not self.is_intact(part):
            write_whole(self.path(part), content)

    def selections(self) -> list[str]:
        """The keys of the selections that have a record."""
        paths = (path for path in (self.folder / "blocks").iterdir() if not path.suffix)
        return sorted({path.name.partition("-")[2] for path in paths})

    def record(self, examination: str, wanted: str, selection: str) -> Record | None:
        """None for one that is absent or damaged. Its parts are not looked at."""
        content = sealed_files.read_sealed(self._record_path(examination, wanted, selection))
        if content is None:
            return None
        head, _, tally = content.partition(b"\n")
        *_, digest, pairs, tables = json.loads(head)
        stored = {name: Stored.from_json(values) for name, values in tables.items()}
        return Record(wanted, digest, pairs, stored, parts.from_stream(tally))

    def save(self, examination: str, record: Record, selection: str) -> None:
        head = json.dumps(
            [examination, record.wanted, record.digest, dict(record.pairs), record.tables]
        ).encode()
        content = head + b"\n" + parts.to_stream(record.tally)
        write_whole(self._record_path(examination, record.wanted, selection), sealed_files.seal(content))

    def keep_only(self, blocks: Iterable[tuple[str, str, str]], part_names: set[str]) -> None:
        """Remove all but these blocks, each an examination, a name and a selection, and these parts."""
        record_names = {self._record_path(*block).name for block in blocks}
        for folder, names in (("blocks", record_names), ("parts", part_names)):
            for path in (self.folder / folder).iterdir():
                if path.name not in names:
                    sealed_files.remove(path)

    def _record_path(self, examination: str, wanted: str, selection: str) -> Path:
        name = digest_of(examination, str(wanted))
        return self.folder.joinpath("blocks", f"{name}-{selection}" if selection else name)


class StoredTable(NamedTuple):
    """A table that may outgrow memory."""

    schema: pa.Schema
    cache: Cache
    parts: Sequence[Part]

    @property
    def num_rows(self) -> int:
        return sum(part.rows for part in self.parts)

    def pieces(self) -> Iterator[pa.Table]:
        """With text dictionary-encoded. A table with no rows gives one empty piece."""
        schema = with_text_as(self.schema, ENCODED_TEXT)
        if not self.parts:
            yield schema.empty_table()
        for piece in map(self.cache.read, self.parts):
            yield piece if piece.schema == schema else conformed(piece, schema)
