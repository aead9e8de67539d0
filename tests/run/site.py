import json
from types import SimpleNamespace

import pandas as pd
import pytest

from examiner.examinations import registry
from tests.run.toy import Toy, write_filings
from tests.support import cli


class Site:
    """An input folder and a results directory. At first only B2 is unfavourable: by 3 dB, from A."""

    def __init__(self, folder, monkeypatch):
        self.source, self.out, self._monkeypatch = folder / "in", folder / "out", monkeypatch
        self.filings = {"A": (0, 10, 9), "B": (2, 10, 5), "C": (20, 10)}
        self.agreements = []
        self.toy = Toy()
        self.use(self.toy)

    def use(self, *examinations):
        """Replaces what the registry finds, since other modules hold `examinations` by name."""
        found = {str(number): SimpleNamespace(EXAMINATION=each) for number, each in enumerate(examinations)}
        packages = [SimpleNamespace(name=name, ispkg=True) for name in found]
        self._monkeypatch.setattr(registry, "pkgutil", SimpleNamespace(iter_modules=lambda _: packages))
        importer = SimpleNamespace(import_module=lambda name: found[name.rpartition(".")[2]])
        self._monkeypatch.setattr(registry, "importlib", importer)
        registry.examinations.cache_clear()

    def arguments(self, *options, out=None, formats="csv,parquet"):
        write_filings(self.source, self.filings, self.agreements)
        return ["run", self.source, "--out", out or self.out, "--format", formats, *options]

    def run(self, *options, status=0, **keywords):
        self.toy.computed.clear()
        outcome = cli(*self.arguments(*options, **keywords))
        assert outcome.status == status, outcome
        return outcome

    def table(self, name, out=None):
        return pd.read_parquet((out or self.out) / f"{name}.parquet")

    def record(self):
        return json.loads((self.out / "run.json").read_text(encoding="utf-8"))

    def pairs(self):
        return self.record()["pairs_computed"], self.record()["pairs_reused"]

    def changes(self, *columns):
        """By wanted group and interferer."""
        return {
            (row["wanted_group"], row["interfering"]): tuple(row[name] for name in columns)
            for row in self.table("changes").to_dict("records")
        }

    def published(self):
        paths = (path for path in self.out.rglob("*") if path.is_file() and ".examiner" not in path.parts)
        return {path.relative_to(self.out).as_posix(): path.read_bytes() for path in paths}

    def assert_equals_a_fresh_run(self, *options, status=0):
        fresh = self.out.with_name("fresh")
        self.run("--full", *options, out=fresh, status=status)
        for path in fresh.glob("*.parquet"):
            if path.stem != "changes":
                pd.testing.assert_frame_equal(self.table(path.stem), self.table(path.stem, fresh))


@pytest.fixture
def site(tmp_path, monkeypatch):
    yield Site(tmp_path, monkeypatch)
    registry.examinations.cache_clear()


@pytest.fixture
def small_limits(monkeypatch):
    """Makes the toy's table a folder, of both kinds of part."""
    monkeypatch.setattr("examiner.run.table_files.MOST_ROWS_IN_ONE_FILE", 8)
    monkeypatch.setattr("examiner.store.parts._LEAST_PARQUET_ROWS", 3)
