import numpy as np
import pytest
from pytest import approx

from examiner.radio.navigation.codes import GOLD_DELAYS, gold_code
from examiner.radio.navigation.lines import Coded, line_coefficients, line_overlap_s
from examiner.radio.navigation.spectra import (
    NO_FILTER,
    Filter,
    Signal,
    modulation,
    separation_coefficient_db_hz,
)

BPSK = Signal(modulation("BPSK(1)"), 1575.42e6)
FIRST_CHIPS = (  # in octal, for PRN 1 to 37: IS-GPS-200, Table 3-Ia
    "1440 1620 1710 1744 1133 1455 1131 1454 1626 1504 1642 1750 1764 1772 1775 1776 1156 1467 1633 "
    "1715 1746 1763 1063 1706 1743 1761 1770 1774 1127 1453 1625 1712 1745 1713 1134 1456 1713"
)
FIRST_SBAS_CHIPS = (  # for PRN 120 to 138: RTCA DO-229, Table A-1
    "0671 0536 1510 1545 0160 0701 0013 1060 0245 0527 1436 1226 1257 0046 1071 0561 1037 0770 1327"
)


@pytest.mark.parametrize(("first", "published"), [(1, FIRST_CHIPS), (120, FIRST_SBAS_CHIPS)])
def test_gold_codes_begin_with_their_published_chips(first, published):
    for prn, octal in enumerate(published.split(), first):
        assert "".join(map(str, gold_code(prn)[:10])) == f"{int(octal, 8):010b}", prn


def test_gold_codes_have_their_three_cross_correlations():
    spectra = np.fft.fft([1 - 2 * gold_code(prn) for prn in GOLD_DELAYS])
    assert set(np.fft.ifft(spectra[1:] * spectra[0].conj()).real.round().ravel()) == {-65, -1, 63}


@pytest.mark.parametrize("other_s", [0.02, 0.004, 0.1])
def test_two_smoothed_lines_overlap_as_their_integral(other_s):
    f = np.arange(-2e4, 2e4, 0.25)
    for apart_hz in (0, 13, -410):
        product = 0.02 * np.sinc(0.02 * f) ** 2 * other_s * np.sinc(other_s * (f - apart_hz)) ** 2
        assert line_overlap_s(np.array(apart_hz), 0.02, other_s) == approx(product.sum() * 0.25, rel=1e-4)


@pytest.mark.parametrize(("repeats", "offset_hz"), [(1, 0.0), (2, 562_300.0)])
def test_the_coefficient_matches_a_correlator_in_the_time_domain(repeats, offset_hz):
    """β = E|∫ wanted × interferer dt|² / T over the delay, here for an interferer with no data."""
    own, other = gold_code(1), np.concatenate([gold_code(7 + n) for n in range(repeats)])
    interferer = Coded(Signal(BPSK.spectrum, BPSK.carrier_hz + offset_hz), other[None], np.inf)
    table = line_coefficients(Coded(BPSK, own[None], 0.004), interferer, NO_FILTER, 3000)
    samples = 16
    replica = np.tile(np.repeat(1 - 2 * own, samples), 4)
    received = np.tile(np.repeat(1 - 2 * other, samples), 4 // repeats)
    t = np.arange(len(replica)) / (samples * 1.023e6)
    for index in np.searchsorted(table.shifts_hz, [0, 100, 1000, -2000, 2375]):
        turned = replica * np.exp(2j * np.pi * (table.shifts_hz[index] + offset_hz) * t)
        outputs = np.fft.ifft(np.fft.fft(turned) * np.fft.fft(received).conj()) / len(t)
        assert table.coefficients[0, 0, index] == approx(
            np.mean(np.abs(outputs) ** 2) * 0.004, rel=0.03, abs=2e-9
        )


def test_the_line_model_tends_to_the_continuous_one_as_the_code_grows():
    receiver, random = Filter(2.046e6), np.random.default_rng(1)
    continuous = separation_coefficient_db_hz(BPSK, BPSK, receiver)
    errors_db = []
    for length in (1023, 10230, 20460, 102300):
        own, other = (Coded(BPSK, random.integers(0, 2, (1, length)), 0.02) for _ in range(2))
        table = line_coefficients(own, other, receiver, 1000)
        errors_db.append(np.abs(10 * np.log10(table.coefficients) - continuous).max())
    assert errors_db[0] > 10 and errors_db[1] > 1 and max(errors_db[2:]) < 0.2 and errors_db[3] < 0.06
