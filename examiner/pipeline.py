"""A run, from the sources to the published results."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from examiner.compute.agenda import draw_up
from examiner.compute.base import Context, Options
from examiner.ingest.load import load_database
from examiner.rules.book import load_rulebook
from examiner.store.collect import Call, collect
from examiner.store.directory import open_store
from examiner.store.head_start import head_start
from examiner.store.outcome import Outcome
from examiner.store.output import Output
from examiner.store.runners import open_runner
from examiner.store.settings import Settings
from examiner.store.update import Progress, Updater


def run(
    sources: Sequence[Path],
    out: Path,
    settings: Settings | None = None,
    options: Options | None = None,
    rules_dir: Path | None = None,
    progress: Progress = lambda stage, done, total: None,
) -> Outcome:
    call, settings = Call(datetime.now(UTC), sources, rules_dir), settings or Settings()
    rules = load_rulebook(rules_dir)
    with open_store(out, sources) as store:
        with head_start(store.cache, sources, settings) as stored:
            context = Context(load_database(sources, rules), rules, options or Options())
        agenda = draw_up(context)
        output = Output(store, settings)
        output.check(agenda)

        with open_runner(settings.jobs, settings.scheduler) as runner:
            update = Updater(store.cache, runner, settings, progress).update(agenda, stored())
        collected = collect(store, agenda, update, settings, call)

        output.stage_reports(context, collected, progress)
        output.stage_tables(collected)
        output.publish(collected)
        store.tidy(update.records, settings.history)
    warnings = collected.warnings + output.warnings
    return Outcome(agenda, collected.results, output.written, output.unchanged, warnings)
