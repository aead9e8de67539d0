"""The paths of continuous areas: their sites are sought first, and the search then treats them as points."""

from dataclasses import dataclass

import numpy as np

from examiner.examinations.gso.search.records import DOWN, UP, Model
from examiner.examinations.gso.search.site_paths import NOTHING_FOUND, FoundSites, path_key
from examiner.network.coverage import Coverage, with_weak_sites
from examiner.network.worst_site.workspace import RECEIVING, TRANSMITTING, SearchInputs
from examiner.radio.arrays import Bools, Ints, offsets


@dataclass(frozen=True)
class Regions:
    inputs: SearchInputs
    simplified: bool
    # By beam.
    beam_network: Ints
    excess_rows: Ints  # the least and the greatest among its frequencies, or -1 in free space
    has_flux_limit: Bools
    # By continuous area, in order of network and then of region.
    area: Ints
    area_beam: Ints
    area_edges: Ints
    area_curves: Ints  # its range of `first_pieces`
    first_pieces: Ints  # of the patterns of the areas' stations


def with_weakest_sites(model: Model, coverage: Coverage) -> Coverage:
    """With the sites that the options make weakest."""
    simplified = bool(model.settings["simplified"][0])
    if coverage.area_continuous.any() and (model.settings["has_excess"][0] or simplified):
        return with_weak_sites(coverage, model.excess_db, _excess_rows(model), simplified=simplified)
    return coverage


def continuous_regions(model: Model, coverage: Coverage, beam_network: Ints) -> Regions | None:
    """None where no area is continuous."""
    area = np.flatnonzero(coverage.area_continuous)
    if not len(area):
        return None
    area = area[np.lexsort((coverage.area_edges[area, 0], beam_network[coverage.area_beam[area]]))]
    stations, count = model.stations[model.stations["usable"]], max(len(model.pieces), 1)
    curves = stations["service_area"].astype(np.int64) * count + stations["first_piece"]
    # In the order of their stations: the numbering of the curves depends on the other networks.
    curves, first_station = np.unique(curves, return_index=True)
    curves = curves[np.lexsort((first_station, curves // count))]
    first_curve = offsets(curves // count, len(coverage.area_beam))
    from_mhz, to_mhz = model.flux_bands_mhz.T
    low_mhz, high_mhz = model.beams["low_mhz"][:, None], model.beams["high_mhz"][:, None]
    return Regions(
        inputs=SearchInputs(coverage.beams, coverage.edges, model.pieces, model.excess_db),
        simplified=bool(model.settings["simplified"][0]),
        beam_network=beam_network,
        excess_rows=_excess_rows(model),
        has_flux_limit=((low_mhz <= to_mhz) & (high_mhz >= from_mhz)).any(axis=1),
        area=area,
        area_beam=coverage.area_beam[area],
        area_edges=coverage.area_edges[area],
        area_curves=np.column_stack([first_curve[area], first_curve[area + 1]]),
        first_pieces=curves % count,
    )


def _excess_rows(model: Model) -> Ints:
    rows = np.full((len(model.beams), 2), -1)
    if model.settings["has_excess"][0]:
        beam = np.repeat(
            model.groups["beam"], model.groups["end_assignment"] - model.groups["first_assignment"]
        )
        row = model.assignments["excess_row"]
        row = row[np.lexsort((model.assignments["frequency_mhz"], model.excess_db[row, 0], beam))]
        first = offsets(beam, len(rows))
        used = np.flatnonzero(np.diff(first))
        rows[used] = np.column_stack([row[first[used]], row[first[used + 1] - 1]])
    return rows


def find_paths(regions: Regions | None, model: Model, wanted: int, interferers: Ints) -> FoundSites:
    """The sites that can be worst, for each continuous area and far beam that `search` will ask for."""
    if regions is None:
        return NOTHING_FOUND
    from examiner.network.worst_site.find_sites import find_sites, new_jobs

    network, direction = regions.beam_network, model.beams["direction"]
    is_interferer = np.zeros(len(model.networks), dtype=bool)
    is_interferer[interferers] = True
    own, other = network == wanted, is_interferer[network]
    down = _meetings(regions, model, own & (direction == DOWN), other & (direction != UP))
    up = _meetings(regions, model, other & (direction != DOWN), own & (direction == UP))
    entry, far_beam = np.concatenate([down, up], axis=1)
    order = np.lexsort((far_beam, regions.area_edges[entry, 0], network[regions.area_beam[entry]]))
    entry, far_beam, receiving = entry[order], far_beam[order], order < down.shape[1]

    jobs = new_jobs(len(entry))
    jobs["kind"] = np.where(receiving, RECEIVING, TRANSMITTING)
    for side, beam in (("own", regions.area_beam[entry]), ("far", far_beam)):
        jobs[f"{side}_beam"], jobs[f"{side}_network"] = beam, network[beam]
        jobs[f"{side}_tolerance_deg"] = model.networks["tolerance_deg"][network[beam]]
    jobs["far_beam"] = model.beams["as_far_beam"][far_beam]
    jobs["first_edge"], jobs["end_edge"] = regions.area_edges[entry].T
    jobs["first_curve"], jobs["end_curve"] = regions.area_curves[entry].T
    wanted_beam = np.where(receiving, jobs["own_beam"], far_beam)
    jobs["least_row"], jobs["most_row"] = regions.excess_rows[wanted_beam].T
    jobs["flux"] = regions.has_flux_limit[wanted_beam]
    sites = find_sites(regions.inputs, jobs, regions.first_pieces, simplified=regions.simplified)
    keys = path_key(regions.area[entry], model.beams["as_far_beam"][far_beam])
    order = np.argsort(keys)
    return FoundSites(keys[order], jobs["first_site"][order], jobs["end_site"][order], sites)


def _meetings(regions: Regions, model: Model, area_beams: Bools, far_beams: Bools) -> Ints:
    """Each continuous area of the first beams with each of the second whose span of frequencies meets it."""
    entry, far_beam = np.flatnonzero(area_beams[regions.area_beam]), np.flatnonzero(far_beams)
    near, far = model.beams[regions.area_beam[entry], None], model.beams[far_beam]
    row, column = np.nonzero(~((far["low_mhz"] >= near["high_mhz"]) | (far["high_mhz"] <= near["low_mhz"])))
    return np.stack([entry[row], far_beam[column]])
