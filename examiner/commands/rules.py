"""`examiner rules`: the rulebook in force."""

from typing import Annotated

import typer

from examiner.commands import RulesDir


def rules(
    rules_dir: RulesDir = None,
    unverified: Annotated[
        bool, typer.Option("--unverified", help="Only the rules not checked against the ITU's text.")
    ] = False,
) -> None:
    """Print the rulebook in force, each rule with its source."""
    from examiner.rules.book import load_rulebook

    for entry in load_rulebook(rules_dir).entries():
        if unverified and entry.verified:
            continue
        typer.echo(f"{entry.name}  [{'verified' if entry.verified else 'UNVERIFIED'}]")
        for key, value in entry.values.items():
            typer.echo(f"    {key} = {value}")
        typer.echo(f"    source: {entry.source}")


def register(app: typer.Typer) -> None:
    app.command()(rules)
