"""Small invented filings for tests, as lists of dicts that `load_database` takes or `write_folder` saves."""

import csv
from pathlib import Path

from examiner.ingest.load import load_database

_PLACES = ["source", "file", "row"]


def network(name="A", longitude_deg=10.0, *, direction="down", frequency_mhz=11500.0, **changes):
    """A whole network of one group, whose id is its name and "-1". A keyword changes a table's row:

    network("A", emissions={"power_dbw": 3})
    """
    group = {"group_id": f"{name}-1"}
    beam = {"network": name, "beam": "KU", "direction": direction}
    is_down = direction == "down"
    rows = {
        "networks": {
            "network": name,
            "longitude_deg": longitude_deg,
            "administration": f"X{name}",
            "received": "2019-05-20",
        },
        "beams": beam
        | {"gain_dbi": 35.0, "pattern": "REC-672", "aim_lon_deg": longitude_deg, "aim_lat_deg": 40.0}
        | {"major_deg": 3.0, "minor_deg": 2.0, "orientation_deg": 0.0},
        "groups": group
        | beam
        | {"bandwidth_mhz": 36.0, "area": f"{name}-area", "noise_temp_k": None if is_down else 600.0},
        "assignments": group | {"frequency_mhz": frequency_mhz},
        "emissions": group
        | {"designator": "36M0G7W", "power_dbw": 12.5, "density_dbw_hz": -62.5, "cn_objective_db": 8.0},
        "stations": group
        | {
            "station": "ES",
            "gain_dbi": 45.5,
            "pattern": "REC-580-6",
            "noise_temp_k": 150.0 if is_down else None,
        },
        "points": {"area": f"{name}-area", "lon_deg": longitude_deg, "lat_deg": 40.5, "point": "P1"},
    }
    return {table: [rows.get(table, {}) | changes.get(table, {})] for table in rows | changes}


def filing(*networks):
    """Several networks as one source; by default A at 10° E and B at 13° E."""
    tables = {}
    for each in networks or (network("A", 10.0), network("B", 13.0)):
        for table, rows in each.items():
            tables.setdefault(table, []).extend(rows)
    return tables


def database(*networks):
    return load_database([filing(*networks)])


def grid(rows):
    """A header and rows of cells."""
    header = list(dict.fromkeys(column for row in rows for column in row))
    return [header, *([row.get(column) for column in header] for row in rows)]


def write_folder(folder, tables, *, encoding="utf-8", delimiter=",", suffix=".csv"):
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}{suffix}").open("w", encoding=encoding, newline="") as stream:
            csv.writer(stream, delimiter=delimiter).writerows(grid(rows))
    return folder


def content(db):
    """All that a Database says, apart from where its rows came from."""
    frames = {name: frame for name, frame in vars(db).items() if hasattr(frame, "columns")}
    return {
        name: frame.drop(columns=[*_PLACES, "fault", "doubt"]).to_csv(index=False)
        for name, frame in frames.items()
    }


def errors(db):
    """The table, row and column of each error."""
    return [(each.table, each.row, each.column) for each in db.problems if each.severity == "error"]


def warnings(db):
    return [each for each in db.problems if each.severity == "warning"]
