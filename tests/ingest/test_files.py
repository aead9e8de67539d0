"""Each format, as people save it, gives the clean result."""

import datetime
import hashlib
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from examiner.errors import ExaminerError
from examiner.ingest import limits
from examiner.ingest.load import load_database
from examiner.ingest.path_tables.reader import read_paths
from examiner.ingest.path_tables.schema import PATH_FIELDS
from tests.builders import content, database, errors, filing, grid, network, warnings, write_folder

HEADER = "group_id,designator,power_dbw,density_dbw_hz,cn_objective_db"
A, B = "A-1,36M0G7W,12.5,-62.5,8", "B-1,36M0G7W,12.5,-62.5,8"


def with_emissions(folder, text):
    write_folder(folder, filing())
    (folder / "emissions.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_database([folder])


def write_workbook(path, tables, above=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in [*above, *grid(rows)]:
            sheet.append(row)
    book.save(path)
    return path


def write_ods(path, tables):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        kind = f'"float" office:value="{value}"' if isinstance(value, float) else '"string"'
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    sheets = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in grid(rows))
        + "</table:table>"
        for name, rows in tables.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content><office:body>{sheets}</office:body></office:document-content>",
        )
    return path


def write_sqlite(path, tables):
    with closing(sqlite3.connect(path)) as connection:
        for name, rows in tables.items():
            pd.DataFrame(rows).to_sql(name.title(), connection, index=False)
    return path


def write_parquet(folder, tables):
    folder.mkdir()
    for name, rows in tables.items():
        pd.DataFrame(rows, index=[f"r{n}" for n in range(len(rows))]).to_parquet(folder / f"{name}.parquet")
    return folder


WRITERS = {
    "csv": write_folder,
    "pq": write_parquet,
    "a.xlsx": write_workbook,
    "a.ods": write_ods,
    "a #1%.sqlite": write_sqlite,
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_database(tmp_path, name):
    tables = filing(network("NA"), network("007"), network("7"), network("1e3"), network("nan"))
    db = load_database([WRITERS[name](tmp_path / name, tables)])
    assert db.problems == ()
    assert db.networks["network"].tolist() == ["007", "1e3", "7", "NA", "nan"]
    assert content(db) == content(load_database([tables]))
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert db.input_hashes == {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


@pytest.mark.parametrize("name", WRITERS)
def test_an_id_stored_as_a_number_stays_exact(tmp_path, name):
    number = 120520001 if name == "csv" else 120520001.0
    ids = {table: {"group_id": number} for table in ("assignments", "emissions", "stations")}
    tables = network("102", networks={"network": 102}, groups={"group_id": "120520001"}, **ids)
    db = load_database([WRITERS[name](tmp_path / name, tables)])
    assert (db.problems, db.networks["network"][0], db.emissions["group_id"][0]) == ((), "102", "120520001")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (encoding, "قمر-1")
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("cp1252", "TÉLÉCOM–1"),
        ("cp1256", "عربسات 5"),
        ("cp1251", "ЭКСПРЕСС-4"),
        ("cp1251", "Ямал"),
    ],
)
def test_encodings(tmp_path, encoding, name):
    db = load_database([write_folder(tmp_path, network(name), encoding=encoding)])
    assert content(db) == content(database(network(name)))
    assert {problem.severity for problem in db.problems} == ({"note"} if encoding.startswith("cp") else set())


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (f"{HEADER}\r{A}\r{B}", [2, 3]),
        (f"{HEADER}\r\n\r\n{A}\r\n,,,,\r\n{B}\r\n\r\n\x1a", [3, 5]),
        (f"Émissions, 2020; draft\n\n{HEADER}\n{A}\n   \n{B}\n", [4, 6]),
        (f"sep=;\n{HEADER}\n{A}\n{B}".replace(",", ";").replace(".", ","), [3, 4]),
        (f"{HEADER}\n{A}\n{B}".replace(",", ";"), [2, 3]),
        (f"{HEADER}\n{A}\n{B}".replace(",", "\t").replace(".", ","), [2, 3]),
        (f"{HEADER.upper()}\n{A}\n{B}".replace(",", " , ").replace("M0G7W", "m0g7w"), [2, 3]),
        (f"Group ID,Designator,Power (dBW),density_dbw_hz [dBW/Hz],C/N objective dB\n{A}\n{B}", [2, 3]),
        (f"{HEADER},,\n{A},,\n{B},,", [2, 3]),
        (f"{HEADER}\n{A},\n{B},", [2, 3]),
        (f'{HEADER}\n"A-1" , "36M0G7W","12,5",−62.5,٨\n\u200fB-1\u00a0,٣٦M٠G٧W,1.25e1,-62.50,8.', [2, 3]),
    ],
)
def test_untidy_text(tmp_path, text, rows):
    db = with_emissions(tmp_path, text)
    assert db.problems == ()
    assert content(db) == content(database())
    assert db.emissions["row"].tolist() == rows


def test_a_name_is_the_same_however_its_accents_are_stored():
    assert database(network("T\u00e9l", networks={"network": "Te\u0301l\0"})).problems == ()


@pytest.mark.parametrize(
    ("separator", "other", "first_mhz"),
    [(";", "11500", 11.48), ("\t", "11500,5", 11.48), ("\t", "11500", None), (";", "11500.5", None)],
)
def test_a_comma_before_three_digits_is_a_decimal_mark_only_on_evidence(
    tmp_path, separator, other, first_mhz
):
    tables = filing(network("A", frequency_mhz="11,480"), network("B", frequency_mhz=other))
    db = load_database([write_folder(tmp_path, tables, delimiter=separator)])
    assert errors(db) == ([] if first_mhz else [("assignments", 2, "frequency_mhz")])
    assert first_mhz is None or db.assignments["frequency_mhz"][0] == first_mhz


def test_a_note_may_span_lines(tmp_path):
    db = with_emissions(tmp_path, f'{HEADER},notes\n{A},"one, two\nthree"\n{B},\n')
    assert content(db) == content(database())
    assert [problem.column for problem in db.problems] == ["notes"]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (f"{HEADER}\nA-1,36M0G7W,12,5,-62,5,8\n{B}", [2]),
        (f'{HEADER}\nA-1,"36M0G7W,12.5,-62.5,8\n{B}', [2]),
        (f'{HEADER}\nA-1,36M0G7W,12.5,-62.5,"8\n{B}\n{A}"\n', [2, 4]),
    ],
)
def test_a_broken_row_is_at_fault_and_swallows_no_other(tmp_path, text, rows):
    db = with_emissions(tmp_path, text)
    assert sorted({row for _, row, _ in errors(db)}) == rows
    assert db.emissions.set_index("row")["fault_columns"][[2, 3]].tolist() == ["*", ""]


def test_a_short_row_is_a_warning(tmp_path):
    db = with_emissions(tmp_path, f"{HEADER}\nA-1,36M0G7W,12.5\n{B}")
    assert [(problem.severity, problem.row) for problem in db.problems] == [("warning", 2)]


def test_a_column_that_stands_twice_and_differs_is_not_chosen_from(tmp_path):
    assert errors(with_emissions(tmp_path, f"{HEADER},Power_dBW\n{A},1\n{B},1")) == [
        ("emissions", None, "power_dbw")
    ]


@pytest.mark.parametrize("text", ["", "\n\n", HEADER, f"{HEADER}\n"])
def test_a_table_with_no_rows_leaves_its_groups_at_fault(tmp_path, text):
    headless = [] if text.strip() else [("emissions", None, "")]
    found = errors(with_emissions(tmp_path, text))
    assert found == [*headless, ("groups", 2, "emissions"), ("groups", 3, "emissions")]


@settings(
    derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
@given(
    st.lists(
        st.sampled_from([A.encode(), b",", b";", b'"', b"\n", b"\r", b" ", b"\xff", b"\xef\xbb\xbf", b"A-1"])
    )
)
def test_no_junk_after_it_takes_a_good_row_away(tmp_path, junk):
    db = with_emissions(tmp_path, f"{HEADER}\n{B}\n".encode() + b"".join(junk))
    assert db.emissions.set_index("row")["fault"][2] == ""


def test_a_workbook_as_people_lay_it_out(tmp_path):
    tables = filing(network("A", networks={"received": datetime.date(2019, 5, 20)}), network("B", 13.0))
    tables["networks"][1] |= {"received": 43605, "longitude_deg": "13 E"}
    tables["emissions"].insert(1, {})
    tables = {f"{name.upper()} ": [{"": None} | row for row in rows] for name, rows in tables.items()}
    db = load_database(
        [write_workbook(tmp_path / "Filing.XLSX", tables | {"Notes": []}, [["Our filing"], []])]
    )
    assert content(db) == content(database())
    assert db.emissions["row"].tolist() == [4, 6]
    assert [problem.value for problem in db.problems] == ["Notes"]


@pytest.mark.parametrize(("cell", "value"), [("#DIV/0!", "#DIV/0!"), ("=C2-75", "#UNCALCULATED!")])
def test_a_failed_formula_is_not_an_empty_cell(tmp_path, cell, value):
    path = write_workbook(tmp_path / "a.xlsx", network(emissions={"density_dbw_hz": cell}))
    (problem,) = load_database([path]).problems
    assert problem.message.startswith(f'a.xlsx, sheet emissions, row 2, density_dbw_hz: "{value}"')


def test_files_that_are_not_read_are_named(tmp_path):
    write_folder(tmp_path, filing() | {"agreement": [{"a": 1}]})
    for name in ("straps.xlsx", "other.xlsx", "README.txt", ".hidden.csv", "~$other.xlsx"):
        (tmp_path / name).write_text("x", encoding="utf-8")
    found = warnings(load_database([tmp_path]))
    assert [problem.value for problem in found] == ["agreement.csv", "other.xlsx", "straps.xlsx"]
    assert "did you mean agreements?" in found[0].message


def test_two_files_of_one_table_are_refused(tmp_path):
    write_folder(
        write_folder(tmp_path, filing()), {"points": filing()["points"]}, delimiter="\t", suffix=".tsv"
    )
    with pytest.raises(ExaminerError, match="both hold points"):
        load_database([tmp_path])


@pytest.mark.parametrize(
    "name", ["a.xlsx", "a.xls", "a.ods", "a.sqlite", "networks.parquet", "networks.csv", "a.pdf"]
)
def test_a_damaged_file_is_refused_by_name(tmp_path, name):
    (tmp_path / name).write_bytes(b"PK\3\4" + bytes(range(256)) * 4)
    with pytest.raises(ExaminerError, match=name):
        load_database([tmp_path / name])


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_ROWS", "MAX_COLUMNS"])
@pytest.mark.parametrize("name", WRITERS)
def test_limits(tmp_path, monkeypatch, name, limit):
    path = WRITERS[name](tmp_path / name, filing())
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(ExaminerError, match="limit"):
        load_database([path])


def test_a_workbook_is_refused_before_it_fills_the_memory(tmp_path, monkeypatch):
    path = write_workbook(tmp_path / "a.xlsx", filing())
    book = openpyxl.load_workbook(path)
    book["points"]["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(ExaminerError, match="sheet points reaches row 1,048,576 and column 16,384"):
        load_database([path])
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 1000)
    with pytest.raises(ExaminerError, match="unpacks to"):
        load_database([path])


def test_a_table_of_paths_keeps_the_columns_of_its_user(tmp_path):
    header = "Label;Frequency GHz;station_lon_deg;station_lat_deg;sat_lon_deg;terain"
    (tmp_path / "x.csv").write_text(f"{header}\n007;1,5;0;0;0;\n\nb;?;0;0;0;\n", encoding="utf-8")
    table = read_paths(tmp_path / "x.csv", "paths", PATH_FIELDS, 0.0)
    assert table.cells["Label"].to_pylist() == ["007", "b"]
    assert table.values["frequency_ghz"][0] == 1.5
    assert [(p.severity, p.row, p.column) for p in table.problems] == [
        ("warning", None, "terain"),
        ("error", 4, "frequency_ghz"),
    ]


def test_a_workbook_of_excel_97():  # filing(), saved once with xlwt
    assert content(load_database([Path(__file__).with_name("filing.xls")])) == content(database())
