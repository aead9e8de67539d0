"""Reading an .mdb with the row counts of IFIC 3074 by both routes, and a circular's worth of GXT files.

The content is invented. The tables are as wide as the real ones, since both routes decode every column.
"""

import compileall
import contextlib
import io
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable
from itertools import cycle, islice
from pathlib import Path
from unittest.mock import patch

import msaccessdb
import numpy as np
import pandas as pd
from pyopenvba.access import AccessDatabase, Table, _alloc
from pyopenvba.access import database as jet

from benchmarks.circular import circular_tables
from benchmarks.measure import examiner, verdict
from examiner.ingest.gxt.library import read_gxt
from tests.ingest.gxt import texts
from tests.ingest.sns.exports import create_table, records, sns_form
from tests.support import ROOT

MEMORY_LIMIT_GB = 2.0
WIDTHS = {"notice": 45, "s_beam": 35, "grp": 70, "assgn": 7, "emiss": 17, "e_as_stn": 33, "orbit": 35}
WIDTHS |= {"provn": 9, "tr_provn": 10, "gpub": 9, "tr_aff_ntw": 15, "all_aff_ntw": 12}
RELEASED, MOST_SLOWER = "566a10e", 2.0  # that commit read none of the tables of `ROWS`
# Rows are repeated up to these counts. That of gpub is a guess. The last two tables are not read.
ROWS = {
    "grp_aff_rec": 3_105_690,
    "provn": 759_644,
    "tr_aff_ntw": 95_499,
    "srv_cls": 60_529,
    "all_aff_ntw": 15_882,
    "tr_provn": 1_509,
    "gpub": 100_000,
    "freq": 95_865,
    "other": 450_000,
}
TWINS, PARTIES, STRAPS_PER_BEAM = 18, 40, 10
NON_GEOSTATIONARY, EARTH_STATIONS, PLANES, SATELLITES_PER_PLANE = 112, 12, 100, 4
LEVELS_DB, POINTS_PER_LINE = (-2, -4, -6, -10, -20), 40


def ific_tables() -> dict[str, pd.DataFrame]:
    native = circular_tables()
    del native["points"]
    tables = sns_form(native)
    others = pd.DataFrame({"ntc_type": ["N"] * NON_GEOSTATIONARY + ["S"] * EARTH_STATIONS, "ntf_rsn": "C"})
    others["ntc_id"] = 500 + others.index
    tables["notice"] = pd.concat([tables["notice"], others], ignore_index=True)
    tables["non_geo"] = others[["ntc_id"]][:NON_GEOSTATIONARY].assign(sat_name="INVENTED")
    planes = tables["non_geo"][["ntc_id"]].merge(pd.DataFrame({"orb_id": range(PLANES)}), how="cross")
    tables["orbit"] = planes.assign(
        nbr_sat_pl=SATELLITES_PER_PLANE,
        inclin_ang=53.0,
        right_asc=planes["orb_id"] * 3.6,
        apog_km=550.0,
        perig_km=550.0,
    )
    slots = pd.DataFrame({"orb_sat_id": range(SATELLITES_PER_PLANE)})
    tables["phase"] = planes.merge(slots.assign(phase_ang=slots["orb_sat_id"] * 90.0), how="cross")
    tables["srv_area"] = tables["grp"][["grp_id"]][:930].assign(ctry="XAA")
    tables |= _status_tables(tables) | _link_tables(tables)
    for name, width in WIDTHS.items():
        spare = range(width - len(tables[name].columns))
        tables[name] = tables[name].assign(**{f"spare_{n}": ("Y", np.nan, np.nan, 7)[n % 4] for n in spare})
    return tables


def _status_tables(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Dates, twins, classes of station and agreements. A quarter of `provn` is under No. 9.7."""
    random, published = np.random.default_rng(1), pd.Timestamp("2026-06-23")
    notice, geo, grp = tables["notice"], tables["geo"], tables["grp"]
    ntc_ids, grp_ids = geo["ntc_id"].to_numpy(), grp["grp_id"].to_numpy()

    def twins(of: pd.DataFrame) -> pd.DataFrame:
        return of[:TWINS].assign(ntc_id=of["ntc_id"][:TWINS] + 3000)

    def parties(key: str, ids: np.ndarray) -> pd.DataFrame:
        provisions = random.choice(["9.7", "9.11", "9.14", "9.21/C"], len(ids))
        rows = pd.DataFrame(
            {key: ids, "coord_prov": provisions, "agree_st": random.choice([*"OTFQ"], len(ids))}
        )
        return rows.assign(adm=[f"X{n:02d}" for n in random.integers(PARTIES, size=len(ids))])

    def affected(key: str, ids: np.ndarray) -> pd.DataFrame:
        other = random.integers(3442, size=len(ids))
        rows = parties(key, ids).assign(aff_ntc_id=10_000 + other, sat_name=[f"FAR-{n}" for n in other])
        return rows.assign(long_nom=other / 10 - 170, agree_st="A", f_cause="C", f_rec="R")

    changes = twins(notice).assign(tgt_ntc_id=ntc_ids[:TWINS], act_code="M", st_cur="49")
    notice = pd.concat([notice.assign(st_cur="50", tgt_ntc_id=0), changes], ignore_index=True)
    days = pd.to_timedelta(random.integers(100, 9000, len(grp)), unit="D")
    listed = np.arange(ROWS["all_aff_ntw"])
    return {
        "notice": notice.assign(wic_no=3074, d_wic=published),
        "geo": pd.concat([geo, twins(geo)], ignore_index=True),
        "grp": grp.assign(d_prot_eff=published - days, d_rcv=published - days),
        "pub_ssn": notice[["ntc_id"]].assign(ssn_ref="CR/C"),
        "gpub": grp[["grp_id"]].assign(pub_ref="CR/C", d_wic=published),
        "srv_cls": grp[["grp_id"]].assign(seq_no=1, stn_cls="EC", nat_srv="CP"),
        "provn": parties("grp_id", np.repeat(grp_ids, 4)),
        "tr_provn": parties("ntc_id", np.resize(ntc_ids, ROWS["tr_provn"])),
        "tr_aff_ntw": affected("ntc_id", np.resize(ntc_ids, ROWS["tr_aff_ntw"])),
        "all_aff_ntw": affected("aff_rec_id", listed),
        "grp_aff_rec": pd.DataFrame({"grp_id": grp_ids, "aff_rec_id": np.resize(listed, len(grp_ids))}),
        **dict.fromkeys(("freq", "other"), grp[["grp_id", "beam_name"]][:1000]),
    }


def _link_tables(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A network's n-th uplink channel is strapped to its n-th downlink one. The counts are guesses."""
    channels = tables["grp"].merge(tables["assgn"], on="grp_id")[
        ["ntc_id", "emi_rcp", "beam_name", "freq_mhz"]
    ]
    channels = channels.drop_duplicates().groupby(["ntc_id", "emi_rcp", "beam_name"]).head(STRAPS_PER_BEAM)
    channels["strp_id"] = channels.groupby(["ntc_id", "emi_rcp"]).cumcount() + 1
    up, down = (
        channels[channels["emi_rcp"] == code]
        .drop(columns="emi_rcp")
        .rename(columns={"beam_name": f"beam_{end}", "freq_mhz": f"freq_{end}"})
        for code, end in (("R", "up"), ("E", "dn"))
    )
    strap = up.merge(down).assign(freq_symup="M", freq_symdn="M")
    ranges = (
        strap.groupby(["ntc_id", "beam_dn"])["strp_id"].agg(strp_id_fr="min", strp_id_to="max").reset_index()
    )
    ngma = ranges.drop(columns="beam_dn").assign(
        noise_t_lo=120.0, gain_as_lo=-22.0, noise_t_hr=900.0, gain_as_hr=-5.0
    )
    return {"strap": strap, "ngma": ngma}


def write_mdb(path: Path) -> int:
    """Page by page, as the library's own insertion would take a quarter of an hour. Gives the row count."""
    msaccessdb.create(str(path))
    database, total = AccessDatabase(path), 0
    for name, frame in ific_tables().items():
        table = create_table(database, name, frame)
        pages = _pages(table, (_encoded(table, row) for row in records(frame)))
        pages = list(islice(cycle(pages), -(-len(pages) * ROWS.get(name, len(frame)) // len(frame))))
        _store(database, table, pages, count := sum(page.slot_count for page in pages))
        total += count
    database.save()
    return total


def _encoded(table: Table, row: dict[str, object]) -> bytes:
    return jet.encode_row(table.definition, *table._encode_values(row))


def _pages(table: Table, rows: Iterable[bytes]) -> list[jet.DataPage]:
    pages = []
    for row in rows:
        if not pages or not pages[-1].fits(len(row)):
            pages.append(jet.DataPage.new(table.definition.page))
        pages[-1].add_row(row)
    return pages


def _store(database: AccessDatabase, table: Table, pages: list[jet.DataPage], count: int) -> None:
    for page, number in zip(pages, _allocated(database, len(pages)), strict=True):
        database.store.write(number, page.to_bytes())
        jet.add_to_map(database.store, table.definition.owned_pages_ref, number)
    database.patch_definition(table.definition, jet.OFFSET_ROW_COUNT, count.to_bytes(4, "little"))


def _allocated(database: AccessDatabase, count: int) -> list[int]:
    """The library lists the free pages anew for each one that it gives, so it is asked only to add more."""
    store, numbers = database.store, []
    while len(numbers) < count:
        numbers.append(jet.allocate_page(store))
        free = _alloc.read_usage_map(store, _alloc.GLOBAL_USAGE_MAP_PAGE, _alloc.GLOBAL_USAGE_MAP_ROW)
        for number in list(free.pages())[: count - len(numbers)]:
            while store.page_count <= number:
                store.append()
            _alloc.set_usage_bit(store, free, number, False)
            numbers.append(number)
    return numbers


def write_drawings(folder: Path) -> None:
    """A file of contours and one of a service area for each beam."""
    tables = circular_tables()
    position = tables["networks"].set_index("network")["longitude_deg"]
    turn = np.linspace(0, 2 * np.pi, POINTS_PER_LINE + 1)
    folder.mkdir()
    for number, beam in enumerate(tables["beams"].itertuples()):
        lines = [
            np.column_stack(
                [beam.aim_lon_deg + radius * np.cos(turn), beam.aim_lat_deg + radius * np.sin(turn)]
            ).round(4)
            for radius in 3 * np.sqrt(-np.array(LEVELS_DB))
        ]
        for line in lines:
            line[:, 0] = ((line[:, 0] + 180) % 360 - 180).round(4)
        main = texts.main(sat_name=beam.network, long_nom=position[beam.network])
        label = {"beam_id": beam.beam, "emi_rcp": "E" if beam.direction == "down" else "R"}
        peak = [(0, beam.aim_lon_deg, beam.aim_lat_deg)]
        contours = texts.contours(list(zip(LEVELS_DB, lines, strict=True)), peak, **label)
        (folder / f"{number}_gain.gxt").write_text(main + contours, encoding="utf-8")
        (folder / f"{number}_area.gxt").write_text(main + texts.area(lines[1:2], **label), encoding="utf-8")


def time_drawings(folder: Path) -> None:
    """Beside the least that any reader does: open each file and convert each number."""
    paths = sorted(folder.iterdir())
    start = time.process_time()
    for path in paths:
        lines = path.read_text(encoding="utf-8").splitlines()
        _ = [float(number) for line in lines if ";" in line for number in line.partition("=")[2].split(";")]
    baseline_s, start = time.process_time() - start, time.process_time()
    faults = [drawing.fault for path in paths for drawing in read_gxt(path, path.name)[0] if drawing.fault]
    taken_s = time.process_time() - start
    print(
        f"{len(paths):,} GXT files: {taken_s:.2f} s of CPU, {taken_s / baseline_s:.1f} times a bare reading"
    )
    if faults:
        raise RuntimeError(faults[0])


def main(folder: Path) -> bool:
    path, drawings = folder / "database" / "ific.mdb", folder / "beams"
    if not path.exists():
        path.parent.mkdir(parents=True)
        print(f"{write_mdb(path):,} rows, {path.stat().st_size / 1e6:.0f} MB")
        write_drawings(drawings)
    time_drawings(drawings)
    released, met = _released_code(folder / "released"), []
    routes = {"mdbtools": {}, "pyOpenVBA": {"PATH": ""}} if shutil.which("mdb-export") else {"pyOpenVBA": {}}
    for route, environment in routes.items():
        with patch.dict(os.environ, environment):
            with contextlib.chdir(released):
                before = examiner("check", path)
            cost = examiner("check", path)
        print(f"{route}: {cost}; at {RELEASED}, {before}")
        print(f"  {cost.wall_s / before.wall_s:.2f} times as long, {cost.cpu_s / before.cpu_s:.2f} in CPU")
        met.append(
            verdict(f"at most {MOST_SLOWER:g} times as long", cost.wall_s <= MOST_SLOWER * before.wall_s)
        )
        met.append(verdict(f"within {MEMORY_LIMIT_GB:g} GB", cost.peak_gb <= MEMORY_LIMIT_GB))
    print(f"with the GXT files: {(cost := examiner('check', path, drawings))}")
    return verdict(f"within {MEMORY_LIMIT_GB:g} GB", cost.peak_gb <= MEMORY_LIMIT_GB) and all(met)


def _released_code(folder: Path) -> Path:
    """From this checkout's history. `python -m examiner` runs the code of the folder that it starts in."""
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASED], cwd=ROOT)
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        compileall.compile_dir(folder / "examiner", quiet=1)
    return folder


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:  # or a folder to keep the files in
        sys.exit(not main(Path(sys.argv[1] if sys.argv[1:] else scratch).resolve()))
