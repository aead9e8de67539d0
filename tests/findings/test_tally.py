import pyarrow as pa
import pytest

from examiner.findings.tables import ResultTable
from examiner.findings.tally import tally

ROWS = pa.table(
    {
        "wanted": ["A"] * 5,
        "other": ["C", "B", "C", "C", "C"],
        "direction": ["up", "up", "up", "down", "up"],
        "finding": ["unfavourable", "not examined", "favourable", "inconclusive", "unfavourable"],
        "cleared_by": ["a rule", "", "a rule", None, ""],
        "margin_db": [-1.0, None, 4.0, 2.0, -3.0],
    }
)


def _spec(interfering):
    return ResultTable("t", ROWS.schema, (), "wanted", interfering)


def _rows(table):
    return [tuple(row.values()) for row in table.to_pylist()]


def test_counts_by_pair_and_direction():
    assert _rows(tally(_spec("other"), ROWS)) == [
        ("t", "A", "C", "up", 1, 0, 0, 2, 1, 1, -3.0, -3.0),
        ("t", "A", "B", "up", 0, 0, 1, 0, 0, 0, None, None),
        ("t", "A", "C", "down", 0, 1, 0, 0, 0, 0, 2.0, 2.0),
    ]


def test_an_aggregate_without_direction_has_one_row():
    assert _rows(tally(_spec(None), ROWS.drop_columns("direction"))) == [
        ("t", "A", "", "", 1, 1, 1, 2, 1, 1, -3.0, -3.0)
    ]


def test_a_dictionary_may_hold_a_name_twice():
    other = pa.DictionaryArray.from_arrays([0, 1, 2, 0, 2], ["C", "B", "C"])
    assert tally(_spec("other"), ROWS.set_column(1, "other", other)) == tally(_spec("other"), ROWS)


def test_an_unknown_finding_is_not_counted_as_anything():
    with pytest.raises(ValueError, match="fine"):
        tally(_spec("other"), ROWS.set_column(3, "finding", pa.array(["fine"] * 5)))
