"""The Gold codes of GPS C/A and of the augmentation systems that share their family."""

from functools import cache

import numpy as np

from examiner.radio.arrays import Ints

GOLD_CHIPS = 1023
# The delay of the G2 sequence in chips, by PRN: IS-GPS-200, Table 3-Ia; RTCA DO-229, Table A-1; IS-QZSS-PNT.
_GPS = (
    5, 6, 7, 8, 17, 18, 139, 140, 141, 251, 252, 254, 255, 256, 257, 258, 469, 470, 471,
    472, 473, 474, 509, 512, 513, 514, 515, 516, 859, 860, 861, 862, 863, 950, 947, 948, 950,
)  # fmt: skip
_SBAS = (
    145, 175, 52, 21, 237, 235, 886, 657, 634, 762, 355, 1012, 176, 603, 130, 359, 595, 68, 386, 797,
    456, 499, 883, 307, 127, 211, 121, 118, 163, 628, 853, 484, 289, 811, 202, 1021, 463, 568, 904,
)  # fmt: skip
_QZSS = (339, 208, 711, 189, 263, 537, 663, 942, 173, 900)
GOLD_DELAYS = dict(enumerate(_GPS, 1)) | dict(enumerate(_SBAS, 120)) | dict(enumerate(_QZSS, 193))


def gold_code(prn: int) -> Ints:
    """One period, as 0s and 1s (IS-GPS-200, §3.3.2.3)."""
    return _sequence(3, 10) ^ np.roll(_sequence(2, 3, 6, 8, 9, 10), GOLD_DELAYS[prn])


@cache
def _sequence(*taps: int) -> Ints:
    """The output of a ten-stage shift register that starts full of ones."""
    chips = [1] * 10
    while len(chips) < GOLD_CHIPS:
        chips.append(sum(chips[-tap] for tap in taps) % 2)
    return np.array(chips)
