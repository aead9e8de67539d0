"""`examiner aggregate`: many emitters into one receiver."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from examiner.commands import Bom, RulesDir
from examiner.commands.check import echo_problems, exit_status
from examiner.commands.loss import Maps, check_maps, check_target, echo_warnings
from examiner.errors import ExaminerError
from examiner.version import __version__

if TYPE_CHECKING:
    from examiner.propagation.emitter_sum import Aggregate

FORMAT_VERSION = 1  # of aggregate.json


def aggregate(
    emitters: Annotated[Path, typer.Argument(metavar="EMITTERS", help="A table of paths with eirp_dbw.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path("aggregate"),
    threshold_dbw: Annotated[
        float | None, typer.Option(help="Give the chance that the sum exceeds this.")
    ] = None,
    trials: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=10_000_000,
            help="Monte Carlo trials. Default: 10,000, or fewer for very many emitters.",
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")] = 0,
    maps: Maps = False,
    rules_dir: RulesDir = None,
    bom: Bom = False,
) -> None:
    """Sum many emitters at one receiver by P.619, and plot the distribution.

    Every row has the same satellite, or the same earth station: that is the receiver. Clutter, building
    entry and activity are drawn for each emitter. A row with a fault is left out, and the exit status is 3.
    """
    import pyarrow as pa

    from examiner.export.own_files import refuse_foreign
    from examiner.export.tables import write_table
    from examiner.export.whole_files import write_whole
    from examiner.ingest.path_tables.reader import read_paths
    from examiner.ingest.path_tables.schema import EMITTER_FIELDS
    from examiner.propagation.emitter_sum import sum_emitters
    from examiner.propagation.loss_table import loss_table, path_losses
    from examiner.radio import propagation
    from examiner.radio.propagation.maps import EDITIONS as MAP_EDITIONS
    from examiner.report.distribution_plot import distribution_svg
    from examiner.rules.book import load_rulebook
    from examiner.rules.propagation import PropagationRules

    if threshold_dbw is not None and not math.isfinite(threshold_dbw):
        raise ExaminerError(f"--threshold-dbw {threshold_dbw}: give a level such as -150.")
    check_target(out / "contributions.csv", emitters)
    check_target(out / "distribution.csv", emitters, ("exceeded_percent", "cumulants_dbw"))
    refuse_foreign(out / "distribution.svg", b"Total power at the receiver (dBW)")
    refuse_foreign(out / "aggregate.json", b'"rows_out_of_sight"', b'"cumulants"')
    check_maps(asked=maps)
    rules = load_rulebook(rules_dir).section(PropagationRules)
    table = read_paths(emitters, "emitters", EMITTER_FIELDS, rules.climate.station_height_km)
    echo_problems(table.problems)
    losses = path_losses(table, rules, use_maps=maps, many_sources=True)
    result = sum_emitters(table, losses, trials, seed)

    summary = _summary(result, threshold_dbw) | {
        "warnings": losses.warnings.counts(),
        "assumptions": losses.assumptions.counts(),
        "editions": propagation.EDITIONS | (MAP_EDITIONS if maps else {}),
    }
    write_table(out / "contributions.csv", loss_table(table, losses), bom=bom)
    write_table(out / "distribution.csv", pa.Table.from_pandas(result.distribution()), bom=bom)
    write_whole(out / "distribution.svg", distribution_svg(result, threshold_dbw))
    write_whole(out / "aggregate.json", json.dumps(summary, indent=2).encode())
    echo_warnings(losses)
    _echo_result(result, threshold_dbw)
    typer.echo(f"Wrote distribution.svg, distribution.csv, contributions.csv and aggregate.json in {out}.")
    raise typer.Exit(exit_status(table.problems))


def _summary(result: "Aggregate", threshold_dbw: float | None) -> dict[str, Any]:
    summary = {
        "format": FORMAT_VERSION,
        "version": __version__,
        "emitters": result.emitters,
        "rows_out_of_sight": result.rows_out_of_sight,
        "rows_with_faults": result.rows_with_faults,
        "trials": len(result.trials_w),
        "seed": result.seed,
        "mean_dbw": result.mean_dbw,
        "cumulants": result.cumulants._asdict(),
        "monte_carlo": {"mean_w": result.trials_w.mean(), "variance_w2": result.trials_w.var()}
        if len(result.trials_w)
        else None,
    }
    if threshold_dbw is not None:
        sampled, fitted = result.percent_above(threshold_dbw)
        summary["threshold"] = {
            "level_dbw": threshold_dbw,
            "monte_carlo_percent": sampled,
            "cumulants_percent": fitted,
        }
    return summary


def _echo_result(result: "Aggregate", threshold_dbw: float | None) -> None:
    typer.echo(f"Emitters in the sum: {result.emitters:,}. Mean power: {result.mean_dbw:.2f} dBW.")
    typer.echo(f"{'exceeded':>9}  {'Monte Carlo':>12}  {'cumulants':>12}")
    levels = result.distribution().set_index("exceeded_percent").loc[[50, 10, 1, 0.1]]
    for percent, (sampled, fitted) in zip(levels.index, levels.to_numpy(), strict=True):
        typer.echo(
            f"{percent:>7g} %  {'' if math.isnan(sampled) else f'{sampled:.2f} dBW':>12}  {fitted:>8.2f} dBW"
        )
    if (levels["monte_carlo_dbw"] - levels["cumulants_dbw"]).abs().max() > 1:
        typer.echo(
            "warning: the two differ by more than 1 dB, so the sum is not log-normal; go by Monte Carlo."
        )
    if not len(result.trials_w):
        typer.echo("No Monte Carlo trials were run; --trials N asks for them.")
    if threshold_dbw is not None:
        sampled_percent, fitted_percent = result.percent_above(threshold_dbw)
        by_trials = (
            "" if sampled_percent is None else f"{sampled_percent:.3g} % of {len(result.trials_w):,} trials, "
        )
        typer.echo(f"Above {threshold_dbw:g} dBW: {by_trials}{fitted_percent:.3g} % by cumulants.")
    if result.rows_with_faults:
        typer.echo(
            f"INCOMPLETE: the true sum is higher. Rows left out for faults: {result.rows_with_faults:,}."
        )


def register(app: typer.Typer) -> None:
    app.command()(aggregate)
