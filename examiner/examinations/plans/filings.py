"""The Plans' filings as the method and the search both read them. They are built once, and then only read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from examiner.examinations.plans.bureau import BureauMargins, bureau_margins
from examiner.examinations.plans.emissions import with_stand_ins
from examiner.examinations.plans.evidence import FiledNotes, filed_notes
from examiner.examinations.plans.link_ends import LinkEnds, distinct_names, link_ends
from examiner.examinations.plans.members import Members
from examiner.examinations.plans.straps import Channel, Strap, channels, straps_by_downlink
from examiner.examinations.plans.submissions import Submissions
from examiner.findings.columns import Names
from examiner.radio.arrays import Bools, Floats, Ints, Records, offsets
from examiner.register.database import Database
from examiner.register.parties import is_trusted, parties
from examiner.rules.plans import PlanRules

# An assignment with one emission of its group. `band` is a row of `Filings.excess_db`.
CARRIER = np.dtype(
    [
        *((name, np.int64) for name in ("group", "emission", "assignment", "band")),
        ("frequency_mhz", np.float64),
    ]
)
_ANY_MHZ = 12_000.0  # for the path of a carrier that has no frequency, and so no margin


@dataclass(frozen=True)
class Filings:
    members: Members
    ends: LinkEnds
    notes: FiledNotes
    carriers: Records  # in order of group
    channels: list[Channel]  # by carrier
    group_names: Names
    emission_names: Names
    network: Ints  # by group, as the next two are
    direction: np.ndarray
    label: Ints  # its exclusive label, or -1
    straps: dict[Channel, list[Strap]]  # by downlink
    feeders: set[Channel]  # the uplinks that a sound strap names
    bureau_margins: BureauMargins
    excess_db: Floats  # the path model's table


def filings_of(members: Members) -> Filings:
    context, db, emissions = members.context, members.context.db, members.emissions
    rows = np.flatnonzero(~db.assignments.duplicated(["group_index", "frequency_mhz"]))
    rows, group = with_stand_ins(rows, db.assignments["group_index"].to_numpy()[rows], len(db.groups))
    first = offsets(emissions.group, len(db.groups))
    counts = np.diff(first)[group]
    carriers = np.zeros(counts.sum(), CARRIER)
    carriers["group"], carriers["assignment"] = group.repeat(counts), rows.repeat(counts)
    carriers["emission"] = np.arange(len(carriers)) + (first[group] - np.cumsum(counts) + counts).repeat(
        counts
    )
    carriers["frequency_mhz"] = np.append(db.assignments["frequency_mhz"], np.nan)[carriers["assignment"]]
    known_mhz = np.nan_to_num(carriers["frequency_mhz"], nan=_ANY_MHZ)
    bands_mhz, carriers["band"] = np.unique(known_mhz, return_inverse=True)
    network, ends, straps = db.groups["network_index"].to_numpy(), link_ends(context), straps_by_downlink(db)
    designators = distinct_names(db.emissions["group_index"].to_numpy(), db.emissions["designator"].tolist())
    return Filings(
        members=members,
        ends=ends,
        notes=filed_notes(members, ends, carriers),
        carriers=carriers,
        channels=channels(carriers["group"], carriers["frequency_mhz"]),
        group_names=Names.of(distinct_names(network, db.groups["group_id"].tolist())),
        emission_names=Names.of(np.array([*designators, ""], object)[emissions.row]),
        network=network,
        direction=db.groups["direction"].to_numpy(dtype="U4"),
        label=_labels(db),
        straps=straps,
        feeders={strap.feeder for each in straps.values() for strap in each if not strap.is_faulty},
        bureau_margins=bureau_margins(db),
        excess_db=context.path_model.excess_table_db(bands_mhz),
    )


class Victim:
    """A wanted network, the networks that enter its sums, and their submissions that can affect it.

    Sums number them as `networks` and `submissions` do. `of` limits the submissions to those of one network.
    """

    def __init__(self, filings: Filings, name: str, of: str | None = None) -> None:
        members, context = filings.members, filings.members.context
        self.filings, self.name, self.index = filings, name, members.names.index(name)
        self.rules = context.rules.section(PlanRules)
        self.plan = self.rules.plan[members.plan[self.index]]
        self.pfd_mask = self.rules.plan_pfd.get(members.plan[self.index])
        self.networks = np.union1d(np.flatnonzero(members.interferes[self.index]), [self.index])
        self.position = np.full(len(members.names), -1)  # of each member among `networks`
        self.position[self.networks] = np.arange(len(self.networks))
        self.closest_deg = members.closest_deg[:, self.index, self.networks]
        others = members.interferes[self.index] & (True if of is None else np.array(members.names) == of)
        self.submissions = Submissions(members, self.index, others)
        self.separation_deg = members.separation_deg[self.index, self.submissions.network]  # by submission
        self.beyond_arc = self.plan.is_beyond_arc(self.separation_deg)
        self.carriers = np.flatnonzero(filings.network[filings.carriers["group"]] == self.index)

    @cached_property
    def gap(self) -> str:
        """Why its sums in the Plan as it stands may be incomplete, or ""."""
        torn = self.filings.members.gaps_around(self.index)
        return next(map(self.filings.members.sum_gap, torn[self.is_in_plan(torn)]), "")

    def is_in_plan(self, network: Ints) -> Bools:
        """As the Plan stands for its own margins: with its own carriers, and no other that is pending."""
        return np.asarray(~self.filings.members.is_pending[network] | (network == self.index))

    def groups_around(self, *, is_uplink: bool) -> Ints:
        """Those that may interfere in this direction. One of unknown direction may in both."""
        opposite = self.filings.direction == ("down" if is_uplink else "up")
        return np.flatnonzero((self.position[self.filings.network] >= 0) & ~opposite)


def _labels(db: Database) -> Ints:
    """A number for each exclusive label within its party, in order of name; -1 for none.

    One in doubt is none. Where the party is not known, a label holds within its network.
    """
    network = db.groups["network_index"].to_numpy()
    party, label = parties(db)[network], db.groups["exclusive"]
    owner = np.where(party < 0, -1 - network, party).tolist()
    cells = zip(owner, label.where(is_trusted(db.groups, "exclusive"), "").tolist(), strict=True)
    keys = [key if key[1] else () for key in cells]
    numbers = {key: number for number, key in enumerate(sorted({(), *keys}), -1)}
    return np.array([numbers[key] for key in keys], np.int64)
