"""A C/I finding as a budget. Its worst case is worked out again from the input, apart from the search."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.filing import Filing, Group, Row, stations_at
from examiner.findings.budget import Budget, InputRow, Line
from examiner.findings.judge import NOT_EXAMINED
from examiner.radio import geometry
from examiner.radio.arrays import Floats
from examiner.rules.ci import CarrierType, CiRules
from examiner.rules.designator import parse_designator

STANDARD = "WRS-20 document 13"
_TYPE_NAMES = {"digital": "digital", "analogue": "analogue", "tv_fm": "TV-FM", "other": "other"}


class Side(NamedTuple):
    """The wanted or the interfering carrier, and the earth station at the end of its path."""

    filing: Filing
    group: Group
    emission: Row
    station_group: Group
    station: Row
    lon_deg: float
    lat_deg: float

    @property
    def site_km(self) -> Floats:
        return geometry.site_km(self.lon_deg, self.lat_deg)

    @property
    def place(self) -> str:
        return place_name(self.lon_deg, self.lat_deg)

    @property
    def emission_input(self) -> InputRow:
        return self.group.cite("emissions", self.emission, "designator")

    @property
    def station_input(self) -> InputRow:
        return self.station_group.cite("stations", self.station, "station")


def place_name(lon_deg: float, lat_deg: float) -> str:
    return f"{abs(lon_deg):.2f}° {'EW'[int(lon_deg < 0)]}, {abs(lat_deg):.2f}° {'NS'[int(lat_deg < 0)]}"


def notes_of(row: Mapping[str, Any]) -> tuple[str, ...]:
    return (f"Assumptions: {row['assumptions']}.",) if row["assumptions"] else ()


def explain_ci(context: Context, row: Mapping[str, Any]) -> Budget:
    link = {"up": "Uplink", "down": "Downlink"}.get(row["direction"], "Link")
    victim = f"{row['wanted_network']}, group {row['wanted_group']}"
    title = f"{link} C/I of {victim}, against {row['interfering_network']}"
    if row["finding"] == NOT_EXAMINED:
        return Budget(title, NOT_EXAMINED, (), (f"Not examined: {row['assumptions']}.",))
    notes = notes_of(row)
    if row["cleared_by"]:
        notes += (f"{row['cleared_by']} is met in this band and direction.",)
    budgets = (Budget(title, row["finding"], tuple(case.lines()), notes) for case in _cases(context, row))
    return min(budgets, key=lambda budget: abs(budget.total_db - row["margin_db"]))


def _cases(context: Context, row: Mapping[str, Any]) -> Iterator["_Case"]:
    """Those that the row may stand for: several where emissions or stations of a group share a name."""
    wanted, other = Filing.of(context, row["wanted_network"]), Filing.of(context, row["interfering_network"])
    group, other_group = wanted.groups[row["wanted_group"]], other.groups[row["interfering_group"]]
    site = row["lon_deg"], row["lat_deg"]
    for emission, other_emission, station in itertools.product(
        (each for each in group.emissions if each["designator"] == row["wanted_emission"]),
        (each for each in other_group.emissions if each["designator"] == row["interfering_emission"]),
        stations_at(group, row["wanted_station"], *site),
    ):
        carrier = Side(wanted, group, emission, group, station, *site)
        if row["direction"] == "down":
            yield _Case(
                context, row["frequency_mhz"], carrier, Side(other, other_group, other_emission, *carrier[3:])
            )
            continue
        far_site = row["interfering_lon_deg"], row["interfering_lat_deg"]
        for far_station in stations_at(other_group, row["interfering_station"], *far_site):
            interferer = Side(other, other_group, other_emission, other_group, far_station, *far_site)
            yield _Case(context, row["frequency_mhz"], carrier, interferer)


def _total(lines: list[Line]) -> float:
    return sum(line.value for line in lines if line.summed)


def _figure(label: str, value: float, unit: str, source: str, *inputs: InputRow) -> Line:
    return Line(label, value, unit, source, inputs, summed=False)


@dataclass(frozen=True)
class _Case:
    context: Context
    frequency_mhz: float
    wanted: Side
    other: Side

    @property
    def rules(self) -> CiRules:
        return self.context.rules.section(CiRules)

    @property
    def down(self) -> bool:
        return bool(self.wanted.group.row["direction"] == "down")

    def type_of(self, side: Side) -> CarrierType:
        return self.rules.type_of(parse_designator(side.emission["designator"]))

    def lines(self) -> list[Line]:
        carrier, interference = self._carrier(), self._interference()
        carrier_dbw = _total(carrier)
        lines = [
            *carrier,
            _figure("Carrier C", carrier_dbw, "dBW", f"{STANDARD}, eq. {6 if self.down else 3}"),
            *interference,
            _figure(
                "Interference I", -_total(interference), "dBW", f"{STANDARD}, eq. {13 if self.down else 11}"
            ),
            *self._agreed("polarization_isolation_db", "Polarization isolation", 1),
            *self._adjustment(),
        ]
        required = self._agreed("ci_required_db", "Required C/I", -1) or self._requirement(carrier_dbw)
        return [
            *lines,
            _figure("Adjusted C/I", _total(lines), "dB", f"{STANDARD}, eq. {14 if self.down else 12} and §4"),
            *required,
            _figure("Required C/I in all", -_total(required), "dB", f"{STANDARD}, §5"),
        ]

    def _beam(self, owner: Side, toward: Side, role: str, sign: int) -> Line:
        beam = owner.group.beam
        shape = "contours" if beam["contours"] else beam["pattern"] or "peak gain"
        return Line(
            f"{role} satellite's gain toward {toward.place}",
            sign * owner.filing.beam_gain_dbi(owner.group, toward.site_km),
            "dBi",
            f"beam {beam['beam']}: {'steerable, peak gain' if beam['steerable'] else shape}",
            (owner.group.beam_input,),
        )

    def _losses(self, satellite: Filing, end: Side, role: str, sign: int, source: str) -> list[Line]:
        distance_km = satellite.distance_km(end.site_km)
        assignment = min(
            self.wanted.group.assignments, key=lambda row: abs(row["frequency_mhz"] - self.frequency_mhz)
        )
        lines = [
            Line(
                f"{role} path's free-space loss: {distance_km:,.0f} km at {self.frequency_mhz:.10g} MHz",
                sign * float(geometry.free_space_loss_db(self.frequency_mhz, distance_km)),
                "dB",
                source,
                (satellite.input, self.wanted.group.cite("assignments", assignment, "frequency_mhz")),
            )
        ]
        if True:
            elevation_deg = float(geometry.elevation_deg(end.site_km, satellite.position_km))
            lines += [
                Line(
                    f"{role} path: {term.label.lower()} at {elevation_deg:.1f}° elevation",
                    sign * term.loss_db,
                    "dB",
                    term.source,
                )
                for term in self.context.path_model.excess_terms(self.frequency_mhz, elevation_deg)
            ]
        return lines

    def _carrier(self) -> list[Line]:
        side = self.wanted
        return [
            Line(
                f"Wanted power, {side.emission['designator']}",
                side.emission["power_dbw"],
                "dBW",
                "filed",
                (side.emission_input,),
            ),
            self._beam(side, side, "Wanted", 1),
            Line(
                f"Wanted station's gain, {side.station['station']}",
                side.station["gain_dbi"],
                "dBi",
                "filed",
                (side.station_input,),
            ),
            *self._losses(side.filing, side, "Wanted", -1, f"{STANDARD}, eq. 7"),
        ]

    def _interference(self) -> list[Line]:
        """With the signs that they have in C/I."""
        wanted, other = self.wanted, self.other
        station_owner, far = (wanted, other) if self.down else (other, wanted)
        owner = "Wanted" if self.down else "Interfering"
        if self.rules.ci_options.simplified_geometry:
            angle_deg, angle_source = wanted.filing.gap_deg(other.filing), f"{STANDARD}, §8: geocentric"
            losses = self._losses(
                wanted.filing, wanted, "Interfering", 1, f"{STANDARD}, §8: as the wanted path's"
            )
        else:
            angle_deg, angle_source = (
                wanted.filing.angle_deg(other.filing, other.site_km),
                f"{STANDARD}, eq. 15",
            )
            losses = self._losses(far.filing, other, "Interfering", 1, f"{STANDARD}, eq. 7")
        return [
            Line(
                f"Interfering power, {other.emission['designator']} of group {other.group.row['group_id']}",
                -other.emission["power_dbw"],
                "dBW",
                "filed",
                (other.emission_input,),
            ),
            self._beam(far, other, "Interfering" if self.down else "Wanted", -1),
            _figure(
                "Off-axis angle, with tolerances",
                angle_deg,
                "°",
                angle_source,
                wanted.filing.input,
                other.filing.input,
            ),
            Line(
                f"{owner} station's off-axis gain, {other.station['station']}",
                -station_owner.filing.station_gain_dbi(other.station, angle_deg),
                "dBi",
                f"pattern {other.station['pattern']}",
                (other.station_input,),
            ),
            *losses,
        ]

    def _agreed(self, column: str, label: str, sign: int) -> list[Line]:
        table = self.context.db.agreements
        if table.empty:
            return []
        rows = table[
            (table["wanted_network"] == self.wanted.filing.name)
            & (table["interfering_network"] == self.other.filing.name)
            & table["wanted_group"].isin(["", self.wanted.group.row["group_id"]])
            & table[column].notna()
        ].sort_values("wanted_group", kind="stable")
        return [
            Line(
                label,
                sign * row[column],
                "dB",
                "agreed",
                (InputRow.of("agreements", row, "wanted_network", "interfering_network"),),
            )
            for row in rows.tail(1).to_dict("records")
        ]

    def _equivalent_mhz(self) -> float:
        emission = self.other.emission
        if math.isnan(emission["density_dbw_hz"]):
            return float(emission["bandwidth_mhz"])
        return float(10 ** ((emission["power_dbw"] - emission["density_dbw_hz"]) / 10) / 1e6)

    def _shared_bands(self) -> list[tuple[float, float, float]]:
        """Each interfering assignment that meets the wanted one: the band they share, and its offset."""
        half_mhz, other_half_mhz = (side.group.row["bandwidth_mhz"] / 2 for side in (self.wanted, self.other))
        bands = []
        for centre_mhz in (row["frequency_mhz"] for row in self.other.group.assignments):
            low_mhz = max(self.frequency_mhz - half_mhz, centre_mhz - other_half_mhz)
            high_mhz = min(self.frequency_mhz + half_mhz, centre_mhz + other_half_mhz)
            if high_mhz > low_mhz:
                bands.append((low_mhz, high_mhz, abs(centre_mhz - self.frequency_mhz)))
        return bands

    def _spread(self, method: int, covered_mhz: float, source: str) -> Line:
        overlap_mhz = min(self.wanted.emission["bandwidth_mhz"], covered_mhz)
        necessary_mhz = self.other.emission["bandwidth_mhz"]
        spread_mhz, kind = (
            (self._equivalent_mhz(), "equivalent") if method == 2 else (necessary_mhz, "necessary")
        )
        adjustment_db = 10 * math.log10(overlap_mhz / spread_mhz)
        cap_db = max(0.0, 10 * math.log10(overlap_mhz / necessary_mhz))
        capped = method == 2 and self.rules.ci_options.cap_method_2 and adjustment_db > cap_db
        return Line(
            f"Adjustment, method {method}: {overlap_mhz:.4g} MHz of overlap, "
            f"{spread_mhz:.4g} MHz of {kind} bandwidth{', capped' if capped else ''}",
            -(cap_db if capped else adjustment_db),
            "dB",
            source,
            (self.wanted.group.own_input, self.other.group.own_input, self.other.emission_input),
        )

    def _adjustment(self) -> list[Line]:
        rule, bands = (
            self.rules.adjustment_for(self.type_of(self.wanted), self.type_of(self.other)),
            self._shared_bands(),
        )
        if rule.method != 3:
            covered_mhz, reached_mhz = 0.0, -math.inf
            for low_mhz, high_mhz, _ in bands:
                covered_mhz += max(0.0, high_mhz - max(low_mhz, reached_mhz))
                reached_mhz = max(reached_mhz, high_mhz)
            return [self._spread(rule.method, covered_mhz, rule.cited())]
        least_mhz, mask = self.rules.overlap.least_khz / 1e3, self.rules.tv_fm_mask
        choices = [
            self._spread(1, high_mhz - low_mhz, rule.cited())
            if offset_mhz <= least_mhz
            else Line(
                f"Adjustment, method 3: the protection mask at an offset of {offset_mhz:.4g} MHz",
                -float(mask.relative_db(offset_mhz)),
                "dB",
                mask.cited(),
                (self.wanted.group.own_input, self.other.group.own_input),
            )
            for low_mhz, high_mhz, offset_mhz in bands
            if high_mhz - low_mhz > least_mhz
        ]
        return [min(choices, key=lambda line: line.value)]

    def _requirement(self, carrier_dbw: float) -> list[Line]:
        bandwidth_mhz, kinds = (
            self.wanted.emission["bandwidth_mhz"],
            (self.type_of(self.wanted), self.type_of(self.other)),
        )
        rule = self.rules.criterion_for(*kinds, wider=bandwidth_mhz > self._equivalent_mhz() * (1 + 2.3e-10))
        formula = f"{rule.level_db:g}" + (f" + {rule.per_decade_db:g} log BW" if rule.per_decade_db else "")
        if rule.fixed_db is None:
            formula = f"C/N + {formula}"
        criterion = Line(
            f"Criterion for {_TYPE_NAMES[kinds[0]]} against {_TYPE_NAMES[kinds[1]]}: {formula}",
            -(rule.level_db + rule.per_decade_db * math.log10(bandwidth_mhz)),
            "dB",
            rule.cited(),
            (self.wanted.emission_input, self.other.emission_input),
        )
        return [*self._carrier_to_noise(carrier_dbw), criterion] if rule.fixed_db is None else [criterion]

    def _carrier_to_noise(self, carrier_dbw: float) -> list[Line]:
        side, rules = self.wanted, self.rules
        noise_k = (side.station if self.down else side.group.row)["noise_temp_k"]
        noise_dbw = geometry.BOLTZMANN_DBW_K_HZ + 10 * math.log10(
            noise_k * side.emission["bandwidth_mhz"] * 1e6
        )
        allowance_db, objective_db = rules.allowance.of(self.type_of(side)), side.emission["cn_objective_db"]
        received, other_received = side.filing.row["received"], self.other.filing.row["received"]
        lines = [
            _figure(
                f"Computed C/N at {noise_k:g} K",
                carrier_dbw - noise_dbw,
                "dB",
                f"{STANDARD}, eq. {5 if self.down else 2}",
                side.station_input if self.down else side.group.own_input,
            ),
            _figure("Allowance for other systems", allowance_db, "dB", rules.allowance.cited()),
            _figure("C/N objective", objective_db, "dB", "filed", side.emission_input),
        ]
        objective = "the objective"
        if received < pd.Timestamp(rules.objective.includes_allowance_from):
            objective_db, objective = objective_db - allowance_db, "the objective less the allowance"
        cn_db, why = carrier_dbw - noise_dbw - allowance_db, "computed, less the allowance"
        if not math.isnan(objective_db) and received > other_received:
            cn_db, why = objective_db, f"{objective}, as this is the incoming network"
        elif objective_db < cn_db:
            cn_db, why = objective_db, f"{objective}, which is the lower"
        chosen = Line(
            f"C/N to use: {why}",
            -cn_db,
            "dB",
            rules.objective.cited(),
            (side.filing.input, self.other.filing.input),
        )
        return [*(line for line in lines if not math.isnan(line.value)), chosen]
