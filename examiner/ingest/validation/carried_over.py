"""The table carried_over: what `convert` found in the original sources that belongs to no row."""

from collections import Counter

import numpy as np

from examiner.ingest.validation.table import Table
from examiner.register.database import Gap, Problem


def read_carried_over(table: Table) -> tuple[list[Problem], list[Gap], Counter[str]]:
    """The problems, the gaps, and the counts of notices out of scope. A gap has a row for each owner."""
    rows = table.kept()
    problems: list[Problem] = []
    gaps: dict[tuple[str, str, bool], tuple[str, set[str]]] = {}
    out_of_scope: Counter[str] = Counter()
    cells = zip(*(table.texts(name, rows) for name in ("kind", "message", "network", "table")), strict=True)
    counts = np.nan_to_num(table.numbers("count"), nan=1)
    for position, (kind, message, network, lost) in zip(rows, cells, strict=True):
        origin, row = table.origins[table.origin[position]], int(table.row[position])
        text, key = f"{origin.file}, row {row}: {message}", (lost, message, kind != "possible gap")
        problem = Problem(
            "error" if key[2] else "warning", origin.source, table.name, row, "message", "", "", text
        )
        if kind == "out of scope":
            out_of_scope[message] += int(counts[position])
        elif kind == "error":
            problems.append(problem._replace(network=network))
        else:
            problems += [] if key in gaps else [problem]
            gaps.setdefault(key, (text, set()))[1].add(network)
    found = [Gap(lost, frozenset(of) - {""}, text, sure) for (lost, _, sure), (text, of) in gaps.items()]
    return problems, found, out_of_scope
