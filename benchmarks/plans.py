"""The whole command on a Plan of 300 networks, CSV in to Parquet out, against a loop over group pairs."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.dataset

from benchmarks.measure import Cost, examiner, verdict
from benchmarks.plans_baseline import groups_of, margins_db

NETWORKS, CHANNELS, POINTS = 300, 10, 20
FIRST_MHZ, SPACING_MHZ = {"down": 11727.48, "up": 17327.48}, 19.18
LINKS = {
    "down": ("R13TSS", 14.0, {"gain_dbi": 35.5, "pattern": "MODRES", "diameter_m": 0.6}),
    "up": ("MODRSS", 27.0, {"gain_dbi": 57.0, "pattern": "MODTES", "diameter_m": 5.0}),
}
CARRIERS = [("27M0G7W", 20.0, 0.35), ("33M0G7W", 27.5, 0.2), ("28M6G7W", 22.0, 0.3)]


def invented_plan(
    networks: int = NETWORKS, channels_per_group: int = CHANNELS, *, dated: bool = False
) -> dict[str, pd.DataFrame]:
    """Over 200° of the orbit, as in Regions 1 and 3. Each has every other channel of half the band."""
    random = np.random.default_rng(0)
    names = ("networks", "beams", "groups", "assignments", "emissions", "stations", "points", "straps")
    tables: dict[str, list[dict]] = {name: [] for name in names}
    for number in range(networks):
        name, lon_deg = f"BSS-{number:03}", round(random.uniform(-37, 163), 1)
        tables["networks"].append(
            {"network": name, "longitude_deg": lon_deg, "tolerance_deg": 0.1, "plan": "R13"}
        )
        aim = (np.array([lon_deg, 0]) + random.uniform((-30, -35), (30, 50))).round(2)
        for point, (lon, lat) in enumerate((aim + random.uniform(-3, 3, (POINTS, 2))).round(2)):
            tables["points"].append({"area": name, "point": f"P{point}", "lon_deg": lon, "lat_deg": lat})
        channels = random.choice([0, 1, 20, 21]) + 2 * np.arange(CHANNELS)
        _add_links(random, tables, name, aim, channels.reshape(-1, channels_per_group))
    for row, days in zip(tables["networks"], random.integers(9000, size=networks), strict=True):
        row["received"] = str(np.datetime64("2000-06-02") + days) if dated else ""
    return {name: pd.DataFrame(rows) for name, rows in tables.items()}


def _add_links(
    random: np.random.Generator, tables: dict, name: str, aim: np.ndarray, channels: np.ndarray
) -> None:
    major_deg, minor_deg = random.uniform((1.2, 0.8), (3, 1.2)).round(2)
    gain_dbi = round(44.4 - 10 * np.log10(major_deg * minor_deg), 1)
    beam = {"aim_lon_deg": aim[0], "aim_lat_deg": aim[1], "major_deg": major_deg, "minor_deg": minor_deg}
    beam |= {"orientation_deg": random.integers(180), "gain_dbi": gain_dbi}
    carrier = dict(
        zip(("designator", "symbol_rate_mbd", "roll_off"), CARRIERS[random.integers(3)], strict=True)
    )
    band = {"bandwidth_mhz": 33, "area": name, "polarization": random.choice(["CL", "CR"])}
    for number, own in enumerate(channels):
        straps: list[dict] = [{} for _ in own]
        for direction, (pattern, power_dbw, station) in LINKS.items():
            link, group = (
                {"network": name, "beam": "B", "direction": direction},
                f"{name}-{direction}-{number}",
            )
            tables["beams"] += [link | beam | {"pattern": pattern}] if number == 0 else []
            tables["groups"].append(link | band | {"group_id": group})
            tables["emissions"].append(carrier | {"group_id": group, "power_dbw": power_dbw})
            tables["stations"].append(station | {"group_id": group, "station": "ES"})
            for strap, mhz in zip(straps, (FIRST_MHZ[direction] + SPACING_MHZ * own).round(2), strict=True):
                tables["assignments"].append({"group_id": group, "frequency_mhz": mhz})
                strap |= {f"{direction}_group_id": group, f"{direction}_frequency_mhz": mhz}
        tables["straps"] += straps


def baseline_s(tables: dict[str, pd.DataFrame], findings: Path, sample: int = 24) -> float:
    """From a sample of the wanted groups, whose margins and references must also be those of the command."""
    groups = groups_of(tables)
    chosen = [groups[index] for index in np.random.default_rng(1).choice(len(groups), sample, replace=False)]
    start = time.process_time()
    with np.errstate(divide="ignore"):
        margins = [margins_db(wanted, groups) for wanted in chosen]
    elapsed_s = time.process_time() - start
    among = [("group_id", "in", [wanted.group_id for wanted in chosen])]
    epm, affected = (
        pd.read_parquet(findings / f"{name}.parquet", filters=among) for name in ("epm", "affected")
    )
    for wanted, (margin_db, references) in zip(chosen, margins, strict=True):
        rows = epm[(epm["group_id"] == wanted.group_id) & (epm["direction"] == wanted.direction)]
        np.testing.assert_allclose(np.sort(rows["margin_db"]), np.sort(margin_db, axis=None), atol=1e-6)
        for row in (
            affected[affected["group_id"] == wanted.group_id]
            .dropna(subset="reference_margin_db")[::50]
            .itertuples()
        ):
            cell = list(wanted.mhz).index(row.frequency_mhz), int(row.point[1:])
            np.testing.assert_allclose(
                row.reference_margin_db, references[row.interfering_network][cell], atol=1e-4
            )
    return elapsed_s * len(groups) / sample


def _median(source: Path, *options: str) -> Cost:
    out, costs = source.with_name("findings"), []
    for _ in range(3):
        shutil.rmtree(out, ignore_errors=True)
        costs.append(examiner("run", source, "--out", out, "--format", "parquet", *options))
    return sorted(costs)[1]


def main() -> bool:
    met = []
    for channels_per_group, dated in ((CHANNELS, False), (CHANNELS, True), (1, False)):
        tables = invented_plan(channels_per_group=channels_per_group, dated=dated)
        with tempfile.TemporaryDirectory() as scratch:
            source, out = Path(scratch) / "plan", Path(scratch) / "findings"
            source.mkdir()
            for name, table in tables.items():
                table.to_csv(source / f"{name}.csv", index=False)
            cost = _median(source)
            loop_s = baseline_s(tables, out)
            epm, affected = (
                pyarrow.dataset.dataset(out / f"{name}.parquet").count_rows() for name in ("epm", "affected")
            )
            others = [
                _median(source, *option) for option in (("--mask", "annex3"), ("--propagation", "p619"))
            ]
        print(f"{channels_per_group} to a group, {dated=}: {epm:,} rows of epm, {affected:,} of affected")
        print(f"baseline {loop_s:.0f} s; the command {cost}; {loop_s / cost.wall_s:.0f} times the baseline")
        print(f"--mask annex3: {others[0]}\n--propagation p619: {others[1]}")
        met += [
            verdict("at least 50 times", loop_s >= 50 * cost.wall_s),
            verdict("within 2 GB", max(each.peak_gb for each in (cost, *others)) <= 2),
            verdict("P.619 at most twice the time", others[1].wall_s <= 2 * cost.wall_s),
        ]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
