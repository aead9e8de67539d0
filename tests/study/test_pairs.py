import random

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from tests.builders import filing, network, write_folder
from tests.examinations.gso.invented import invent
from tests.reference.ci import Exhaustive
from tests.support import SAMPLES, cli


def detail_of(workbook):
    return pd.read_excel(workbook, "Detail", engine="openpyxl")


@pytest.mark.parametrize("seed", [1, 2, 3, 9])
def test_every_carrier_pair_equals_an_exhaustive_search(tmp_path, seed):
    tables, expected = invent(random.Random(seed), networks=2), {}
    for group, other, wanted, rival, _, margin_db, _ in Exhaustive(tables).cases():
        key = (
            group["group_id"],
            round(wanted["power_dbw"], 6),
            other["group_id"],
            round(rival["power_dbw"], 6),
        )
        expected[key] = min(margin_db, expected.get(key, margin_db))
    out = tmp_path / "pairs.xlsx"
    assert cli("pairs", write_folder(tmp_path / "in", tables), "A", "B", "--out", out).status == 0
    detail = detail_of(out).round({"wanted_power_dbw": 6, "interfering_power_dbw": 6})
    keys = ["wanted_group", "wanted_power_dbw", "interfering_group", "interfering_power_dbw"]
    assert expected and detail.set_index(keys).margin_db.to_dict() == approx(expected, abs=1e-4)


def test_the_matrix_has_each_margin_under_its_carriers(tmp_path):
    assert cli("pairs", SAMPLES / "gso", "DAMSON-4", "ELM-5", "--out", tmp_path).status == 0
    out = tmp_path / "pairs-DAMSON-4-ELM-5.xlsx"
    detail = detail_of(out).query("wanted_network == 'DAMSON-4' and direction == 'down'")
    sheet = openpyxl.load_workbook(out)["A from B, downlink"]
    cells = {
        (row[0].value, row[1].value, sheet.cell(2, cell.column).value, sheet.cell(3, cell.column).value): cell
        for row in sheet.iter_rows(min_row=6)
        for cell in row[4:]
        if cell.value is not None
    }
    keys = ["wanted_group", "wanted_emission", "interfering_group", "interfering_emission"]
    assert {key: cell.value for key, cell in cells.items()} == approx(
        detail.set_index(keys).margin_db.to_dict()
    )
    assert all(("▼" in cell.number_format) == (cell.value < 0) for cell in cells.values())
    assert len({cell.fill.fgColor.rgb for cell in cells.values()}) == 2


def test_names_stay_text_and_a_bad_carrier_is_marked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    other = network("../x", 13.0)
    other["emissions"].append(other["emissions"][0] | {"designator": "=A1"})
    assert cli("pairs", write_folder("in", filing(network("=1+2"), other)), "=1+2", "../x").status == 3
    (out,) = tmp_path.glob("*.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(out) for row in sheet.iter_rows() for cell in row]
    assert {"=1+2", "=A1", "n/e"} <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" for cell in cells)
    assert sorted(detail_of(out).finding) == ["favourable"] * 2 + ["not examined"] * 2


@pytest.mark.parametrize("names, words", [(["FIR-6", "FIR"], "such as"), (["FIR-6", "FIR-6"], "twice")])
def test_two_networks_must_be_named(names, words):
    outcome = cli("pairs", SAMPLES / "gso", *names)
    assert outcome.status == 2 and words in outcome.err


@pytest.mark.parametrize("command", ["pairs", "remedy"])
def test_no_finding_is_an_exemption_only_for_whole_filings(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    tables = filing(network("A"), network("B", 13.0, frequency_mhz=12500.0))
    outcome = cli(command, write_folder("whole", tables), "A", "B")
    assert outcome.status == 0 and "A from B: no C/I; exempt: no shared band." in outcome.out
    for table in ("groups", "assignments", "emissions", "stations"):
        del tables[table][1]
    outcome = cli(command, write_folder("cut", tables), "A", "B")
    assert outcome.status == 3 and "the pair is not examined" in outcome.out
