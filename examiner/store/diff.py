"""Compares any two runs that are kept. It changes nothing in their directories."""

from pathlib import Path

from examiner.errors import ExaminerError
from examiner.store.changes import Comparison, Side
from examiner.store.directory import Store
from examiner.store.history import Manifest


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
    # The last run is compared as in its `changes`; runs that are named, as they stand.
    baseline = Store(directory).history.baseline_of(old) if (old_id, other, new_id) == (None,) * 3 else []
    return Comparison(Side(Store(directory).cache, old, baseline), Side(Store(other or directory).cache, new))


def _chosen(directory: Path, runs: list[Manifest], run_id: int | None) -> Manifest:
    by_id = {run.run_id: run for run in runs}
    if run_id is not None and run_id not in by_id:
        raise ExaminerError(
            f"{directory}: run {run_id} is not kept; choose from {', '.join(map(str, by_id))}."
        )
    return runs[-1] if run_id is None else by_id[run_id]
