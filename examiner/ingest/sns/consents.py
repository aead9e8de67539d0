"""Completed coordination: the parties whose agreement a notice has obtained."""

from dataclasses import replace

import pandas as pd

from examiner.ingest.raw import RawSource, RawTable
from examiner.ingest.sns.notices import network_names
from examiner.ingest.sns.tables import Native, SnsTable, Tables, rows_where
from examiner.ingest.sns.texts import is_in, joint, looked_up, mapped
from examiner.rules.sns import Agreements

TABLES = ("provn", "tr_provn", "coord_agree_ntw")


def _is_about(provision: str, rules: Agreements) -> bool:
    """Whether it is between two geostationary networks, as it stands or after a prefix such as 11.41/."""
    return provision.upper().replace(" ", "").rpartition("/")[2] in rules.provisions


def relevant_rows(table: RawTable, rules: Agreements, source: RawSource) -> RawTable:
    """Nearly all the rows of `provn` are under other provisions. Any other table stays whole."""
    if table.name not in TABLES:
        return table
    for fault in table.faults:
        if fault.severity == "error" and len(fault.positions):
            place = f"{table.file}, row {table.rows[fault.positions[0]]}"
            source.warn(
                f"{place}: {fault.message} Until then, no agreement of its database counts.", table.name
            )
            return table
    return rows_where(table, "coord_prov", lambda text: _is_about(text, rules))


def consents(tables: Tables, rules: Agreements) -> list[Native]:
    """A party has agreed to a group if all its rows say so, those of the group and those of its notice."""
    if not any(len(tables[name]) for name in TABLES) or any(tables[name].is_broken for name in TABLES):
        return []
    grp = tables["grp"]
    owner = looked_up(tables["provn"]["grp_id"], grp["grp_id"], grp["ntc_id"])
    tables = {**tables, "provn": replace(tables["provn"], frame=tables["provn"].frame.assign(ntc_id=owner))}
    by_group, by_notice, by_satellite = (_annotated(tables[name], grp, rules) for name in TABLES)

    # One row for each group, from either table.
    agreeing = pd.concat([each["party"][each["agreed"]] for each in (by_group, by_notice)])
    spread = by_notice.frame[is_in(by_notice["party"], agreeing)].merge(
        grp.frame[["ntc_id", "grp_id"]].drop_duplicates(), on="ntc_id"
    )
    rows = pd.concat([by_group.frame, spread], keys=TABLES[:2], names=["table", None])
    rows = rows.reset_index("table").reset_index(drop=True)
    key = rows.groupby(["party", "grp_id"], sort=False).ngroup()
    rows = rows[~key.isin(key[~rows["agreed"]]) & ~key.duplicated()]

    # One row for the network, where all its groups have one.
    groups_filed = rows["ntc_id"].map(grp["grp_id"].groupby(grp["ntc_id"]).nunique())
    is_whole = rows.groupby("party")["grp_id"].transform("size") == groups_filed
    rows = rows.assign(grp_id=rows["grp_id"].mask(is_whole, ""))[~is_whole | ~rows["party"].duplicated()]
    made = [
        _native(replace(each, frame=rows[rows["table"] == each.name]), tables).copy(group_id="grp_id")
        for each in (by_group, by_notice)
    ]
    named = by_satellite.where(by_satellite["plain"] & (by_satellite["sat_name"] != ""))
    return [*made, _native(named, tables).copy(satellite="sat_name")]


def _annotated(table: SnsTable, grp: SnsTable, rules: Agreements) -> SnsTable:
    """The `relevant_rows` of examined notices. `party` is the notice with the party that the row names."""
    frame = table.frame.assign(
        party=joint(table["ntc_id"], table.codes("adm"), table.codes("ntwk_org")),
        plain=mapped(
            table["coord_prov"], lambda text: text.upper().replace(" ", "") in rules.provisions, bool
        ),
    )
    if "agree_st" in frame:
        stated, outcome = (table.codes(column).isin(rules.obtained) for column in ("agree_st", "coord_st"))
        frame["agreed"] = frame["plain"] & (stated | outcome)
    return replace(table, frame=frame[is_in(table["ntc_id"], grp["ntc_id"]) & (table["adm"] != "")])


def _native(origin: SnsTable, tables: Tables) -> Native:
    table = Native("consents", origin).copy(administration="adm", organisation="ntwk_org")
    return table.put("network", "ntc_id", network_names(origin["ntc_id"], tables["geo"]))
