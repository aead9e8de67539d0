"""The circular with contours and polygons in GXT files, against the same with ellipses and points.

Then two networks whose diagrams have 50 contours, against the same with 500. `--many` runs that alone.
"""

import itertools
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.circular import circular_tables
from benchmarks.measure import examiner, verdict
from examiner import examine
from examiner.atlas.shapes import enclosed
from examiner.ingest.gxt.drawings import Label, ServiceArea
from examiner.ingest.gxt.writer import area_text, diagram_text
from examiner.radio.arrays import Floats
from examiner.radio.geometry import wrap_deg
from examiner.radio.view import LIMB_DEG, to_ground, to_view
from examiner.register.database import Contour, Diagram

LEVELS_DB = (-2.0, -4.0, -6.0, -10.0, -15.0, -20.0)
POINTS_PER_CONTOUR = 60
POINTS_PER_POLYGON = 40


def write_tables(folder: Path, tables: dict[str, pd.DataFrame]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)


def write_drawn(folder: Path, tables: dict[str, pd.DataFrame], seed: int = 1) -> None:
    """Each ellipse becomes a file of contours with lobes, and each set of points a polygon of its extent."""
    random = np.random.default_rng(seed)
    (folder / "gxt").mkdir(parents=True, exist_ok=True)
    beams, groups = tables["beams"], tables["groups"]
    sat_lon_deg = tables["networks"].set_index("network")["longitude_deg"]
    stems = "gxt/" + beams["network"] + "-" + beams["beam"] + "-" + beams["direction"]
    for stem, beam in zip(stems, beams.to_dict("records"), strict=True):
        label = Label("", beam["network"], sat_lon_deg[beam["network"]], beam["beam"], beam["direction"], "1")
        (folder / f"{stem}.gxt").write_text(
            diagram_text(_diagram(random, beam, label.sat_lon_deg), label), "utf-8"
        )
        (folder / f"{stem}-area.gxt").write_text(area_text(_area(random, beam), label), "utf-8")
    drawn = {
        "beams": beams[["network", "beam", "direction", "gain_dbi"]].assign(contours=stems + ".gxt"),
        "groups": groups.assign(area="gxt/" + groups["area"] + "-area.gxt"),
    }
    write_tables(folder, {name: table for name, table in (tables | drawn).items() if name != "points"})


def _lobes(random: np.random.Generator, turn: Floats, depth: float) -> Floats:
    orders = np.arange(2, 6)[:, None]
    return 1 + depth * np.cos(orders * turn + random.uniform(0, 2 * np.pi, orders.shape)).mean(axis=0)


def _diagram(random: np.random.Generator, beam: dict, sat_lon_deg: float) -> Diagram:
    turn = np.linspace(0, 2 * np.pi, POINTS_PER_CONTOUR, endpoint=False)
    ellipse = beam["major_deg"] * np.cos(turn) + 1j * beam["minor_deg"] * np.sin(turn)
    outline = ellipse * _lobes(random, turn, 0.15) * np.exp(1j * np.radians(beam["orientation_deg"]))
    aim = complex(*to_view([beam["aim_lon_deg"] - sat_lon_deg], [beam["aim_lat_deg"]])[0])
    contours = []
    for level_db in LEVELS_DB:
        ring = aim + np.sqrt(-level_db / 12) * outline
        for line, closed in _visible_lines(ring):
            east_deg, lat_deg = to_ground(np.column_stack([line.real, line.imag]))
            contours.append(
                Contour(level_db, wrap_deg(east_deg + sat_lon_deg).round(3), lat_deg.round(3), closed)
            )
    return Diagram(sat_lon_deg, ((beam["aim_lon_deg"], beam["aim_lat_deg"], 0.0),), tuple(contours))


def _visible_lines(ring: np.ndarray) -> list[tuple[np.ndarray, bool]]:
    """The whole ring; or its runs on the Earth, each with a point off it at either end."""
    hidden = np.flatnonzero(np.abs(ring) >= LIMB_DEG)
    if not len(hidden):
        return [(np.append(ring, ring[0]), True)]
    twice, ends = np.tile(ring, 2), np.append(hidden[1:], hidden[0] + len(ring))
    return [
        (twice[start : end + 1], False) for start, end in zip(hidden, ends, strict=True) if end > start + 1
    ]


def _area(random: np.random.Generator, beam: dict) -> ServiceArea:
    turn = np.linspace(0, 2 * np.pi, POINTS_PER_POLYGON, endpoint=False)
    ring = 8 * _lobes(random, turn, 0.4) * np.exp(1j * turn)  # as large as the square of the points
    lon_deg, lat_deg = wrap_deg(beam["aim_lon_deg"] + ring.real), beam["aim_lat_deg"] + ring.imag
    return ServiceArea((), enclosed(lon_deg.round(3), lat_deg.round(3)))


def _crowded(layout: str, count: int, sat_lon_deg: float) -> Diagram:
    """Contours that all nest, or spots of five contours each, side by side within one more."""
    turn = 2 * np.pi * (np.arange(POINTS_PER_CONTOUR + 1) % POINTS_PER_CONTOUR) / POINTS_PER_CONTOUR
    outline, each = (1 + 0.1 * np.cos(3 * turn)) * np.exp(1j * turn), count if layout == "nested" else 5
    side = int(np.ceil(np.sqrt(count / each)))
    rings = [(-30.0, 7.5 * outline)]
    for spot in range(count // each):
        centre = (complex(*divmod(spot, side)) + 0.5 + 0.5j) * 9 / side - 4.5 - 4.5j
        for share in np.arange(1, each + 1) / each:
            rings.append((round(-25 * share, 2), centre + 3.6 / side * np.sqrt(share) * outline))
    lines = [(level_db, *to_ground(np.column_stack([ring.real, ring.imag]))) for level_db, ring in rings]
    contours = (Contour(level_db, east + sat_lon_deg, lat, closed=True) for level_db, east, lat in lines)
    return Diagram(sat_lon_deg, (), tuple(contours))


def _crowded_cpu_s(folder: Path, layout: str, count: int, area: str) -> float:
    """In this process, so that the command's start does not hide the growth."""
    tables = circular_tables(2, 2, np.array([10.0, 13.0]))
    for network, lon_deg in tables["networks"][["network", "longitude_deg"]].to_numpy():
        label = Label("", network, lon_deg, "B00", "down", "1")
        (folder / f"{network}.gxt").write_text(diagram_text(_crowded(layout, count, lon_deg), label), "utf-8")
    beams = tables["beams"][["network", "beam", "direction", "gain_dbi"]]
    tables["beams"] = beams.assign(contours=[str(folder / f"{name}.gxt") for name in beams["network"]])
    if area == "footprints":
        del tables["points"], tables["groups"]["area"]
    start = time.process_time()
    examine(tables)
    return time.process_time() - start


def many_contours() -> bool:
    met = []
    with tempfile.TemporaryDirectory() as scratch:
        _crowded_cpu_s(Path(scratch), "nested", 5, "footprints")  # compiles
        for layout, area in itertools.product(("nested", "spots"), ("points", "footprints")):
            few_s, many_s = (_crowded_cpu_s(Path(scratch), layout, count, area) for count in (50, 500))
            print(f"{layout}, with {area}: {few_s:.2f} s of CPU for 50 contours, {many_s:.2f} s for 500")
            met.append(verdict(f"{many_s / few_s:.1f} times as long; at most 10", many_s <= 10 * few_s))
    return all(met)


def main() -> bool:
    tables = circular_tables()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_tables(folder / "points", tables)
        write_drawn(folder / "contours", tables)
        costs = {"points": [], "contours": []}
        for turn in range(4):
            for name, runs in costs.items():
                out = folder / f"{name}-{turn}"
                runs.append(examiner("run", folder / name, "--out", out, "--format", "parquet"))
    points, contours = (sorted(runs[1:])[1] for runs in costs.values())
    print(
        f"first run with contours, which compiles the kernels if they are not cached: {costs['contours'][0]}"
    )
    print(f"ellipses and points, median of three more: {points}")
    print(f"contours and polygons, median of three more: {contours}")
    ratio = contours.wall_s / points.wall_s
    print(f"{ratio:.1f} times the time, {contours.cpu_s / points.cpu_s:.1f} times the CPU")
    return verdict("at most five times the time", ratio <= 5)


if __name__ == "__main__":
    sys.exit(not all(["--many" in sys.argv or main(), many_contours()]))
