"""Commands replace their own earlier output and no other file, and mark their CSV files if asked to."""

import codecs
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from tests.builders import filing, write_folder
from tests.support import cli

PATHS = "frequency_ghz,station_lon_deg,station_lat_deg,sat_lon_deg,eirp_dbw\n12,10,40,13,-10\n"
SCAN = "scan in A --from 9 --to 10 --step 1 --out"
AGGREGATE = ["contributions.csv", "distribution.csv", "distribution.svg", "aggregate.json"]


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_folder("in", filing())
    Path("paths.csv").write_text(PATHS, encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "names"),
    [
        *((f"loss paths.csv --out a.{kind}", [f"a.{kind}"]) for kind in ("csv", "parquet", "xlsx")),
        ("aggregate paths.csv --trials 10 --out .", AGGREGATE),
        ("pairs in A B", ["pairs-A-B.xlsx"]),
        (f"{SCAN} a.png", ["a.png", "a.csv"]),
        *((f"mask 27.5 0.35 --plot a.{kind}", [f"a.{kind}"]) for kind in ("pdf", "svg")),
    ],
)
def test_only_a_commands_own_output_is_replaced(command, names):
    assert [cli(*command.split()).status for _ in range(2)] == [0, 0]
    for path in map(Path, names):
        own = path.read_bytes()
        path.write_text(PATHS, encoding="utf-8")
        outcome = cli(*command.split())
        assert (outcome.status, f"{path}: this command did not write" in outcome.err) == (2, True)
        assert path.read_text(encoding="utf-8") == PATHS
        path.write_bytes(own)


def test_output_that_another_program_has_saved_again_is_kept():
    commands = [["loss", "paths.csv", "--out", f"a.{kind}"] for kind in ("csv", "parquet", "xlsx")]
    assert [cli(*command).status for command in commands] == [0] * 3
    pd.read_csv("a.csv").to_csv("a.csv", index=False)
    pd.read_parquet("a.parquet").to_parquet("a.parquet")
    openpyxl.load_workbook("a.xlsx").save("a.xlsx")
    assert [cli(*command).status for command in commands] == [2] * 3


def test_an_input_table_is_not_replaced():
    before = Path("in/networks.csv").read_bytes()
    assert cli(*SCAN.split(), "in/networks.pdf").status == 2
    assert Path("in/networks.csv").read_bytes() == before


@pytest.mark.parametrize(
    "command",
    [
        "run in --format csv --out out",
        "diff one one --out out/a.csv",
        "convert in --out out",
        "loss paths.csv --out out/a.csv",
        "aggregate paths.csv --trials 10 --out out",
        f"{SCAN} out/a.svg",
    ],
)
def test_a_byte_order_mark_is_written_if_asked_for(command):
    def written(*options):
        assert cli(*command.split(), *options).status == 0
        files = {path.name: path.read_bytes() for path in Path("out").glob("*.csv")}
        Path("out").rename(f"out{len(options)}")
        return files

    if command.startswith("diff"):
        cli("run", "in", "--format", "csv", "--out", "one")
    plain = written()
    assert plain and not any(content.startswith(codecs.BOM_UTF8) for content in plain.values())
    assert written("--bom") == {name: codecs.BOM_UTF8 + content for name, content in plain.items()}
