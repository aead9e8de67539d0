"""The table `links` as arrays for the search.

An end is a beam with one frequency or all, and one station or all. Many links share one, so the search keeps
its worst rise in noise by end: one slot for each zone that the end reaches into.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.gso.search.records import DOWN, Model, layout
from examiner.radio.arrays import Ints, Records, offsets
from examiner.register.bands import widest_mhz
from examiner.register.database import Database
from examiner.register.parties import is_trusted

# A wanted assignment that belongs to a slot, with its station going down.
RECEIVER = layout(ints="slot zone assignment station")
# γ/T and 1/T; the slots of its two ends; and its row in `Database.links`.
LINK = layout(floats="up_per_k down_per_k", ints="first_up end_up first_down end_down row")
# noise_rise_db is 10 log of kelvin. station is -1 until there is a case.
SLOT = layout(
    floats="noise_rise_db kelvin lon_deg lat_deg",
    ints="zone group assignment station other_group",
    flags="shared",
)
_ANY = -1
_END = ["beam", "khz", "name"]


class OwnLinks(NamedTuple):
    """What the search of one network reads, with its scratch space."""

    receivers: Records
    first_receiver: Ints  # by group
    links: Records
    slots: Records  # with one more at the end, which stays empty


class Links(NamedTuple):
    """A slot's number counts from its network's first."""

    receivers: Records
    first_receiver: Ints  # by group
    links: Records
    first_link: Ints  # by network
    slot_zone: Ints
    first_slot: Ints  # by network

    def of(self, network: int) -> OwnLinks:
        zone = self.slot_zone[self.first_slot[network] : self.first_slot[network + 1]]
        slots = np.zeros(len(zone) + 1, SLOT)
        slots["zone"][:-1] = zone
        slots[-1] = (0, 0, np.nan, np.nan, -1, -1, -1, -1, -1, False)
        own = self.links[self.first_link[network] : self.first_link[network + 1]]
        return OwnLinks(self.receivers, self.first_receiver, own, slots)


def build_links(db: Database, model: Model) -> Links:
    """Without the rows at fault. A frequency or a station that is in doubt stands for all."""
    table = db.links[db.links["fault"] == ""]
    receivers, links = np.zeros(0, RECEIVER), np.zeros(len(table), LINK)
    network, group, slot_zone, slot_network = table["network_index"].to_numpy(), *np.zeros((3, 0), np.int64)
    if len(table):
        station_name, names = pd.factorize(db.stations["station"])
        filed = pd.concat([_ends(table, side, names) for side in ("up", "down")])
        end = filed.groupby(_END).ngroup().to_numpy()  # in order of beam, and so of network
        members = filed.assign(end=end).drop_duplicates().merge(_members(db, model, station_name))
        members = _by_zone(db, model, members).sort_values(["group", "station", "assignment", "zone", "end"])
        keys, slot = np.unique(members["end"] * len(model.zones) + members["zone"], return_inverse=True)
        (slot_end, slot_zone), group = np.divmod(keys, len(model.zones)), members["group"].to_numpy()
        end_network = np.zeros(end.max() + 1, np.int64)
        end_network[end] = np.tile(network, 2)
        slot_network = end_network[slot_end]
        first_slot, first_of_end = (
            offsets(slot_network, len(db.networks)),
            offsets(slot_end, len(end_network)),
        )

        receivers = np.zeros(len(members), RECEIVER)
        receivers["slot"] = slot - first_slot[slot_network[slot]]
        for column in ("zone", "assignment", "station"):
            receivers[column] = members[column]
        for side, own in zip(("up", "down"), np.split(end, 2), strict=True):
            links[f"first_{side}"] = first_of_end[own] - first_slot[network]
            links[f"end_{side}"] = first_of_end[own + 1] - first_slot[network]
        links["row"], links["down_per_k"] = table.index, 1 / table["noise_temp_k"]
        links["up_per_k"] = 10 ** (table["transmission_gain_db"] / 10) / table["noise_temp_k"]
    first_link, first_slot = (offsets(owner, len(db.networks)) for owner in (network, slot_network))
    return Links(receivers, offsets(group, len(db.groups)), links, first_link, slot_zone, first_slot)


def _khz(frequency_mhz: "pd.Series[float]") -> Ints:
    return np.asarray((frequency_mhz * 1e3).round().fillna(_ANY), np.int64)


def _ends(table: pd.DataFrame, side: str, names: pd.Index) -> pd.DataFrame:
    column = f"{side}_frequency_mhz"
    is_named = (table["station"] != "") & is_trusted(table, "station") & (side == "down")
    return pd.DataFrame(
        {
            "beam": table[f"{side}_beam_index"],
            "khz": _khz(table[column].where(is_trusted(table, column))),
            "name": np.where(is_named, names.get_indexer(pd.Index(table["station"])), _ANY),
        }
    )


def _members(db: Database, model: Model, station_name: Ints) -> pd.DataFrame:
    """Each assignment of a linked beam, going down with each station, under every end that could hold it."""
    group = db.assignments["group_index"].to_numpy()
    found = pd.DataFrame(
        {"group": group, "beam": model.groups["beam"][group], "khz": _khz(db.assignments["frequency_mhz"])}
    ).reset_index(names="assignment")
    found = found[found["beam"].isin(np.union1d(db.links["up_beam_index"], db.links["down_beam_index"]))]
    stations = pd.DataFrame({"group": db.stations["group_index"], "name": station_name})
    is_down = model.groups["direction"][found["group"]] == DOWN
    down = found[is_down].merge(stations.reset_index(names="station"))
    found = pd.concat([found[~is_down].assign(name=_ANY, station=-1), down, down.assign(name=_ANY)])
    return pd.DataFrame(pd.concat([found, found.assign(khz=_ANY)]))


def _by_zone(db: Database, model: Model, members: pd.DataFrame) -> pd.DataFrame:
    """Once for each zone that its band may reach into, in any reading."""
    groups = model.groups[["direction", "kind"]][members["group"]]
    centre_mhz = model.assignments["frequency_mhz"][members["assignment"]]
    half_mhz = widest_mhz(db)[members["group"]] / 2
    low_mhz, high_mhz, direction = centre_mhz - half_mhz, centre_mhz + half_mhz, groups["direction"].copy()
    rows = []
    for zone, applies in zip(model.zones, model.zone_applies, strict=True):
        kinds = applies.any(axis=1)
        near = np.flatnonzero((low_mhz < zone["high_mhz"]) & (high_mhz > zone["low_mhz"]))
        rows.append(near[(direction[near] == zone["direction"]) & kinds[groups["kind"][near]]])
    return members.take(np.concatenate(rows)).assign(
        zone=np.repeat(np.arange(len(rows)), list(map(len, rows)))
    )
