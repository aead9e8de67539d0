"""Gathers a run's blocks into its results: the counts, the conclusions, the changes and the run's record."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from examiner.examinations.base import Examination
from examiner.examinations.workload import Workload, problems_table
from examiner.findings.tally import TALLY
from examiner.run.publish import RUN_JSON
from examiner.run.settings import Settings
from examiner.run.table_files import Table
from examiner.run.update import Update
from examiner.store import selection
from examiner.store.cache import Record
from examiner.store.causes import inputs_of
from examiner.store.change_table import MOST_CHANGES_IN_MEMORY, gravest, spool
from examiner.store.changes import Comparison, Side
from examiner.store.directory import FORMAT, Store
from examiner.store.evidence import completeness_of
from examiner.store.history import Entry, Manifest
from examiner.store.results import Results
from examiner.store.sealed_files import read_json
from examiner.version import __version__

SIDE_TABLES = ("conclusions", "obligations", "tally", "problems", "changes")


class Call(NamedTuple):
    """When a run started, and where it was told to read."""

    started: datetime
    sources: Sequence[Path]
    rules_dir: Path | None


@dataclass(frozen=True)
class Collected:
    results: Results
    tables: dict[str, Table]  # all that are to be published
    manifest: Manifest
    baseline: list[Manifest]
    compared: list[int]  # the runs that the changes start from
    warnings: list[str]


def collect(store: Store, workload: Workload, update: Update, settings: Settings, call: Call) -> Collected:
    records = [record for each in update.records.values() for record in each]
    tally = pa.concat_tables([TALLY.empty_table(), *(record.tally for record in records)])
    counts = tally.combine_chunks().to_pandas()
    obligations = workload.obligations(counts)
    concluded = workload.conclude(counts, obligations)
    problems = problems_table([*workload.problems, *update.failures])

    last_id, (old, unshown) = _last_run_id(store), _earlier_runs(store)
    earlier, inputs = [old.manifest, *old.baseline] if old else [], inputs_of(workload.context)
    baseline = selection.baseline(inputs, earlier)
    manifest = Manifest(
        run_id=last_id + 1,
        started=call.started.isoformat(timespec="seconds"),
        inputs=inputs,
        blocks={each.name: _entries(each, update.records[each.name]) for each, _ in workload.items},
        completeness=completeness_of(workload.context.db, obligations),
        baseline=[run.run_id for run in baseline],
        previous_id=old.manifest.run_id if old else None,
    )
    del obligations  # they hold copies of the tally, which for all pairs of the register takes gigabytes
    tally = workload.published(tally)
    comparison = Comparison(old, Side(store.cache, manifest), unshown) if old else None
    changes, effects = spool(comparison.pieces(settings.jobs) if comparison else iter(()), store.cache)
    separable = {examination.name for examination, _ in workload.items if examination.separable}
    results = Results(
        cache=store.cache,
        specs={spec.name: spec for spec in workload.tables()},
        blocks={spec.name: manifest.kept_parts(spec.name) for spec in workload.tables()},
        records=update.records,
        separable=separable,
        tally=counts[counts["table"].isin([spec.name for spec in workload.tables()])],
        evidence=counts,
        conclusions=concluded["conclusions"].to_pandas(),
        obligations=concluded["obligations"].to_pandas(),
        problems=problems.to_pandas(),
        changes=gravest(changes, MOST_CHANGES_IN_MEMORY).to_pandas() if old else None,
        run=_run_record(workload, update, settings, call, manifest)
        | {"previous_run_id": manifest.previous_id, "changes": effects},
    )
    tables: dict[str, Table] = {name: results.table(name) for name in results.table_names()}
    tables.update(zip(SIDE_TABLES, (*concluded.values(), tally, problems, changes), strict=True))
    compared = [run.run_id for side in (old, unshown) if side for run in (side.manifest, *side.baseline)]
    return Collected(results, tables, manifest, baseline, compared, _gaps_in_changes(last_id, comparison))


def _earlier_runs(store: Store) -> tuple[Side | None, Side | None]:
    """The last run whose changes were shown; and the last of all, if that is another."""
    history, last = store.history, store.history.latest()
    if last is None:
        return None, None
    is_unshown = history.unshown_mark(last.run_id).exists()
    shown = history.load(last.previous_id) if is_unshown and last.previous_id else None
    side = Side(store.cache, last, history.baseline_of(last))
    return (Side(store.cache, shown, history.baseline_of(shown)), side) if shown else (side, None)


def _last_run_id(store: Store) -> int:
    run = read_json(store.out / RUN_JSON)
    published = run.get("run_id") if "store_format" in run else None
    return max([published if isinstance(published, int) else 0, *store.history.run_ids()])


def _entries(examination: Examination, records: Sequence[Record]) -> dict[str, Entry]:
    return {
        record.wanted: Entry(record.digest, [] if examination.separable else [*record.pairs], record.tables)
        for record in records
    }


def _run_record(
    workload: Workload, update: Update, settings: Settings, call: Call, manifest: Manifest
) -> dict[str, Any]:
    context, inputs = workload.context, manifest.inputs
    return {
        "version": __version__,
        "engine": inputs.engine,
        "pdf_engine": settings.pdf_engine,
        "store_format": FORMAT,
        "run_id": manifest.run_id,
        "started": manifest.started,
        "options": inputs.options
        | {"keep_below_db": settings.keep_below_db, "formats": settings.formats, "full": settings.full},
        "sources": [str(source.absolute()) for source in call.sources],
        "rules_dir": call.rules_dir and str(call.rules_dir.absolute()),
        "inputs": dict(context.db.input_hashes),
        "rules": inputs.rules,
        "methods": {examination.name: examination.provenance(context) for examination, _ in workload.items},
        "out_of_scope": {reason: int(count) for reason, count in context.db.out_of_scope.items()},
        "pairs_computed": update.pairs_computed,
        "pairs_reused": update.pairs_reused,
    }


def _gaps_in_changes(last_id: int, comparison: Comparison | None) -> list[str]:
    warnings = []
    compared_id = comparison.old.manifest.run_id if comparison else 0
    if comparison and comparison.unshown:
        warnings.append(
            f"run {comparison.unshown.manifest.run_id} was cut short or lacked its summary, "
            f"so `changes` goes back to run {compared_id}."
        )
    elif compared_id != last_id:
        instead = f"compares with run {compared_id}" if compared_id else "is empty"
        warnings.append(f"the record of run {last_id} is missing or damaged, so `changes` {instead}.")
    if comparison and len(comparison.old.baseline) < len(comparison.old.manifest.baseline):
        warnings.append(
            f"a record from before run {compared_id} is missing or damaged, "
            "so `changes` may be incomplete for the pairs that that run left out."
        )
    if comparison and comparison.unreadable:
        warnings.append(
            f"the earlier findings of {', '.join(sorted(comparison.unreadable))} are damaged, "
            "so `changes` lacks what they received."
        )
    return warnings
