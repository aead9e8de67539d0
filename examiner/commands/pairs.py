"""`examiner pairs`: every carrier pair of two networks, as a workbook."""

from pathlib import Path
from typing import Annotated

import typer

from examiner.commands import RulesDir
from examiner.commands._study import SOURCE_HELP, Propagation, finish, load_context, show_way, split_names
from examiner.errors import ExaminerError


def pairs(
    arguments: Annotated[
        list[str], typer.Argument(metavar="[SOURCE]... A B", help=f"Two networks. {SOURCE_HELP}")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The workbook, or a folder for it. Default: pairs-A-B.xlsx."),
    ] = None,
    rules_dir: RulesDir = None,
    propagation: Propagation = None,
) -> None:
    """Write the margin of every carrier of A against every carrier of B, both ways, for a meeting."""
    from examiner.commands._terminal import say
    from examiner.export.own_files import refuse_foreign
    from examiner.export.whole_files import replacing
    from examiner.report.pair_workbook import write_pairs
    from examiner.report.text import file_stems
    from examiner.study.carrier_pairs import carrier_pairs
    from examiner.study.standing import standing_of
    from examiner.study.variants import network_named, pair_of

    sources, names = split_names(arguments, 2, "pairs SOURCE... A B")
    if out is not None and out.suffix and out.suffix.lower() != ".xlsx" and not out.is_dir():
        raise ExaminerError(f"--out {out}: a workbook is written; name it {out.stem}.xlsx.")
    context = load_context(sources, rules_dir, propagation=propagation)
    first, second = (network_named(context.db, name) for name in names)
    standing = standing_of(pair_of(context, first, second), first, second)
    if out is None or out.is_dir() or not out.suffix:
        stems = file_stems([first, second])
        out = (out or Path()) / f"pairs-{stems[first]}-{stems[second]}.xlsx"
    if out.resolve() in [Path(source).resolve() for source in sources]:
        raise ExaminerError(f"--out {out}: this is a source; name another file.")
    refuse_foreign(out, b"<t>C/I margins between ", b" loss. Examiner ")
    ways = {pair: carrier_pairs(context, *pair) for pair in ((first, second), (second, first))}
    with replacing(out) as aside:
        warnings = write_pairs(aside, context, ways, standing.conclusion)
    for warning in warnings:
        say(f"warning: {warning}", err=True)
    for (wanted, other), rows in ways.items():
        show_way(wanted, other, rows, standing)
    say(f"As a whole, the pair is {standing.conclusion.finding}. {standing.conclusion.reason}\nWrote {out}")
    finish(context, (first, second), standing.is_incomplete())


def register(app: typer.Typer) -> None:
    app.command()(pairs)
