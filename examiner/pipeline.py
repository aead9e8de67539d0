"""A run, from the sources to the published results."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path

from examiner.examinations.context import Context, Options
from examiner.examinations.workload import workload_of
from examiner.ingest.load import load_database
from examiner.rules.book import load_rulebook
from examiner.run.collect import Call, collect
from examiner.run.outcome import Outcome
from examiner.run.output import Output
from examiner.run.publish import open_publisher
from examiner.run.settings import Settings
from examiner.run.update import Progress, Updater
from examiner.run.workers import open_runner
from examiner.store.directory import open_store


def run(
    sources: Sequence[Path],
    out: Path,
    settings: Settings | None = None,
    options: Options | None = None,
    rules_dir: Path | None = None,
    progress: Progress = lambda stage, done, total: None,
    show: Callable[[Outcome], None] = lambda outcome: None,
) -> Outcome:
    """If the run ends before `show` has returned, the next run reports its changes again."""
    call, settings = Call(datetime.now(UTC), sources, rules_dir), (settings or Settings()).with_pdf_engine()
    rules = load_rulebook(rules_dir)
    with open_store(out, sources) as store, open_publisher(store) as publisher:
        context = Context(load_database(sources, rules), rules, options or Options())
        workload = workload_of(context)
        output = Output(store, publisher, settings)
        output.check(workload)

        with open_runner(settings.jobs, settings.scheduler) as runner:
            update = Updater(store.cache, runner, settings, workload, progress).update()
        collected = collect(store, workload, update, settings, call)

        output.stage_reports(context, collected, progress)
        output.stage_tables(collected)
        output.publish(collected)
        warnings = collected.warnings + output.warnings
        outcome = Outcome(
            workload, collected.results, output.written, output.unchanged, warnings, output.missing
        )
        show(outcome)
        output.count_as_shown(collected)
        store.tidy([collected.manifest, *collected.baseline], collected.compared, settings.history)
    return outcome
