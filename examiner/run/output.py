"""A run's tables and reports: staged, and then published together."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from examiner.examinations.context import Context
from examiner.examinations.workload import Workload
from examiner.run import table_files
from examiner.run.collect import SIDE_TABLES, Collected
from examiner.run.outdated_reports import stage_outdated, what_stands
from examiner.run.publish import RUN_JSON, Publisher
from examiner.run.settings import Settings
from examiner.run.update import Progress
from examiner.store import sealed_files
from examiner.store.directory import Store

_FIRST_PAGES = {"pdf": "summary.pdf", "html": "index.html"}


@dataclass
class Output:
    store: Store
    publisher: Publisher
    settings: Settings
    written: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)  # the reports that could not be written
    # By report: a digest of what it shows, and one of its file.
    _reports: dict[str, tuple[str, str | None]] = field(default_factory=dict)

    @property
    def _reports_path(self) -> Path:
        return self.store.folder / "reports"

    def check(self, workload: Workload) -> None:
        """Refuse, before anything is computed, what could not be written afterwards."""
        settings = self.settings
        names = [*(spec.name for spec in workload.tables()), *SIDE_TABLES]
        pages = [_FIRST_PAGES[name] for name in settings.report_formats]
        self.publisher.refuse_foreign(
            [*table_files.file_names(dict.fromkeys(names, 0), settings.formats), *pages, RUN_JSON]
        )
        if settings.report_formats:
            from examiner.report import check_style

            check_style(
                workload.context, networks=settings.reports, templates=settings.templates, logo=settings.logo
            )

    def stage_reports(self, context: Context, collected: Collected, progress: Progress) -> None:
        if not self.settings.report_formats:
            return
        from examiner.report import render

        staging, before = self.publisher.staging, self._reusable_reports()
        staging.mkdir(parents=True, exist_ok=True)
        try:
            rendered = render(
                context,
                collected.results,
                staging,
                formats=self.settings.report_formats,
                networks=self.settings.reports,
                jobs=self.settings.jobs,
                templates=self.settings.templates,
                logo=self.settings.logo,
                pdf_engine=self.settings.pdf_engine,
                before=before,
                full=self.settings.full,
                progress=partial(progress, "writing reports"),
            )
        except OSError:
            raise
        except Exception as error:  # the tables are worth having without the reports
            self.warnings.append(f"no report was written: {type(error).__name__}: {error}")
            earlier = (name for name in self.publisher.ledger() if name.startswith("networks/"))
            pages = [_FIRST_PAGES[name] for name in self.settings.report_formats]
            self._do_without([*pages, *(sorted(earlier) if "pdf" in self.settings.report_formats else ())])
            return
        self.written += rendered.written
        self.unchanged += sorted(rendered.files.keys() - set(rendered.written))
        self.warnings += rendered.warnings
        self._reports = {
            name: (shown, sealed_files.file_digest(staging / name)) for name, shown in rendered.files.items()
        }
        if rendered.failed:
            self._do_without(rendered.failed)

    def _do_without(self, reports: list[str]) -> None:
        outdated = stage_outdated(self.publisher, reports)
        self.missing += reports
        self.written += outdated
        self.warnings.append(what_stands(reports, outdated))

    def stage_tables(self, collected: Collected) -> None:
        formats = self.settings.formats
        if self.missing and set(formats or ()) <= set(self.settings.report_formats):
            formats = None  # otherwise the findings would be nowhere
        names = table_files.file_names(
            {name: table.num_rows for name, table in collected.tables.items()}, formats
        )
        self.warnings += table_files.write_tables(
            collected.tables, names, self.publisher.staging, self.settings.jobs, bom=self.settings.bom
        )
        self.written += names

    def publish(self, collected: Collected) -> None:
        publisher, manifest = self.publisher, collected.manifest
        documents = {
            self._reports_path: self._reports,
            self.store.history.path(manifest.run_id): manifest.to_json(),
        }
        for path, document in documents.items():
            sealed_files.write_document(publisher.staged(path), document)
        if any(collected.results.run["changes"].values()):
            self.store.history.unshown_mark(manifest.run_id).touch()
        self.warnings += publisher.commit(self.written, self.unchanged, documents, collected.results.run)

    def count_as_shown(self, collected: Collected) -> None:
        """Until then, and while a first page is missing, the next run reports these changes again."""
        if set(self.missing).isdisjoint(_FIRST_PAGES.values()):
            self.store.history.unshown_mark(collected.manifest.run_id).unlink(missing_ok=True)

    def _reusable_reports(self) -> dict[str, str]:
        """Stage the last run's reports that are as it wrote them. Returns digests of what they show."""
        if self.settings.full:
            return {}
        before = {}
        for name, (shown, digest) in (sealed_files.read_document(self._reports_path) or {}).items():
            if digest and sealed_files.file_digest(self.store.out / name) == digest:
                sealed_files.link_or_copy(self.store.out / name, self.publisher.staged(name))
                before[name] = shown
        return before
