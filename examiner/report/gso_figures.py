"""The data of the map and of the frequency chart in a geostationary network's report."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.network.coverage import Coverage, build_coverage
from examiner.network.map_lines import area_lines, beam_lines
from examiner.radio.arrays import Floats
from examiner.register.database import Database
from examiner.report import charts
from examiner.report.dossier import Drawing, Figure
from examiner.report.gso_rows import SideRows
from examiner.report.wording import latitude, longitude

_MOST_SITES = 300
_MOST_BANDS = 10
_DIGITS = 3  # of a degree, on a map


def map_lines(context: Context, row: Mapping[str, Any]) -> tuple[Any, ...] | None:
    """Where a `ci` row's worst case lies: the arguments of `case_map`."""
    if pd.isna(row["lon_deg"]):
        return None
    db = context.db.subset([row["wanted_network"], row["interfering_network"]])
    coverage = build_coverage(db, context.rules)
    wanted, other = (_footprint(db, coverage, row, side) for side in ("wanted", "interfering"))
    points = [("worst point", np.array([[row["lon_deg"], row["lat_deg"]]]))]
    caption = f"The wanted station is at {latitude(row['lat_deg'])}, {longitude(row['lon_deg'])}"
    if row["direction"] == "up" and pd.notna(row["interfering_lon_deg"]):
        lon_deg, lat_deg = row["interfering_lon_deg"], row["interfering_lat_deg"]
        points.append(("interfering station", np.array([[lon_deg, lat_deg]])))
        caption += f", and the interfering one at {latitude(lat_deg)}, {longitude(lon_deg)}"
    caption += ". Contours are relative to each beam's peak. Coasts: Natural Earth."
    return wanted, other, points, caption


def case_map(wanted: list[Any], other: list[Any], points: list[Any], caption: str) -> Figure:
    """From its lines as they are stored."""

    def line(rows: list[Any]) -> Floats:
        return np.array(rows, float).reshape(-1, 2)

    sides = (
        charts.Footprint(
            label,
            [(level_db, line(each)) for level_db, each in contours],
            list(map(line, borders)),
            line(sites),
        )
        for label, contours, borders, sites in (wanted, other)
    )
    places = [(name, line(point)) for name, point in points]
    return Drawing(charts.case_map, (*sides, places), caption, height_mm=84)


def _footprint(db: Database, coverage: Coverage, row: Mapping[str, Any], side: str) -> charts.Footprint:
    networks = db.networks["network"].to_numpy()[db.groups["network_index"].to_numpy()]
    is_group = (db.groups["group_id"] == row[f"{side}_group"]) & (networks == row[f"{side}_network"])
    group = int(is_group.to_numpy().argmax())
    contours = beam_lines(db, coverage, int(db.groups["beam_index"].iloc[group]))
    borders, sites = [], [np.zeros((0, 2))]
    for area in np.unique(coverage.station_area[db.stations["group_index"].to_numpy() == group]):
        if area >= 0 and coverage.area_continuous[area]:
            borders += area_lines(coverage, area)
        elif area >= 0:
            each = coverage.sites[coverage.area_first_site[area] : coverage.area_first_site[area + 1]]
            sites.append(np.column_stack([each["lon_deg"], each["lat_deg"]]))
    distinct = np.unique(np.vstack(sites), axis=0)
    return charts.Footprint(
        f"{side} beam",
        [(level_db, line.round(_DIGITS)) for level_db, line in contours],
        [line.round(_DIGITS) for line in borders],
        distinct[:: 1 + len(distinct) // _MOST_SITES],
    )


def spectrum(context: Context, name: str, others: Sequence[str], sides: Sequence[SideRows]) -> Figure | None:
    names, bands = [name, *others], []
    for direction in ("down", "up"):
        used = [_used_mhz(context, each, direction) for each in names]
        shared = [np.zeros((0, 2)), *(_common(used[0], each) for each in used[1:])]
        marks = [np.union1d(*(side.adverse_mhz(each, direction) for side in sides)) for each in names]
        for low_mhz, high_mhz in _merged(used[0], gap=0.06):
            within = [each[(each >= low_mhz) & (each <= high_mhz)] for each in marks]
            bands.append(charts.Band(direction, low_mhz, high_mhz, used, shared, within))
    if not bands or not others:
        return None
    caption = "Bands in MHz, each to its own scale, and their use by the networks with the worst margins."
    if any(len(each) for band in bands for each in band.adverse_mhz):
        caption += " A finding is marked at its worst frequency."
    if len(bands) > _MOST_BANDS:
        caption += f" Of {len(bands)} bands, those with the most unfavourable findings are shown."
        order = np.argsort([-sum(map(len, band.adverse_mhz)) for band in bands], kind="stable")
        bands = [bands[index] for index in sorted(order[:_MOST_BANDS])]
    return Drawing(charts.spectrum, (names, bands), caption, height_mm=18 + 5.5 * len(names))


def _used_mhz(context: Context, name: str, direction: str) -> Floats:
    """The spectrum that a network's assignments cover, as rows of low and high."""
    db, key = context.db, (_used_mhz, name, direction)
    if key in context.memo:
        return np.asarray(context.memo[key])
    rows = db.rows_of("assignments", name)
    group, centre_mhz = rows["group_index"].to_numpy(), rows["frequency_mhz"].to_numpy()
    half_mhz = db.groups["bandwidth_mhz"].to_numpy()[group] / 2
    chosen = (db.groups["direction"].take(group) == direction).to_numpy() & (centre_mhz * half_mhz > 0)
    context.memo[key] = spans = _merged(
        np.column_stack([centre_mhz - half_mhz, centre_mhz + half_mhz])[chosen]
    )
    return spans


def _merged(spans: Floats, gap: float = 0) -> Floats:
    """Spans joined where they meet, or leave less than this share of their frequency between them."""
    if not len(spans):
        return spans
    spans = spans[spans[:, 0].argsort()]
    reach = np.maximum.accumulate(spans[:, 1])
    starts = np.flatnonzero(np.append(True, spans[1:, 0] > reach[:-1] * (1 + gap)))
    return np.column_stack([spans[starts, 0], np.maximum.reduceat(spans[:, 1], starts)])


def _common(a: Floats, b: Floats) -> Floats:
    low, high = np.maximum.outer(a[:, 0], b[:, 0]), np.minimum.outer(a[:, 1], b[:, 1])
    return np.column_stack([low[high > low], high[high > low]])
