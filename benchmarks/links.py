"""The geostationary examination of a circular whose networks each file thousands of links, and none."""

import sys
import time

import numpy as np
import pandas as pd

from benchmarks.circular import circular_tables
from benchmarks.measure import verdict
from examiner.examinations.context import Context
from examiner.examinations.gso import EXAMINATION
from examiner.ingest.load import load_database
from examiner.rules.book import load_rulebook

STRAPS = 2000  # of each network, each with two pairs of γ and T
MOST_RATIO = 2.0


def links_of(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    random = np.random.default_rng(1)
    channels = tables["assignments"].merge(tables["groups"]).merge(tables["stations"], on="group_id")
    up, down = (
        channels[channels["direction"] == side]
        .groupby("network")
        .sample(STRAPS, replace=True, random_state=random)
        .reset_index(drop=True)
        for side in ("up", "down")
    )
    straps = down[["network", "station"]].assign(up_beam=up["beam"], down_beam=down["beam"])
    straps = straps.assign(up_frequency_mhz=up["frequency_mhz"], down_frequency_mhz=down["frequency_mhz"])
    links = pd.concat([straps, straps], ignore_index=True)
    gain_db = random.uniform(-25, 0, len(links)).round(1)
    return links.assign(transmission_gain_db=gain_db, noise_temp_k=(120 + 900 * 10 ** (gain_db / 10)).round())


def cpu_s(tables: dict[str, pd.DataFrame]) -> tuple[float, float]:
    """To read and prepare, and to compute."""
    rules, start = load_rulebook(), time.process_time()
    context = Context(load_database([tables], rules), rules)
    prepared = EXAMINATION.prepare(context, blocks := EXAMINATION.blocks(context))
    prepare_s = time.process_time() - start
    EXAMINATION.compute(prepared, blocks[0])  # which compiles
    start = time.process_time()
    for block in blocks:
        EXAMINATION.compute(prepared, block)
    return prepare_s, time.process_time() - start


def main(networks: int) -> bool:
    tables = circular_tables(networks)
    cpu_s(circular_tables(2))
    without, with_links = cpu_s(tables), cpu_s(tables | {"links": links_of(tables)})
    for label, (prepare_s, compute_s) in (
        ("no links", without),
        (f"{STRAPS:,} straps a network", with_links),
    ):
        print(f"{label}: {prepare_s:.2f} s of CPU to read and prepare, {compute_s:.2f} s to compute")
    ratio = with_links[1] / without[1]
    return verdict(
        f"links make the search {ratio:.2f} times as long, at most {MOST_RATIO:g}", ratio <= MOST_RATIO
    )


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 72))
