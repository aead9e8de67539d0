"""`examiner remedy`: what would clear an unfavourable pair."""

import json
import math
from typing import TYPE_CHECKING, Annotated

import typer

from examiner.commands import RulesDir
from examiner.commands._study import SOURCE_HELP, Propagation, finish, load_context, plain_values, split_names
from examiner.errors import ExaminerError

if TYPE_CHECKING:
    import pandas as pd

    from examiner.study.remedies import Remedy


def remedy(
    arguments: Annotated[
        list[str], typer.Argument(metavar="[SOURCE]... A B", help=f"Two networks. {SOURCE_HELP}")
    ],
    move: Annotated[
        str | None,
        typer.Option(metavar="NETWORK", help="Which of the two may move. Default: the later received."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the remedies as JSON.")] = False,
    rules_dir: RulesDir = None,
    propagation: Propagation = None,
) -> None:
    """Find the least power reduction, separation or dish that clears the C/I of A and B, each way.

    Also lists the frequencies that are already clear. Each remedy is proved by examining the changed filing.
    """
    from examiner.findings.judge import NOT_EXAMINED
    from examiner.study.remedies import remedies
    from examiner.study.variants import ci_of, network_named, require_pair

    sources, names = split_names(arguments, 2, "remedy SOURCE... A B")
    context = load_context(sources, rules_dir, propagation=propagation)
    first, second = (network_named(context.db, name) for name in names)
    require_pair(context, first, second)
    mover = move and network_named(context.db, move)
    if mover not in (None, first, second):
        raise ExaminerError(f"--move {move}: name {first} or {second}.")
    rows = ci_of(context, context.db, {first: [second], second: [first]})
    ways = {pair: remedies(context, *pair, mover) for pair in ((first, second), (second, first))}
    if as_json:
        documents = [
            {"wanted_network": wanted, "interfering_network": other} | plain_values(each._asdict())
            for (wanted, other), found in ways.items()
            for each in found
        ]
        typer.echo(json.dumps(documents, indent=2))
    else:
        _show(ways, rows)
    finish(context, (first, second), bool((rows["finding"] == NOT_EXAMINED).any()))


def _show(ways: "dict[tuple[str, str], list[Remedy]]", rows: "pd.DataFrame") -> None:
    from examiner.commands._terminal import decibels, say
    from examiner.findings.judge import NOT_EXAMINED

    for (wanted, other), found in ways.items():
        own = rows[rows["wanted_network"] == wanted]
        worst = f"worst margin {decibels(own['margin_db'].min()) or 'none'}"
        say(f"{wanted} from {other}: {worst}{'' if found else '; nothing is unfavourable'}.")
        for each in found:
            proof = f" Margin then: {decibels(each.margin_db)}." if math.isfinite(each.margin_db) else ""
            say(f"  {each.kind:<13}{each.text}{proof}")
        if unexamined := int((own["finding"] == NOT_EXAMINED).sum()):
            say(f"  {unexamined:,} of its findings are not examined, and no remedy speaks for them.")
    if any(ways.values()):
        say("\nEach is proved for that pair and way alone; run the changed filing to see what else it does.")


def register(app: typer.Typer) -> None:
    app.command()(remedy)
