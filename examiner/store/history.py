"""The manifests of past runs: which parts held their findings, and what those were computed from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

from examiner.export.whole_files import rename
from examiner.store import sealed_files
from examiner.store.cache import Stored
from examiner.store.parts import PART_NAME, Part


class Inputs(NamedTuple):
    """Digests of what a run was given, from which a change is traced to its cause."""

    filings: dict[str, str]  # by network or system
    agreements: dict[str, dict[str, str]]  # by wanted, then interfering network
    common_tables: dict[str, str]  # those that belong to no one filing
    rules: dict[str, str]
    options: dict[str, Any]
    engine: str
    selected: list[str]  # what --only stood for
    longitudes_deg: dict[str, float]


class Completeness(NamedTuple):
    """How far a run examined what it was given. A manifest of format 1 may lack it."""

    with_gaps: Sequence[str] = ()  # the filings that may not be whole
    with_errors: Sequence[str] = ()
    mentioned: Sequence[str] = ()  # the names in errors and warnings, whether they are filed or not
    parties: Mapping[str, Sequence[str]] = {}  # by examination
    failed: Mapping[str, Sequence[Sequence[str]]] = {}  # by examination: failed pairs of whole filings
    owners: Mapping[str, Sequence[str]] = {}  # by input table: the filings that have rows in it


class Entry(NamedTuple):
    """A block of a run."""

    digest: str  # "" if it failed
    summed: list[str]  # the interferers that bear on all its rows; none in a separable examination
    tables: Mapping[str, Stored]


@dataclass(frozen=True)
class Manifest:
    run_id: int
    started: str
    inputs: Inputs
    blocks: Mapping[str, Mapping[str, Entry]]  # by examination, then wanted
    completeness: Completeness
    # The earlier runs, newest first, that are the last to have examined some pair that this one left out.
    baseline: Sequence[int] = ()
    previous_id: int | None = None  # the run that its changes start from

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        def entry(digest: str, summed: list[str], tables: Mapping[str, Any]) -> Entry:
            return Entry(digest, summed, {name: Stored.from_json(each) for name, each in tables.items()})

        blocks = {
            examination: {wanted: entry(*values) for wanted, values in entries.items()}
            for examination, entries in document["blocks"].items()
        }
        inputs, completeness = Inputs(**document["inputs"]), Completeness(**document.get("completeness", {}))
        earlier = document.get("baseline", ()), document.get("previous_id")
        return cls(document["run_id"], document["started"], inputs, blocks, completeness, *earlier)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"inputs": self.inputs._asdict(), "completeness": self.completeness._asdict()}

    def kept_parts(self, table: str) -> dict[str, Part]:
        """By wanted network or system, in the order of the blocks."""
        return {
            wanted: part
            for entries in self.blocks.values()
            for wanted, entry in entries.items()
            if table in entry.tables and (part := entry.tables[table].kept)
        }


@dataclass(frozen=True)
class History:
    folder: Path

    def path(self, run_id: int) -> Path:
        return self.folder / f"{run_id:06d}"

    def unshown_mark(self, run_id: int) -> Path:
        """An empty file that stands from before a run is published until its changes have been shown."""
        return self.path(run_id).with_suffix(".unshown")

    def _retired_path(self, run_id: int) -> Path:
        """Of a run that has left the history, but that findings are still to be compared with."""
        return self.path(run_id).with_suffix(".baseline")

    def run_ids(self) -> list[int]:
        return sorted(int(path.name) for path in self.folder.glob("*") if path.name.isdecimal())

    def load(self, run_id: int) -> Manifest | None:
        """None for a run that is not kept, or whose manifest is damaged."""
        document = sealed_files.read_document(self.path(run_id))
        document = document or sealed_files.read_document(self._retired_path(run_id))
        return None if document is None else Manifest.from_json(document)

    def latest(self) -> Manifest | None:
        return next(filter(None, map(self.load, reversed(self.run_ids()))), None)

    def baseline_of(self, run: Manifest) -> list[Manifest]:
        return list(filter(None, map(self.load, run.baseline)))

    def keep_last(self, count: int, needed: Collection[int]) -> set[str]:
        """Forget older runs, but for the `needed`. Returns the names of the parts that the others have."""
        run_ids = self.run_ids()
        for run_id in set(run_ids[:-count]).intersection(needed):
            rename(self.path(run_id), self._retired_path(run_id))
        kept = {*map(self.path, run_ids[-count:]), *map(self._retired_path, needed)}
        for path in set(self.folder.iterdir()) - kept - {self.unshown_mark(run_ids[-1])}:
            sealed_files.remove(path)
        # Building each manifest only to list its parts would cost a nightly run several per cent.
        contents = filter(None, map(sealed_files.read_sealed, kept))
        return {name for content in contents for name in PART_NAME.findall(content.decode())}
