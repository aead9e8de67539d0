"""The whole command on one circular, CSV in to Parquet out, against the baseline."""

import sys
import tempfile
from pathlib import Path

from benchmarks.circular import baseline_s_per_pair, group_pairs, write_circular
from benchmarks.measure import examiner, verdict


def main() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "circular"
        tables = write_circular(source)
        pairs, pair_s = group_pairs(tables), baseline_s_per_pair(tables)
        print(f"baseline: {pairs:,} group pairs at {pair_s * 1e6:.1f} µs = {pairs * pair_s:.0f} s")
        costs = [
            examiner("run", source, "--out", Path(scratch) / f"findings-{turn}", "--format", "parquet")
            for turn in range(4)
        ]
    print(f"first run, which compiles the kernels if they are not cached: {costs[0]}")
    cost = sorted(costs[1:])[1]
    ratio = pairs * pair_s / cost.wall_s
    print(f"median of three more: {cost}; {ratio:.0f} times the baseline")
    return all([verdict("at least 300 times", ratio >= 300), verdict("within 2 GB", cost.peak_gb <= 2)])


if __name__ == "__main__":
    sys.exit(not main())
