"""Where in a region its own beam's signal is weakest: the worst place for the wanted station of an uplink."""

import numpy as np

from examiner.network.worst_site.find_sites import find_sites, new_jobs
from examiner.network.worst_site.workspace import WEAKEST, SearchInputs
from examiner.radio.antennas.curves import PIECE
from examiner.radio.arrays import Floats, Ints, Records
from examiner.radio.beams import BeamSet


def weakest_sites(
    beams: BeamSet,
    edges: Floats,
    beam: Ints,
    edge_range: Ints,
    excess: tuple[Floats, Ints] | None = None,
    *,
    simplified: bool = False,
) -> tuple[Ints, Records]:
    """A few sites for each entry of `beam`, and the entry that each belongs to.

    `excess` is a table of the excess loss, and for each entry its least row and its greatest.
    """
    jobs = new_jobs(len(beam))
    jobs["kind"], jobs["own_beam"], jobs["far_beam"] = WEAKEST, beam, beam
    jobs["own_network"] = np.unique(beams.records["sat_lon_deg"][beam], return_inverse=True)[1]
    jobs["first_edge"], jobs["end_edge"] = edge_range.T
    excess_db = np.zeros((1, 2))
    if excess is not None:
        excess_db, (jobs["least_row"], jobs["most_row"]) = excess[0], excess[1].T
    sites = find_sites(
        SearchInputs(beams, edges, np.zeros(0, PIECE), excess_db),
        jobs,
        np.zeros(0, np.int64),
        simplified=simplified,
    )
    return np.repeat(np.arange(len(jobs)), jobs["end_site"] - jobs["first_site"]), sites
