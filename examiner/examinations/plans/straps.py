"""Which feeder link serves which downlink."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from examiner.findings.faults import cited, doubts_in, faults_in
from examiner.findings.notes import Effect, Entry, gravest_of
from examiner.radio.arrays import Floats, Ints
from examiner.register.database import Database

Channel = tuple[int, int]  # a group, and a frequency in kHz


class Strap(NamedTuple):
    feeder: Channel
    name: str
    notes: Entry

    @property
    def is_faulty(self) -> bool:
        return any(note.effect == Effect.FAULT for note in self.notes)


def channels(group: Ints, frequency_mhz: Floats) -> list[Channel]:
    khz = np.nan_to_num(frequency_mhz * 1e3, nan=-1).round().astype(np.int64)
    return list(zip(group.tolist(), khz.tolist(), strict=True))


def straps_by_downlink(db: Database) -> dict[Channel, list[Strap]]:
    straps, filed = db.straps, gravest_of(faults_in(db.straps), doubts_in(db.straps))
    notes = [filed.entries[code] for code in filed.codes.tolist()]
    for row, _, message in unusable_straps(db):
        notes[row] = (cited(message),)
    up, down = (_side(db, side) for side in ("up", "down"))
    names = zip(straps["up_group_id"].tolist(), straps["up_frequency_mhz"].tolist(), strict=True)
    found: dict[Channel, dict[Channel, Strap]] = defaultdict(dict)
    for downlink, feeder, (group_id, mhz), entry in zip(down, up, names, notes, strict=True):
        found[downlink].setdefault(feeder, Strap(feeder, f"{group_id} at {mhz:.10g} MHz", entry))
    return {downlink: list(feeders.values()) for downlink, feeders in found.items()}


def _side(db: Database, side: str) -> list[Channel]:
    return channels(
        db.straps[f"{side}_group_index"].to_numpy(), db.straps[f"{side}_frequency_mhz"].to_numpy()
    )


def unusable_straps(db: Database) -> Iterator[tuple[int, str, str]]:
    """The row, the column and the reason of each strap that has no fault of its own, but gives no OEPM."""
    assigned = set(
        channels(db.assignments["group_index"].to_numpy(), db.assignments["frequency_mhz"].to_numpy())
    )
    network = db.groups["network_index"].tolist()
    straps = zip(_side(db, "up"), _side(db, "down"), faults_in(db.straps).present.tolist(), strict=True)
    for row, (up, down, is_faulty) in enumerate(straps):
        if is_faulty:
            continue
        if network[up[0]] != network[down[0]]:
            reason = "the strap joins two networks, so it has no OEPM; name two groups of one."
            yield row, "up_group_id", reason
        elif up not in assigned or down not in assigned:
            column = "down_frequency_mhz" if up in assigned else "up_frequency_mhz"
            yield row, column, "the strap names no assignment, so it has no OEPM; give an assigned frequency."
