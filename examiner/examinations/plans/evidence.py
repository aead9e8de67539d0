"""The faults, doubts and assumptions of each carrier, as the wanted one and as an interferer."""

from typing import NamedTuple

import numpy as np

from examiner.examinations.plans.emissions import sending_columns
from examiner.examinations.plans.link_ends import LINEAR, UNKNOWN, LinkEnds
from examiner.examinations.plans.members import NETWORK_COLUMNS, Members
from examiner.findings.faults import doubts_in, faults_in, of_groups
from examiner.findings.notes import Effect, Note, Notes, gravest_of, joined
from examiner.radio.arrays import Ints, Records
from examiner.register.parties import parties

AN_INTERFERER = "an interferer: "
_PREFIXES = {
    Effect.FAULT: "{} enters this sum and has a fault: ",
    Effect.DOUBTFUL: "{} enters this sum and is in doubt: ",
}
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
    unowned = (parties(db) < 0)[network] & (db.groups["exclusive"] != "")
    of_group = joined(
        Notes.on(sense == UNKNOWN, "no polarization: taken as the same", Effect.CAUTIOUS),
        Notes.on(db.networks["tolerance_deg"].isna(), "default station-keeping tolerance").take(network),
        Notes.on(unowned, "no administration: the exclusive label holds within the network"),
        joined(members.position_doubts, members.strays).take(network),
        doubts_in(db.groups, but=["exclusive", "received"]),
    )
    # A density that contradicts the power puts the power in doubt.
    read = [*sending_columns(context.options.mask), "density_dbw_hz"]
    namesake = "its satellite's name is another party's too: counted as a separate satellite"
    group, record, either = emissions.group, ends.of_group[emissions.group], np.array([[False], [True]])
    spectrum = joined(emissions.fallback, Notes.on(emissions.default_lobes, "default side lobes or filter"))
    sending = joined(
        joined(of_group, of_groups(db, db.assignments, doubts_in(db.assignments))).take(group),
        Notes.on(members.namesakes[network[group]], namesake, Effect.CAUTIOUS),
        doubts_in(db.emissions, read).take(emissions.row),
        ends.sending_notes.take(record),
        spectrum.where(either[:, None]),
    )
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
            doubts_in(db.assignments).take(carriers["assignment"]),
            doubts_in(db.emissions, [*read, "protection_ratio_db"]).take(emissions.row[carriers["emission"]]),
            emissions.fallback.take(carriers["emission"]),
            context.path_model.notes(carriers["frequency_mhz"]),
        ),
        sending_faults=_of_an_interferer(sending_faults, members.names, network[group]),
        sending=joined(
            _of_an_interferer(sending, members.names, network[group]),
            Notes.on(both_linear, "linear polarizations: β is the difference of the filed angles"),
        ),
    )


def _of_an_interferer(notes: Notes, names: list[str], network: Ints) -> Notes:
    """A fault or a doubt names its network. The assumptions of all interferers merge."""

    def worded(note: Note, name: str) -> Note:
        return Note(_PREFIXES.get(note.effect, AN_INTERFERER).format(name) + note.text, note.effect)

    keys = notes.codes * len(names) + network * (notes.gravest >= Effect.DOUBTFUL)
    distinct, codes = np.unique(keys, return_inverse=True)
    cases = (divmod(key, len(names)) for key in distinct.tolist())
    entries = [tuple(worded(note, names[owner]) for note in notes.entries[code]) for code, owner in cases]
    return Notes.coded(codes.reshape(keys.shape), entries)
