import numpy as np
import openpyxl
import pyarrow as pa
from pytest import approx

from examiner.export import workbook


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    names = ["=1+2", "{=A1}", "007", "https://example.org", "<r><t>x</t></r>", "<b>A&B</b>", "عربسات"]
    table = pa.table({"network": pa.array(names).dictionary_encode(), "margin_db": [-1.2345678] * 6 + [None]})
    assert workbook.write_tables(tmp_path / "a.xlsx", {"ci": [table]}) == []
    rows = list(openpyxl.load_workbook(tmp_path / "a.xlsx")["ci"].iter_rows(min_row=2))
    assert [(name.value, name.data_type, name.hyperlink) for name, _ in rows] == [
        (n, "s", None) for n in names
    ]
    assert [margin.value for _, margin in rows] == [-1.2345678] * 6 + [None]


def test_rows_past_the_limit_go_on_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_PER_SHEET", 3)
    pieces = [pa.table({"n": [1, 2]}), pa.table({"n": [3, 4, 5, 6, 7]})]
    (warning,) = workbook.write_tables(tmp_path / "a.xlsx", {"ci": pieces})
    assert "7 rows" in warning
    sheets = {
        sheet.title: [n for (n,) in sheet.values] for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx")
    }
    assert sheets == {"ci": ["n", 1, 2, 3], "ci (2)": ["n", 4, 5, 6], "ci (3)": ["n", 7]}


def test_text_too_long_for_a_cell_is_reported(tmp_path):
    (warning,) = workbook.write_tables(tmp_path / "a.xlsx", {"ci": [pa.table({"name": ["x" * 40_000]})]})
    assert "cut" in warning


def test_rows_made_by_the_column_are_those_that_xlsxwriter_writes(tmp_path, monkeypatch):
    def cells(name):
        workbook.write_tables(tmp_path / name, {"empty": [table[:0]], "ci": [table[:3], table[3:]]})
        sheet = openpyxl.load_workbook(tmp_path / name, read_only=True)["ci"]
        return [[(cell.value, cell.data_type, cell.number_format) for cell in row] for row in sheet.rows]

    table = pa.table(
        {
            "text": [" a ", "", None, "x\0\r\ny", "_x0041_", 'ΔT/T & <"b">', "\ufffe"],
            "margin_db": pa.array([0.1, -0.0, None, np.nan, np.inf, -np.inf, 1e-30], pa.float32()),
            "count": [0, 1, -2, 2**60, None, 5, 5],
            "required": [True, False, None] * 2 + [True],
            "nothing": [None] * 7,
            "finding": pa.array(["a", "b", None, "a", "b", "", "a"]).dictionary_encode(),
        }
    )
    by_the_column = cells("a.xlsx")
    monkeypatch.setattr(workbook.sheet_rows, "can_spell", lambda schema: False)
    assert by_the_column == cells("b.xlsx")
    assert by_the_column[1][1] == (approx(0.1), "n", "0.00")
