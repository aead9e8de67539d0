"""The lines of one link's budget: the wanted carrier, and the groups that interfere with it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.plans.coupling import polarization_angle_rad
from examiner.examinations.plans.links import Batch, Neighbourhood, Working
from examiner.examinations.plans.offsets import mask_shares
from examiner.findings.budget import InputRow, Line
from examiner.radio import beams, geometry
from examiner.radio.arrays import Floats, Records

_IN_BRIEF = 5  # the interfering groups that have a line of their own


class Case(NamedTuple):
    """One row."""

    batch: Batch
    carrier: int
    site: int

    @property
    def summed_site(self) -> int:
        return 0 if self.batch.direction == "up" else self.site

    @property
    def ci_db(self) -> float:
        return -decibels(self.batch.ratio[self.carrier, self.site])


class MaskInUse(NamedTuple):
    title: str
    offsets_mhz: Floats
    levels_db: Floats  # −D
    filed_mhz: Floats  # the offsets of the interferer's assignments


def decibels(ratio: float) -> float:
    return -math.inf if ratio == 0 else 10 * math.log10(ratio)


def aside(line: Line, prefix: str = "") -> Line:
    return line._replace(label=prefix + line.label, summed=False)


@dataclass(frozen=True)
class LinkBudget:
    around: Neighbourhood
    case: Case
    working: Working

    def lines(self, focus: str) -> list[Line]:
        """The summed ones add up to C/I, unless nothing interferes.

        The largest group of the network in `focus`, or else the largest of all, is shown term by term.
        """
        lines = self._wanted()
        carrier_dbw = sum(line.value for line in lines)
        lines.append(Line("Carrier, C", carrier_dbw, "dBW", "The sum of the above", summed=False))
        if math.isinf(self.case.ci_db):
            return lines
        total_dbw = carrier_dbw - self.case.ci_db
        lines += self._interferers(total_dbw, focus)
        return [
            *lines,
            Line("Less the aggregate interference", -total_dbw, "dBW", "BO.1293-2, Annex 2, §3.1"),
            Line("Aggregate C/I", self.case.ci_db, "dB", "C less the aggregate", summed=False),
        ]

    def mask(self) -> MaskInUse:
        """Of the largest interferer; with none, of the wanted carrier against its like."""
        scene, wanted, groups = self.around.scene, self._carrier["emission"], self.working.field.groups
        group, other, filed_mhz = self._carrier["group"], wanted, np.empty(0)
        if len(largest := self.counted().index[:1]):
            group, other = groups[largest[0]], self.working.received.emission[self.case.carrier, largest[0]]
            own = scene.carriers[slice(*scene.groups.first_carrier[group : group + 2])]
            filed_mhz = np.unique(own["frequency_mhz"]) - self._carrier["frequency_mhz"]
            filed_mhz = filed_mhz[(filed_mhz != 0) | (group != self._carrier["group"])]
        signals = scene.spectra.signals[scene.spectra.emissions["signal"][[wanted, other]]]
        reach_mhz = signals["bandwidth_mhz"].sum() / 2 * (1.6 if signals["tv_fm"].all() else 1.05)
        if signals["shaped"].all():
            reach_mhz = signals["span_mhz"][0] + signals["reach_mhz"][1]
        filed_mhz = filed_mhz[np.abs(filed_mhz) < reach_mhz]
        offsets_mhz = np.union1d(np.linspace(-reach_mhz, reach_mhz, 301), filed_mhz)
        with np.errstate(divide="ignore"):
            levels_db = 10 * np.log10(mask_shares(scene.spectra, wanted, other, offsets_mhz))
        names, network = scene.emissions.name, scene.networks.name[scene.groups.network[group]]
        title = f"{self.offset_rule(other)}: {names[other]} of {network} into {names[wanted]}"
        return MaskInUse(title, offsets_mhz, levels_db, filed_mhz)

    def counted(self) -> "pd.Series[float]":
        """The share of each group that counts in the sum, largest first, by its position in the field."""
        field, received, couplings, band = self.working
        coupling = couplings.interfering[band[self.case.carrier], self.case.summed_site]
        groups = pd.DataFrame(field.members).assign(
            power=received.power_w[self.case.carrier] * coupling[field.members["source"]]
        )
        groups = groups[groups["power"] > 0].sort_values("power", ascending=False, kind="stable")
        groups = groups.drop_duplicates(["term", "network", "set"])
        groups["part"] = groups.groupby(["term", "network"])["power"].transform("sum")
        ranked = groups.sort_values("part", ascending=False, kind="stable")
        power: pd.Series[float] = groups["power"][
            groups["network"] == groups["term"].map(ranked.groupby("term")["network"].first())
        ]
        return power / float(power.sum())

    @property
    def _carrier(self) -> Records:
        return self.around.scene.carriers[self.case.batch.carriers[self.case.carrier]]

    @property
    def _site(self) -> Records:
        return self.around.scene.paths.sites[self.case.batch.sites][self.case.site]

    def _wanted(self) -> list[Line]:
        scene, site, group = self.around.scene, self._site, self._carrier["group"]
        db = scene.context.db
        place = f"{site['lon_deg']:.2f}°, {site['lat_deg']:.2f}°"
        point = (
            (InputRow.of("points", db.points.iloc[site["point"]], "area", "point"),)
            if site["point"] >= 0
            else ()
        )
        return [
            self._power(self._carrier["emission"], "Power at the antenna"),
            Line(
                "Satellite gain",
                site["own_gain_dbi"],
                "dBi",
                f"Co-polar, toward {place}",
                (self._beam(group), *point),
            ),
            Line(
                "Earth-station gain",
                site["station_gain_dbi"],
                "dBi",
                "On its axis",
                (self._station(group, site),),
            ),
            *self._losses(site, scene.networks.lon_deg[self.around.wanted]),
        ]

    def _interferers(self, total_dbw: float, focus: str) -> list[Line]:
        scene, shares, lines = self.around.scene, self.counted(), []
        groups = self.working.field.groups[shares.index.to_numpy()]
        networks = [scene.networks.name[network] for network in scene.groups.network[groups]]
        in_full = networks.index(focus) if focus in networks else 0
        shown = [rank for rank in range(len(groups)) if rank < _IN_BRIEF or rank == in_full]
        for rank in shown:
            prefix, share = f"Interferer {rank + 1}: ", shares.iloc[rank]
            if rank == in_full:
                lines += [aside(line, prefix) for line in self.terms(shares.index[rank])]
            source = (
                f"{networks[rank]}, group {scene.groups.name[groups[rank]]}; {share:.1%} of the aggregate"
            )
            lines.append(aside(Line("I − D", total_dbw + decibels(share), "dBW", source), prefix))
        if len(rest := shares.drop(shares.index[shown])):
            source = f"{rest.sum():.1%} of the aggregate"
            lines.append(
                aside(Line(f"{len(rest)} more: I − D", total_dbw + decibels(rest.sum()), "dBW", source))
            )
        return lines

    def terms(self, member: int) -> list[Line]:
        """One interfering group's I − D, from its worst emission and, on the uplink, its worst site."""
        scene, received = self.around.scene, self.working.received
        group, emission = self.working.field.groups[member], received.emission[self.case.carrier, member]
        share = received.power_w[self.case.carrier, member] / scene.spectra.emissions["power_w"][emission]
        path = scene.paths.records[scene.paths.of_group[group]]
        if self.case.batch.direction == "up":
            sites = scene.paths.sites[path["first_site"] : path["end_site"]]
            satellite = geometry.satellite_km(scene.networks.lon_deg[self.around.wanted])
            seen = sites[geometry.is_visible(_position_km(sites), satellite)]
            options = (self._path(site, group, self._carrier["group"], group) for site in seen)
            path_lines = max(options, key=lambda lines: sum(line.value for line in lines))
        else:
            path_lines = self._path(self._site, self._carrier["group"], group, group)
        offset = Line(
            "offset rule, −D", decibels(share), "dB", f"{self.offset_rule(emission)}, over its assignments"
        )
        return [self._power(emission, "power"), *path_lines, offset]

    def _path(self, site: Records, ground: int, space: int, interferer: int) -> list[Line]:
        """From a site of one group to the beam of another."""
        scene, around = self.around.scene, self.around
        paths, position = scene.paths, _position_km(site)
        wanted, other, above = (
            paths.records[paths.of_group[g]] for g in (self._carrier["group"], interferer, space)
        )
        neighbour = np.searchsorted(around.networks, other["network"])
        theta_deg = float(
            geometry.topocentric_angle_deg(position, *(lon[neighbour] for lon in around.closest_deg))
        )
        beta_rad = float(
            polarization_angle_rad(wanted, other, scene.rules.equivalent_gain.circular_to_linear_deg)
        )
        gains_dbi = [
            float(beams.co_polar_dbi(paths.coverage.beams, above["beam"], position)),
            float(beams.cross_polar_dbi(paths.coverage.beams, above["beam"], position)),
            float(paths.antennas.curves.gain_dbi(site["curve"], theta_deg)),
            float(paths.antennas.cross_polar_dbi(site["curve"], theta_deg)),
        ]
        sp, sc, ep, ec = (10 ** (gain_dbi / 10) for gain_dbi in gains_dbi)
        crossed = (math.sqrt(sp * ec) + math.sqrt(sc * ep)) ** 2
        gain = (sp * ep + sc * ec) * math.cos(beta_rad) ** 2 + crossed * math.sin(beta_rad) ** 2
        satellite, station = (f"{co:.2f} and {cross:.2f} dBi" for co, cross in (gains_dbi[:2], gains_dbi[2:]))
        source = (
            f"G1 cos²β + G2 sin²β; co- and cross-polar: satellite {satellite}, station {station}"
            f" at θ = {theta_deg:.2f}° from {site['lon_deg']:.2f}°, {site['lat_deg']:.2f}°; "
            f"β = {abs(math.degrees(beta_rad)):g}°"
        )
        losses = self._losses(site, scene.networks.lon_deg[above["network"]])
        return [
            Line(
                "equivalent gain",
                decibels(gain),
                "dB",
                source,
                (self._beam(space), self._station(ground, site)),
            ),
            *(line._replace(label=line.label.lower()) for line in losses),
        ]

    def offset_rule(self, emission: int) -> str:
        spectra = self.around.scene.spectra
        both = spectra.signals[spectra.emissions["signal"][[self._carrier["emission"], emission]]]
        if both["tv_fm"].all():
            return "The FM television template"
        return "BO.1293-2, Annex 3" if both["shaped"].all() else "BO.1293-2, Annex 1"

    def _losses(self, site: Records, sat_lon_deg: float) -> list[Line]:
        context, frequency_mhz = self.around.scene.context, float(self._carrier["frequency_mhz"])
        position, satellite = _position_km(site), geometry.satellite_km(sat_lon_deg)
        path_km = float(geometry.distance_km(position, satellite))
        loss_db = float(geometry.free_space_loss_db(frequency_mhz, path_km))
        lines = [Line("Free-space loss", -loss_db, "dB", f"{path_km:,.0f} km at {frequency_mhz:.10g} MHz")]
        if context.path_model.has_excess:
            elevation_deg = float(geometry.elevation_deg(position, satellite))
            lines += [
                Line(term.label, -term.loss_db, "dB", f"{term.source}; elevation {elevation_deg:.1f}°")
                for term in context.path_model.excess_terms(frequency_mhz, elevation_deg)
            ]
        return lines

    def _power(self, emission: int, label: str) -> Line:
        scene = self.around.scene
        row = scene.context.db.emissions.iloc[scene.emissions.row[emission]]
        return Line(
            label,
            row["power_dbw"],
            "dBW",
            "As filed",
            (InputRow.of("emissions", row, "group_id", "designator"),),
        )

    def _beam(self, group: int) -> InputRow:
        db = self.around.scene.context.db
        return InputRow.of("beams", db.beams.iloc[db.groups["beam_index"].iloc[group]], "network", "beam")

    def _station(self, group: int, site: Records) -> InputRow:
        """A path holds the stations of the first group that has it; this group's are in the same order."""
        stations = self.around.scene.context.db.stations
        owners = stations["group_index"].to_numpy()
        rank = site["station"] - np.searchsorted(owners, owners[site["station"]])
        return InputRow.of(
            "stations", stations.iloc[np.searchsorted(owners, group) + rank], "group_id", "station"
        )


def _position_km(site: Records) -> Floats:
    return np.stack([site["x_km"], site["y_km"], site["z_km"]], axis=-1)
