"""The names of tables and columns, in any letter case and spacing."""

import difflib
import re
from collections.abc import Callable, Collection, Sequence

from examiner.ingest.cells.spelling import plain
from examiner.ingest.schema import REFUSED, TABLES, Spec

Known = Callable[[str], bool]  # whether a header names a column

MAX_TITLE_ROWS = 50


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]+", "", plain(name[:1000].replace("²", "2")))


_TABLES = {_squeezed(name): name for name in TABLES}


def table_named(text: str) -> str | None:
    return _TABLES.get(_squeezed(text))


def table_remedy(text: str) -> str:
    close = nearest(text, TABLES)
    return f"did you mean {close}?" if close else f"the tables are {', '.join(TABLES)}."


def column_names(spec: Spec) -> Callable[[str], str | None]:
    """Gives the column that a header names. Lines after a header's first are help.

    "Frequency (MHz)" and "frequency_mhz (MHz)" are both frequency_mhz; "frequency_mhz (GHz)" is nothing.
    """
    names = {_squeezed(field.name + field.unit): field.name for field in spec.fields}
    names |= {_squeezed(name): name for name in (*(field.name for field in spec.fields), REFUSED)}
    return lambda header: (
        names.get(_squeezed(header)) or names.get(_squeezed(header.strip().partition("\n")[0]))
    )


def known_columns(spec: Spec) -> Known:
    named = column_names(spec)
    return lambda header: named(header) is not None


def header_position(rows: Sequence[Sequence[str]], known: Known) -> int | None:
    """The first of the rows with most known names: those above it are titles. None if all are blank."""
    best, best_count = None, -1
    for position, row in enumerate(rows[:MAX_TITLE_ROWS]):
        filled = [cell for cell in row if cell.strip()]
        if len(filled) > best_count and filled and (count := sum(map(known, filled))) > best_count:
            best, best_count = position, count
    return best


def nearest(text: str, known: Collection[str]) -> str | None:
    """The known name of which this may be a misspelling."""
    by_spelling = {_squeezed(name): name for name in known}
    close = difflib.get_close_matches(_squeezed(text[:80]), by_spelling, n=1, cutoff=0.7)
    return by_spelling[close[0]] if close else None
