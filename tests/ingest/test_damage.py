"""Filings damaged at random still load, whatever their order, and convert without losing a fault."""

import random

import pytest

from examiner.examinations.context import Context
from examiner.examinations.in_memory import examine
from examiner.export.conversion import converted
from examiner.export.filing import write_filing
from examiner.ingest.load import load_database, validate
from examiner.rules.book import load_rulebook
from tests.builders import content, database, errors, filing, network

CELLS = ["", None, "?", "A", "B", "A-1", "B-1", "A-area", "KU", "up", 1e9, -1, "1,234"]


def damaged(generator, names):
    tables = filing(*(network(name) for name in names))
    for _ in range(generator.randint(1, 6)):
        rows = tables[generator.choice(list(tables))]
        if not rows:
            continue
        row = generator.choice(rows)
        column, harm = generator.choice(list(row)), generator.random()
        if harm < 0.5:
            row[column] = generator.choice(CELLS)
        elif harm < 0.75:
            rows.append(row | {column: generator.choice([row[column], *CELLS])})
        elif harm < 0.9:
            rows.remove(row)
        else:
            rows[:] = [{name: cell for name, cell in each.items() if name != column} for each in rows]
    return tables


def at_fault(db):
    """Each group's network, and whether it or anything that it depends on has a fault."""
    spoilt = db.groups["fault"] != ""
    for table, link in [(db.networks, "network_index"), (db.beams, "beam_index"), (db.areas, "area_index")]:
        spoilt |= db.groups[link].isin(table.index[table["fault"] != ""])
    for table in (db.assignments, db.emissions, db.stations):
        spoilt |= db.groups.index.isin(table["group_index"][table["fault"] != ""])
    return sorted(zip(db.groups["network"], spoilt, strict=True))


@pytest.mark.parametrize("seed", range(12))
def test_random_damage(tmp_path, seed):
    generator = random.Random(seed)
    sources = [damaged(generator, "AB"), damaged(generator, "BC")][: 1 + seed % 2]
    db = load_database(sources)
    assert (db.groups[["network_index", "beam_index"]] >= 0).all(axis=None)
    assert errors(db) or not any(spoilt for _, spoilt in at_fault(db))
    reversed_rows = [{name: rows[::-1] for name, rows in tables.items()} for tables in sources]
    assert content(load_database(reversed_rows)) == content(db)
    write_filing(converted(validate(sources), "gxt")[0], tmp_path)
    assert at_fault(load_database([tmp_path])) == at_fault(db)


@pytest.mark.parametrize(
    ("table", "column"),
    [
        *(("emissions", column) for column in ("group_id", "designator", "power_dbw", "density_dbw_hz")),
        *(("groups", column) for column in ("group_id", "network", "beam", "direction", "bandwidth_mhz")),
        *(("beams", column) for column in ("network", "direction", "gain_dbi")),
        ("assignments", "frequency_mhz"),
        ("networks", "longitude_deg"),
    ],
)
def test_a_network_with_an_unreadable_row_is_never_harmless(table, column):
    db = database(network("A"), network("B", 40, **{table: {column: "?"}}))
    ci = examine(Context(db, load_rulebook()))["ci"]
    assert set(ci["finding"][ci["wanted_network"] == "A"]) == {"not examined"}
