"""An examination's part of a network's report.

`sections/NAME.py` and `reports/NAME.html` are found by the examination's name. The module has

    TITLE                      the examination's heading
    dossier(subject: Subject)     the dossier, which the template gets as `view`

For the first page, the dossier may have `highlights` (a few sentences), `counts` (a table, in place of the
usual one) and a `picture`. The frame adds the conclusion, the contents, the assumptions, the problems and the
unverified rules. Nothing in a dossier may depend on the run or on row numbers, or the report would be
rendered again for no reason. An examination without a section of its own gets `plain`.
"""

import importlib
import importlib.util
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from examiner.report.subject import Subject

_TABLE_TITLES = {
    "ci": "C/I",
    "coordination": "Coordination triggers",
    "epm": "Plan margins",
    "affected": "Plan degradation",
    "heo": "Highly elliptical systems",
    "rnss": "Navigation signals",
}


class Section(NamedTuple):
    title: str
    template: str
    dossier: Callable[[Subject], Any]


@cache
def section_of(examination: str) -> Section:
    name = examination if importlib.util.find_spec(f"{__name__}.{examination}") else "plain"
    module = importlib.import_module(f"{__name__}.{name}")
    return Section(getattr(module, "TITLE", examination), f"{name}.html", module.dossier)


def title_of_table(table: str) -> str:
    return _TABLE_TITLES.get(table, table)
