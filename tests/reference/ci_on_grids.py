"""Random filings with polygons, footprints and the visible Earth, and their twins with grids of points."""

import numpy as np
import pandas as pd
import shapely

import examiner
from examiner.ingest.gxt.drawings import Label, ServiceArea
from examiner.ingest.gxt.writer import area_text, diagram_text
from examiner.radio.geometry import (
    EARTH_RADIUS_KM,
    ORBIT_RADIUS_KM,
    is_visible,
    satellite_km,
    site_km,
    wrap_deg,
)
from tests.shapes import shaped_diagram, star, visible_place

_FREQUENCY_MHZ = {"down": (11700.0, 12600.0), "up": (14050.0, 14450.0)}
_HORIZON_DEG = np.degrees(np.arccos(EARTH_RADIUS_KM / ORBIT_RADIUS_KM)) - 1e-5


def shortfalls_db(folder, seed, variant, steps):
    """How much more favourable each figure is over the areas than over the grids."""
    tables, points = _filings(np.random.default_rng(seed), folder, steps)
    options = {"propagation": "p619"} if variant == "p619" else {}
    if variant == "simplified":
        options["rules"] = folder / "rules.toml"
        options["rules"].write_text("[ci_options]\nsimplified_geometry = true\n", "utf-8")
    gridded = tables | {"points": points, "groups": tables["groups"].assign(area=tables["groups"]["grid"])}
    areas, grids = (
        examiner.examine(each | {"groups": each["groups"].drop(columns="grid")}, **options)
        for each in (tables, gridded)
    )

    def both(table, keys, column):
        found, dense = (each[table].set_index(keys)[column].dropna() for each in (areas, grids))
        return found.reindex(dense.index).to_numpy(float), dense.to_numpy(float)

    pair = ["wanted_network", "interfering_network"]
    found, dense = both("coordination", [*pair, "direction"], "delta_t_percent")
    return {
        "C/I": np.subtract(*both("ci", [*pair, "wanted_group"], "margin_db")),
        "ΔT/T": 10 * np.log10(dense / found),
        "pfd": np.subtract(*both("coordination", [*pair, "direction"], "res762_margin_db")),
    }


def _filings(random, folder, steps):
    first_deg = random.choice([175.0, random.uniform(-180, 180)])
    sat_lon_deg = wrap_deg(
        first_deg + np.array([0, random.uniform(0.5, 3), 9, random.uniform(35, 70)])
    ).round(2)
    centre = visible_place(random, sat_lon_deg[1])
    rows = {name: [] for name in ("networks", "beams", "groups", "assignments", "emissions", "stations")}
    points = []
    for number, lon_deg in enumerate(sat_lon_deg):
        network = f"N{number}"
        rows["networks"].append(
            {"network": network, "longitude_deg": lon_deg, "received": f"201{number}-01-01"}
        )
        for name, direction in (("A", "down"), ("B", "down"), ("A", "up")):
            label = Label("", network, lon_deg, name, direction, "1")
            key = f"{network}-{name}-{direction}"
            aim = visible_place(random, lon_deg, centre)
            beam = {"network": network, "beam": name, "direction": direction}
            shape = _shape(random, folder / f"{key}.gxt", label, aim)
            rows["beams"].append(beam | shape | {"gain_dbi": random.uniform(25, 42)})
            area, grid = _area(random, folder / f"{key}-area.gxt", label, aim, shape, steps)
            points.append(pd.DataFrame({"area": key, "lon_deg": wrap_deg(grid[:, 0]), "lat_deg": grid[:, 1]}))
            for group in (f"{key}-{count}" for count in range(4)):
                given = {
                    "group_id": group,
                    "area": area,
                    "grid": key,
                    "bandwidth_mhz": 36,
                    "noise_temp_k": 600,
                }
                rows["groups"].append(beam | given)
                _add_carriers(random, rows, group, direction)
    return {name: pd.DataFrame(table) for name, table in rows.items()}, pd.concat(points)


def _shape(random, path, label, aim):
    style = random.choice(["flat", "ellipse", "contours"], p=[0.15, 0.4, 0.45])
    if style == "contours":
        path.write_text(diagram_text(shaped_diagram(random, label.sat_lon_deg, *aim), label), "utf-8")
        return {"contours": str(path)}
    if style == "flat":
        return {}
    width_deg = np.exp(random.uniform(np.log(0.6), np.log(7)))
    place = {"aim_lon_deg": aim[0], "aim_lat_deg": aim[1], "major_deg": width_deg, "minor_deg": width_deg}
    return place | {"pattern": random.choice(["REC-672", "R123FR", "MODRSS"])}


def _area(random, path, label, aim, shape, steps):
    """The `area` of a group, and a grid of visible places over it and along its border."""
    azimuth = np.linspace(0, 2 * np.pi, 8 * steps)
    radius = np.radians(_HORIZON_DEG)
    east = np.arctan2(np.sin(radius) * np.cos(azimuth), np.cos(radius))
    horizon = np.degrees([east, np.arcsin(np.sin(radius) * np.sin(azimuth))]).T + np.array(
        [label.sat_lon_deg, 0]
    )
    if not shape:
        return "", _visible(np.vstack([horizon, _lattice(shapely.Polygon(horizon), steps)]), label)
    if "major_deg" in shape and random.random() < 0.5:
        return "", _footprint(label, aim, shape["major_deg"], steps, horizon)
    outline = star(random, *visible_place(random, label.sat_lon_deg, aim)) | star(random, *aim)
    path.write_text(area_text(ServiceArea((), outline), label), "utf-8")
    border = shapely.get_coordinates(shapely.segmentize(outline.boundary, outline.length / steps / 20))
    horizon = horizon[shapely.contains_xy(outline, wrap_deg(horizon[:, 0]), horizon[:, 1])]
    lattices = [_lattice(part, steps) for part in shapely.get_parts(outline)]
    return str(path), _visible(np.vstack([border, horizon, *lattices]), label)


def _lattice(shape, steps):
    places = np.stack(np.meshgrid(*np.linspace(shape.bounds[:2], shape.bounds[2:], steps).T), -1).reshape(
        -1, 2
    )
    return places[shapely.contains_xy(shape, *places.T)]


def _visible(places, label):
    return places[is_visible(site_km(*places.T), satellite_km(label.sat_lon_deg))]


def _footprint(label, aim, width_deg, steps, horizon):
    """Where rays within half the width of a round beam's axis meet the Earth."""
    satellite = satellite_km(label.sat_lon_deg)
    axis = (site_km(*aim) - satellite) / np.linalg.norm(site_km(*aim) - satellite)
    east = np.cross(axis, [0, 0, 1]) / np.linalg.norm(np.cross(axis, [0, 0, 1]))
    off, turn = np.meshgrid(
        np.radians(np.linspace(0, width_deg / 2, steps // 4)), np.linspace(0, 2 * np.pi, 4 * steps)
    )
    across = np.cos(turn)[..., None] * east + np.sin(turn)[..., None] * np.cross(east, axis)
    rays = (np.cos(off)[..., None] * axis + np.sin(off)[..., None] * across).reshape(-1, 3)
    along = -rays @ satellite
    spare = along**2 - ORBIT_RADIUS_KM**2 + EARTH_RADIUS_KM**2
    x, y, z = (satellite + rays[spare > 0] * (along[spare > 0] - np.sqrt(spare[spare > 0]))[:, None]).T
    to_horizon = site_km(*horizon.T) - satellite
    lit = to_horizon @ axis >= np.cos(np.radians(width_deg / 2)) * np.linalg.norm(to_horizon, axis=1)
    return np.vstack([np.degrees([np.arctan2(y, x), np.arcsin(z / EARTH_RADIUS_KM)]).T, horizon[lit]])


def _add_carriers(random, rows, group, direction):
    """The objectives straddle the computed C/N, so that the worst site differs from carrier to carrier."""
    for frequency_mhz in _FREQUENCY_MHZ[direction]:
        rows["assignments"].append({"group_id": group, "frequency_mhz": frequency_mhz})
    rows["emissions"].append(
        {
            "group_id": group,
            "designator": "36M0G7W",
            "power_dbw": 15.0,
            "density_dbw_hz": -60.0,
            "cn_objective_db": random.uniform(-5, 20),
        }
    )
    pattern = random.choice(["REC-580-6", "AP8", "REC-465-5", "AP7", "REC-694", "MODRES"])
    station = {"station": "ES", "gain_dbi": random.uniform(34, 50), "pattern": pattern, "noise_temp_k": 150}
    if pattern == "MODRES":
        station |= {"gain_dbi": 35.5, "diameter_m": 0.6}
    rows["stations"].append(station | {"group_id": group})
