"""From sources to the Database."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from examiner.errors import ExaminerError
from examiner.ingest.cells.cleaning import clean_table
from examiner.ingest.cells.columns import release_memory
from examiner.ingest.gxt.attach import attach_drawings
from examiner.ingest.raw import RawSource
from examiner.ingest.schema import CARRIED_OVER, TABLES
from examiner.ingest.sources import Source, read_sources
from examiner.ingest.validation.areas import link_areas
from examiner.ingest.validation.carried_over import read_carried_over
from examiner.ingest.validation.country_symbols import attach_symbols
from examiner.ingest.validation.cross_checks import check_tables
from examiner.ingest.validation.diagrams import link_diagrams
from examiner.ingest.validation.frames import build_frames
from examiner.ingest.validation.gaps import distinct, gaps_of_rows, gaps_of_sources
from examiner.ingest.validation.hidden_points import doubt_hidden_points
from examiner.ingest.validation.links import link_beams, link_groups, link_networks
from examiner.ingest.validation.merging import merge_sources
from examiner.ingest.validation.problems import list_problems
from examiner.ingest.validation.suppressions import remove_suppressed
from examiner.ingest.validation.table import Table, joined
from examiner.ingest.validation.unknown_names import gaps_of_names
from examiner.ingest.validation.whole_links import link_whole_links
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
    with read_sources(sources, rules) as found:
        if not (raws := found.raws):
            raise ExaminerError("only .gxt files were given; add the database or tables that they belong to.")
        tables = _cleaned(raws)
        problems = merge_sources(tables)
        remove_suppressed(tables, raws)
        link_beams(tables["networks"], tables["beams"], tables["groups"])
        link_groups(tables)
        link_networks(tables)
        link_whole_links(tables)
        hashes = found.hashes(attach_drawings(tables, raws, list(found.loose.values())))
    attach_symbols(tables, raws, rules)
    diagrams = link_diagrams(tables["beams"], raws)
    outlines = {(n, name): shape for n, raw in enumerate(raws) for name, shape in raw.outlines.items()}
    tables["areas"], shapes = link_areas(tables["groups"], tables["points"], outlines)
    doubt_hidden_points(tables)
    check_tables(tables)
    carried = read_carried_over(tables[CARRIED_OVER])
    gaps = [*gaps_of_rows(tables, carried.gaps), *gaps_of_names(tables)]
    for name in TABLES:
        problems += list_problems(tables[name], tables)
    del tables[CARRIED_OVER]
    raws.append(carried)
    apart = [problem for raw in raws for problem in raw.problems]
    lost = list(gaps_of_sources(tables, raws))
    out_of_scope = dict(sum((raw.out_of_scope for raw in raws), Counter[str]()))
    return Validated(tables, diagrams, shapes, apart + problems, apart, gaps, lost, out_of_scope, hashes)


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
