"""The tables of `examiner loss` and `examiner aggregate`: paths, emitters and terrain profiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.errors import ExaminerError
from examiner.ingest.cells.cleaning import clean_table
from examiner.ingest.cells.columns import release_memory
from examiner.ingest.names import column_names, known_columns
from examiner.ingest.native import read_one_table
from examiner.ingest.path_tables.schema import NEEDS, NEEDS_WITHOUT_MAPS, TERRAIN_FIELDS
from examiner.ingest.raw import RawSource, RawTable
from examiner.ingest.schema import Field, Spec
from examiner.ingest.validation.frames import value_columns
from examiner.ingest.validation.problems import MAX_LISTED, list_problems, marks
from examiner.radio.propagation.p619.diffraction import Terrain
from examiner.radio.propagation.p619.geometry import GEOSTATIONARY_HEIGHT_KM
from examiner.register.database import Problem


@dataclass(frozen=True)
class PathTable:
    """Row k of `cells`, `values` and `faults` is one path."""

    cells: pa.Table  # as the user gave them
    numeric_headers: frozenset[str]
    values: pd.DataFrame  # a column for each field: NaN or "" where empty
    faults: pd.Series  # why a row cannot be worked out, or ""
    terrains: dict[str, Terrain]  # by the text in `terrain`
    problems: list[Problem]


def read_paths(
    path: Path, name: str, fields: Sequence[Field], station_height_km: float, *, use_maps: bool = False
) -> PathTable:
    """`station_height_km` stands for an empty cell in that column."""
    table, values, problems = _read(path, name, fields)
    faults = values["fault"].astype("str")

    def refuse(where: pd.Series, column: str, message: str) -> None:
        new = where & (faults == "")
        if new.any():
            faults[new] = table.file + ", row " + values["row"][new].astype("str") + f", {column}: {message}"
            for row, text in zip(values["row"][new][:MAX_LISTED], faults[new], strict=False):
                problems.append(Problem("error", str(path), name, row, column, "", "", text))

    named = column_names(Spec("", tuple(fields)))
    present = set(map(named, table.cells.column_names))

    def given(column: str) -> pd.Series:
        if column not in present:
            return pd.Series(False, values.index)
        return values[column].notna() & (values[column] != "")

    above_km = values["station_height_km"].fillna(station_height_km) + 1e-6
    too_low = values["sat_height_km"].fillna(GEOSTATIONARY_HEIGHT_KM) < above_km
    refuse(too_low, "sat_height_km", "the satellite is not above the station; give both heights in km.")
    for needs, remedy in ((NEEDS, ""), (() if use_maps else NEEDS_WITHOUT_MAPS, ", or use --maps")):
        for column, needed in needs:
            if column in present:
                message = f"the cell is empty, and {column} needs it; fill it in{remedy}."
                refuse(given(column) & ~given(needed), needed, message)
    if "second_lon_deg" in present:
        has_neither = given("second_lon_deg") & ~given("fade_difference_db") & ~given("second_fade_db")
        refuse(has_neither, "fade_difference_db", "a second site needs this or second_fade_db; fill one in.")
        are_swapped = values["fade_high_db"] < values["fade_low_db"]
        refuse(are_swapped, "fade_high_db", "it is below fade_low_db; swap them.")
    message = "with obstacle_right_m it leaves the obstacle no width; give two that add up to more than 0."
    refuse(values["obstacle_left_m"] + values["obstacle_right_m"] <= 0, "obstacle_left_m", message)
    message = "the row has an obstacle too; put that in the profile."
    refuse(given("terrain") & given("obstacle_height_m"), "terrain", message)
    message = '"no" contradicts clutter_percent; empty one of them.'
    refuse((values["clutter"] == "no") & given("clutter_percent"), "clutter", message)
    terrains = {}
    for text in values["terrain"][given("terrain")].unique():
        try:
            terrains[text] = _read_terrain(path.parent / text.replace("\\", "/"))
        except (ExaminerError, OSError, ValueError) as error:
            refuse(values["terrain"] == text, "terrain", str(error))
    numeric = {each.name for each in fields if each.is_numeric}
    headers = frozenset(header for header in table.cells.column_names if named(header) in numeric)
    release_memory()
    return PathTable(table.cells, headers, values, faults, terrains, problems)


def _read(path: Path, name: str, fields: Sequence[Field]) -> tuple[RawTable, pd.DataFrame, list[Problem]]:
    """The cells and the values of the rows that are not blank. Other columns than fields may be there."""
    spec, source = Spec("", tuple(fields)), RawSource(str(path))
    raw = read_one_table(path, name, known_columns(spec), source)
    table = clean_table(raw, source, own=spec)
    rows, problems = table.kept(), source.problems + list_problems(table, {})
    of_columns = [each for each in problems if each.row is None and each.severity != "note"]
    if any(each.severity == "error" for each in of_columns):
        raise ExaminerError(
            "\n".join(each.message for each in sorted(of_columns, key=attrgetter("severity")))
        )
    if not len(rows):
        raise ExaminerError(f"{path} has no rows; add one under the header.")
    values = value_columns(table, rows) | {"row": table.row[rows]} | marks(table, rows)
    raw.cells = raw.cells if len(rows) == len(table) else raw.cells.take(rows)
    return raw, pd.DataFrame(values, copy=False), problems


def _read_terrain(path: Path) -> Terrain:
    """A profile with a fault is refused whole: the missing point may be the summit."""
    table, values, problems = _read(path, "terrain", TERRAIN_FIELDS)
    for problem in problems:
        if problem.severity == "error":
            raise ExaminerError(problem.message)
    distance_km, height_m = values["distance_km"].to_numpy(), values["height_m"].to_numpy()
    if not np.any(distance_km > 0):
        raise ExaminerError(f"{table.file} has no point away from the station; add one.")
    return Terrain(distance_km, height_m)
