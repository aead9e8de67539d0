"""One run at the size of the whole register, with --within 9 and tables only. It needs gigabytes of disk.

With --all-pairs, an estimate from two samples of what a run of all pairs with --keep-below 0 would cost.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.circular import baseline_s_per_pair, group_pairs, write_circular
from benchmarks.measure import examiner, verdict
from benchmarks.nightly import WITHIN_DEG, change_one_filing, run
from examiner.store.directory import Store

NETWORKS = 3442
BEAMS = 12
SAMPLES = (100, 250)
NIGHT_H = 10


def main(longitudes_deg: np.ndarray | None) -> bool:
    networks = NETWORKS if longitudes_deg is None else len(longitudes_deg)
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder) / "register", Path(folder) / "findings"
        _warm_up(Path(folder))
        tables = write_circular(source, networks, BEAMS, longitudes_deg)
        pairs, pair_s = group_pairs(tables, WITHIN_DEG), baseline_s_per_pair(tables)
        print(f"baseline: {pairs:,} group pairs at {pair_s * 1e6:.1f} µs = {pairs * pair_s / 3600:.1f} h")
        cost = run(source, out)
        ratio = pairs * pair_s / cost.wall_s
        print(f"{networks:,} networks: {cost}; {ratio:.0f} times the baseline", flush=True)
        _describe(out)
        change_one_filing(source, tables, tables["networks"]["network"].iloc[networks // 2])
        print(f"after one changed filing: {run(source, out)}")
    return all([verdict("at least 150 times", ratio >= 150), verdict("within 4 GB", cost.peak_gb <= 4)])


def estimate_all_pairs(longitudes_deg: np.ndarray | None) -> bool:
    """Each cost is taken to grow with the pairs as it does between the samples.

    What grows only with the networks is so counted too high. The samples are spread evenly over the
    register's networks in order of longitude, so they are crowded where it is.
    """
    every_deg = (
        np.linspace(-180, 180, NETWORKS, endpoint=False)
        if longitudes_deg is None
        else np.sort(longitudes_deg)
    )
    measured = {}
    with tempfile.TemporaryDirectory() as folder:
        _warm_up(Path(folder))
        for size in SAMPLES:
            source, out = Path(folder) / f"sample-{size}", Path(folder) / f"findings-{size}"
            write_circular(
                source, size, BEAMS, every_deg[np.linspace(0, len(every_deg) - 1, size).astype(int)]
            )
            cost = examiner("run", source, "--out", out, "--keep-below", 0, "--format", "parquet")
            times = {"wall time, h": cost.wall_s / 3600, "CPU time, h": cost.cpu_s / 3600}
            measured[size] = times | {"memory, GB": cost.peak_gb} | _disk_gb(out)
    costs, (few, many) = pd.DataFrame(measured), SAMPLES
    per_pair = (costs[many] - costs[few]) / (many**2 - few**2)
    whole = costs[len(every_deg)] = costs[many] + per_pair * (len(every_deg) ** 2 - many**2)
    print(f"Networks of {BEAMS} beams; the last column is the estimate.")
    print(costs.to_string(float_format="{:.3g}".format))
    return verdict(f"all pairs in a night of {NIGHT_H} h, on one free core", whole["CPU time, h"] <= NIGHT_H)


def _disk_gb(out: Path) -> dict[str, float]:
    """A file that has two names counts once."""
    store = Store(out)
    entries = [entry for blocks in store.history.latest().blocks.values() for entry in blocks.values()]
    kept, dropped = zip(*(stored for entry in entries for stored in entry.tables.values()), strict=True)
    files = {
        "disk, GB": out.rglob("*"),
        "  kept rows": map(store.cache.path, filter(None, kept)),
        "  gist of dropped rows": map(store.cache.path, filter(None, dropped)),
        "  records of blocks": (store.folder / "blocks").iterdir(),
        "  tally": [out / "tally.parquet"],
    }
    return {
        name: sum({status.st_ino: status.st_size for status in map(Path.stat, paths)}.values()) / 1e9
        for name, paths in files.items()
    }


def _warm_up(folder: Path) -> None:
    write_circular(folder / "warm-up", 8, BEAMS)
    examiner("run", folder / "warm-up", "--out", folder / "compiled", "--format", "parquet")


def _describe(out: Path) -> None:
    pairs = json.loads((out / "run.json").read_text(encoding="utf-8"))["pairs_computed"]
    tally = pd.read_parquet(out / "tally.parquet", filters=[("table", "==", "ci")])
    rows = tally[["favourable", "inconclusive", "not_examined", "unfavourable"]].to_numpy().sum()
    size_gb = sum(path.stat().st_size for path in (out / ".examiner" / "parts").iterdir()) / 1e9
    print(
        f"{pairs:,} pairs of networks, {rows:,} rows of ci, {size_gb:.1f} GB of stored findings", flush=True
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--positions",
        type=Path,
        help="a CSV file with a longitude_deg for each network; default: evenly spread",
    )
    parser.add_argument(
        "--all-pairs", action="store_true", help="estimate a run of all pairs, in a minute or two"
    )
    given = parser.parse_args()
    positions_deg = given.positions and pd.read_csv(given.positions)["longitude_deg"].to_numpy(float)
    sys.exit(not (estimate_all_pairs if given.all_pairs else main)(positions_deg))
