import openpyxl
import pyarrow as pa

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
