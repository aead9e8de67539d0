"""Which filings share spectrum: the quick, positive evidence for "no shared band"."""

from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Bools, Floats, Ints, offsets
from examiner.register.database import Database
from examiner.register.parties import is_trusted

_TOP_MHZ = 1e7  # above any frequency; the uplinks are laid out from here on
_ROUNDING_MHZ = 2e-6


class Bands(NamedTuple):
    """Both directions on one axis. An unknown frequency stands for all, an unknown direction for both."""

    owner: Ints
    low_mhz: Floats
    high_mhz: Floats

    @staticmethod
    def of(owner: Ints, direction: np.ndarray, low_mhz: Floats, high_mhz: Floats) -> "Bands":
        low_mhz, high_mhz = np.fmax(low_mhz, 0.0), np.fmin(high_mhz, _TOP_MHZ - 1)
        down, up = direction != "up", direction != "down"
        edges = (np.append(edge[down], edge[up] + _TOP_MHZ) for edge in (low_mhz, high_mhz))
        return Bands(np.append(owner[down], owner[up]), *edges)

    def turned(self) -> "Bands":
        """Uplinks as downlinks, and downlinks as uplinks."""
        shift_mhz = np.where(self.low_mhz < _TOP_MHZ, _TOP_MHZ, -_TOP_MHZ)
        return Bands(self.owner, self.low_mhz + shift_mhz, self.high_mhz + shift_mhz)

    def merged(self) -> "Bands":
        """In order, with those of one owner that overlap or touch as one."""
        order = np.lexsort((self.low_mhz, self.owner))
        owner, low_mhz, high_mhz = self.owner[order], self.low_mhz[order], self.high_mhz[order]
        apart_mhz = owner * 2 * _TOP_MHZ
        starts = np.ones(len(owner), bool)
        starts[1:] = (low_mhz + apart_mhz)[1:] > np.maximum.accumulate(high_mhz + apart_mhz)[:-1]
        first = np.flatnonzero(starts)
        return Bands(owner[first], low_mhz[first], np.maximum.reduceat(high_mhz, first))


def widest_mhz(db: Database) -> Floats:
    """Each group's bandwidth or, where an emission contradicts it, that emission's."""
    width_mhz = db.groups["bandwidth_mhz"].to_numpy().copy()
    wider = db.emissions[~is_trusted(db.emissions, "designator", ["doubt_columns"])]
    np.maximum.at(width_mhz, wider["group_index"].to_numpy(), wider["bandwidth_mhz"].fillna(0).to_numpy())
    return width_mhz


def assigned_bands(db: Database, width_mhz: Floats) -> Bands:
    """By network, for groups of these widths. A group with no assignment may be anywhere."""
    assigned = db.assignments["group_index"].to_numpy()
    bare = np.flatnonzero(np.bincount(assigned, minlength=len(db.groups)) == 0)
    group = np.append(assigned, bare)
    centre_mhz = np.append(db.assignments["frequency_mhz"].to_numpy(), np.full(len(bare), np.nan))
    half_mhz, direction = width_mhz[group] / 2, db.groups["direction"].to_numpy(dtype="U4")[group]
    network = db.groups["network_index"].to_numpy()[group]
    return Bands.of(network, direction, centre_mhz - half_mhz, centre_mhz + half_mhz)


def share_spectrum(own: Bands, other: Bands, count: int, least_mhz: float = 0.0) -> Bools:
    """[own, other] over `count` owners: whether some of their bands overlap by more than `least_mhz`."""
    own, other, found = own.merged(), other.merged(), np.zeros((count, count), bool)
    first, inset_mhz = offsets(own.owner, count), least_mhz - _ROUNDING_MHZ
    distinct, band = np.unique(other.low_mhz + 1j * other.high_mhz, return_inverse=True)
    low_mhz, high_mhz = distinct.real + inset_mhz, distinct.imag - inset_mhz
    for owner in np.flatnonzero(np.diff(first)).tolist():
        rows = slice(first[owner], first[owner + 1])
        reached_mhz = np.append(-np.inf, own.high_mhz[rows])[np.searchsorted(own.low_mhz[rows], high_mhz)]
        found[owner, other.owner[(reached_mhz > low_mhz)[band]]] = True
    return found
