"""`examiner convert`: any sources as one set of native tables."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated

import typer

from examiner.commands import Bom, RulesDir, Sources
from examiner.commands.check import echo_problems, exit_status, tally
from examiner.errors import ExaminerError


def convert(
    sources: Sources,
    out: Annotated[
        Path,
        typer.Option("--out", metavar="PATH", help="A folder for CSV files, or an .xlsx or .sqlite file."),
    ],
    force: Annotated[bool, typer.Option("--force", help="Replace tables that are already at PATH.")] = False,
    rules_dir: RulesDir = None,
    bom: Bom = False,
) -> None:
    """Merge the sources and write them as native tables.

    Diagrams and outlines go into .gxt files beside them. A row at fault is written too, and stays at fault.
    """
    from examiner.export.conversion import converted
    from examiner.export.filing import drawings_folder, drawings_in_the_way, in_the_way, write_filing
    from examiner.ingest.load import validate
    from examiner.rules.book import load_rulebook

    def refuse(present: list[Path], read: Collection[str] = ()) -> None:
        if present and not force:
            raise ExaminerError(
                f"{present[0]} is already there; choose another --out, or add --force to replace it."
            )
        for path in present:
            if any(path.samefile(each) for each in read if Path(each).exists()):
                raise ExaminerError(f"{path} is one of the sources; choose another --out.")

    refuse(in_the_way(out))
    valid = validate(sources, load_rulebook(rules_dir))
    filing, renamed = converted(valid, drawings_folder(out))
    refuse([*in_the_way(out), *drawings_in_the_way(filing, out)], valid.hashes)
    write_filing(filing, out, bom=bom)

    echo_problems(valid.problems)
    if renamed:
        typer.echo(
            f"{renamed:,} ids of groups and areas stand in several sources: G1 of source 2 is now G1~2."
        )
    drawn = f", with {len(filing.drawings):,} .gxt files in {drawings_folder(out)}" if filing.drawings else ""
    typer.echo(
        f"Wrote {', '.join(f'{sheet.name} ({sheet.size:,})' for sheet in filing.sheets)} to {out}{drawn}."
    )
    typer.echo(tally(valid.problems))
    raise typer.Exit(exit_status(valid.problems))


def register(app: typer.Typer) -> None:
    app.command()(convert)
