"""What a `coordination` row for a whole link has beyond one for a downlink: its uplink end, γ and T."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa

from examiner.examinations.gso.search.link_model import Links
from examiner.findings.columns import number_column
from examiner.findings.faults import doubts_in, faults_in, gaps_in
from examiner.findings.notes import Note, Notes, gravest_of
from examiner.radio.arrays import Bools, Floats, Records
from examiner.register.database import Database

if TYPE_CHECKING:
    from examiner.examinations.gso.pair_results import WorstCases


class FiledLinks(NamedTuple):
    is_linked: Bools  # by group: it is, or may be, at an end of a link
    flaws: Notes  # by group: of the links that it may belong to
    transmission_gain_db: Floats  # by row of `Database.links`, with a NaN for row -1
    noise_temp_k: Floats


def lost_links(db: Database) -> dict[str, Note]:
    """By network: why its rows of `links` may not all be there."""
    return gaps_in(replace(db, gaps=tuple(gap for gap in db.gaps if gap.table == "links")), ["links"])


def filed_links(db: Database, links: Links, flawed_groups: Bools) -> FiledLinks:
    """A flawed row bears on both its beams. One that is lost, or has an unknown beam, bears on all."""
    table, lost = db.links, lost_links(db)
    flaws = gravest_of(faults_in(table), doubts_in(table))
    up, down = (table[f"{side}_beam_index"].to_numpy() for side in ("up", "down"))
    is_placed = (up >= 0) & (down >= 0)
    by_beam = gravest_of(*(flaws.where(is_placed).gravest_by(beam, len(db.beams)) for beam in (up, down)))
    by_network = gravest_of(
        flaws.where(~is_placed).gravest_by(table["network_index"].to_numpy(), len(db.networks)),
        Notes.listed([lost[name]] if name in lost else [] for name in db.networks["network"]),
    )
    by_group = gravest_of(by_beam.take(db.groups["beam_index"]), by_network.take(db.groups["network_index"]))
    # A flawed group may have lost the very frequency, station or beam that would put it on a link.
    is_unknown = (db.beams["fault"] != "") & db.beams["network_index"].isin(table["network_index"])
    may_be_linked = np.asarray(db.beams.index.isin(np.append(up, down)) | is_unknown)[db.groups["beam_index"]]
    return FiledLinks(
        (np.diff(links.first_receiver) > 0) | by_group.present | (flawed_groups & may_be_linked),
        by_group.prefixed("link: "),
        *(np.append(table[name], np.nan) for name in ("transmission_gain_db", "noise_temp_k")),
    )


def link_flaws(found: "WorstCases") -> Notes:
    """By interferer: the gravest flaw of the links that it may reach."""
    return found.prepared.links.flaws.take(found.group).gravest_by(found.turn, len(found.others))


def in_any_row_or_link(found: "WorstCases", chosen: Bools) -> Bools:
    """As `WorstCases.in_any_row`, with a last column for the rows of linked groups."""
    turns = found.turn[chosen & found.prepared.links.is_linked[found.group]]
    return np.column_stack([found.in_any_row(chosen), np.bincount(turns, minlength=len(found.others)) > 0])


def is_reached(found: "WorstCases") -> Bools:
    """By interferer: whether it adds noise to any link, in any reading."""
    readings = (found.link_triggers, *(each.link_triggers for each in found.otherwise))
    return np.asarray(np.any([(each["link_ratio"] > 0).any(axis=1) for each in readings], axis=0))


def uplink_notes(found: "WorstCases", worst: Records, shown: Bools) -> Iterator[Notes]:
    """What is assumed at the uplink end of the rows that show a link's case."""
    if shown.any():
        prepared, group = found.prepared, np.where(shown, worst["up_group"], -1)
        beam = np.where(group < 0, -1, prepared.model.groups["beam"][group])
        yield prepared.beam_notes.take(beam).reversed().prefixed("uplink beam: ")
        yield found.far_gain_notes(beam, worst["up_lon_deg"], worst["up_lat_deg"]).prefixed("uplink beam: ")
        yield prepared.station_notes.take(np.where(shown, worst["up_station"], -1)).prefixed(
            "uplink station: "
        )


def link_columns(found: "WorstCases", worst: Records, shown: Bools) -> dict[str, pa.Array]:
    prepared, link = found.prepared, np.where(shown, worst["link"], -1)
    case = {
        name: np.where(shown, worst[f"up_{name}"], -1)
        for name in ("group", "other_group", "station", "assignment")
    }
    numbers = {
        "transmission_gain_db": (prepared.links.transmission_gain_db[link], ~shown),
        "link_noise_temp_k": (prepared.links.noise_temp_k[link], ~shown),
        "up_frequency_mhz": (found.frequency_mhz(case["assignment"]), case["group"] < 0),
        "up_lon_deg": (worst["up_lon_deg"], case["group"] < 0),
        "up_lat_deg": (worst["up_lat_deg"], case["group"] < 0),
    }
    return {name: number_column(values, pa.float64(), empty) for name, (values, empty) in numbers.items()} | {
        "up_wanted_group": prepared.group_names.column(case["group"]),
        "up_interfering_group": prepared.group_names.column(case["other_group"]),
        "up_station": prepared.station_names.column(case["station"]),
    }
