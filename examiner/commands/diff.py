"""`examiner diff`: the findings that differ between two runs."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from examiner.commands import EXIT_PARTLY_EXAMINED, Bom
from examiner.errors import ExaminerError

if TYPE_CHECKING:
    from examiner.store.changes import Comparison


def diff(
    directory: Annotated[Path, typer.Argument(metavar="[DIR]", help="A results directory.")] = Path(
        "findings"
    ),
    other: Annotated[
        Path | None, typer.Argument(metavar="[NEWER_DIR]", help="Another, to compare their last runs.")
    ] = None,
    old_id: Annotated[
        int | None, typer.Option("--from", metavar="RUN", help="The older run. Default: the one before --to.")
    ] = None,
    new_id: Annotated[
        int | None, typer.Option("--to", metavar="RUN", help="The newer run. Default: the last.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write all the changes to a new .csv or .parquet file."),
    ] = None,
    limit: Annotated[int, typer.Option(metavar="N", min=0, help="How many changes to print.")] = 20,
    list_runs: Annotated[bool, typer.Option("--list", help="List the runs that are kept.")] = False,
    bom: Bom = False,
) -> None:
    """Show what changed between two runs, and why. By default, between the last two in DIR."""
    from examiner.commands._terminal import counted, decibels, say, show_columns
    from examiner.store import diff as stored

    if list_runs:
        runs = [
            [str(run.run_id), run.started, f"{len(run.inputs.filings):,}"]
            for run in stored.kept_runs(directory)
        ]
        show_columns([["run", "started", "filings"], *runs], "><>")
        return
    comparison = stored.between(directory, old_id, other, new_id)
    effects, gravest = _summarise(comparison, limit, out, bom=bom)
    old, new = comparison.old.manifest, comparison.new.manifest
    span = f"From run {old.run_id} ({old.started}) to run {new.run_id} ({new.started})"
    say(f"{span}: {counted(effects) or 'no change'}.")
    rows = [
        [
            row["effect"],
            row["examination"],
            _spelled_keys(row),
            decibels(row["old_margin_db"]) or row["old_finding"],
            decibels(row["new_margin_db"]) or row["new_finding"],
            row["cause"],
        ]
        for row in gravest
    ]
    if rows:
        show_columns([["effect", "table", "finding", "old", "new", "cause"], *rows], "<<<>><")
    if len(rows) < sum(effects.values()) and out is None:
        say(f"{sum(effects.values()) - len(rows):,} more; --out FILE writes them all.")
    if comparison.unreadable:
        names = ", ".join(sorted(comparison.unreadable))
        say(f"warning: the stored findings of {names} are damaged, and were not compared.", err=True)
        raise typer.Exit(EXIT_PARTLY_EXAMINED)


def _summarise(
    comparison: "Comparison", most: int, out: Path | None, *, bom: bool
) -> tuple[dict[str, int], list[Any]]:
    """The number of changes of each effect, and the gravest. All of them go to `out`."""
    from examiner.cores import local_cores
    from examiner.export.tables import write_table
    from examiner.store.cache import Cache
    from examiner.store.change_table import gravest, spool

    if out is not None and (out.suffix.lower() not in (".csv", ".parquet") or out.exists()):
        raise ExaminerError(f"--out {out}: name a .csv or .parquet file that does not exist yet.")
    with tempfile.TemporaryDirectory() as folder:
        changes, effects = spool(comparison.pieces(local_cores()), Cache(Path(folder)))
        if out is not None:
            write_table(out, changes.pieces(), bom=bom)
        return effects, gravest(changes, most).to_pylist()


def _spelled_keys(change: dict[str, Any]) -> str:
    from examiner.examinations.registry import examination_of

    table = change["examination"]
    values = (change[key] for spec in examination_of(table).tables if spec.name == table for key in spec.keys)
    return ", ".join(f"{value:.9g}" if isinstance(value, float) else value for value in values if value)


def register(app: typer.Typer) -> None:
    app.command()(diff)
