"""`examiner mask`: the protection mask of two digital carriers."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from examiner.commands import RulesDir
from examiner.errors import ExaminerError

if TYPE_CHECKING:
    from examiner.radio.masks import Spectrum

_MOST_ROWS = 100_000
_PLOT_FORMATS = (".pdf", ".png", ".svg")
_PLOT_SIZE_IN, _PLOT_DPI = (6.5, 3.2), 200  # by which an earlier plot is known


def mask(
    rate: Annotated[float, typer.Argument(help="The wanted carrier's symbol rate, in MBd.")],
    roll_off: Annotated[float, typer.Argument(help="Its roll-off, 0 to 1.")],
    interfering_rate: Annotated[float | None, typer.Argument(help="By default, the wanted one's.")] = None,
    interfering_roll_off: Annotated[float | None, typer.Argument(help="Likewise.")] = None,
    direction: Annotated[
        Literal["down", "up"], typer.Option(help="Whose default side lobes apply.")
    ] = "down",
    sidelobe1: Annotated[
        float | None, typer.Option(metavar="DB", help="The first side lobe's level.")
    ] = None,
    sidelobe2: Annotated[float | None, typer.Option(metavar="DB", help="The second's.")] = None,
    filter_db: Annotated[
        float | None, typer.Option("--filter", metavar="DB", help="Their attenuation by the output filter.")
    ] = None,
    offset: Annotated[
        list[float] | None, typer.Option(metavar="MHZ", help="Only this frequency offset (repeatable).")
    ] = None,
    step: Annotated[float | None, typer.Option(metavar="MHZ", help="The spacing of the offsets.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it to .pdf, .png or .svg.")] = None,
    rules_dir: RulesDir = None,
) -> None:
    """Print and plot the mask of two digital carriers (BO.1293-2, Annex 3)."""
    from examiner.radio.masks import Spectrum, lobe_powers, relative_interference_db
    from examiner.rules.book import load_rulebook
    from examiner.rules.plans import PlanRules

    usual = load_rulebook(rules_dir).section(PlanRules).side_lobes[direction]
    wanted = Spectrum(_checked("RATE", rate, 1e-6, 1e6), _checked("ROLL_OFF", roll_off, 0, 1))
    other = Spectrum(
        _checked("INTERFERING_RATE", interfering_rate, 1e-6, 1e6, rate),
        _checked("INTERFERING_ROLL_OFF", interfering_roll_off, 0, 1, roll_off),
        _checked("--sidelobe1", sidelobe1, -400, 0, usual.sidelobe1_db),
        _checked("--sidelobe2", sidelobe2, -400, 0, usual.sidelobe2_db),
        _checked("--filter", filter_db, 0, 400, usual.filter_db),
    )
    reach_mhz = sum(each.symbol_rate_mbd * (1 + each.roll_off) / 2 for each in (wanted, other))
    reach_mhz += 2 * other.symbol_rate_mbd
    offsets_mhz = [_checked("--offset", each, -1e7, 1e7) for each in offset or ()] or _steps(reach_mhz, step)
    if plot is not None:
        _plot(plot, wanted, other, reach_mhz)
    typer.echo(f"Wanted: {_described(wanted)}; Pw = {lobe_powers(wanted, other, 0.0).wanted:.4f}")
    typer.echo(
        f"Interfering: {_described(other)}; side lobes {other.sidelobe1_db:g} and {other.sidelobe2_db:g} dB, "
        f"filter {other.filter_db:g} dB\n"
    )
    typer.echo(f"{'offset_mhz':>10} {'p0':>12} {'p1':>12} {'p2':>12} {'i_db':>8}")
    for offset_mhz in offsets_mhz:
        powers = " ".join(f"{power:12.6g}" for power in lobe_powers(wanted, other, offset_mhz)[1:])
        typer.echo(f"{offset_mhz:10g} {powers} {relative_interference_db(wanted, other, offset_mhz):8.2f}")


def _checked(name: str, given: float | None, low: float, high: float, default: float = math.nan) -> float:
    value = default if given is None else given
    if not low <= value <= high:
        raise ExaminerError(f"{name}: {value:g} is out of range; give a value from {low:g} to {high:g}.")
    return float(value)


def _steps(reach_mhz: float, step_mhz: float | None) -> list[float]:
    """By default, a round step that gives 16 to 40 rows."""
    decade = 10.0 ** math.floor(math.log10(reach_mhz / 40))
    usual_mhz = next(decade * n for n in (1, 2, 5, 10) if reach_mhz / (decade * n) <= 40)
    step_mhz = _checked("--step", step_mhz, reach_mhz / _MOST_ROWS, 1e7, usual_mhz)
    return [n * step_mhz for n in range(math.ceil(reach_mhz / step_mhz))]


def _described(carrier: "Spectrum") -> str:
    return f"{carrier.symbol_rate_mbd:g} MBd, roll-off {carrier.roll_off:g}"


def _plot(path: Path, wanted: "Spectrum", other: "Spectrum", reach_mhz: float) -> None:
    if path.suffix.lower() not in _PLOT_FORMATS:
        raise ExaminerError(f"--plot {path}: the format is not known; end the name in .pdf, .png or .svg.")
    import matplotlib as mpl
    import numpy as np
    from matplotlib.figure import Figure

    from examiner.export.own_files import refuse_foreign_plot
    from examiner.export.whole_files import replacing
    from examiner.radio.masks import relative_interference_db
    from examiner.report.plots import STYLE
    from examiner.report.sections.plans import draw_mask

    refuse_foreign_plot(path, _PLOT_SIZE_IN, _PLOT_DPI)
    offsets_mhz = np.linspace(-reach_mhz, reach_mhz, 801)
    levels_db = np.array([relative_interference_db(wanted, other, each) for each in offsets_mhz])
    with mpl.rc_context(STYLE):
        figure = Figure(_PLOT_SIZE_IN, layout="constrained")
        axes = figure.add_subplot(title=f"BO.1293-2, Annex 3: {_described(other)} into {_described(wanted)}")
        draw_mask(axes, offsets_mhz, levels_db, np.empty(0))
        with replacing(path) as aside:
            figure.savefig(
                aside, dpi=_PLOT_DPI, format=path.suffix[1:].lower(), bbox_inches=figure.bbox_inches
            )


def register(app: typer.Typer) -> None:
    app.command()(mask)
