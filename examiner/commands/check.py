"""`examiner check`: read and validate, without examining."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from examiner.commands import EXIT_OK, EXIT_PARTLY_EXAMINED, RulesDir, Sources
from examiner.errors import ExaminerError
from examiner.phrasing import number_of, spelled_out

if TYPE_CHECKING:
    from examiner.register.database import Database, Problem

_MOST_NAMED = 10


def check(sources: Sources, rules_dir: RulesDir = None) -> None:
    """Read and validate the sources, and list every fault.

    Exits with 0 if all could be examined, 3 if a fault would leave something unexamined, and 2 if a source
    cannot be read or none holds anything.
    """
    from examiner.examinations.context import Context
    from examiner.examinations.registry import examinations
    from examiner.ingest.load import load_database
    from examiner.rules.book import load_rulebook

    rules = load_rulebook(rules_dir)
    db = load_database(sources, rules)
    context = Context(db, rules)
    found = (problem for examination in examinations() for problem in examination.check(context))
    problems = list(dict.fromkeys([*db.problems, *found]))
    echo_problems(problems)
    contents = _contents(db)
    for reason, count in db.out_of_scope.items():
        typer.echo(f"Out of scope: {count:,} ({reason}).")
    if not contents:
        raise ExaminerError("the sources hold no network or system; `examiner init` writes an example.")
    typer.echo(f"Read {contents}.")
    if owners := sorted({owner for gap in db.gaps for owner in gap.owners}):
        more = f" and {len(owners) - _MOST_NAMED:,} more" if len(owners) > _MOST_NAMED else ""
        names = spelled_out(", ".join(owners[:_MOST_NAMED]))
        typer.echo(f"Rows may be lost of {names}{more}. No favourable conclusion rests on such a filing.")
    typer.echo(tally(problems))
    raise typer.Exit(exit_status(problems))


def echo_problems(problems: Sequence["Problem"]) -> None:
    """By source, with the errors last, where a long list leaves them on the screen."""
    rank = {"note": 0, "warning": 1, "error": 2}
    by_source: dict[str, list[str]] = {}
    for problem in sorted(problems, key=lambda problem: rank[problem.severity]):
        by_source.setdefault(problem.source, []).append(f"  {problem.severity}: {problem.message}")
    for source, lines in by_source.items():
        typer.echo("\n".join(map(spelled_out, [f"{source or 'All sources'}:", *lines])))


def tally(problems: Sequence["Problem"]) -> str:
    counts = Counter(problem.severity for problem in problems)
    if not counts["error"] and not counts["warning"]:
        return "No faults."
    text = f"{number_of(counts['error'], 'error')}, {number_of(counts['warning'], 'warning')}."
    return f"{text} What depends on an error will not be examined." if counts["error"] else text


def exit_status(problems: Sequence["Problem"]) -> int:
    return EXIT_PARTLY_EXAMINED if any(problem.severity == "error" for problem in problems) else EXIT_OK


def _contents(db: "Database") -> str:
    counts = {
        "network": len(db.networks),
        "beam": len(db.beams),
        "group": len(db.groups),
        "assignment": len(db.assignments),
        "emission": len(db.emissions),
        "station": len(db.stations),
        "agreement": len(db.agreements),
        "elliptical-orbit link": len(db.heo_links),
        "orbit": len(db.orbits),
        "navigation signal": len(db.rnss_signals),
        "navigation receiver": len(db.rnss_receivers),
    }
    return ", ".join(number_of(count, noun) for noun, count in counts.items() if count)


def register(app: typer.Typer) -> None:
    app.command()(check)
