"""One filing in each kind of file gives one database."""

import shutil
import subprocess
import tempfile
import zipfile

import pandas as pd
import pytest
from pyopenvba.access import AccessDatabase

from examiner.errors import ExaminerError
from examiner.ingest import limits, zips
from examiner.ingest.load import load_database
from examiner.ingest.sns import access
from tests.ingest.gxt import texts
from tests.ingest.sns.exports import write_access, write_csv, write_sqlite
from tests.ingest.sns.filing import content, frames, messages
from tests.support import cli

needs_mdbtools = pytest.mark.skipif(not shutil.which("mdb-export"), reason="mdbtools is not installed")


@pytest.fixture(scope="module")
def tables():
    found = frames()
    found["notice"]["d_rcv"] = pd.to_datetime(found["notice"]["d_rcv"])
    return found | {"freq": pd.DataFrame({"grp_id": [1]})}


@pytest.fixture(scope="module")
def mdb(tables, tmp_path_factory):
    return write_access(tmp_path_factory.mktemp("access") / "my filing.MDB", tables)


@pytest.fixture(scope="module")
def expected(tables, tmp_path_factory):
    return content(load_database([write_csv(tmp_path_factory.mktemp("csv"), tables)]))


@pytest.fixture(params=[pytest.param("mdbtools", marks=needs_mdbtools), "pyOpenVBA"])
def route(request, monkeypatch):
    if request.param == "pyOpenVBA":
        monkeypatch.setenv("PATH", "")


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data if isinstance(data, str | bytes) else data.read_bytes())
    return path


def assert_reads_as(expected, *sources):
    database = load_database(sources)
    assert content(database) == expected and messages(database) == []
    return database


def test_access_files(route, mdb, tables, expected, tmp_path):
    assert_reads_as(expected, mdb)
    upper = {name.upper(): frame.rename(columns=str.upper) for name, frame in tables.items()}
    assert_reads_as(expected, write_access(tmp_path / "new.accdb", upper))


@needs_mdbtools
@pytest.mark.parametrize("suffix", [".mdb", ".accdb"])
def test_both_routes_give_the_same_cells(tmp_path, suffix):
    """Each column type, awkward text, and rows that are deleted or have moved to another page."""
    from pyopenvba.access import AccessDatabase

    rows = pd.DataFrame(
        {
            "grp_id": range(300),
            "stn_name": ['a "b", c', "line\nbreak", "محطة", "Zürich", " NA ", None] * 50,
            "gain": [27.3, -0.1, 1e-5, 123456.7, 0.0, None] * 50,
            "long_dec": [-114.5061, 17404.199, 1 / 4, 1e-7, 180.0, None] * 50,
            "stn_type": [True, False] * 150,
            "lat_ns": pd.to_datetime(["1900-01-01", "2019-03-04", None] * 100),
        }
    )
    path = write_access(tmp_path / f"types{suffix}", {"e_as_stn": rows})
    table = (database := AccessDatabase(path)).table("e_as_stn")
    for position, (place, _) in enumerate(list(table.rows_with_ids())[:20]):
        table.delete_row(place) if position < 2 else table.update_row(place, {"stn_name": "ش" * 60})
    database.save()
    by_program, by_library = (
        kind(path).read("e_as_stn", list(rows)) for kind in (access._Mdbtools, access._Python)
    )
    assert by_program.sort_by("grp_id").equals(by_library.sort_by("grp_id"))  # mdbtools lists moved rows last
    assert by_library.num_rows == 298 and by_library["gain"][4].as_py() == "27.3"


def test_deleted_and_moved_rows_and_columns_of_other_types(route, tmp_path):
    rows = pd.DataFrame({"ntc_id": range(150), "spare": "x", "beam_name": "B", "f_steer": [True, False] * 75})
    database = AccessDatabase(path := write_access(tmp_path / "a.mdb", {"s_beam": rows}))
    places = [place for place, _ in database.table("s_beam").rows_with_ids()]
    for place in places[:30]:  # they outgrow their page
        database.table("s_beam").update_row(place, {"beam_name": "Ж" * 30})
    database.table("s_beam").delete_row(places[40])
    database.save()
    found = access.Access(path, "a.mdb").read("s_beam").cells.to_pylist()
    assert sorted(tuple(row.values()) for row in found) == sorted(
        (str(n), "Ж" * 30 if n < 30 else "B", str(1 - n % 2)) for n in range(150) if n != 40
    )


def test_only_the_needed_tables_are_read(tables, tmp_path, monkeypatch):
    unneeded = dict.fromkeys(("freq", "phase", "link_epm"), tables["freq"])
    asked, read = [], access.Access.read
    monkeypatch.setattr(access.Access, "read", lambda self, name: asked.append(name) or read(self, name))
    load_database([write_access(tmp_path / "a.mdb", tables | unneeded)])
    assert set(asked) == tables.keys() - unneeded.keys()


@needs_mdbtools
def test_the_default_output_of_mdb_export(mdb, tables, expected, tmp_path):
    for name in tables:
        (tmp_path / f"{name}.csv").write_bytes(subprocess.check_output(["mdb-export", mdb, name]))
    assert content(load_database([tmp_path])) == expected


def test_exports(tables, expected, tmp_path):
    assert_reads_as(expected, write_sqlite(tmp_path / "ific.db3", tables))
    folder = write_csv(tmp_path / "european", tables, sep=";", decimal=",", encoding="utf-16")
    assert_reads_as(expected, folder)
    assert_reads_as(expected, *folder.iterdir())
    assert_reads_as(
        expected, zipped(tmp_path / "a.zip", {f"x/{each.name}": each for each in folder.iterdir()})
    )


def test_parts_are_one_source(tables, expected, tmp_path):
    (folder := tmp_path / "srs").mkdir()
    parts = [
        write_access(folder / f"srs3074_part{n + 1}of2.mdb", dict(list(tables.items())[n::2]))
        for n in range(2)
    ]
    assert_reads_as(expected, *reversed(parts))
    assert_reads_as(expected, parts[1])
    assert_reads_as(expected, folder)
    zips = [zipped(tmp_path / f"{part.stem}.zip", {part.name: part}) for part in parts]
    assert_reads_as(expected, *zips)
    assert_reads_as(expected, zipped(tmp_path / "all.zip", {each.name: each for each in zips}))
    with pytest.raises(ExaminerError, match="give all the parts"):
        load_database(zips[:1])


def test_a_zip_is_cited_by_its_own_name_and_leaves_nothing_behind(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch" / "deep").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    bad = write_access(tmp_path / "bad.mdb", frames(emiss=("512KG1X--", "512")))
    drawing = texts.main(ntc_id=11, sat_name="ALPHA") + texts.contours([(-2, texts.square(2))])
    path = zipped(tmp_path / "ific.zip", {"ific.mdb": bad, "../../../up.gxt": drawing, "notes.pdf": ""})
    database = load_database([path])
    (problem,) = database.problems
    assert problem.source == str(path / "ific.mdb") and len(database.diagrams) == 1
    assert problem.message.startswith("ific.mdb, table emiss, row 2, design_emi: ")
    assert problem.message.endswith(" The row has grp_id 2, seq_no 1.")
    assert list(database.input_hashes) == [str(path)]
    assert not list(scratch.iterdir()) and not list(tmp_path.rglob("*.gxt"))


def test_zips_past_the_limits_are_refused(mdb, tmp_path, monkeypatch):
    inner = zipped(tmp_path / "1.zip", {"a.mdb": mdb})
    with pytest.raises(ExaminerError, match=r"3\.zip.2\.zip.1\.zip lies more than 2 zips deep"):
        load_database([zipped(tmp_path / "3.zip", {"2.zip": zipped(tmp_path / "2.zip", {"1.zip": inner})})])
    monkeypatch.setattr(zips, "RATIO_FROM_BYTES", 0)
    with pytest.raises(ExaminerError, match="250 times its size"):
        load_database([zipped(tmp_path / "zeros.zip", {"a.mdb": bytes(2**22)})])
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ExaminerError, match="unpacks to"):
        load_database([inner])


@pytest.mark.parametrize("kept", [0.0, 0.0001, 0.5, 0.95])
def test_a_file_that_is_cut_short_is_refused(route, mdb, tmp_path, kept):
    data = mdb.read_bytes()
    (path := tmp_path / "cut.mdb").write_bytes(data[: int(len(data) * kept) // 32 * 32])
    outcome = cli("check", path)
    assert outcome.status == 2 and "cut.mdb" in outcome.err and "again" in outcome.err


def test_lost_rows_are_noticed(route, mdb, tmp_path):
    data = bytearray(mdb.read_bytes())
    page = data.index(b"512KG1X") // 4096 * 4096
    data[page + 12] -= 1  # the page's count of rows
    (path := tmp_path / "lost.mdb").write_bytes(data)
    with pytest.raises(ExaminerError, match="table emiss: only 2 of its 3 rows"):
        load_database([path])


def test_a_gims_database_is_explained(mdb, expected, tmp_path):
    gims = write_access(tmp_path / "gims.mdb", {"diagrams": pd.DataFrame({"key": [1]})})
    with pytest.raises(ExaminerError, match="export its diagrams from GIMS"):
        load_database([gims])
    database = load_database([mdb, gims])
    assert content(database) == expected and "GIMS" in messages(database, "warning")[0]


def test_a_damaged_zip_is_refused(mdb, tmp_path):
    data = zipped(tmp_path / "a.zip", {"a.mdb": mdb}).read_bytes()
    for damaged in (data[:-50], data[:200] + bytes(50) + data[250:]):
        (tmp_path / "a.zip").write_bytes(damaged)
        with pytest.raises(ExaminerError, match=r"a\.zip cannot be unpacked"):
            load_database([tmp_path / "a.zip"])
