"""An earth station's gain against the off-axis angle φ, held as pieces that any pattern can be cut into."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Bools, Floats, Ints, Records

LEAST_ANGLE_DEG = 1e-12  # stands for 0 under a logarithm
_NO_GAIN_DBI = -1e3


class Piece(NamedTuple):
    """Below `until_deg`, the greater of a + bφ + cφ² and e + d log|φ − origin|, and at most `cap`.

    Each of the two terms is monotone over the piece, so its greatest gain is at one end. Only cross-polar
    curves have an origin. A field is one number, or one for each antenna.
    """

    until_deg: ArrayLike = np.inf
    a: ArrayLike = _NO_GAIN_DBI
    b: ArrayLike = 0.0
    c: ArrayLike = 0.0
    e: ArrayLike = _NO_GAIN_DBI
    d: ArrayLike = 0.0
    cap: ArrayLike = np.inf
    origin_deg: ArrayLike = 0.0


PIECE = np.dtype([(name, np.float64) for name in (*Piece._fields, "log_until")], align=True)


def through(angle_deg: ArrayLike) -> Floats:
    """The limit of a piece that includes this angle."""
    return np.asarray(np.nextafter(np.asarray(angle_deg, dtype=float), np.inf))


def log_angle(angle_deg: ArrayLike) -> Floats:
    return np.asarray(np.log10(np.maximum(angle_deg, LEAST_ANGLE_DEG)))


class Curves(NamedTuple):
    """Curve k starts at `pieces[first[k]]`. Its limits rise, and the last is infinite."""

    first: Ints
    pieces: Records

    @classmethod
    def of(cls, pieces: Sequence[Piece], peak_dbi: Floats) -> "Curves":
        """A curve for each peak gain, and never above it. The first piece that holds applies."""
        until = np.stack([np.broadcast_to(piece.until_deg, len(peak_dbi)) for piece in pieces], axis=1)
        reached = np.maximum.accumulate(until, axis=1)
        used = until > np.concatenate([np.zeros((len(until), 1)), reached[:, :-1]], axis=1)
        table = np.empty(until.shape, dtype=PIECE)
        for number, piece in enumerate(pieces):
            for name, value in piece._asdict().items():
                table[name][:, number] = value
        table["cap"] = np.minimum(table["cap"], peak_dbi[:, None])
        kept = table[used]
        kept["log_until"] = log_angle(np.minimum(kept["until_deg"], 180.0))
        counts = used.sum(axis=1)
        return cls(np.cumsum(counts) - counts, kept)

    @classmethod
    def joined(cls, parts: Sequence["Curves"]) -> "Curves":
        starts = np.cumsum([0, *(len(part.pieces) for part in parts)])
        first = [part.first + start for part, start in zip(parts, starts, strict=False)]
        return cls(
            np.concatenate([np.empty(0, np.int64), *first]),
            np.concatenate([np.empty(0, PIECE), *(part.pieces for part in parts)], dtype=PIECE),
        )

    def gain_dbi(self, curve: ArrayLike, angle_deg: ArrayLike) -> Floats:
        """The gain of each curve at each angle; the two broadcast."""
        piece, angle = np.broadcast_arrays(self.first[np.asarray(curve)], np.asarray(angle_deg, dtype=float))
        return self._value_dbi(self._piece_at(piece, angle), angle)

    def peak_dbi(self, curve: ArrayLike, low_deg: ArrayLike, high_deg: ArrayLike) -> Floats:
        """The greatest gain from one angle to another."""
        piece, low, high = np.broadcast_arrays(self.first[np.asarray(curve)], low_deg, high_deg)
        piece = self._piece_at(piece, low)
        peak = np.full(piece.shape, -np.inf)
        while True:
            until = self.pieces["until_deg"][piece]
            end = np.minimum(until, high)
            peak = np.maximum(peak, np.maximum(self._value_dbi(piece, low), self._value_dbi(piece, end)))
            further: Bools = until <= high
            if not further.any():
                return np.asarray(peak)
            piece, low = piece + further, end

    def _piece_at(self, piece: Ints, angle_deg: Floats) -> Ints:
        until = self.pieces["until_deg"]
        while (further := until[piece] <= angle_deg).any():
            piece = piece + further
        return piece

    def _value_dbi(self, piece: Ints, angle_deg: Floats) -> Floats:
        a, b, c, e, d, cap, origin = (self.pieces[name][piece] for name in Piece._fields[1:])
        polynomial = a + angle_deg * (b + c * angle_deg)
        logarithmic = e + d * log_angle(np.abs(angle_deg - origin))
        return np.asarray(np.minimum(np.maximum(polynomial, logarithmic), cap))
