"""Reading an .mdb with the row counts of IFIC 3074 by both routes, and a circular's worth of GXT files.

The content is invented. The tables are as wide as the real ones, since both routes decode every column.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from unittest.mock import patch

import msaccessdb
import numpy as np
import pandas as pd
from pyopenvba.access import AccessDatabase, Table, _alloc
from pyopenvba.access import database as jet

from benchmarks.circular import circular_tables
from benchmarks.measure import examiner, verdict
from examiner.ingest.gxt import read_gxt
from tests.ingest.gxt import texts
from tests.ingest.sns.exports import create_table, records, sns_form

MEMORY_LIMIT_GB = 2.0
WIDTHS = {"notice": 45, "s_beam": 35, "grp": 70, "assgn": 7, "emiss": 17, "e_as_stn": 33, "orbit": 35}
UNREAD_ROWS = {
    "grp_aff_rec": 3_140_000,
    "provn": 759_644,
    "freq": 95_865,
    "srv_cls": 60_529,
    "other": 700_000,
}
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
    for name, width in WIDTHS.items():
        spare = range(width - len(tables[name].columns))
        tables[name] = tables[name].assign(**{f"spare_{n}": ("Y", np.nan, np.nan, 7)[n % 4] for n in spare})
    return tables


def write_mdb(path: Path) -> int:
    """Page by page, as the library's own insertion would take a quarter of an hour. Gives the row count."""
    msaccessdb.create(str(path))
    database, tables = AccessDatabase(path), ific_tables()
    for name, frame in tables.items():
        table = create_table(database, name, frame)
        _store(database, table, _pages(table, (_encoded(table, row) for row in records(frame))), len(frame))
    unread = pd.DataFrame({"grp_id": [1], "aff_id": [2], "prov": ["9.7"]})
    for name, count in UNREAD_ROWS.items():
        table = create_table(database, name, unread)
        page = _pages(table, [_encoded(table, next(records(unread)))] * 1000)[0]
        copies = -(-count // page.slot_count)
        _store(database, table, [page] * copies, copies * page.slot_count)
    database.save()
    return sum(map(len, tables.values())) + sum(UNREAD_ROWS.values())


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
    faults = [drawing.fault for path in paths for drawing in read_gxt(path) if drawing.fault]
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
    costs = {}
    if shutil.which("mdb-export"):
        costs["mdbtools"] = examiner("check", path)
        costs["mdbtools, with the GXT files"] = examiner("check", path, drawings)
    with patch.dict(os.environ, PATH=""):
        costs["pyOpenVBA"] = examiner("check", path)
    least_s = min(cost.wall_s for cost in costs.values())
    for route, cost in costs.items():
        print(f"{route}: {cost}, {cost.wall_s / least_s:.1f} times the least")
    peak_gb = max(cost.peak_gb for cost in costs.values())
    return verdict(f"the circular is read within {MEMORY_LIMIT_GB:g} GB", peak_gb <= MEMORY_LIMIT_GB)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:  # or a folder to keep the files in
        sys.exit(not main(Path(sys.argv[1] if sys.argv[1:] else scratch)))
