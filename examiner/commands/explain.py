"""`examiner explain`: a finding as a line-by-line budget."""

import itertools
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from examiner.commands import RulesDir
from examiner.commands._study import SOURCE_HELP, Mask, Propagation, finish, load_context, plain_values
from examiner.errors import ExaminerError

if TYPE_CHECKING:
    from examiner.examinations.context import Context
    from examiner.findings.budget import Budget
    from examiner.findings.tables import ResultTable

_TABLE_ORDER = ("ci", "epm", "heo", "rnss", "affected", "coordination")
_GROUP_COLUMNS = ("wanted_group", "group_id")


def explain(
    sources: Annotated[list[Path] | None, typer.Argument(metavar="[SOURCE]...", help=SOURCE_HELP)] = None,
    table: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help=f"Default: the first with such a row of {', '.join(_TABLE_ORDER)}."
        ),
    ] = None,
    wanted: Annotated[str | None, typer.Option(metavar="NAME", help="The wanted network or system.")] = None,
    interfering: Annotated[str | None, typer.Option(metavar="NAME", help="The interfering one.")] = None,
    group: Annotated[str | None, typer.Option(metavar="ID", help="The wanted group.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Any other column of the row. Repeatable."),
    ] = None,
    count: Annotated[int, typer.Option(metavar="N", min=1, help="How many findings, from the worst up.")] = 1,
    as_json: Annotated[bool, typer.Option("--json", help="Print the budgets as JSON, unrounded.")] = False,
    rules_dir: RulesDir = None,
    mask: Mask = None,
    propagation: Propagation = None,
) -> None:
    """Show the worst finding that matches as a budget, each line with its equation or rule and its input row.

    For example: examiner explain samples/gso --wanted DAMSON-4 --interfering ELM-5
    """
    from examiner.findings.judge import NOT_EXAMINED
    from examiner.study.lookup import explained, worst_rows

    conditions = _conditions(where or [])
    candidates = _tables(table, conditions, group)
    context = load_context(sources or [], rules_dir, narrowed=True, mask=mask, propagation=propagation)
    names = _named(context, wanted), _named(context, interfering)
    for spec in candidates:
        of_group = {
            column: group for column in _GROUP_COLUMNS if group is not None and column in spec.schema.names
        }
        rows: list[dict[Any, Any]] = worst_rows(
            context, spec.name, *names, conditions | of_group, count
        ).to_dict("records")
        if rows:
            break
    else:
        raise ExaminerError(_why_none(context, [spec.name for spec in candidates], *names))
    budgets = [explained(context, spec.name, row) for row in rows]
    if as_json:
        typer.echo(
            json.dumps(
                [_document(spec, row, budget) for row, budget in zip(rows, budgets, strict=True)], indent=2
            )
        )
    else:
        for budget in budgets:
            _show(budget)
    parties = {str(row[side]) for row in rows for side in (spec.wanted, spec.interfering) if side}
    finish(context, parties, any(row["finding"] == NOT_EXAMINED for row in rows))


def _why_none(context: "Context", tables: list[str], wanted: set[str], interfering: set[str]) -> str:
    from examiner.study.standing import grounds

    lines = [
        f"{victim} from {other}: {ground}."
        for victim, other in itertools.product(sorted(wanted), sorted(interfering))
        if victim != other
        for ground in dict.fromkeys(grounds(context, tables, victim, other))
    ]
    if not lines:
        lines = [
            "Check the names and values; the obligations table has the ground of each pair with no finding."
        ]
        lines += [f"The run had {option}." for option in context.left_out([])]
    return "\n  ".join([f"no finding in {', '.join(tables)} matches.", *lines])


def _conditions(where: list[str]) -> dict[str, str]:
    for text in where:
        if "=" not in text:
            raise ExaminerError(f"--where {text}: write COLUMN=VALUE, as in direction=down.")
    return {column.strip(): value for column, _, value in (text.partition("=") for text in where)}


def _tables(table: str | None, conditions: dict[str, str], group: str | None) -> "list[ResultTable]":
    from examiner.study.lookup import specs

    known = specs()
    if table is not None and table not in known:
        raise ExaminerError(f'--table: "{table}" is no table of findings; choose from {", ".join(known)}.')
    chosen = [known[name] for name in ([table] if table else dict.fromkeys([*_TABLE_ORDER, *known]))]
    fitting = [
        spec
        for spec in chosen
        if set(conditions) <= set(spec.schema.names)
        and (group is None or set(_GROUP_COLUMNS) & set(spec.schema.names))
    ]
    if not fitting:
        asked = ", ".join([*conditions, *(["a group"] if group else [])])
        columns = ", ".join(chosen[0].schema.names)
        raise ExaminerError(f"cannot choose by {asked}; the columns of {chosen[0].name} are {columns}.")
    return fitting


def _named(context: "Context", name: str | None) -> set[str]:
    """The name itself, and every network of a satellite so named."""
    networks = context.db.networks
    return {name, *networks["network"][networks["satellite"] == name]} if name else set()


def _document(spec: "ResultTable", row: dict[Any, Any], budget: "Budget") -> dict[str, Any]:
    lines = [
        plain_values(line._asdict()) | {"inputs": [each._asdict() for each in line.inputs]}
        for line in budget.lines
    ]
    whole = {"title": budget.title, "lines": lines, "total_db": budget.total_db, "notes": budget.notes}
    return {"table": spec.name, "row": plain_values(row)} | plain_values(whole)


def _show(budget: "Budget") -> None:
    from examiner.commands._terminal import say

    say(f"{budget.title}\n")
    for line in budget.lines:
        amount = f"{line.value:+z9.3f}" if line.summed else f"({line.value:z.3f})".rjust(10)
        say(f"{amount:<10} {line.unit:<7} {line.label}")
        say(f"{'':21}{'; '.join([line.source, *(each.place for each in line.inputs)])}")
    if budget.total_db is not None:
        say(f"{'-' * 9}\n{budget.total_db:+9.3f}  {'dB':<7} {budget.total_label}: {budget.finding}")
        say("\nA signed line is what its term adds to the total; one in brackets is for reference.")
    else:
        say(f"Finding: {budget.finding}")
    for note in budget.notes:
        say(note)
    say("")


def register(app: typer.Typer) -> None:
    app.command()(explain)
