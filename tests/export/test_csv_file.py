import pyarrow as pa
import pytest

from examiner.export.csv_file import formula_safe, formula_safe_cell

CELLS = {
    "=1+2": "'=1+2",
    "+A1": "'+A1",
    "-2+3": "'-2+3",
    "@SUM(A1)": "'@SUM(A1)",
    " =1": "' =1",
    "\tA": "'\tA",
    "'=1+2": "''=1+2",
    "-5.25": "-5.25",
    "-1e-3": "-1e-3",
    "SAT-1": "SAT-1",
    "'quoted'": "'quoted'",
    "": "",
}


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string(), pa.dictionary(pa.int32(), pa.string())])
def test_formulas_get_an_apostrophe_and_nothing_else_does(kind):
    table = pa.table({"name": pa.array([*CELLS, None], kind), "margin_db": [-1.5] * (len(CELLS) + 1)})
    safe = formula_safe(table)
    assert safe.schema == table.schema
    assert safe["name"].to_pylist() == [*CELLS.values(), None]
    assert safe["margin_db"] == table["margin_db"]
    assert [formula_safe_cell(text) for text in CELLS] == list(CELLS.values())
