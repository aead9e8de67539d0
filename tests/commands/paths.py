"""Puts a published case, which gives elevations, into the positions that `examiner loss` takes."""

import numpy as np
import pandas as pd

from examiner.radio.propagation.p619.refraction import apparent_elevation_deg
from tests.support import cli


def loss_of(folder, **columns):
    cells = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    pd.DataFrame(dict(zip(columns, cells, strict=True))).to_csv(folder / "paths.csv", index=False)
    outcome = cli("loss", folder / "paths.csv", "--out", folder / "out.parquet")
    assert outcome.status == 0, outcome.out
    table = pd.read_parquet(folder / "out.parquet")
    return pd.Series({name: np.asarray(column) for name, column in table.items()})


def central_deg(elevation_deg, height_km, sat_height_km=35786):
    """The angle at the Earth's centre between a station and a satellite."""
    cosine = (6371 + height_km) / (6371 + sat_height_km) * np.cos(np.radians(elevation_deg))
    return np.degrees(np.arccos(cosine)) - elevation_deg


def seen_at(elevation_deg, height_km=0.0, lat_deg=0.0, sat_height_km=35786):
    """A satellite on the station's meridian, at this free-space elevation."""
    toward_equator = np.where(np.asarray(lat_deg) < 0, 1, -1)
    return {
        "station_lon_deg": 0,
        "station_lat_deg": lat_deg,
        "station_height_km": height_km,
        "sat_lon_deg": 0,
        "sat_lat_deg": lat_deg
        + toward_equator * central_deg(np.asarray(elevation_deg), height_km, sat_height_km),
        "sat_height_km": sat_height_km,
    }


def appearing_at(apparent_deg, height_km=0.0, **place):
    """The same for an apparent elevation; a hair above it, lest a level ray be rounded into the sea."""
    apparent_deg = np.asarray(apparent_deg, dtype=float)
    free_deg = apparent_deg - np.where(apparent_deg <= 10, 0.5, 0)
    for _ in range(60):
        free_deg = free_deg + apparent_deg - apparent_elevation_deg(free_deg, height_km)
    return seen_at(np.minimum(free_deg + 1e-11, 90), height_km, **place)
