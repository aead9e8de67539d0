"""New ids for groups and areas that merged sources share, since one source may use each only once."""

import numpy as np

from examiner.ingest.cells.columns import Column
from examiner.ingest.schema import GROUP_NAMED_IN, GROUP_PARTS
from examiner.ingest.validation.table import Table, Tables
from examiner.radio.arrays import Ints

# Every cell that holds such an id, those that define it first.
GROUP_CELLS = (
    ("groups", "group_id"),
    *((table, "group_id") for table in (*GROUP_PARTS, "reference_margins")),
    ("straps", "up_group_id"),
    ("straps", "down_group_id"),
)
AREA_CELLS = (("groups", "area"), ("points", "area"))

Name = tuple[int, str]  # the source's number and an id


def keep_apart(tables: Tables, cells: tuple[tuple[str, str], ...]) -> dict[Name, str]:
    """The first source keeps an id. In source 2 the same id, G1, becomes G1~2."""
    if len({origin.source_number for table, _ in cells for origin in tables[table].origins}) < 2:
        return {}
    uses = [_uses(tables[table], column) for table, column in cells]
    names = dict.fromkeys(name for _, _, names in uses for name in sorted(names) if name[1])
    taken = {text for _, text in names}
    first: dict[str, int] = {}
    renamed = {}
    for source, text in names:
        if first.setdefault(text, source) != source:
            new = text
            while new in taken:
                new += f"~{source + 1}"
            taken.add(new)
            renamed[source, text] = new
    for (table, column), (rows, codes, used) in zip(cells, uses, strict=True):
        texts = Column.of_texts([renamed.get(name, name[1]) for name in used]).take(codes)
        tables[table].columns[column] = tables[table].columns[column].with_texts(rows, texts)
    return renamed


def _uses(table: Table, column: str) -> tuple[Ints, Ints, list[Name]]:
    """The rows in use, and each one's position in a list of the distinct names."""
    rows = np.flatnonzero(~table.skipped)
    _, first, codes = np.unique(
        table.key(column, within_source=True)[rows], return_index=True, return_inverse=True
    )
    sources = table.source_number[rows[first]].tolist()
    return rows, codes, list(zip(sources, table.texts(column, rows[first]), strict=True))


def rename_groups(tables: Tables) -> int:
    """Agreements and consents follow the groups that they name. Gives the number of new ids."""
    groups, kept = tables["groups"], tables["groups"].kept()
    before = groups.pairs("network", "group_id", kept)
    renamed = keep_apart(tables, GROUP_CELLS)
    now = dict(zip(before, groups.texts("group_id", kept), strict=True))
    for name, (network, group) in GROUP_NAMED_IN.items():
        table = tables[name]
        rows = np.flatnonzero(~table.columns[group].empty())
        texts = Column.of_texts([now.get(pair, pair[1]) for pair in table.pairs(network, group, rows)])
        table.columns[group] = table.columns[group].with_texts(rows, texts)
    return len(renamed)
