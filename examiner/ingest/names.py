"""The names of tables and columns, in any letter case and spacing."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from examiner.ingest.cells.spelling import plain
from examiner.ingest.schema import DOUBTED, REFUSED, TABLES, Spec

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
    names |= {_squeezed(name): name for name in (*(field.name for field in spec.fields), REFUSED, DOUBTED)}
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


class NearMisses:
    """Finds the names that differ from one in case, in punctuation or by one character.

    SAT-2 beside SAT-3, SAT-12 or SAT-2A is no slip: they are members of a series.
    """

    def __init__(self, known: Collection[str]) -> None:
        self._known = defaultdict(set)
        for name in filter(None, known):
            for form in _shortened(name):
                self._known[form].add(name)

    def of(self, text: str) -> list[str]:
        found = {name for form in _shortened(text) for name in self._known.get(form, ())} - {text}
        return sorted(name for name in found if loose(name) == loose(text) or _series(name) != _series(text))


def loose(name: str) -> str:
    """The same for 7, 007 and 7.0, and for G1 and g-1."""
    return _squeezed(re.sub(r"(?<!\d)0+(?=\d)|\.0+$", "", plain(name)))


def _shortened(name: str) -> set[str]:
    """The name, less any one character, and without the number of its ITU notice."""
    text = loose(re.sub(r" \(\d+\)$", "", name))[:80]
    return {text, *(text[:at] + text[at + 1 :] for at in range(len(text)))} - {""}


def _series(name: str) -> str:
    return re.sub(r"\d+[A-Z]?|\b\w\b", "#", name.partition("~")[0].replace("_", " "))
