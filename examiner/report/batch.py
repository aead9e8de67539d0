"""Renders the reports of a run: those whose content has changed, in parallel."""

import contextlib
import difflib
import errno
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from examiner.errors import ExaminerError
from examiner.examinations.context import Context
from examiner.export.whole_files import write_whole
from examiner.findings.judge import FAVOURABLE, UNFAVOURABLE
from examiner.report.dossier import shortened
from examiner.report.finished_run import FinishedRun
from examiner.report.index import index_report
from examiner.report.network import network_report
from examiner.report.printer import NO_PANGO, Job, print_pdf
from examiner.report.style import Identity, Style, content_digest
from examiner.report.summary import summary_report
from examiner.report.workers import Workers
from examiner.store.results import Results

SUMMARY, INDEX = "summary.pdf", "index.html"
MOST_PAGES = 30
_ROWS_TO_TRY = (None, 8, 3, 1)  # in each table, until the report fits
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
    progress: Callable[[int, int], None] | None = None,
) -> Rendered:
    """Writes the reports into `out`. `before` is the `files` of the last run there."""
    run, style = FinishedRun(context, results), Style(templates, logo, pdf_engine or "weasyprint")
    identity = Identity(str(results.run["run_id"]), str(results.run["started"])[:10])
    batch = _Batch(out, style, identity, before or {}, remarks=run.warnings)
    inputs = _whole_run_digest(run, style)
    if "pdf" in formats:
        documents = [Document(SUMMARY, "summary.html", partial(summary_report, run), inputs)]
        for name in _chosen(run, networks):
            own = content_digest(style.digest, run.digests[name])
            documents.append(
                Document(run.files[name], "network.html", partial(network_report, run, name), own)
            )
        batch.print_all(documents, jobs, progress or (lambda done, total: None))
    if "html" in formats:
        pdfs = sorted(batch.digests)
        inputs = content_digest(inputs, pdfs)
        batch.write_page(Document(INDEX, "index.html", partial(index_report, run, pdfs), inputs))
    return batch.outcome()


def _chosen(run: FinishedRun, choices: Collection[str]) -> list[str]:
    """With `--only`, the findings of the other networks are partial, so only their names select them."""
    only = run.context.only

    def is_chosen(name: str) -> bool:
        finding = run.finding_of(name)
        words = {"all": True, "attention": finding != FAVOURABLE, "unfavourable": finding == UNFAVOURABLE}
        return name in choices or ((not only or name in only) and any(map(words.get, choices)))

    return list(filter(is_chosen, run.conclusions))


def _whole_run_digest(run: FinishedRun, style: Style) -> str:
    results, db = run.results, run.context.db
    changes = None if results.changes is None else pd.util.hash_pandas_object(results.changes).to_numpy()
    listed = db.bureau_list["content_hash"].to_numpy()
    return content_digest(
        style.digest, run.scope, run.digests, db.out_of_scope, listed, changes, results.run["changes"]
    )


@dataclass
class _Batch:
    out: Path
    style: Style
    identity: Identity
    before: Mapping[str, str]
    digests: dict[str, str] = field(default_factory=dict)
    written: list[str] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def print_all(self, documents: list[Document], jobs: int, progress: Callable[[int, int], None]) -> None:
        """Dossiers are made here, a few ahead of the workers, which lay them out."""
        stale = [document for document in documents if not self._keep_if_current(document)]
        workers = Workers(jobs) if jobs > 1 and len(stale) > 2 else None
        pending: deque[tuple[str, Iterator[None]]] = deque()
        try:
            for started, document in enumerate(stale, 1):
                steps = self._print(document, workers)
                pending.append((document.name, steps))
                with self._guarded(document.name):
                    next(steps, None)
                while len(pending) > (2 * jobs if workers and started < len(stale) else 0):
                    progress(started - len(pending), len(stale))
                    name, steps = pending.popleft()
                    with self._guarded(name):
                        list(steps)
        finally:
            if workers:
                workers.close()
        progress(len(stale), len(stale))

    def write_page(self, document: Document) -> None:
        with self._guarded(document.name):
            if not self._keep_if_current(document) and (change := self._change(document)):
                dossier, content = change
                html = self.style.page(document.template, dossier, self.identity).html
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

    def _change(self, document: Document) -> tuple[Any, str] | None:
        """The dossier and the digest of its page, unless that page is already there."""
        name = document.name
        if name not in self.before and (self.out / name).exists():
            raise ExaminerError("a file that examiner did not write is in the way; move it")
        if name not in self.before and name != INDEX and NO_PANGO in list(self.failures.values()):
            raise ExaminerError(NO_PANGO)
        dossier = document.dossier()
        content = content_digest(
            self.style.page(document.template, dossier, Identity()).html, self.style.digest
        )
        if self._earlier(name)[1] == content:
            self.digests[name] = f"{document.inputs}:{content}"
            return None
        return dossier, content

    def _print(self, document: Document, workers: Workers | None) -> Iterator[None]:
        """It pauses while a worker has the page."""
        if not (change := self._change(document)):
            return
        dossier, content = change
        for rows in _ROWS_TO_TRY:
            page = self.style.page(
                document.template, shortened(dossier, rows) if rows else dossier, self.identity
            )
            most_pages = None if rows == _ROWS_TO_TRY[-1] else MOST_PAGES
            task = partial(
                print_pdf, Job(page.html, page.figures, self.style.assets, most_pages, self.style.pdf_engine)
            )
            result = workers.start(task) if workers else task
            yield
            if (printed := result()).pdf:
                self.remarks += printed.warnings
                self._write(document, printed.pdf, content)
                return

    def _write(self, document: Document, data: bytes, content: str) -> None:
        write_whole(self.out / document.name, data)
        self.digests[document.name] = f"{document.inputs}:{content}"
        self.written.append(document.name)

    @contextlib.contextmanager
    def _guarded(self, name: str) -> Iterator[None]:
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
