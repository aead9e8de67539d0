"""Which stations share spectrum with which links.

The spectrum is cut into cells at every edge of a link, of a method's band and of a limit. Within a cell the
same systems add up, under one method and one limit. A case is a station in a cell.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.heo.links import Link
from examiner.findings.faults import faults_in
from examiner.radio.arrays import Bools, Floats, Ints, offsets
from examiner.register.database import Database
from examiner.rules.heo import HeoRules

LEAST_OVERLAP_MHZ = 0.001 + 1e-9  # what touches by 1 kHz or less shares nothing, as in the C/I examination


class Cell(NamedTuple):
    direction: str
    low_mhz: float
    high_mhz: float
    links: tuple[int, ...]
    is_epfd: bool
    in_scope: bool
    limit: int  # in `HeoRules.heo_limit`, or -1


class Cases(NamedTuple):
    """In order of group. Stations of one group and name have one `label`, and share their rows of results."""

    network: Ints
    group: Ints
    station: Ints  # -1 for a group with none
    label: Ints
    cell: Ints
    frequency_mhz: Floats  # the lowest assigned in the cell, where an antenna's aperture is greatest
    is_down: Bools
    is_epfd: Bools


def cells_of(links: Sequence[Link], rules: HeoRules) -> list[Cell]:
    scope, cells = rules.heo_scope, []
    for direction in ("down", "up"):
        bands = {n: link.band_mhz for n, link in enumerate(links) if link.row["direction"] in (direction, "")}
        limits = {n: each.bands_mhz for n, each in enumerate(rules.heo_limit) if each.direction == direction}
        every = [*bands.values(), scope.band_mhz, *scope.epfd_bands_mhz, *itertools.chain(*limits.values())]
        for low, high in itertools.pairwise(sorted(set(itertools.chain(*every)))):
            if covering := tuple(n for n, band in bands.items() if _within(low, [band])):
                is_epfd, in_scope = _within(low, scope.epfd_bands_mhz), _within(low, [scope.band_mhz])
                limit = max((n for n in limits if is_epfd and _within(low, limits[n])), default=-1)
                cells.append(Cell(direction, low, high, covering, is_epfd, in_scope, limit))
    return cells


def cases_of(db: Database, cells: Sequence[Cell]) -> Cases:
    group, cell, frequency_mhz = _groups_in_cells(db, cells)
    first = offsets(db.stations["group_index"].to_numpy(), len(db.groups))
    stations = np.diff(first)[group]
    repeats = np.maximum(stations, 1)
    row = np.repeat(np.arange(len(group)), repeats)
    rank = np.arange(len(row)) - (np.cumsum(repeats) - repeats)[row]
    group, cell = group[row], cell[row]
    station = np.where(stations[row] > 0, first[group] + rank, -1)
    name = np.append(pd.factorize(db.stations["station"], sort=True)[0], 0)[station]
    label = group.astype(np.int64) * (name.max(initial=0) + 1) + name
    is_down = np.array([each.direction == "down" for each in cells], dtype=bool)[cell]
    is_epfd = np.array([each.is_epfd for each in cells], dtype=bool)[cell]
    network = db.groups["network_index"].to_numpy()[group]
    return Cases(network, group, station, label, cell, frequency_mhz[row], is_down, is_epfd)


def _groups_in_cells(db: Database, cells: Sequence[Cell]) -> tuple[Ints, Ints, Floats]:
    """A frequency, a bandwidth or a direction that cannot be read may be any."""
    silent = np.flatnonzero(np.bincount(db.assignments["group_index"], minlength=len(db.groups)) == 0)
    group = np.append(db.assignments["group_index"].to_numpy(), silent)
    frequency_mhz = np.append(_unless_faulty(db.assignments, "frequency_mhz"), np.full(len(silent), np.nan))
    half_mhz = _unless_faulty(db.groups, "bandwidth_mhz")[group] / 2
    low_mhz, high_mhz = frequency_mhz - half_mhz, frequency_mhz + half_mhz
    # A carrier narrower than the least overlap still counts where it lies within the cell.
    least_mhz = np.fmin(LEAST_OVERLAP_MHZ, half_mhz)
    opposite = {"down": "up", "up": "down"}
    facing = {way: (db.groups["direction"] != other).to_numpy()[group] for way, other in opposite.items()}
    found = [np.zeros((2, 0), dtype=np.int64)]
    for number, cell in enumerate(cells):
        overlap_mhz = np.fmin(high_mhz, cell.high_mhz) - np.fmax(low_mhz, cell.low_mhz)
        rows = np.flatnonzero(facing[cell.direction] & (overlap_mhz > least_mhz))
        rows = rows[np.diff(group[rows], prepend=-1) != 0]
        found.append(np.stack([rows, np.full(len(rows), number)]))
    row, cell_number = np.concatenate(found, axis=1)
    order = np.argsort(group[row], kind="stable")
    return group[row[order]], cell_number[order], frequency_mhz[row[order]]


def _unless_faulty(table: pd.DataFrame, column: str) -> Floats:
    return np.where(faults_in(table, [column]).present, np.nan, table[column])


def _within(low_mhz: float, bands: Sequence[tuple[float, float]]) -> bool:
    return any(low <= low_mhz < high for low, high in bands)
