"""The paths of continuous views: their sites are sought first, and the search then treats them as points."""

from dataclasses import dataclass

import numpy as np

from examiner.compute.areas.space import RECEIVING, TRANSMITTING, Scene
from examiner.compute.coverage import Coverage, with_weak_sites
from examiner.compute.gso.paths import NOTHING_FOUND, Found, path_key
from examiner.compute.gso.records import DOWN, UP, Model
from examiner.radio.arrays import Bools, Ints, offsets


@dataclass(frozen=True)
class Regions:
    scene: Scene
    simplified: bool
    # By beam.
    beam_network: Ints
    excess_rows: Ints  # the least and the greatest among its frequencies, or -1 in free space
    has_flux_limit: Bools
    # By continuous view, in order of network and then of region.
    view: Ints
    view_beam: Ints
    view_edges: Ints
    view_curves: Ints  # its range of `first_pieces`
    first_pieces: Ints  # of the patterns of the views' stations


def prepare_regions(model: Model, coverage: Coverage, beam_network: Ints) -> tuple[Regions | None, Coverage]:
    """None where no view is continuous. The coverage gains the sites that the options make weakest."""
    view = np.flatnonzero(coverage.view_continuous)
    if not len(view):
        return None, coverage
    view = view[np.lexsort((coverage.view_edges[view, 0], beam_network[coverage.view_beam[view]]))]
    stations, count = model.stations[model.stations["usable"]], max(len(model.pieces), 1)
    curves = np.unique(stations["view_index"].astype(np.int64) * count + stations["first_piece"])
    first_curve = offsets(curves // count, len(coverage.view_beam))
    limited = model.zones[model.zones["has_pfd_limit"]]
    low_mhz, high_mhz = model.beams["low_mhz"][:, None], model.beams["high_mhz"][:, None]
    regions = Regions(
        scene=Scene(coverage.beams, coverage.edges, model.pieces, model.excess_db),
        simplified=bool(model.settings["simplified"][0]),
        beam_network=beam_network,
        excess_rows=_excess_rows(model),
        has_flux_limit=((low_mhz <= limited["high_mhz"]) & (high_mhz >= limited["low_mhz"])).any(axis=1),
        view=view,
        view_beam=coverage.view_beam[view],
        view_edges=coverage.view_edges[view],
        view_curves=np.column_stack([first_curve[view], first_curve[view + 1]]),
        first_pieces=curves % count,
    )
    if model.settings["has_excess"][0] or regions.simplified:
        coverage = with_weak_sites(
            coverage, model.excess_db, regions.excess_rows, simplified=regions.simplified
        )
    return regions, coverage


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


def find_paths(regions: Regions | None, model: Model, wanted: int, interferers: Ints) -> Found:
    """The sites that can be worst, for each continuous view and far beam that `search` will ask for."""
    if regions is None:
        return NOTHING_FOUND
    from examiner.compute.areas.jobs import find_sites, new_jobs

    network, direction = regions.beam_network, model.beams["direction"]
    is_interferer = np.zeros(len(model.networks), dtype=bool)
    is_interferer[interferers] = True
    own, other = network == wanted, is_interferer[network]
    down = _meetings(regions, model, own & (direction == DOWN), other & (direction != UP))
    up = _meetings(regions, model, other & (direction != DOWN), own & (direction == UP))
    entry, far_beam = np.concatenate([down, up], axis=1)
    order = np.lexsort((network[far_beam], regions.view_edges[entry, 0], network[regions.view_beam[entry]]))
    entry, far_beam, receiving = entry[order], far_beam[order], order < down.shape[1]

    jobs = new_jobs(len(entry))
    jobs["kind"] = np.where(receiving, RECEIVING, TRANSMITTING)
    for side, beam in (("own", regions.view_beam[entry]), ("far", far_beam)):
        jobs[f"{side}_beam"], jobs[f"{side}_network"] = beam, network[beam]
        jobs[f"{side}_tolerance_deg"] = model.networks["tolerance_deg"][network[beam]]
    jobs["first_edge"], jobs["end_edge"] = regions.view_edges[entry].T
    jobs["first_curve"], jobs["end_curve"] = regions.view_curves[entry].T
    wanted_beam = np.where(receiving, jobs["own_beam"], far_beam)
    jobs["least_row"], jobs["most_row"] = regions.excess_rows[wanted_beam].T
    jobs["flux"] = regions.has_flux_limit[wanted_beam]
    sites = find_sites(regions.scene, jobs, regions.first_pieces, simplified=regions.simplified)
    keys = path_key(regions.view[entry], far_beam)
    order = np.argsort(keys)
    return Found(keys[order], jobs["first_site"][order], jobs["end_site"][order], sites)


def _meetings(regions: Regions, model: Model, view_beams: Bools, far_beams: Bools) -> Ints:
    """Each continuous view of the first beams with each of the second whose span of frequencies meets it."""
    entry, far_beam = np.flatnonzero(view_beams[regions.view_beam]), np.flatnonzero(far_beams)
    near, far = model.beams[regions.view_beam[entry], None], model.beams[far_beam]
    row, column = np.nonzero(~((far["low_mhz"] >= near["high_mhz"]) | (far["high_mhz"] <= near["low_mhz"])))
    return np.stack([entry[row], far_beam[column]])
