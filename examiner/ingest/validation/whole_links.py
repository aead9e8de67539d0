"""Joins each row of `links` to its two beams, and checks the frequencies and the station that it names."""

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import Hashes, find, salted
from examiner.ingest.validation.table import Table, Tables
from examiner.radio.arrays import Floats, Ints


def channel_keys(owner: Ints, frequency_mhz: Floats) -> Hashes:
    """One for each group or beam and frequency, to the kHz."""
    khz = np.nan_to_num(frequency_mhz * 1e3).round().astype(np.uint64)
    return salted(owner.astype(np.uint64), "group") + khz


def link_whole_links(tables: Tables) -> None:
    links, beams = tables["links"], tables["beams"]
    for side in ("up", "down"):
        column = f"{side}_beam"
        own = beams.kept()[beams.columns["direction"].equals(side)[beams.kept()]]
        beam = links.links[f"{column}_index"] = find(
            links.key("network", column), beams.key("network", "beam"), own
        )
        message = (
            f"the table beams has no {side}link beam {{}} for this network; add it, or correct the name."
        )
        links.flag("error", (beam < 0) & ~links.faulty("network", column), column, message)
    if len(links):
        _doubt_unknown_ends(links, tables["groups"], tables["assignments"], tables["stations"])


def _doubt_unknown_ends(links: Table, groups: Table, assignments: Table, stations: Table) -> None:
    beam_of = np.append(groups.links["beam_index"], -1)
    group, assigned_mhz = assignments.links["group_index"], assignments.numbers("frequency_mhz")
    assigned, unassigned = channel_keys(beam_of[group], assigned_mhz), {}
    for side in ("up", "down"):
        beam, column = links.links[f"{side}_beam_index"], f"{side}_frequency_mhz"
        unassigned[side] = find(channel_keys(beam, links.numbers(column)), assigned, assignments.kept()) < 0
        message = "{} is not assigned in that beam, so all its frequencies are taken; correct it."
        links.flag("doubt", unassigned[side] & (beam >= 0) & ~links.columns[column].empty(), column, message)

    # A station counts at each frequency of its group, and at 0 MHz, which stands for any.
    named = pd.DataFrame({"group": stations.links["group_index"], "name": stations.key("station")})
    channels = pd.DataFrame({"group": group, "key": assigned}).take(assignments.kept())
    beams = pd.DataFrame({"group": groups.kept(), "key": channel_keys(beam_of[groups.kept()], np.zeros(1))})
    served = named.take(stations.kept()).merge(pd.concat([channels, beams]))
    known = (served["name"] + served["key"]).to_numpy()
    beam, down_mhz = links.links["down_beam_index"], links.numbers("down_frequency_mhz")
    own = links.key("station") + channel_keys(beam, np.where(unassigned["down"], 0.0, down_mhz))
    unknown = find(own, known, np.arange(len(known))) < 0
    message = "{} is no station of that beam and frequency, so all their stations are taken; correct it."
    links.flag("doubt", unknown & (beam >= 0) & ~links.columns["station"].empty(), "station", message)
