"""The validated input of a run, as every examination sees it.

Each table has all the columns of its input table (docs/input.md), given or not. Text is `str`, and "" where
empty. Numbers are float64, and NaN where empty or unreadable. `received` is datetime64 (NaT), `steerable` is
bool, and longitudes are -180..180. `direction` is "up", "down" or, where unreadable, "". `plan` is "R13",
"R2" or "". `polarization` is "CL", "CR", "H", "V", a number of degrees as text, or "". No default is filled
in: an examination supplies it and names the assumption.

A bad row is kept, so that what depends on it can be left unexamined. Every table also has:

    source, file, row  where the row came from (categories and an int; the header of a CSV file is row 1)
    fault              "" or the row's errors, each with its place, value and remedy (a category)
    fault_columns      the columns at fault, joined by commas, or "*" for the whole row (a category)
    doubt              "" or its warnings on values that are used, but that no pass may rest on (a category)
    doubt_columns      as `fault_columns`. `density_dbw_hz` is in doubt where it contradicts the power, and
                       `designator` where it contradicts the group's bandwidth
    content_hash       uint64 of the row's values, its fault and its doubt, not of its place

Rows stand in an order that depends on content alone, so the first of several equal cases is the same however
the input was sorted. Tables have a RangeIndex, and `*_index` columns are positions in the table they name:

    networks     by name. `digest` covers all that belongs to the network: beams, diagrams, groups and their
                 rows, areas, straps and links. One that is referred to but not listed has a row with a fault.
    beams        by network_index, beam, direction. `contours` is "" or a key of `Database.diagrams`. A beam
                 that is referred to but not listed has a row with a fault.
    groups       by network_index, group_id; also beam_index and area_index (-1 for no area)
    assignments  by group_index, frequency_mhz
    emissions    by group_index, content_hash; also bandwidth_mhz, from the designator
    stations     by group_index, content_hash; also the coefficients of patterns that take them (coef_a,
                 coef_b, coef_c, coef_d, phi1_deg)
    areas        `area`, its name. It has rows in `points`, an entry in `Database.outlines`, or both. It has a
                 fault if it is unknown or one of its points has one.
    points       by area_index, point, content_hash
    straps       by up_group_index, down_group_index and frequencies
    links        by network_index, up_beam_index and down_beam_index (-1 for an unknown beam)
    bureau_list  by network_index, other_network
    reference_margins  the Bureau's own: group_index, direction, frequency_mhz, emission, point, margin_db
    the rest     by their key columns

A group with no assignment, emission or station has the `fault_columns` "assignments", "emissions" or
"stations". A row whose group is unknown belongs to nothing: it is left out, with an error in `problems` and
an entry in `gaps`. A network with no group has the `fault_columns` "groups".
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from examiner.radio.arrays import Bools, Floats

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

Severity = Literal["error", "warning", "note"]


class Problem(NamedTuple):
    """A row of the `problems` table. An error leaves something unexamined; a warning or a note does not."""

    severity: Severity
    source: str
    table: str
    row: int | None
    column: str
    value: str
    network: str
    message: str


class Gap(NamedTuple):
    """Rows that a filing may have lost: they are absent, or they could not be placed."""

    table: str  # the input table that they belong in; "" for any
    owners: frozenset[str]  # every network and system that they could belong to
    message: str  # that of its problem
    certain: bool = True  # an error; otherwise a warning that something looks cut short


@dataclass(frozen=True)
class Contour:
    """A line of equal gain. A closed one repeats its first point; an open one ends on the horizon."""

    level_db: float
    lon_deg: Floats
    lat_deg: Floats
    closed: bool


@dataclass(frozen=True)
class Diagram:
    """A beam's gain contours, relative to its peak, as drawn for a satellite at `sat_lon_deg` (or NaN)."""

    sat_lon_deg: float
    boresights: tuple[tuple[float, float, float], ...]  # lon_deg, lat_deg, level_db
    contours: tuple[Contour, ...]
    cross_polar: "Diagram | None" = None
    doubt: str = ""  # why its file has no sure reading; its beams have this as their doubt


@dataclass(frozen=True)
class Database:
    networks: pd.DataFrame
    beams: pd.DataFrame
    groups: pd.DataFrame
    assignments: pd.DataFrame
    emissions: pd.DataFrame
    stations: pd.DataFrame
    areas: pd.DataFrame
    points: pd.DataFrame
    straps: pd.DataFrame
    links: pd.DataFrame
    bureau_list: pd.DataFrame
    reference_margins: pd.DataFrame
    agreements: pd.DataFrame
    consents: pd.DataFrame
    heo_links: pd.DataFrame
    orbits: pd.DataFrame
    rnss_signals: pd.DataFrame
    rnss_receivers: pd.DataFrame
    rnss_ssc: pd.DataFrame
    rnss_curves: pd.DataFrame
    rnss_spectra: pd.DataFrame
    rnss_codes: pd.DataFrame
    rnss_pairs: pd.DataFrame
    diagrams: Mapping[str, Diagram] = field(default_factory=dict)
    # By area_index: valid (multi)polygons in degrees, x = longitude, cut at the antimeridian.
    outlines: Mapping[int, "BaseGeometry"] = field(default_factory=dict)
    problems: tuple[Problem, ...] = ()
    gaps: tuple[Gap, ...] = ()
    # Notices outside the product's scope: how many, by reason.
    out_of_scope: Mapping[str, int] = field(default_factory=dict)
    # SHA-256 by input file.
    input_hashes: Mapping[str, str] = field(default_factory=dict)

    def rows_of(self, table: str, network: str) -> pd.DataFrame:
        """One network's assignments, emissions or stations."""
        rows: pd.DataFrame = getattr(self, table)
        index = int((self.networks["network"] == network).to_numpy().argmax())
        groups = np.searchsorted(self.groups["network_index"].to_numpy(), [index, index + 1])
        first, end = np.searchsorted(rows["group_index"].to_numpy(), groups)
        return rows.iloc[first:end]

    def subset(self, names: Collection[str]) -> Self:
        """These geostationary networks alone, renumbered. The tables of other systems stay whole."""
        network = self.networks["network"].isin(list(names)).to_numpy()
        if network.all():
            return self
        beam = network[self.beams["network_index"].to_numpy()]
        group = network[self.groups["network_index"].to_numpy()]
        area = np.zeros(len(self.areas), dtype=bool)
        used = self.groups["area_index"].to_numpy()[group]
        area[used[used >= 0]] = True
        area_position = np.cumsum(area) - 1

        def of_groups(table: pd.DataFrame) -> pd.DataFrame:
            return _kept(table, group[table["group_index"].to_numpy()], group_index=group)

        def of_networks(table: pd.DataFrame, **kept_by_link: Bools) -> pd.DataFrame:
            rows = network[table["network_index"].to_numpy()]
            return _kept(table, rows, network_index=network, **kept_by_link)

        strap = (
            group[self.straps["up_group_index"].to_numpy()]
            & group[self.straps["down_group_index"].to_numpy()]
        )
        return replace(
            self,
            networks=_kept(self.networks, network),
            beams=_kept(self.beams, beam, network_index=network),
            groups=_kept(self.groups, group, network_index=network, beam_index=beam, area_index=area),
            assignments=of_groups(self.assignments),
            emissions=of_groups(self.emissions),
            stations=of_groups(self.stations),
            reference_margins=of_groups(self.reference_margins),
            areas=_kept(self.areas, area),
            points=_kept(self.points, area[self.points["area_index"].to_numpy()], area_index=area),
            straps=_kept(self.straps, strap, up_group_index=group, down_group_index=group),
            links=of_networks(self.links, up_beam_index=beam, down_beam_index=beam),
            bureau_list=of_networks(self.bureau_list),
            outlines={
                int(area_position[index]): shape for index, shape in self.outlines.items() if area[index]
            },
        )


def _kept(table: pd.DataFrame, rows: Bools, **kept_by_link: Bools) -> pd.DataFrame:
    """The chosen rows, with each link column renumbered to the kept rows of the table that it points into."""
    result = table.take(np.flatnonzero(rows)).reset_index(drop=True)
    for column, kept in kept_by_link.items():
        position = np.append(np.cumsum(kept) - 1, -1)  # the last entry serves a link of -1
        result[column] = position[result[column].to_numpy()]
    return result


def rows_at(table: pd.DataFrame, positions: Any) -> list[dict[Any, Any]]:
    """Quick where there are none, as there usually are."""
    return table.take(positions).to_dict("records") if len(positions) else []


def place(row: Any) -> str:
    """Where an input row stands: "emissions.csv, row 14"."""
    return f"{row['file']}, row {row['row']}"


def problem_at(
    table: str, row: Any, column: str, message: str, severity: Severity = "error", network: str = ""
) -> Problem:
    """A problem in one cell of an input row. `network` is needed where the row does not name its own."""
    value = "" if pd.isna(row[column]) else str(row[column])
    owner = network or row.get("network") or row.get("wanted_system") or row.get("system") or ""
    text = f"{place(row)}, {column}: {message}"
    return Problem(severity, row["source"], table, int(row["row"]), column, value, owner, text)


def without_rows(fault: str) -> str:
    """A fault as a finding may cite it: a stored finding outlives a re-sort, and so its row numbers."""
    return re.sub(r", row \d+(?=[,:])", "", fault)
