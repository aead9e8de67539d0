"""What the commands print. It is plain text, so that a name is never read as markup."""

import os
import sys
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import typer

from examiner.findings.judge import FINDINGS, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.findings.obligations import EXAMINED, EXEMPT, Ending
from examiner.findings.tally import COUNTS
from examiner.phrasing import named, spelled_out
from examiner.run.outcome import Outcome
from examiner.run.update import Progress
from examiner.study.standing import in_words, why_none_stands

_QUIET_S = 1.0
_LOG_EVERY_S = 30.0
_MOST_LISTED = 5


@contextmanager
def progress_display() -> Iterator[Progress]:
    """On a long run: a bar in a terminal, and an occasional line in a log."""
    with ExitStack() as stack:
        yield _Bar(stack) if sys.stderr.isatty() else _Lines()


class _Bar:
    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._shown_from = stack, time.monotonic() + _QUIET_S
        self._bar: Any = None
        self._tasks: dict[str, Any] = {}

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() < self._shown_from:
            return
        if self._bar is None:
            from rich import console, progress

            bar = progress.Progress(console=console.Console(stderr=True), transient=True)
            self._bar = self._stack.enter_context(bar)
        if stage not in self._tasks:
            self._tasks[stage] = self._bar.add_task(stage)
        self._bar.update(self._tasks[stage], completed=done, total=total)


class _Lines:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() - self._last >= _LOG_EVERY_S:
            self._last = time.monotonic()
            say(f"{stage}: {done:,} of {total:,}", err=True)


def say(line: str, *, err: bool = False) -> None:
    """Print a line, with any control character in it spelled out."""
    try:
        typer.echo("\n".join(map(spelled_out, line.split("\n"))), err=err)
    except BrokenPipeError:  # as after `| head`; it must not change the exit status
        os.dup2(os.open(os.devnull, os.O_WRONLY), (sys.stderr if err else sys.stdout).fileno())


def show_columns(rows: Sequence[Sequence[str]], alignments: str) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, alignments, widths, strict=True))
        say("  ".join(cells).rstrip())


def decibels(value: float) -> str:
    return "" if pd.isna(value) else f"{value:+.2f} dB"


def counted(counts: Mapping[Any, int]) -> str:
    return ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)


def show_summary(outcome: Outcome, out: Path) -> None:
    results, run = outcome.results, outcome.results.run
    pairs = f"{run['pairs_computed']:,} pairs computed, {run['pairs_reused']:,} reused"
    say(f"Run {run['run_id']}, {run['started']}: {pairs}.\n")
    _show_counts(results.tally, results.table_names())
    _show_worst_pairs(results.tally, [spec.name for spec in outcome.workload.tables() if spec.decisive])
    say("")
    if len(results.conclusions):
        findings = results.conclusions["finding"].value_counts()
        say(f"Conclusions: {counted(findings.sort_index().to_dict())}.")
        _show_open_conclusions(results.conclusions, results.obligations)
    if run["previous_run_id"] is not None:
        say(f"Since run {run['previous_run_id']}: {counted(run['changes']) or 'no change'}.")
    if run["out_of_scope"]:
        say(f"Out of scope: {'; '.join(f'{why} ({count:,})' for why, count in run['out_of_scope'].items())}.")
    _show_problems(results.problems)
    _show_files(outcome, out)
    for warning in outcome.warnings:
        say(f"warning: {warning}", err=True)


def show_why_it_fails(outcome: Outcome) -> None:
    """`--fail-on` is met by any unfavourable finding, even one that stands against nobody."""
    if (outcome.results.conclusions["finding"] == UNFAVOURABLE).any():
        return
    say("--fail-on is met, though no conclusion is unfavourable, by these unfavourable findings:")
    tally = outcome.results.tally
    for examination, blocks in outcome.workload.items:
        rows = tally[tally["table"].isin([spec.name for spec in examination.tables if spec.decisive])]
        rows = rows[rows["unfavourable"] > 0]
        if len(rows):
            obligations, pairs = (
                examination.obligations(outcome.context, blocks, outcome.results.evidence),
                defaultdict(list),
            )
            for row, why in zip(
                rows.itertuples(), why_none_stands(outcome.context, obligations, rows), strict=True
            ):
                pairs[why].append(f"{row.wanted!s} from {row.interfering!s}")
            for why, each in pairs.items():
                say(f"  {named(list(dict.fromkeys(each)))}: {why}.")


def _show_open_conclusions(conclusions: pd.DataFrame, obligations: pd.DataFrame) -> None:
    """The commonest grounds on which conclusions are inconclusive or not examined."""
    unmet = obligations[~obligations["outcome"].isin([EXAMINED, EXEMPT])]
    rows = conclusions[conclusions["finding"].isin([INCONCLUSIVE, NOT_EXAMINED])].merge(unmet, how="left")
    names = defaultdict(list)
    for row in rows.to_dict("records"):
        is_met = pd.isna(row["outcome"])  # then its findings, or its own filing, leave it open
        why = row["reason"] if is_met else f"{in_words(Ending(row['outcome'], row['ground']))}."
        names[why].append(row["network"])
    for why in sorted(names, key=lambda why: -len(names[why]))[:_MOST_LISTED]:
        say(f"  {named(list(dict.fromkeys(names[why])), 3)}: {why}")
    if len(names) > _MOST_LISTED:
        say("  The conclusions table has the other grounds.")


def _show_counts(tally: pd.DataFrame, tables: Sequence[str]) -> None:
    rows = [["table", *FINDINGS, "worst margin"]]
    for table in tables:
        own = tally[tally["table"] == table]
        rows.append(
            [table, *(f"{own[name].sum():,}" for name in COUNTS), decibels(own["deciding_margin_db"].min())]
        )
    show_columns(rows, "<>>>>>")
    if tally["unfavourable"][tally["table"] == "coordination"].any():
        say("Under coordination, unfavourable means that it is required.")
    if cleared := tally["cleared"].sum():
        say(f"Resolution 762 clears {cleared:,} of these findings, which give no worst margin.")


def _show_worst_pairs(tally: pd.DataFrame, tables: Sequence[str]) -> None:
    unfavourable = tally[
        (tally["unfavourable"] > tally["cleared_unfavourable"]) & tally["table"].isin(tables)
    ]
    worst = unfavourable.nsmallest(_MOST_LISTED, "deciding_margin_db")
    rows = [
        [
            row["table"],
            row["wanted"],
            row["interfering"],
            row["direction"],
            decibels(row["deciding_margin_db"]),
        ]
        for row in worst.to_dict("records")
    ]
    if rows:
        say("")
        show_columns([["worst", "wanted", "interfering", "direction", "margin"], *rows], "<<<<>")


def _show_problems(problems: pd.DataFrame) -> None:
    if len(problems):
        counts = problems["severity"].value_counts().to_dict()
        plural = {
            f"{severity}{'s' * (count != 1)}": count for severity, count in sorted(counts.items(), key=str)
        }
        say(f"Problems: {counted(plural)}; all are in the problems table.")
    for message in problems["message"][problems["severity"] == "error"].head(_MOST_LISTED):
        say(f"  error: {message}")


def _show_files(outcome: Outcome, out: Path) -> None:
    names = {*outcome.written, *outcome.unchanged}
    reports = [name for name in names if name.startswith("networks/")]
    if reports:
        rendered = len(set(reports) - set(outcome.unchanged))
        say(f"Network reports: {rendered:,} written, {len(reports) - rendered:,} unchanged.")
    first = next((name for name in ("summary.pdf", "index.html") if name in names), None)
    say(f"Results are in {out}" + (f"; start with {out / first}" if first else ""))
