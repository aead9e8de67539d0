"""The names of tables and columns, in any letter case and spacing."""

import difflib
import re
from collections.abc import Collection

from examiner.ingest.schema import REFUSED, TABLES
from examiner.ingest.spelling import plain


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]+", "", plain(name))


_TABLES = {_squeezed(name): name for name in TABLES}
_COLUMNS = {
    table: {_squeezed(name): name for name in (*(field.name for field in spec.fields), REFUSED)}
    for table, spec in TABLES.items()
}


def table_named(text: str) -> str | None:
    return _TABLES.get(_squeezed(text))


def column_named(table: str, header: str) -> str | None:
    """The column that a header names: "Frequency (MHz)" is frequency_mhz. Lines after the first are help."""
    columns = _COLUMNS[table]
    return columns.get(_squeezed(header)) or columns.get(_squeezed(header.strip().partition("\n")[0]))


def nearest(text: str, known: Collection[str]) -> str | None:
    """The known name of which this may be a misspelling."""
    by_spelling = {_squeezed(name): name for name in known}
    close = difflib.get_close_matches(_squeezed(text[:80]), by_spelling, n=1, cutoff=0.7)
    return by_spelling[close[0]] if close else None
