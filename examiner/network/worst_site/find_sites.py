"""The worst sites for a list of jobs, each a region with its own beam and a far one.

A batch is a run of jobs with one region and one pair of networks, which share most of their work. What a job
finds depends on its batch alone.
"""

import numpy as np

from examiner.errors import ExaminerError
from examiner.network.worst_site.allowances import far_beam_is_plain
from examiner.network.worst_site.answers import answer
from examiner.network.worst_site.objectives import list_aims
from examiner.network.worst_site.pattern_shapes import sort_curves, start_batch
from examiner.network.worst_site.quadtree import choose_region, face_satellite
from examiner.network.worst_site.trial_sites import FAR, OWN, gain_db, take_bearing
from examiner.network.worst_site.workspace import CURVE, JOB, SITE, SearchInputs, Space, new_space
from examiner.radio.arrays import Ints, Records
from examiner.radio.bearings import elevation_node, move_together
from examiner.radio.jit import inner, kernel

_CAPACITIES = (1 << 17, 1 << 20)  # of probes; the second is seldom needed, and is compiled anew
_SITES_EXPECTED = 8


def new_jobs(count: int) -> Records:
    jobs = np.zeros(count, JOB)
    jobs["least_row"] = jobs["most_row"] = -1
    return jobs


def find_sites(
    inputs: SearchInputs, jobs: Records, first_pieces: Ints, *, simplified: bool = False
) -> Records:
    """Sets each job's `first_site` and `end_site`, its rows of the result."""
    sites, done, capacities = np.empty(_SITES_EXPECTED * len(jobs), SITE), 0, list(_CAPACITIES)
    while done < len(jobs):
        space = new_space(capacities[0])
        space["state"]["simplified"] = simplified
        curves = np.zeros(len(first_pieces), CURVE)
        curves["first_piece"] = first_pieces
        done = _run(inputs, space, jobs, done, curves, sites)
        if space["state"]["full"][0]:
            del capacities[0]
        elif done < len(jobs):
            sites = np.concatenate([sites, np.empty_like(sites)])
        if not capacities:
            raise ExaminerError(
                f"a service area and its beams need more than {_CAPACITIES[-1]:,} trial sites; "
                "simplify the outline, and check that no two contours cross."
            )
    return sites[: jobs["end_site"].max(initial=0)]


@kernel
def _run(
    inputs: SearchInputs, spaces: Records, jobs: Records, start: int, curves: Records, sites: Records
) -> int:
    """Returns how many jobs are done, in whole batches; not all if the space or `sites` is too small."""
    space, beams = spaces[0], inputs.beams.records
    state, seen, batch = space.state, False, start
    used = jobs[start - 1].end_site if start else 0
    for index in range(start, len(jobs)):
        job = jobs[index]
        batch = batch if _share_a_batch(job, jobs[batch]) else index
        own_deg, far_deg = beams[job.own_beam].sat_lon_deg, beams[job.far_beam].sat_lon_deg
        choose_region(inputs.edges, space, job.first_edge, job.end_edge, own_deg)
        if index == batch or state.cells == 0:
            move_together(state, own_deg, job.own_tolerance_deg, far_deg, job.far_tolerance_deg)
            seen = face_satellite(inputs.edges, space, far_deg)
        state.own_beam, state.far_beam, state.found = job.own_beam, job.far_beam, 0
        state.found_stamp += 1
        if seen and not state.full:
            if index == batch:
                start_batch(space)
            sort_curves(inputs.station_pieces, space, curves[job.first_curve : job.end_curve])
            list_aims(space, job, 0.0 if far_beam_is_plain(inputs, space) else 1.0)
            for k in range(state.aims):
                space.aim = space.aims[k]
                answer(inputs, space)
        if state.full or used + state.found > len(sites):
            return batch
        job.first_site, job.end_site = used, used + state.found
        for k in range(state.found):
            _describe(inputs, space, space.found[k], sites[used + k])
        used += state.found
    return len(jobs)


@inner
def _share_a_batch(job: Records, other: Records) -> bool:
    same = (job.own_network == other.own_network) & (job.far_network == other.far_network)
    return bool(same & (job.first_edge == other.first_edge) & (job.end_edge == other.end_edge))


@inner
def _describe(inputs: SearchInputs, space: Space, index: int, site: Records) -> None:
    state, probe, beams = space.state, space.probes[index], inputs.beams.records
    take_bearing(state, probe)
    site.own_db = (
        beams[state.own_beam].peak_dbi + gain_db(inputs.beams, space, index, OWN) - probe.own_loss_db
    )
    site.far_db = (
        beams[state.far_beam].peak_dbi + gain_db(inputs.beams, space, index, FAR) - probe.far_loss_db
    )
    site.angle_deg, site.log_angle = probe.angle_deg, probe.log_angle
    site.own_loss_db, site.far_loss_db = probe.own_loss_db, probe.far_loss_db
    site.own_node, site.far_node = elevation_node(probe.own_km), elevation_node(probe.far_km)
    site.lon_deg, site.lat_deg = (state.own_lon_deg + probe.east_deg + 180.0) % 360.0 - 180.0, probe.lat_deg
