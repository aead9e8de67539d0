"""P.619 for a user's table of paths: what `examiner loss` writes and `examiner aggregate` sums."""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from examiner.ingest.path_tables.reader import PathTable
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.propagation import RangeWarning, maps, p835
from examiner.radio.propagation.p619.loss import IONOSPHERIC_BELOW_GHZ, Losses, Paths, basic_transmission_loss
from examiner.rules.propagation import PropagationRules

COLUMNS = tuple(name for name in Losses._fields if name not in ("details", "caveats"))
_ROWS_AT_ONCE = 1 << 16
_TERRAIN_POINTS_AT_ONCE = 1 << 21


@dataclass
class Remarks:
    """Sentences, each about some of the rows."""

    size: int
    about: dict[str, Bools] = field(default_factory=dict)

    def add(self, message: str, rows: Ints) -> None:
        if len(rows):
            self.about.setdefault(message, np.zeros(self.size, bool))[rows] = True

    def counts(self) -> dict[str, int]:
        return {message: int(rows.sum()) for message, rows in sorted(self.about.items())}

    def by_row(self) -> pd.Categorical:
        codes, texts = np.zeros(self.size, np.int64), [""]
        for message, rows in sorted(self.about.items()):
            codes, cases = pd.factorize(2 * codes + rows)
            texts = [
                "; ".join(filter(None, (texts[case // 2], message * (case % 2)))) for case in cases.tolist()
            ]
        return pd.Categorical.from_codes(codes, pd.Index(texts, dtype="str"))


@dataclass(frozen=True)
class PathLosses:
    """Each column has a value for each row of the table: NaN where the row has a fault or no ray arrives."""

    columns: dict[str, Floats]
    warnings: Remarks
    assumptions: Remarks
    labels: dict[str, NDArray[np.object_]] = field(default_factory=dict)  # columns of words, or None

    def put(self, rows: Ints, name: str, values: Floats) -> None:
        if name not in self.columns:
            self.columns[name] = np.full(self.warnings.size, np.nan)
        self.columns[name][rows] = values

    def label(self, rows: Ints, name: str, words: NDArray[np.str_]) -> None:
        if name not in self.labels:
            self.labels[name] = np.full(self.warnings.size, None)
        self.labels[name][rows] = words


def path_losses(
    table: PathTable, rules: PropagationRules, *, use_maps: bool, many_sources: bool = False
) -> PathLosses:
    """With `many_sources` it is eq. 15, less the clutter and building losses that are left to be drawn."""
    size = len(table.values)
    result = PathLosses({name: np.full(size, np.nan) for name in COLUMNS}, Remarks(size), Remarks(size))
    for atmosphere_name, terrain_name, rows in _pieces(table):
        values = table.values.iloc[rows]
        atmosphere = p835.ATMOSPHERES[atmosphere_name] if atmosphere_name else rules.climate.profile()
        paths = _inputs(values, rules, many_sources=many_sources)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RangeWarning)  # each row gets its own
            if use_maps:
                paths |= _mapped_climate(paths, atmosphere, rows, result)
            losses = basic_transmission_loss(Paths(**paths), atmosphere, table.terrains.get(terrain_name))
        for text, where in _assumptions(values, paths, losses, None if use_maps else atmosphere):
            result.assumptions.add(text, rows[where])
        arrives = np.isfinite(losses.total_db)
        for name in COLUMNS:
            needs_ray = name.endswith("_db") and name != "free_space_db"
            result.put(rows, name, np.where(arrives | (not needs_ray), getattr(losses, name), np.nan) + 0.0)
        for name, column in losses.details.items():
            result.put(rows, name, np.where(arrives & np.isfinite(column), column, np.nan) + 0.0)
        for message, where in losses.caveats.items():
            result.warnings.add(message, rows[where])
    return result


def _pieces(table: PathTable) -> Iterator[tuple[str, str, Ints]]:
    """The rows without a fault, by atmosphere and terrain, and few enough at a time to bound the memory."""
    sound = np.flatnonzero(table.faults == "")
    keys = table.values[["atmosphere", "terrain"]].iloc[sound]
    for positions in keys.groupby(list(keys), observed=True).indices.values():
        atmosphere, terrain = keys.iloc[positions[0]]
        step = _ROWS_AT_ONCE
        if terrain:
            step = min(step, max(1, _TERRAIN_POINTS_AT_ONCE // np.size(table.terrains[terrain].distance_km)))
        for start in range(0, len(positions), step):
            yield atmosphere, terrain, sound[positions[start : start + step]]


def _inputs(values: pd.DataFrame, rules: PropagationRules, *, many_sources: bool) -> dict[str, Any]:
    defaults = Paths._field_defaults | {
        "station_height_km": rules.climate.station_height_km,
        "time_percent": rules.long_term.time_percent,
    }
    paths = {
        name: values[name].fillna(defaults.get(name, np.nan)).to_numpy()
        if name in values
        else np.full(len(values), defaults[name])
        for name in Paths._fields
        if name != "building"
    }
    building = values["building"].astype("category").cat
    paths["building"] = np.array(building.categories, dtype=str)[building.codes]
    if many_sources:
        paths["scintillation_percent"] = np.full(len(values), 50.0)
        paths["building"] = np.where(values["building_percent"].isna(), "", paths["building"])
    else:
        median = np.where(values["clutter"] == "yes", 50.0, np.nan)
        paths["clutter_percent"] = np.where(
            values["clutter_percent"].isna(), median, paths["clutter_percent"]
        )
    return paths


def _assumptions(
    values: pd.DataFrame, paths: dict[str, Any], losses: Losses, reference: p835.Atmosphere | None
) -> Iterator[tuple[str, Bools]]:
    """What stood in for each empty cell that mattered. Without a `reference`, the climate is the maps'."""
    always = np.ones(len(values), bool)
    ionospheric = ~np.isnan(paths["s4"]) & (paths["frequency_ghz"] < IONOSPHERIC_BELOW_GHZ)
    tropospheric = (losses.scintillation_db != 0) & ~ionospheric
    if reference is None:
        vapour, wet = "water vapour from the maps of P.836-6", "Nwet from the median map of P.453-14"
    else:
        vapour = f"{reference.water_vapour_g_m3:g} g/m³ of water vapour at sea level, at all times"
        wet = "Nwet from the water vapour"
    for name, applies, text in (
        ("station_height_km", always, "station {:g} km above sea level"),
        ("time_percent", always, "{:g} % of the time"),
        ("water_vapour_g_m3", always, vapour),
        ("wet_refractivity", tropospheric, wet),
        ("antenna_gain_dbi", tropospheric, "an antenna of {:g} dBi, which smooths no scintillation"),
        ("clutter_percent", ~np.isnan(paths["clutter_percent"]), "clutter at {:g} % of locations"),
        ("building_percent", paths["building"] != "", "building entry at {:g} % of locations"),
    ):
        if applies.any() and (empty := applies & values[name].isna().to_numpy()).any():
            yield text.format(paths[name][empty][0]), empty


def _mapped_climate(
    paths: dict[str, Any], atmosphere: p835.Atmosphere, rows: Ints, result: PathLosses
) -> dict[str, Any]:
    """The gas not exceeded for p % of the time comes from the water vapour exceeded for 100 - p %."""
    site, exceeded_percent = (paths["station_lon_deg"], paths["station_lat_deg"]), 100 - paths["time_percent"]
    # Far above the ground, the map's own scale height would no longer describe the air.
    height_km = np.minimum(paths["station_height_km"], 6)
    sea_level_g_m3 = maps.water_vapour_g_m3(*site, height_km, exceeded_percent) / atmosphere.vapour_ratio(
        height_km
    )
    no_vapour, no_wet = np.isnan(paths["water_vapour_g_m3"]), np.isnan(paths["wet_refractivity"])
    result.warnings.add(
        f"{maps.TIME}, so the nearest map is used", rows[no_vapour & maps.TIME.outside(exceeded_percent)]
    )
    climate = {
        "water_vapour_g_m3": np.where(no_vapour, sea_level_g_m3, paths["water_vapour_g_m3"]),
        "wet_refractivity": np.where(no_wet, maps.wet_refractivity(*site), paths["wet_refractivity"]),
    }
    for name, column in climate.items():
        result.put(rows, f"used_{name}", column)
    return climate


def loss_table(table: PathTable, losses: PathLosses) -> pa.Table:
    """The user's rows, then the results, which replace any columns of the same names."""
    warnings = losses.warnings.by_row()
    faulty = (table.faults != "").to_numpy()
    if faulty.any():
        codes, texts = pd.factorize("not computed: " + table.faults[faulty])
        merged = warnings.codes.astype(np.int64)
        merged[faulty] = codes + len(warnings.categories)
        warnings = pd.Categorical.from_codes(merged, warnings.categories.append(texts))
    results = {name: pa.array(values, from_pandas=True) for name, values in losses.columns.items()}
    results |= {name: pa.array(words, pa.string()) for name, words in losses.labels.items()}
    results |= {"warnings": pa.array(warnings), "assumptions": pa.array(losses.assumptions.by_row())}
    columns: dict[str, pa.ChunkedArray] = {}
    for header, cells in zip(table.cells.column_names, table.cells.columns, strict=True):
        name = header
        while name in columns:
            name += "_"
        if header not in results:
            columns[name] = _as_numbers(cells) if header in table.numeric_headers else cells
    return pa.table(columns | results)


def _as_numbers(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """A column of text stays so unless every cell is plainly a number."""
    kind = cells.type.value_type if pa.types.is_dictionary(cells.type) else cells.type
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        pieces = (cells.slice(start, _ROWS_AT_ONCE) for start in range(0, len(cells), _ROWS_AT_ONCE))
        texts = (piece.cast(pa.large_string()).combine_chunks() for piece in pieces)
        with contextlib.suppress(pa.ArrowInvalid):
            return pa.chunked_array(
                [pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64()) for text in texts]
            )
    return cells
