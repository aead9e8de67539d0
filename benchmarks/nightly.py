"""Ten circulars with --within 9: a full run, and a run after one changed filing."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pyarrow.dataset

from benchmarks.circular import group_pairs, write_circular
from benchmarks.measure import Cost, examiner, measure, verdict

WITHIN_DEG = 9
_LOAD = "import sys; from examiner.ingest.load import load_database; load_database(sys.argv[1:])"


def run(source: Path, out: Path, *options: str) -> Cost:
    return examiner("run", source, "--out", out, "--within", WITHIN_DEG, "--format", "parquet", *options)


def change_one_filing(source: Path, tables: dict[str, pd.DataFrame], network: str) -> None:
    groups, emissions = tables["groups"], tables["emissions"]
    own = emissions["group_id"].isin(groups["group_id"][groups["network"] == network])
    emissions.loc[own, ["power_dbw", "density_dbw_hz"]] += 1
    emissions.round(1).to_csv(source / "emissions.csv", index=False)


def have_same_findings(one: Path, other: Path) -> bool:
    def rows(path: Path) -> pyarrow.Table:
        return pyarrow.dataset.dataset(path).to_table()

    return all(rows(one / name).equals(rows(other / name)) for name in ("ci.parquet", "coordination.parquet"))


def median(costs: list[Cost]) -> Cost:
    return sorted(costs)[len(costs) // 2]


def main(networks: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        small_pairs = group_pairs(write_circular(scratch / "small", networks // 10), WITHIN_DEG)
        small = median([run(scratch / "small", scratch / f"small-{turn}") for turn in range(3)])
        print(f"{networks // 10} networks, {small_pairs:,} group pairs: {small}")

        source, out = scratch / "large", scratch / "nightly"
        tables = write_circular(source, networks)
        pairs = group_pairs(tables, WITHIN_DEG)
        run(source, out)
        reads, loads, nights = [], [], []
        for network in tables["networks"]["network"].iloc[[0, networks // 3, networks // 2]]:
            change_one_filing(source, tables, network)
            reads.append(examiner("check", source))
            loads.append(measure("-c", _LOAD, source))
            nights.append(run(source, out))
        record = json.loads((out / "run.json").read_text(encoding="utf-8"))
        full = run(source, scratch / "full")
        is_same = have_same_findings(out, scratch / "full")
    read, night = median(reads), median(nights)
    print(f"{networks} networks, {pairs:,} group pairs: {full}")
    print(f"reading and validating the input (`examiner check`): {read}; loading it alone: {median(loads)}")
    print(f"after one changed filing: {night}")
    print(f"  {record['pairs_computed']:,} pairs computed, {record['pairs_reused']:,} reused")
    print(f"  {night.wall_s / full.wall_s:.1%} of a full run, {night.wall_s / read.wall_s:.2f} times reading")
    growth = full.wall_s / small.wall_s
    print(f"time grows {growth:.1f} times for {pairs / small_pairs:.1f} times the group pairs")
    return all(
        [
            verdict("the same findings as a full run", is_same),
            verdict(
                "at most 5 % of the full run, or 1.5 times the reading",
                night.wall_s <= max(0.05 * full.wall_s, 1.5 * read.wall_s),
            ),
            verdict("time grows no faster than the group pairs", growth <= pairs / small_pairs),
        ]
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=720)
    sys.exit(not main(parser.parse_args().networks))
