"""The table carried_over: what `convert` found in the original sources that belongs to no row."""

from collections import Counter

import numpy as np

from examiner.ingest.validation.table import Table
from examiner.register.database import Problem


def read_carried_over(table: Table) -> tuple[list[Problem], Counter[str]]:
    """The errors, and the counts of notices out of scope."""
    rows = table.kept()
    errors: list[Problem] = []
    out_of_scope: Counter[str] = Counter()
    cells = zip(*(table.texts(column, rows) for column in ("kind", "message", "network")), strict=True)
    counts = np.nan_to_num(table.numbers("count"), nan=1)
    for position, (kind, message, network) in zip(rows, cells, strict=True):
        if kind == "out of scope":
            out_of_scope[message] += int(counts[position])
        elif kind == "error":
            origin, row = table.origins[table.origin[position]], int(table.row[position])
            text = f"{origin.file}, row {row}: {message}"
            errors.append(Problem("error", origin.source, table.name, row, "message", "", network, text))
    return errors, out_of_scope
