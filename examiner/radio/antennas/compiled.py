"""The gains of `curves` and `satellite`, one value at a time, for compiled loops.

A `log_` argument is `curves.log_angle` of the angle beside it.
"""

import math

from examiner.radio.antennas.curves import LEAST_ANGLE_DEG
from examiner.radio.antennas.satellite import (
    CROSS_ENVELOPES,
    ENVELOPES,
    FAST_FROM_R,
    FLAT,
    LESSER_OF_TWO,
    R13TSS,
)
from examiner.radio.arrays import Records
from examiner.radio.jit import inner


@inner
def _piece_dbi(piece: Records, angle_deg: float, log_angle: float) -> float:
    polynomial = piece.a + angle_deg * (piece.b + piece.c * angle_deg)
    gain_dbi: float = min(max(polynomial, piece.e + piece.d * log_angle), piece.cap)
    return gain_dbi


@inner
def curve_gain_dbi(pieces: Records, first_piece: int, angle_deg: float, log_angle: float) -> float:
    index = first_piece
    while pieces[index].until_deg <= angle_deg:
        index += 1
    return _piece_dbi(pieces[index], angle_deg, log_angle)


@inner
def cross_curve_dbi(pieces: Records, first_piece: int, angle_deg: float, log_angle: float) -> float:
    """`curve_gain_dbi` for a cross-polar curve, whose pieces may have an origin."""
    index = first_piece
    while pieces[index].until_deg <= angle_deg:
        index += 1
    if pieces[index].origin_deg:
        log_angle = math.log10(max(abs(angle_deg - pieces[index].origin_deg), LEAST_ANGLE_DEG))
    return _piece_dbi(pieces[index], angle_deg, log_angle)


@inner
def curve_peak_dbi(
    pieces: Records, first_piece: int, low_deg: float, log_low: float, high_deg: float, log_high: float
) -> float:
    """The greatest gain from one angle to another."""
    index = first_piece
    while pieces[index].until_deg <= low_deg:
        index += 1
    peak_dbi = _piece_dbi(pieces[index], low_deg, log_low)
    while pieces[index].until_deg <= high_deg:
        edge_deg, log_edge = pieces[index].until_deg, pieces[index].log_until
        peak_dbi = max(peak_dbi, _piece_dbi(pieces[index], edge_deg, log_edge))
        index += 1
        peak_dbi = max(peak_dbi, _piece_dbi(pieces[index], edge_deg, log_edge))
    return max(peak_dbi, _piece_dbi(pieces[index], high_deg, log_high))


@inner
def _envelope_db(kind: int, r: float, stretch: float) -> float:
    fast, main_until, plateau_db, plateau_until, far_db, per_decade_db = 0, 1, 2, 3, 4, 5
    # With x = 0.5 (1 − B/φ0), this u is the (r − x) φ0/B of the fast roll-off patterns.
    u = FAST_FROM_R + (r - FAST_FROM_R) * stretch if ENVELOPES[kind, fast] and r > FAST_FROM_R else r
    if u <= ENVELOPES[kind, main_until]:
        return -12.0 * u * u
    level_db: float = ENVELOPES[kind, plateau_db]
    if r > ENVELOPES[kind, plateau_until]:
        level_db = ENVELOPES[kind, far_db] + ENVELOPES[kind, per_decade_db] * math.log10(r)
    return level_db


@inner
def relative_gain_db(kind: int, r: float, phi0_deg: float, beamlet_deg: float) -> float:
    """The co-polar gain of an elliptical beam."""
    if kind == FLAT:
        return 0.0
    gain_db = _envelope_db(kind, r, phi0_deg / beamlet_deg)
    if kind == LESSER_OF_TWO:
        return min(gain_db, _envelope_db(R13TSS, r, 1.0))
    return gain_db


@inner
def relative_cross_db(kind: int, r: float, co_polar_db: float) -> float:
    """Relative to the co-polar peak. It is the co-polar gain where that is less, or the only curve."""
    skirt_until, parabola_until, level_db, level_until = 0, 1, 2, 3
    cross_db: float = CROSS_ENVELOPES[kind, level_db]
    if r <= CROSS_ENVELOPES[kind, skirt_until] or r > CROSS_ENVELOPES[kind, level_until]:
        cross_db = -40.0 - 40.0 * math.log10(abs(r - 1.0))
    elif r <= CROSS_ENVELOPES[kind, parabola_until]:
        cross_db = -30.0 - 12.0 * r * r
    return min(cross_db, co_polar_db)
