import numpy as np
import pytest
from pytest import approx

from examiner.radio.navigation import spectra as s
from examiner.radio.navigation.spectra import Filter, Signal, modulation, separation_coefficient_db_hz

F0 = 1.023e6
BETZ = {  # Navigation 48(4), 2001, Table 1: into itself, into BPSK(1), from BOC(10,5)
    "BPSK(1)": (-61.8, -61.8, -87.1),
    "BPSK(10)": (-71.5, -69.9, -80.2),
    "BOC(5,2)": (-68.7, -77.2, -84.2),
    "BOC(8,4)": (-71.4, -85.2, -73.5),
    "BOC(10,5)": (-72.5, -87.1, -72.5),
}


@pytest.mark.parametrize("name", BETZ)
def test_the_fifteen_published_coefficients(name):
    def betz(wanted, interfering):
        signals = (Signal(modulation(each), 0, 30e6) for each in (wanted, interfering))
        return separation_coefficient_db_hz(*signals, Filter(24e6), normalise_wanted=False)

    found = betz(name, name), betz("BPSK(1)", name), betz(name, "BOC(10,5)")
    assert found == approx(BETZ[name], abs=0.1)


@pytest.mark.parametrize("rate", [0.5, 1, 10])
@pytest.mark.parametrize("offset_chips", [0, 0.55, 3, -41.3])
def test_bpsk_into_itself_has_a_closed_form(rate, offset_chips):
    """2T/3, and 4T (x − sin x)/x³ at an offset of x/2πT."""
    spectrum, x = modulation(f"BPSK({rate})"), 2 * np.pi * offset_chips
    expected = (4 * (x - np.sin(x)) / x**3 if x else 2 / 3) / (rate * F0)
    found = separation_coefficient_db_hz(
        Signal(spectrum, 1.6e9), Signal(spectrum, 1.6e9 + offset_chips * rate * F0)
    )
    assert found == approx(10 * np.log10(expected), abs=0.001)


@pytest.mark.parametrize("name", ["BPSK(2)", "BOC(5,2)", "BOCcos(15,2.5)", "MBOC(6,1,1/11)", "AltBOC(15,10)"])
def test_every_spectrum_has_unit_power(name):
    spectrum = modulation(name)
    assert s.power_within(spectrum, 1.99 * spectrum.reach_hz) == approx(1, abs=0.004)


def test_the_spectra_match_their_textbook_forms():
    f = np.linspace(0.013e6, 61e6, 997)

    def sine(m, n):
        return n * F0 * (np.tan(np.pi * f / (2 * m * F0)) * np.sin(np.pi * f / (n * F0)) / (np.pi * f)) ** 2

    x = np.pi * f / (30 * F0)
    cosine = (
        2.5 * F0 * (2 * np.sin(np.pi * f / (2.5 * F0)) * np.sin(x / 2) ** 2 / (np.pi * f * np.cos(x))) ** 2
    )
    bracket = np.cos(x) ** 2 - np.cos(x) - 2 * np.cos(x) * np.cos(x / 2) + 2
    alt = 10 * F0 / (2 * np.pi**2 * f**2) * np.cos(3 * x) ** 2 / np.cos(x) ** 2 * bracket
    mixed = 10 / 11 * sine(1, 1) + sine(6, 1) / 11
    for name, expected in {
        "boc(10, 5)": sine(10, 5),
        "BOCcos(15,2.5)": cosine,
        "MBOC(6,1,1/11)": mixed,
        "AltBOC(15,10)": alt,
    }.items():
        assert modulation(name).density(f) == approx(expected, rel=1e-6, abs=1e-20)


def test_flat_tables_overlap_in_proportion():
    flat = s.tabulated(np.array([0, 2e6]), np.array([-7.0, -7.0]))
    assert separation_coefficient_db_hz(Signal(flat), Signal(flat, 3e6)) == approx(
        10 * np.log10(1e6 / 4e6**2)
    )
    assert separation_coefficient_db_hz(Signal(flat), Signal(flat, 5e6)) == -np.inf
    narrowed = separation_coefficient_db_hz(Signal(flat, 0, 2e6), Signal(flat), Filter(1e6))
    assert narrowed == approx(10 * np.log10(1e6 / 2e6 / 4e6))


def test_a_sloping_filter_passes_its_integral():
    flat = s.tabulated(np.array([0, 2e6]), np.zeros(2))
    slope = Filter(shape=s.tabulated(np.array([0, 2e6]), np.array([3.0, -97.0])))
    passed = 1 / (10 * np.log(10))
    assert s.noise_factor(flat, slope) == approx(passed)
    assert separation_coefficient_db_hz(Signal(flat), Signal(flat), slope) == approx(
        10 * np.log10(passed / 4e6)
    )


def test_the_main_lobe_of_bpsk_holds_ninety_percent():
    assert s.noise_factor(modulation("BPSK(1)"), Filter(2 * F0)) == approx(0.9028, abs=5e-5)


@pytest.mark.parametrize(
    "name",
    ["", "BPSK", "BPSK(0)", "BPSK(1/0)", "BOC(1,3)", "BOC(1)", "AltBOC(10,10)", "FM(1)", "MBOC(6,1,2)"],
)
def test_a_name_is_never_guessed(name):
    with pytest.raises(ValueError):
        modulation(name)
