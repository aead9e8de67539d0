"""The worst sites for a list of jobs, each a region with its own beam and a far one.

What a job finds depends on that job alone. Neighbours in the list that share a region, and then a far
satellite, share most of the work.
"""

import numpy as np

from examiner.errors import ExaminerError
from examiner.network.worst_site.allowances import far_beam_is_plain
from examiner.network.worst_site.branch_and_bound import explore
from examiner.network.worst_site.objectives import list_aims
from examiner.network.worst_site.pattern_shapes import sort_curves
from examiner.network.worst_site.quadtree import choose_region, face_satellite
from examiner.network.worst_site.trial_sites import FAR, OWN, gain_db
from examiner.network.worst_site.workspace import JOB, SITE, SearchInputs, Space, new_space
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
        done = _run(inputs, space, jobs, done, first_pieces, sites)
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
    inputs: SearchInputs, spaces: Records, jobs: Records, start: int, first_pieces: Ints, sites: Records
) -> int:
    """Returns how many jobs are done; not all if the space or `sites` is too small."""
    space, beams = spaces[0], inputs.beams.records
    state, seen = space.state, False
    used = jobs[start - 1].end_site if start else 0
    for index in range(start, len(jobs)):
        job, last = jobs[index], jobs[max(index - 1, 0)]
        own_deg, far_deg = beams[job.own_beam].sat_lon_deg, beams[job.far_beam].sat_lon_deg
        choose_region(inputs.edges, space, job.first_edge, job.end_edge, own_deg)
        moved = state.cells == 0 or job.own_network != last.own_network or job.far_network != last.far_network
        if moved:
            move_together(state, own_deg, job.own_tolerance_deg, far_deg, job.far_tolerance_deg)
            seen = face_satellite(inputs.edges, space, far_deg)
        state.own_beam, state.far_beam, state.found = job.own_beam, job.far_beam, 0
        state.found_stamp += 1
        if moved or not _asks_the_same(job, last):
            state.plain = 0
            if seen:
                sort_curves(inputs.station_pieces, space, first_pieces, job.first_curve, job.end_curve)
        if seen and not state.full:
            is_plain = far_beam_is_plain(inputs, space)
            if not (is_plain and state.plain):
                list_aims(space, job, 0.0 if is_plain else 1.0)
                for k in range(state.aims):
                    space.aim = space.aims[k]
                    explore(inputs, space)
            if is_plain:
                _share_plain(space)
        if state.full or used + state.found > len(sites):
            return index
        job.first_site, job.end_site = used, used + state.found
        for k in range(state.found):
            _describe(inputs, space, space.found[k], sites[used + k])
        used += state.found
    return len(jobs)


@inner
def _asks_the_same(job: Records, last: Records) -> bool:
    """Of the same region and far satellite, but perhaps of another far beam."""
    same = (job.kind == last.kind) & (job.flux == last.flux) & (job.own_beam == last.own_beam)
    same &= (job.first_curve == last.first_curve) & (job.end_curve == last.end_curve)
    same &= (job.least_row == last.least_row) & (job.most_row == last.most_row)
    return bool(same)


@inner
def _share_plain(space: Space) -> None:
    """All the far beams that are flat over the region have the same worst sites."""
    state = space.state
    source, target = (space.plain, space.found) if state.plain else (space.found, space.plain)
    state.plain = state.found = max(state.plain, state.found)
    for k in range(state.found):
        target[k] = source[k]


@inner
def _describe(inputs: SearchInputs, space: Space, index: int, site: Records) -> None:
    state, probe, beams = space.state, space.probes[index], inputs.beams.records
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
