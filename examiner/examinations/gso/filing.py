"""One network's rows, looked up one at a time, for the method in plain code."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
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
from examiner.register.database import Database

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

    @property
    def beam_shape(self) -> str:
        shape = "contours" if self.beam["contours"] else self.beam["pattern"] or "peak gain"
        return f"beam {self.beam['beam']}: {'steerable, peak gain' if self.beam['steerable'] else shape}"


class Site(NamedTuple):
    """An earth station at one place."""

    filing: "Filing"
    group: Group
    station: Row
    lon_deg: float
    lat_deg: float

    @property
    def name(self) -> str:
        return str(self.station["station"])

    @property
    def position_km(self) -> Floats:
        return geometry.site_km(self.lon_deg, self.lat_deg)

    @property
    def place(self) -> str:
        east, north = "EW"[int(self.lon_deg < 0)], "NS"[int(self.lat_deg < 0)]
        return f"{abs(self.lon_deg):.2f}° {east}, {abs(self.lat_deg):.2f}° {north}"

    @property
    def input(self) -> InputRow:
        return self.group.cite("stations", self.station, "station")

    def gain_dbi(self, off_axis_deg: float) -> float:
        antennas = self.filing.antennas
        return float(antennas.curves.gain_dbi(antennas.curve[self.station["index"]], off_axis_deg))


class _Groups(Mapping[str, Group]):
    """A network's groups by their ids, each read when it is first asked for."""

    def __init__(self, db: Database) -> None:
        self._columns = cache(lambda table: {name: each.array for name, each in getattr(db, table).items()})
        self._positions = {group_id: index for index, group_id in enumerate(db.groups["group_id"].tolist())}
        self._read: dict[str, Group] = {}

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __getitem__(self, group_id: str) -> Group:
        if group_id in self._read:
            return self._read[group_id]
        index = self._positions[group_id]
        row, children = self._row("groups", index), []
        for table in Group._fields[2:]:
            rows = range(*np.searchsorted(self._columns(table)["group_index"], [index, index + 1]))
            children.append([self._row(table, each) for each in rows])
        return self._read.setdefault(group_id, Group(row, self._row("beams", row["beam_index"]), *children))

    def _row(self, table: str, index: int) -> Row:
        values = {name: column[index] for name, column in self._columns(table).items()}
        return {
            name: each.item() if isinstance(each, np.generic) else each for name, each in values.items()
        } | {"index": index}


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
        self.antennas = station_antennas(db, context.rules)
        self.links = db.links
        self.groups = _Groups(db)

    @staticmethod
    def of(context: Context, name: str) -> "Filing":
        """The last few are kept: a report explains many findings of the same networks."""
        kept: dict[str, Filing] = context.memo.setdefault(Filing, {})
        kept[name] = kept.pop(name) if name in kept else Filing(context, name)
        if len(kept) > 64:
            del kept[next(iter(kept))]
        return kept[name]

    def beam_gain_dbi(self, group: Group, site: Site) -> float:
        return float(
            co_polar_dbi(self._beams, np.array([group.row["beam_index"]]), site.position_km[None])[0]
        )

    def sites(self, group: Group, name: str, lon_deg: float, lat_deg: float) -> list[Site]:
        """The group's stations of this name that may stand at a place: names need not be unique."""
        return [
            Site(self, group, each, lon_deg, lat_deg)
            for each in group.stations
            if each["station"] == name
            and not abs(geometry.wrap_deg(each["lon_deg"] - lon_deg)) + abs(each["lat_deg"] - lat_deg) > 1e-4
        ]

    def distance_km(self, site: Site) -> float:
        return float(geometry.distance_km(site.position_km, self.position_km))

    def gap_deg(self, other: "Filing") -> float:
        """The geocentric separation less both tolerances."""
        apart_deg = float(geometry.separation_deg(self.lon_deg, other.lon_deg))
        return max(0.0, round(apart_deg - self.tolerance_deg - other.tolerance_deg, 9))

    def angle_deg(self, other: "Filing", site: Site) -> float:
        """The topocentric angle, with each satellite moved toward the other."""
        moved = geometry.closest_longitudes_deg(
            self.lon_deg, self.tolerance_deg, other.lon_deg, other.tolerance_deg
        )
        return float(geometry.topocentric_angle_deg(site.position_km, *moved))
