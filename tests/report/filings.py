"""Small invented databases, and their reports as text."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pypdf import PdfReader

from examiner import pipeline
from examiner.examinations.context import Context, Options
from examiner.run.settings import Settings
from examiner.store.results import Results

ARABIC = "نجم الخليج"
HOSTILE = [
    "<b>A&B</b>",
    "../x",
    "CON",
    "=1+2",
    ARABIC,
    "中星",
    "</script><img src=x>",
    "$\\frac{" + "W" * 150,
]


class Examined(NamedTuple):
    context: Context
    results: Results


def filings(names, alone=(), groups=1, power_dbw=20.0):
    """Networks 1° apart, each of its own administration and a year later than the one before.

    They share one downlink channel and one area with 60 cm dishes, so every pair is far from its criterion.
    Those that are `alone` have a channel to themselves.
    """
    tables = {name: [] for name in ("networks", "beams", "groups", "assignments", "emissions", "stations")}
    for number, name in enumerate([*names, *alone]):
        link = {"network": name, "beam": "B", "direction": "down"}
        filed = {"administration": f"X{number}", "received": f"{2006 + number % 20}-01-01"}
        shape = {"pattern": "REC-672", "aim_lon_deg": 10, "aim_lat_deg": 45, "major_deg": 2, "minor_deg": 2}
        tables["networks"].append({"network": name, "longitude_deg": 10 + number, **filed})
        tables["beams"].append({**link, "gain_dbi": 38, **shape})
        for group in ({"group_id": f"G{number}-{index}"} for index in range(groups)):
            power = power_dbw if number == 0 else 20.0
            carrier = {"designator": "36M0G7W", "power_dbw": power, "density_dbw_hz": power - 75}
            dish = {"station": "Dish", "gain_dbi": 35.5, "pattern": "AP8", "noise_temp_k": 120}
            tables["groups"].append({**group, **link, "bandwidth_mhz": 36, "area": "Alps"})
            tables["assignments"].append({**group, "frequency_mhz": 12500 if name in alone else 11500})
            tables["emissions"].append({**group, **carrier})
            tables["stations"].append({**group, **dish})
    tables["points"] = [{"area": "Alps", "lon_deg": lon, "lat_deg": 46} for lon in (7, 12)]
    return {name: pd.DataFrame(rows) for name, rows in tables.items()}


def cleared():
    """LATE's carrier is so weak that EARLY spoils it from 8° away, within the limits of Resolution 762."""
    tables = filings(["EARLY", "LATE"], power_dbw=14.0)
    tables["networks"].loc[1, "longitude_deg"] = 18
    tables["emissions"].loc[1, ["power_dbw", "density_dbw_hz"]] = 0.0, -75.0
    return tables


def written(folder: Path, tables) -> Path:
    (folder / "input").mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        rows.to_csv(folder / "input" / f"{name}.csv", index=False)
    return folder / "input"


def examined(folder: Path, tables, only=(), within_deg=None) -> Examined:
    """A run into `folder`, after those that were there, without its reports."""
    settings, options = Settings(("parquet",), jobs=1), Options(only, within_deg)
    outcome = pipeline.run([written(folder, tables)], folder / "run", settings, options)
    return Examined(outcome.context, outcome.results)


def pages_of(path: Path) -> list[str]:
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]
