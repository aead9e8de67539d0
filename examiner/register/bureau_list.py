"""The Bureau's own list of affected networks (No. 9.7), matched to the networks of the input."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from examiner.radio.arrays import Bools
from examiner.radio.geometry import separation_deg
from examiner.register import parties
from examiner.register.database import Database

UNKNOWN, NOT_LISTED, LISTED = -1, 0, 1
BY_DELTA_T = "T"  # the one reason that may hold in one way alone
_NOTICE = r"^(.*?) ?(?:\((\d+)\))?$"  # SAT_NAME (ntc_id)


class BureauList(NamedTuple):
    # A row for each entry and each network that it stands for: `own`, `other` (-1 if none is in the input),
    # `other_network` and `reason`.
    entries: pd.DataFrame
    absent: Bools  # [own, other]: its list could have held the other, and does not
    required: NDArray[np.int8]  # [wanted, interfering]


def _names_and_ids(names: "pd.Series[str]") -> pd.DataFrame:
    codes, distinct = pd.factorize(names)
    found = pd.Series(distinct, dtype="str").str.upper().str.extract(f"(?s){_NOTICE}").fillna("")
    return found.set_axis(["name", "id"], axis=1).take(codes).reset_index(drop=True)


def _described(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return _names_and_ids(table[column]).assign(
        whole=table[column], party=parties.party_names(table), lon_deg=table["longitude_deg"]
    )


def bureau_list(db: Database) -> BureauList | None:
    """An entry is found by its name or its notice's id; failing that, by satellite, party and longitude."""
    rows, count = db.bureau_list, len(db.networks)
    if rows.empty:
        return None
    listed = _described(rows, "other_network").reset_index(names="entry")
    known = _described(db.networks, "network").reset_index(names="other")
    satellites = db.networks["satellite"].str.upper()
    known["name"] = satellites.where(satellites != "", known["name"])
    namesakes = listed.merge(known, on="name", suffixes=("", "_known"))
    is_same = (namesakes["party"] != "") & (namesakes["party"] == namesakes["party_known"])
    apart_deg = separation_deg(namesakes["lon_deg"].to_numpy(), namesakes["lon_deg_known"].to_numpy())
    found = listed.merge(known, on="whole")[["entry", "other"]]
    for more in (
        listed[listed["id"] != ""].merge(known, on="id"),
        namesakes[is_same & (apart_deg <= parties.SAME_POSITION_DEG)],
        listed.assign(other=-1),
    ):
        found = pd.concat([found, more.loc[~more["entry"].isin(found["entry"]), ["entry", "other"]]])

    owner, is_sound = (
        rows["network_index"].to_numpy(),
        ((rows["fault"] == "") & (rows["doubt"] == "")).to_numpy(),
    )
    entries = rows.assign(own=owner, reason=rows["reason"].str.upper()).take(found["entry"].to_numpy())
    entries = entries.assign(other=found["other"].to_numpy())
    entries = entries[(entries["own"] != entries["other"]) & parties.is_trusted(entries, "other_network")]

    # Only a whole list shows that a network is not on it, and not even that of another notice of a satellite.
    is_whole = np.isin(np.arange(count), owner) & ~np.isin(np.arange(count), owner[~is_sound])
    cut_short = [name for gap in db.gaps if gap.table == "bureau_list" for name in gap.owners]
    is_whole &= ~db.networks["network"].isin(cut_short).to_numpy()
    absent = _could_be_listed(db) & is_whole[:, None]
    absent[owner[namesakes["entry"]], namesakes["other"]] = False

    required = np.where(absent | absent.T, NOT_LISTED, UNKNOWN).astype(np.int8)
    present = entries[entries["other"] >= 0]
    own, other, causes, receives = (present[key].to_numpy() for key in ("own", "other", "causes", "receives"))
    one_way = (causes != receives) & present["reason"].isin([BY_DELTA_T, ""]).to_numpy()
    required[own, other] = required[other, own] = np.where(is_whole[own], NOT_LISTED, UNKNOWN)
    required[own[causes | ~one_way], other[causes | ~one_way]] = LISTED
    required[other[receives | ~one_way], own[receives | ~one_way]] = LISTED
    return BureauList(entries[["own", "other", "other_network", "reason"]], absent, required)


def _could_be_listed(db: Database) -> Bools:
    """[own, other]: unplanned networks that are known to be another party's, with a group dated no later."""
    party, days = parties.parties(db), pd.Series(parties.group_days(db))
    by_network = days.groupby(db.groups["network_index"].to_numpy()).agg(["min", "max"])
    first_day, last_day = by_network.reindex(range(len(party))).to_numpy().T
    is_open = (party >= 0) & (db.networks["plan"] == "").to_numpy()
    return np.asarray(
        is_open & is_open[:, None] & (party != party[:, None]) & (first_day <= last_day[:, None])
    )
