"""The faults and assumptions of each carrier, as the wanted one and as an interferer."""

from typing import NamedTuple

import numpy as np

from examiner.examinations.plans.link_ends import LINEAR, UNKNOWN, LinkEnds
from examiner.examinations.plans.members import NETWORK_COLUMNS, Members
from examiner.findings.faults import faults_in, of_groups
from examiner.findings.notes import Effect, Notes, gravest_of, joined
from examiner.radio.arrays import Ints, Records

AN_INTERFERER = "an interferer: "
_GROUP_COLUMNS = ("group_id", "network", "direction", "polarization", "exclusive", "assignments", "emissions")


class FiledNotes(NamedTuple):
    """Beside those of the sites, which `LinkEnds` has."""

    wanted_faults: Notes  # by carrier
    wanted: Notes
    sending_faults: Notes  # by emission
    sending: Notes  # by whether the wanted carrier is shaped, whether it is linear, and emission


def filed_notes(members: Members, ends: LinkEnds, carriers: Records) -> FiledNotes:
    context, db, emissions = members.context, members.context.db, members.emissions
    network, sense = db.groups["network_index"].to_numpy(), ends.records["sense"][ends.of_group]
    unowned = (db.networks["administration"] == "").to_numpy()[network] & (db.groups["exclusive"] != "")
    of_group = joined(
        Notes.on(sense == UNKNOWN, "no polarization: taken as the same", Effect.CAUTIOUS),
        Notes.on(db.networks["tolerance_deg"].isna(), "default station-keeping tolerance").take(network),
        Notes.on(unowned, "no administration: the exclusive label holds within the network"),
    )
    group, record, either = emissions.group, ends.of_group[emissions.group], np.array([[False], [True]])
    spectrum = joined(emissions.fallback, Notes.on(emissions.default_lobes, "default side lobes or filter"))
    sending = joined(of_group.take(group), ends.sending_notes.take(record), spectrum.where(either[:, None]))
    both_linear = either & (sense[group] == LINEAR)
    sending_faults = gravest_of(
        emissions.faults,
        faults_in(db.networks, NETWORK_COLUMNS).take(network[group]),
        faults_in(db.groups, _GROUP_COLUMNS).take(group),
        of_groups(db, db.assignments, faults_in(db.assignments)).take(group),
        ends.sending_faults.take(record),
    )
    return FiledNotes(
        wanted_faults=gravest_of(
            faults_in(db.assignments).take(carriers["assignment"]),
            faults_in(db.emissions).take(emissions.row[carriers["emission"]]),
        ),
        wanted=joined(
            of_group.take(carriers["group"]),
            emissions.fallback.take(carriers["emission"]),
            context.path_model.notes(carriers["frequency_mhz"]),
        ),
        sending_faults=_named(sending_faults, members, network[group], "has a fault", Effect.FAULT),
        sending=joined(
            sending.prefixed(AN_INTERFERER),
            Notes.on(both_linear, "linear polarizations: β is the difference of the filed angles"),
        ),
    )


def _named(notes: Notes, members: Members, network: Ints, state: str, effect: Effect) -> Notes:
    def say(key: int) -> str:
        code, owner = divmod(key, len(members.names))
        return f"{members.names[owner]} enters this sum and {state}: {notes.entries[code][0].text}"

    return Notes.worded(notes.codes * len(members.names) + network, notes.present, say, effect)
