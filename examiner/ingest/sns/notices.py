"""Which notices are examined, and the networks that they become."""

import re

import pandas as pd

from examiner.ingest.raw import RawSource
from examiner.ingest.sns.tables import Native, SnsTable, Tables
from examiner.ingest.sns.texts import as_text, first_filled, is_in, looked_up, mapped
from examiner.rules.sns import OutOfScope

NO_GROUPS = "geostationary, with no frequency groups to examine"
NON_GEOSTATIONARY = "non-geostationary"
FIRST_TWO_DIGIT_YEAR = 60  # 1960: there is no earlier filing
# 1900-01-01 stands for none, and so does day 0 of Access, 1899-12-30.
_NO_DATE = r"1900\W?01\W?01|1899\W?12\W?30|0?1\W(0?1|Jan)\W1900|01/01/00 |12/30/99 |0$"
_EXPORTED_DATE = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4}|\d\d)( \d\d?:\d\d.*)?")
_UNKNOWN_PLAN = "the notice {} is of Appendix 30 or 30A, but fits no one Plan; set its plan_id to R13 or R2."
_NO_NOTICE = "{} is not in the table notice, so it is examined as unplanned, with no date; add its row."


def network_names(ntc_ids: pd.Series, stations: SnsTable) -> pd.Series:
    """SAT_NAME (ntc_id), with the name from `geo` or `non_geo`."""
    return (looked_up(ntc_ids, stations["ntc_id"], stations["sat_name"]) + " (" + ntc_ids + ")").str.strip()


def reasons_left_out(tables: Tables, rules: OutOfScope) -> pd.Series:
    """For each row of `notice`, why it is not examined, or ""."""
    notice = tables["notice"]
    by_code = [
        notice.codes(column).map(getattr(rules, column)).astype("str").fillna("")
        for column in ("ntc_type", "act_code", "ntf_rsn")
    ]
    kind = notice.codes("ntc_type")
    moving = (kind == "N") | ((kind != "G") & is_in(notice["ntc_id"], tables["non_geo"]["ntc_id"]))
    reasons = first_filled(*by_code)
    return reasons.mask((reasons == "") & moving, NON_GEOSTATIONARY)


def groups_in_scope(tables: Tables, left_out: pd.Series, source: RawSource) -> SnsTable:
    """The groups of the notices that are examined, less those that are no link with the Earth in service."""
    groups = tables["grp"].where(~is_in(tables["grp"]["ntc_id"], left_out))
    ids = groups["grp_id"]
    apart = {
        "suppressed or withdrawn": groups.codes("act_code").isin(["S", "W"]),
        "links between space stations": is_in(ids, tables["s_as_stn"]["grp_id"])
        & ~is_in(ids, tables["e_as_stn"]["grp_id"]),
    }
    for reason, rows in apart.items():
        for network, found in ids[rows].groupby(network_names(groups["ntc_id"][rows], tables["geo"])):
            listed = ", ".join(found[:10]) + (" and more" if len(found) > 10 else "")
            message = f"{groups.file}: groups left out as {reason}: {len(found):,} (grp_id {listed})."
            source.note(message, "grp", str(network))
    return groups.where(~pd.concat(apart, axis=1).any(axis=1))


def networks(tables: Tables, ntc_ids: pd.Series, plans: pd.Series, source: RawSource) -> list[Native]:
    """A row for each of `geo`, or one with a fault for a notice with none there. `plans` is by ntc_id."""
    notice, geo = tables["notice"], tables["geo"].where(is_in(tables["geo"]["ntc_id"], ntc_ids))
    placed = Native("networks", geo).copy(longitude_deg="long_nom", satellite="sat_name")
    east, west = geo["tol_east"], geo["tol_west"]
    east_deg, west_deg = geo.numbers("tol_east").abs(), geo.numbers("tol_west").abs()
    unreadable = ((east != "") & east_deg.isna()) | ((west != "") & west_deg.isna())
    wider = as_text(pd.concat([east_deg, west_deg], axis=1).max(axis=1))
    placed.put("tolerance_deg", "tol_east or tol_west", wider.mask(unreadable, east + " or " + west))

    lost = notice.where(is_in(notice["ntc_id"], ntc_ids) & ~is_in(notice["ntc_id"], geo["ntc_id"]))
    unplaced = Native("networks", lost).put("longitude_deg", "geo.long_nom", lost["ntc_id"].str[:0])
    received = _dates(notice, source)
    for table in (placed, unplaced):
        ids = table.origin["ntc_id"]
        table.put("network", "ntc_id", network_names(ids, geo))
        table.put("administration", "notice.adm", looked_up(ids, notice["ntc_id"], notice["adm"]))
        table.put("received", "notice.d_rcv", looked_up(ids, notice["ntc_id"], received))
        plan = ids.map(plans).astype("str").fillna("")
        table.put("plan", "notice.plan_id", plan.where(plan != "?", ""))
        table.flag("error", "plan", ids[plan == "?"], _UNKNOWN_PLAN)
    unlisted = geo["ntc_id"][~is_in(geo["ntc_id"], notice["ntc_id"])]
    placed.flag("warning", "network", unlisted, _NO_NOTICE)
    return [placed, unplaced]


def _dates(notice: SnsTable, source: RawSource) -> pd.Series:
    """d_rcv, empty where it stands for none, and in ISO form where an export's other dates show its order."""
    texts = notice["d_rcv"].mask(notice["d_rcv"].str.match(_NO_DATE), "")
    found = [match for text in texts.unique() if (match := _EXPORTED_DATE.fullmatch(text))]
    day_first, month_first = (any(int(match[part]) > 12 for match in found) for part in (1, 2))
    # Unless told otherwise, mdb-export writes 03/04/98 00:00:00 for 4 March 1998.
    short = [match[0] for match in found if len(match[3]) == 2 and match[4]]
    month_first |= bool(short) and not day_first
    if day_first == month_first:
        return texts
    if short:
        source.warn(
            f'{notice.file}, d_rcv: dates such as "{short[0]}" are read as '
            f"{'day/month' if day_first else 'month/day'}/year, from 19{FIRST_TWO_DIGIT_YEAR} on; "
            "export with mdb-export -T %Y-%m-%d to leave no doubt.",
            "notice",
        )

    def date(text: str) -> str:
        match = _EXPORTED_DATE.fullmatch(text)
        if not match or (len(match[3]) == 2 and not short):
            return text
        day, month = (match[1], match[2]) if day_first else (match[2], match[1])
        century = "" if len(match[3]) == 4 else "19" if int(match[3]) >= FIRST_TWO_DIGIT_YEAR else "20"
        return f"{century}{match[3]}-{month:0>2}-{day:0>2}"

    return mapped(texts, date)
