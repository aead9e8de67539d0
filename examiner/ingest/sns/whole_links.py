"""Whole links: each row of `ngma` gives γ and T for a range of the rows of `strap`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from examiner.ingest import limits
from examiner.ingest.schema import REFUSED
from examiner.ingest.sns.groups import directions, frequencies_mhz, in_mhz
from examiner.ingest.sns.notices import network_names
from examiner.ingest.sns.plans import channels_at
from examiner.ingest.sns.stations import site_names
from examiner.ingest.sns.tables import Native, SnsTable, Tables
from examiner.ingest.sns.texts import first_filled, is_in, joint, numbers_in, unless_zero

_PAIRS = {"lo": "hr", "hr": "lo"}  # the lowest T, and the highest γ/T
_NO_STRAP = "the table strap has no strap of this notice in the range {}; correct it, or add the straps."
_ONE_PAIR = "{} is empty, so the link may be worse than this pair of T and γ shows; fill in both pairs."


def whole_links(tables: Tables, ended: list[str]) -> list[Native]:
    """Of the examined notices. `ended` are the action codes of rows that are no longer in force."""
    ngma = tables["ngma"]
    is_astray = ~is_in(ngma["ntc_id"], tables["notice"]["ntc_id"])  # it stays, to be reported
    is_examined = is_in(ngma["ntc_id"], tables["grp"]["ntc_id"]) | is_astray
    ngma = ngma.where(is_examined & ~ngma.codes("act_code").isin(ended))
    if not len(ngma):
        return []
    channels = _channels(tables)
    rows = _in_ranges(ngma, _straps(tables["strap"], channels))
    rows = _with_stations(rows[~rows["action"].isin(ended)], tables["e_as_stn"], channels)
    origin = replace(ngma, frame=rows.reset_index(drop=True))
    is_filed = {
        pair: (unless_zero(origin[f"noise_t_{pair}"]) != "") | (unless_zero(origin[f"gain_as_{pair}"]) != "")
        for pair in _PAIRS
    }
    repeats = (origin["noise_t_lo"] == origin["noise_t_hr"]) & (origin["gain_as_lo"] == origin["gain_as_hr"])
    chosen = {"lo": is_filed["lo"] | (origin[REFUSED] != ""), "hr": is_filed["hr"] & ~repeats}
    return [
        _native(origin.where(chosen[pair]), pair, is_filed[_PAIRS[pair]], tables["geo"]) for pair in _PAIRS
    ]


def _channels(tables: Tables) -> pd.DataFrame:
    """Each assignment, with a key for its notice, direction and beam."""
    grp, assgn = tables["grp"], tables["assgn"]
    beams = pd.DataFrame(
        {"grp_id": grp["grp_id"], "beam": joint(grp["ntc_id"], directions(grp), grp["beam_name"])}
    )
    channels = pd.DataFrame({"grp_id": assgn["grp_id"], "text": frequencies_mhz(assgn)}).merge(beams)
    return channels.assign(mhz=numbers_in(channels["text"]))


def _straps(strap: SnsTable, channels: pd.DataFrame) -> pd.DataFrame:
    """A frequency is spelled as the assignment that it is but for rounding."""
    found = {"ntc_id": strap["ntc_id"], "number": strap.numbers("strp_id"), "action": strap.codes("act_code")}
    channels = channels.drop_duplicates(["beam", "text"])
    for end, side in (("up", "up"), ("dn", "down")):
        filed, beam = in_mhz(strap, f"freq_{end}", f"freq_sym{end}", "M"), strap[f"beam_{end}"]
        key = joint(strap["ntc_id"], beam.str[:0] + side, beam)
        assigned = channels_at(key, filed, channels["beam"], channels)["text"]
        assigned = assigned[~assigned.index.duplicated()].reindex(filed.index, fill_value="")
        found |= {f"{side}_beam": beam, f"{side}_mhz": first_filled(assigned, filed), f"{side}_key": key}
    return pd.DataFrame(found).assign(broken=strap[REFUSED])


def _in_ranges(ngma: SnsTable, straps: pd.DataFrame) -> pd.DataFrame:
    """Each row of `ngma` with each of its straps, or alone if it has none.

    A strap with no readable number may be in any range, so it joins all those of its notice, at fault.
    """
    is_lost = straps["number"].isna()
    lost, straps = straps[is_lost], straps[~is_lost].sort_values(["ntc_id", "number"])
    notices = pd.Index(pd.concat([straps["ntc_id"], ngma["ntc_id"]]).unique())

    def places(
        ntc_ids: pd.Series, numbers: pd.Series
    ) -> np.ndarray:  # complex numbers sort by their real part
        return np.asarray(notices.get_indexer(pd.Index(ntc_ids)) + 1j * numbers.fillna(0).to_numpy())

    low, high = (
        ngma.numbers("strp_id_fr"),
        numbers_in(first_filled(unless_zero(ngma["strp_id_to"]), ngma["strp_id_fr"])),
    )
    known = places(straps["ntc_id"], straps["number"])
    first, end = (
        known.searchsorted(places(ngma["ntc_id"], low)),
        known.searchsorted(places(ngma["ntc_id"], high), "right"),
    )
    counts = np.where(low <= high, end - first, 0)
    limits.check_shape(f"{ngma.file}, taken with its straps,", int(counts.sum()))
    own = ngma.frame.assign(ngma=np.arange(len(ngma)))
    row = np.repeat(np.arange(len(own)), counts)
    strap = np.arange(len(row)) + (first - np.cumsum(counts) + counts)[row]
    found = (
        own.take(row)
        .reset_index(drop=True)
        .join(straps.take(strap).drop(columns="ntc_id").reset_index(drop=True))
    )
    unnumbered = own.merge(lost.assign(broken="a strap of this notice has no strp_id; give its number."))
    found = (
        pd.concat([found, own[counts == 0], unnumbered], ignore_index=True).drop(columns="number").fillna("")
    )
    return found.assign(**{REFUSED: first_filled(found[REFUSED], found["broken"])})


def _with_stations(rows: pd.DataFrame, sites: SnsTable, channels: pd.DataFrame) -> pd.DataFrame:
    """Under our names of the stations. A range may hold straps that its station does not receive."""
    named = pd.DataFrame(
        {"grp_id": sites["grp_id"], "stn_name": sites["stn_name"], "station": site_names(sites)}
    )
    served = (
        named[named["stn_name"] != ""]
        .merge(channels)
        .rename(columns={"beam": "down_key", "text": "down_mhz"})
    )
    served = pd.concat([served, served.assign(down_mhz="")])[["down_key", "down_mhz", "stn_name", "station"]]
    rows = rows.merge(served.drop_duplicates(), how="left")
    is_served = rows["station"].notna()
    is_assigned = is_in(joint(rows["down_key"], rows["down_mhz"]), joint(channels["beam"], channels["text"]))
    rows = rows[is_served | ~is_assigned | ~is_served.groupby(rows["ngma"]).transform("any")]
    return rows.assign(station=rows["station"].fillna(rows["stn_name"]))


def _native(origin: SnsTable, pair: str, has_other_pair: pd.Series, geo: SnsTable) -> Native:
    table = Native("links", origin)
    table.put("network", "ntc_id", network_names(origin["ntc_id"], geo))
    table.copy(transmission_gain_db=f"gain_as_{pair}", noise_temp_k=f"noise_t_{pair}")
    table.put("station", "stn_name", origin["station"])
    ranges = (origin["strp_id_fr"] + " to " + origin["strp_id_to"])[origin["down_key"] == ""]
    for end, side in (("up", "up"), ("dn", "down")):
        table.put(f"{side}_beam", f"strap.beam_{end}", origin[f"{side}_beam"])
        table.put(f"{side}_frequency_mhz", f"strap.freq_{end}", origin[f"{side}_mhz"])
        table.flag("error", f"{side}_beam", ranges, _NO_STRAP)
    alone = origin["ntc_id"][~has_other_pair[origin.frame.index]]
    table.flag("doubt", "noise_temp_k", alone.str[:0] + f"noise_t_{_PAIRS[pair]}", _ONE_PAIR)
    return table
