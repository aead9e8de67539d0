"""`examiner init`: a small database to edit."""

from pathlib import Path
from typing import Annotated

import typer

from examiner.errors import ExaminerError


def init(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A folder for CSV files, or an .xlsx file.")],
) -> None:
    """Write a small filled-in database of two invented networks, to edit. Nothing is overwritten."""
    from examiner.export.example import example_filing
    from examiner.export.filing import in_the_way, write_filing

    if present := in_the_way(path):
        raise ExaminerError(f"{present[0]} is already there, and is left as it is; choose another path.")
    write_filing(example_filing(), path)
    typer.echo(f'Wrote two invented networks to {path}. Edit them, then: examiner run "{path}"')


def register(app: typer.Typer) -> None:
    app.command()(init)
