"""The table carried_over: what `convert` found in the original sources that belongs to no row."""

from collections import defaultdict

import numpy as np

from examiner.ingest.raw import RawSource
from examiner.ingest.validation.table import Table
from examiner.register.database import Gap, Problem, Severity


def read_carried_over(table: Table) -> RawSource:
    """Its problems, gaps and notices out of scope, as a source with no tables. A gap has a row an owner."""
    found, rows, alike = RawSource(""), table.kept(), defaultdict(list)
    cells = zip(*(table.texts(name, rows) for name in ("kind", "message", "table", "network")), strict=True)
    for position, (kind, message, lost, network) in zip(rows.tolist(), cells, strict=True):
        alike[kind, message, lost, network if kind == "error" else ""].append(position)
    for (kind, message, lost, network), own in alike.items():
        if kind == "out of scope":
            found.out_of_scope[message] += int(np.nan_to_num(table.numbers("count")[own], nan=1).sum())
            continue
        origin, row = table.origins[table.origin[own[0]]], int(table.row[own[0]])
        severity: Severity = "warning" if kind == "possible gap" else "error"
        text = origin.placed(row, "", message)
        found.problems.append(Problem(severity, origin.source, table.name, row, "message", "", network, text))
        if kind != "error":
            owners = frozenset(table.texts("network", np.array(own))) - {""}
            found.gaps.append(Gap(lost, owners, text, severity == "error"))
    return found
