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
    warnings: list[str]


def collect(store: Store, workload: Workload, update: Update, settings: Settings, call: Call) -> Collected:
    records = [record for each in update.records.values() for record in each]
    tally = pa.concat_tables([TALLY.empty_table(), *(record.tally for record in records)]).combine_chunks()
    counts, tally = tally.to_pandas(), workload.published(tally)
    obligations = workload.obligations(counts)
    concluded = workload.conclude(counts, obligations)
    problems = problems_table([*workload.problems, *update.failures])

    last_id, previous = _last_run_id(store), store.history.latest()
    manifest = Manifest(
        run_id=last_id + 1,
        started=call.started.isoformat(timespec="seconds"),
        inputs=inputs_of(workload.context),
        blocks={each.name: _entries(each, update.records[each.name]) for each, _ in workload.items},
        completeness=completeness_of(workload.context.db, obligations),
    )
    comparison = Comparison(Side(store.cache, previous), Side(store.cache, manifest)) if previous else None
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
        changes=gravest(changes, MOST_CHANGES_IN_MEMORY).to_pandas() if previous else None,
        run=_run_record(workload, update, settings, call, manifest)
        | {"previous_run_id": previous and previous.run_id, "changes": effects},
    )
    tables: dict[str, Table] = {name: results.table(name) for name in results.table_names()}
    tables.update(zip(SIDE_TABLES, (*concluded.values(), tally, problems, changes), strict=True))
    return Collected(results, tables, manifest, _gaps_in_changes(last_id, comparison))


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
    if compared_id != last_id:
        instead = f"compares with run {compared_id}" if compared_id else "is empty"
        warnings.append(f"the record of run {last_id} is missing or damaged, so `changes` {instead}.")
    if comparison and comparison.unreadable:
        warnings.append(
            f"the earlier findings of {', '.join(sorted(comparison.unreadable))} are damaged, "
            "so `changes` lacks what they received."
        )
    return warnings
