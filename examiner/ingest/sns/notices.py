"""Which notices are examined, and the networks that they become."""

from collections.abc import Mapping

import pandas as pd

from examiner.ingest.raw import RawSource
from examiner.ingest.sns.dates import publication_dates
from examiner.ingest.sns.tables import Native, SnsTable, Tables
from examiner.ingest.sns.texts import as_text, first_filled, is_in, looked_up
from examiner.rules.sns import OutOfScope, SnsRules, Status

NO_GROUPS = "geostationary, with no frequency groups to examine"
NON_GEOSTATIONARY = "non-geostationary"
_UNKNOWN_PLAN = "the notice {} is of Appendix 30 or 30A, but fits no one Plan; set its plan_id to R13 or R2."
_NO_NOTICE = "{} is not in the table notice, so it is examined as unplanned, with no date; add its row."


def network_names(ntc_ids: pd.Series, stations: SnsTable) -> pd.Series:
    """SAT_NAME (ntc_id), with the name from `geo` or `non_geo`."""
    return (looked_up(ntc_ids, stations["ntc_id"], stations["sat_name"]) + " (" + ntc_ids + ")").str.strip()


def reasons_left_out(tables: Tables, ended: Mapping[str, str], rules: OutOfScope) -> pd.Series:
    """For each row of `notice`, why it is not examined, or "". `ended` is by ntc_id."""
    notice = tables["notice"]
    by_code = [
        notice.meanings("ntc_type", rules.ntc_type),
        notice["ntc_id"].map(ended).astype("str").fillna(""),
        notice.meanings("ntf_rsn", rules.ntf_rsn),
    ]
    kind = notice.codes("ntc_type")
    moving = (kind == "N") | ((kind != "G") & is_in(notice["ntc_id"], tables["non_geo"]["ntc_id"]))
    reasons = first_filled(*by_code)
    return reasons.mask((reasons == "") & moving, NON_GEOSTATIONARY)


def groups_in_scope(
    tables: Tables, left_out: pd.Series, ended: Mapping[int, str], source: RawSource
) -> SnsTable:
    """The groups of the notices that are examined, less the `ended` ones and links within space."""
    groups = tables["grp"].where(~is_in(tables["grp"]["ntc_id"], left_out))
    ids = groups["grp_id"]
    reasons = pd.Series(ended, dtype="str").reindex(ids.index, fill_value="")
    in_space = is_in(ids, tables["s_as_stn"]["grp_id"]) & ~is_in(ids, tables["e_as_stn"]["grp_id"])
    reasons = reasons.mask(in_space & (reasons == ""), "links between space stations")
    apart = groups.where(reasons != "")
    names = network_names(apart["ntc_id"], tables["geo"])
    for (network, reason), found in apart["grp_id"].groupby([names, reasons[names.index]], sort=False):
        listed = ", ".join(found[:10]) + (" and more" if len(found) > 10 else "")
        message = f"{groups.file}: groups left out as {reason}: {len(found):,} (grp_id {listed})."
        source.note(message, "grp", str(network))
    source.removed_groups = set(zip(names, apart["grp_id"], strict=True))
    return groups.where(reasons == "")


def networks(tables: Tables, received: pd.Series, plans: pd.Series, rules: SnsRules) -> list[Native]:
    """A row for each of `geo`, or one with a fault for a notice with none there.

    `received` is for each row of `notice`, and `plans` is by ntc_id.
    """
    ntc_ids = tables["grp"]["ntc_id"]
    notice, geo = tables["notice"], tables["geo"].where(is_in(tables["geo"]["ntc_id"], ntc_ids))
    placed = Native("networks", geo).copy(longitude_deg="long_nom", satellite="sat_name")
    east, west = geo["tol_east"], geo["tol_west"]
    east_deg, west_deg = geo.numbers("tol_east").abs(), geo.numbers("tol_west").abs()
    unreadable = ((east != "") & east_deg.isna()) | ((west != "") & west_deg.isna())
    wider = as_text(pd.concat([east_deg, west_deg], axis=1).max(axis=1))
    placed.put("tolerance_deg", "tol_east or tol_west", wider.mask(unreadable, east + " or " + west))

    lost = notice.where(is_in(notice["ntc_id"], ntc_ids) & ~is_in(notice["ntc_id"], geo["ntc_id"]))
    unplaced = Native("networks", lost).put("longitude_deg", "geo.long_nom", lost["ntc_id"].str[:0])
    is_pending = _is_pending(notice, rules.sns_status)
    of_notice = {
        "administration": ("adm", notice["adm"]),
        "organisation": ("ntwk_org", notice["ntwk_org"]),
        "received": ("d_rcv", received),
        "published": ("d_wic", publication_dates(tables, is_pending, rules.sns_publications)),
        "status": ("ntf_occurs", is_pending.map({True: "pending", False: ""}).astype("str")),
    }
    for table in (placed, unplaced):
        ids = table.origin["ntc_id"]
        table.put("network", "ntc_id", network_names(ids, geo))
        for column, (header, cells) in of_notice.items():
            table.put(column, f"notice.{header}", looked_up(ids, notice["ntc_id"], cells))
        plan = ids.map(plans).astype("str").fillna("")
        table.put("plan", "notice.plan_id", plan.where(plan != "?", ""))
        table.flag("error", "plan", ids[plan == "?"], _UNKNOWN_PLAN)
    unlisted = geo["ntc_id"][~is_in(geo["ntc_id"], notice["ntc_id"])]
    placed.flag("warning", "network", unlisted, _NO_NOTICE)
    return [placed, unplaced]


def _is_pending(notice: SnsTable, rules: Status) -> pd.Series:
    """The submissions to a Plan that are not yet entered in it. ntf_occurs means other things elsewhere."""
    proposed = notice.codes("ntf_rsn").isin(rules.plan_reasons) & notice.codes("ntf_occurs").isin(
        rules.proposed
    )
    return proposed | notice.codes("prov").str.replace(" ", "").isin(rules.proposed_provisions)
