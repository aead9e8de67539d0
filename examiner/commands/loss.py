"""`examiner loss`: the P.619 loss of a table of paths, term by term."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from examiner.commands import EXIT_NOTHING_EXAMINED, Bom, RulesDir
from examiner.commands.check import echo_problems, exit_status
from examiner.errors import ExaminerError

if TYPE_CHECKING:
    from examiner.propagation.loss_table import PathLosses

_OWN_COLUMNS = ("free_space_db", "total_db", "warnings", "assumptions")
Maps = Annotated[
    bool,
    typer.Option("--maps", help="Look up an empty climate value by site. Needs the `maps` extra."),
]


def loss(
    paths: Annotated[Path, typer.Argument(metavar="PATHS", help="A table with a row for each path.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The table to write: .csv, .parquet or .xlsx.")],
    maps: Maps = False,
    rules_dir: RulesDir = None,
    bom: Bom = False,
) -> None:
    """Work out the P.619 loss of each path in a table, term by term.

    The table needs frequency_ghz, station_lon_deg, station_lat_deg and sat_lon_deg. Further columns add
    depolarization, scintillation, obstacles, clutter, buildings, the beam tests, rain fade and XPD,
    differential rain and the rain-scatter test: see docs/methods/propagation.md. A row with a fault is kept,
    with the reason in `warnings`, and the exit status is 3.
    """
    from examiner.export.tables import write_table
    from examiner.ingest.path_tables.reader import read_paths
    from examiner.ingest.path_tables.schema import PATH_FIELDS
    from examiner.propagation.loss_table import loss_table, path_losses
    from examiner.propagation.rain_columns import add_rain
    from examiner.propagation.ray_columns import add_ray_tests
    from examiner.rules.book import load_rulebook
    from examiner.rules.propagation import PropagationRules

    check_target(out, paths)
    check_maps(asked=maps)
    rules = load_rulebook(rules_dir).section(PropagationRules)
    table = read_paths(paths, "paths", PATH_FIELDS, rules.climate.station_height_km, use_maps=maps)
    losses = path_losses(table, rules, use_maps=maps)
    add_ray_tests(table, losses, rules)
    add_rain(table, losses, rules, use_maps=maps)
    for warning in write_table(out, loss_table(table, losses), "paths", keep_types=True, bom=bom):
        typer.echo(f"warning: {warning}")
    echo_problems(table.problems)
    echo_warnings(losses)
    computed = int((table.faults == "").sum())
    typer.echo(f"Wrote {out}: {computed:,} of {len(table.faults):,} paths computed by P.619-5.")
    raise typer.Exit(exit_status(table.problems) if computed else EXIT_NOTHING_EXAMINED)


def check_target(out: Path, source: Path, columns: Sequence[str] = _OWN_COLUMNS) -> None:
    from examiner.export.own_files import refuse_foreign_table

    if out.is_dir() or out.suffix.lower() not in (".csv", ".parquet", ".xlsx"):
        raise ExaminerError(f"--out {out}: name a file that ends in .csv, .parquet or .xlsx.")
    if out.exists() and source.exists() and out.samefile(source):
        raise ExaminerError(f"{out} is the input, and would be overwritten; give another --out.")
    refuse_foreign_table(out, columns)


def check_maps(*, asked: bool) -> None:
    from examiner.radio.propagation import maps

    if asked and not maps.installed():
        raise ExaminerError(f"--maps: {maps.MISSING}")


def echo_warnings(losses: "PathLosses") -> None:
    for message, count in losses.warnings.counts().items():
        typer.echo(f"warning, {count:,} {'row' if count == 1 else 'rows'}: {message}.")


def register(app: typer.Typer) -> None:
    app.command()(loss)
