"""The register as it stands: which records of notices, in all the databases given, are in force.

The steps are those of `settle`. Where the records leave a doubt, the network stays.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from examiner.ingest.gxt.matching import UNSUBMITTED_IDS, folded
from examiner.ingest.raw import RawSource
from examiner.ingest.sns.dates import iso_days
from examiner.ingest.sns.tables import SnsTable, Tables
from examiner.ingest.sns.texts import first_filled, is_in, looked_up, unless_zero
from examiner.rules.sns import SnsRules, Status

SUPPRESSED, RETURNED = "suppressed", "returned"
SUPPRESSION = "suppression of another notice, or of some groups"
SUPERSEDED = "replaced by a later record of the notice"
REPEATED = "twin of a network that is there whole"
EMPTIED = "with all groups suppressed, withdrawn, returned or replaced"
IN_PART = "in part, for groups that are suppressed, withdrawn, returned or replaced"


@dataclass(eq=False)
class Edition:
    """One database. It is the Bureau's if any of its notices was published; else it is a user's own."""

    source: RawSource
    position: int  # among the sources
    tables: Tables
    is_bureaus: bool = False
    left_out: dict[str, str] = field(default_factory=dict)  # the reason, by ntc_id
    folded: dict[str, str] = field(default_factory=dict)  # by a twin's ntc_id, the network that it repeats
    groups_left_out: dict[int, str] = field(default_factory=dict)  # the reason, by the index of `grp`

    def is_left_out(self) -> pd.Series:
        """For each row of `grp`."""
        rows = self.tables["grp"].frame.index
        return pd.Series(rows.isin(self.groups_left_out), rows)


@dataclass(eq=False)
class Record:
    """A notice as one database has it."""

    edition: Edition
    ntc_id: str
    target_id: str  # its own, unless it modifies or suppresses another notice
    satellite: str
    administration: str
    kind: str  # ntf_rsn
    stage: str
    ending: str  # suppressed, withdrawn or returned; or ""
    is_partial: bool
    has_groups: bool
    circular: float  # wic_no, or NaN
    day: str  # d_wic, or ""

    @cached_property
    def groups(self) -> SnsTable:
        grp = self.edition.tables["grp"]
        return grp.where(grp["ntc_id"] == self.ntc_id)

    @property
    def network(self) -> str:
        return f"{self.satellite} ({self.ntc_id})".strip()

    @property
    def stands(self) -> bool:
        return self.ntc_id not in self.edition.left_out

    @property
    def suppresses_another(self) -> bool:
        return self.ending == SUPPRESSED and self.target_id != self.ntc_id

    @property
    def is_dated(self) -> bool:
        return self.circular > 0 or bool(self.day)

    def __str__(self) -> str:
        circular = f", circular {self.circular:.0f}" if self.circular > 0 else ""
        return f"the notice {self.ntc_id} ({self.edition.source.label}{circular})"

    def is_later_than(self, other: "Record") -> bool:
        """Whether it is known to have been published later."""
        if self.circular > 0 and other.circular > 0:
            return self.circular > other.circular
        return self.day > other.day > ""

    def is_about(self, other: "Record") -> bool:
        """An id alone is not enough: the Plans and users' files have ids of their own."""
        if self.satellite and other.satellite:
            return folded(self.satellite) == folded(other.satellite)
        return self.kind in ("", other.kind) or not other.kind

    def is_same_notice(self, other: "Record") -> bool:
        """Of two records with one id. A published notice may have been renamed."""
        alike = (self.kind, self.administration) == (other.kind, other.administration)
        return self.is_about(other) or (alike and self.is_dated and other.is_dated)

    def outlives(self, removal: "Record") -> bool:
        """It was published later, or it is in a user's file that is given after the Bureau's word on it."""
        by_order = not self.edition.is_bureaus and self.edition.position > removal.edition.position
        return self.is_later_than(removal) or (
            by_order and (removal.edition.is_bureaus or removal.ntc_id == self.ntc_id)
        )

    def note(self, text: str) -> None:
        self.edition.source.note(f"{self.edition.tables['notice'].file}: {text}", "notice", self.network)

    def leave_out(self, reason: str, why: str = "") -> None:
        self.edition.left_out[self.ntc_id] = reason
        if why:
            self.note(f"{self.network} is left out: {why}.")


def settle(editions: Sequence[Edition], rules: SnsRules) -> None:
    """Fill in what each database leaves out. Only a user's file, or a tie, is settled by their order."""
    for edition in editions:
        _end_groups(edition, rules)
    records = [record for edition in editions for record in _records(edition, rules)]
    register = _Register(sorted(records, key=lambda record: record.ntc_id), rules.sns_status)
    for record in list(filter(register.has_ended, register.records)):
        register.end(record)
    for step in (register.supersede, register.suppress, register.pair_twin):
        for record in register.records:
            if record.stands:
                step(record)
    in_force = _with_groups_left(editions, records)
    for source in (edition.source for edition in editions):
        source.removed = {name: why for name, why in source.removed.items() if name not in in_force}


def _with_groups_left(editions: Sequence[Edition], records: Sequence[Record]) -> set[str]:
    """The names of those networks. The others have lost all their groups, and are left out."""
    left = {each: set(each.tables["grp"]["ntc_id"][~each.is_left_out()].unique()) for each in editions}
    for record in records:
        if record.stands and record.has_groups and record.ntc_id not in left[record.edition]:
            why = record.edition.groups_left_out[record.groups.frame.index[0]]
            record.leave_out(EMPTIED, f"none of its groups is left; the first is {why}")
            record.edition.source.removed[record.network] = f"{SUPPRESSED} by the loss of all its groups"
    return {record.network for record in records if record.stands and record.has_groups}


def _end_groups(edition: Edition, rules: SnsRules) -> None:
    """A group with no Part of its own has that of its notice."""
    grp, notice, parts = edition.tables["grp"], edition.tables["notice"], rules.sns_status.returned_parts
    part = first_filled(grp["wic_part"], looked_up(grp["ntc_id"], notice["ntc_id"], notice["wic_part"]))
    edition.groups_left_out |= dict.fromkeys(part.index[part.isin(parts)], RETURNED)
    ended = grp["grp_id"][grp.codes("act_code").isin(list(rules.sns_out_of_scope.act_code))]
    edition.groups_left_out |= dict.fromkeys(ended.index, "suppressed or withdrawn")


def _records(edition: Edition, rules: SnsRules) -> Iterator[Record]:
    tables, status, scope = edition.tables, rules.sns_status, rules.sns_out_of_scope
    notice, grp = tables["notice"].where(~tables["notice"]["ntc_id"].duplicated()), tables["grp"]
    # What is never examined removes nothing either.
    notice = notice.where(
        notice.meanings("ntc_type", scope.ntc_type) + notice.meanings("ntf_rsn", scope.ntf_rsn) == ""
    )
    ids = notice["ntc_id"]
    names = (looked_up(ids, tables[name]["ntc_id"], tables[name]["sat_name"]) for name in ("geo", "non_geo"))
    ending = notice.meanings("act_code", scope.act_code)
    ending = ending.mask(notice.codes("act_code").isin(status.suppressing) & (ending != ""), SUPPRESSED)
    ending = first_filled(notice.meanings("f_int_ext", status.f_int_ext), ending)
    # A notice is not returned as a whole while one of its groups was published in another Part.
    elsewhere = grp["ntc_id"][~grp["wic_part"].isin(["", *status.returned_parts])]
    is_returned = notice["wic_part"].isin(status.returned_parts) & ~is_in(ids, elsewhere)
    circular, day = notice.numbers("wic_no"), iso_days(notice["d_wic"])
    edition.is_bureaus = bool(((circular > 0) | (day != "")).any())
    columns = (
        ids,
        first_filled(unless_zero(notice["tgt_ntc_id"]), ids),
        first_filled(*names),
        notice.codes("adm"),
        notice.codes("ntf_rsn"),
        notice["st_cur"],
        ending.mask(is_returned, RETURNED),
        ~notice.codes("f_partial_sup").isin(["", "N", "0", "FALSE"]),
        is_in(ids, grp["ntc_id"]),
        circular,
        day,
    )
    return (Record(edition, *row) for row in zip(*(column.tolist() for column in columns), strict=True))


class _Register:
    def __init__(self, records: list[Record], rules: Status) -> None:
        self.records, self.rules = records, rules
        self._by_id: dict[str, list[Record]] = defaultdict(list)
        for record in records:
            self._by_id[record.ntc_id].append(record)

    def _others(self, record: Record, ntc_id: str) -> list[Record]:
        """The other records with this id. That of an unsubmitted file means nothing outside it."""
        found = (each for each in self._by_id.get(ntc_id, ()) if each is not record)
        return [each for each in found if ntc_id not in UNSUBMITTED_IDS or each.edition is record.edition]

    def _versions(self, record: Record) -> list[Record]:
        return [each for each in self._others(record, record.ntc_id) if each.is_same_notice(record)]

    def _targets(self, record: Record) -> list[Record]:
        """The name of the satellite is a check on tgt_ntc_id."""
        found = self._others(record, record.target_id)
        targets = [each for each in found if each.is_about(record)]
        for other in [] if targets else found[:1]:
            record.edition.source.warn(
                f"{record.edition.tables['notice'].file}, tgt_ntc_id: {record.network} names "
                f"{other.network}, which is another satellite and stays as it is; check the id.",
                "notice",
                record.target_id,
                "tgt_ntc_id",
            )
        return [each for each in found if any(map(each.is_same_notice, targets))]

    def _is_pending(self, suppression: Record) -> bool:
        return suppression.stage not in ("", *self.rules.finished)

    def has_ended(self, record: Record) -> bool:
        """Leaves out a notice that is withdrawn, returned, or its own suppression."""
        if not record.ending or record.suppresses_another:
            return False
        if record.ending == SUPPRESSED and (record.is_partial or self._is_pending(record)):
            is_marked = record.edition.is_left_out()[record.groups.frame.index]
            is_alone = not any(each.has_groups for each in self._versions(record))
            # It is the network itself if it holds more than what it suppresses, or if nothing else does.
            if not is_marked.all() and (is_marked.any() or is_alone):
                record.note(f"{record.network} is suppressed in part or not yet, so its other groups stay.")
                return False
        record.leave_out(record.ending, f"it is {record.ending}" if record.has_groups else "")
        return True

    def end(self, record: Record) -> None:
        """It takes its earlier records with it. A change that is withdrawn or returned leaves its target."""
        if record.ending == SUPPRESSED:
            self._apply_suppression(record, self._versions(record))
        else:
            self._remove(record, self._versions(record), record.ntc_id)

    def supersede(self, record: Record) -> None:
        """Of the Bureau's records of one notice, the latest that has groups stands whole."""
        for other in self._versions(record) if record.edition.is_bureaus else ():
            if other.stands and other.edition.is_bureaus and _rank(other, record) > _rank(record, other):
                why = f"{other} is the later record of it" if record.has_groups else ""
                record.leave_out(SUPERSEDED, why)
                return

    def suppress(self, record: Record) -> None:
        if record.suppresses_another:
            record.leave_out(SUPPRESSION)
            if not self._others(record, record.target_id):
                record.note(f"{record} suppresses {record.target_id}, which is in no ITU database given.")
            self._apply_suppression(record, self._targets(record))

    def _apply_suppression(self, record: Record, targets: list[Record]) -> None:
        reached = [each for each in targets if each.stands and each.has_groups and not each.outlives(record)]
        if self._is_pending(record):
            for target in reached:
                target.note(f"{target.network} stays: its suppression, {record}, is at stage {record.stage}.")
        elif record.is_partial:
            for target in reached:
                if not self._remove_groups(record, ("", *self.rules.suppressing), target, SUPPRESSED):
                    target.note(f"{target.network} stays whole: {record} suppresses none of its groups.")
        else:
            self._remove(record, targets, record.target_id)

    def _remove(self, removal: Record, targets: list[Record], ntc_id: str) -> None:
        """A notice takes with it the twins that repeat it and, if it is suppressed, all the others."""
        removed = removal.edition.source.removed
        removed[f"{removal.satellite} ({ntc_id})".strip()] = why = f"{removal.ending} by {removal}"
        twins = [] if ntc_id in UNSUBMITTED_IDS else self._twins[ntc_id]
        twins = [each for each in twins if removal.ending == SUPPRESSED or each.stage in self.rules.repeated]
        for target in targets + [each for each in twins if each.is_about(removal)]:
            if target.stands and target.outlives(removal):
                target.note(f"{target.network} stays: it was {why}, but this record is later.")
            elif target.stands:
                removed[target.network] = why
                target.leave_out(removal.ending, f"it is {why}")

    @cached_property
    def _twins(self) -> dict[str, list[Record]]:
        found = defaultdict(list)
        for record in self.records:
            if record.target_id != record.ntc_id and not record.ending:
                found[record.target_id].append(record)
        return found

    def _remove_groups(self, change: Record, codes: Sequence[str], target: Record, how: str) -> bool:
        """Those that the change names in its groups with these codes. Says whether there are any."""
        rows, own = change.groups, target.groups["grp_id"]
        rows = rows.where(
            rows.codes("act_code").isin(codes) & ~rows["wic_part"].isin(self.rules.returned_parts)
        )
        ids = own[is_in(own, first_filled(unless_zero(rows["tgt_grp_id"]), rows["grp_id"]))]
        reasons, why = target.edition.groups_left_out, f"{how} by {change}"
        reasons |= {each: min(why, reasons.get(each, why)) for each in ids.index}
        return bool(len(ids))

    def pair_twin(self, twin: Record) -> None:
        """A twin holds only the groups that a change touches. Its target holds the whole network."""
        if twin.target_id == twin.ntc_id or not twin.has_groups:
            return
        targets = [each for each in self._targets(twin) if each.stands and each.has_groups]
        if not (targets := [each for each in targets if each.kind == twin.kind]):
            twin.note(f"{twin.network} may be only a part: it changes {twin.target_id}, which is not there.")
            return
        target, rules = max(targets, key=lambda each: each.edition is twin.edition), self.rules
        if twin.stage not in rules.finished:
            twin.note(f"{twin.network} is a pending change, and is examined beside {target.network}.")
            return
        are_compared = twin.edition is target.edition or (twin.is_dated and target.is_dated)
        is_repeat = twin.stage in rules.repeated and are_compared and not twin.is_later_than(target)
        for each in (each for each in targets if not each.outlives(twin)):
            self._remove_groups(twin, rules.suppressing, each, SUPPRESSED)
            if twin.is_later_than(each):
                self._remove_groups(twin, rules.replacing, each, "replaced")
        if is_repeat:
            twin.edition.folded[twin.ntc_id] = target.network
            twin.leave_out(REPEATED, f"it only shows what has changed in {target.network}")
        else:
            twin.note(f"{twin.network} is a change that {target.network} may lack; both count.")


def _rank(record: Record, other: Record) -> tuple[bool, bool, bool, int]:
    return record.has_groups, record.is_later_than(other), record.is_dated, record.edition.position
