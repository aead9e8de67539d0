"""`examiner run`: every examination that the data allows."""

import atexit
import gc
import math
import os
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Literal

import typer

from examiner.commands import (
    EXIT_FAIL_ON,
    EXIT_OK,
    EXIT_PARTLY_EXAMINED,
    Bom,
    Mask,
    Propagation,
    RulesDir,
    Sources,
)
from examiner.errors import ExaminerError

FORMATS = ("csv", "parquet", "xlsx", "pdf", "html")


def run(
    sources: Sources,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")] = Path("findings"),
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NETWORK", help="Only pairs with this network on either side. Repeatable."),
    ] = None,
    within: Annotated[
        float | None,
        typer.Option(metavar="DEG", min=0, help="Only pairs at most this far apart in nominal longitude."),
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="LIST",
            help="Of csv,parquet,xlsx,pdf,html. Default: parquet,pdf,html, and csv up to 250,000 rows.",
        ),
    ] = None,
    rules_dir: RulesDir = None,
    mask: Mask = "annex1",
    propagation: Propagation = "free-space",
    full: Annotated[bool, typer.Option("--full", help="Reuse nothing from earlier runs in DIR.")] = False,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Local workers. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Compute on the Dask cluster at this address.")
    ] = None,
    fail_on: Annotated[
        Literal["unfavourable"] | None, typer.Option(help="Exit with status 1 if there is such a finding.")
    ] = None,
    keep_below: Annotated[
        float | None,
        typer.Option(metavar="DB", help="Keep only rows with a lower margin. Counts stay whole."),
    ] = None,
    reports: Annotated[
        list[str] | None,
        typer.Option(
            metavar="WHICH",
            help="Which networks get a report: all (the default), unfavourable, attention, none, or a name. "
            "Repeatable.",
        ),
    ] = None,
    templates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Files that override the report templates.")
    ] = None,
    logo: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An image for the reports' heading.")
    ] = None,
    pdf_engine: Annotated[
        Literal["weasyprint", "plutoprint"] | None,
        typer.Option(
            help="What prints the PDFs. Default: weasyprint, or plutoprint where Pango does not load."
        ),
    ] = None,
    history: Annotated[
        int, typer.Option(metavar="N", min=1, help="How many runs to keep for `examiner diff`.")
    ] = 7,
    bom: Bom = False,
) -> None:
    """Examine the sources, and write findings and reports. A later run recomputes only what changed.

    Exit status: 0 everything was examined; 1 --fail-on was met; 2 nothing could be examined; 3 a fault left
    something unexamined, or a report could not be written.
    """
    chosen = _formats(formats)
    for name, value in (("--within", within), ("--keep-below", keep_below)):
        if value is not None and not math.isfinite(value):
            raise ExaminerError(f"{name} {value}: give a finite number, or leave the option out.")
    if jobs is not None and scheduler is not None:
        raise ExaminerError("--jobs is for local workers and --scheduler for a cluster; give only one.")

    _spare_the_collector()
    # The blocks have the cores, and the matrices are small: OpenBLAS's own threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from examiner import pipeline
    from examiner.commands._terminal import progress_display, say, show_summary, show_why_it_fails
    from examiner.cores import local_cores
    from examiner.examinations.context import Options
    from examiner.run.outcome import Outcome
    from examiner.run.settings import Settings

    settings = Settings(
        formats=chosen,
        full=full,
        jobs=jobs or local_cores(),
        scheduler=scheduler,
        keep_below_db=keep_below,
        history=history,
        reports=tuple(reports or ["all"]),
        templates=templates,
        logo=logo,
        pdf_engine=pdf_engine,
        bom=bom,
    )
    options = Options(tuple(sorted(set(only or ()))), within, mask, propagation)
    with ExitStack() as display:

        def show(outcome: Outcome) -> None:
            display.close()
            show_summary(outcome, out)

        progress = display.enter_context(progress_display())
        outcome = pipeline.run(sources, out, settings, options, rules_dir, progress, show)
    if pdf_engine is None and outcome.results.run["pdf_engine"] == "plutoprint":
        say("The PDFs are printed with PlutoPrint, since WeasyPrint's Pango library did not load.")
    if fail_on and outcome.has_unfavourable():
        show_why_it_fails(outcome)
        raise typer.Exit(EXIT_FAIL_ON)
    raise typer.Exit(EXIT_PARTLY_EXAMINED if outcome.is_incomplete() else EXIT_OK)


def _spare_the_collector() -> None:
    """Imports make many objects that never die; walking them, above all at exit, costs half a second."""
    gc.set_threshold(700_000)
    atexit.register(gc.freeze)


def _formats(lists: list[str] | None) -> tuple[str, ...] | None:
    if not lists:
        return None
    names = ",".join(lists).lower().replace(",", " ").split()
    for name in names or [""]:
        if name not in FORMATS:
            raise ExaminerError(f'--format: "{name}" is not a format; choose from {",".join(FORMATS)}.')
    return tuple(name for name in FORMATS if name in names)


def register(app: typer.Typer) -> None:
    app.command()(run)
