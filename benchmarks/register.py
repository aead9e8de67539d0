"""One run at the size of the whole register, with --within 9 and tables only. It needs gigabytes of disk."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.circular import baseline_s_per_pair, group_pairs, write_circular
from benchmarks.measure import examiner, verdict
from benchmarks.nightly import WITHIN_DEG, change_one_filing, run

NETWORKS = 3442
BEAMS = 12


def main(positions: Path | None) -> bool:
    longitudes_deg = None if positions is None else pd.read_csv(positions)["longitude_deg"].to_numpy(float)
    networks = NETWORKS if longitudes_deg is None else len(longitudes_deg)
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder) / "register", Path(folder) / "findings"
        write_circular(Path(folder) / "warm-up", 8, BEAMS)
        examiner("run", Path(folder) / "warm-up", "--out", Path(folder) / "compiled", "--format", "parquet")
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
    sys.exit(not main(parser.parse_args().positions))
