"""The circular with world-wide service areas, against the same with points.

With `--networks` the work shrinks with the square of the number, but the command's start does not. The
ratios are then too kind, so they get no verdict; the added CPU time is scaled to a whole circular instead.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import pandas as pd
import shapely

from benchmarks.circular import circular_tables
from benchmarks.contours import write_drawn, write_tables
from benchmarks.measure import Cost, examiner, verdict
from examiner.ingest.gxt.drawings import Label, ServiceArea
from examiner.ingest.gxt.writer import area_text

NETWORKS = 72
# The source, the options, and how many times the run with points it may take.
VARIANTS = {
    "ellipses over the whole Earth": ("ellipses", (), 8),
    "flat beams over the visible Earth, with P.619": ("flat", ("--propagation", "p619"), 20),
    "flat beams over the visible Earth": ("flat", (), None),
    "footprints": ("footprints", (), None),
    "contours over the whole Earth": ("contours", (), None),
    "ellipses over the whole Earth, with P.619": ("ellipses", ("--propagation", "p619"), None),
}


def write_sources(folder: Path, tables: dict[str, pd.DataFrame]) -> None:
    write_tables(folder / "points", tables)
    write_drawn(folder / "contours", tables)
    bare = {name: table for name, table in tables.items() if name != "points"}
    bare["groups"] = tables["groups"].drop(columns="area")
    write_tables(folder / "footprints", bare)
    flat = tables["beams"][["network", "beam", "direction", "gain_dbi"]]
    write_tables(folder / "flat", bare | {"beams": flat})
    write_tables(folder / "ellipses", bare)
    world = area_text(ServiceArea((), shapely.box(-180, -90, 180, 90)), Label("", "", 0.0, "", "down", "1"))
    for name in ("ellipses", "contours"):
        write_tables(folder / name, {"groups": tables["groups"].assign(area="world.gxt")})
        (folder / name / "world.gxt").write_text(world, "utf-8")


def _run(source: Path, *options: str) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        return examiner("run", source, "--out", Path(out) / "findings", "--format", "parquet", *options)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=NETWORKS)
    parser.add_argument("--all", action="store_true", help="also the variants that have no target")
    arguments = parser.parse_args()
    count, met = arguments.networks, []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_sources(folder / "small", circular_tables(3, 2))
        first = _run(folder / "small" / "contours", "--propagation", "p619")
        print(f"a small run, which compiles the kernels if they are not cached: {first}")
        write_sources(folder, circular_tables(count))
        points = sorted(_run(folder / "points") for _ in range(3))[1]
        print(f"points, median of three: {points}")
        for name, (source, options, most) in VARIANTS.items():
            if not (most or arguments.all):
                continue
            cost = _run(folder / source, *options)
            ratio = cost.wall_s / points.wall_s
            print(
                f"{name}: {cost}; {ratio:.1f} times the time, {cost.cpu_s / points.cpu_s:.1f} times the CPU"
            )
            if count != NETWORKS:
                added_s = (cost.cpu_s - points.cpu_s) * NETWORKS * (NETWORKS - 1) / (count * (count - 1))
                print(f"  scaled by the pairs, a whole circular would add up to {added_s:.0f} s of CPU")
            elif most:
                met.append(verdict(f"at most {most} times the time", ratio <= most))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
