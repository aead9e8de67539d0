"""A navigation system is favourable only on evidence, and plainly so where there is some."""

import numpy as np
import pytest
from pytest import approx

import examiner
from examiner.examinations.context import Context
from examiner.examinations.rnss import EXAMINATION
from examiner.ingest.load import load_database
from tests.builders import filing
from tests.damage import unearned_passes
from tests.examinations.rnss.test_examination import BPSK_DB_HZ, RULES, overridden, ring, rows, two

LIMITED = {"max_degradation_db": 0.5}  # `two` degrades by 0.35 dB
COMPLETE = {
    "min_gain_dbi": 0,
    "processing_loss_db": 0,
}  # its C/N0 is 40.81 dB-Hz, and 39.76 with −206.5 dB(W/Hz)
AGREED = {"wanted_system": "A", "wanted_signal": "S", "system": "B", "signal": "S"}
SIMULATED = {"aggregate_gain_db": None}


def concluded(source, **options):
    found = examiner.examine(source, **options)["conclusions"].query("examination == 'rnss'")
    return dict(zip(found.network, found.finding, strict=True))


def failing():
    """KITE's loud signal adds −202 dB(W/Hz) to noise of −201.5: 2.6 dB. Its quiet one alone would pass."""
    keys = ("system", "signal", "frequency_mhz", "max_power_dbw", "aggregate_gain_db")
    signals = [
        ("LARK", "L1", 1575.42, -160, 10),
        ("KITE", "LOUD", 1575.42, -150, 10),
        ("KITE", "SOFT", 1575.42, -170, 10),
    ]
    return {
        "rnss_signals": [dict(zip(keys, each, strict=True)) for each in signals],
        "rnss_receivers": [{"system": "LARK", "signal": "L1", "min_power_dbw": -161, "noise_dbw_hz": -201.5}],
        "rnss_ssc": [
            {
                "wanted_system": "LARK",
                "wanted_signal": "L1",
                "system": system,
                "signal": signal,
                "ssc_db_hz": -62,
            }
            for system, signal, *_ in signals
        ],
        "rnss_pairs": [{"wanted_system": "LARK", "system": "KITE", "max_degradation_db": 0.5}],
    }


def test_the_filing_to_be_damaged_fails():
    assert concluded(failing()) == {"KITE": "unfavourable", "LARK": "unfavourable"}


@pytest.mark.parametrize("table", failing())
def test_no_damage_lets_a_failing_system_pass(table, tmp_path):
    assert unearned_passes(failing(), table, "KITE", tmp_path, most=20) == []


@pytest.mark.parametrize("seed", range(6))
def test_a_plausible_filing_that_passes_is_favourable(seed):
    random = np.random.default_rng(seed)
    own_dbw, other_dbw, spare_db = *random.uniform(-160, -153, 2), random.uniform(0.01, 0.5)
    own, other, noise = 10 ** (
        np.array([own_dbw + 10 + BPSK_DB_HZ, other_dbw + 10 + BPSK_DB_HZ, -201.5]) / 10
    )
    limits = {
        "max_degradation_db": 10 * np.log10(1 + other / (noise + own)) + spare_db,
        "threshold_dbhz": -160 - 10 * np.log10(noise + own + other + 1e-21) - spare_db,
    }
    receiver = COMPLETE | {"external_dbw_hz": -210} | dict([list(limits.items())[seed % 2]])
    found = examiner.examine(two({"max_power_dbw": own_dbw}, {"max_power_dbw": other_dbw}, receiver))
    assert found["rnss"].margin_db[0] == approx(spare_db, abs=0.001)
    assert found["conclusions"].finding.tolist() == ["favourable"] * 2


def with_receiver_of_b(source, **own):
    source["rnss_receivers"].append(source["rnss_receivers"][0] | {"system": "B"} | own)
    return source


def curve(name, *elevations_deg):
    return [{"curve": name, "elevation_deg": each, "level_db": 0} for each in elevations_deg]


UNSAFE = {
    "orbits give": two(
        other={"aggregate_gain_db": 3}, receiver={"max_degradation_db": 0.1}, orbits=ring("B", 12)
    ),
    "the orbits": two({"aggregate_gain_db": 25}, receiver={"max_degradation_db": 0.2}, orbits=ring("A", 12)),
    "above one": two(other={"aggregate_gain_db": -14}, receiver=LIMITED),
    "eq. 2 gives": two(
        other={"max_power_dbw": -155}, receiver=LIMITED, rnss_ssc=[AGREED | {"ssc_db_hz": -81.8}]
    ),
    "min_power_dbw is above": with_receiver_of_b(two(receiver=LIMITED), min_power_dbw=-155),
    "above max_power_dbw": two(receiver=COMPLETE | {"min_power_dbw": -150, "threshold_dbhz": 45}),
    "other services at": two(receiver=COMPLETE | {"threshold_dbhz": 40.3}),
    "number of satellites": with_receiver_of_b(
        two(other=SIMULATED, receiver=LIMITED, orbits=ring("B", 3)), satellites=30
    ),
    "no eccentricity": two(
        other=SIMULATED, receiver=LIMITED, orbits=[ring("B", 1)[0] | {"perigee_deg": 270}]
    ),
    "nothing names": two(
        other=SIMULATED, receiver=LIMITED, orbits=ring("B", 1), rnss_curves=curve("G", 0, 90)
    ),
    "ends at 20°": two(
        other=SIMULATED,
        receiver=LIMITED | {"antenna": "G"},
        orbits=ring("B", 1),
        rnss_curves=curve("G", 0, 20),
    ),
    "out of its scope": two({"frequency_mhz": 1755.42}, receiver=LIMITED),
    "decimal point": two(other={"frequency_mhz": 157.542}, receiver=LIMITED),
    "GHz or kHz": two(
        other={"frequency_mhz": 1.57542, "bandwidth_mhz": 2}, receiver=LIMITED | {"bandwidth_mhz": 2}
    ),
    "is not in rnss_signals": two(
        receiver=LIMITED, rnss_ssc=[AGREED | {"signal": "LOST", "ssc_db_hz": -61.8}]
    ),
}


@pytest.mark.parametrize("words", UNSAFE)
def test_a_pass_that_may_not_hold_is_inconclusive(words, tmp_path):
    found = rows(UNSAFE[words], overridden(tmp_path, "[rnss_aggregate]\nduration_h = 0.1"))
    row = found.query("wanted_system == 'A'").loc["B"]
    assert row.margin_db > 0 and row.finding == "inconclusive" and words in row.assumptions


def test_a_pass_that_survives_the_other_readings_is_favourable():
    source = two(
        receiver=COMPLETE | LIMITED | {"threshold_dbhz": 39.5}, rnss_ssc=[AGREED | {"ssc_db_hz": -70}]
    )
    assert concluded(source) == {"A": "favourable", "B": "favourable"}


def test_systems_that_only_transmit_are_exempt_from_each_other():
    source = two(receiver=LIMITED)
    source["rnss_signals"].append(source["rnss_signals"][1] | {"system": "C"})
    found = examiner.examine(source, only="C")
    assert found["conclusions"].finding.tolist() == ["favourable"]
    assert found["obligations"][["outcome", "others"]].to_numpy().tolist() == [
        ["exempt", "B"],
        ["examined", "A"],
    ]


def test_lost_receivers_or_signals_leave_their_systems_not_examined():
    assert concluded(filing() | {"rnss_signals": two()["rnss_signals"]}) == dict.fromkeys(
        "AB", "not examined"
    )
    assert concluded(two(receiver=LIMITED, orbits=ring("GONE", 2))) == dict.fromkeys(
        ("A", "B", "GONE"), "not examined"
    )


def test_a_block_is_out_of_date_when_a_gap_opens():
    sources = two(), two(orbits=ring("GONE", 1))
    assert len({EXAMINATION.blocks(Context(load_database([each]), RULES))[0].digest for each in sources}) == 2
