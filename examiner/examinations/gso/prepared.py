"""All that a block needs, built once for the networks that take part."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from examiner.examinations.context import Context
from examiner.examinations.gso.coordination.bureau import Said
from examiner.examinations.gso.coordination.reverse_band import ReverseBands, reverse_bands
from examiner.examinations.gso.coordination.whole_links import FiledLinks, filed_links
from examiner.examinations.gso.coordination.zones import Zone, find_zones
from examiner.examinations.gso.faults import find_faults
from examiner.examinations.gso.readings import other_readings
from examiner.examinations.gso.search import carriers
from examiner.examinations.gso.search.continuous_areas import continuous_regions, with_weakest_sites
from examiner.examinations.gso.search.link_model import build_links
from examiner.examinations.gso.search.model import UNKNOWN_NOISE_DB, build_model
from examiner.examinations.gso.search.records import AGREEMENT, Model
from examiner.examinations.gso.search.runner import Search
from examiner.examinations.gso.search.site_paths import build_geometry
from examiner.examinations.gso.standing import Standing
from examiner.findings.columns import Names
from examiner.findings.faults import doubts_in, faults_in, of_groups
from examiner.findings.notes import Entry, Notes, gravest_of, joined
from examiner.network.antennas import station_antennas
from examiner.network.coverage import build_coverage
from examiner.network.itu_regions import group_regions
from examiner.radio.arrays import Bools, Ints, Records
from examiner.register.database import Database
from examiner.rules.ci import CiRules
from examiner.rules.coordination import CoordinationRules


class OtherSearch(NamedTuple):
    premise: str
    search: Search
    networks: Bools  # a pair needs it if either network is among these


class AgreementNotes(NamedTuple):
    interferer: int
    group: int  # -1 for the whole pair
    notes: Entry


@dataclass(frozen=True)
class Prepared:
    search: Search
    other_searches: list[OtherSearch]
    standing: Standing
    reverse: ReverseBands
    links: FiledLinks
    bureau: Said
    zones: list[Zone]
    triggers: CoordinationRules
    index_of: dict[str, int]
    # By wanted network.
    agreements: dict[int, Records]
    agreement_notes: dict[int, list[AgreementNotes]]

    network_names: Names
    group_names: Names
    designators: Names
    station_names: Names
    # The faults and doubts of a network, of a wanted group and of an interfering group.
    network_flaws: Notes
    wanted_flaws: Notes
    interferer_flaws: Notes
    # What is assumed, by network, beam, station and group. Effects are those on a wanted signal.
    tolerance_notes: Notes
    beam_notes: Notes
    station_notes: Notes
    gain_notes: Notes
    path_notes: Notes
    # By group.
    lacks_noise: Bools
    all_have_objectives: Bools
    sensitive_types: Ints  # a bit for each type of interferer whose density bears on its margin

    @property
    def model(self) -> Model:
        return self.search.model


def prepare(context: Context, bureau: Said = None) -> Prepared:
    db, rules = context.db, context.rules
    antennas, coverage = station_antennas(db, rules), build_coverage(db, rules)
    faults, designators = find_faults(db, antennas, coverage), Names.of(db.emissions["designator"])
    types = carriers.carrier_types(designators.texts.to_pylist(), rules.section(CiRules))[
        designators.codes[:-1]
    ]
    network_flaws = gravest_of(
        faults_in(db.networks, but=["published"]), doubts_in(db.networks, ["longitude_deg", "tolerance_deg"])
    )
    zones = find_zones(context, group_regions(db, coverage, rules))
    model = build_model(context, antennas, coverage.station_area, faults, network_flaws.present, types, zones)
    beam_network = db.beams["network_index"].to_numpy()
    geometry = build_geometry(with_weakest_sites(model, coverage), beam_network)
    of_station, of_emission = db.stations["group_index"].to_numpy(), db.emissions["group_index"].to_numpy()
    links = build_links(db, model)

    def search_of(model: Model) -> Search:
        return Search(model, geometry, continuous_regions(model, coverage, beam_network), links)

    def in_any(group: Ints, rows: Any) -> Bools:
        return np.bincount(group[rows], minlength=len(db.groups)) > 0

    sensitive_types = np.zeros(len(db.groups), np.int64)
    for kind, bits in enumerate(carriers.density_sensitive_types(model.criteria)):
        sensitive_types |= bits * in_any(of_emission, types == kind)
    index_of = {name: index for index, name in enumerate(db.networks["network"])}
    agreements, agreement_notes = _agreements(db, index_of)
    default_deg = rules.section(CiRules).station_keeping.default_tolerance_deg
    return Prepared(
        search=search_of(model),
        other_searches=[
            OtherSearch(premise, search_of(changed), networks)
            for premise, changed, networks in other_readings(db, coverage, model)
        ],
        standing=Standing(db),
        reverse=reverse_bands(db, model, faults),
        links=filed_links(db, links, faults.as_wanted.present),
        bureau=bureau,
        zones=zones.zones,
        triggers=rules.section(CoordinationRules),
        index_of=index_of,
        agreements=agreements,
        agreement_notes=agreement_notes,
        network_names=Names.of(db.networks["network"]),
        group_names=Names.of(db.groups["group_id"]),
        designators=designators,
        station_names=Names.of(db.stations["station"]),
        network_flaws=network_flaws,
        wanted_flaws=faults.as_wanted.prefixed("wanted group: "),
        interferer_flaws=faults.as_interferer.prefixed_by(
            "interfering group {}: ".format, db.groups["group_id"]
        ),
        tolerance_notes=Notes.on(
            db.networks["tolerance_deg"].isna(), f"no tolerance filed: {default_deg:g}°"
        ),
        beam_notes=coverage.beam_assumptions,
        station_notes=joined(coverage.area_assumptions.take(coverage.station_area), antennas.assumptions),
        gain_notes=of_groups(db, db.stations, coverage.area_gain_assumptions.take(coverage.station_area)),
        path_notes=of_groups(
            db, db.assignments, context.path_model.notes(db.assignments["frequency_mhz"].to_numpy())
        ),
        lacks_noise=in_any(of_station, model.stations["noise_db"] == UNKNOWN_NOISE_DB),
        all_have_objectives=~in_any(of_emission, np.isnan(model.emissions["objective_db"])),
        sensitive_types=sensitive_types,
    )


def _agreements(
    db: Database, index_of: dict[str, int]
) -> tuple[dict[int, Records], dict[int, list[AgreementNotes]]]:
    terms: dict[int, list[tuple[float, float, int, int]]] = defaultdict(list)
    flawed: dict[int, list[AgreementNotes]] = defaultdict(list)
    if db.agreements.empty:
        return {}, {}
    named = db.groups[db.groups["group_id"].isin(db.agreements["wanted_group"])]
    group_of = dict(zip(zip(named["network"], named["group_id"], strict=True), named.index, strict=True))
    table = db.agreements.sort_values("wanted_group", kind="stable")
    flaws = gravest_of(faults_in(table), doubts_in(table))
    for number, row in enumerate(table.to_dict("records")):
        wanted, other = index_of.get(row["wanted_network"]), index_of.get(row["interfering_network"])
        group = group_of.get((row["wanted_network"], row["wanted_group"]), -1)
        if wanted is None or other is None:
            continue
        if flaws.at(number):
            flawed[wanted].append(AgreementNotes(other, group, flaws.at(number)))
        if not row["fault"] and (group >= 0 or not row["wanted_group"]):
            terms[wanted].append((row["ci_required_db"], row["polarization_isolation_db"], other, group))
    return {wanted: np.array(rows, AGREEMENT) for wanted, rows in terms.items()}, dict(flawed)
