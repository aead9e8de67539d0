"""Native tables in the form of an SNS database, and that database written as each kind of file."""

import sqlite3
from contextlib import closing

import msaccessdb
import numpy as np
import pandas as pd
from pyopenvba.access import AccessDatabase, ColumnSpec

EMI_RCP = {"down": "E", "up": "R"}
DOUBLES = ("freq_", "bdwdth", "long_dec", "lat_dec")


def sns_form(native):
    """The n-th network has the ntc_id 100 + n, and the n-th group the grp_id 1000 + n, both from 1.

    An area's points become test points, each with the antenna of the group's station if there is just one.
    """
    networks, beams, groups = native["networks"], native["beams"], native["groups"]
    ntc_id = dict(zip(networks["network"], 101 + np.arange(len(networks)), strict=True))
    grp_id = dict(zip(groups["group_id"], 1001 + np.arange(len(groups)), strict=True))
    names = pd.concat([native["stations"]["pattern"], beams.get("pattern")]).dropna().unique()
    pattern_id = dict(zip(names, 2001 + np.arange(len(names)), strict=True))
    plan = networks.get("plan", pd.Series(np.nan, networks.index))

    def table(of, **columns):
        frame = pd.DataFrame(index=of.index)
        for name, value in columns.items():
            if not isinstance(value, str) or value in of:
                frame[name] = of[value] if isinstance(value, str) else value
        if "network" in of:
            frame["ntc_id"] = of["network"].map(ntc_id)
        if "beam" in of:
            frame["beam_name"], frame["emi_rcp"] = of["beam"], of["direction"].map(EMI_RCP)
        if "group_id" in of:
            frame["grp_id"] = of["group_id"].map(grp_id)
            frame["seq_no"] = of.groupby("group_id").cumcount() + 1
        if "pattern" in of:
            frame["pattern_id"] = of["pattern"].map(pattern_id).astype("Int64")
        return frame

    sns = {
        "notice": table(
            networks,
            adm="administration",
            d_rcv=pd.to_datetime(networks["received"]),
            ntf_rsn=plan.notna().map({True: "B", False: "C"}),
            plan_id=plan.map({"R13": "00DN", "R2": "30_2"}),
        ).assign(ntc_type="G", act_code="A"),
        "geo": table(
            networks,
            sat_name="network",
            long_nom="longitude_deg",
            tol_east="tolerance_deg",
            tol_west="tolerance_deg",
        ),
        "s_beam": table(
            beams,
            gain="gain_dbi",
            bore_long="aim_lon_deg",
            bore_lat="aim_lat_deg",
            maj_axis="major_deg",
            min_axis="minor_deg",
            orient="orientation_deg",
        ),
        "grp": table(
            groups, bdwdth=groups["bandwidth_mhz"] * 1000, noise_t="noise_temp_k", polar_type="polarization"
        ).drop(columns="seq_no"),
        "assgn": table(native["assignments"], freq_mhz="frequency_mhz"),
        "emiss": table(
            native["emissions"],
            design_emi="designator",
            pep_max="power_dbw",
            pwr_ds_max="density_dbw_hz",
            c_to_n="cn_objective_db",
        ),
        "e_as_stn": table(
            _sites(native),
            stn_name="station",
            stn_type="type",
            gain="gain_dbi",
            noise_t="noise_temp_k",
            ant_diam="diameter_m",
            long_dec="lon_deg",
            lat_dec="lat_deg",
        ),
        "ant_type": pd.DataFrame(
            {"pattern_id": pattern_id.values(), "pattern": "TABLE 1", "apl_name": names}
        ),
    }
    if (straps := native.get("straps")) is not None:
        up, down = (straps[f"{side}_group_id"].map(grp_id) for side in ("up", "down"))
        sns["pl_strap"] = table(
            straps, grp_id_up=up, grp_id_dn=down, freq_up="up_frequency_mhz", freq_dn="down_frequency_mhz"
        )
    return sns


def _sites(native):
    stations = native["stations"]
    stations = stations.assign(
        type=np.where(stations.reindex(columns=["lon_deg"])["lon_deg"].isna(), "T", "S")
    )
    if "points" not in native:
        return stations
    points = (
        native["groups"][["group_id", "area"]].merge(native["points"]).rename(columns={"point": "station"})
    )
    lone = ~stations["group_id"].duplicated(keep=False) & (stations["type"] == "T")
    lone &= stations["group_id"].isin(points["group_id"])
    antennas = stations[lone].drop(columns=["station", "type", "lon_deg", "lat_deg"], errors="ignore")
    return pd.concat(
        [stations[~lone], points.merge(antennas, how="left").assign(type="P")], ignore_index=True
    )


def access_type(name, column):
    if column.dtype.kind == "M":
        return "DateTime"
    if column.dtype.kind == "f":
        return "Double" if name.startswith(DOUBLES) else "Single"
    return {"i": "Long", "b": "Boolean"}.get(column.dtype.kind, "Text")


def create_table(database, name, frame):
    kinds = {column: access_type(column, frame[column]) for column in frame}
    specs = [ColumnSpec(column, kind, 60 if kind == "Text" else None) for column, kind in kinds.items()]
    return database.create_table(name, specs)


def records(frame):
    for row in frame.astype(object).where(frame.notna(), None).to_dict("records"):
        yield {
            key: value.to_pydatetime() if isinstance(value, pd.Timestamp) else value
            for key, value in row.items()
        }


def write_access(path, tables):
    msaccessdb.create(str(path))
    database = AccessDatabase(path)
    for name, frame in tables.items():
        table = create_table(database, name, frame)
        for row in records(frame):
            table.insert_row(row)
    database.save()
    return path


def write_csv(folder, tables, **options):
    folder.mkdir(exist_ok=True)
    for name, frame in tables.items():
        frame.to_csv(folder / f"{name}.csv", index=False, **options)
    return folder


def write_sqlite(path, tables):
    with closing(sqlite3.connect(path)) as connection:
        for name, frame in tables.items():
            frame.to_sql(name, connection, index=False)
    return path
