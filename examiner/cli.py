"""The command line. Each module of `examiner.commands` adds its commands through `register(app)`."""

import importlib
import io
import pkgutil
import sys
from typing import Annotated

import typer

from examiner import commands
from examiner.errors import ExaminerError
from examiner.version import __version__


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"examiner {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Examine satellite network filings for interference."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_root)
    for module in pkgutil.iter_modules(commands.__path__):
        if not module.name.startswith("_"):
            importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or a redirected log may lack the characters of a name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        build_app()(args=arguments, prog_name="examiner")
    except (ExaminerError, OSError) as error:
        typer.echo(f"error: {error}", err=True)
        sys.exit(commands.EXIT_NOTHING_EXAMINED)
    except Exception:
        # Python's own status for a crash is 1, which would read as "--fail-on was met".
        sys.excepthook(*sys.exc_info())
        sys.exit(commands.EXIT_NOTHING_EXAMINED)
