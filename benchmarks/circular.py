"""An invented database with the shape of one ITU circular, and the baseline that runs on it are held to.

72 networks, 32 beams each and 15 groups a beam; per group 2.8 frequencies, 6.3 emissions and 1.4 stations;
20 points an area; three bands of twelve channels each way. Powers and stations differ from group to group,
which denies the engine the repetition that real filings offer.
"""

import time
from pathlib import Path

import numpy as np
import pandas as pd

from examiner.radio import geometry
from examiner.radio.arrays import Floats, Ints

GROUPS_PER_BEAM = 15
POINTS_PER_AREA = 20
CHANNELS = 12
CHANNEL_STEP_MHZ = 40.0
FIRST_CHANNEL_MHZ = {"down": np.array([3720.0, 11720.0, 19720.0]), "up": np.array([5945.0, 14020.0, 29520.0])}
CARRIERS_MHZ = {
    "36M0G7W": 36, "27M0G7W": 27, "9M00G7W": 9, "2M05G1D": 2.05, "512KG1X": 0.512, "64K0G1E": 0.064,
    "36M0F8W": 36, "27M0F3F": 27, "5M00F8E": 5, "45K0F3E": 0.045, "6M00D7W": 6, "1M20W7D": 1.2,
}  # fmt: skip
PATTERNS = np.array(["REC-580-6", "REC-465-5", "AP8", "29-25LOG(FI)"])


def circular_tables(
    networks: int = 72, beams: int = 32, longitudes_deg: Floats | None = None, seed: int = 1
) -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(seed)
    if longitudes_deg is None:
        longitudes_deg = geometry.wrap_deg((np.arange(networks) + random.random(networks)) * 360 / networks)
    tables = {"networks": _networks(random, np.round(longitudes_deg, 2))}
    tables["beams"], band = _beams(random, tables["networks"], beams)
    tables["points"] = _points(random, tables["beams"])
    tables["groups"] = _groups(random, tables["beams"])
    groups, band = tables["groups"], np.repeat(band, GROUPS_PER_BEAM)
    tables["assignments"] = _assignments(random, groups, band)
    tables["emissions"] = _emissions(random, groups)
    tables["stations"] = _stations(random, groups, band)
    return tables


def write_circular(
    folder: Path, networks: int = 72, beams: int = 32, longitudes_deg: Floats | None = None, seed: int = 1
) -> dict[str, pd.DataFrame]:
    tables = circular_tables(networks, beams, longitudes_deg, seed)
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return tables


def _networks(random: np.random.Generator, longitudes_deg: Floats) -> pd.DataFrame:
    count = len(longitudes_deg)
    return pd.DataFrame(
        {
            "network": [f"NET-{number:04d}" for number in range(count)],
            "longitude_deg": longitudes_deg,
            "tolerance_deg": random.choice([0.05, 0.1], count),
            "administration": [f"X{number:02d}" for number in random.integers(0, 40, count)],
            "received": (np.datetime64("2002-01-01") + random.integers(0, 8000, count)).astype(str),
        }
    )


def _beams(random: np.random.Generator, networks: pd.DataFrame, each: int) -> tuple[pd.DataFrame, Ints]:
    count = len(networks) * each
    number = np.tile(np.arange(each), len(networks))
    major_deg = random.uniform(2, 7, count).round(2)
    minor_deg = (major_deg * random.uniform(0.5, 1, count)).round(2)
    aim_lon_deg = np.repeat(networks["longitude_deg"].to_numpy(), each) + random.uniform(-40, 40, count)
    beams = pd.DataFrame(
        {
            "network": np.repeat(networks["network"].to_numpy(), each),
            "beam": [f"B{index // 2:02d}" for index in number],
            "direction": np.where(number % 2, "up", "down"),
            "gain_dbi": (44.45 - 10 * np.log10(major_deg * minor_deg)).round(1),
            "pattern": "REC-672",
            "aim_lon_deg": geometry.wrap_deg(aim_lon_deg).round(2),
            "aim_lat_deg": random.uniform(-45, 45, count).round(2),
            "major_deg": major_deg,
            "minor_deg": minor_deg,
            "orientation_deg": random.integers(0, 180, count),
        }
    )
    return beams, number // 2 % 3


def _area_names(beams: pd.DataFrame) -> pd.Series:
    return beams["network"] + "-" + beams["beam"] + "-" + beams["direction"]


def _points(random: np.random.Generator, beams: pd.DataFrame) -> pd.DataFrame:
    def around(column: str) -> Floats:
        centre = np.repeat(beams[column].to_numpy(), POINTS_PER_AREA)
        return centre + random.uniform(-7, 7, len(centre))

    return pd.DataFrame(
        {
            "area": np.repeat(_area_names(beams).to_numpy(), POINTS_PER_AREA),
            "lon_deg": geometry.wrap_deg(around("aim_lon_deg")).round(2),
            "lat_deg": around("aim_lat_deg").round(2),
        }
    )


def _groups(random: np.random.Generator, beams: pd.DataFrame) -> pd.DataFrame:
    groups = beams[["network", "beam", "direction"]].assign(area=_area_names(beams))
    groups = groups.loc[groups.index.repeat(GROUPS_PER_BEAM)].reset_index(drop=True)
    groups.insert(0, "group_id", 120_000_001 + np.arange(len(groups)))
    noise_temp_k = np.where(groups["direction"] == "up", random.integers(450, 900, len(groups)), np.nan)
    return groups.assign(bandwidth_mhz=36.0, noise_temp_k=noise_temp_k)


def _rows_of(counts: Ints) -> tuple[Ints, Ints]:
    """For groups with these numbers of rows: each row's group, and its rank within the group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - np.repeat(np.cumsum(counts) - counts, counts)


def _assignments(random: np.random.Generator, groups: pd.DataFrame, band: Ints) -> pd.DataFrame:
    counts = 1 + random.binomial(4, 0.45, len(groups))
    group, rank = _rows_of(counts)
    channel = (random.integers(0, CHANNELS, len(groups))[group] + rank) % CHANNELS
    first_mhz = np.where(
        groups["direction"] == "up", FIRST_CHANNEL_MHZ["up"][band], FIRST_CHANNEL_MHZ["down"][band]
    )
    return pd.DataFrame(
        {
            "group_id": groups["group_id"].to_numpy()[group],
            "frequency_mhz": first_mhz[group] + CHANNEL_STEP_MHZ * channel,
        }
    )


def _emissions(random: np.random.Generator, groups: pd.DataFrame) -> pd.DataFrame:
    group, rank = _rows_of(1 + random.binomial(10, 0.53, len(groups)))
    carrier = random.random((len(groups), len(CARRIERS_MHZ))).argsort(axis=1)[group, rank]
    designator = pd.Categorical.from_codes(carrier, list(CARRIERS_MHZ))
    bandwidth_dbhz = 10 * np.log10(np.array(list(CARRIERS_MHZ.values())) * 1e6)[carrier]
    is_fm = np.array([name[4] == "F" for name in CARRIERS_MHZ])[carrier]
    level = np.where(groups["direction"] == "up", -52.0, -62.0) + random.uniform(-3, 3, len(groups))
    mean_dbw_hz = level[group] + random.uniform(-2, 2, len(group))
    peaking_db = np.where(is_fm, random.uniform(4, 12, len(group)), random.uniform(0, 1, len(group)))
    objective_db = np.where(random.random(len(group)) < 0.75, random.uniform(4, 14, len(group)), np.nan)
    return pd.DataFrame(
        {
            "group_id": groups["group_id"].to_numpy()[group],
            "designator": designator,
            "power_dbw": (mean_dbw_hz + bandwidth_dbhz).round(1),
            "density_dbw_hz": (mean_dbw_hz + peaking_db).round(1),
            "cn_objective_db": objective_db.round(1),
        }
    )


def _stations(random: np.random.Generator, groups: pd.DataFrame, band: Ints) -> pd.DataFrame:
    group, rank = _rows_of(1 + random.binomial(2, 0.2, len(groups)))
    is_down = (groups["direction"] == "down").to_numpy()[group]
    gain_dbi = np.where(is_down, 33, 40) + 3 * band[group] + random.uniform(0, 15, len(group))
    return pd.DataFrame(
        {
            "group_id": groups["group_id"].to_numpy()[group],
            "station": pd.Categorical.from_codes(rank, ["ES1", "ES2", "ES3"]),
            "gain_dbi": gain_dbi.round(1),
            "pattern": random.choice(PATTERNS, len(group)),
            "noise_temp_k": np.where(is_down, 110 + 60 * band[group], np.nan),
        }
    )


def group_pairs(tables: dict[str, pd.DataFrame], within_deg: float = 180.0) -> int:
    """Ordered pairs of groups that share a channel and have a path: those that the baseline has to visit."""
    networks, groups, points = tables["networks"], tables["groups"], tables["points"]
    count, each = len(networks), len(groups) // len(networks)
    channel, _ = pd.factorize(tables["assignments"]["frequency_mhz"])
    occupied = np.zeros((len(groups), channel.max() + 1), dtype=np.float32)
    occupied[tables["assignments"]["group_id"].to_numpy() - groups["group_id"].iloc[0], channel] = 1
    # Groups have few distinct sets of channels, so overlaps are counted between those.
    kinds, kind = np.unique(occupied, axis=0, return_inverse=True)
    kind = kind.reshape(count, each)
    overlaps = kinds @ kinds.T > 0
    overlapping = np.array([overlaps[own].sum(axis=0) for own in kind])
    sites = geometry.site_km(points["lon_deg"], points["lat_deg"]).reshape(count, -1, POINTS_PER_AREA, 3)
    longitudes_deg = networks["longitude_deg"].to_numpy()
    satellites = geometry.satellite_km(longitudes_deg)
    total = 0
    for own in range(count):
        near = np.flatnonzero(geometry.separation_deg(longitudes_deg[own], longitudes_deg) <= within_deg)
        near = near[near != own]
        # A path needs one of the stations' sites to see the far satellite, in either direction.
        seen = (sites[own] @ satellites[near].T >= geometry.EARTH_RADIUS_KM**2).any(axis=1)
        shared = overlapping[near][:, kind[own]]
        total += int((shared * np.repeat(seen.T, GROUPS_PER_BEAM, axis=1)).sum())
    return total


def baseline_s_per_pair(tables: dict[str, pd.DataFrame], sample: int = 4000) -> float:
    """One NumPy broadcast for each group pair, with its geometry and its overlap given for free."""
    random = np.random.default_rng(0)
    sizes = [
        tables[name].groupby("group_id").size().to_numpy()
        for name in ("assignments", "emissions", "stations")
    ]
    cases = [
        _case(random, sizes[0][wanted], sizes[1][wanted], sizes[2][wanted], sizes[1][other])
        for wanted, other in random.integers(0, len(sizes[0]), (sample, 2))
    ]
    best_s = np.inf
    for _ in range(3):
        start = time.perf_counter()
        for case in cases:
            _broadcast_margin_db(*case)
        best_s = min(best_s, time.perf_counter() - start)
    return best_s / sample


def _case(
    random: np.random.Generator, frequencies: int, emissions: int, stations: int, others: int
) -> list[Floats]:
    """Arrays along the axes frequency, wanted emission, interfering emission, station and point."""
    by_frequency, by_wanted, by_other = (frequencies, 1, 1, 1, 1), (emissions, 1, 1, 1), (others, 1, 1)
    by_site = (stations, POINTS_PER_AREA)
    shapes = [by_frequency] * 2 + [by_wanted] * 5 + [by_other] * 4 + [by_site] * 3
    return [random.uniform(1, 40, shape) for shape in shapes]


def _broadcast_margin_db(*arrays: Floats) -> tuple[float, int]:
    frequency, covered, power, bandwidth, objective, allowance, above_cn = arrays[:7]
    other_power, other_spread, other_equivalent, other_type, wanted_path, other_path, noise = arrays[7:]
    carrier = power + wanted_path - 20 * np.log10(frequency)
    interference = other_power + other_path - 20 * np.log10(frequency)
    adjustment = 10 * np.log10(np.minimum(bandwidth, covered) / other_spread)
    cn = np.minimum(objective, carrier - noise - 10 * np.log10(bandwidth) - allowance)
    narrow = (other_type > 20) & (bandwidth <= other_equivalent)
    required = cn + np.where(narrow, 5.5 + 3.5 * np.log10(bandwidth), above_cn)
    margin = carrier - interference - adjustment - required
    worst = int(margin.argmin())
    return float(margin.flat[worst]), worst
