"""What becomes of a margin: gaps and faults in the input, the triggers, and a network's conclusion."""

import functools
import math

import pandas as pd
import pytest
from pytest import approx

import examiner
from tests.builders import filing, network, write_folder
from tests.support import cli


def examined(*networks, **options):
    return examiner.examine(filing(*networks), **options)


def row(table, wanted="A", interfering="B"):
    (found,) = table[(table.wanted_network == wanted) & (table.interfering_network == interfering)].to_dict(
        "records"
    )
    return found


def conclusion(found, name):
    return found["conclusions"].set_index("network").loc[name]


def overhead(name, lon_deg, **changes):
    """A network whose one site, on the equator at 0°, has the beam's peak gain."""
    aimed = {"aim_lon_deg": 0.0, "aim_lat_deg": 0.0} | changes.pop("beams", {})
    exact = {"tolerance_deg": 0.0} | changes.pop("networks", {})
    return network(
        name, lon_deg, beams=aimed, points={"lon_deg": 0.0, "lat_deg": 0.0}, networks=exact, **changes
    )


def range_km(lon_deg):
    return math.sqrt(42164**2 + 6378.137**2 - 2 * 42164 * 6378.137 * math.cos(math.radians(lon_deg)))


def test_a_budget_worked_by_hand():
    found = row(examined(overhead("A", 0.0), overhead("B", 4.0))["ci"])
    angle_deg = math.degrees(math.asin(42164 * math.sin(math.radians(4)) / range_km(4)))  # the law of sines
    ci_db = 45.5 - (29 - 25 * math.log10(angle_deg)) + 20 * math.log10(range_km(4) / range_km(0))
    assert (found["off_axis_deg"], found["ci_db"]) == approx((angle_deg, ci_db), abs=1e-4)
    assert (found["cn_db"], found["ci_required_db"], found["adjustment_db"]) == approx((8, 20.2, 0), abs=1e-5)
    assert (found["finding"], found["method"], found["assumptions"]) == ("favourable", 1, "")


@pytest.mark.parametrize("offset_mhz, rows", [(35.99, 2), (35.9995, 0), (36, 0)])
def test_bands_that_only_touch_give_no_row(offset_mhz, rows):
    assert len(examined(network("A"), network("B", 13.0, frequency_mhz=11500 + offset_mhz))["ci"]) == rows


def test_only_and_within_choose_pairs():
    networks = network("A", 1.1), network("B", 10.1), network("C", 19.2)
    for options, pairs in (({"within_deg": 9}, ["AB", "BA"]), ({"only": "C"}, ["AC", "BC", "CA", "CB"])):
        ci = examined(*networks, **options)["ci"]
        assert sorted(ci.wanted_network + ci.interfering_network) == pairs
    assert conclusion(examined(*networks, only="C"), "A").finding == "inconclusive"


@pytest.mark.parametrize(
    "wanted, other, words",
    [
        ({"beams": {"pattern": None, "major_deg": None, "minor_deg": None}}, {}, "wanted beam"),
        ({}, {"emissions": {"designator": "36M0F8E", "density_dbw_hz": None}}, "no density"),
        ({"networks": {"received": None}, "emissions": {"cn_objective_db": 70}}, {}, "as the incoming one"),
    ],
)
def test_a_pass_on_a_flattering_assumption_is_inconclusive(wanted, other, words):
    found = row(examined(network("A", **wanted), network("B", 25.0, **other))["ci"])
    assert found["margin_db"] > 0 and found["finding"] == "inconclusive" and words in found["assumptions"]


def test_a_digital_interferer_needs_no_density():
    found = examined(network("A"), network("B", 25.0, emissions={"density_dbw_hz": None}))
    assert row(found["ci"])["finding"] == row(found["coordination"])["finding"] == "favourable"
    assert "no density" in row(found["coordination"])["assumptions"]


def three(direction, **changes_to_b):
    middle = network("B", 25.0, direction=direction, **changes_to_b)
    return examined(network("A", 10.0, direction=direction), middle, network("C", 40.0, direction=direction))


three_without_a_fault = functools.cache(three)


@pytest.mark.parametrize("direction", ["down", "up"])
@pytest.mark.parametrize(
    "change, spoils_as_interferer",
    [
        ({"emissions": {"designator": "36MG7W"}}, "down up"),
        ({"emissions": {"power_dbw": "lots"}}, "down up"),
        ({"emissions": {"cn_objective_db": "high"}}, ""),
        ({"emissions": {"group_id": "NOBODY"}}, "down up"),
        ({"assignments": {"frequency_mhz": "x"}}, "down up"),
        ({"groups": {"bandwidth_mhz": -1}}, "down up"),
        ({"groups": {"direction": "sideways"}}, "down up"),
        ({"groups": {"beam": "NONE"}}, "down up"),
        ({"groups": {"area": "NOWHERE"}}, "up"),
        ({"networks": {"longitude_deg": "here"}}, "down up"),
        ({"beams": {"gain_dbi": "big"}}, "down"),
        ({"beams": {"pattern": "HOME-MADE"}}, "down"),
        ({"stations": {"pattern": "HOME-MADE"}}, "up"),
        ({"stations": {"gain_dbi": None}}, "up"),
        ({"stations": {"group_id": "NOBODY"}}, "up"),
        ({"points": {"lon_deg": -150.0}}, "up"),
        ({"points": {"lat_deg": 123.0}}, "up"),
        ({"stations": {"noise_temp_k": None}, "groups": {"noise_temp_k": None}}, ""),
    ],
)
def test_a_fault_leaves_just_its_dependants_unexamined(direction, change, spoils_as_interferer):
    clean, found = three_without_a_fault(direction), three(direction, **change)
    spoiled = [row(found["ci"], "B", "A")]
    if direction in spoils_as_interferer.split():
        spoiled.append(row(found["ci"], "A", "B"))
        assert conclusion(found, "A").finding == row(found["coordination"])["finding"] == "not examined"
    else:
        assert row(found["ci"])["margin_db"] == row(clean["ci"])["margin_db"]
    for each in spoiled:
        assert each["finding"] == "not examined" and pd.isna(each["margin_db"]) and each["assumptions"]
    assert row(found["ci"], "A", "C")["margin_db"] == row(clean["ci"], "A", "C")["margin_db"]
    assert conclusion(found, "B").finding == "not examined"


def test_an_unreadable_emission_beside_a_good_one_keeps_the_partial_margin():
    clean = row(examined(network("A"), network("B", 10.5))["ci"])
    other = network("B", 10.5)
    other["emissions"].append(other["emissions"][0] | {"designator": "??"})
    found = row(examined(network("A"), other)["ci"])
    assert (found["finding"], found["partial_margin_db"]) == ("not examined", clean["margin_db"])
    assert "already unfavourable" in found["assumptions"] and '"??"' in found["assumptions"]


def test_a_fault_in_another_band_spoils_nothing_but_its_own_conclusion():
    other = network("B", 25.0, frequency_mhz=12000.0, emissions={"designator": "??"})
    found = examined(network("A"), other)
    assert found["ci"].empty
    assert list(found["conclusions"].finding) == ["favourable", "not examined"]


def test_an_agreement_replaces_the_criterion_and_needs_no_noise():
    pair = {"wanted_network": "A", "interfering_network": "B"}
    plain = row(examined(network("A"), network("B", 13.0))["ci"])
    terms = pair | {"ci_required_db": 15, "polarization_isolation_db": 2}
    found = row(
        examined(network("A", agreements=terms, stations={"noise_temp_k": None}), network("B", 13.0))["ci"]
    )
    assert (found["ci_required_db"], found["margin_db"]) == approx((15, plain["ci_db"] + 2 - 15), abs=1e-4)
    ci = examined(network("A", agreements=pair | {"ci_required_db": "low"}), network("B", 13.0))["ci"]
    assert [row(ci)["finding"], row(ci, "B", "A")["finding"]] == ["not examined", "favourable"]


@pytest.mark.parametrize(
    "frequency_mhz, apart_deg, power_dbw, in_arc, required, finding, words",
    [
        (11500, 6.0, -20, True, True, "unfavourable", "arc"),
        (11500, 6.1, -20, False, False, "favourable", "within 6 %"),
        (11500, 6.1, 40, False, False, "inconclusive", "9.41"),
        (4000, 7.0, -20, True, True, "unfavourable", "arc"),
        (21700, 12.0, -20, True, True, "unfavourable", "arc"),
        (40000, 8.0, -20, True, True, "unfavourable", "arc"),
        (11300, 2.0, -20, False, False, "favourable", "within 6 %"),
        (11300, 20.0, 50, False, True, "unfavourable", "no coordination arc"),
    ],
)
def test_the_need_to_coordinate(frequency_mhz, apart_deg, power_dbw, in_arc, required, finding, words):
    emission = {"power_dbw": power_dbw, "density_dbw_hz": power_dbw - 75}
    networks = (
        overhead(name, lon, frequency_mhz=frequency_mhz, emissions=emission)
        for name, lon in (("A", 0.0), ("B", apart_deg))
    )
    found = row(examined(*networks)["coordination"])
    assert (found["in_arc"], found["required"], found["finding"]) == (in_arc, required, finding)
    assert words in found["basis"]


@pytest.mark.parametrize(
    "direction, frequency_mhz, apart_deg, limit",
    [
        ("down", 11500, 10, -187.2 + 25 * math.log10(2)),
        ("down", 11500, 30, -171.67),
        ("up", 14200, 10, -208),
        ("up", 6000, 10, -204),
    ],
)
def test_resolution_762_by_hand(direction, frequency_mhz, apart_deg, limit):
    networks = (
        overhead(name, lon, direction=direction, frequency_mhz=frequency_mhz)
        for name, lon in (("A", 0.0), ("B", apart_deg))
    )
    angle_deg = math.degrees(math.asin(42164 * math.sin(math.radians(apart_deg)) / range_km(apart_deg)))
    gain_dbi, path_km = (
        (35, range_km(apart_deg)) if direction == "down" else (29 - 25 * math.log10(angle_deg), range_km(0))
    )
    pfd = -62.5 + gain_dbi - 10 * math.log10(4 * math.pi * (path_km * 1e3) ** 2)
    assert row(examined(*networks)["coordination"])["res762_margin_db"] == approx(limit - pfd, abs=1e-6)


def test_resolution_762_clears_the_conclusion_and_not_the_row(tmp_path):
    weak = {"networks": {"received": "2024-01-01"}, "emissions": {"power_dbw": -20, "density_dbw_hz": -95}}
    networks = overhead("A", 0.0, **weak), overhead("B", 10.0)
    found = examined(*networks)
    assert (row(found["ci"])["finding"], row(found["ci"])["cleared_by"]) == ("unfavourable", "Resolution 762")
    assert (
        conclusion(found, "A").finding == "favourable" and "Resolution 762" in conclusion(found, "A").reason
    )
    (tmp_path / "mine.toml").write_text("[resolution_762]\nclears_findings = false\n")
    assert conclusion(examined(*networks, rules=tmp_path), "A").finding == "unfavourable"
    inside = examined(overhead("A", 0.0, **weak), overhead("B", 6.0))
    assert conclusion(inside, "A").finding == "unfavourable"


def test_resolution_762_clears_no_group_that_also_shares_another_band():
    networks = overhead("A", 0.0, emissions={"power_dbw": -20, "density_dbw_hz": -95}), overhead("B", 10.0)
    for each in networks:
        each["assignments"].append(each["assignments"][0] | {"frequency_mhz": 11300.0})
    found = examined(*networks)
    assert row(found["coordination"])["res762_margin_db"] > 0 and row(found["ci"])["cleared_by"] == ""


@pytest.mark.parametrize(
    "apart_deg, finding", [(0, "inconclusive"), (2, "inconclusive"), (150, "favourable"), (170, None)]
)
def test_the_reverse_band_is_a_bound(apart_deg, finding):
    feeder = network("A", 0.0, direction="up", frequency_mhz=17500.0, networks={"tolerance_deg": 0})
    table = examined(
        feeder,
        network(
            "B",
            apart_deg,
            frequency_mhz=17500.0,
            emissions={"power_dbw": 2, "density_dbw_hz": -72.5},
            networks={"tolerance_deg": 0},
        ),
    )["coordination"]
    assert list(table.finding) == ([finding] if finding else [])
    if finding and apart_deg:
        loss_db = 32.45 + 20 * math.log10(
            17500 * 84328 * math.sin(math.radians(apart_deg / 2))
        )  # eqs. 7 and 10
        expected = 100 * 10 ** ((-72.5 + 35 + 35 - loss_db + 228.6) / 10) / 600
        assert (row(table)["direction"], row(table)["delta_t_percent"]) == ("reverse", approx(expected))


@pytest.mark.parametrize(
    "other, finding",
    [
        ({"received": "2018-01-01"}, "unfavourable"),
        ({"received": "2019-05-20"}, "unfavourable"),
        ({"received": "2019-05-21"}, "favourable"),
        ({"received": None}, "unfavourable"),
        ({"received": "2018-01-01", "administration": "XA"}, "favourable"),
        ({"received": "2018-01-01", "administration": None}, "unfavourable"),
    ],
)
def test_a_conclusion_counts_earlier_networks_of_other_administrations(other, finding):
    found = examined(network("A"), network("B", 10.3, networks=other))
    assert set(found["ci"].finding) == {"unfavourable"} and conclusion(found, "A").finding == finding


def test_an_override_changes_a_criterion_from_the_command_line(tmp_path):
    source = write_folder(tmp_path / "in", filing())
    (tmp_path / "mine.toml").write_text(
        '[[criterion]]\nwanted = "digital"\ninterfering = "digital"\nabove_cn_db = 32.2\n'
    )
    run = ["run", source, "--format", "csv", "--fail-on", "unfavourable", "--out"]
    assert cli(*run, tmp_path / "plain").status == 0
    assert cli(*run, tmp_path / "strict", "--rules", tmp_path).status == 1
    plain, strict = (pd.read_csv(tmp_path / name / "ci.csv").margin_db for name in ("plain", "strict"))
    assert list(plain - strict) == approx([20, 20], abs=1e-4)
