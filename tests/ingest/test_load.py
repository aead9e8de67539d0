"""The Database that clean tables give: its shape, order and digests."""

import copy
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from benchmarks.circular import circular_tables
from examiner.errors import ExaminerError
from examiner.ingest.cells.columns import sort_order
from examiner.ingest.load import load_database
from examiner.ingest.schema import CARRIED_OVER, TABLES
from tests.builders import content, database, filing, network, write_folder
from tests.support import ROOT, reference


def digests(tables):
    networks = load_database([tables]).networks
    return dict(zip(networks["network"], networks["digest"], strict=True))


def test_every_table_has_every_column_even_when_nothing_is_given():
    db = load_database([{"networks": []}])
    for name in set(TABLES) - {CARRIED_OVER}:
        frame = getattr(db, name)
        assert {"source", "file", "row", "fault", "fault_columns", "content_hash"} < set(frame)
        for field in TABLES[name].fields:
            other = {"date": "datetime64[s]", "flag": "bool"}.get(field.kind, "str")
            assert frame[field.name].dtype == ("float64" if field.is_numeric else other)


def test_values_are_normalised_and_no_default_is_filled_in():
    db = database(network("A", 330.1, beams={"steerable": "Yes"}, groups={"polarization": "45,0"}))
    row = db.networks.iloc[0]
    assert (row["longitude_deg"], row["plan"], row["received"]) == (-29.9, "", pd.Timestamp("2019-05-20"))
    assert np.isnan(row["tolerance_deg"])
    assert db.beams["steerable"].tolist() == [True]
    assert db.groups["polarization"].tolist() == ["45"]
    assert db.emissions["bandwidth_mhz"].tolist() == [36.0]
    assert db.problems == ()


def test_links_point_at_the_rows_that_the_names_give():
    db = load_database([circular_tables(networks=3, beams=4)])
    for name in ("assignments", "emissions", "stations"):
        table = getattr(db, name)
        assert table["group_index"].is_monotonic_increasing
        assert db.groups["group_id"].take(table["group_index"]).tolist() == table["group_id"].tolist()
    key = ["network", "beam", "direction"]
    assert (
        db.beams[key].take(db.groups["beam_index"]).to_numpy().tolist() == db.groups[key].to_numpy().tolist()
    )
    for table in (db.groups, db.points):
        assert db.areas["area"].take(table["area_index"]).tolist() == table["area"].tolist()
    assert db.networks["network"].take(db.groups["network_index"]).tolist() == db.groups["network"].tolist()
    assert db.emissions.sort_values(["group_index", "content_hash"]).index.is_monotonic_increasing
    assert db.problems == ()


def test_row_and_column_order_change_nothing():
    tables = circular_tables(networks=3, beams=4)
    shuffled = {name: frame.sample(frac=1, random_state=1).iloc[:, ::-1] for name, frame in tables.items()}
    assert content(load_database([shuffled])) == content(load_database([tables]))


@pytest.mark.parametrize("widths", [(3,), (40, 20), (40, 40)])
def test_the_packed_sort_is_a_plain_sort(widths):
    generator = np.random.default_rng(0)
    ranks = [generator.integers(0, 4, 500) << (width - 2) for width in widths]
    hashes = generator.integers(0, 2**64, 500, np.uint64)
    expected = sorted(range(500), key=lambda row: [*(int(rank[row]) for rank in ranks), int(hashes[row])])
    assert sort_order(ranks, hashes).tolist() == expected


def test_an_edit_of_any_cell_changes_the_digest_of_that_network_alone():
    tables, before = filing(), digests(filing())
    for name, rows in tables.items():
        for field in TABLES[name].fields:
            if field.name in ("network", "group_id", "area", "beam", "direction"):
                continue
            edited = copy.deepcopy(tables)
            other = {"date": "2001-01-01", "flag": "yes", "choice": "R2", "designator": "35M0G7W"}
            value = rows[0].get(field.name) or 0
            edited[name][0][field.name] = value + 1e-9 if field.is_numeric else other.get(field.kind, "H")
            after = digests(edited)
            assert (after["A"] != before["A"], after["B"]) == (True, before["B"]), (name, field.name)


@pytest.mark.parametrize(
    ("table", "column"), [("emissions", "power_dbw"), ("points", "lat_deg"), ("groups", "area")]
)
def test_two_groups_that_swap_values_change_the_digest(table, column):
    other = network("B", emissions={"power_dbw": 11.0}, points={"lat_deg": 41.0}, groups={"network": "A"})
    tables = filing(network("A"), other)
    before = digests(tables)["A"]
    first, second = tables[table]
    first[column], second[column] = second[column], first[column]
    assert digests(tables)["A"] != before


def test_two_columns_that_swap_values_change_the_digest():
    one, other = (network(beams={"aim_lon_deg": a, "aim_lat_deg": b}) for a, b in [(10, 20), (20, 10)])
    assert digests(one) != digests(other)


def test_an_empty_column_is_the_same_as_none():
    assert digests(network(emissions={"roll_off": ""}, networks={"plan": None})) == digests(network())


def test_another_process_gives_the_same_digest(tmp_path):
    code = (
        "import sys; from examiner.ingest.load import *; print(*load_database(sys.argv[1:]).networks.digest)"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code, write_folder(tmp_path, filing())], cwd=ROOT, text=True
    )
    assert printed.split() == list(digests(filing()).values())


def test_frames_of_any_types_are_read():
    tables = {name: pd.DataFrame(rows) for name, rows in filing().items()}
    tables["networks"]["received"] = pd.to_datetime(tables["networks"]["received"])
    tables["networks"] = tables["networks"].set_index("network")
    tables["emissions"] = tables["emissions"].astype({"designator": "category", "power_dbw": "float32"})
    tables["stations"] = tables["stations"].convert_dtypes()
    tables["groups"] = tables["groups"].astype(object)
    assert content(load_database([tables])) == content(database())


def test_a_mistyped_table_name_is_refused():
    with pytest.raises(ExaminerError, match="did you mean emissions"):
        load_database([{"emission": []}])


@pytest.mark.parametrize("case", ["gso", "plan", "heo", "rnss"])
def test_the_reference_cases_have_no_problems(case):
    assert load_database([reference(f"cases/{case}")]).problems == ()


def test_the_manual_lists_every_column_and_marks_the_required_ones():
    lines = (ROOT / "docs" / "input.md").read_text(encoding="utf-8").splitlines()
    for name, spec in TABLES.items():
        (line,) = (line for line in lines if line.startswith(f"| `{name}` |"))
        for field in spec.fields:
            assert re.search(rf"\b{field.name}\b", line), (name, field.name)
            assert (f"**{field.name}**" in line) == field.required, (name, field.name)
