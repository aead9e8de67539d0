"""Elliptical satellite beams, relative to their peak (ITU Antenna Pattern Library, 2007).

r is the off-axis angle over φ0, the half-power width of the beam in that direction. The floor of 0 dBi on the
absolute gain is left to the caller, which knows the peak. `compiled` evaluates these envelopes.
"""

import math
from typing import NamedTuple

import numpy as np


class _Envelope(NamedTuple):
    """−12 r² through `main_until`; a plateau through `plateau_until`; then far + per_decade × log r."""

    fast: bool  # beyond r = 0.5 the main lobe falls as that of a beamlet
    main_until: float
    plateau_db: float
    plateau_until: float
    far_db: float
    per_decade_db: float


class _CrossEnvelope(NamedTuple):
    """−40 − 40 log|r − 1| to `skirt_until` and past `level_until`; between, −30 − 12 r² and a level."""

    skirt_until: float = -1.0
    parabola_until: float = -1.0
    level_db: float = 0.0
    level_until: float = math.inf


_BELOW_1_3 = math.nextafter(1.3, 0)
_CO_POLAR = {
    "flat": _Envelope(False, -1.0, 0.0, math.inf, 0.0, 0.0),
    "s672_20": _Envelope(False, 1.29, -20.0, 3.16, -25 * math.log10(2), -25.0),
    "s672_10": _Envelope(False, 0.915, -10.0, 3.16, 10 - 25 * math.log10(2), -25.0),
    "r13tss": _Envelope(False, 1.58, -30.0, 3.16, -17.5, -25.0),
    "modrss": _Envelope(False, _BELOW_1_3, 0.0, 0.0, -17.5, -25.0),
    "r13rss": _Envelope(False, _BELOW_1_3, 0.0, 0.0, -17.5, -25.0),
    "r123ss": _Envelope(False, 1.45, 0.0, 0.0, -22.0, -20.0),
    "r123fr": _Envelope(True, 1.45, -25.23, 1.45, -22.0, -20.0),
    "mod13frtss": _Envelope(True, 1.45, -25.3, 1.45, -22.0, -20.0),  # or r13tss, where that is less
}
_CROSS_POLAR = {
    "r13tss": _CrossEnvelope(skirt_until=0.33, level_db=-33.0, level_until=1.67),
    "modrss": _CrossEnvelope(level_db=-35.0, level_until=math.nextafter(1.75, 0)),
    "r13rss": _CrossEnvelope(parabola_until=0.5, level_db=-33.0, level_until=1.67),
    "r123ss": _CrossEnvelope(level_db=-30.0),
    "r123fr": _CrossEnvelope(level_db=-30.0),
    "mod13frtss": _CrossEnvelope(skirt_until=0.33, level_db=-33.0, level_until=1.67),
}
KINDS = tuple(_CO_POLAR)  # a `kind` is a position here
ENVELOPES = np.array(list(_CO_POLAR.values()), dtype=float)
CROSS_ENVELOPES = np.array([_CROSS_POLAR.get(name, _CrossEnvelope()) for name in KINDS])
HAS_CROSS_POLAR = np.array([name in _CROSS_POLAR for name in KINDS])
FLAT, R13TSS, LESSER_OF_TWO = (KINDS.index(name) for name in ("flat", "r13tss", "mod13frtss"))
FAST_FROM_R = 0.5
# By kind: up to what r the gain is −12 r², and from what r it is far + per_decade × log r whatever φ0 may be.
LOBE_LIMITS = np.array(
    [
        (FAST_FROM_R, math.inf) if each.fast else (each.main_until, max(each.main_until, each.plateau_until))
        for each in _CO_POLAR.values()
    ]
)
