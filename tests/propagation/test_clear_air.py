import numpy as np
import pytest
from pytest import approx

from examiner.errors import ExaminerError
from examiner.findings.notes import Effect
from examiner.propagation import clear_air
from examiner.propagation.path_model import path_model
from examiner.radio.propagation.p619.gas import upward_attenuation_db
from examiner.radio.propagation.p619.refraction import apparent_elevation_deg, beam_spreading_db
from examiner.rules.book import load_rulebook

MODEL = path_model("p619", load_rulebook())


def overridden(folder, text):
    (folder / "propagation.toml").write_text(text, encoding="utf-8")
    return path_model("p619", load_rulebook(folder))


def test_the_official_example():  # Study Group 3's example for P.676-13, Annex 1, §2.2.1
    assert MODEL.excess_db(28_000, 30) == approx(0.470812, abs=1e-5)


def test_interpolation_is_within_five_thousandths_of_a_decibel():
    elevation = np.degrees(np.arcsin(np.linspace(0, 1, 2 * clear_air.NODES - 1) ** 2))
    frequency_ghz = np.array([[1], [4], [12], [22.235], [30], [50]])
    traced = upward_attenuation_db(frequency_ghz, apparent_elevation_deg(elevation)) + beam_spreading_db(
        elevation
    )
    error = np.abs(MODEL.excess_db(1e3 * frequency_ghz, elevation) - traced)
    at_the_step = (elevation > 10) & (elevation < 10.12)
    assert error[:, ~at_the_step].max() < 0.005
    assert error[:, at_the_step].max() < 0.024


def test_a_row_is_the_same_in_any_company():
    frequencies = np.random.default_rng(0).uniform(500, 60_000, 21)
    table = MODEL.excess_table_db(frequencies)
    for chosen in ([0], [20], [9, 3], list(range(5, 16))):
        assert np.array_equal(MODEL.excess_table_db(frequencies[chosen]), table[chosen])


@pytest.mark.parametrize(
    ("frequency_mhz", "elevation_deg"), [(400, 3), (4000, 0), (11_700, 7.3), (30_000, 10.05), (12_000, 90)]
)
def test_terms_add_up_exactly(frequency_mhz, elevation_deg):
    gas, spreading = MODEL.excess_terms(frequency_mhz, elevation_deg)
    assert gas.loss_db + spreading.loss_db == MODEL.excess_db(frequency_mhz, elevation_deg)
    assert (gas.loss_db == 0) == (frequency_mhz < 1000)


def test_the_climate_comes_from_the_rules(tmp_path):
    model = overridden(tmp_path, "[climate]\nwater_vapour_g_m3 = 15\nstation_height_km = 1.5")
    expected = upward_attenuation_db(20, 40, 1.5, water_vapour_g_m3=15)
    assert model.excess_db(20_000, 40) == approx(expected, abs=1e-5)
    assert "15 g/m³ of water vapour, earth stations 1.5 km up" in model.notes(np.array([20e3])).at(0)[0].text
    assert [rule.verified for rule in model.rules_used()] == [False, True]


@pytest.mark.parametrize("atmosphere", ["global", "low_latitude", "high_latitude_winter"])
def test_the_wettest_climate_allowed_has_no_duct(tmp_path, atmosphere):
    model = overridden(tmp_path, f'[climate]\natmosphere = "{atmosphere}"\nwater_vapour_g_m3 = 30')
    assert np.isfinite(model.excess_table_db([20_000])).all()


def test_a_short_term_percentage_is_refused(tmp_path):
    with pytest.raises(ExaminerError, match="time_percent"):
        overridden(tmp_path, "[long_term]\ntime_percent = 1")


def test_the_range_of_frequencies():
    notes = MODEL.notes(np.array([99, 100, 100_000, 100_001]))
    assert list(notes.gravest == Effect.DOUBTFUL) == [True, False, False, True]
