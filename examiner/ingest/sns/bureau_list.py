"""The Bureau's list of affected networks: by notice in `tr_aff_ntw`, and by group in `grp_aff_rec`."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import text_column
from examiner.ingest.raw import RawTable
from examiner.ingest.sns.layout import LAYOUTS, column_of
from examiner.ingest.sns.notices import network_names
from examiner.ingest.sns.standing import Edition
from examiner.ingest.sns.tables import Native, SnsTable, plain_ids, rows_where, tidied
from examiner.ingest.sns.texts import is_in, unless_zero
from examiner.radio.arrays import Ints
from examiner.rules.sns import Agreements

TABLES = ("tr_aff_ntw", "all_aff_ntw", "grp_aff_rec")

Read = Callable[[str], Sequence[RawTable]]  # a table, from each file that has it


class _Unreadable(Exception):
    """A list with a row lost would clear a network that the Bureau names."""


def owners(edition: Edition, examined: pd.Series) -> pd.Series:
    """By ntc_id, the network that a notice's list belongs to. A twin's is its target's."""
    notice, grp = edition.tables["notice"], edition.tables["grp"]
    names = dict(zip(examined, network_names(examined, edition.tables["geo"]), strict=True))
    bare = notice.where(
        ~is_in(notice["ntc_id"], grp["ntc_id"]) & ~notice["ntc_id"].isin(list(edition.left_out))
    )
    targets = zip(bare["ntc_id"], bare["tgt_ntc_id"], strict=True)
    twins = {twin: names[target] for twin, target in targets if target in names}
    return pd.Series(twins | edition.folded | names, dtype="str")


def bureau_list(read: Read, edition: Edition, networks: pd.Series, rules: Agreements) -> list[Native]:
    """Of these `owners`. `grp_aff_rec` is read only if one of its records is under No. 9.7."""
    grp, ntc_ids = edition.tables["grp"], networks.index.to_series()

    def entries(name: str) -> SnsTable:
        provisions = rules.provisions
        chosen = (
            rows_where(part, "coord_prov", lambda text: text.upper().replace(" ", "") in provisions)
            for part in _whole(read(name))
        )
        return tidied(name, list(chosen))

    try:
        listed = [entries("tr_aff_ntw"), entries("all_aff_ntw")] if len(networks) else []
        if listed and len(listed[1]):
            listed[1] = _by_notice(
                listed[1],
                _whole(read("grp_aff_rec")),
                grp.where(is_in(grp["ntc_id"], ntc_ids) & ~edition.is_left_out()),
            )
    except _Unreadable as error:
        edition.source.warn(
            f"{error} Until then, the Bureau's list in this database is not compared.", "bureau_list"
        )
        return []
    return [_native(table, networks) for table in listed if len(table)]


def _whole(parts: Sequence[RawTable]) -> Sequence[RawTable]:
    for part in parts:
        columns = [*map(column_of, part.cells.column_names)]
        for column in LAYOUTS[part.name].keys.split():
            if column not in columns:
                raise _Unreadable(
                    f"{part.file} has no column {column}; export the table with all its columns."
                )
        for fault in part.faults:
            if fault.severity == "error" and len(fault.positions):
                raise _Unreadable(f"{part.file}, row {part.rows[fault.positions[0]]}: {fault.message}")
    return parts


def _by_notice(records: SnsTable, parts: Sequence[RawTable], grp: SnsTable) -> SnsTable:
    """Each record once for each notice that has it on any group. The millions of rows stay numbers."""

    def positions(part: RawTable, column: str, among: pd.Series) -> Ints:
        ids = text_column(part.cells.column([*map(column_of, part.cells.column_names)].index(column)))
        return ids.spread(pd.Index(among).get_indexer(pd.Index(plain_ids(ids.values), dtype="str")))

    grp, records = grp.where(~grp["grp_id"].duplicated()), records.where(~records["aff_rec_id"].duplicated())
    (notice, ntc_ids), keys = pd.factorize(grp["ntc_id"]), [np.zeros(0, np.int64)]
    for part in parts:
        group, record = (
            positions(part, "grp_id", grp["grp_id"]),
            positions(part, "aff_rec_id", records["aff_rec_id"]),
        )
        rows = (group >= 0) & (record >= 0)
        keys.append(pd.unique(notice[group[rows]] * len(records) + record[rows]))
    notice, record = np.divmod(np.concatenate(keys), len(records))
    frame = records.frame.take(record).reset_index(drop=True).assign(ntc_id=ntc_ids[notice])
    return replace(records, frame=frame)


def _native(listed: SnsTable, networks: pd.Series) -> Native:
    frame = listed.frame[is_in(listed["ntc_id"], networks.index.to_series())]
    origin = replace(listed, frame=frame.drop_duplicates(frame.columns.difference(["row", "aff_rec_id"])))
    table = Native("bureau_list", origin)
    table.copy(administration="adm", organisation="ntwk_org", longitude_deg="long_nom", reason="agree_st")
    table.put("network", "ntc_id", origin["ntc_id"].map(networks).astype("str"))
    ids = unless_zero(origin["aff_ntc_id"])
    names = origin["sat_name"] + (" (" + ids + ")").where(ids != "", "")
    table.put("other_network", "sat_name", names.str.strip())
    for column, header, code in (("causes", "f_cause", "C"), ("receives", "f_rec", "R")):
        table.put(column, header, origin.codes(header).replace(code, "yes"))
    return table
