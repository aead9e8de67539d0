"""What one elliptical system adds to a run on the circular-sized database.

The system has links in both directions over all three of the database's bands, so that every station has a
row and a sum. With `--simulate`, its separations come from a Tundra orbit, and that run is timed too.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.circular import CHANNEL_STEP_MHZ, CHANNELS, FIRST_CHANNEL_MHZ, write_circular
from benchmarks.measure import Cost, examiner, verdict

ORBITS = Path(__file__).resolve().parent.parent / "samples" / "heo" / "orbits.csv"
REPEATS = 5


def write_system(folder: Path, separation_deg: float | None) -> Path:
    own = {
        "down": {"pfd_dbw_m2": -140},
        "up": {"power_dbw": -21, "station_gain_dbi": 47, "station_pattern": "REC-465-5"},
    }
    links = [
        {"direction": direction, "low_mhz": first - 20, "high_mhz": first + CHANNELS * CHANNEL_STEP_MHZ}
        | own[direction]
        for direction, firsts in FIRST_CHANNEL_MHZ.items()
        for first in firsts
    ]
    folder.mkdir()
    table = pd.DataFrame(links).assign(
        system="TUNDRA", count=2, reference_bandwidth_khz=4, separation_deg=separation_deg
    )
    table.to_csv(folder / "heo_links.csv", index=False)
    if separation_deg is None:
        pd.read_csv(ORBITS).query("system == 'TUNDRA'").to_csv(folder / "orbits.csv", index=False)
    return folder


def main() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        write_circular(root / "circular")
        system = write_system(root / "filed", 30)

        def run(*more: Path) -> Cost:
            return examiner(
                "run",
                root / "circular",
                *more,
                "--out",
                root / f"out{len(more)}",
                "--format",
                "parquet",
                "--full",
            )

        run(system)  # compiles
        pairs = [(run(), run(system)) for _ in range(REPEATS)]
        alone, together = (min(costs) for costs in zip(*pairs, strict=True))
        rows = len(pd.read_parquet(next((root / "out1").glob("heo*")), columns=["finding"]))
        print(f"The circular alone: {alone}\nWith the system, {rows:,} rows more: {together}")
        if "--simulate" in sys.argv:
            print(f"With the system simulated: {run(write_system(root / 'derived', None))}")
    added = together.wall_s / alone.wall_s - 1
    return verdict(f"the system adds {added:.1%}, of at most 10%", added <= 0.1)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
