import numpy as np
import pytest
from pytest import approx

from examiner.errors import ExaminerError
from examiner.ingest.load import load_database
from examiner.network.antennas import (
    beam_patterns,
    pattern_rules,
    station_antennas,
    station_problems,
)
from examiner.network.sites import site_problems
from examiner.radio.antennas import compiled, satellite
from examiner.radio.antennas.curves import log_angle
from examiner.radio.jit import kernel
from examiner.rules.antennas import AntennaRules
from examiner.rules.book import load_rulebook
from tests.reference import patterns as plain

RULES = load_rulebook()
COEFS = {"coef_a": 32, "coef_b": 24, "coef_c": 35, "coef_d": 27, "phi1_deg": 7}
BREAKS = [0, 0.1, 0.32, 0.44, 0.54, 1, 2.5, 7, 9.2, 19.95, 20, 30.2, 36, 36.31, 40, 47.86, 48, 70, 90, 180]
ANGLES = np.concatenate([BREAKS, np.geomspace(0.011, 179, 300)])
BY_DIAMETER = ["MODRES", "BO.1213-1", "R2TES"]
LEAST_DBI = {"APEREC023V01": 31.92, "APEREC024V01": 31.92, "BO.1900": 38.5}  # 0.7 (πx)² at x = 15 and 32
STATIONS = [
    *("AP8", "AP7", "REC-465", "REC-465-5", "REC-580", "REC-580-6", "REC-694", "A-25*LOG(FI)", "AP30B"),
    *("A-B*LOG(FI)", "ABCDphi1", "ND-EARTH", "APEREC025V01", "APEREC026V01", "M.1091", *LEAST_DBI),
    *("MODTES", "R13TES", "R13RES", "R2RES", *BY_DIAMETER),
]
BEAMS = "ND-SPACE REC-672 APSREC407V01 R13TSS MODRSS R13RSS R123SS R123FR MOD13FRTSS"


def database(stations, direction="down", beam=None, plan=""):
    link = {"network": "N", "beam": "B", "direction": direction}
    ellipse = {"aim_lon_deg": 0, "aim_lat_deg": 0, "major_deg": 2, "minor_deg": 1, "orientation_deg": 0}
    tables = {
        "networks": [{"network": "N", "longitude_deg": 0, "plan": plan}],
        "beams": [link | {"gain_dbi": 40} | ellipse | (beam or {})],
        "groups": [link | {"group_id": "G", "bandwidth_mhz": 27}],
        "assignments": [{"group_id": "G", "frequency_mhz": mhz} for mhz in (12400, 11800)],
        "emissions": [{"group_id": "G", "designator": "27M0G7W", "power_dbw": 10}],
        "stations": [{"group_id": "G", "station": f"S{n}"} | row for n, row in enumerate(stations)],
    }
    return load_database([tables])


def gains(station, angles, rules=RULES, **options):
    antennas = station_antennas(database([station], **options), rules)
    assert antennas.faults.texts[0] == ""
    return antennas.curves.gain_dbi(antennas.curve[0], angles)


def overridden(tmp_path, text):
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    return load_rulebook(tmp_path)


def range_of_dishes(name):
    gains_dbi = {
        max(gain, LEAST_DBI.get(name, 0)) for gain in (6, 14, 25, 35.5, 38, 40, 42, 43, 47, 50, 54, 65)
    }
    rows = [{"pattern": name, "gain_dbi": gain} | COEFS for gain in gains_dbi]
    if name in BY_DIAMETER:
        rows = [row | {"diameter_m": 0.6 * 10 ** ((row["gain_dbi"] - 35.5) / 20)} for row in rows]
    return database(rows)


def test_s580_6_gives_the_check_values():  # Antenna Pattern Library, APEREC015V01
    found = gains({"pattern": "REC-580-6", "gain_dbi": 54.4}, [0.2, 0.7, 5, 22, 150])
    assert found == approx([50.413, 32.873, 11.526, -3.5, -10], abs=5e-4)


@pytest.mark.parametrize("name", STATIONS)
def test_station_pattern_matches_its_printed_formula(name):
    db = range_of_dishes(name)
    antennas = station_antennas(db, RULES, cross_polar=True)
    for row, curve in zip(db.stations.itertuples(), antennas.curve, strict=True):
        rest = (row.diameter_m if name in BY_DIAMETER else None, 11800, tuple(COEFS.values()))
        co_polar = [plain.station_dbi(name, row.gain_dbi, angle, *rest) for angle in ANGLES]
        cross = [plain.station_cross_dbi(name, row.gain_dbi, angle, *rest) for angle in ANGLES]
        assert np.isfinite(co_polar).all()
        assert antennas.curves.gain_dbi(curve, ANGLES) == approx(co_polar, abs=1e-9)
        assert antennas.cross_polar_dbi(curve, ANGLES) == approx(cross, abs=1e-9)


def test_every_shipped_shape_is_tested():
    section = RULES.section(AntennaRules)
    assert {section.station(name).shape for name in STATIONS} == {p.shape for p in section.stations.values()}
    assert {section.beam(name).shape for name in BEAMS.split()} == set(satellite.KINDS)


@kernel
def compiled_station(pieces, first, low, log_low, high, log_high):
    gain = compiled.curve_gain_dbi(pieces, first, low, log_low)
    return gain, compiled.curve_peak_dbi(pieces, first, low, log_low, high, log_high)


@kernel
def compiled_beam(kind, r, phi0_deg, beamlet_deg):
    co_polar_db = compiled.relative_gain_db(kind, r, phi0_deg, beamlet_deg)
    return co_polar_db, compiled.relative_cross_db(kind, r, co_polar_db)


@pytest.mark.parametrize("name", STATIONS)
def test_peak_is_the_greatest_gain_of_a_dense_sweep(name):
    curves = station_antennas(range_of_dishes(name), RULES).curves
    random = np.random.default_rng(1)
    for curve in range(len(curves.first)):
        for low, high in [(0, 180), *np.sort(10 ** random.uniform(-1.5, 2.25, (6, 2)))]:
            edges = curves.pieces["until_deg"][:, None] + [-1e-9, 0]
            sweep = np.concatenate([np.linspace(low, high, 500), edges[(edges >= low) & (edges <= high)]])
            peak = curves.gain_dbi(curve, sweep).max()
            assert curves.peak_dbi(curve, low, high) == approx(peak, abs=1e-5)
            ends = [float(value) for angle in (low, high) for value in (angle, log_angle(angle))]
            found = compiled_station(curves.pieces, curves.first[curve], *ends)
            assert found == approx((float(curves.gain_dbi(curve, low)), peak), abs=1e-5)


@pytest.mark.parametrize("name", BEAMS.split())
def test_beam_pattern_matches_its_printed_formula(name):
    kind = beam_patterns(database([], beam={"pattern": name}), RULES).kind[0]
    r = np.concatenate(
        [[0, 0.33, 0.5, 0.915, 1, 1.29, 1.3, 1.58, 1.67, 1.75, 3.16], np.geomspace(0.01, 600, 300)]
    )
    for phi0_deg in (0.3, 0.6, 1.1, 4.0):
        co_polar, cross = np.array([plain.beam_db(name, each, phi0_deg) for each in r]).T
        assert np.isfinite(cross).all()
        found = np.array([compiled_beam(kind, each, phi0_deg, 0.6) for each in r])
        assert found == approx(np.stack([co_polar, cross], axis=1))


@pytest.mark.parametrize(
    ("plan", "direction", "beamlet_deg"), [("R2", "down", 0.8), ("R2", "up", 0.6), ("R13", "down", 0.6)]
)
def test_beamlet(plan, direction, beamlet_deg):
    db = database([], direction, {"pattern": "R123FR"}, plan)
    assert beam_patterns(db, RULES).beamlet_deg[0] == beamlet_deg
    filed = database([], direction, {"pattern": "R123FR", "beamlet_deg": 0.7}, plan)
    assert beam_patterns(filed, RULES).beamlet_deg[0] == 0.7


@pytest.mark.parametrize("spelling", ["rec-580-6", "REC - 580 - 6", "aperec015v01", "REC−580−6"])
def test_names_match_in_any_case_and_spacing(spelling):
    assert gains({"pattern": spelling, "gain_dbi": 54.4}, 22) == -3.5


@pytest.mark.parametrize(
    ("name", "up", "down"),
    [("REC-465-6", "APEREC025V01", "APEREC026V01"), ("S.1855", "APEREC023V01", "APEREC024V01")],
)
def test_a_pattern_follows_the_direction(
    name, up, down
):  # at 35 dBi, φmin is 2.5° on receive, and else over 4°
    for direction, own in (("up", up), ("down", down)):
        found = gains({"pattern": name, "gain_dbi": 35}, 3, direction=direction)
        assert found == approx(plain.station_dbi(own, 35, 3))
    assert plain.station_dbi(up, 35, 3) != approx(plain.station_dbi(down, 35, 3))


@pytest.mark.parametrize(
    ("name", "gain_dbi", "angle_deg", "expected_dbi"),
    [
        (
            "APEREC025V01",
            42.5,
            1.6,
            26.90,
        ),  # x = 50.7 and φ1 = 1.42°: 32 − 25 log φ, over a parabola of 26.03
        ("APEREC026V01", 38.6, 2.45, 22.86),  # x = 32.4: the parabola, up to 2.5°
        ("APEREC024V01", 33, 2.5, 19.05),  # 29 − 25 log φ, by Note 7
        ("APEREC023V01", 50, 0.8, 30.20),  # x = 120.3: G1, from φm = 0.74° to φr = 0.895°
        ("APEREC023V01", 35, 70, -5),
        ("APEREC028V01", 12, 60, -0.45),
    ],
)
def test_gains_worked_out_from_the_formulas(name, gain_dbi, angle_deg, expected_dbi):
    assert gains({"pattern": name, "gain_dbi": gain_dbi}, angle_deg) == approx(expected_dbi, abs=0.005)


@pytest.mark.parametrize(
    ("station", "column", "words"),
    [
        ({"pattern": "REC-580-7"}, "pattern", '"REC-580-7" is not a known station pattern'),
        ({"pattern": "A-B*LOG(FI)", "coef_a": 29}, "coef_b", "needs coef_b"),
        ({"pattern": "MODRES", "diameter_m": 60}, "gain_dbi", "below its first side lobe"),
        ({"pattern": "BO.1900", "gain_dbi": 38.4, "diameter_m": 0.9}, "gain_dbi", "only from D/λ = 32"),
        ({"pattern": "S.1855", "gain_dbi": 31.9}, "gain_dbi", "only from D/λ = 15"),
    ],
)
def test_a_refused_station_leaves_the_others(station, column, words):
    db = database([{"gain_dbi": 35.5} | station, {"gain_dbi": 35.5, "pattern": "MODRES", "diameter_m": 0.6}])
    antennas, bad = station_antennas(db, RULES), (db.stations["station"] == "S0").to_numpy()
    assert list(antennas.curve < 0) == list(bad)
    assert words in antennas.faults.texts[bad][0]
    [problem] = station_problems(db, RULES)
    assert (problem.severity, problem.column, problem.network) == ("error", column, "N")
    assert words in problem.message


def test_what_is_supplied_is_named():
    db = database([{"pattern": name, "gain_dbi": 40} for name in ("AP30B", "MODRES", "29-25LOG(FI)")])
    notes = dict(zip(db.stations["pattern"], station_antennas(db, RULES).assumptions.texts, strict=True))
    assert "coef_a = 29" in notes["AP30B"]
    assert "diameter" in notes["MODRES"]
    assert notes["29-25LOG(FI)"] == ""


def test_an_unknown_name_needs_a_fallback(tmp_path):
    db = database([{"pattern": "MINE", "gain_dbi": 54.4}], beam={"pattern": "OURS"})
    assert '"OURS" is not a known beam pattern' in site_problems(db, RULES)[0].message
    rules = overridden(
        tmp_path, '[antenna_options]\nstation_fallback = "REC-580-6"\nbeam_fallback = "R123SS"'
    )
    antennas = station_antennas(db, rules)
    assert antennas.curves.gain_dbi(antennas.curve[0], 22) == -3.5
    assert "unknown MINE" in antennas.assumptions.texts[0]
    assert "unknown OURS" in beam_patterns(db, rules).assumptions.texts[0]
    assert station_problems(db, rules) + site_problems(db, rules) == []


def test_the_diameter_counts_only_when_preferred(tmp_path):
    station = {"pattern": "AP8", "gain_dbi": 40, "diameter_m": 1.5}
    rules = overridden(tmp_path, "[antenna_options]\nprefer_diameter = true")
    assert gains(station, 10) == approx(plain.station_dbi("AP8", 40, 10))
    assert gains(station, 10, rules) == approx(plain.station_dbi("AP8", 40, 10, 1.5, 11800))


def test_a_users_table_is_interpolated(tmp_path):
    rules = overridden(
        tmp_path,
        """
        [station_pattern."BO.2063"]
        angles_deg = [0, 2, 10, 180]
        relative_db = [0, -10, -30, -47]
        cross_polar_db = [-20, -20, -20, -54]
        [station_pattern.ABSOLUTE]
        angles_deg = [0, 2, 180]
        gains_dbi = [30, 20, -10]
        """,
    )
    antennas = station_antennas(database([{"pattern": "bo.2063", "gain_dbi": 36}]), rules, cross_polar=True)
    assert antennas.curves.gain_dbi(0, [0, 1, 6, 95, 180]) == approx([36, 31, 16, -2.5, -11])
    assert antennas.cross_polar_dbi(0, [0, 10, 180]) == approx([16, 6, -18])
    assert gains({"pattern": "ABSOLUTE", "gain_dbi": 40}, [0, 1, 91], rules) == approx([40, 30, 5])
    assert [rule.verified for rule in pattern_rules(rules, ["BO.2063"])] == [True, False]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[station_pattern.X]\nangles_deg = [0, 90]\ngains_dbi = [1, 0]", "from 0 to 180"),
        ("[station_pattern.X]\nangles_deg = []\ngains_dbi = []", "from 0 to 180"),
        ("[station_pattern.X]\nangles_deg = [0, 180]\ngains_dbi = [1]", "each of the 2 angles"),
        ("[station_pattern.X]\nangles_deg = [0, 180]\nrelative_db = [0, 3]", "0 or less"),
        ("[station_pattern.X]\nshape = 'round'", "or a shape of"),
        ("[antenna_options]\nstation_fallback = 'X'", "is not a pattern"),
    ],
)
def test_a_bad_pattern_rule_is_refused(tmp_path, text, words):
    with pytest.raises(ExaminerError, match=words):
        overridden(tmp_path, text)
