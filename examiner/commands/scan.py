"""`examiner scan`: a network's findings against its longitude."""

import math
import re
from pathlib import Path
from typing import Annotated

import typer

from examiner.commands import Bom, RulesDir
from examiner.commands._study import SOURCE_HELP, Mask, Propagation, finish, load_context, split_names
from examiner.errors import ExaminerError

_PICTURES = (".pdf", ".png", ".svg")
_MOST_POSITIONS = 10_000
_BEST_SHOWN = 5
_HEADINGS = ("longitude", "conclusion", "its margin", "with any network", "worst margin", "with", "affected")


def scan(
    arguments: Annotated[
        list[str], typer.Argument(metavar="[SOURCE]... NETWORK", help=f"The network to move. {SOURCE_HELP}")
    ],
    start: Annotated[str, typer.Option("--from", metavar="LON", help="The western end, such as -30 or 30W.")],
    end: Annotated[str, typer.Option("--to", metavar="LON", help="The eastern end; it may lie across 180°.")],
    step: Annotated[float, typer.Option(metavar="DEG", help="Between positions.")] = 0.5,
    within: Annotated[
        float | None, typer.Option(metavar="DEG", min=0, help="Only networks this close to each position.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The plot (.pdf, .png, .svg) or a folder; a .csv goes beside it. Default: scan-NAME.pdf.",
        ),
    ] = None,
    rules_dir: RulesDir = None,
    mask: Mask = None,
    propagation: Propagation = None,
    bom: Bom = False,
) -> None:
    """Plot the worst margin and the number of affected networks against a network's longitude.

    Its beams, contours and sites stay where they are on the ground.
    """
    import pyarrow as pa

    from examiner.commands._terminal import decibels, progress_display, say, show_columns
    from examiner.export.own_files import refuse_foreign_plot, refuse_foreign_table
    from examiner.export.tables import write_table
    from examiner.findings.judge import FAVOURABLE, NOT_EXAMINED
    from examiner.report.scan_plot import DPI, SIZE_IN, save_scan
    from examiner.report.text import file_stems
    from examiner.study import scan as study
    from examiner.study.variants import network_named

    sources, (name,) = split_names(arguments, 1, "scan SOURCE... NETWORK --from LON --to LON")
    ends_deg = _longitude_deg("--from", start), _longitude_deg("--to", end)
    if not (math.isfinite(step) and step > 0 and (ends_deg[1] - ends_deg[0]) % 360 / step <= _MOST_POSITIONS):
        raise ExaminerError(
            f"--step {step:g}: give a positive step that makes at most {_MOST_POSITIONS:,} positions."
        )
    if out is not None and out.suffix.lower() not in (*_PICTURES, ".csv", "") and not out.is_dir():
        raise ExaminerError(f"--out {out}: end the name with one of {', '.join(_PICTURES)}.")
    context = load_context(sources, rules_dir, within_deg=within, mask=mask, propagation=propagation)
    name = network_named(context.db, name)
    if out is None or out.is_dir() or not out.suffix:
        out = (out or Path()) / f"scan-{file_stems([name])[name]}.pdf"
    picture = out.with_suffix(".pdf") if out.suffix.lower() == ".csv" else out
    refuse_foreign_table(out.with_suffix(".csv"), ("longitude_deg", "worst_caused_db", "affected_networks"))
    refuse_foreign_plot(picture, SIZE_IN, DPI)
    positions_deg = study.longitudes_deg(*ends_deg, step)
    with progress_display() as progress:
        table = study.scan(context, name, positions_deg, progress)
    out.parent.mkdir(parents=True, exist_ok=True)
    write_table(out.with_suffix(".csv"), pa.Table.from_pandas(table, preserve_index=False), bom=bom)
    save_scan(picture, name, context.db.networks, positions_deg, table)
    best = study.best_first(table).head(_BEST_SHOWN).to_dict("records")
    say(f"The best of {len(table):,} positions for {name}:")
    rows = [
        [
            f"{row['longitude_deg']:g}°",
            row["conclusion"],
            decibels(row["conclusion_margin_db"]),
            row["finding"],
            decibels(row["worst_margin_db"]),
            row["worst_network"],
            str(row["affected_networks"]),
        ]
        for row in best
    ]
    show_columns([_HEADINGS, *rows], "><><><>")
    if best[0]["conclusion"] != FAVOURABLE:
        say(f"At {best[0]['longitude_deg']:g}°: {best[0]['reason']}")
    say(f"Wrote {picture} and {out.with_suffix('.csv')}")
    finish(context, [name], bool(table["not_examined"].any() or (table["conclusion"] == NOT_EXAMINED).all()))


def _longitude_deg(option: str, text: str) -> float:
    match = re.fullmatch(
        r"([-+]?)(\d+(?:\.\d*)?|\.\d+)\s*°?\s*([EW]?)", text.strip().upper().replace("−", "-")
    )
    if match is None or (match[1] and match[3]) or float(match[2]) > 360:
        raise ExaminerError(f"{option} {text}: give a longitude in degrees east, such as 19.2, -30 or 30W.")
    return -float(match[2]) if match[1] == "-" or match[3] == "W" else float(match[2])


def register(app: typer.Typer) -> None:
    app.command()(scan)
