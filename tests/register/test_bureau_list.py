"""The Bureau's own list beside our triggers, from the SNS tables to summary.pdf."""

import pandas as pd
import pytest
from pyopenvba.access import AccessDatabase

import examiner
from examiner.ingest.load import load_database
from examiner.ingest.sns import access
from examiner.ingest.sns.access_pages import long_columns
from examiner.register.bureau_list import LISTED, NOT_LISTED, UNKNOWN, bureau_list
from tests.builders import filing, network, write_folder
from tests.ingest.sns.exports import sns_form, write_access, write_csv, write_sqlite
from tests.ingest.sns.filing import messages, shipped_rules
from tests.support import cli

NAMES = ("NEW", "NEAR", "MISSED", "FAR", "CLEAR", "LATER", "OWN", "APART")


def arc():
    """NEW is the incoming one. The arc of 6° holds all but FAR and CLEAR, and APART shares no band."""
    return filing(
        network("NEW", 10.0, networks={"received": "2024-01-01"}),
        network("NEAR", 12.0),
        network("MISSED", 7.0),
        network("FAR", 40.0),
        network("CLEAR", 50.0),
        network("LATER", 14.0, networks={"received": "2025-01-01"}),
        network("OWN", 9.0, networks={"administration": "XNEW"}),
        network("APART", 11.0, frequency_mhz=12000.0),
    )


def listing(*entries):
    rows = [each if isinstance(each, dict) else {"other_network": each} for each in entries]
    return arc() | {"bureau_list": [{"network": "NEW"} | row for row in rows]}


def said(*sources):
    """For each other network, with NEW as the wanted one and as the interferer."""
    db = load_database(sources, shipped_rules())
    names, required = [name.partition(" (")[0] for name in db.networks.network], bureau_list(db).required
    new = names.index("NEW")
    return {name: (required[new, at], required[at, new]) for at, name in enumerate(names)}


YES, NO, NOTHING = (LISTED, LISTED), (NOT_LISTED, NOT_LISTED), (UNKNOWN, UNKNOWN)


def test_the_column_is_true_false_or_empty():
    rows = examiner.examine(listing("NEAR", "FAR"))["coordination"]
    cells = rows.set_index(["wanted_network", "interfering_network"]).bureau_required.dropna().to_dict()
    expected = {"NEAR": True, "FAR": True, "MISSED": False, "CLEAR": False}
    assert cells == {
        pair: value for name, value in expected.items() for pair in (("NEW", name), (name, "NEW"))
    }
    assert examiner.examine(arc())["coordination"].bureau_required.isna().all()


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ({"reason": "T", "causes": "yes"}, (LISTED, NOT_LISTED)),
        ({"reason": "T", "receives": "yes"}, (NOT_LISTED, LISTED)),
        ({"reason": "T", "causes": "yes", "receives": "yes"}, YES),
        ({"reason": "T"}, YES),
        ({"reason": "A", "causes": "yes"}, YES),
        ({"other_network": "Near (77)", "administration": "xnear", "longitude_deg": 12.0}, YES),
        ({"other_network": "NEAR (77)", "administration": "XNEAR", "longitude_deg": 15.0}, NOTHING),
        ({"other_network": "NEAR (77)", "administration": "F", "longitude_deg": 12.0}, NOTHING),
        ({"other_network": "ELSEWHERE"}, NO),
        ({"other_network": "ELSEWHERE", "longitude_deg": "x"}, NOTHING),
        ({"other_network": "ELSEWHERE", "network": "NEWW"}, NOTHING),
    ],
)
def test_what_an_entry_says(entry, expected):
    assert said(listing("FAR", {"other_network": "NEAR"} | entry))["NEAR"] == expected


def entry(name, ntc_id, provision="9.7"):
    return {"aff_ntc_id": ntc_id, "sat_name": name, "adm": f"X{name}", "long_nom": 40.0} | {
        "coord_prov": provision,
        "agree_st": "A",
    }


def circular():
    """NEW is the notice 101, with the group 1001. One entry is found by its id alone, and one without it."""
    sns = sns_form({name: pd.DataFrame(rows) for name, rows in arc().items()})
    by_notice = [entry("RENAMED", 102), entry("CLEAR", 105, "9.21/A")]
    by_group = [entry("FAR", 999, "RR1060"), entry("MISSED", 103), entry("CLEAR", 105, "9.11")]
    return sns | {
        "tr_aff_ntw": pd.DataFrame(by_notice).assign(ntc_id=101),
        "all_aff_ntw": pd.DataFrame(by_group).assign(aff_rec_id=[7, 8, 9]),
        "grp_aff_rec": pd.DataFrame({"grp_id": [1001, 1001, 1001, 555], "aff_rec_id": [7, 7, 9, 8]}),
    }


FROM_THE_CIRCULAR = dict(zip(NAMES, (NOTHING, YES, NO, YES, NO, NOTHING, NOTHING, NO), strict=True))


@pytest.mark.parametrize(
    ("write", "name"), [(write_csv, "sns"), (write_sqlite, "a.sqlite"), (write_access, "a.mdb")]
)
def test_both_tables_are_read_and_converted(write, name, tmp_path):
    source = write(tmp_path / name, circular())
    assert said(source) == FROM_THE_CIRCULAR
    cli("convert", source, "--out", tmp_path / "native")
    assert said(tmp_path / "native") == FROM_THE_CIRCULAR


@pytest.mark.parametrize("has_groups", [True, False])
def test_a_twins_list_is_its_targets(has_groups, tmp_path):
    sns = circular()
    sns["notice"] = sns["notice"].assign(st_cur=50)
    twin = {"notice": {"tgt_ntc_id": 101, "st_cur": 49, "act_code": "M"}, "geo": {}}
    for table, cells in (twin | ({"grp": {"grp_id": 3001}} if has_groups else {})).items():
        sns[table] = pd.concat([sns[table], sns[table][:1].assign(ntc_id=301, **cells)])
    sns["tr_aff_ntw"]["ntc_id"] = 301
    if has_groups:
        sns["grp_aff_rec"]["grp_id"] = sns["grp_aff_rec"]["grp_id"].replace(1001, 3001)
    assert said(write_csv(tmp_path / "sns", sns)) == FROM_THE_CIRCULAR


def test_a_list_that_is_cut_short_is_not_compared(tmp_path):
    source = write_csv(tmp_path / "sns", circular())
    (source / "grp_aff_rec.csv").write_text("grp_id,aff_rec_id\n1001,7,1,1\n", encoding="utf-8")
    db = load_database([source], shipped_rules())
    assert db.bureau_list.empty and not db.gaps
    assert any("grp_aff_rec.csv, row 2" in text for text in messages(db, "warning"))


def test_the_table_of_groups_is_read_only_for_a_record_under_9_7(tmp_path, monkeypatch):
    sns, read, names = circular(), access.Access.read, []
    sns["all_aff_ntw"]["coord_prov"] = "9.11"
    monkeypatch.setattr(access.Access, "read", lambda self, name: names.append(name) or read(self, name))
    assert said(write_access(tmp_path / "a.mdb", sns))["FAR"] == NO
    assert "all_aff_ntw" in names and "grp_aff_rec" not in names


def test_the_pages_give_what_the_library_reads(tmp_path):
    """Over several pages, with empty cells, negative numbers, text and deleted rows."""
    frame = pd.DataFrame({"note": ["x" * (n % 9) or None for n in range(500)], "a": range(-9, 491)})
    frame["b"] = pd.array([None if n % 7 == 0 else n * 1_000_003 for n in range(500)], "Int64")
    table = AccessDatabase(write_access(tmp_path / "a.mdb", {"t": frame})).table("t")
    for place, _ in list(table.rows_with_ids())[::50]:
        table.delete_row(place)
    assert len(table.data_pages()) > 2
    assert long_columns(table, ["a", "b"]).to_pylist() == [{"a": r["a"], "b": r["b"]} for r in table.rows()]
    assert long_columns(table, ["note"]) is None


def test_an_incremental_run_equals_a_full_one(tmp_path):
    """Among the changes is a third network, which takes an entry away from the one that it was matched to."""
    by_name = {"other_network": "NEAR (77)", "administration": "XNEAR", "longitude_deg": 12.0}
    steps = [listing("FAR"), listing(by_name), filing(listing(by_name), network("NEAR (77)", 12.0))]
    for number, tables in enumerate(steps):
        source = write_folder(tmp_path / f"in{number}", tables)
        cli("run", source, "--out", tmp_path / "out", "--format", "csv", "--jobs", "1")
        found = pd.read_csv(tmp_path / "out/coordination.csv").set_index(
            ["wanted_network", "interfering_network"]
        )
        full = examiner.examine(source)["coordination"].bureau_required
        assert list(found.bureau_required.map(str).replace("nan", "None")) == list(full.map(str))
        assert str(found.bureau_required["NEW", "NEAR"]) == ("False", "True", "nan")[number]


def test_the_summary_counts_agreements_and_lists_differences(tmp_path):
    from pypdf import PdfReader

    def text(*options):
        cli("run", source, "--out", tmp_path / "out", "--format", "pdf", "--reports", "none", *options)
        pages = PdfReader(tmp_path / "out/summary.pdf").pages
        return " ".join(" ".join(page.extract_text() for page in pages).split())

    source = write_folder(
        tmp_path / "in", listing("NEAR", {"other_network": "FAR", "reason": "T"}, "APART", "GONE")
    )
    whole = text()
    for words in (
        "Agreed: coordination is required 1",
        "Agreed: it is not required 1",
        "Listed by the Bureau, but not required here 2",
        "Required here, but not listed 1",
        "NEW APART listed exempt: no shared band",
        "NEW FAR ΔT/T no arc applies",
        "NEW MISSED not listed inside the coordination arc",
        "1 listed network not in the input, and 0 listed pairs",
    ):
        assert words in whole
    assert "1 listed pair left out by an option" in text("--within", "10")
