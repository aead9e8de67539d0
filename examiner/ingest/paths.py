"""The tables of `examiner loss` and `examiner aggregate`: paths, emitters and terrain profiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.database import Problem
from examiner.errors import ExaminerError
from examiner.ingest.columns import release_memory
from examiner.ingest.faults import MAX_LISTED
from examiner.ingest.names import column_names
from examiner.ingest.schema import TINY, Field, Range, Spec
from examiner.ingest.single import SingleTable, read_single_table
from examiner.radio.propagation import p835, p2109
from examiner.radio.propagation.p619.diffraction import FARTHEST_KM, Terrain
from examiner.radio.propagation.p619.geometry import GEOSTATIONARY_HEIGHT_KM

_PERCENT = (1e-6, 99.999999)
_HEIGHT_M = (-12_000, 20_000)


def _number(name: str, help: str, unit: str, valid: Range, *, required: bool = False) -> Field:
    return Field(name, help, "number", required, unit, valid)


_COMMON = (
    _number("frequency_ghz", "The frequency.", "GHz", (TINY, 1000), required=True),
    Field(
        "station_lon_deg", "The earth station's longitude.", "longitude", True, "degrees east", (-180, 360)
    ),
    Field("station_lat_deg", "The earth station's latitude.", "latitude", True, "degrees north", (-90, 90)),
    Field("sat_lon_deg", "The satellite's longitude.", "longitude", True, "degrees east", (-180, 360)),
    _number("station_height_km", "The antenna's height above sea level.", "km", (p835.LOWEST_KM, 99)),
    Field("sat_lat_deg", "The satellite's latitude.", "latitude", False, "degrees north", (-90, 90)),
    _number("sat_height_km", "The satellite's height above sea level.", "km", (TINY, 1e10)),
    Field("atmosphere", "A reference atmosphere of P.835.", "choice", choices=p835.NAMES),
    _number("water_vapour_g_m3", "The density at sea level.", "g/m³", (0, 100)),
    _number("time_percent", "The time for which the loss is not exceeded.", "%", _PERCENT),
    _number("depolarization_db", "A loss to add as it stands.", "dB", (0, 400)),
    _number("xpd_db", "The path's cross-polar discrimination.", "dB", (-400, 400)),
    _number("electrons_m2", "The total electron content, for Faraday rotation.", "per m²", (0, 1e20)),
    _number("magnetic_field_t", "The Earth's mean field along the path.", "T", (-1e-3, 1e-3)),
    _number("obstacle_distance_km", "The distance to an obstacle.", "km", (TINY, FARTHEST_KM)),
    _number("obstacle_height_m", "The obstacle's top above sea level.", "m", _HEIGHT_M),
    _number("obstacle_left_m", "How far the obstacle reaches to the left of the ray.", "m", (-1e6, 1e6)),
    _number("obstacle_right_m", "How far the obstacle reaches to the right of the ray.", "m", (-1e6, 1e6)),
    Field("terrain", "A file with the terrain profile toward the satellite."),
    Field("clutter", "Whether the station is among buildings.", "choice", choices=("yes", "no")),
    _number("clutter_percent", "The locations at which the clutter loss is not exceeded.", "%", _PERCENT),
    Field("building", "The kind of building that the station is in.", "choice", choices=p2109.BUILDINGS),
    _number("building_percent", "The locations at which the entry loss is not exceeded.", "%", _PERCENT),
)
PATH_FIELDS = (
    *_COMMON,
    _number("scintillation_percent", "The time percentage of scintillation alone.", "%", _PERCENT),
    _number("wet_refractivity", "Nwet at the station.", "N-units", (0, 500)),
    _number("antenna_gain_dbi", "The earth station's gain along the path.", "dBi", (-100, 100)),
    _number("s4", "The index of ionospheric scintillation at this frequency.", "", (0, 2)),
)
EMITTER_FIELDS = (
    *_COMMON,
    _number(
        "eirp_dbw", "The e.i.r.p. of one emitter toward the receiver.", "dBW", (-400, 400), required=True
    ),
    _number("receiver_gain_dbi", "The receiver's gain toward the emitter.", "dBi", (-100, 100)),
    Field("count", "How many emitters the row stands for.", "number", valid=(1, 1e12), whole=True),
    _number("activity_percent", "The chance that an emitter is on.", "%", (TINY, 100)),
)
_TERRAIN_FIELDS = (
    _number("distance_km", "The distance from the earth station.", "km", (0, FARTHEST_KM), required=True),
    _number("height_m", "The ground's height above sea level.", "m", _HEIGHT_M, required=True),
)
_NEEDS = (
    ("obstacle_distance_km", "obstacle_height_m"),
    ("obstacle_height_m", "obstacle_distance_km"),
    ("obstacle_left_m", "obstacle_distance_km"),
    ("obstacle_right_m", "obstacle_distance_km"),
    ("electrons_m2", "magnetic_field_t"),
    ("magnetic_field_t", "electrons_m2"),
    ("building_percent", "building"),
)


@dataclass(frozen=True)
class PathTable:
    """Row k of `cells`, `values` and `faults` is one path."""

    cells: pa.Table  # as the user gave them
    numeric_headers: frozenset[str]
    values: pd.DataFrame  # a column for each field: NaN or "" where empty
    faults: pd.Series  # why a row cannot be worked out, or ""
    terrains: dict[str, Terrain]  # by the text in `terrain`
    problems: list[Problem]


def read_paths(path: Path, name: str, fields: Sequence[Field], station_height_km: float) -> PathTable:
    """`station_height_km` stands for an empty cell in that column."""
    table = _read(path, name, fields)
    values, faults, problems = table.values, table.values["fault"].astype("str"), list(table.problems)

    def refuse(where: pd.Series, column: str, message: str) -> None:
        new = where & (faults == "")
        if new.any():
            faults[new] = table.file + ", row " + values["row"][new].astype("str") + f", {column}: {message}"
            for row, text in zip(values["row"][new][:MAX_LISTED], faults[new], strict=False):
                problems.append(Problem("error", str(path), name, row, column, "", "", text))

    def given(column: str) -> pd.Series:
        return values[column].notna() & (values[column] != "")

    too_low = (
        values["sat_height_km"].fillna(GEOSTATIONARY_HEIGHT_KM)
        < values["station_height_km"].fillna(station_height_km) + 1e-6
    )
    refuse(too_low, "sat_height_km", "the satellite is not above the station; give both heights in km.")
    for column, needed in _NEEDS:
        refuse(
            given(column) & ~given(needed), needed, f"the cell is empty, and {column} needs it; fill it in."
        )
    refuse(
        given("terrain") & given("obstacle_height_m"),
        "terrain",
        "the row has an obstacle too; put that in the profile.",
    )
    refuse(
        (values["clutter"] == "no") & given("clutter_percent"),
        "clutter",
        '"no" contradicts clutter_percent; empty one of them.',
    )
    terrains = {}
    for text in values["terrain"][given("terrain")].unique():
        try:
            terrains[text] = _read_terrain(path.parent / text.replace("\\", "/"))
        except (ExaminerError, OSError, ValueError) as error:
            refuse(values["terrain"] == text, "terrain", str(error))
    named, numeric = (
        column_names(Spec("", tuple(fields), ())),
        {each.name for each in fields if each.is_numeric},
    )
    headers = frozenset(header for header in table.cells.column_names if named(header) in numeric)
    release_memory()
    return PathTable(table.cells, headers, values, faults, terrains, problems)


def _read(path: Path, name: str, fields: Sequence[Field]) -> SingleTable:
    table = read_single_table(path, name, fields)
    of_columns = [each.message for each in table.problems if each.severity == "error" and each.row is None]
    if of_columns:
        raise ExaminerError(
            "\n".join(
                [
                    *of_columns,
                    *(
                        each.message
                        for each in table.problems
                        if each.severity == "warning" and each.row is None
                    ),
                ]
            )
        )
    if not len(table.values):
        raise ExaminerError(f"{path} has no rows; add one under the header.")
    return table


def _read_terrain(path: Path) -> Terrain:
    """A profile with a fault is refused whole: the missing point may be the summit."""
    table = _read(path, "terrain", _TERRAIN_FIELDS)
    for problem in table.problems:
        if problem.severity == "error":
            raise ExaminerError(problem.message)
    distance_km, height_m = table.values["distance_km"].to_numpy(), table.values["height_m"].to_numpy()
    if not np.any(distance_km > 0):
        raise ExaminerError(f"{table.file} has no point away from the station; add one.")
    return Terrain(distance_km, height_m)
