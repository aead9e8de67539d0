"""Earth stations, and the test points that Plan networks file among them."""

from typing import NamedTuple

import pandas as pd

from examiner.ingest.sns.tables import Native, SnsTable, Tables
from examiner.ingest.sns.texts import as_text, first_filled, is_in, joint, looked_up, unless_zero
from examiner.rules.sns import Patterns

NO_PATTERN = "none filed"
COEFFICIENTS = {f"coef_{letter}": f"coef{letter}" for letter in "abcd"} | {"phi1_deg": "phi1"}
_NO_POSITION = (
    "a station of type {} has no position, so it is taken as typical; fill in long_dec and lat_dec."
)
_NO_PATTERN = "none is filed, so the station is examined only if the rulebook names a fallback; fill it in."


class Sites(NamedTuple):
    stations: Native
    points: Native
    areas: pd.Series  # the name of a group's test points, by grp_id


def pattern_names(table: SnsTable, ant_type: SnsTable, rules: Patterns) -> pd.Series:
    """An id that nothing explains keeps a name that no pattern has, so that it is never guessed."""
    ids = unless_zero(table["pattern_id"])
    known = {str(number): name for name, numbers in rules.ids.items() for number in numbers}
    listed = looked_up(ids, ant_type["pattern_id"], first_filled(ant_type["apl_name"], ant_type["pattern"]))
    unexplained = ("pattern_id " + ids).where(ids != "", "")
    return first_filled(listed, ids.map(known).astype("str").fillna(""), unexplained)


def site_names(sites: SnsTable) -> pd.Series:
    """stn_name, with seq_no where the name alone does not tell the rows of a group apart."""
    names = sites["stn_name"]
    number = ("seq_no " + sites["seq_no"]).where(sites["seq_no"] != "", "row " + sites["row"].astype("str"))
    shared = joint(sites["grp_id"], names).duplicated(keep=False)
    return names.mask(shared, names + " (" + number + ")").mask(names == "", number)


def coordinates(sites: SnsTable, axis: str) -> pd.Series:
    """`axis` is long or lat. The Bureau derives the decimal column, so a SpaceCap file may lack it."""
    degrees, decimal = sites[f"{axis}_deg"], sites[f"{axis}_dec"]
    if (degrees == "").all():
        return decimal
    minutes, seconds = (
        sites.numbers(f"{axis}_{x}").mask(sites[f"{axis}_{x}"] == "", 0) for x in ("min", "sec")
    )
    side = sites.codes("long_ew" if axis == "long" else "lat_ns")
    sign = side.map({"E": 1, "W": -1} if axis == "long" else {"N": 1, "S": -1}).astype(float)
    spelled = degrees + "°" + sites[f"{axis}_min"] + "'" + sites[f"{axis}_sec"] + "'' side '" + side + "'"
    angle_deg = (sites.numbers(f"{axis}_deg") + minutes / 60 + seconds / 3600) * sign
    return first_filled(decimal, as_text(angle_deg, spelled.where(degrees != "", "")))


def sites_of(tables: Tables, rules: Patterns) -> Sites:
    """Test points become the group's area. Their antenna becomes a typical station if they all share it."""
    sites, ant_type = tables["e_as_stn"], tables["ant_type"]
    kind, names = sites.codes("stn_type"), site_names(sites)
    lon, lat = coordinates(sites, "long"), coordinates(sites, "lat")
    is_point = kind == "P"
    is_station, is_shared = _antennas(sites, is_point)

    origin = sites.where(is_station)
    table = Native("stations", origin).copy(group_id="grp_id", gain_dbi="gain")
    table.put("station", "stn_name", names.mask(is_shared, _shared_names(sites, is_point)))
    table.put("noise_temp_k", "noise_t", unless_zero(origin["noise_t"]))
    table.put("diameter_m", "ant_diam", unless_zero(origin["ant_diam"]))
    anywhere = is_shared | (kind == "T")
    table.put("lon_deg", "long_dec", lon.mask(anywhere, "")).put("lat_deg", "lat_dec", lat.mask(anywhere, ""))
    unplaced = is_station & ~anywhere & (kind != "") & (lon == "") & (lat == "")
    table.flag("warning", "lon_deg", kind[unplaced], _NO_POSITION)
    patterns = pattern_names(origin, ant_type, rules)
    table.put("pattern", "pattern_id", patterns.replace("", NO_PATTERN))
    table.flag("warning", "pattern", patterns[patterns == ""], _NO_PATTERN)
    takes_some = unless_zero(ant_type["coefa"]) != ""
    for column, header in COEFFICIENTS.items():
        cells = looked_up(origin["pattern_id"], ant_type["pattern_id"][takes_some], ant_type[header])
        table.put(column, f"ant_type.{header}", cells)
    return Sites(table, *_test_points(sites.where(is_point), tables["grp"], names, lon, lat))


def _antennas(sites: SnsTable, is_point: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The rows that give a station, and those of them that stand for all the test points of their group."""
    points = sites.where(is_point)
    group, has_antenna = points["grp_id"], points["gain"] != ""
    antenna = joint(*(points[column] for column in ("gain", "pattern_id", "ant_diam", "noise_t")))
    kinds = antenna.where(has_antenna).groupby(group).transform("nunique")
    # With no antenna at all, the first point stands in, so that its empty gain is reported.
    lacks_one = (kinds == 0) & ~is_in(group, sites["grp_id"][~is_point])
    candidates = group[((kinds == 1) & has_antenna) | lacks_one]
    is_shared = pd.Series(sites.frame.index.isin(candidates.drop_duplicates().index), sites.frame.index)
    return ~is_point | is_shared | sites.frame.index.isin(kinds.index[kinds > 1]), is_shared


def _shared_names(sites: SnsTable, is_point: pd.Series) -> pd.Series:
    names = sites["stn_name"]
    alike = names.where(is_point).groupby(sites["grp_id"]).transform("nunique") == 1
    alone = is_point.groupby(sites["grp_id"]).transform("all")
    return names.where(alike & alone & (names != ""), "test points")


def _test_points(
    points: SnsTable, grp: SnsTable, names: pd.Series, lon: pd.Series, lat: pd.Series
) -> tuple[Native, pd.Series]:
    """Groups of one notice with the same points share an area, which is named after the first of them."""
    group = points["grp_id"]
    listed = joint(*(column[group.index] for column in (names, lon, lat))).sort_values()
    content = listed.groupby(group).agg("\n".join).astype("str")
    ids = content.index.to_series()
    first = ids.groupby(joint(looked_up(ids, grp["grp_id"], grp["ntc_id"]), content)).transform("first")
    origin = points.where(is_in(group, first))
    table = Native("points", origin).put("area", "grp_id", "test points of grp_id " + origin["grp_id"])
    table.put("point", "stn_name", names).put("lon_deg", "long_dec", lon).put("lat_deg", "lat_dec", lat)
    return table, "test points of grp_id " + first
