"""Compares any two runs that are kept. It changes nothing in their directories."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from examiner.cores import local_cores
from examiner.errors import ExaminerError
from examiner.examinations import registry
from examiner.export import result_tables
from examiner.store.cache import Cache
from examiner.store.changes import Comparison, Side
from examiner.store.directory import Store
from examiner.store.history import Manifest
from examiner.store.results import gravest, spool


def kept_runs(directory: Path) -> list[Manifest]:
    store = Store(directory)
    store.require_known_format()
    runs = list(filter(None, map(store.history.load, store.history.run_ids())))
    if not runs:
        raise ExaminerError(f"{directory}: no run is kept here; name a directory that `examiner run` wrote.")
    return runs


def between(directory: Path, old_id: int | None, other: Path | None, new_id: int | None) -> Comparison:
    old_runs = kept_runs(directory)
    new = _chosen(other or directory, kept_runs(other) if other else old_runs, new_id)
    if old_id is None and other is None:
        old_runs = [run for run in old_runs if run.run_id < new.run_id]
        if not old_runs:
            raise ExaminerError(
                f"{directory}: no run before run {new.run_id} is kept; a comparison needs two."
            )
    old = _chosen(directory, old_runs, old_id)
    return Comparison(Side(Store(directory).cache, old), Side(Store(other or directory).cache, new))


def summarise(
    comparison: Comparison, most: int, out: Path | None
) -> tuple[dict[str, int], list[dict[str, Any]]]:
    """The number of changes of each effect, and the gravest. All of them go to `out`."""
    writers = {".csv": result_tables.write_csv, ".parquet": result_tables.write_parquet_file}
    if out is not None and (out.suffix.lower() not in writers or out.exists()):
        raise ExaminerError(f"--out {out}: name a .csv or .parquet file that does not exist yet.")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Cache(Path(folder))
        scratch.make_folders()
        changes, effects = spool(comparison.pieces(local_cores()), scratch)
        if out is not None:
            writers[out.suffix.lower()](out, changes)
        return effects, gravest(changes, most).to_pylist()


def spelled_keys(change: Mapping[str, Any]) -> str:
    table = change["examination"]
    spec = next(spec for spec in registry.examination_of(table).tables if spec.name == table)
    values = (change[key] for key in spec.keys)
    return ", ".join(f"{value:.9g}" if isinstance(value, float) else value for value in values if value)


def _chosen(directory: Path, runs: list[Manifest], run_id: int | None) -> Manifest:
    by_id = {run.run_id: run for run in runs}
    if run_id is not None and run_id not in by_id:
        raise ExaminerError(
            f"{directory}: run {run_id} is not kept; choose from {', '.join(map(str, by_id))}."
        )
    return runs[-1] if run_id is None else by_id[run_id]
