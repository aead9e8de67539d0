"""Beside the loss of each path: its class of refraction (P.619-5, §2.4) and the beam tests (Attachment C)."""

import warnings

import numpy as np

from examiner.ingest.path_tables.reader import PathTable
from examiner.propagation.chosen_paths import Rows, rows_with
from examiner.propagation.loss_table import PathLosses
from examiner.radio.arrays import Floats
from examiner.radio.propagation import RangeWarning, p835
from examiner.radio.propagation.p619 import gas, refraction
from examiner.radio.propagation.p619.geometry import GEOSTATIONARY_HEIGHT_KM
from examiner.rules.propagation import PropagationRules


def add_ray_tests(table: PathTable, losses: PathLosses, rules: PropagationRules) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RangeWarning)  # each row gets its own
        for rows in rows_with("refractivity_gradient", table, losses):
            _refraction_class(rows)
        for rows in rows_with("station_boresight_deg", table, losses):
            _station_beam(_with_a_ray(rows), rules)
        for rows in rows_with("sat_boresight_deg", table, losses):
            for name in dict.fromkeys(rows["atmosphere"]):
                atmosphere = p835.ATMOSPHERES[name] if name else rules.climate.profile()
                _sat_beam(_with_a_ray(rows.where(rows["atmosphere"] == name)), atmosphere, rules)


def _with_a_ray(rows: Rows) -> Rows:
    """The others already have a warning that says why they have none."""
    return rows.where(np.isfinite(rows.result("total_db")))


def _refraction_class(rows: Rows) -> None:
    k = refraction.effective_radius_factor(rows["refractivity_gradient"])
    rows.label(refraction_class=refraction.refraction_class(k))
    rows.where(np.isfinite(k), "at -157 N-units/km, k_factor is infinite").put(k_factor=k[np.isfinite(k)])


def _station_beam(rows: Rows, rules: PropagationRules) -> None:
    height_km = rows.filled("station_height_km", rules.climate.station_height_km)
    free_space_deg = refraction.free_space_elevation_deg(rows["station_boresight_deg"], height_km)
    rows.check(refraction.ELEVATION, free_space_deg)
    rows.check(refraction.HEIGHT, np.where(free_space_deg == rows["station_boresight_deg"], 0, height_km))
    rows.put(boresight_free_space_deg=free_space_deg)
    _beam_test(rows, "station", rows.result("apparent_elevation_deg"))


def _sat_beam(rows: Rows, atmosphere: p835.Atmosphere, rules: PropagationRules) -> None:
    mapped = "used_water_vapour_g_m3"
    elevation_deg = gas.sat_elevation_deg(
        rows.result("apparent_elevation_deg"),
        rows.filled("sat_height_km", GEOSTATIONARY_HEIGHT_KM),
        rows.filled("station_height_km", rules.climate.station_height_km),
        rows.result(mapped)
        if mapped in rows.losses.columns
        else rows.filled("water_vapour_g_m3", atmosphere.water_vapour_g_m3),
        atmosphere,
    )
    rows.put(sat_elevation_deg=elevation_deg)
    _beam_test(rows, "sat", elevation_deg)


def _beam_test(rows: Rows, end: str, ray_deg: Floats) -> None:
    inside = gas.is_in_beam(ray_deg, rows[f"{end}_boresight_deg"], rows[f"{end}_beamwidth_deg"])
    rows.label(**{f"in_{end}_beam": np.where(inside, "yes", "no")})
