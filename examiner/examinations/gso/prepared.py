"""All that a block needs, built once for the networks that take part."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso import carriers
from examiner.examinations.gso.faults import find_faults
from examiner.examinations.gso.labels import Labels
from examiner.examinations.gso.model import UNKNOWN_NOISE_DB, build_model, zones_of
from examiner.examinations.gso.paths import Geometry, build_geometry
from examiner.examinations.gso.records import AGREEMENT, Model
from examiner.examinations.gso.regions import Regions, prepare_regions
from examiner.examinations.gso.reverse import ReverseBands, reverse_bands
from examiner.findings.notes import joined
from examiner.network.antennas import StationAntennas, station_antennas
from examiner.network.coverage import Coverage, build_coverage
from examiner.radio.arrays import Bools, Ints, Records
from examiner.register.database import Database, without_rows
from examiner.rules.ci import CiRules
from examiner.rules.coordination import CoordinationRules, Zone


@dataclass(frozen=True)
class Prepared:
    model: Model
    geometry: Geometry
    regions: Regions | None
    reverse: ReverseBands
    zones: list[Zone]
    screens: CoordinationRules
    index_of: dict[str, int]
    agreements: dict[int, Records]  # by wanted network
    # By wanted network: the interferer, the group or -1, and the fault of each agreement that has one.
    faulty_agreements: dict[int, list[tuple[int, int, str]]]
    network_names: Labels
    group_names: Labels
    designators: Labels
    station_names: Labels
    # Why a network, a wanted group or an interfering group cannot be examined.
    network_faults: Labels
    wanted_faults: Labels
    interferer_faults: Labels
    # What was assumed of a beam, of a station's sites and antenna, and of the path.
    beam_notes: Labels
    station_notes: Labels
    tolerance_note: str
    path_note: str
    # By network.
    lacks_tolerance: Bools
    # By group.
    flattered: Bools  # its own gain may be overstated
    lacks_noise: Bools
    all_have_objectives: Bools
    sensitive_types: Ints  # a bit for each type of interferer whose density bears on its margin
    beyond_path_model: Bools


def prepare(context: Context) -> Prepared:
    db, rules = context.db, context.rules
    antennas, coverage = station_antennas(db, rules), build_coverage(db, rules)
    faults = find_faults(db, antennas, coverage)
    designators = Labels.of(db.emissions["designator"])
    types = carriers.carrier_types(designators.texts.to_pylist(), rules.section(CiRules))[
        designators.codes[:-1]
    ]
    model = build_model(context, antennas, coverage.station_area, faults, types)
    beam_network = db.beams["network_index"].to_numpy()
    regions, coverage = prepare_regions(model, coverage, beam_network)
    of_station, of_emission = db.stations["group_index"].to_numpy(), db.emissions["group_index"].to_numpy()

    def in_any(group: Ints, rows: Any) -> Bools:
        return np.bincount(group[rows], minlength=len(db.groups)) > 0

    sensitive_types = np.zeros(len(db.groups), np.int64)
    for kind, bits in enumerate(carriers.density_sensitive_types(model.criteria)):
        sensitive_types |= bits * in_any(of_emission, types == kind)
    index_of = {name: index for index, name in enumerate(db.networks["network"])}
    agreements, faulty_agreements = _agreements(db, index_of)
    path_notes = context.path_model.notes(db.assignments["frequency_mhz"].to_numpy())
    path_note = "".join(note.text for entry in path_notes.entries[1:2] for note in entry[:1])
    beyond_path_model = in_any(db.assignments["group_index"].to_numpy(), path_notes.gravest > 0)
    default_deg = rules.section(CiRules).station_keeping.default_tolerance_deg
    return Prepared(
        model=model,
        geometry=build_geometry(coverage, beam_network),
        regions=regions,
        reverse=reverse_bands(db, model),
        zones=zones_of(rules.section(CoordinationRules)),
        screens=rules.section(CoordinationRules),
        index_of=index_of,
        agreements=agreements,
        faulty_agreements=faulty_agreements,
        network_names=Labels.of(db.networks["network"]),
        group_names=Labels.of(db.groups["group_id"]),
        designators=designators,
        station_names=Labels.of(db.stations["station"]),
        network_faults=_fault_labels(db.networks["fault"].to_numpy()),
        wanted_faults=_fault_labels(faults.as_wanted),
        interferer_faults=_fault_labels(faults.as_interferer),
        beam_notes=Labels.of(coverage.beam_assumptions.texts),
        station_notes=_station_notes(antennas, coverage),
        tolerance_note=f"no tolerance filed: {default_deg:g}°",
        path_note=path_note,
        lacks_tolerance=db.networks["tolerance_deg"].isna().to_numpy(),
        flattered=in_any(of_station, np.append(coverage.area_flattered, False)[coverage.station_area]),
        lacks_noise=in_any(of_station, model.stations["noise_db"] == UNKNOWN_NOISE_DB),
        all_have_objectives=~in_any(of_emission, np.isnan(model.emissions["objective_db"])),
        sensitive_types=sensitive_types,
        beyond_path_model=beyond_path_model,
    )


def _fault_labels(faults: Any) -> Labels:
    texts = np.array(faults, dtype=object)
    rows = np.flatnonzero(texts != "")
    texts[rows] = [without_rows(text).rstrip(".") for text in texts[rows]]
    return Labels.of(texts)


def _station_notes(antennas: StationAntennas, coverage: Coverage) -> Labels:
    areas, patterns = (
        Labels.of(joined(coverage.area_assumptions, coverage.area_gain_assumptions).texts),
        pd.Categorical(antennas.assumptions.texts),
    )
    kinds = len(patterns.categories)
    codes, pairs = pd.factorize(areas.codes[coverage.station_area].astype(np.int64) * kinds + patterns.codes)
    texts = [
        "; ".join(filter(None, (areas.text(pair // kinds), patterns.categories[pair % kinds])))
        for pair in pairs
    ]
    labels = Labels.of(texts)
    return Labels(labels.codes[np.append(codes, -1)], labels.texts)


def _agreements(
    db: Database, index_of: dict[str, int]
) -> tuple[dict[int, Records], dict[int, list[tuple[int, int, str]]]]:
    terms: dict[int, list[tuple[float, float, int, int]]] = defaultdict(list)
    faulty: dict[int, list[tuple[int, int, str]]] = defaultdict(list)
    named = db.groups[db.groups["group_id"].isin(db.agreements["wanted_group"])]
    group_of = dict(zip(zip(named["network"], named["group_id"], strict=True), named.index, strict=True))
    for row in db.agreements.sort_values("wanted_group", kind="stable").to_dict("records"):
        wanted, other = index_of.get(row["wanted_network"]), index_of.get(row["interfering_network"])
        group = group_of.get((row["wanted_network"], row["wanted_group"]), -1)
        if wanted is None or other is None:
            continue
        if row["fault"]:
            faulty[wanted].append((other, group, without_rows(row["fault"]).rstrip(".")))
        elif group >= 0 or not row["wanted_group"]:
            terms[wanted].append((row["ci_required_db"], row["polarization_isolation_db"], other, group))
    return {wanted: np.array(rows, AGREEMENT) for wanted, rows in terms.items()}, dict(faulty)
