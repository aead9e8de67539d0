"""Picks the few rows that a geostationary network's report shows, from tens of thousands."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from examiner.findings.columns import coded, is_text, mapped, plain
from examiner.findings.judge import FAVOURABLE, UNFAVOURABLE
from examiner.findings.tables import CAUSED, NOT_COUNTED, ResultTable
from examiner.findings.tally import least_margin_db
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.report.dossier import Row
from examiner.report.palette import CLEARED, COLOURS
from examiner.study.lookup import DECIDING

_FINDINGS = list(COLOURS)  # the worst first
_PLACE = {finding: place for place, finding in enumerate(_FINDINGS)}
_OF_A_PART = ("wanted_network", "wanted_group", "interfering_network", "direction", "cleared_by")


def gravest_first(rows: Iterable[Row], margin: str = DECIDING) -> list[Row]:
    """By finding, and then from the least margin up."""
    return sorted(
        rows, key=lambda row: (_PLACE[row["finding"]], math.inf if math.isnan(row[margin]) else row[margin])
    )


class _Entries(NamedTuple):
    """One for each row. A row whose worst case does not count has a second, for the groups that do."""

    row: Ints
    computed: Ints  # its finding's place
    shown: Ints  # the same, or that of "cleared"
    margin_db: Floats
    counted: Bools


@dataclass(frozen=True)
class SideRows:
    rows: pa.Table
    spec: ResultTable
    side: str
    counted: Collection[str]  # the networks that count in the conclusion, if only in part

    def every(self) -> list[Row]:
        return self._as_rows(np.arange(len(self._entries.row)))

    def gravest(self, most: int) -> list[Row]:
        """Of those that count and of the others: the first, and the first with a margin, cleared or not."""
        entries = self._entries
        order = np.lexsort([entries.margin_db, entries.shown])
        chosen = np.zeros(len(order), bool)
        for counts in (True, False):
            own = order[entries.counted[order] == counts]
            computed = own[~np.isnan(entries.margin_db[own])]
            chosen[own[:most]] = chosen[computed[:1]] = True
            chosen[computed[entries.shown[computed] != _PLACE[CLEARED]][:1]] = True
        return self._as_rows(np.flatnonzero(chosen))

    def adverse_mhz(self, other: str, direction: str) -> Floats:
        """The worst frequencies of the unfavourable findings."""
        others, directions, frequency_mhz = self._adverse
        return np.asarray(frequency_mhz[(others == other) & (directions == direction)])

    @cached_property
    def _adverse(self) -> list[np.ndarray]:
        chosen = self._entries.shown[: len(self.rows)] == _PLACE[UNFAVOURABLE]
        texts = (coded(self.rows[name]) for name in (self._other, "direction"))
        columns = [np.array(words)[codes[chosen]] for codes, words in texts]
        return [*columns, self.rows["frequency_mhz"].to_numpy()[chosen]]

    @property
    def _other(self) -> str:
        return self.spec.wanted if self.side == CAUSED else str(self.spec.interfering)

    @cached_property
    def _entries(self) -> _Entries:
        rows = self.rows
        row, place = np.arange(len(rows)), mapped(rows["finding"], _PLACE)
        margin_db = least_margin_db(rows, self.spec.deciding_margins)
        counted = mapped(rows[self._other], dict.fromkeys(self.counted, 1)) > 0
        if self.spec.has_sides:
            part_place = mapped(rows[f"{self.side}_finding"], _PLACE | {NOT_COUNTED: len(_PLACE)})
            part_db = least_margin_db(rows, [f"{self.side}_margin_db"])
            is_alike = (part_place == place) & np.isclose(part_db, margin_db, equal_nan=True)
            differs = (part_place >= 0) & ~is_alike
            part = np.flatnonzero(differs & (part_place < len(_PLACE)))
            row, place = np.append(row, part), np.append(place, part_place[part])
            margin_db = np.append(margin_db, part_db[part])
            counted = np.append(counted & ~differs, np.ones(len(part), bool))
        shown = place.copy()
        if "cleared_by" in rows.column_names:
            is_cleared = mapped(rows["cleared_by"], {"": 0}, default=1)[row] > 0
            shown[is_cleared & (place != _PLACE[FAVOURABLE])] = _PLACE[CLEARED]
        return _Entries(row, place, shown, margin_db, counted)

    def _as_rows(self, chosen: Ints) -> list[Row]:
        """As pandas would give them: "" for no text, and NaN for no number."""
        taken, columns = plain(self.rows.take(self._entries.row[chosen])), {}
        for name, column in zip(taken.column_names, taken.columns, strict=True):
            empty = "" if is_text(column.type) else math.nan
            columns[name] = [empty if value is None else value for value in column.to_pylist()]
        rows = []
        entries = zip(*(each[chosen].tolist() for each in self._entries), strict=True)
        for at, (_, computed, shown, margin_db, counted), *values in zip(
            chosen.tolist(), entries, *columns.values(), strict=True
        ):
            row, is_partial = dict(zip(columns, values, strict=True)), at >= len(self.rows)
            if is_partial:
                row = {name: row[name] for name in _OF_A_PART} | {"assumptions": ""}
            row |= {
                "side": self.side,
                "other": row[self._other],
                "counted": counted,
                "is_partial": is_partial,
            }
            rows.append(
                row | {"computed": _FINDINGS[computed], "finding": _FINDINGS[shown], DECIDING: margin_db}
            )
        return rows
