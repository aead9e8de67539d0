import itertools

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from examiner.radio.masks import (
    Spectrum,
    contributions,
    limits_mhz,
    lobe_powers,
    overlap_mhz,
    relative_interference_db,
)
from tests.reference.masks import lobe_integral

EXAMPLE = Spectrum(27.5, 0.35, -17.0, -27.5, 12.0)


# BO.1293-2, Annex 3, §2, steps 1 to 4: the offset of the lobe, L1 to L9, U1 to U9, and C1 to C5.
@pytest.mark.parametrize(
    ("offset_mhz", "lower", "upper", "parts"),
    [
        (
            0.0,
            [-8.937, *[8.937] * 6, 8.937, 8.937],
            [*[8.937] * 5, 18.563, 18.563, -8.937, -8.937],
            [0.825, 0, 0, 0.088, 0],
        ),
        (
            38.36,
            [29.422, 8.937, 29.422, 29.422, 8.937, 47.297, 8.937, -18.563, 47.297],
            [8.937, -29.422, 18.563, 18.563, -29.422, 18.563, -19.797, -19.797, -8.937],
            [0, 0, 0, 0, 0],
        ),
        (
            38.36 - 27.5,
            [1.923, 8.937, 8.937, 8.937, 8.937, 19.797, 8.937, -1.923, 19.797],
            [8.937, -1.923, 18.563, 18.563, -1.923, 18.563, 7.703, -8.937, -8.937],
            [0.605, 0, 0, 0, 0],
        ),
        (
            38.36 - 55,
            [-8.937, 8.937, 8.937, 8.937, 8.937, 8.937, 25.578, 25.578, -7.703],
            [-7.703, 18.563, -7.703, -7.703, 18.563, 1.922, 18.563, -8.937, -8.937],
            [0.395, 0, 0, 0, 0],
        ),
    ],
)
def test_steps_of_the_worked_example(offset_mhz, lower, upper, parts):
    found_lower, found_upper = zip(*limits_mhz(EXAMPLE, EXAMPLE, offset_mhz), strict=True)
    assert found_lower == approx(lower, abs=5.1e-4)
    assert found_upper == approx(upper, abs=5.1e-4)
    assert contributions(EXAMPLE, EXAMPLE, offset_mhz) == approx(parts, abs=5.1e-4)


@pytest.mark.parametrize("offset_mhz", [38.36, -38.36])
def test_result_of_the_worked_example(offset_mhz):  # BO.1293-2, Annex 3, §2
    powers = lobe_powers(EXAMPLE, EXAMPLE, offset_mhz)
    assert powers.wanted == approx(0.913, abs=5.1e-4)
    assert powers.main_lobe == 0
    assert powers.first_side_lobe == approx(7.618e-4, abs=5e-8)
    assert powers.second_side_lobe == approx(4.431e-5, abs=5e-9)
    assert relative_interference_db(EXAMPLE, EXAMPLE, offset_mhz) == approx(-30.5, abs=0.05)


RATES = st.floats(0.5, 60)
ROLL_OFFS = st.sampled_from([0.0, 1.0, 1e-12]) | st.floats(0, 1)


@settings(max_examples=300)
@given(RATES, ROLL_OFFS, RATES, ROLL_OFFS, st.floats(-1.1, 1.1))
@example(33.0, 0.2, 22.0, 0.3, 25 / 34.1)
def test_closed_form_equals_the_integral(rate, roll_off, other_rate, other_roll_off, part):
    offset_mhz = part * (rate * (1 + roll_off) + other_rate * (1 + other_roll_off)) / 2
    found = lobe_powers(Spectrum(rate, roll_off), Spectrum(other_rate, other_roll_off), offset_mhz)
    assert found.main_lobe == approx(
        lobe_integral(rate, roll_off, other_rate, other_roll_off, offset_mhz), abs=1e-10
    )
    assert found.wanted == approx(lobe_integral(rate, roll_off, rate, roll_off, 0), abs=1e-10)


def test_equal_and_nearly_equal_roll_off_widths():
    for error, offset_mhz in itertools.product([0, 1e-16, 1e-14, 1e-11, 1e-8, 1e-5], np.linspace(0, 35, 36)):
        found = lobe_powers(Spectrum(33.0, 0.2), Spectrum(22.0, 0.3 + error), offset_mhz).main_lobe
        assert found == approx(lobe_integral(33, 0.2, 22, 0.3 + error, offset_mhz), abs=1e-12)


def test_nothing_arrives_beyond_the_second_side_lobe():
    assert relative_interference_db(EXAMPLE, EXAMPLE, 2 * 27.5 + 37.13) == -np.inf


@pytest.mark.parametrize(
    ("interfering_mhz", "offset_mhz", "shared_mhz"),
    [(27.0, 0.0, 27), (27.0, -19.18, 7.82), (27.0, 30.0, 0), (5.0, 3.0, 5), (60.0, 3.0, 27)],
)
def test_overlap(interfering_mhz, offset_mhz, shared_mhz):
    assert overlap_mhz(27.0, interfering_mhz, offset_mhz) == approx(shared_mhz)
