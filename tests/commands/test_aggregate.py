import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from pytest import approx

from tests.support import SAMPLES, cli

HEADER = (
    "frequency_ghz,station_lon_deg,station_lat_deg,sat_lon_deg,station_height_km,"
    "eirp_dbw,receiver_gain_dbi,count"
)
BERN = "20,7.44,46.95,0,0.55"
BERN_LOSS_DB = 210.437134667132  # eeveetza/p619, vector 17, without its 3 dB of depolarization


def aggregate(folder, text, *options):
    (folder / "emitters.csv").write_text(text, encoding="utf-8")
    return cli("aggregate", folder / "emitters.csv", "--out", folder / "out", *options)


def summary(folder):
    return json.loads((folder / "aggregate.json").read_text(encoding="utf-8"))


def test_powers_add_and_a_hidden_emitter_does_not(tmp_path):
    outcome = aggregate(tmp_path, f"{HEADER}\n{BERN},10,40,90\n{BERN},20,40,\n20,170,0,0,0,90,40,5")
    found = summary(tmp_path / "out")
    assert outcome.status == 0
    assert found["mean_dbw"] == approx(10 + 40 + 20 - BERN_LOSS_DB, abs=1e-6)
    assert (found["emitters"], found["rows_out_of_sight"]) == (91, 1)
    assert pd.read_csv(tmp_path / "out/distribution.csv").monte_carlo_dbw.dropna().to_numpy() == approx(
        found["mean_dbw"]
    )


def test_the_sample_by_both_methods(tmp_path):
    for name in "ab":
        assert (
            cli(
                "aggregate",
                SAMPLES / "paths/emitters.csv",
                "--out",
                tmp_path / name,
                "--trials",
                2000,
                "--threshold-dbw",
                -158.2,
            ).status
            == 0
        )
    found, levels = summary(tmp_path / "a"), pd.read_csv(tmp_path / "a/distribution.csv").dropna()
    assert found == summary(tmp_path / "b")
    assert levels.exceeded_percent.min() == 0.5
    assert levels.monte_carlo_dbw.to_numpy() == approx(levels.cumulants_dbw.to_numpy(), abs=0.1)
    assert found["threshold"]["monte_carlo_percent"] == approx(found["threshold"]["cumulants_percent"], abs=3)
    shares_dbw = pd.read_csv(tmp_path / "a/contributions.csv").mean_dbw
    assert 10 * np.log10(np.sum(10 ** (shares_dbw / 10))) == approx(found["mean_dbw"])
    assert (
        "Monte Carlo, 2,000 trials" in ElementTree.parse(tmp_path / "a/distribution.svg").getroot().itertext()
    )


def test_a_given_percentage_is_not_drawn(tmp_path):
    aggregate(tmp_path, f"{HEADER},clutter_percent,building,building_percent\n{BERN},0,0,1,50,traditional,50")
    row, found = pd.read_csv(tmp_path / "out/contributions.csv").iloc[0], summary(tmp_path / "out")
    assert found["cumulants"]["variance_w2"] == 0
    assert min(row.clutter_db, row.building_db) > 3
    assert found["mean_dbw"] == approx(-BERN_LOSS_DB - row.clutter_db - row.building_db)


def test_a_row_with_a_fault_marks_the_sum_incomplete(tmp_path):
    outcome = aggregate(tmp_path, f"{HEADER}\n{BERN},10,40,1\n{BERN},loud,40,1")
    assert outcome.status == 3
    assert "row 3, eirp_dbw" in outcome.out
    assert "INCOMPLETE" in outcome.out
    assert "INCOMPLETE" in (tmp_path / "out/distribution.svg").read_text(encoding="utf-8")


def test_two_receivers_or_nothing_in_sight_is_refused(tmp_path):
    outcome = aggregate(tmp_path, f"{HEADER}\n{BERN},10,40,1\n20,0,40,5,0,10,40,1")
    assert (outcome.status, "no one receiver" in outcome.err) == (2, True)
    outcome = aggregate(tmp_path, f"{HEADER}\n20,170,0,0,0,90,40,5")
    assert (outcome.status, "nothing to sum" in outcome.err) == (2, True)


def test_one_receiver_may_be_written_in_two_ways(tmp_path):
    assert aggregate(tmp_path, f"{HEADER}\n20,170,0,180,0,0,0,1\n20,171,0,-180,0,0,0,1").status == 0


def test_a_billion_emitters_go_by_cumulants_alone(tmp_path):
    outcome = aggregate(tmp_path, f"{HEADER},activity_percent\n{BERN},0,0,1000000000,10")
    assert "No Monte Carlo trials" in outcome.out
    assert summary(tmp_path / "out")["mean_dbw"] == approx(80 - BERN_LOSS_DB)


def test_a_sum_that_is_not_log_normal_says_so(tmp_path):
    assert "go by Monte Carlo" in aggregate(tmp_path, f"{HEADER},activity_percent\n{BERN},0,0,1,30").out
