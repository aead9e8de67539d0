"""The C/I method of Rules of Procedure B3 for one case: two carriers at one frequency, with their stations.

    margin = (C − I) + agreed isolation − Ia − required C/I

Sections and equations are those of WRS-20 document 13 (2020), which sets B3 out.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.filing import Filing, Group, Row, Site
from examiner.propagation.path_model import Term
from examiner.radio import geometry
from examiner.rules.base import Rule
from examiner.rules.ci import CarrierType, CiRules, Criterion
from examiner.rules.designator import parse_designator

_SAME_WIDTH = 1 + 2.3e-10  # BW ≤ BWeq′ must not turn on rounding


class Carrier(NamedTuple):
    filing: Filing
    group: Group
    emission: Row

    @property
    def received(self) -> Any:
        """Its date of protection: the group's, or else the network's."""
        own = self.group.row["received"]
        return self.filing.row["received"] if pd.isna(own) else own

    @property
    def bandwidth_mhz(self) -> float:
        return float(self.emission["bandwidth_mhz"])

    @property
    def density_dbw_hz(self) -> float:
        """As filed or, failing that, the power spread evenly."""
        filed = float(self.emission["density_dbw_hz"])
        mean = float(self.emission["power_dbw"]) - 10 * math.log10(self.bandwidth_mhz * 1e6)
        return mean if math.isnan(filed) else filed

    @property
    def equivalent_mhz(self) -> float:
        """§4: the power over the greatest density."""
        return float(10 ** ((self.emission["power_dbw"] - self.density_dbw_hz) / 10) / 1e6)


class Loss(NamedTuple):
    satellite: Filing
    distance_km: float
    elevation_deg: float
    free_space_db: float
    excess: list[Term]

    @property
    def total_db(self) -> float:
        return self.free_space_db + sum(term.loss_db for term in self.excess)


class Adjustment(NamedTuple):
    factor_db: float
    method: int
    rule: Rule
    overlap_mhz: float = math.nan
    spread_mhz: float = math.nan
    offset_mhz: float = math.nan
    capped: bool = False


@dataclass(frozen=True)
class Case:
    context: Context
    frequency_mhz: float  # the wanted assignment's
    wanted: Carrier
    other: Carrier
    site: Site  # the wanted station
    far_site: Site  # the station that points away from the other satellite: going down, the wanted one

    @property
    def rules(self) -> CiRules:
        return self.context.rules.section(CiRules)

    @property
    def down(self) -> bool:
        return bool(self.wanted.group.row["direction"] == "down")

    @property
    def far(self) -> Carrier:
        """Whose satellite is at the other end of the interfering path."""
        return self.other if self.down else self.wanted

    # §2: the wanted carrier

    def loss(self, satellite: Filing, site: Site) -> Loss:
        """Eq. 7, and what the path model adds."""
        distance_km = satellite.distance_km(site)
        elevation_deg = float(geometry.elevation_deg(site.position_km, satellite.position_km))
        free_space_db = float(geometry.free_space_loss_db(self.frequency_mhz, distance_km))
        excess = self.context.path_model.excess_terms(self.frequency_mhz, elevation_deg)
        return Loss(satellite, distance_km, elevation_deg, free_space_db, excess)

    @cached_property
    def wanted_beam_dbi(self) -> float:
        return self.wanted.filing.beam_gain_dbi(self.wanted.group, self.site)

    @cached_property
    def wanted_loss(self) -> Loss:
        return self.loss(self.wanted.filing, self.site)

    @property
    def carrier_dbw(self) -> float:
        """Eq. 3 going up, eq. 6 going down."""
        gains_db = self.wanted_beam_dbi + self.site.station["gain_dbi"]
        return float(self.wanted.emission["power_dbw"] + gains_db - self.wanted_loss.total_db)

    @property
    def noise_k(self) -> float:
        return float((self.site.station if self.down else self.wanted.group.row)["noise_temp_k"])

    @property
    def computed_cn_db(self) -> float:
        """Eq. 2 going up, eq. 5 going down."""
        noise_dbw = geometry.BOLTZMANN_DBW_K_HZ + 10 * math.log10(
            self.noise_k * self.wanted.bandwidth_mhz * 1e6
        )
        return self.carrier_dbw - noise_dbw

    # §3: the interference

    @cached_property
    def far_beam_dbi(self) -> float:
        return self.far.filing.beam_gain_dbi(self.far.group, self.far_site)

    @cached_property
    def off_axis_deg(self) -> float:
        """Eq. 15, or with the simplifications of §8 the geocentric angle."""
        if self.rules.ci_options.simplified_geometry:
            return self.wanted.filing.gap_deg(self.other.filing)
        return self.wanted.filing.angle_deg(self.other.filing, self.far_site)

    @cached_property
    def off_axis_dbi(self) -> float:
        return self.far_site.gain_dbi(self.off_axis_deg)

    @cached_property
    def interfering_loss(self) -> Loss:
        if self.rules.ci_options.simplified_geometry:
            return self.wanted_loss
        return self.loss(self.far.filing, self.far_site)

    @property
    def interference_dbw(self) -> float:
        """Eq. 11 going up, eq. 13 going down."""
        gains_db = self.far_beam_dbi + self.off_axis_dbi
        return float(self.other.emission["power_dbw"] + gains_db - self.interfering_loss.total_db)

    # §4: the adjustment factor

    @cached_property
    def types(self) -> tuple[CarrierType, CarrierType]:
        wanted, other = (parse_designator(side.emission["designator"]) for side in (self.wanted, self.other))
        return self.rules.type_of(wanted), self.rules.type_of(other)

    @cached_property
    def adjustment(self) -> Adjustment:
        """Methods 1 and 2 take the band that the interfering group covers; method 3 its worst assignment."""
        rule, shared = self.rules.adjustment_for(*self.types), self._shared_bands()
        if rule.method != 3:
            covered_mhz, reached_mhz = 0.0, -math.inf
            for low_mhz, high_mhz, _ in shared:
                covered_mhz += max(0.0, high_mhz - max(low_mhz, reached_mhz))
                reached_mhz = max(reached_mhz, high_mhz)
            return self._spread(rule.method, covered_mhz, rule)
        least_mhz, mask = self.rules.overlap.least_khz / 1e3, self.rules.tv_fm_mask
        choices = (
            self._spread(1, high_mhz - low_mhz, rule)
            if offset_mhz <= least_mhz
            else Adjustment(float(mask.relative_db(offset_mhz)), 3, mask, offset_mhz=offset_mhz)
            for low_mhz, high_mhz, offset_mhz in shared
            if high_mhz - low_mhz > least_mhz
        )
        return max(choices, key=lambda choice: choice.factor_db)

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

    def _spread(self, method: int, covered_mhz: float, rule: Rule) -> Adjustment:
        overlap_mhz = min(self.wanted.bandwidth_mhz, covered_mhz)
        spread_mhz = self.other.equivalent_mhz if method == 2 else self.other.bandwidth_mhz
        factor_db = 10 * math.log10(overlap_mhz / spread_mhz)
        cap_db = max(0.0, 10 * math.log10(overlap_mhz / self.other.bandwidth_mhz))
        capped = method == 2 and self.rules.ci_options.cap_method_2 and factor_db > cap_db
        return Adjustment(
            cap_db if capped else factor_db, method, rule, overlap_mhz, spread_mhz, capped=capped
        )

    @property
    def adjusted_ci_db(self) -> float:
        """Eq. 12 going up and eq. 14 going down, less the adjustment factor."""
        agreement = self.agreement("polarization_isolation_db")
        isolation_db = float(agreement["polarization_isolation_db"]) if agreement else 0.0
        return self.carrier_dbw - self.interference_dbw + isolation_db - self.adjustment.factor_db

    # §5 and §6: the required C/I

    @property
    def allowance_db(self) -> float:
        return self.rules.allowance.of(self.types[0])

    @property
    def cn_to_use(self) -> tuple[float, str]:
        """With the reason for the choice (Rules of Procedure B3, Attachment 1)."""
        received, other_received = (side.received for side in (self.wanted, self.other))
        objective_db, objective = self.wanted.emission["cn_objective_db"], "the objective"
        if received < pd.Timestamp(self.rules.objective.includes_allowance_from):
            objective_db, objective = objective_db - self.allowance_db, "the objective less the allowance"
        computed_db = self.computed_cn_db - self.allowance_db
        if not math.isnan(objective_db) and received > other_received:
            return objective_db, f"{objective}, as this is the incoming network"
        if objective_db < computed_db:
            return objective_db, f"{objective}, which is the lower"
        return computed_db, "computed, less the allowance"

    @property
    def criterion(self) -> Criterion:
        wider = self.wanted.bandwidth_mhz > self.other.equivalent_mhz * _SAME_WIDTH
        return self.rules.criterion_for(*self.types, wider=wider)

    @property
    def criterion_db(self) -> float:
        return self.criterion.level_db + self.criterion.per_decade_db * math.log10(self.wanted.bandwidth_mhz)

    @property
    def required_db(self) -> float:
        if agreement := self.agreement("ci_required_db"):
            return float(agreement["ci_required_db"])
        return self.criterion_db + (self.cn_to_use[0] if self.criterion.fixed_db is None else 0.0)

    @property
    def margin_db(self) -> float:
        return self.adjusted_ci_db - self.required_db

    def agreement(self, term: str) -> Row | None:
        """The one that sets this term. One for the group comes before one for the whole pair."""
        table = self.context.db.agreements
        if table.empty:
            return None
        rows = table[
            (table["wanted_network"] == self.wanted.filing.name)
            & (table["interfering_network"] == self.other.filing.name)
            & table["wanted_group"].isin(["", self.wanted.group.row["group_id"]])
            & table[term].notna()
        ].sort_values("wanted_group", kind="stable")
        return rows.to_dict("records")[-1] if len(rows) else None
