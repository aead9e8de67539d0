"""What was worked out for a pair of filings beside its findings: budgets, remedies and the lines of maps."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from examiner.register.digests import digest_of
from examiner.store import sealed_files


@dataclass(frozen=True)
class StoredStudies:
    """A file for each owner, with the studies that it last used. A key digests all that one rests on."""

    folder: Path

    def of(self, owner: str) -> dict[str, Any]:
        """By key. A file that is absent or damaged has none."""
        return dict(sealed_files.read_document(self.folder / digest_of(owner)) or {})

    def replace(self, owner: str, studies: Mapping[str, Any]) -> None:
        path = self.folder / digest_of(owner)
        if not path.is_file() or not studies:
            sealed_files.remove(path)
        if studies:
            if not self.folder.is_dir():
                sealed_files.remove(self.folder)
            sealed_files.write_document(path, studies)

    def keep_only(self, owners: Collection[str]) -> None:
        names = set(map(digest_of, owners))
        for path in self.folder.glob("*"):
            if path.name not in names:
                sealed_files.remove(path)
