"""`examiner remedy`: what would clear an unfavourable pair."""

import json
import math
from typing import TYPE_CHECKING, Annotated

import typer

from examiner.commands import RulesDir
from examiner.commands._study import (
    SOURCE_HELP,
    Propagation,
    finish,
    load_context,
    plain_values,
    show_way,
    split_names,
)
from examiner.errors import ExaminerError

if TYPE_CHECKING:
    from examiner.study.remedies import Remedy
    from examiner.study.standing import Standing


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

    Also lists the frequencies that are already clear. The changed pair is examined both ways.
    """
    from examiner.study.remedies import remedies
    from examiner.study.standing import standing_of
    from examiner.study.variants import network_named, pair_of

    sources, names = split_names(arguments, 2, "remedy SOURCE... A B")
    context = load_context(sources, rules_dir, propagation=propagation)
    first, second = (network_named(context.db, name) for name in names)
    standing = standing_of(pair_of(context, first, second), first, second)
    mover = move and network_named(context.db, move)
    if mover not in (None, first, second):
        raise ExaminerError(f"--move {move}: name {first} or {second}.")
    ways = {pair: remedies(context, *pair, mover) for pair in ((first, second), (second, first))}
    if as_json:
        documents = [
            {"wanted_network": wanted, "interfering_network": other} | plain_values(each._asdict())
            for (wanted, other), found in ways.items()
            for each in found
        ]
        typer.echo(json.dumps(documents, indent=2))
    else:
        _show(ways, standing)
    finish(context, (first, second), standing.is_incomplete())


def _show(ways: "dict[tuple[str, str], list[Remedy]]", standing: "Standing") -> None:
    from examiner.commands._terminal import decibels, say
    from examiner.findings.judge import FAVOURABLE

    for (wanted, other), found in ways.items():
        show_way(wanted, other, standing.into(wanted), standing)
        for each in found:
            proof = f" Margin then: {decibels(each.margin_db)}." if math.isfinite(each.margin_db) else ""
            say(f"  {each.kind:<13}{each.text}{proof}")
            back = decibels(each.other_way_margin_db)
            if each.finding:
                result = (
                    "clears the pair"
                    if each.finding == FAVOURABLE
                    else f"does not clear the pair, which is then {each.finding}"
                )
                say(f"{'':15}{back and f'The other way: {back}. '}This {result}.")
    say(f"\nAs filed, the pair is {standing.conclusion.finding}. {standing.conclusion.reason}")
    if any(ways.values()):
        say("Each remedy is examined alone, for this pair; run the changed filing to see what else it does.")
    elif standing.conclusion.finding == FAVOURABLE:
        say("It needs no remedy.")


def register(app: typer.Typer) -> None:
    app.command()(remedy)
