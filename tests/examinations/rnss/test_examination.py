import numpy as np
import pandas as pd
import pytest
from pytest import approx

import examiner
from examiner.examinations.context import Context
from examiner.examinations.in_memory import examine
from examiner.examinations.rnss import EXAMINATION
from examiner.ingest.load import load_database
from examiner.radio.navigation.codes import gold_code
from examiner.rules.book import load_rulebook
from tests.support import SAMPLES, reference

RULES = load_rulebook()
BPSK_DB_HZ = 10 * np.log10(2 / 3 / 1.023e6)


def example(**receiver):
    tables = {path.stem: pd.read_csv(path) for path in (SAMPLES / "rnss-example").glob("*.csv")}
    tables["rnss_receivers"] = tables["rnss_receivers"].assign(**{"max_degradation_db": None} | receiver)
    return tables


def two(wanted=None, other=None, receiver=None, **tables):
    signal = {
        "signal": "S",
        "frequency_mhz": 1575.42,
        "max_power_dbw": -160,
        "modulation": "BPSK(1)",
        "aggregate_gain_db": 10,
    }
    return tables | {
        "rnss_signals": [signal | {"system": "A"} | (wanted or {}), signal | {"system": "B"} | (other or {})],
        "rnss_receivers": [
            {"system": "A", "signal": "S", "min_power_dbw": -160, "noise_dbw_hz": -201.5} | (receiver or {})
        ],
    }


def ring(system, count, first_prn=1):
    """Geostationary satellites, evenly spaced."""
    return [
        {
            "system": system,
            "satellite": first_prn + k,
            "semi_major_km": 42164.7,
            "inclination_deg": 0,
            "raan_deg": 0,
            "mean_anomaly_deg": 360 * k / count,
        }
        for k in range(count)
    ]


def overridden(tmp_path, text):
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    return load_rulebook(tmp_path)


@pytest.fixture
def brief(tmp_path):
    return overridden(tmp_path, "[rnss_aggregate]\nduration_h = 0.1")


def results(source, rules=RULES):
    """With every row's budget checked against it."""
    context = Context(load_database([source]), rules)
    found = examine(context)
    for row in found["rnss"].to_dict("records"):
        budget = EXAMINATION.explain(context, "rnss", row)
        assert budget.finding == row["finding"] and all(line.source for line in budget.lines)
        assert budget.total_db == (None if np.isnan(row["margin_db"]) else approx(row["margin_db"]))
    return found


def rows(source, rules=RULES):
    return results(source, rules)["rnss"].set_index("interfering_system")


@pytest.mark.parametrize("source", [example, lambda: reference("cases/rnss")])
def test_tables_2_to_4(source):
    row = rows(source()).loc["B"]
    published = {
        "i_ref_dbw_hz": -207.09,
        "i_rem_dbw_hz": -215.60,
        "i_alt_dbw_hz": -210.80,
        "cn0_dbhz": 33.57,
        "degradation_db": 0.38,
        "total_degradation_db": 0.30,
    }
    assert row[list(published)].to_dict() == approx(published, abs=0.005)


def test_table_4_for_a_quiet_receiver():
    assert rows(example(noise_dbw_hz=-204)).loc["B"].degradation_db == approx(0.57, abs=0.005)


def test_the_budget_has_the_subtotals_of_tables_2_and_3():
    context = Context(load_database([example()]), RULES)
    row = {"wanted_system": "A", "wanted_signal": "Signal 1", "interfering_system": "B"}
    values = {round(line.value, 2) for line in EXAMINATION.explain(context, "rnss", row).lines}
    assert {-200.44, -200.31, -199.37, -199.07, -165.5, 36.0, 33.87} <= values


@pytest.mark.parametrize(
    ("receiver", "findings"),  # of B, SBAS and ALL. Without B, C/N0 is 33.87; without SBAS, 33.67
    [
        ({}, "III"),
        ({"threshold_dbhz": 33.5}, "FFF"),
        ({"threshold_dbhz": 33.6}, "UUU"),
        ({"threshold_dbhz": 33.8}, "UIU"),
        ({"threshold_dbhz": 34, "max_degradation_db": 0.2}, "UFU"),
        ({"threshold_dbhz": 33, "max_degradation_db": 0.4}, "FFF"),
        ({"max_degradation_db": 0.4}, "FFI"),
        ({"max_degradation_db": 0.6}, "FFF"),
        ({"threshold_dbhz": 33, "min_gain_dbi": None, "max_degradation_db": 0.2}, "UII"),
        ({"threshold_dbhz": 33, "processing_loss_db": None}, "III"),
    ],
)
def test_findings(receiver, findings):
    assert "".join(finding[0].upper() for finding in rows(example(**receiver)).finding) == findings


def test_an_undecided_sum_does_not_spoil_a_conclusion():
    concluded = results(example(max_degradation_db=0.4))["conclusions"]
    assert dict(zip(concluded.network, concluded.finding, strict=True)) == dict.fromkeys(
        ("A", "B", "SBAS"), "favourable"
    )
    assert results(example(threshold_dbhz=40))["conclusions"].finding.tolist() == [
        "unfavourable",
        "inconclusive",
        "inconclusive",
    ]


def test_only_chooses_rows_and_keeps_the_sums_whole():
    found = examiner.examine(example(), only="B")["rnss"]
    assert found.interfering_system.tolist() == ["B", "ALL"] and found.cn0_dbhz.tolist() == approx(
        [33.57] * 2, abs=0.005
    )


def test_alpha_scales_a_system_wherever_it_counts():
    pair = {"wanted_system": "A", "system": "B", "alpha": 2, "max_degradation_db": 0.7}
    found = rows(example(max_degradation_db=1) | {"rnss_pairs": [pair]})
    assert found.loc["B"].i_alt_dbw_hz == approx(-207.79, abs=0.005) == found.loc["SBAS"].i_rem_dbw_hz
    assert found.loc["B"].degradation_db == approx(
        10 * np.log10(1 + 2 * 10 ** ((-210.80 + 200.44) / 10)), abs=0.005
    )
    assert found.finding.tolist()[:2] == ["unfavourable", "favourable"]


def test_a_coefficient_is_computed_from_the_modulation_and_the_offset():
    assert rows(two()).loc["B"].i_alt_dbw_hz == approx(-150 + BPSK_DB_HZ, abs=0.001)
    apart = rows(two(other={"frequency_mhz": 1575.42 + 1.023})).loc["B"]
    assert apart.i_alt_dbw_hz == approx(-150 + 10 * np.log10(1 / np.pi**2 / 1.023e6), abs=0.001)


def test_tables_give_spectra_filters_and_the_noise_factor(tmp_path):
    spectra = [
        {"spectrum": name, "offset_mhz": mhz, "level_db": 0}
        for name, edge in (("flat", 2), ("half", 1))
        for mhz in (0, edge)
    ]
    source = two({"modulation": "flat"}, {"modulation": "flat"}, {"filter": "half"}, rnss_spectra=spectra)
    row = rows(source, overridden(tmp_path, "[rnss_noise]\nintegral = true")).loc["B"]
    each = 1e-15 * 2e6 / 4e6**2
    assert row.cn0_dbhz == approx(-160 - 10 * np.log10(10**-20.15 / 2 + 2 * each))


def test_fdma_puts_satellites_on_the_worst_channels_of_the_worst_wanted_one():
    def beta(chips):
        return 10 ** (BPSK_DB_HZ / 10) if chips == 0 else 1 / (np.pi * chips) ** 2 / 1.023e6

    comb = {"channels": 5, "channel_spacing_mhz": 1.023, "aggregate_gain_db": 10 * np.log10(3.5)}
    expected = -160 + 10 * np.log10(beta(0) + 2 * beta(1) + 0.5 * beta(2))
    assert rows(two(other=comb)).loc["B"].i_alt_dbw_hz == approx(expected, abs=0.001)
    row = rows(two(comb, {"frequency_mhz": 1575.42 + 2.046})).loc["B"]
    assert (row.frequency_mhz, row.i_alt_dbw_hz) == approx((1577.466, -150 + BPSK_DB_HZ), abs=0.001)


def test_a_signal_in_another_band_adds_nothing_and_needs_nothing():
    far = {"frequency_mhz": 1176.45, "bandwidth_mhz": 24, "aggregate_gain_db": None, "modulation": None}
    found = results(two(other=far, receiver={"bandwidth_mhz": 24, "max_degradation_db": 0}))
    assert found["rnss"].i_alt_dbw_hz.isna().all() and (found["rnss"].finding == "favourable").all()
    assert found["problems"].empty


def test_the_aggregate_gain_is_simulated_with_the_curves(brief):
    empty = {"aggregate_gain_db": None}
    flat = rows(two(other=empty, orbits=ring("B", 12)), brief).loc["B"]
    assert flat.i_alt_dbw_hz == approx(-160 + 10 * np.log10(6) + BPSK_DB_HZ, abs=0.001)
    curves = [
        {"curve": name, "elevation_deg": e, "level_db": level}
        for name, e, level in (("P", 0, -160), ("P", 90, -153), ("G", 0, 3))
    ]
    shaped = two(
        other=empty | {"power_curve": "P"}, receiver={"antenna": "G"}, orbits=ring("B", 1), rnss_curves=curves
    )
    assert rows(shaped, brief).loc["B"].i_alt_dbw_hz == approx(-160 + 3 + BPSK_DB_HZ, abs=0.001)


@pytest.mark.parametrize("own_chips", [False, True])
def test_short_codes_with_no_doppler_meet_line_on_line(brief, own_chips):
    """With the lines in step, β is 2T/3 times the mean square of the codes' cross-correlation."""
    coded = {"code": "MINE" if own_chips else "GPS-CA", "symbol_rate_bd": 50}
    chips = [{"code": "MINE", "prn": prn, "chips": "".join(map(str, gold_code(prn)))} for prn in (1, 2)]
    row = rows(two(coded, coded, orbits=ring("A", 1) + ring("B", 1, 2), rnss_codes=chips), brief).loc["B"]
    a, b = (np.fft.fft(np.repeat(1 - 2 * gold_code(prn), 32)) for prn in (1, 2))
    square = np.mean((np.fft.ifft(a * b.conj()).real / len(a)) ** 2)
    assert row.i_alt_dbw_hz == approx(-160 + 10 * np.log10(2 / 3 * 0.02 * square), abs=0.02)
    assert np.isnan(row.i_ref_dbw_hz)  # one satellite does not interfere with itself


def test_a_pass_that_the_systems_own_short_codes_hide_is_inconclusive(brief):
    source = two(
        {"code": "GPS-CA", "symbol_rate_bd": 50, "max_power_dbw": -150},
        receiver={"max_degradation_db": 0.1},
        orbits=ring("A", 12),
    )
    row = rows(source, brief).loc["B"]
    assert row.degradation_db < 0.1 and row.finding == "inconclusive" and "short codes" in row.assumptions


def test_annex_2_shares_out_the_acceptable_level(brief):
    receiver = {"acceptable_dbw_hz": -205, "satellites": 24, "most_in_view": 10}
    found = rows(two(receiver=receiver))
    assert found.loc["B"].margin_db == approx(-205 + 10 * np.log10(0.89 / 12) + 160 - BPSK_DB_HZ, abs=0.001)
    assert found.loc["ALL"].margin_db == approx(-205 + 10 * np.log10(0.89 / 2) + 150 - BPSK_DB_HZ, abs=0.001)
    assert found.loc["ALL"].i_ext_dbw_hz == approx(-205 + 10 * np.log10(0.11))
    agreed = rows(
        two(receiver=receiver, rnss_pairs=[{"wanted_system": "A", "system": "B", "share": 0.1}])
    ).loc["B"]
    assert agreed.margin_db == approx(-215 + 150 - BPSK_DB_HZ, abs=0.001) and agreed.finding == "unfavourable"
    assert (
        rows(two(receiver=receiver | {"external_dbw_hz": -210})).loc["ALL"].criterion
        == "share of other services"
    )
    counted = rows(two(receiver={"acceptable_dbw_hz": -205}, orbits=ring("A", 3)), brief).loc["B"]
    assert counted.margin_db == approx(-205 + 10 * np.log10(0.89 / 2) + 160 - BPSK_DB_HZ, abs=0.001)


CODED = {"code": "GPS-CA"}
FAULTS = {
    "aggregate_gain_db": two(other={"aggregate_gain_db": None}),
    "max_power_dbw": two(other={"max_power_dbw": "loud"}),
    "frequency_mhz": two(other={"frequency_mhz": "?", "bandwidth_mhz": 2}, receiver={"bandwidth_mhz": 2}),
    "modulation": two(other={"modulation": "BOC(1)"}),
    "system": two(other={"system": "ALL"}),
    "power_curve": two(other={"power_curve": "absent"}),
    "channel_spacing_mhz": two(other={"channels": 3}),
    "orbits": two(other={"orbits": "absent.alm"}),
    "signal": two(receiver={"signal": "T"}),
    "noise_dbw_hz": two(receiver={"noise_dbw_hz": None}),
    "filter": two(receiver={"filter": "absent"}),
    "acceptable_dbw_hz": two(receiver={"acceptable_dbw_hz": -200}),
    "ssc_db_hz": two(
        rnss_ssc=[
            {"wanted_system": "A", "wanted_signal": "S", "system": "B", "signal": "S", "ssc_db_hz": "x"}
        ]
    ),
    "wanted_signal": two(
        rnss_ssc=[
            {"wanted_system": "A", "wanted_signal": "", "system": "B", "signal": "S", "ssc_db_hz": -61.8}
        ]
    ),
    "alpha": two(rnss_pairs=[{"wanted_system": "A", "system": "B", "alpha": 0.5}]),
    "semi_major_km": two(other={"aggregate_gain_db": None}, orbits=[ring("B", 1)[0] | {"eccentricity": 0.9}]),
    "code": two(CODED),
    "prn": two(CODED, orbits=ring("A", 2, 99)),
    "chips": two(CODED, orbits=ring("A", 1), rnss_codes=[CODED | {"prn": 1, "chips": "012"}]),
}


@pytest.mark.parametrize("column", FAULTS)
def test_a_fault_is_listed_and_leaves_the_sums_unexamined(column):
    found = results(FAULTS[column])
    assert found["rnss"].finding.tolist() == ["not examined"] * 2 and found["rnss"].cn0_dbhz.isna().all()
    assert found["rnss"].assumptions.str.contains(column).all() and found["rnss"].interfering_system.is_unique
    assert found["problems"].query("severity == 'error'").column.tolist() == [column]


def test_an_agreed_value_that_nothing_uses_is_a_warning():
    agreed = {"wanted_system": "A", "wanted_signal": "S", "system": "B", "signal": "typo", "ssc_db_hz": -61.8}
    assert results(two(rnss_ssc=[agreed]))["problems"].severity.tolist() == ["warning"]


def test_a_block_is_out_of_date_when_any_input_changes():
    sources = (
        two(),
        two(other={"max_power_dbw": -161}),
        two(orbits=ring("B", 1)),
        two(rnss_pairs=[{"wanted_system": "A", "system": "B", "alpha": 2}]),
    )
    assert (
        len({EXAMINATION.blocks(Context(load_database([source]), RULES))[0].digest for source in sources})
        == 4
    )
