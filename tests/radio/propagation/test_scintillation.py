import numpy as np
import pytest
from pytest import approx

from examiner.radio.propagation import RangeWarning, p531, p618
from examiner.radio.propagation.p619 import scintillation
from tests.radio.propagation.vectors import vectors


def test_official_fade_and_the_enhancement_beside_it():  # Study Group 3's example for P.618-13, London
    found = scintillation.tropospheric_db(14.25, 31.07699124, [99, 50, 1], 50.38926222, np.sqrt(0.65))
    assert found == approx([0.261931889, 0, -0.261931889 * 2.672 / 3], abs=1e-9)


def test_fades_against_the_vectors():
    v = vectors("itu-r/618/ITURP618-13_A_sci")
    found = scintillation.tropospheric_db(v.f, v.el, 100 - v.p, v.N_wet, np.sqrt(v.eta) * v.D)
    assert found == approx(v.A_scin, rel=1e-8)


def test_a_large_dish_smooths_it_away():
    assert scintillation.effective_diameter_m(30, 20 * np.log10(np.pi * 100)) == approx(1)  # G = (πD/λ)²
    sigma_db = p618.scintillation_sigma_db(30, 30, 42.5, [0, 3, 30])
    assert sigma_db[0] > sigma_db[1] > sigma_db[2] == 0


def test_low_elevation_is_named():
    with pytest.warns(RangeWarning, match="5 to 90°"):
        scintillation.tropospheric_db(30, 3, 1, 42.5)


def test_ionospheric_scintillation_has_its_s4_and_is_rayleigh_at_1():
    intensity = 10 ** (-p531.scintillation_db(0.4, (np.arange(20_000) + 0.5) / 200) / 10)
    assert (intensity.mean(), intensity.std()) == approx((1, 0.4), abs=1e-3)  # the definition of S4
    assert p531.scintillation_db(1, [1, 90]) == approx(-10 * np.log10(-np.log([0.01, 0.9])))
    assert p531.scintillation_db(0, 1) == 0
    assert p531.peak_to_peak_db(1) == 27.5
    assert p531.scaled_s4(0.4, 1, 4) == approx(0.05)
