"""What `explain`, `pairs`, `remedy` and `scan` share: their input, and how they end."""

import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from examiner.commands import EXIT_OK, EXIT_PARTLY_EXAMINED
from examiner.errors import ExaminerError

if TYPE_CHECKING:
    import pandas as pd

    from examiner.examinations.context import Context
    from examiner.study.standing import Standing

DEFAULT_RESULTS = Path("findings")
SOURCE_HELP = (
    "A SOURCE is as for `examiner run`. A results directory stands for the sources, rules and options of its "
    "last run; with no SOURCE, that is ./findings."
)
Mask = Annotated[
    Literal["annex1", "annex3"] | None, typer.Option(help="The BO.1293 offset rule. Default: annex1.")
]
Propagation = Annotated[
    Literal["free-space", "p619"] | None, typer.Option(help="The path loss model. Default: free-space.")
]
_MOST_ERRORS_SHOWN = 10


def load_context(
    sources: Sequence[str | Path], rules_dir: Path | None, *, narrowed: bool = False, **given: Any
) -> "Context":
    """`given` are fields of Options; None leaves one as the last run had it, or at its default.

    The run's `--only` and `--within` are kept if `narrowed`. A command that names its pairs examines them.
    """
    from examiner.commands._terminal import say
    from examiner.examinations.context import Context, Options
    from examiner.ingest.load import load_database
    from examiner.rules.book import load_rulebook
    from examiner.store.sealed_files import read_json

    paths = [Path(source) for source in sources] or [DEFAULT_RESULTS]
    run = read_json(paths[0] / "run.json") if len(paths) == 1 and paths[0].is_dir() else {}
    options = {name: value for name, value in given.items() if value is not None}
    if "store_format" in run:
        paths = [Path(source) for source in run["sources"]]
        rules_dir = rules_dir or (run["rules_dir"] and Path(run["rules_dir"]))
        options = {name: run["options"][name] for name in ("mask", "propagation")} | options
        if narrowed:
            options |= {"only": tuple(run["options"]["only"]), "within_deg": run["options"]["within_deg"]}
    elif not sources:
        raise ExaminerError(
            f"no SOURCE is given, and {DEFAULT_RESULTS} holds no run; name the filings first."
        )
    rules = load_rulebook(rules_dir)
    db = load_database(paths, rules)
    if "store_format" in run and (
        sorted(run["inputs"].values()) != sorted(db.input_hashes.values()) or run["rules"] != rules.digests()
    ):
        say(
            f"warning: the input or the rules have changed since run {run['run_id']}; today's are used.",
            err=True,
        )
    return Context(db, rules, Options(**options))


def split_names(arguments: Sequence[str], count: int, usage: str) -> tuple[list[str], list[str]]:
    """The sources, and the names that follow them."""
    if len(arguments) < count:
        raise ExaminerError(f"too few arguments; write `examiner {usage}`.")
    return list(arguments[:-count]), list(arguments[-count:])


def plain_values(values: Mapping[Any, Any]) -> dict[str, Any]:
    """For JSON, which has no NaN and no infinity."""
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in values.items()
    }


def show_way(wanted: str, other: str, rows: "pd.DataFrame", standing: "Standing") -> None:
    """What one network receives from another, or why there is no finding."""
    from examiner.commands._terminal import counted, decibels, say
    from examiner.study.standing import in_words

    findings = counted(rows["finding"].value_counts().sort_index().to_dict())
    findings = findings or f"no C/I; {in_words(standing.ending)}"
    worst = decibels(rows["deciding_margin_db"].min())
    say(f"{wanted} from {other}: {findings}{worst and f'; worst {worst}'}.")


def finish(context: "Context", names: Collection[str], unexamined: bool) -> None:
    """List the errors of these networks, and exit as `run` does."""
    from examiner.commands._terminal import say

    errors = [
        each for each in context.db.problems if each.severity == "error" and each.network in {*names, ""}
    ]
    for problem in errors[:_MOST_ERRORS_SHOWN]:
        say(f"error: {problem.message}", err=True)
    if errors[_MOST_ERRORS_SHOWN:]:
        say(f"`examiner check` lists {len(errors) - _MOST_ERRORS_SHOWN:,} more errors.", err=True)
    raise typer.Exit(EXIT_PARTLY_EXAMINED if errors or unexamined else EXIT_OK)
