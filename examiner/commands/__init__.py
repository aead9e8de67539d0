"""A module per command, and the arguments that they share.

Every module is imported at start-up, so each imports its heavy dependencies inside its command.
"""

from pathlib import Path
from typing import Annotated, Literal

import typer

EXIT_OK = 0
EXIT_FAIL_ON = 1
EXIT_NOTHING_EXAMINED = 2
EXIT_PARTLY_EXAMINED = 3

Sources = Annotated[
    list[Path],
    typer.Argument(
        metavar="SOURCE...",
        help="Folders of tables, workbooks, SQLite files or ITU databases, merged in order.",
    ),
]
RulesDir = Annotated[
    Path | None, typer.Option("--rules", metavar="DIR", help="Files that override the shipped rulebook.")
]
Bom = Annotated[
    bool, typer.Option("--bom", help="Start CSV files with a byte-order mark, by which Excel knows UTF-8.")
]
Mask = Annotated[Literal["annex1", "annex3"], typer.Option(help="The BO.1293 offset rule for EPM and OEPM.")]
Propagation = Annotated[Literal["free-space", "p619"], typer.Option(help="The path loss model.")]
