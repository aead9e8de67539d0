"""One network's rows, looked up one at a time, for the budgets."""

from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from examiner.examinations.context import Context
from examiner.findings.budget import InputRow
from examiner.network.antennas import station_antennas
from examiner.network.beam_shapes import beam_shapes
from examiner.network.coverage import beam_set
from examiner.radio import geometry
from examiner.radio.arrays import Floats
from examiner.radio.beams import co_polar_dbi

Row = dict[Any, Any]


class Group(NamedTuple):
    row: Row
    beam: Row
    assignments: list[Row]
    emissions: list[Row]
    stations: list[Row]

    def cite(self, table: str, row: Row, column: str) -> InputRow:
        return InputRow.of(table, row | {"group_id": self.row["group_id"]}, "group_id", column)

    @property
    def own_input(self) -> InputRow:
        return InputRow.of("groups", self.row, "group_id")

    @property
    def beam_input(self) -> InputRow:
        return InputRow.of("beams", self.beam, "network", "beam", "direction")


class Filing:
    def __init__(self, context: Context, name: str) -> None:
        db = context.db.subset([name])
        self.name = name
        self.row: Row = db.networks.to_dict("records")[0]
        self.input = InputRow.of("networks", self.row, "network")
        self.lon_deg = float(self.row["longitude_deg"])
        self.tolerance_deg = float(replace(context, db=db).tolerances_deg[0])
        self.position_km = geometry.satellite_km(self.lon_deg)
        self._beams = beam_set(db, beam_shapes(db, context.rules))[0]
        self._antennas = station_antennas(db, context.rules)
        beams = db.beams.to_dict("records")
        children: dict[tuple[str, int], list[Row]] = defaultdict(list)
        for table in ("assignments", "emissions", "stations"):
            for index, row in enumerate(getattr(db, table).to_dict("records")):
                children[table, row["group_index"]].append(row | {"index": index})
        self.groups = {
            row["group_id"]: Group(
                row, beams[row["beam_index"]], *(children[table, index] for table in Group._fields[2:])
            )
            for index, row in enumerate(db.groups.to_dict("records"))
        }

    @staticmethod
    def of(context: Context, name: str) -> "Filing":
        """The last few are kept: a report explains many findings of the same networks."""
        kept: dict[str, Filing] = context.memo.setdefault(Filing, {})
        kept[name] = kept.pop(name) if name in kept else Filing(context, name)
        if len(kept) > 64:
            del kept[next(iter(kept))]
        return kept[name]

    def beam_gain_dbi(self, group: Group, site_km: Floats) -> float:
        return float(co_polar_dbi(self._beams, np.array([group.row["beam_index"]]), site_km[None])[0])

    def station_gain_dbi(self, station: Row, angle_deg: float) -> float:
        return float(self._antennas.curves.gain_dbi(self._antennas.curve[station["index"]], angle_deg))

    def distance_km(self, site_km: Floats) -> float:
        return float(geometry.distance_km(site_km, self.position_km))

    def gap_deg(self, other: "Filing") -> float:
        """The geocentric separation less both tolerances."""
        apart_deg = float(geometry.separation_deg(self.lon_deg, other.lon_deg))
        return max(0.0, round(apart_deg - self.tolerance_deg - other.tolerance_deg, 9))

    def angle_deg(self, other: "Filing", site_km: Floats) -> float:
        """The topocentric angle, with each satellite moved toward the other."""
        moved = geometry.closest_longitudes_deg(
            self.lon_deg, self.tolerance_deg, other.lon_deg, other.tolerance_deg
        )
        return float(geometry.topocentric_angle_deg(site_km, *moved))


def stations_at(group: Group, name: str, lon_deg: float, lat_deg: float) -> list[Row]:
    """Those of this name that may stand at a place: names need not be unique."""
    return [
        station
        for station in group.stations
        if station["station"] == name
        and not abs(geometry.wrap_deg(station["lon_deg"] - lon_deg)) + abs(station["lat_deg"] - lat_deg)
        > 1e-4
    ]
