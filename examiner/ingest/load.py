"""From sources to the Database."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from examiner.errors import ExaminerError
from examiner.ingest.cells.cleaning import clean_table
from examiner.ingest.cells.columns import Column, release_memory
from examiner.ingest.gxt.attach import attach_drawings
from examiner.ingest.raw import RawSource
from examiner.ingest.schema import CARRIED_OVER, TABLES
from examiner.ingest.sources import Source, read_sources
from examiner.ingest.validation.areas import link_areas
from examiner.ingest.validation.carried_over import read_carried_over
from examiner.ingest.validation.checks import check_agreements, check_tables
from examiner.ingest.validation.diagrams import link_diagrams
from examiner.ingest.validation.frames import build_frames
from examiner.ingest.validation.gaps import distinct, find_gaps
from examiner.ingest.validation.hidden_points import doubt_hidden_points
from examiner.ingest.validation.link import Tables, link_tables
from examiner.ingest.validation.problems import list_problems
from examiner.ingest.validation.symbols import attach_symbols
from examiner.ingest.validation.table import Table, joined
from examiner.register.database import Database, Diagram, Gap, Problem

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

    from examiner.rules.book import Rulebook


@dataclass
class Validated:
    """The merged tables with all their rows, before they are sorted into a Database."""

    tables: dict[str, Table]
    diagrams: dict[str, Diagram]
    outlines: dict[int, "BaseGeometry"]  # by position in the table "areas"
    problems: list[Problem]
    source_problems: list[Problem]  # those of `problems` that belong to no row
    gaps: list[Gap]  # those that the rows show
    source_gaps: list[Gap]  # the others
    out_of_scope: dict[str, int]
    hashes: dict[str, str]


def load_database(sources: Sequence[Source], rulebook: "Rulebook | None" = None) -> Database:
    """Read, merge and validate. A source is a path, or a mapping of table names to DataFrames or dicts.

    An ExaminerError means that a source cannot be read at all. Any lesser fault is in `problems`.
    """
    valid = validate(sources, rulebook)
    frames, outlines = build_frames(valid.tables, valid.outlines)
    return Database(
        **frames,
        diagrams=valid.diagrams,
        outlines=outlines,
        problems=tuple(valid.problems),
        gaps=distinct(valid.gaps + valid.source_gaps),
        out_of_scope=valid.out_of_scope,
        input_hashes=valid.hashes,
    )


def validate(sources: Sequence[Source], rulebook: "Rulebook | None" = None) -> Validated:
    rules = cache(lambda: rulebook or _shipped_rules())
    problems: list[Problem] = []
    with read_sources(sources, rules) as found:
        raws = found.raws
        if not raws:
            raise ExaminerError(
                "only .gxt files were given; add the database or the tables that they belong to."
            )
        tables = _cleaned(raws)
        link_tables(tables, problems)
        hashes = found.hashes(attach_drawings(tables, raws, list(found.loose.values())))
    attach_symbols(tables, raws, rules)
    diagrams = link_diagrams(tables["beams"], raws)
    outlines = {(n, name): shape for n, raw in enumerate(raws) for name, shape in raw.outlines.items()}
    tables["areas"], shapes = link_areas(tables["groups"], tables["points"], outlines)
    doubt_hidden_points(tables)
    check_tables(tables)
    carried, carried_gaps, out_of_scope = read_carried_over(tables[CARRIED_OVER])
    raws[0].gaps += carried_gaps
    gaps, source_gaps = find_gaps(tables, raws, carried_gaps)
    check_agreements(tables["agreements"], tables["networks"], tables["groups"])
    problems += _problems(tables)
    del tables[CARRIED_OVER]
    source_problems = [problem for raw in raws for problem in raw.problems] + carried
    return Validated(
        tables,
        diagrams,
        shapes,
        source_problems + problems,
        source_problems,
        gaps,
        source_gaps,
        dict(sum((raw.out_of_scope for raw in raws), out_of_scope)),
        hashes,
    )


def _shipped_rules() -> "Rulebook":
    from examiner.rules.book import load_rulebook

    return load_rulebook()


def _cleaned(raws: Sequence[RawSource]) -> dict[str, Table]:
    """All sources' rows of each table. The raw tables are given up on the way, to free their memory."""
    parts: dict[str, list[Table]] = {name: [] for name in TABLES}
    for number, raw in enumerate(raws):
        while raw.tables:
            part = raw.tables.pop(0)
            parts[part.name].append(clean_table(part, raw, number))
            del part
            release_memory()
    return {name: joined(name, parts.pop(name)) for name in TABLES}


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
