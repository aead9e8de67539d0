import pandas as pd
import pytest
from pytest import approx

import examiner
from tests.builders import filing, network, write_folder
from tests.reference.ci import Exhaustive
from tests.support import SAMPLES, cli


def scanned(tmp_path, source, name, *options):
    outcome = cli("scan", source, name, "--out", tmp_path / "scan.png", *options)
    assert outcome.status == 0, outcome.err
    assert (tmp_path / "scan.png").read_bytes().startswith(b"\x89PNG")
    return pd.read_csv(tmp_path / "scan.csv")


def three():
    common = {"stations": {"pattern": "AP8"}, "networks": {"tolerance_deg": 0.1}}
    return filing(
        *(network(name, lon, **common) for name, lon in zip("ABC", (175.0, 179.0, -178.0), strict=True))
    )


def test_each_position_equals_an_exhaustive_search_across_the_antimeridian(tmp_path):
    tables = three()
    table = scanned(
        tmp_path,
        write_folder(tmp_path / "in", tables),
        "A",
        "--from",
        "176E",
        "--to",
        "174.5W",
        "--step",
        1.5,
    )
    assert list(table.longitude_deg) == [176, 177.5, 179, -179.5, -178, -176.5, -175, -174.5]
    for row in table.itertuples():
        tables["networks"][0]["longitude_deg"] = row.longitude_deg
        margins = {
            (group[0], other): value for (group, other), value in Exhaustive(tables).worst()[0].items()
        }
        assert row.worst_caused_db == approx(min(margins["B", "A"], margins["C", "A"]), abs=1e-4)
        assert row.worst_received_db == approx(min(margins["A", "B"], margins["A", "C"]), abs=1e-4)
        assert row.affected_networks == sum(min(margins["A", each], margins[each, "A"]) < 0 for each in "BC")
    assert set(table.finding) == {"favourable", "unfavourable"}


def test_a_position_that_loses_the_service_area_is_not_favourable(tmp_path):
    source = write_folder(tmp_path / "in", three())
    assert cli("scan", source, "A", "--from", 0, "--to", 0, "--out", tmp_path / "far.svg").status == 3
    (row,) = pd.read_csv(tmp_path / "far.csv").itertuples()
    assert (row.finding, row.hidden_sites) == ("not examined", 1)


def test_within_is_measured_from_each_position(tmp_path):
    source = write_folder(tmp_path / "in", three())
    table = scanned(tmp_path, source, "A", "--from", 170, "--to", 178, "--step", 8, "--within", 2)
    assert list(table.worst_network.fillna("")) == ["", "B"]
    assert (table.finding[0], table.conclusion[0]) == ("inconclusive", "inconclusive")
    assert "--within 2 left out B, C" in table.reason[0]


def test_the_conclusion_is_that_of_a_run_with_the_network_there(tmp_path):
    tables = three()
    tables["networks"][1]["received"] = "2024-01-01"  # B does not count
    table = scanned(
        tmp_path, write_folder(tmp_path / "in", tables), "A", "--from", 178, "--to", 182, "--step", 4
    )
    assert list(table.finding) == ["unfavourable"] * 2
    assert list(table.conclusion) == ["favourable", "unfavourable"]
    for row in table.itertuples():
        tables["networks"][0]["longitude_deg"] = row.longitude_deg
        run = (
            examiner.examine(write_folder(tmp_path / "in", tables))["conclusions"]
            .set_index("network")
            .loc["A"]
        )
        assert (row.reason, row.conclusion_margin_db) == (run.reason, approx(run.margin_db, abs=1e-4))


@pytest.mark.parametrize("empty", ["A", "B"])
def test_no_position_is_clear_where_a_filing_has_no_groups(tmp_path, empty):
    tables = filing()
    for table in ("groups", "assignments", "emissions", "stations"):
        del tables[table]["AB".index(empty)]
    outcome = cli(
        "scan", write_folder(tmp_path / "in", tables), "A", "--from", 30, "--to", 30, "--out", tmp_path
    )
    (row,) = pd.read_csv(tmp_path / "scan-A.csv").itertuples()
    assert (outcome.status, row.finding, row.conclusion) == (3, "not examined", "not examined")


def test_a_plan_network_is_judged_by_whom_it_affects(tmp_path):
    affected = examiner.examine(SAMPLES / "plan-r13")["affected"].query("finding == 'unfavourable'")
    name = affected.interfering_network.iloc[0]
    lon_deg = pd.read_csv(SAMPLES / "plan-r13" / "networks.csv").set_index("network").longitude_deg[name]
    (row,) = scanned(tmp_path, SAMPLES / "plan-r13", name, "--from", lon_deg, "--to", lon_deg).itertuples()
    others = {
        *affected.network[affected.interfering_network == name],
        *affected.interfering_network[affected.network == name],
    }
    assert (row.finding, row.affected_networks) == ("unfavourable", len(others))


@pytest.mark.parametrize(
    "options, words", [(["--from", "-30W"], "30W."), (["--from", 0, "--step", 0], "--step")]
)
def test_a_bad_range_is_refused(options, words):
    outcome = cli("scan", SAMPLES / "gso", "FIR-6", "--to", 10, *options)
    assert outcome.status == 2 and words in outcome.err
