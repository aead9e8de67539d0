"""From sources to the Database."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from examiner.database import Database, Problem
from examiner.ingest.areas import link_areas
from examiner.ingest.cells import clean_table
from examiner.ingest.columns import Column
from examiner.ingest.faults import list_problems
from examiner.ingest.frames import build_frames
from examiner.ingest.link import Tables, link_tables
from examiner.ingest.schema import TABLES
from examiner.ingest.sources import Source, read_sources
from examiner.ingest.table import Origin, Table, joined


def load_database(sources: Sequence[Source]) -> Database:
    """Read, merge and validate. A source is a path, or a mapping of table names to DataFrames or dicts.

    An ExaminerError means that a source cannot be read at all. Any lesser fault is in `problems`.
    """
    raws = read_sources(sources)
    problems = [problem for raw in raws for problem in raw.problems]
    parts: dict[str, list[Table]] = {name: [] for name in TABLES}
    for number, raw in enumerate(raws):
        while raw.tables:
            part = raw.tables.pop(0)
            parts[part.name].append(clean_table(part, Origin(number, raw.label, part.file), problems))
    tables = {name: joined(name, parts.pop(name)) for name in TABLES}
    link_tables(tables, problems)
    outlines = {(n, name): shape for n, raw in enumerate(raws) for name, shape in raw.outlines.items()}
    tables["areas"], shapes = link_areas(tables["groups"], tables["points"], outlines)
    problems += _problems(tables)
    frames, shapes = build_frames(tables, shapes)
    return Database(
        **frames,
        diagrams={key: diagram for raw in raws for key, diagram in raw.diagrams.items()},
        outlines=shapes,
        problems=tuple(problems),
        out_of_scope=dict(sum((raw.out_of_scope for raw in raws), Counter[str]())),
        input_hashes={file: digest for raw in raws for file, digest in raw.hashes.items()},
    )


def _problems(tables: Tables) -> list[Problem]:
    return [
        problem
        for table in tables.values()
        if table.remarks and table.name != "areas"
        for problem in list_problems(table, _owners(table, tables["groups"]))
    ]


def _owners(table: Table, groups: Table) -> Column:
    """The network or system of each row, where it has one."""
    for name in ("network", "wanted_network", "wanted_system", "system"):
        if name in table.columns:
            return table.columns[name]
    networks = Column.joined([groups.columns["network"], Column.constant("", 1)])
    if table.name != "points":
        return networks.take(table.links.get("group_index", table.links.get("down_group_index", table.row)))
    # An area that several networks use has no one owner.
    rows = groups.kept()
    rows = rows[groups.links["area_index"][rows] >= 0]
    area, owner = groups.links["area_index"][rows], groups.links["network_index"]
    user = np.full(max(area.max(initial=0), table.links["area_index"].max(initial=0)) + 2, -1)
    user[area] = rows
    user[area[owner[user[area]] != owner[rows]]] = -1
    return networks.take(user[table.links["area_index"]])
