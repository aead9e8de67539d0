"""Renders the reports of a run: those whose content has changed, in parallel."""

import contextlib
import difflib
import errno
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from examiner.errors import ExaminerError
from examiner.examinations.context import Context
from examiner.export.whole_files import write_whole
from examiner.findings.judge import FAVOURABLE, UNFAVOURABLE
from examiner.report.dossier import Study, shortened
from examiner.report.finished_run import FinishedRun
from examiner.report.index import index_findings, index_report
from examiner.report.network import network_report
from examiner.report.pair_studies import filled_in, narrowed, studies_in, worked_out
from examiner.report.printer import NO_PANGO, Job, print_pdf
from examiner.report.style import Identity, Style, content_digest
from examiner.report.summary import summary_report
from examiner.report.workers import Workers
from examiner.store.results import Results
from examiner.store.studies import StoredStudies

SUMMARY, INDEX = "summary.pdf", "index.html"
MOST_PAGES = 30
_ROWS_TO_TRY = (None, 8, 3, 1)  # in each table, until the report fits
_DRAFTS_AHEAD = 4  # of each worker
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_CHOICES = ("all", "attention", "unfavourable", "none")


class Rendered(NamedTuple):
    files: dict[str, str]  # the reports that now belong to the run, with the digests to give the next run
    written: list[str]
    warnings: list[str]
    failed: list[str]  # asked for but not written; each has a warning


class Document(NamedTuple):
    name: str  # within the folder of results
    template: str
    dossier: Callable[[], Any]
    inputs: str  # a cheap digest that changes whenever the content may have
    subject: str = ""  # its network or system


def check_style(
    context: Context,
    *,
    networks: Collection[str] = ("all",),
    templates: Path | None = None,
    logo: Path | None = None,
) -> None:
    """Refuses a bad choice of networks, templates or logo, before any time is spent on findings."""
    db = context.db
    known = {*db.networks["network"], *db.heo_links["system"], *db.rnss_signals["system"], *_CHOICES}
    known |= {*db.rnss_receivers["system"]}
    for name in set(networks) - known:
        close = difflib.get_close_matches(name, sorted(known), n=1)
        advice = f'did you mean "{close[0]}"?' if close else f"give a name, or one of {', '.join(_CHOICES)}."
        raise ExaminerError(f'--reports "{name}": no network or system has this name; {advice}')
    if templates or logo:
        Style(templates, logo)


def render(
    context: Context,
    results: Results,
    out: Path,
    *,
    formats: Collection[str] = ("pdf", "html"),
    networks: Collection[str] = ("all",),
    jobs: int = 1,
    templates: Path | None = None,
    logo: Path | None = None,
    pdf_engine: str | None = None,
    before: Mapping[str, str] | None = None,
    full: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Rendered:
    """Writes the reports into `out`. `before` is the `files` of the last run there.

    With `full`, no stored study is used.
    """
    run, style = FinishedRun(context, results), Style(templates, logo, pdf_engine or "weasyprint")
    identity = Identity(str(results.run["run_id"]), str(results.run["started"])[:10])
    batch = _Batch(run, out, style, identity, before or {}, full, remarks=run.warnings)
    inputs = _whole_run_digest(run, style)

    @cache
    def findings() -> dict[str, Any]:
        studies = batch.stored_for(INDEX)
        stored = set(studies)
        found = index_findings(run, studies)
        if full or set(studies) != stored:
            batch.studies.replace(INDEX, studies)
        return found

    def meanwhile() -> None:
        if "html" in formats:
            with contextlib.suppress(Exception):  # it shows when the page is written
                findings()

    if "pdf" in formats:
        documents = [Document(SUMMARY, "summary.html", partial(summary_report, run), inputs)]
        for name in _chosen(run, networks):
            with batch.guarded(run.files[name]):
                own = content_digest(style.digest, run.digest_of_report(name))
                dossier = partial(network_report, run, name)
                documents.append(Document(run.files[name], "network.html", dossier, own, name))
        batch.print_all(documents, jobs, progress or (lambda done, total: None), meanwhile)
    if "html" in formats:
        pdfs = sorted(batch.digests)
        inputs = content_digest(inputs, pdfs)
        batch.write_page(Document(INDEX, "index.html", lambda: index_report(run, findings(), pdfs), inputs))
    batch.studies.keep_only([INDEX, *map(_owner, run.west_to_east)])
    return batch.outcome()


def _owner(subject: str) -> str:
    return f"report on {subject}"


def _chosen(run: FinishedRun, choices: Collection[str]) -> list[str]:
    """With `--only`, the findings of the other networks are partial, so only their names select them."""
    only = run.context.only

    def is_chosen(name: str) -> bool:
        finding = run.finding_of(name)
        words = {"all": True, "attention": finding != FAVOURABLE, "unfavourable": finding == UNFAVOURABLE}
        return name in choices or ((not only or name in only) and any(map(words.get, choices)))

    return [name for name in run.west_to_east if name in run.conclusions and is_chosen(name)]


def _whole_run_digest(run: FinishedRun, style: Style) -> str:
    results, db = run.results, run.context.db
    changes = None if results.changes is None else pd.util.hash_pandas_object(results.changes).to_numpy()
    listed = db.bureau_list["content_hash"].to_numpy()
    return content_digest(
        style.digest, run.scope, run.digests, db.out_of_scope, listed, changes, results.run["changes"]
    )


class _Finished(NamedTuple):
    content: str  # a digest of the page
    pdf: bytes  # empty if that page is there already
    studies: dict[str, Any]  # those to be stored
    warnings: list[str]


class _Draft(NamedTuple):
    """A report for a worker to finish: its studies that are not stored, its page, its charts and its PDF."""

    template: str
    dossier: Any
    stored: dict[str, Any]
    missing: list[Study]
    context: Context | None  # for those
    style: Style
    identity: Identity
    earlier_content: str

    def finish(self) -> _Finished:
        warnings: list[str] = []
        found, failed = worked_out(self.missing, self.context, warnings) if self.context else ({}, set())
        studies = self.stored | {key: study for key, study in found.items() if key not in failed}
        dossier = filled_in(self.dossier, self.stored | found)
        content = self.style.content_of(self.template, dossier)
        for rows in _ROWS_TO_TRY if content != self.earlier_content else ():
            page = self.style.page(
                self.template, shortened(dossier, rows) if rows else dossier, self.identity
            )
            most_pages = None if rows == _ROWS_TO_TRY[-1] else MOST_PAGES
            job = Job(page.html, page.figures, self.style.assets, most_pages, self.style.pdf_engine)
            if (printed := print_pdf(job)).pdf:
                return _Finished(content, printed.pdf, studies, [*warnings, *printed.warnings])
        return _Finished(content, b"", studies, warnings)


@dataclass
class _Batch:
    run: FinishedRun
    out: Path
    style: Style
    identity: Identity
    before: Mapping[str, str]
    full: bool
    digests: dict[str, str] = field(default_factory=dict)
    written: list[str] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    @property
    def studies(self) -> StoredStudies:
        return StoredStudies(self.run.results.cache.folder / "studies")

    def stored_for(self, owner: str) -> dict[str, Any]:
        return {} if self.full else self.studies.of(owner)

    def print_all(
        self,
        documents: list[Document],
        jobs: int,
        progress: Callable[[int, int], None],
        meanwhile: Callable[[], None],
    ) -> None:
        """The cheap part of each dossier is made here, a few ahead of the workers, which do the rest.

        `meanwhile` is called while they finish the last.
        """
        stale = [document for document in documents if not self._keep_if_current(document)]
        self.run.block_rows.expect(
            {each.subject: self.run.count_of(each.subject) for each in stale if each.subject}
        )
        workers = Workers(jobs) if jobs > 1 and len(stale) > 2 else None
        pending: deque[tuple[Document, Callable[[], _Finished]]] = deque()

        def wait_for_all_but(count: int, started: int) -> None:
            while len(pending) > count:
                progress(started - len(pending), len(stale))
                document, result = pending.popleft()
                with self.guarded(document.name):
                    self._accept(document, result())

        try:
            for started, document in enumerate(stale, 1):
                with self.guarded(document.name):
                    if draft := self._draft(document):
                        pending.append((document, workers.start(draft.finish) if workers else draft.finish))
                wait_for_all_but(_DRAFTS_AHEAD * jobs if workers else 0, started)
            self.run.block_rows.release()
            if pending:
                meanwhile()
            wait_for_all_but(0, len(stale))
        finally:
            if workers:
                workers.close()
        progress(len(stale), len(stale))

    def write_page(self, document: Document) -> None:
        with self.guarded(document.name):
            if not self._keep_if_current(document):
                self._require_possible(document.name)
                dossier = document.dossier()
                content = self.style.content_of(document.template, dossier)
                is_there = content == self._earlier(document.name)[1]
                html = "" if is_there else self.style.page(document.template, dossier, self.identity).html
                self._write(document, html.encode(), content)

    def outcome(self) -> Rendered:
        """Reports that failed for one reason share a warning."""
        failed = sorted(self.failures)
        warnings = []
        for reason, times in Counter(self.failures[name] for name in failed).items():
            first = next(name for name in failed if self.failures[name] == reason)
            subject = f"{first} was" if times == 1 else f"{first} and {times - 1:,} more were"
            warnings.append(reason if reason == NO_PANGO else f"{subject} not written: {reason}.")
        warnings += sorted(set(self.remarks))
        return Rendered(dict(sorted(self.digests.items())), sorted(self.written), warnings, failed)

    def _earlier(self, name: str) -> tuple[str, str]:
        """The digests of the inputs and of the content of a report that is still there."""
        inputs, _, content = self.before.get(name, "").partition(":")
        return (inputs, content) if (self.out / name).is_file() else ("", "")

    def _keep_if_current(self, document: Document) -> bool:
        if self._earlier(document.name)[0] == document.inputs:
            self.digests[document.name] = self.before[document.name]
        return document.name in self.digests

    def _require_possible(self, name: str) -> None:
        if name not in self.before and (self.out / name).exists():
            raise ExaminerError("a file that examiner did not write is in the way; move it")
        if name not in self.before and name != INDEX and NO_PANGO in list(self.failures.values()):
            raise ExaminerError(NO_PANGO)

    def _draft(self, document: Document) -> _Draft | None:
        """None where the stored studies are enough to show that its page is there already."""
        self._require_possible(document.name)
        dossier, earlier = document.dossier(), self._earlier(document.name)[1]
        studies, stored = studies_in(dossier), self.stored_for(_owner(document.subject))
        stored = {study.key: stored[study.key] for study in studies if study.key in stored}
        missing = [study for study in studies if study.key not in stored]
        may_be_there = earlier and not missing
        if may_be_there and self.style.content_of(document.template, filled_in(dossier, stored)) == earlier:
            self._write(document, b"", earlier)
            return None
        context = narrowed(self.run.context, missing) if missing else None
        return _Draft(
            document.template, dossier, stored, missing, context, self.style, self.identity, earlier
        )

    def _accept(self, document: Document, finished: _Finished) -> None:
        self.remarks += finished.warnings
        self._write(document, finished.pdf, finished.content)
        self.studies.replace(_owner(document.subject), finished.studies)

    def _write(self, document: Document, data: bytes, content: str) -> None:
        """With no data, the file that is there stays."""
        if data:
            write_whole(self.out / document.name, data)
            self.written.append(document.name)
        self.digests[document.name] = f"{document.inputs}:{content}"

    @contextlib.contextmanager
    def guarded(self, name: str) -> Iterator[None]:
        """One report that fails does not stop the others. A full disk stops the run."""
        try:
            yield
        except ExaminerError as error:
            self.failures[name] = str(error)
        except OSError as error:
            if error.errno in _DISK_FULL:
                raise
            self.failures[name] = f"{error.strerror or error}; close the file if it is open"
        except Exception as error:
            self.failures[name] = f"{type(error).__name__}: {error}"
